"""Judge a fit on setups that it has not seen."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import linalg

from anechoic.diagnosis.fitting import Fit, Linearized
from anechoic.diagnosis.points import Points
from anechoic.diagnosis.study import Study
from anechoic.physics.units import Flags, Floats

LEAST_GROUPS, MOST_GROUPS = 3, 5


def left_out_residuals(
    study: Study, fit: Fit, linear: Linearized | None
) -> tuple[int, Floats, Floats] | None:
    """Leave out each group of setups in turn, fit the values again to the rest, and predict it.

    The values are fitted by one Gauss-Newton step from those of ``fit``. A trace with an offset of
    its own cannot be predicted, and has NaN.

    Returns
    -------
    None if there are too few setups. Else the number of groups, each point's residual, and the part
    of it that the other groups share.
    """
    points, covariance = study.points, study.errors.covariance
    usable = ~np.isin(points.sweep, fit.misfit.offsets)
    groups = list(_groups(points, usable))
    if len(groups) < LEAST_GROUPS:
        return None
    left_db, shared_db = np.full((2, len(points)), np.nan)
    for group in groups:
        rest, residual_db = usable & ~group, study.residual_db - fit.change_db
        if linear and linear.jacobian.size:
            lower = linalg.cholesky(covariance[np.ix_(rest, rest)], lower=True)
            white = linalg.solve_triangular(
                lower, np.column_stack([linear.jacobian, residual_db])[rest], lower=True
            )
            matrix = np.vstack([white[:, :-1], linear.weights])
            right = np.append(white[:, -1], np.zeros(len(linear.weights)))
            residual_db = residual_db - linear.jacobian @ np.linalg.lstsq(matrix, right)[0]
        sums, counts = (np.bincount(points.column, x * rest) for x in (residual_db, 1.0))
        left_db[group] = residual_db[group]
        shared_db[group] = (sums / np.maximum(counts, 1))[points.column[group]]
    return len(groups), left_db, shared_db


def _groups(points: Points, usable: Flags) -> Iterator[Flags]:
    """The setups at each place of the transmitter, or single setups if there are few places."""
    label = points.labels([tuple(np.round(x.link.tx_m[:2], 1)) for x in points.sweeps])
    if len(np.unique(label[usable])) < LEAST_GROUPS:
        label = points.labels([sweep.setup for sweep in points.sweeps])
    number = np.searchsorted(np.unique(label[usable]), label) % MOST_GROUPS
    return (usable & (number == n) for n in np.unique(number[usable]))
