"""The time of a scan in 1 mm steps, as a multiple of that of a continuous scan.

python benchmarks/scan.py [POINTS]
"""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from anechoic.analysis.modelling import BLOCK
from anechoic.lab.folder import Lab
from anechoic.physics import models, wires
from anechoic.physics.scene import Link
from anechoic.physics.units import Floats

ROOT = Path(__file__).parents[1]
MILLIMETRES = tuple(np.linspace(1, 4, 3001).round(9).tolist())


def seconds(
    predict: Callable[[Sequence[Link], Floats], object], links: list[Link], mhz: Floats
) -> float:
    start = time.process_time()
    for block in np.array_split(mhz, -(-len(mhz) // BLOCK)):
        predict(links, block)
    return time.process_time() - start


def main(points: int) -> None:
    campaign = Lab.at(ROOT).campaign(ROOT / "data" / "campaigns" / "boulder-like-2026")
    room, antenna = campaign.chamber.description.outline(), campaign.antennas[0].wires
    assert antenna
    scans = {s.link.polarization: s.link for s in campaign.setups if s.link.continuous}
    continuous = list(scans.values())
    stepped = [replace(link, heights_m=MILLIMETRES, continuous=False) for link in continuous]
    cases: dict[str, Callable[[Sequence[Link], Floats], object]] = {
        "open-site": partial(models.model("open-site"), room.ideal()),
        "one-bounce": partial(models.model("one-bounce"), room),
        "rays": partial(models.model("rays"), room),
        "wire antennas": partial(wires.pair_nsa_db, antenna, antenna),
    }
    mhz = np.linspace(30, 1000, points)
    for name, predict in cases.items():
        base, fine = (seconds(predict, links, mhz) for links in (continuous, stepped))
        print(f"{name}: {fine / base:.1f} times ({fine:.1f} s against {base:.1f} s)", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10_001)
