"""How well a fit to a real array's simulated datasheet covers its reflection at oblique angles.

Run as ``python benchmarks/datasheet_arrays.py [CASE ...]``, with cases among exact, rounded and
no-period. The default is all three. The last two run on the reference arrays alone.
"""

import sys
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from anechoic.physics.datasheet import fit

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from physics.array_datasheet_support import ARRAYS, described, judged, truth
from physics.periodic_support import NAMES

CASES = {"exact": {}, "rounded": {"rounded": True}, "no-period": {"period": False}}


def summary(error, spread):
    covered = 100 * np.mean(error <= spread)
    return f"{np.median(error):.3f} | {error.max():.3f} | {np.median(spread):.3f} | {covered:.0f} %"


def main(cases):
    print("| array | case | fit, s | misfit, dB | median error | worst | median spread | covered |")
    pooled = {case: [] for case in cases}
    for name in ARRAYS:
        stack, points = truth(name)
        for case in (x for x in cases if x == "exact" or name in NAMES):
            given = described(stack, points, **CASES[case])
            curve = given.datasheet.frequency_mhz, given.datasheet.reflectivity_db
            start = time.process_time()
            found = fit(given.lining, given.unknown, *curve)
            cells = f"{time.process_time() - start:.1f} | {found.misfit_db:.2f}"
            pooled[case].append(judged(given, points)[:2])
            print(f"| {name} | {case} | {cells} | {summary(*pooled[case][-1])} |", flush=True)
    for case, results in pooled.items():
        print(f"| all | {case} | | | {summary(*np.hstack(results))} |")


if __name__ == "__main__":
    with threadpool_limits(1):
        main(sys.argv[1:] or list(CASES))
