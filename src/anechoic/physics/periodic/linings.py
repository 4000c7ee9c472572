"""Which linings are solved as real arrays, and what a usual period would do to the others."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from anechoic.physics.absorbers import SOLVED_TO_MHZ, Crossover, Lining, PeriodicLining, Stack
from anechoic.physics.periodic.table import SPLIT_MHZ
from anechoic.physics.units import Complexes, Floats

MOST_DIRECT_POINTS = 400  # a larger grid is taken from the array's table
DIRECT_WAVELENGTHS = 3.1  # the largest period that the elements resolve


def solved(
    stacks: Sequence[Stack], top_mhz: float, needed_mhz: float, rough: bool = False
) -> list[PeriodicLining]:
    """Solve an array and its variants, which hold up to ``top_mhz``, as far as is needed."""
    from anechoic.physics.periodic.tabulation import tabulate  # SciPy is slow to import

    needed_mhz = SPLIT_MHZ if needed_mhz < SPLIT_MHZ else SOLVED_TO_MHZ
    return list(tabulate(tuple(stacks), min(top_mhz, needed_mhz), rough))


def reflection_grid(
    lining: Lining, frequency_mhz: Floats, cosine: Floats, azimuth_rad: float
) -> tuple[Complexes, Complexes, float]:
    """TE and TM (frequency, cosine) of a lining whose array is not solved yet, and their limit.

    An array is solved at each point, unless there are so many that its table is the cheaper.
    """
    joined = lining if isinstance(lining, Crossover) else None
    stack = joined.below if joined else lining
    at = frequency_mhz[:, None], cosine, azimuth_rad
    te, tm = (np.array(x) for x in lining.reflection(*at)[:2])
    if not (isinstance(stack, Stack) and stack.is_array):
        return te, tm, lining.limit_mhz

    from anechoic.physics.periodic.cell import scatter

    direct = te.size <= MOST_DIRECT_POINTS or bool(azimuth_rad and stack.isotropic)
    top_mhz = 2 * DIRECT_WAVELENGTHS * stack.limit_mhz if direct else stack.modelled_to_mhz
    top_mhz = joined.crossover_mhz if joined else top_mhz
    rows = np.flatnonzero(frequency_mhz <= top_mhz)
    if direct:
        for row in rows:
            found = scatter([stack], frequency_mhz[row], cosine, azimuth_rad).reflection
            te[row], tm[row] = found.te[0], found.tm[0]
    else:
        (array,) = solved([stack], top_mhz, frequency_mhz.max())
        te[rows], tm[rows] = array.reflection(at[0][rows], *at[1:])[:2]
    return te, tm, np.inf if joined else top_mhz


def with_usual_period(stack: Stack) -> tuple[PeriodicLining, str]:
    """The real array of a stack whose period is not known, and a note on what it changes."""
    from anechoic.physics.periodic.tabulation import tabulate

    (array,) = tabulate((stack,), min(stack.limit_mhz, SPLIT_MHZ), rough=True)
    return array, _period_note(stack, array)


def fitted_for(
    graded: Stack, arrays: Sequence[Stack], top_mhz: float, needed_mhz: float
) -> tuple[list[PeriodicLining], str]:
    """The same where ``arrays`` with a usual period were fitted to the curve of ``graded``."""
    found = solved(arrays, top_mhz, needed_mhz, rough=True)
    return found, _period_note(graded, found[0])


def _period_note(stack: Stack, array: PeriodicLining) -> str:
    mhz = np.geomspace(30, min(array.frequency_mhz[-1], stack.limit_mhz, SPLIT_MHZ), 40)
    at = mhz, np.cos(np.radians([[0], [30], [60]]))
    change = np.abs(np.subtract(array.reflection(*at)[:2], stack.reflection(*at)[:2]))
    worst = change.max(axis=(0, 1))
    size = f"up to {worst.max():.2f}, at {mhz[worst.argmax()]:.0f} MHz"
    return (
        f"The tapers have no 'period_m', so they are modelled as a graded layer. A usual period of "
        f"{array.stack.period_m:.2g} m would change the reflection coefficient by "
        f"{size if worst.max() >= 0.01 else 'under 0.01'}, which the error band allows for. Give "
        "'period_m', from tip to tip."
    )
