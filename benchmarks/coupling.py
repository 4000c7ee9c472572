"""Accuracy, speed and memory of the wire antennas, against stored NEC-2 results and nec2c.

Run as ``python benchmarks/coupling.py``. Times are CPU times on one thread.
"""

import resource
import shutil
import sys
import time
import tracemalloc
from collections import defaultdict
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from anechoic.physics.wires import Dipole, antenna_factor_db, pair_nsa_db

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from physics.wires_support import (
    NEC_GAIN,
    STEPS_M,
    Nec,
    biconical,
    link,
    nec_nsa_db,
    nec_sa_db,
    reference_scans,
    table,
)


def timed(function, *arguments):
    start = time.process_time()
    function(*arguments)
    return time.process_time() - start


def against_nec2c():
    """The same scan by both. This runs first, so our time includes all that is later cached."""
    antenna, frequency_mhz = biconical(50), np.linspace(30, 200, 19)
    ours_s = timed(pair_nsa_db, antenna, antenna, [link("vertical", 3, 1, STEPS_M)], frequency_mhz)
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    for height_m in STEPS_M:
        for at_mhz in frequency_mhz:
            nec_sa_db(Nec(antenna), Nec(antenna), link("vertical", 3, 1, [height_m]), at_mhz)
    nec_s = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    print(f"One scan, 19 frequencies, 31 heights: {ours_s:.2f} s, nec2c {nec_s:.1f} s")
    print(f"  {nec_s / ours_s:.0f} times faster")


def nec2c_converging():
    """Where we are farthest from the stored scans, NEC-2 with more and more feed segments."""
    antenna, fixed, at = biconical(50), link("vertical", 3, 1, [1.0]), np.array([80.0])
    print("3 m vertical, both at 1 m, 80 MHz: power out / in, NSA, factor at 30 MHz")
    for segments in (1, 3, 5, 7):
        nec = Nec(antenna, segments)
        values = nec.fed(80)[1], nec_nsa_db(nec, nec, fixed, 80), nec.factor_db(30)
        print(f"  nec2c, {segments} on the feed:", *(f"{value:.2f}" for value in values))
    ours_db = pair_nsa_db(antenna, antenna, [fixed], at)[0, 0]
    print(f"  anechoic: {ours_db:.2f} {antenna_factor_db(antenna, np.array([30.0]))[0]:.2f}")


def biconical_errors_db(balun_ohm, scale):
    antenna = biconical(balun_ohm * scale)
    links, frequency_mhz, scans_db = reference_scans(balun_ohm)

    def column(name, key):
        return [float(row[key]) for row in table(name) if row["balun_ohm"] == str(balun_ohm)]

    factor_db = np.array(column("biconical-af.csv", "af_db_per_m"))
    fixed = defaultdict(list)
    for row in table("biconical-open-site.csv"):
        if row["balun_ohm"] == str(balun_ohm):
            place = (float(row[key]) for key in ("distance_m", "tx_height_m"))
            one = link(row["polarization"], *place, [float(row["rx_height_m"])])
            fixed[one].append(float(row["sa_db"]))
    heights_db = np.array(list(fixed.values())) - 2 * factor_db
    return {
        "scans": pair_nsa_db(antenna, antenna, links, frequency_mhz) - scans_db,
        "single heights": pair_nsa_db(antenna, antenna, list(fixed), frequency_mhz) - heights_db,
        "factors": antenna_factor_db(antenna, frequency_mhz) - factor_db,
    }


def accuracy():
    for scale in (1, NEC_GAIN):
        print(f"Biconicals, balun times {scale}: 95 % and worst, in dB")
        both = [biconical_errors_db(balun_ohm, scale) for balun_ohm in (50, 200)]
        for name in both[0]:
            errors = np.abs([each[name] for each in both])
            over = f"{np.sum(errors > 0.3)} of {errors.size} over 0.3"
            print(f"  {name}: {np.quantile(errors, 0.95):.2f} {errors.max():.2f}, {over}")
    errors = []
    for row in table("dipole-open-site.csv"):
        polarization = row.pop("polarization")
        row = {key: float(value) for key, value in row.items()}
        dipole = Dipole(row["length_m"], row["wire_radius_m"], row["balun_ohm"])
        fixed = link(polarization, row["distance_m"], row["tx_height_m"], [row["rx_height_m"]])
        at = np.array([row["frequency_mhz"]])
        sa_db = pair_nsa_db(dipole, dipole, [fixed], at)[0] + 2 * antenna_factor_db(dipole, at)
        errors.append(sa_db - row["sa_db"])
    print(f"Dipoles, site attenuation: worst {np.abs(errors).max():.2f} dB")


def sweeps():
    places = [("horizontal", 1), ("horizontal", 2), ("vertical", 1), ("vertical", 1.5)]
    for name, antenna, top_mhz, count, apart_m in (
        ("biconicals, one distance", biconical(50), 300, 201, 0),
        ("biconicals, five distances", biconical(50), 300, 201, 0.1),
        ("biconicals, five distances", biconical(50), 300, 4001, 0.1),
        ("tuned dipoles, five distances", Dipole(None, 0.0015, 100), 1000, 201, 0.1),
    ):
        links = [
            link(polarization, 3 + apart_m * i, height_m + 0.01 * i, continuous=True)
            for i in range(5)
            for polarization, height_m in places
        ]
        frequency_mhz = np.linspace(30, top_mhz, count)
        seconds = timed(pair_nsa_db, antenna, antenna, links, frequency_mhz)
        tracemalloc.start()
        found_db = pair_nsa_db(antenna, antenna, links, frequency_mhz)
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        fine = [
            link(one.polarization, one.distance_m, one.tx_m[2], np.linspace(1, 4, 601))
            for one in links[:4]
        ]
        some = slice(1, None, count // 20)
        error_db = pair_nsa_db(antenna, antenna, fine, frequency_mhz[some]) - found_db[:4, some]
        print(f"20 scans, {name}, {count} frequencies to {top_mhz} MHz:")
        print(f"  {seconds:.1f} s, {megabytes:.0f} MB,", end=" ")
        print(f"{np.nanmax(np.abs(error_db)):.3f} dB from 5 mm steps")


if __name__ == "__main__":
    with threadpool_limits(1):
        if shutil.which("nec2c"):
            against_nec2c()
            nec2c_converging()
        else:
            print("nec2c is not installed, so the comparisons with it are left out.")
        accuracy()
        sweeps()
