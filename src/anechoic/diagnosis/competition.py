"""Let all forms of fault compete for a limited number of solves: alone, and then two at once."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from anechoic.diagnosis.faults import EDGES, Fault, claims
from anechoic.diagnosis.fitting import Fit, Fitter, Problem, penalty
from anechoic.diagnosis.screening import Screening

MOST_SOLVES = 36, 18, 8  # with one fault, with a second, and with another first one
SOLVES_OF_ONE_FIT = 12
SOLVES_TO_JUDGE = 2  # for each kind and surface, when nothing fits well
CLOSE = 10.0  # fits whose costs differ by less are both followed to the end
# The first-order model may overrate a cost by this share of what the best fit gains: before any
# solve has corrected it, and after.
DISTRUST = 0.4, 0.1
NEGLIGIBLE_GAIN = 2.0


def compete(problem: Problem, unchanged: Fit, tick: Callable[[], None]) -> list[Fitter]:
    """Every fit that was begun. ``tick`` is called after each solve."""
    singles = _Round(problem, unchanged, tick).run(MOST_SOLVES[0])
    first = singles.best
    if not first.faults or singles.fits_well:
        return singles.fitters
    pairs = _Round(problem, first, tick).run(MOST_SOLVES[1])
    if pairs.best is first:
        return singles.fitters + pairs.fitters
    # Each of the two must be needed with the values that it now has.
    alone = [Fitter(problem, (fault,), polished=True) for fault in pairs.best.faults]
    for fitter in alone:
        fitter.solve_next()
        tick()
    # The first was chosen without the second, and may only have imitated a part of it.
    assert alone[1].best
    again = _Round(problem, alone[1].best, tick, to_beat=pairs.best).run(MOST_SOLVES[2])
    return [*singles.fitters, *pairs.fitters, *alone, *again.fitters]


class _Round:
    """The fits of one more fault beside the ``known`` ones. The most promising is solved next."""

    def __init__(
        self, problem: Problem, known: Fit, tick: Callable[[], None], to_beat: Fit | None = None
    ) -> None:
        self.problem, self.known, self.tick, self.to_beat = problem, known, tick, to_beat or known
        self._screening = Screening(problem, known)
        self.fitters = [self._fitter(fault) for fault in self._screening.starts()]
        self._far_starts = list(self._screening.far_starts())
        self._tried_bare: set[int | None] = set()

    @property
    def best(self) -> Fit:
        solved = (each.best for each in self.fitters if each.best)
        return min([self.to_beat, *solved], key=lambda fit: fit.cost)

    @property
    def fits_well(self) -> bool:
        return self.problem.errors.is_usual(self.best.misfit)

    def run(self, most_solves: int) -> _Round:
        for _ in range(most_solves):
            if not (fitter := next(self._worth_solving(), None)):
                break
            fitter.solve_next()
            self.tick()
        return self

    def _worth_solving(self) -> Iterator[Fitter]:
        """In order of urgency. Only the first is taken, so a later step runs only if it is due."""
        best = self.best
        yield from sorted(filter(self._may_win, self.fitters), key=lambda x: x.proposed.cost)
        leader = next((each for each in self.fitters if each.best is best), None)
        if leader:
            # A bare patch is the simpler account, but the first order can miss its best place.
            fault = best.faults[-1]
            if fault.rectangle_m and fault.adjustment and fault.surface not in self._tried_bare:
                self._tried_bare.add(fault.surface)
                yield self._added(replace(fault, names=EDGES, values=fault.values[: len(EDGES)]))
        if self.fits_well or self.to_beat is not self.known:
            return
        # Nothing fits well. In a room that rings, the first order can be far from the truth.
        is_strong = leader and 3 * best.misfit.chi_squared < self.known.misfit.chi_squared
        if leader and is_strong and leader.solves < SOLVES_OF_ONE_FIT and leader.explore():
            yield leader
        if self._far_starts:
            yield self._added(self._far_starts.pop(0))
        if not self.known.faults:
            yield from sorted(self._least_tried(), key=lambda each: each.proposed.cost)

    def _fitter(self, fault: Fault, polished: bool = False) -> Fitter:
        return Fitter(self.problem, (*self.known.faults, fault), self.known, polished)

    def _added(self, fault: Fault) -> Fitter:
        self.fitters.append(self._fitter(fault, polished=True))
        return self.fitters[-1]

    def _may_win(self, fitter: Fitter) -> bool:
        """Whether a further solve may give the best fit, or one that is close to it."""
        best, expected = self.best, fitter.proposed.cost
        if fitter.solves >= SOLVES_OF_ONE_FIT or not fitter.expected_gain > NEGLIGIBLE_GAIN:
            return False
        doubt = DISTRUST[bool(fitter.solves)] * (self.known.cost - best.cost)
        # Another form of the best cause changes no blame, unless it is simpler and so says more.
        same = claims(fitter.faults) == claims(best.faults)
        if same and penalty(fitter.faults) >= penalty(best.faults):
            return expected < best.cost + doubt / 4 * (not fitter.solves)
        return expected < min(best.cost + CLOSE + doubt, self.known.cost)

    def _least_tried(self) -> Iterator[Fitter]:
        """The best form of each cause that promises a gain, and has had too few solves."""
        for claim in dict.fromkeys(each.faults[-1].claim for each in self.fitters):
            own = [each for each in self.fitters if each.faults[-1].claim == claim]
            best = min(own, key=lambda each: each.proposed.cost)
            if best.proposed.cost < self.known.cost and best.solves < SOLVES_TO_JUDGE:
                yield best
