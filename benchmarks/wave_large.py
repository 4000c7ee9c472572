"""Time and peak memory of a 10 m chamber, 22 x 14 x 9 m. Each case runs in a process of its own.

python benchmarks/wave_large.py [CASE [MEMORY_GB [THREADS]]]
"""

import resource
import subprocess
import sys
from time import perf_counter, process_time

import numpy as np
from threadpoolctl import threadpool_limits
from wave_rooms import HYBRID, LONG, TILES, campaign, lined

from anechoic.physics import wave
from anechoic.physics.absorbers import METAL
from anechoic.physics.scene import Room

SIZE_M = (22, 14, 9)
CASES = {
    "long-cones": lined(SIZE_M, LONG),
    "hybrid": lined(SIZE_M, HYBRID),
    "no-symmetry": Room(SIZE_M, (LONG, HYBRID, HYBRID, TILES, METAL, HYBRID)),
}


def main(name, memory_gb="4", threads="1"):
    room, budget = CASES[name], float(memory_gb)
    clock, start = perf_counter(), process_time()
    solution = wave.solve(room, memory_gb=budget, threads=int(threads))
    solved, elapsed = process_time(), perf_counter() - clock
    stored_mb = sum(array.nbytes for array in solution.to_arrays().values()) / 1e6
    searched = process_time()
    found = solution.predict(room, campaign(10.0), np.arange(30.0, solution.crossover_mhz + 0.5))
    error_db = 20 * np.log10(1 + np.percentile(found.error / np.abs(found.field), 95))
    unit = 1 if sys.platform == "darwin" else 1024
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9
    print(
        f"{name}, {budget:g} GB allowed: to {solution.crossover_mhz:g} MHz;"
        f" CPU {solved - start:.0f} s to solve ({elapsed:.0f} s elapsed),"
        f" {searched - solved:.0f} s for resonances, {process_time() - searched:.0f} s to predict;"
        f" peak {peak_gb:.2f} GB, planned {wave.plan(room, memory_gb=budget).memory_gb:.2f} GB;"
        f" {stored_mb:.0f} MB stored; own error {error_db:.2f} dB. {solution.note}"
    )


if __name__ == "__main__":
    if sys.argv[1:]:
        with threadpool_limits(1):
            main(*sys.argv[1:])
    else:
        for case in (*([name] for name in CASES), ["no-symmetry", "1"]):
            subprocess.run([sys.executable, __file__, *case], check=True)
