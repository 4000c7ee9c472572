"""Accuracy and speed of the ray model with patches: ``python benchmarks/ray_patches.py``.

The references are the full-wave table ``patches.csv``, and the ``wave`` model solved up to 200 MHz
in further simulated rooms. Times are CPU seconds. It takes about two minutes.
"""

import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from anechoic.physics import one_bounce, open_site, rays, wave
from anechoic.physics.units import SITE_CONSTANT, nsa_db

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from physics.patch_support import FERRITE, LINKS, ROOMS, reference_nsa_db
from physics.ray_patch_support import CHECKING_ROOMS, SETTING_ROOMS

SETUPS = list(LINKS.values())
WAVE_MHZ = np.array([30, 45, 60, 80, 100, 125, 160, 200.0])


def wave_nsa_db(room):
    return nsa_db(wave.predict(room, SETUPS, WAVE_MHZ, crossover_mhz=200.0).field, WAVE_MHZ)


def covered(answer, mhz, true_db):
    return np.abs(np.abs(answer.field) - SITE_CONSTANT / mhz / 10 ** (true_db / 20)) <= answer.error


def accuracy():
    print("Misses of 20 scans in dB, and the points that each error estimate covers.")
    print("                  from 100 MHz  below 100 MHz  covered")
    print("                  worst    rms  valid   worst  rays  from 100  one-bounce  open-site")
    for name, room in {**ROOMS, **SETTING_ROOMS, **CHECKING_ROOMS}.items():
        mhz, true_db = reference_nsa_db(name) if name in ROOMS else (WAVE_MHZ, wave_nsa_db(room))
        answer, high = rays.predict(room, SETUPS, mhz), mhz >= 100
        miss_db, within = np.abs(nsa_db(answer.field, mhz) - true_db), covered(answer, mhz, true_db)
        others = (
            covered(x.predict(room, SETUPS, mhz), mhz, true_db) for x in (one_bounce, open_site)
        )
        high_db, valid_db = miss_db[:, high], miss_db[answer.valid & ~high]
        print(
            f"{name:17} {high_db.max():5.2f} {np.sqrt(np.mean(high_db**2)):6.2f}"
            f" {answer.valid[:, ~high].mean():6.0%} {valid_db.max(initial=0):7.2f}"
            f" {within.mean():5.0%} {within[:, high].mean():9.0%}",
            *(f"{each.mean():10.0%}" for each in others),
        )


def speed():
    room, mhz = CHECKING_ROOMS["door-and-hybrids"], np.linspace(30, 1000, 1601)
    scans = [replace(link, heights_m=(1.0, 4.0), continuous=True) for link in SETUPS]
    rays.predict(FERRITE, scans[:1], mhz)  # leave the first use of each function out of the timing
    seconds = []
    for each in (replace(room, patches=()), room):
        start = time.process_time()
        rays.predict(each, scans, mhz)
        seconds.append(time.process_time() - start)
    plain_s, patched_s = seconds
    print(f"\n20 scans, 1601 frequencies: {plain_s:.1f} s plain, {patched_s:.1f} s with a door and")
    print(f"three hybrid patches, ratio {patched_s / plain_s:.1f}")


if __name__ == "__main__":
    accuracy()
    speed()
