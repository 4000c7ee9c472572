"""Look up a chamber model's results at the points of the verdict."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from anechoic.physics.models import THEORY

if TYPE_CHECKING:
    from anechoic.outputs.figures.results import Results
    from anechoic.physics.units import Floats


class ModelPoints(NamedTuple):
    """A model's deviation from the ideal site, its residual and its status; NaN if not compared."""

    modelled_db: Floats
    residual_db: Floats
    status: Floats


def model_points(dataset: Results, model: str, setup: str, frequency_mhz: Floats) -> ModelPoints:
    """The model at all of a setup's points, which are in order of frequency.

    A dataset holds only the first value of a frequency that was measured more than once, so its
    status says nothing about the others.
    """
    axis, row = dataset["frequency"], dataset.index("setup", setup)
    at = np.searchsorted(axis, frequency_mhz).clip(max=len(axis) - 1)
    own, ideal = (dataset.index("model", name) for name in (model, THEORY))
    residual_db, ideal_residual_db = (dataset["residual"][index, row, at] for index in (own, ideal))
    first = np.diff(frequency_mhz, prepend=-np.inf) > 0
    compared = first & (axis[at] == frequency_mhz) & np.isfinite(ideal_residual_db)
    values = ideal_residual_db - residual_db, residual_db, dataset["status"][own, row, at]
    return ModelPoints(*(np.where(compared, each, np.nan) for each in values))
