"""Speed, memory and accuracy of the ray model: ``python benchmarks/rays.py``.

The baseline is a bare complex ``numpy.exp`` over as many terms as the model's rays make at 1 cm
steps. It counts only the rays kept at each frequency, and nothing but the exponential is timed.
The model is timed with its tables of reflection not yet made. Times are CPU seconds.
"""

import csv
import sys
import time
import tracemalloc
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from anechoic.physics.absorbers import Reflection
from anechoic.physics.patterns import Pattern
from anechoic.physics.rays import predict, walls
from anechoic.physics.scene import Link
from anechoic.physics.units import SITE_CONSTANT, nsa_db

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from physics.rays_support import CHAMBERS, LONG_CONES, REFERENCE, full_wave, lined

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
            walls._wall.cache_clear()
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
    print("\nAgainst the full wave. Misses of the scans in dB; coverage of all 17 setups.")
    print("chamber          worst   95 %  worst valid below 100  covered  from 100  error/miss")
    scans = []
    for name, room in CHAMBERS.items():
        links, mhz, wave_db = full_wave(name)
        answer, high = predict(room, links, mhz), mhz >= 100
        miss_db = np.abs(nsa_db(answer.field, mhz) - wave_db)[2:]
        miss = np.abs(np.abs(answer.field) - SITE_CONSTANT / mhz / 10 ** (wave_db / 20))
        covered = miss <= answer.error
        scans.append(miss_db[:, high])
        print(
            f"{name:15} {scans[-1].max():6.2f} {np.quantile(scans[-1], 0.95):6.2f}"
            f" {miss_db[answer.valid[2:] & ~high].max():22.2f} {covered.mean():8.0%}"
            f" {covered[:, high].mean():9.0%}"
            f" {np.median(answer.error[:, high]) / np.quantile(miss[:, high], 0.95):11.1f}"
        )
        print("  not valid at MHz:", *(f"{f:g}" for f in mhz[~answer.valid.all(axis=0)]))
        print("  covered:", *(f"{f:g}:{c:.0%}" for f, c in zip(mhz, covered.mean(0), strict=True)))
    scans = np.array(scans)
    print(f"Of {scans.size} scans from 100 MHz up, {np.mean(scans < 0.3):.1%} are within 0.3 dB")
    print(f"and {np.sum(scans > 0.5)} are not within 0.5 dB.")


@dataclass(frozen=True)
class Shifted:
    """The long cones with three complex numbers added to their plane-wave reflection."""

    shift: tuple[float, ...]
    depth_m = LONG_CONES.depth_m
    isotropic = True

    def reflection(self, frequency_mhz, cosine, azimuth_rad=0.0):
        te, tm = LONG_CONES.reflection(frequency_mhz, cosine)[:2]
        normal, te_slope, tm_slope = np.array(self.shift).view(complex)
        sine2 = 1 - cosine**2
        return Reflection(
            te + cosine * (normal + te_slope * sine2), tm + cosine * (normal + tm_slope * sine2)
        )


def disputed():
    """What reflection would the full-wave fields of lexington-like need? A diagnosis only."""
    fields = defaultdict(list)
    with (REFERENCE / "chamber-fields.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if row["chamber"] == "lexington-like":
                g = complex(float(row["g_real"]), float(row["g_imag"]))
                fields[float(row["frequency_mhz"])].append(g)
    links = full_wave("lexington-like")[0][2:]
    heights_m = np.tile(links[0].heights_m, (len(links), 1))

    def residual(shift, mhz):
        room = lined(CHAMBERS["lexington-like"].size_m, Shifted(tuple(shift)))
        field = predict(room, links, np.full(heights_m.shape[1], mhz), heights_m).field
        return (np.array(fields[mhz]) - field.ravel()).view(float)

    print("\nlexington-like: MHz, rms miss in 1/m, the same with a fitted reflection, its shift")
    for mhz in (100.0, 110.0, 125.0, 140.0):
        before = residual(np.zeros(6), mhz)
        slopes = np.array([(before - residual(0.01 * e, mhz)) / 0.01 for e in np.eye(6)])
        shift = np.linalg.lstsq(slopes.T, before)[0]
        print(
            f"{mhz:5g} {before.std():.4f} {residual(shift, mhz).std():.4f} {np.hypot(*shift[:2]):.3f}"
        )


if __name__ == "__main__":
    speed()
    scaling()
    accuracy()
    disputed()
