"""The CPU time of whole runs, over that of Snakemake on an empty Snakefile. Needs Linux or macOS.

    python benchmarks/pipeline.py [--campaigns 100] [--jobs] [--keep DIR]

A campaign has 20 setups of 1,601 simulated points from 30 to 1000 MHz, in the example's room with
cones or in another of its rooms, and all four models run. It passes, so it is not diagnosed.
"""

from __future__ import annotations

import argparse
import compileall
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import yaml

import anechoic

FREQUENCY_MHZ = np.linspace(30, 1000, 1601)
HEIGHTS = [("horizontal", 1), ("horizontal", 2), ("vertical", 1), ("vertical", 1.5)]
OFFSETS_M = [(0, 0), (0.6, 0), (-0.6, 0), (0, 0.6), (0, -0.6)]
FACTOR_DB = 12.0
SNAKEMAKE = [sys.executable, "-m", "snakemake"]


def write_table(path: Path, heading: str, frequency_mhz: np.ndarray, values: np.ndarray) -> None:
    header = f"Frequency (MHz),{heading}"
    np.savetxt(path, np.c_[frequency_mhz, values], "%.5f", ",", header=header, comments="")


def new_lab(folder: Path) -> Path:
    """The example's chambers, with one antenna and no campaign."""
    data = anechoic.init(folder) / "data"
    for name in ("campaigns", "antennas"):
        shutil.rmtree(data / name)
        (data / name).mkdir()
    ends_mhz = np.array([20, 1100])
    write_table(data / "antennas/probe.csv", "AF (dB/m)", ends_mhz, np.full(2, FACTOR_DB))
    (data / "antennas/probe.yaml").write_text("factors: probe.csv\n")
    return folder


def add_campaigns(lab: Path, chamber: str, count: int) -> None:
    """Simulated traces: the open site with seeded noise, in the same geometry each time."""
    setups = [
        {
            "name": f"{polarization[0]}-{height}-{k}",
            "polarization": polarization,
            "tx_m": [-1.9 + x, y, height],
            "rx_m": [1.1 + x, y],
            "scan_m": [1, 4],
        }
        for polarization, height in HEIGHTS
        for k, (x, y) in enumerate(OFFSETS_M)
    ]
    keys = {"chamber": chamber, "simulated": True, "tx_antenna": "probe", "rx_antenna": "probe"}
    first, ideal_db = len(list((lab / "data/campaigns").iterdir())), None
    for number in range(first, first + count):
        (folder := lab / "data/campaigns" / f"campaign-{number}").mkdir()
        path = folder / "campaign.yaml"
        if ideal_db is None:
            path.write_text(yaml.safe_dump({"chamber": "open-site", "setups": setups}))
            ideal_db = anechoic.predict(path, "open-site", FREQUENCY_MHZ).nsa_db.values
        noise_db = np.random.default_rng(number).normal(0, 0.3, ideal_db.shape)
        measured = [setup | {"file": f"{setup['name']}.csv"} for setup in setups]
        for setup, trace in zip(measured, ideal_db + noise_db + 2 * FACTOR_DB, strict=True):
            write_table(folder / setup["file"], "Site attenuation (dB)", FREQUENCY_MHZ, trace)
        date = str(np.datetime64("2020-01-01") + 14 * number)
        path.write_text(yaml.safe_dump(keys | {"date": date, "setups": measured}))


def cost(command: list[str], folder: Path) -> tuple[float, float]:
    """CPU seconds of a command with all its children, and its largest process in MB."""
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            log.seek(0)
            sys.exit(log.read())
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return usage.ru_utime + usage.ru_stime, megabytes


def median_cost(command: list[str], folder: Path) -> tuple[float, float]:
    return sorted(cost(command, folder) for _ in range(5))[2]


def cost_of_each_stage(lab: Path) -> Counter[str]:
    """Run each job's command again, alone."""
    options = ["--dry-run", "--printshellcmds", "--forceall"]
    listing = subprocess.run(
        SNAKEMAKE + options, cwd=lab, capture_output=True, text=True, check=True
    )
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    seconds: Counter[str] = Counter()
    for line in (listing.stdout + listing.stderr).splitlines():
        if "-m anechoic.pipeline" in line:
            words = shlex.split(line.removeprefix("Shell command:"))
            model = next((w.split("=")[2].rpartition("-")[0] for w in words if "=key=" in w), "")
            seconds[f"{words[4]} {model}".strip()] += cost(words, lab)[0]
    return seconds


def main(scratch: Path, given: argparse.Namespace) -> None:
    compileall.compile_dir(Path(anechoic.__file__).parent, quiet=1)  # as pip does on installing
    (empty := scratch / "empty").mkdir()
    (empty / "Snakefile").touch()
    units_s = [cost([*SNAKEMAKE, "--cores", "1"], empty)[0] for _ in range(3)]

    def show(title: str, seconds: float, megabytes: float | None = None) -> None:
        """The unit is timed before and after each run, since a machine's speed drifts."""
        if megabytes:
            units_s.extend(cost([*SNAKEMAKE, "--cores", "1"], empty)[0] for _ in range(3))
        unit_s = np.median(units_s[-6:])
        memory = f", unit {unit_s:.2f} s, largest process {megabytes:.0f} MB" if megabytes else ""
        print(f"{title:28} {seconds / unit_s:5.1f} times ({seconds:.1f} s{memory})", flush=True)

    lab = new_lab(given.keep or scratch / "lab")
    add_campaigns(lab, given.chamber, 1)
    show("first run", *cost(SNAKEMAKE, lab))
    show("idle run", *median_cost(SNAKEMAKE, lab))
    if given.jobs:
        for stage, seconds in cost_of_each_stage(lab).most_common():
            show(f"  {stage}", seconds)
        cost(SNAKEMAKE, lab)
    if given.campaigns >= 2:
        add_campaigns(lab, given.chamber, 1)
        show("repeat campaign", *cost(SNAKEMAKE, lab))
    if given.campaigns > 2:
        add_campaigns(lab, given.chamber, given.campaigns - 2)
        show(f"{given.campaigns - 2} more campaigns", *cost(SNAKEMAKE, lab))
        show(f"idle run, {given.campaigns} campaigns", *median_cost(SNAKEMAKE, lab))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--campaigns", type=int, default=2, help="how many the lab has at the end")
    parser.add_argument("--chamber", default="boulder-like", help="one of the example's")
    parser.add_argument("--jobs", action="store_true", help="also time each stage of the first run")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="make the lab there, and keep it")
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder), parser.parse_args())
