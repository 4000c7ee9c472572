"""The cost of `improve` with 20 options, against plain sweeps of `wave`. CPU time, one core.

    python benchmarks/improve.py [MARGIN_DB]

The plan is the narrow tiled room of docs/planning, with 20 setups from 30 to 100 MHz in steps of
1 MHz. Six options move a wall or the test volume, four reline a wall, and ten add a panel of
pyramids. The prices are seeded random numbers.
"""

import shutil
import sys
import tempfile
import warnings
from pathlib import Path
from time import process_time

import numpy as np
import yaml
from threadpoolctl import threadpool_limits

import anechoic

PLANNING = Path(__file__).parents[1] / "docs" / "planning"
MHZ = "30:100:1"
HEIGHTS = (("h", 1), ("h", 2), ("v", 1), ("v", 1.5))
SETUPS = [
    {"position": position, "polarization": polarization, "height_m": height_m}
    for position in ("center", "front", "rear", "left", "right")
    for polarization, height_m in HEIGHTS
]


def options():
    example = yaml.safe_load((PLANNING / "options.yaml").read_text(encoding="utf-8"))
    hybrid = example["options"][-1]["change"]["surfaces"]["left"]
    large = {
        "wider": {"width_m": 5.2},
        "widest": {"width_m": 5.8},
        "higher": {"height_m": 5.8},
        "longer": {"length_m": 9},
    }
    for surface in ("left", "right", "rear", "ceiling"):
        large[f"reline-{surface}"] = {"surfaces": {surface: hybrid}}
    small = {
        "forward": {"test_volume": {"center_m": [-1.1, 0]}},
        "turned": {"test_volume": {"bearing_deg": 10}},
    }
    panels = {
        f"{surface}-{name}": {"surface": surface, "x_m": x_m, "z_m": [0.5, 2.9]}
        for surface in ("left", "right")
        for name, x_m in (("rear", [-3, -1.2]), ("middle", [-1.2, 1.2]), ("front", [1.2, 3]))
    }
    for surface in ("front", "rear"):
        panels[surface] = {"surface": surface, "y_m": [-1.2, 1.2], "z_m": [0.5, 2.9]}
    for name, x_m in (("rear", [-2.4, 0]), ("front", [0, 2.4])):
        panels[f"ceiling-{name}"] = {"surface": "ceiling", "x_m": x_m, "y_m": [-1.2, 1.2]}
    small |= {name: {"patches": [panel | {"absorber": hybrid}]} for name, panel in panels.items()}
    random = np.random.default_rng(0)
    return [
        {"name": name, "cost": 100 * int(random.integers(*prices)), "change": change}
        for changes, prices in ((large, (150, 700)), (small, (20, 90)))
        for name, change in changes.items()
    ]


def timed(work):
    start = process_time()
    return work(), process_time() - start


def main(margin_db):
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        lab = Path(shutil.copytree(PLANNING, Path(folder) / "lab"))
        plan, file = lab / "campaigns" / "narrow" / "campaign.yaml", lab / "options.yaml"
        plan.write_text(yaml.safe_dump({"chamber": "narrow", "setups": SETUPS}))
        file.write_text(yaml.safe_dump({"margin_db": margin_db, "options": options()}))
        plain_s = min(timed(lambda: anechoic.predict(plan, "wave", MHZ))[1] for _ in range(2))
        found, search_s = timed(lambda: anechoic.improve(plan, file, MHZ, move_volume=False))
        _, moving_s = timed(lambda: anechoic.improve(plan, file, MHZ, budget=1))
    print(found)
    print(f"one plain sweep: {plain_s:.1f} s")
    print(f"the search: {search_s:.0f} s, or {search_s / plain_s:.0f} plain sweeps")
    print(f"  {found.tried} choices tried, {len(found.choices)} swept")
    print(f"moving the test volume alone: {moving_s:.0f} s, or {moving_s / plain_s:.0f} sweeps")


if __name__ == "__main__":
    with threadpool_limits(1):
        main(float(sys.argv[1]) if len(sys.argv) > 1 else 1.0)
