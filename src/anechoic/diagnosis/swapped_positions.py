"""Traces of two opposite positions that were filed under each other's names.

A shift of the whole setup can imitate that, so it is tested beside the fitted faults.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from anechoic.diagnosis.decision import DECISIVE, is_needed
from anechoic.diagnosis.fitting import PENALTY_OF_KIND, Fit
from anechoic.diagnosis.results import Cause
from anechoic.diagnosis.study import Comparison, Study
from anechoic.physics.units import Floats

OPPOSITE = (("front", "rear"), ("left", "right"))


@dataclass(frozen=True, eq=False)
class Swap:
    """``change_db`` is at all of the comparison's points, and ``fit`` at the fitted ones."""

    positions: tuple[str, str]
    change_db: Floats
    fit: Fit

    @property
    def cause(self) -> Cause:
        one, other = self.positions
        return Cause(
            "geometry",
            f"the {one} and the {other} position, swapped",
            f"The traces of the {one} and the {other} position seem to be swapped.",
            f"Measure one setup again at the {one} position, as the report draws it, and see which "
            "of the two traces it repeats.",
        )


def best_swap(study: Study, fitted: Fit) -> Swap | None:
    """A swap that is established, and is about as good as the best of the ``fitted`` faults."""
    swaps = []
    for positions in OPPOSITE:
        change_db = _change_db(study.comparison, positions)
        misfit = study.errors.misfit(study.residual_db - change_db[study.fitted])
        misfit = misfit._replace(cost=misfit.cost + PENALTY_OF_KIND["geometry"])
        swaps.append(Swap(positions, change_db, Fit((), change_db[study.fitted], misfit)))
    best = min(swaps, key=lambda swap: swap.fit.cost)
    is_as_good = best.fit.cost < fitted.cost + DECISIVE
    return best if is_as_good and is_needed(study, best.fit, study.unchanged, "geometry") else None


def _change_db(comparison: Comparison, positions: tuple[str, str]) -> Floats:
    """The model of each point's counterpart at the other position, less its own. 0 without one."""
    points, other = comparison.points, dict(zip(positions, reversed(positions), strict=True))
    alike = points.labels(
        [(x.link.polarization, x.link.tx_m[2], round(x.link.distance_m, 2)) for x in points.sweeps]
    )
    places = [points.sweeps[n].position or "" for n in points.sweep]
    keys = list(zip(places, alike.tolist(), points.column.tolist(), strict=True))
    index = {(other[x], *rest): n for n, (x, *rest) in enumerate(keys) if x in other}
    counterparts = [index.get(key, n) for n, key in enumerate(keys)]
    modelled_db = comparison.described.nsa_db
    return modelled_db[np.array(counterparts)] - modelled_db
