"""Fit the values of some faults with few solves of the room.

The best values of a ``CorrectedModel`` are solved next, which corrects that model further. The
method is known as space mapping.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from anechoic.diagnosis.coarse_model import CoarseModel
from anechoic.diagnosis.corrected_model import CorrectedModel
from anechoic.diagnosis.faults import PARAMETERS, Faults, values_of, with_values
from anechoic.diagnosis.first_order import FirstOrder
from anechoic.diagnosis.ordinary_errors import Misfit, OrdinaryErrors
from anechoic.physics.units import Floats

# A fault costs so much for each of its values, and more for what it would cost a lab if wrong.
PENALTY_PER_VALUE = 6.0
PENALTY_OF_KIND = {"geometry": 6.0, "lining": 4.0, "surface": 12.0}

DIFFERENCE = 0.1  # of ``Parameter.step``, for derivatives
FIRST_REACH = 3.0  # how many steps from the best solved values the next ones may lie
MOST_ITERATIONS = 12


@dataclass(frozen=True, eq=False)
class FittingProblem:
    """The ``residual_db`` of the described room at the fitted points, and the means to fit it."""

    residual_db: Floats
    errors: OrdinaryErrors
    model: CoarseModel
    first_order: FirstOrder


@dataclass(frozen=True, eq=False)
class Fit:
    """Faults with their ``change_db``, and the ``misfit`` of the residual that they leave."""

    faults: Faults
    change_db: Floats
    misfit: Misfit

    @property
    def cost(self) -> float:
        """The lower, the better. A difference is twice the logarithm of the odds."""
        values = values_of(self.faults)
        prior = np.sum((values / _of_parameters(self.faults, "spread")) ** 2)
        return self.misfit.cost + penalty(self.faults) + float(prior)


@dataclass(frozen=True, eq=False)
class Linearized:
    """A fit near its values.

    ``jacobian`` (point, value) is in dB. ``weights`` turns a change of the values into independent
    errors of size 1, as far as they are known without the data. ``covariance`` is that with them.
    """

    jacobian: Floats
    weights: Floats
    covariance: Floats


def penalty(faults: Faults) -> float:
    """What the freedom of these faults adds to their cost."""
    return sum(PENALTY_OF_KIND[x.kind] + PENALTY_PER_VALUE * len(x.names) for x in faults)


class Fitter:
    """The fit of one set of faults, which goes on one solve at a time.

    ``known`` is a solved fit of the first of these faults, whose correction serves at the start.
    Values that are already ``polished`` are first solved as they are.

    Attributes
    ----------
    best
        The best that was solved, or None before the first solve.
    proposed
        What the corrected first-order model expects of the values to be solved next.
    solves, failures
        How many solves were made, and how many of the last in a row did not improve the fit.
    """

    def __init__(
        self,
        problem: FittingProblem,
        faults: Faults,
        known: Fit | None = None,
        polished: bool = False,
    ) -> None:
        self.problem, self.faults = problem, faults
        self.best: Fit | None = None
        self.solves = self.failures = 0
        self._steps = _of_parameters(faults, "step")
        self._bounds = np.vstack([each.bounds(problem.model.room) for each in faults]).T
        self._reach, self._centre = FIRST_REACH, values_of(faults)
        self._model = CorrectedModel(problem.first_order, faults, problem.errors.own_db)
        before = known.faults if known else ()
        change_db = known.change_db if known else np.zeros(len(problem.residual_db))
        self._model.start_from(before, change_db)
        self.proposed = self._propose(reach=0 if polished else np.inf)

    @property
    def expected_gain(self) -> float:
        """By how much the next solve should lower the cost."""
        return self.best.cost - self.proposed.cost if self.best else np.inf

    def solve_next(self) -> None:
        """Solve the proposed values, and propose the next."""
        problem, faults = self.problem, self.proposed.faults
        self.solves += 1
        values, change_db = values_of(faults), problem.model.change_db(faults)
        if change_db is None:
            fit = Fit(faults, self.proposed.change_db, Misfit(np.inf, np.inf, ()))
        else:
            fit = Fit(faults, change_db, problem.errors.misfit(problem.residual_db - change_db))
        is_best = self.best is None or fit.cost < self.best.cost
        self.failures = 0 if is_best else self.failures + 1
        if is_best:
            self.best, self._centre = fit, values
        elif self.expected_gain > 0:  # the model was trusted too far
            self._reach = max(np.abs((values - self._centre) / self._steps).max() / 2, 0.2)
        if change_db is not None:
            self._model.add(values, change_db, is_best)
        assert self.best
        self.proposed = self._propose(self._reach) if np.isfinite(self.best.cost) else self.best

    def explore(self) -> bool:
        """Propose a step in a direction that no solve near the best has taken, if there is one."""
        step = self._model.unexplored_step()
        if step is None or not self.best:
            return False
        low, high = self._bounds
        inside = np.all((low <= self._centre + step) & (self._centre + step <= high))
        values = np.clip(self._centre + (step if inside else -step), low, high)
        self.proposed = replace(self.best, faults=with_values(self.faults, values))
        self._reach, self.failures = FIRST_REACH, 0
        return True

    def linearized(self) -> Linearized:
        """The best solved fit."""
        assert self.best
        errors, misfit = self.problem.errors, self.best.misfit
        jacobian = self._jacobian(self._centre)
        white = errors.whitening(misfit.offsets) @ jacobian
        # An edge has no expected place, but it does lie on its surface.
        spread = np.minimum(_of_parameters(self.faults, "spread"), np.ptp(self._bounds, axis=0) / 4)
        precision = white.T @ white / errors.inflation(misfit.chi_squared) + np.diag(spread**-2.0)
        return Linearized(jacobian, np.diag(1 / spread), np.linalg.inv(precision))

    def _jacobian(self, values: Floats) -> Floats:
        """The change in dB by each value, (point, value), by the corrected first-order model."""
        at = self._model.change_db(values)
        # Step away from the nearer bound.
        steps = DIFFERENCE * self._steps * np.where(values > self._bounds.mean(axis=0), -1, 1)
        columns = [(self._model.change_db(values + x) - at) / x.sum() for x in np.diag(steps)]
        return np.reshape(columns, (len(values), len(at))).T

    def _propose(self, reach: float) -> Fit:
        errors, values = self.problem.errors, self._centre

        def left_db(at: Floats) -> Floats:
            return self.problem.residual_db - self._model.change_db(at)

        if len(values) and reach:
            whitening = errors.whitening(errors.misfit(left_db(values)).offsets)
            prior = np.diag(1 / _of_parameters(self.faults, "spread"))
            low = np.maximum(self._bounds[0], values - reach * self._steps)
            high = np.minimum(self._bounds[1], values + reach * self._steps)
            start = np.clip(values, low + 0.02 * self._steps, high - 0.02 * self._steps)
            # The solver takes the size of its first step from that of the start, so shift it to 0.
            step = least_squares(
                lambda x: np.append(whitening @ left_db(start + x), prior @ (start + x)),
                0 * start,
                lambda x: np.vstack([-whitening @ self._jacobian(start + x), prior]),
                (low - start, high - start),
                x_scale=self._steps,
                ftol=3e-3,
                max_nfev=MOST_ITERATIONS,
            )
            values = start + step.x
        change_db = self._model.change_db(values)
        misfit = errors.misfit(self.problem.residual_db - change_db)
        return Fit(with_values(self.faults, values), change_db, misfit)


def _of_parameters(faults: Faults, field: str) -> Floats:
    return np.array([getattr(PARAMETERS[n], field) for each in faults for n in each.names], float)
