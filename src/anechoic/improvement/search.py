"""Search the choices for the cheapest that passes, or else for the nearest miss.

Options interact, and one can make things worse, so nothing is inferred about a choice from another.
The choices are evaluated in order of cost, and the first that passes is thereby proven cheapest.
One failing point rejects a choice, so most need only a *probe*: the model at one frequency, at
which an earlier choice failed. Only a whole sweep lets a choice pass.

Where there are too many choices for that, a ``Surrogate`` proposes which to evaluate.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from anechoic.improvement.combinations import Choice, Combinations
from anechoic.improvement.surrogate import Shortlist, Surrogate
from anechoic.physics.units import Floats, Indices

ROUNDING_DB = 0.005  # a point is judged as it is printed, to two decimals, as in the verdict
ALWAYS_COMPLETE = 256  # up to this many choices, the search has no budget unless one is given
USUAL_BUDGET = 40  # sweeps, and one more for each option

# Work is counted in sweeps, so that a result does not depend on the machine's speed.
PROBE_WORK, BUILDING_WORK = 0.1, 0.002
MOST_PROBES = 5  # at a time for one choice; further ones would cost nearly as much as its sweep
OPENING_SHARE = 0.1  # of a budget: the cheapest choices come first, as one of them may pass
RUNNERS_UP, RUNNERS_UP_WORK = 2, 4.0  # further passing choices that are looked for, for comparison
SPARE_STEP_DB = 0.05  # each proposal that fails makes the next one this much more cautious


class Evaluator(Protocol):
    """The model. Deviations are in dB, with one entry for each judged point."""

    def identity(self, choice: Choice) -> Hashable | None:
        """A value that is equal for choices with the same result. None if it cannot be built."""

    def sweep(self, choice: Choice) -> Floats:
        """The deviation at all points."""

    def probe(self, choice: Choice, points: Indices) -> tuple[Floats, Floats]:
        """The deviation at points of one frequency, and how far ``sweep`` may differ from it."""


@dataclass(eq=False)
class Trial:
    """What is known of a choice.

    ``excess_db`` is how far its worst point is beyond what is allowed. Until it is ``swept``, that
    is a lower bound from the frequencies that were probed.
    """

    choice: Choice
    excess_db: float = -np.inf
    swept: bool = False
    probed_mhz: set[float] = field(default_factory=set)

    @property
    def passes(self) -> bool:
        return self.swept and self.excess_db < ROUNDING_DB


@dataclass(frozen=True)
class Outcome:
    """``swept`` has the passing choices by cost, and then the others by their excess.

    ``proven`` says that evaluating every choice would give the same first one. ``tried`` counts
    the choices that were looked at, and ``work`` is in sweeps.
    """

    swept: list[Trial]
    rejected_by_probes: list[Trial]
    proven: bool
    tried: int
    work: float


def usual_budget(combinations: Combinations) -> float:
    few = combinations.count <= ALWAYS_COMPLETE
    return np.inf if few else USUAL_BUDGET + len(combinations.costs)


def search(
    combinations: Combinations,
    evaluator: Evaluator,
    frequency_mhz: Floats,
    allowed_db: Floats,
    budget: float,
    progress: Callable[[int, int], None] | None = None,
) -> Outcome:
    """Search within about ``budget`` sweeps. The empty choice must be one that can be built.

    ``frequency_mhz`` and ``allowed_db`` give each point's frequency, and its largest deviation
    that passes.
    """
    return _Search(combinations, evaluator, frequency_mhz, allowed_db, budget, progress).run()


class _Search:
    def __init__(
        self,
        combinations: Combinations,
        evaluator: Evaluator,
        frequency_mhz: Floats,
        allowed_db: Floats,
        budget: float,
        progress: Callable[[int, int], None] | None,
    ) -> None:
        self.combinations, self.evaluator, self.progress = combinations, evaluator, progress
        self.frequency_mhz, self.allowed_db, self.budget = frequency_mhz, allowed_db, budget
        self.work = 0.0
        self.tried: set[Choice] = set()
        self.trials: dict[Hashable, Trial] = {}  # by the evaluator's identity
        self.swept: list[Trial] = []
        self.points_to_probe: dict[float, Indices] = {}  # by frequency
        self.surrogate = Surrogate(evaluator.sweep(()), allowed_db, len(combinations.costs))
        self.by_rank = combinations.by_rank()
        self.upcoming: list[Choice] = []  # taken from ``by_rank`` but not yet examined, in order

    def run(self) -> Outcome:
        self.examine((), np.inf)
        if not self.can_prove():
            self.go_in_order(OPENING_SHARE * self.budget)
        if not self.can_prove():
            self.follow_surrogate()
        self.go_in_order(self.budget)
        if self.best.passes:
            proven = not any(self.cheaper_untried())
            self.add_runners_up()
        else:
            proven = self.find_nearest_miss() and not any(self.cheaper_untried())
        rejected = [trial for trial in self.trials.values() if not trial.swept]
        ordered = sorted(self.swept, key=self.merit)
        return Outcome(ordered, rejected, proven, len(self.tried), self.work)

    @property
    def best(self) -> Trial:
        return min(self.swept, key=self.merit)

    def merit(self, trial: Trial) -> tuple[float, ...]:
        rank = self.combinations.rank(trial.choice)
        if trial.passes:
            return 0, *rank, trial.excess_db, *trial.choice
        return 1, round(trial.excess_db, 2), *rank, *trial.choice

    def cost_to_beat(self) -> float:
        best = self.best
        return self.combinations.cost(best.choice) if best.passes else np.inf

    def untried(self) -> Iterator[Choice]:
        """The choices that were not examined yet, by rank."""
        self.upcoming = [choice for choice in self.upcoming if choice not in self.tried]
        yield from self.upcoming
        for choice in self.by_rank:
            if choice not in self.tried:
                self.upcoming.append(choice)
                yield choice

    def cheaper_untried(self) -> Iterator[Choice]:
        cost = self.cost_to_beat()
        return itertools.takewhile(lambda x: self.combinations.cost(x) < cost, self.untried())

    def can_prove(self) -> bool:
        """Whether the budget should last for probing all choices that could beat the best."""
        if self.budget == np.inf:
            return True
        affordable = max(0, int((self.budget - self.work) / (1.5 * PROBE_WORK)))
        return next(itertools.islice(self.cheaper_untried(), affordable, None), None) is None

    def go_in_order(self, work_limit: float) -> None:
        """Examine choices by rank, until the rest rank after one that passes."""
        for choice in self.untried():
            best, rank = self.best, self.combinations.rank
            if self.work >= work_limit or (best.passes and rank(choice) > rank(best.choice)):
                return
            self.examine(choice, ROUNDING_DB)

    def follow_surrogate(self) -> None:
        """Sweep each option alone, then examine what the surrogate proposes."""
        costs, usable = self.combinations.costs, []
        for option in sorted(range(len(costs)), key=costs.__getitem__):
            if costs[option] < self.cost_to_beat():
                usable.append(option)
                if self.work < self.budget * 2 / 3:
                    self.learn_alone(option)
        options = self.surrogate.most_useful(usable)
        apart = filter(self.pointless_together, itertools.combinations(options, 2))
        shortlist, spare_db = Shortlist(options, costs, apart), 0.0
        while self.work < self.budget and not self.can_prove():
            choice = shortlist.take(self.surrogate, self.cost_to_beat(), spare_db)
            if choice is None:
                return
            if choice not in self.tried:
                trial = self.examine(choice, max(self.best.excess_db, ROUNDING_DB))
                spare_db = 0.0 if trial and trial.passes else spare_db + SPARE_STEP_DB

    def learn_alone(self, option: int) -> None:
        if self.examine((option,), np.inf):
            every = np.arange(len(self.allowed_db))
            self.surrogate.learn((option,), every, self.evaluator.sweep((option,)))

    def pointless_together(self, pair: tuple[int, int]) -> bool:
        """Whether two options exclude each other, or the later one undoes the earlier."""
        if self.combinations.exclude_each_other(*pair):
            return True
        both, later = map(self.evaluator.identity, (pair, pair[1:]))
        return both is not None and both == later

    def find_nearest_miss(self) -> bool:
        """Examine further whatever may be nearer than the best. Returns whether that was done."""
        while True:
            unsure = [trial for trial in self.trials.values() if not trial.swept]
            trial = min(unsure, key=lambda each: each.excess_db, default=None)
            nearest_db = self.best.excess_db + 2 * ROUNDING_DB
            if trial is None or trial.excess_db >= nearest_db:
                return True
            if self.work >= self.budget + RUNNERS_UP_WORK:
                return False
            self.refine(trial, nearest_db)

    def add_runners_up(self) -> None:
        work_limit = self.work + RUNNERS_UP_WORK
        if not self.best.choice or self.work >= self.budget:
            return
        for choice in self.untried():
            if self.work >= work_limit or sum(each.passes for each in self.swept) > RUNNERS_UP:
                return
            self.examine(choice, ROUNDING_DB)

    def examine(self, choice: Choice, reject_from_db: float) -> Trial | None:
        """Evaluate a choice as ``refine`` does. Of choices that are alike, the cheapest is kept."""
        self.tried.add(choice)
        self.work += BUILDING_WORK
        if (identity := self.evaluator.identity(choice)) is None:
            return None
        trial = self.trials.setdefault(identity, Trial(choice))
        trial.choice = min(trial.choice, choice, key=self.combinations.rank)
        self.refine(trial, reject_from_db)
        return trial

    def refine(self, trial: Trial, reject_from_db: float) -> None:
        """Probe until the excess is known to reach ``reject_from_db``. If it is not, sweep."""
        if trial.swept:
            return
        if reject_from_db < np.inf:
            expected_db = self.surrogate.excess_db(trial.choice)
            unprobed = sorted(self.points_to_probe.keys() - trial.probed_mhz)
            unprobed.sort(key=lambda mhz: -expected_db[self.points_to_probe[mhz]].max())
            for mhz in unprobed[:MOST_PROBES]:
                if trial.excess_db < reject_from_db:
                    self.probe(trial, mhz)
        if trial.excess_db < reject_from_db:
            self.sweep(trial)
        if self.progress and self.budget == np.inf:
            self.progress(len(self.tried), self.combinations.count)
        elif self.progress:
            self.progress(int(min(self.work, self.budget)), int(self.budget))

    def probe(self, trial: Trial, mhz: float) -> None:
        points = self.points_to_probe[mhz]
        deviation_db, allowance_db = self.evaluator.probe(trial.choice, points)
        excess_db = np.abs(deviation_db) - allowance_db - self.allowed_db[points]
        trial.excess_db = max(trial.excess_db, float(excess_db.max()))
        trial.probed_mhz.add(mhz)
        self.surrogate.learn(trial.choice, points, deviation_db)
        self.work += PROBE_WORK

    def sweep(self, trial: Trial) -> None:
        deviation_db = self.evaluator.sweep(trial.choice)
        excess_db = np.abs(deviation_db) - self.allowed_db
        trial.excess_db, trial.swept = float(excess_db.max()), True
        self.swept.append(trial)
        if not trial.passes:
            mhz = float(self.frequency_mhz[excess_db.argmax()])
            self.points_to_probe[mhz] = np.flatnonzero(self.frequency_mhz == mhz)
        self.surrogate.learn(trial.choice, np.arange(len(deviation_db)), deviation_db)
        self.work += 1
