"""Speed, memory and accuracy of the ray model: ``python benchmarks/rays.py``.

The baseline is a bare complex ``numpy.exp`` over as many terms as the model's rays make at 1 cm
steps. It counts only the rays kept at each frequency, and nothing but the exponential is timed.
The model is timed with its tables of reflection not yet made. Times are CPU seconds.
"""

import sys
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np

from anechoic.physics import sampled_reflection, wave
from anechoic.physics.patterns import Pattern
from anechoic.physics.rays import predict
from anechoic.physics.scene import Link
from anechoic.physics.units import SITE_CONSTANT, nsa_db

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from physics.rays_support import CHAMBERS, full_wave

SWEEP_MHZ = np.linspace(30, 1000, 201)
SETUPS = [
    Link(polarization, (x - 1.9, y, z), (x + 1.1, y), (1.0, 4.0), continuous=True)
    for polarization, heights in (("horizontal", (1.0, 2.0)), ("vertical", (1.0, 1.5)))
    for z in heights
    for x, y in ((0, 0), (0.6, 0), (-0.6, 0), (0, 0.6), (0, -0.6))
]
HYBRID = Pattern((30.0, 200.0, 1000.0), gain_dbi=(-15.0, 6.0, 7.0), phase_centre_m=(0.5, 0.2, -0.3))


def timed(function, *arguments, repeats=3, cold=False):
    times = []
    for _ in range(repeats):
        if cold:
            sampled_reflection._sample_reflection.cache_clear()
        start = time.process_time()
        result = function(*arguments)
        times.append(time.process_time() - start)
    return min(times), result


def bare_exp(terms):
    phase = -1j * np.outer(np.linspace(0.6, 21, 50), np.linspace(3, 20, 301))
    result = np.empty_like(phase)
    for _ in range(round(terms / phase.size)):
        np.exp(phase, out=result)


def speed():
    print("20 setups, 201 frequencies   rays  model  bare exp  ratio  heights given  scan off, dB")
    hybrids = [replace(link, tx_pattern=HYBRID, rx_pattern=HYBRID) for link in SETUPS]
    cases = [(name, room, SETUPS) for name, room in CHAMBERS.items()]
    for name, room, links in [*cases, ("ferrite, hybrids", CHAMBERS["ferrite"], hybrids)]:
        model_s, answer = timed(predict, room, links, SWEEP_MHZ, cold=True)
        given_s, _ = timed(predict, room, links, SWEEP_MHZ, answer.height_m)
        rays = answer.details["rays"]
        bare_s, _ = timed(bare_exp, rays.sum() * 301, repeats=1)
        steps = tuple(np.linspace(1, 4, 1501))
        fine = [replace(link, heights_m=steps, continuous=False) for link in links]
        off_db = np.abs(20 * np.log10(np.abs(answer.field / predict(room, fine, SWEEP_MHZ).field)))
        print(
            f"{name:27} {rays.mean():5.0f} {model_s:6.2f} {bare_s:9.2f} {model_s / bare_s:6.2f}"
            f" {given_s:14.2f} {off_db.max():13.3f}"
        )


def scaling():
    print("\nboulder-like, 20 setups: frequencies, seconds, peak MB allocated")
    for count in (201, 1601, 10001):
        arguments = CHAMBERS["boulder-like"], SETUPS, np.linspace(30, 1000, count)
        tracemalloc.start()
        predict(*arguments)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        seconds, _ = timed(predict, *arguments, repeats=1, cold=True)
        print(f"{count:6} {seconds:6.2f} {peak / 1e6:5.0f}")


def accuracy():
    """Against the reference table, and against the ``wave`` model taken up to 200 MHz."""
    print("\nMisses of the 15 scans in dB. Coverage is of all 17 setups, at all 25 frequencies.")
    print("                           from 100 MHz  valid below  covered  from 100  error/miss")
    print("                           worst  <0.3")
    for name, room in CHAMBERS.items():
        links, mhz, table_db = full_wave(name)
        answer, high = predict(room, links, mhz), mhz >= 100
        wave_db = nsa_db(wave.predict(room, links, mhz, crossover_mhz=200.0).field, mhz)
        for source, true_db in (("table", table_db), ("wave", wave_db)):
            miss_db = np.abs(nsa_db(answer.field, mhz) - true_db)[2:]
            miss = np.abs(np.abs(answer.field) - SITE_CONSTANT / mhz / 10 ** (true_db / 20))
            covered = miss <= answer.error
            print(
                f"{name:15} {source:9} {miss_db[:, high].max():6.2f}"
                f" {np.mean(miss_db[:, high] < 0.3):5.0%}"
                f" {miss_db[answer.valid[2:] & ~high].max():13.2f} {covered.mean():8.0%}"
                f" {covered[:, high].mean():9.0%}"
                f" {np.median(answer.error[:, high]) / np.quantile(miss[:, high], 0.95):11.1f}"
            )
        apart_db = np.abs(wave_db - table_db)[:, high].max(axis=0)
        print("  wave less table:", *map("{:g}:{:.2f}".format, mhz[high], apart_db))
        print("  not valid at MHz:", *(f"{f:g}" for f in mhz[~answer.valid.all(axis=0)]))


if __name__ == "__main__":
    speed()
    scaling()
    accuracy()
