"""The cost of a new campaign against an idle run, and how it grows. Needs Linux or macOS.

python benchmarks/pipeline.py [--scaling] [MODEL ...]

The lab holds one finished campaign, so the chamber's full-wave solution is at hand. Each new
campaign has 20 setups at a distance of its own, so that no other model result is reused.
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import yaml

import anechoic
from anechoic.physics.models import MODELS

POINTS = 101
HEIGHTS = [("horizontal", 1), ("horizontal", 2), ("vertical", 1), ("vertical", 1.5)]
OFFSETS = [(0, 0), (0.6, 0), (-0.6, 0), (0, 0.6), (0, -0.6)]


def add_campaign(lab: Path, points: int) -> None:
    """Simulated traces: the open site, plausible factors and seeded noise."""
    number = len(list((lab / "data" / "campaigns").iterdir()))
    folder = lab / "data" / "campaigns" / f"new-{number}"
    folder.mkdir()
    setups = [
        {
            "name": f"{polarization[0]}-{height}-{k}",
            "polarization": polarization,
            "tx_m": [-1.9 + x, y, height],
            "rx_m": [1.1 + x + number / 1000, y],
            "scan_m": [1, 4],
        }
        for polarization, height in HEIGHTS
        for k, (x, y) in enumerate(OFFSETS)
    ]
    campaign = {"chamber": "boulder-like", "date": "2026-06-01", "simulated": True}
    campaign |= {"tx_antenna": "biconical", "rx_antenna": "biconical"}
    path = folder / "campaign.yaml"
    path.write_text(yaml.safe_dump({"chamber": "boulder-like", "setups": setups}))
    mhz = np.linspace(30, 200, points)
    nsa = anechoic.predict(path, "open-site", mhz).nsa_db.values
    noise = np.random.default_rng(number).normal(0, 0.3, nsa.shape)
    heading = "Frequency (MHz),Site attenuation (dB)"
    for setup, trace in zip(setups, nsa + noise + 25, strict=True):
        setup["file"] = f"{setup['name']}.csv"
        np.savetxt(
            folder / setup["file"], np.c_[mhz, trace], "%.4f", ",", header=heading, comments=""
        )
    path.write_text(yaml.safe_dump(campaign | {"setups": setups}))


def run(lab: Path) -> tuple[float, float]:
    """Seconds, and the largest process in MB."""
    start = time.perf_counter()
    with (lab / "log").open("w") as log:
        process = subprocess.Popen(
            [sys.executable, "-m", "snakemake"], cwd=lab, stdout=log, stderr=log
        )
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit((lab / "log").read_text())
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main(arguments: list[str]) -> None:
    models = [name for name in arguments if name != "--scaling"] or list(MODELS)
    with tempfile.TemporaryDirectory() as scratch:
        base = anechoic.init(Path(scratch) / "base")
        for folder in (base / "data" / "campaigns").iterdir():
            if folder.name != "boulder-like-2026":
                shutil.rmtree(folder)
        (base / "data" / "lab.yaml").write_text(yaml.safe_dump({"models": models}))
        run(base)
        idle = float(np.median([run(base)[0] for _ in range(3)]))
        print(f"models: {', '.join(models)}; idle run {idle:.2f} s")
        cases = [(1, POINTS)] + [(10, POINTS), (1, 10 * POINTS)] * ("--scaling" in arguments)
        one = None
        for campaigns, points in cases:
            lab = Path(shutil.copytree(base, Path(scratch) / f"{campaigns}-{points}"))
            for _ in range(campaigns):
                add_campaign(lab, points)
            seconds, megabytes = run(lab)
            one = one or seconds
            print(
                f"{campaigns:2} x 20 setups x {points:4} points: {seconds:5.1f} s, "
                f"{seconds / idle:4.1f} x idle, {seconds / one:3.1f} x the first case, "
                f"largest process {megabytes:.0f} MB"
            )


if __name__ == "__main__":
    main(sys.argv[1:])
