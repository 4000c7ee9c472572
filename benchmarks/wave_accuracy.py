"""The wave solution's errors, and how well it knows them.

    python benchmarks/wave_accuracy.py [ROOM ...]

First come the scans of the reference table, with the crossover at 100 and at 200 MHz. Then each
room is compared with a mesh three steps finer, solved at each frequency on its own, for fixed
antennas placed at random. The slack is how much smaller the estimate could be and cover 95 %.
"""

import csv
import sys
from pathlib import Path
from time import process_time

import numpy as np
import yaml
from wave_rooms import REFERENCE, ROOMS, anywhere

from anechoic.physics import wave
from anechoic.physics.scene import Link
from anechoic.physics.units import nsa_db

TABLES = Path(__file__).parents[1] / "tests" / "data" / "reference"
MHZ = np.array([31, 36.5, 44, 58, 77, 96])


def against_table(name):
    room, mast = ROOMS[name], tuple(np.linspace(1, 4, 31))
    plan = yaml.safe_load((TABLES / "data" / "campaigns" / name / "campaign.yaml").read_text())
    scans = [setup for setup in plan["setups"] if "scan_m" in setup]
    links = [Link(s["polarization"], tuple(s["tx_m"]), tuple(s["rx_m"]), mast) for s in scans]
    with (TABLES / "chambers.csv").open() as file:
        table = {
            (row["setup"], float(row["frequency_mhz"])): float(row["wave_nsa_db"])
            for row in csv.DictReader(file)
            if row["chamber"] == name
        }
    mhz = np.unique([f for _, f in table])
    wanted = np.array([[table[scan["name"], f] for f in mhz] for scan in scans])
    for crossover_mhz in (100, 200):
        start = process_time()
        solution = wave.solve(room, crossover_mhz=crossover_mhz)
        seconds, found = process_time() - start, solution.predict(room, links, mhz)
        error = np.abs(nsa_db(found.field, mhz) - wanted)
        low = error[:, mhz <= 100]
        print(
            f"{name}, crossover {crossover_mhz} MHz, {seconds:.1f} s to solve: 95 % and worst are"
            f" {np.percentile(low, 95):.2f} and {low.max():.2f} dB to 100 MHz,"
            f" {np.percentile(error, 95):.2f} and {error.max():.2f} dB to 200 MHz;"
            f" largest gap to rays {np.abs(found.details['crossover_gap_db']).max():.2f} dB"
        )


def against_refined(name):
    room = ROOMS[name]
    links = anywhere(room, 60, 1.0) + anywhere(room, 60, 0.2, seed=1)
    found = wave.solve(room).predict(room, links, MHZ)
    refined = [
        wave.solve(room, low_mhz=f, crossover_mhz=f, refine=3).predict(
            room, links, np.array([f]), found.height_m[:, :1]
        )
        for f in MHZ
    ]
    size = np.abs(np.hstack([each.field for each in refined]))
    error = np.abs(np.abs(found.field) - size)

    def summary(rows):
        true_db, own_db = (
            20 * np.log10(1 + np.percentile(x[rows] / size[rows], 95)) for x in (error, found.error)
        )
        covered = np.mean(error[rows] <= found.error[rows])
        slack = 1 / np.percentile(error[rows] / found.error[rows], 95)
        return (
            f"{true_db:.3f} dB, estimate {own_db:.2f} dB, covers {covered:.0%}, slack {slack:.1f}"
        )

    print(f"{name}, 95 %: from 1 m {summary(slice(60))}; from 0.2 m {summary(slice(60, None))}")


if __name__ == "__main__":
    names = sys.argv[1:] or list(ROOMS)
    for each in names:
        if each in REFERENCE:
            against_table(each)
    for each in names:
        against_refined(each)
