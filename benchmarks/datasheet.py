"""How well a lining fitted to a simulated datasheet predicts NSA, and whether its variants cover.

Run as ``python benchmarks/datasheet.py [MODEL ...]``; the default is one-bounce and rays.
"""

import sys
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from anechoic.physics.datasheet import reflectivity_db
from anechoic.physics.models import model

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from physics.datasheet_support import CURVES, LININGS, fitted, judged, true_lining

SWEEP_MHZ = np.geomspace(30, 1000, 24)
# The full wave is dear, so it runs on the reference chambers' low band only.
WAVE_MHZ = np.array([30.0, 35.0, 40.0, 45.0, 50.0, 60.0])
WAVE_CASES = [(name, curve) for name in list(LININGS)[:3] for curve in list(CURVES)[:2]]


def summary(error_db, spread_db, covered):
    if not len(error_db):
        return "not valid"
    errors = f"{np.quantile(error_db, 0.95):.2f} / {error_db.max():.2f}"
    return f"{errors}, {np.median(spread_db):.2f}, {100 * covered.mean():.0f} %"


def main(names):
    print("Each model: NSA error in dB (95 % / worst), median spread in dB, share covered")
    print("| lining | curve | fit, s | misfit, dB |", " | ".join(names), "|")
    pooled = {(curve, name): [] for curve in CURVES for name in names}
    for lining in list(LININGS)[:3] if names == ["wave"] else LININGS:
        for curve in CURVES:
            start = time.process_time()
            found = fitted(lining, curve)
            cells = [f"{time.process_time() - start:.1f}", f"{found.misfit_db:.2f}"]
            if curve == "exact":  # between the fitted points too
                fine_mhz = np.geomspace(30, 1000, 400)
                true_db = reflectivity_db(true_lining(lining), fine_mhz)
                gap_db = np.abs(reflectivity_db(found.lining, fine_mhz) - true_db)
                cells[1] = f"{gap_db[true_db > -25].max():.2f}"
            for name in names:
                if name == "wave" and (lining, curve) not in WAVE_CASES:
                    cells.append("")
                    continue
                result = judged(
                    model(name), lining, found, WAVE_MHZ if name == "wave" else SWEEP_MHZ
                )
                cells.append(summary(*result))
                if "not causal" not in lining:
                    pooled[curve, name].append(result)
            print(f"| {lining} | {curve} |", " | ".join(cells), "|", flush=True)
    for curve in CURVES:
        cells = [summary(*np.hstack(pooled[curve, n])) if pooled[curve, n] else "" for n in names]
        print(f"| all causal | {curve} | | |", " | ".join(cells), "|")


if __name__ == "__main__":
    with threadpool_limits(1):
        main(sys.argv[1:] or ["one-bounce", "rays"])
