"""The CPU time and the memory of the job that writes the workbook. Needs Linux or macOS.

    python benchmarks/workbook.py [--points 1601 10001]

The campaign has 20 setups of simulated points. The time is given over that of Snakemake on an empty
Snakefile, as in pipeline.py.
"""

from __future__ import annotations

import argparse
import compileall
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pipeline

import anechoic

INPUTS = ("particulars", "measured", "assessment")


def store_inputs(folder: Path, points: int) -> None:
    """Make a lab, and store what the jobs ``ingest`` and ``verdict`` hand to ``workbook``."""
    from anechoic.lab.folder import Lab
    from anechoic.methods.running import assess, read_one
    from anechoic.outputs.workbook.particulars import summary_of
    from anechoic.pipeline import store

    pipeline.FREQUENCY_MHZ = np.linspace(30, 1000, points)
    pipeline.add_campaigns(pipeline.new_lab(folder), "boulder-like", 1)
    campaign = folder / "data/campaigns/campaign-0"
    description, measured = read_one(Lab.around(campaign), campaign)
    verdict, judgement = assess(description.campaign, measured)
    assessment = verdict, judgement.curves, judgement.range_mhz
    particulars = summary_of(description.campaign, verdict)
    for name, content in zip(INPUTS, (particulars, measured, assessment), strict=True):
        store.save(folder / name, content)


def main(scratch: Path, sizes: list[int]) -> None:
    compileall.compile_dir(Path(anechoic.__file__).parent, quiet=1)  # as pip does on installing
    (scratch / "Snakefile").touch()
    unit_s = pipeline.median_cost([*pipeline.SNAKEMAKE, "--cores", "1"], scratch)[0]
    print(f"Snakemake on an empty Snakefile: {unit_s:.2f} s")
    job = [sys.executable, "-m", "anechoic.pipeline", "workbook", "--log=workbook.log"]
    job += [*(f"--input={name}={name}" for name in INPUTS), "--output=workbook=report.xlsx"]
    for points in sizes:
        folder = scratch / str(points)
        # In a process of its own, since a child's peak memory is never below its parent's.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(store_inputs, folder, points).result()
        seconds, megabytes = pipeline.median_cost(job, folder)
        size = (folder / "report.xlsx").stat().st_size / 1e6
        print(
            f"20 setups of {points:6,} points: {seconds / unit_s:.2f} times ({seconds:.2f} s), "
            f"{megabytes:.0f} MB of memory, a file of {size:.1f} MB"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--points", type=int, nargs="+", default=[1601, 10001])
    with tempfile.TemporaryDirectory() as name:
        main(Path(name), parser.parse_args().points)
