"""The first-order model of some faults, corrected by the solves that were made of them.

The first order leaves out the waves that meet a fault twice, and takes one angle of incidence for
all. Most of that error is one complex gain at each frequency. What the gain leaves is added, with
slopes from the solves nearby, so that the model is exact at the best solve.
"""

from __future__ import annotations

import numpy as np

from anechoic.diagnosis.faults import EDGES, PARAMETERS, Faults, values_of, with_values
from anechoic.diagnosis.first_order import FirstOrder
from anechoic.physics.units import Complexes, Floats

GAIN_SPREAD = 0.5  # how far from 1 a gain is expected to be
GAIN_ITERATIONS = 4
RIDGE = 0.03  # solves that differ by less than about this many steps give no slope
EXPLORED = 0.3  # a direction is explored once the weighted solves span this much of it


class CorrectedModel:
    """The change by any values of ``faults``. ``error_db`` weighs the points."""

    def __init__(self, first_order: FirstOrder, faults: Faults, error_db: Floats) -> None:
        self.first_order, self.faults, self.error_db = first_order, faults, error_db
        self._steps = np.array([PARAMETERS[n].step for each in faults for n in each.names])
        self._solved: list[tuple[Floats, Floats]] = []  # values, and the change that they make
        self._centre, self._missed_db = values_of(faults), np.zeros(len(error_db))
        self._slopes: Floats = np.zeros((len(error_db), len(self._centre)))
        self._gain: Complexes = np.ones(len(first_order.frequency_mhz), dtype=np.complex64)

    def start_from(self, known: Faults, change_db: Floats) -> None:
        """Take the solved change by the ``known`` faults, which are the first of this model's."""
        self._missed_db = change_db - self.first_order.change_db(known)
        # With all its values at 0, a fault that only adjusts the room is no fault.
        if all(each.names and EDGES[0] not in each.names for each in self.faults[len(known) :]):
            values = np.zeros(len(self._centre))
            values[: len(values_of(known))] = values_of(known)
            self._solved.append((values, change_db))

    def add(self, values: Floats, change_db: Floats, is_best: bool) -> None:
        """Correct the model by one more solve."""
        self._solved.append((values, change_db))
        if is_best:
            self._centre = values
            self._fit_gain(change_db)
            self._missed_db = change_db - self._with_gain(values, self._gain)
        steps, weights = self._weighted_steps()
        missed = [solved_db - self._with_gain(x, self._gain) for x, solved_db in self._solved]
        gram = steps.T @ steps + RIDGE**2 * np.eye(len(self._steps))
        slopes = np.linalg.solve(gram, steps.T @ (weights * (missed - self._missed_db)))
        self._slopes = slopes.T / self._steps

    def change_db(self, values: Floats) -> Floats:
        correction_db = self._missed_db + self._slopes @ (values - self._centre)
        return self._with_gain(values, self._gain) + correction_db

    def unexplored_step(self) -> Floats | None:
        """A change of the values along which the solves have given no slope, if there is one."""
        steps, _ = self._weighted_steps()
        spans, directions = np.linalg.eigh(steps.T @ steps)
        if not len(spans) or spans[0] > EXPLORED**2:
            return None
        return 0.6 * directions[:, 0] * self._steps

    def _weighted_steps(self) -> tuple[Floats, Floats]:
        """From the best solve to each other, with weights that favour the near ones."""
        steps = np.array([(values - self._centre) / self._steps for values, _ in self._solved])
        weights = 1 / (0.1 + np.sum(steps**2, axis=1, keepdims=True))
        return weights * steps, weights

    def _with_gain(self, values: Floats, gain: Complexes) -> Floats:
        return self.first_order.change_db(with_values(self.faults, values), gain)

    def _fit_gain(self, change_db: Floats) -> None:
        """Gauss-Newton steps for all frequencies at once, since each point depends on one gain."""
        frequency, gain, step = self.first_order.frequency_of_point, self._gain, 0.02
        own = (frequency[:, None] == np.arange(len(gain))) / self.error_db[:, None] ** 2
        for _ in range(GAIN_ITERATIONS):
            at, *moved = (self._with_gain(self._centre, gain + x) for x in (0, step, 1j * step))
            slopes = np.transpose(moved - at) / step
            matrix = np.einsum("pf,pa,pb->fab", own, slopes, slopes) + np.eye(2) / GAIN_SPREAD**2
            right = own.T @ (slopes * (change_db - at)[:, None])
            right -= np.column_stack([gain.real - 1, gain.imag]) / GAIN_SPREAD**2
            change = np.linalg.solve(matrix, right[..., None])[..., 0] @ [1, 1j]
            gain = gain + change / np.maximum(np.abs(change) / GAIN_SPREAD, 1)
        self._gain = gain.astype(np.complex64)
