"""NGSolve (`pip install ngsolve`) as the judge where our models and the table differ most.

python benchmarks/reference_check.py
"""

from pathlib import Path

import numpy as np
import pandas as pd
from wave_ngsolve import finite_elements
from wave_rooms import ROOMS

from anechoic.physics import rays, wave
from anechoic.physics.scene import Link
from anechoic.physics.units import nsa_db

TABLE = Path(__file__).parents[1] / "tests" / "data" / "reference" / "chambers.csv"
CHAMBER, SETUP, MHZ = "lexington-like", "fixed-v-100", 110.0
LINKS = [Link("vertical", (-1.7, 0.0, 1.0), (1.3, 0.0), (1.0,))]


def main():
    room, mhz = ROOMS[CHAMBER], np.array([MHZ])
    table = pd.read_csv(TABLE, index_col=[0, 1, 2]).wave_nsa_db
    print(f"NSA of {SETUP} in {CHAMBER} at {MHZ:g} MHz\ntable: {table[CHAMBER, SETUP, MHZ]:.2f} dB")
    ours = {
        "rays": rays.predict(room, LINKS, mhz),
        "wave": wave.predict(room, LINKS, mhz, crossover_mhz=MHZ),
    }
    for name, found in ours.items():
        print(f"{name}: {nsa_db(found.field, mhz).item():.2f} dB")
    for order, step_m in ((3, 1.2), (4, 1.6)):
        field, unknowns, _ = finite_elements(room, MHZ, order, step_m, LINKS)
        print(
            f"NGSolve, order {order}, {unknowns} unknowns: {nsa_db(field, mhz).item():.2f} dB",
            flush=True,
        )


if __name__ == "__main__":
    main()
