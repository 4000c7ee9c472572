"""A rough but quick estimate of any choice, which says what is worth evaluating.

It adds up the options' separate effects on the deviation in dB. They do not really add, so it is
corrected with every true evaluation, and none of its own figures is ever reported.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from anechoic.improvement.combinations import Choice
from anechoic.physics.units import Floats, Indices

MOST_OPTIONS = 20  # that ``Shortlist`` takes, since it holds a number for each combination


class Surrogate:
    """``start_db`` is the deviation with no option, and ``allowed_db`` the size that it may have.

    ``effects_db`` is (option, point).
    """

    def __init__(self, start_db: Floats, allowed_db: Floats, options: int) -> None:
        self.start_db, self.allowed_db = start_db, allowed_db
        self.effects_db = np.zeros((options, len(start_db)))

    def deviation_db(self, choice: Choice) -> Floats:
        return self.start_db + self.effects_db[list(choice)].sum(axis=0)

    def excess_db(self, choice: Choice) -> Floats:
        """How far each point is beyond what is allowed."""
        return np.abs(self.deviation_db(choice)) - self.allowed_db

    def learn(self, choice: Choice, points: Indices, deviation_db: Floats) -> None:
        """Make the least change to the effects that gives this true result (Broyden's update)."""
        if choice:
            error_db = deviation_db - self.deviation_db(choice)[points]
            self.effects_db[np.ix_(np.array(choice), points)] += error_db / len(choice)

    def most_useful(self, options: Sequence[int]) -> list[int]:
        """As many of these as a ``Shortlist`` takes: those that do most for the failing points."""
        failing = self.excess_db(()) > 0

        def remaining_db(option: int) -> float:
            return float(self.excess_db((option,))[failing].clip(0).sum())

        return sorted(sorted(options, key=remaining_db)[:MOST_OPTIONS])


class Shortlist:
    """The combinations of some ``options`` that are yet to be proposed.

    Each is an index into arrays, whose bit n says whether it holds the n-th of these options.
    No combination holds both options of a pair in ``apart``.
    """

    def __init__(
        self, options: Sequence[int], costs: Sequence[float], apart: Iterable[tuple[int, int]]
    ) -> None:
        self._options = options
        self._costs = _subset_sums(np.array([costs[option] for option in options], dtype=float))
        self._open = np.ones(len(self._costs), dtype=bool)
        index = np.arange(len(self._costs))
        for pair in apart:
            both = sum(1 << options.index(option) for option in pair)
            self._open &= (index & both) != both

    def take(self, surrogate: Surrogate, below_cost: float, spare_db: float) -> Choice | None:
        """The cheapest that should pass with ``spare_db`` to spare, or else the nearest miss.

        Only the points that decide the matter are computed for all combinations: each time, the
        worst point of the one that looks best so far.
        """
        left = np.flatnonzero(self._open & (self._costs < below_cost - 1e-6))
        if not len(left):
            return None
        costs, least_excess_db = self._costs[left], np.full(len(left), -np.inf, np.float32)
        included: set[int] = set()
        while True:
            best = least_excess_db.argmin()
            if least_excess_db[best] <= -spare_db:
                best = np.where(least_excess_db <= -spare_db, costs, np.inf).argmin()
            choice = tuple(x for bit, x in enumerate(self._options) if left[best] >> bit & 1)
            worst = int(surrogate.excess_db(choice).argmax())
            if worst in included:
                self._open[left[best]] = False
                return choice
            included.add(worst)
            effects_db = surrogate.effects_db[self._options, worst].astype(np.float32)
            size_db = np.abs(_subset_sums(effects_db)[left] + float(surrogate.start_db[worst]))
            excess_db = size_db - float(surrogate.allowed_db[worst])
            least_excess_db = np.maximum(least_excess_db, excess_db)


def _subset_sums(values: Floats) -> Floats:
    """The sum of every subset, at the index whose bits say which values it holds."""
    sums = np.zeros(2 ** len(values), values.dtype)
    for bit, value in enumerate(values):
        np.add(sums[: 2**bit], value, out=sums[2**bit : 2 ** (bit + 1)])
    return sums
