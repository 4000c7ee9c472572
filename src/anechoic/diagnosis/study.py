"""Set up a diagnosis: the points, the described room's residual there, and the means to fit it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from anechoic.diagnosis.coarse_model import CoarseModel
from anechoic.diagnosis.first_order import FirstOrder
from anechoic.diagnosis.fitting import Fit, FittingProblem
from anechoic.diagnosis.full_model import Modelled, modelled
from anechoic.diagnosis.ordinary_errors import TRACE_DB, OrdinaryErrors, reading_noise_db
from anechoic.diagnosis.points import Points, compared_points, to_be_fitted
from anechoic.ingest.measured import Measured
from anechoic.physics import models
from anechoic.physics.lining_description import Ensemble
from anechoic.physics.units import Flags, Floats
from anechoic.physics.wave import Solution


@dataclass(frozen=True, eq=False)
class Comparison:
    """The room as described against the data.

    ``points`` are those where its model is valid, and ``invalid`` the others.
    """

    measured: Measured
    ensemble: Ensemble
    solution: Solution | None
    points: Points
    described: Modelled
    invalid: Points

    @property
    def residual_db(self) -> Floats:
        return self.points.nsa_db - self.described.nsa_db

    @property
    def model(self) -> str:
        """The name of the best model that needs no more than this comparison has."""
        if not self.ensemble.room.linings:
            return models.THEORY
        return models.best_with_walls(solved=self.solution is not None)

    @property
    def walls_unknown(self) -> bool:
        """Whether the room has walls that no model here includes."""
        return self.measured.room.size_m is not None and not self.ensemble.room.linings


@dataclass(frozen=True, eq=False)
class Study:
    """The ``fitted`` ones among a comparison's points. ``problem`` is None if walls are unknown."""

    comparison: Comparison
    fitted: Flags
    errors: OrdinaryErrors
    problem: FittingProblem | None

    @property
    def points(self) -> Points:
        return self.errors.points

    @property
    def residual_db(self) -> Floats:
        return self.comparison.residual_db[self.fitted]

    @property
    def unchanged(self) -> Fit:
        """The fit with no fault."""
        return Fit((), np.zeros(len(self.points)), self.errors.misfit(self.residual_db))


def compare(
    measured: Measured, ensemble: Ensemble, solution: Solution | None, wanted_mhz: Sequence[float]
) -> Comparison:
    """Run the model of the described room. A thinned sweep keeps ``wanted_mhz``."""
    points = compared_points(measured.sweeps, solution.crossover_mhz if solution else 0, wanted_mhz)
    described = modelled(ensemble.room, solution, points)
    valid = described.valid
    parts = points.take(valid), described.take(valid), points.take(~valid)
    return Comparison(measured, ensemble, solution, *parts)


def with_less_noise(study: Study, fit: Fit, after_db: Floats) -> Study | None:
    """The study with the noise that a fit leaves, if only an overrated noise let that fit pass."""
    comparison, problem = study.comparison, study.problem
    noise_db = reading_noise_db(comparison.points, after_db)
    if not problem or noise_db > 0.8 * study.errors.noise_db:
        return None
    described, variants = problem.model.described, comparison.ensemble.variants
    errors = OrdinaryErrors(
        comparison.measured, study.points, described, problem.first_order, variants, noise_db
    )
    if errors.is_usual(errors.misfit(study.residual_db - fit.change_db)):
        return None
    return replace(study, errors=errors, problem=replace(problem, errors=errors))


def prepare(comparison: Comparison, wanted_mhz: Sequence[float]) -> Study:
    """Choose the points to fit, which include ``wanted_mhz``, and find their sensitivities."""
    every, residual_db = comparison.points, comparison.residual_db
    shared_db = every.column_means(residual_db)
    excess = np.abs(residual_db - shared_db) / np.hypot(comparison.described.model_db, 3 * TRACE_DB)
    most_shared_mhz = float(every.frequency_mhz[np.abs(shared_db).argmax()])
    fitted = to_be_fitted(every, excess, [*wanted_mhz, most_shared_mhz])
    points, described = every.take(fitted), comparison.described.take(fitted)
    measured, ensemble = comparison.measured, comparison.ensemble
    noise_db = reading_noise_db(every, residual_db)
    if comparison.walls_unknown:
        return Study(
            comparison,
            fitted,
            OrdinaryErrors(measured, points, described, None, (), noise_db),
            None,
        )
    model = CoarseModel(ensemble.room, points, described)
    first_order = FirstOrder(model)
    errors = OrdinaryErrors(measured, points, described, first_order, ensemble.variants, noise_db)
    return Study(
        comparison, fitted, errors, FittingProblem(residual_db[fitted], errors, model, first_order)
    )
