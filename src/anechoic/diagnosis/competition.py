"""Let all forms of fault compete for a limited number of solves: alone, and then two at once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from anechoic.diagnosis.faults import Fault, claims
from anechoic.diagnosis.fitting import Fit, Fitter, FittingProblem, penalty
from anechoic.diagnosis.screening import Screening
from anechoic.diagnosis.variations import halves, on_opposite_wall, simpler_forms

MOST_SOLVES = 24, 10, 5  # with one fault, with a second, and with another first one
SOLVES_OF_ONE_FIT, MOST_FAILURES = 12, 2
SOLVES_TO_SETTLE = 3  # after these, simpler forms of the best fit are tried
SOLVES_TO_JUDGE = 2  # for each kind and surface, when nothing fits well
CLOSE = 10.0  # fits whose costs differ by less are both followed to the end
# The first-order model may overrate a cost by this share of what the best fit gains: before any
# solve has corrected it, and after.
DISTRUST = 0.4, 0.1
NEGLIGIBLE_GAIN = 3.0
NEARLY_ALL = 0.8  # once a fault removes this share, other starts are not tried in its place
SETUPS_FOR_TWO_FAULTS = 8  # two faults could be made to fit fewer in too many ways
MUCH = 0.15  # a fault that removes this share of chi squared is followed up, whatever its cost


def compete(problem: FittingProblem, unchanged: Fit, tick: Callable[[], None]) -> list[Fitter]:
    """Every fit that was begun. ``tick`` is called after each solve."""
    fitters = _one_and_two_faults(problem, unchanged, tick)
    # No wall is blamed unless the opposite one was tried, which some setups cannot tell from it.
    for fit in sorted((each.best for each in fitters if each.best), key=lambda fit: fit.cost)[:2]:
        if fit.cost < unchanged.cost and (image := on_opposite_wall(problem, fit, unchanged)):
            fitters.append(opposite := Fitter(problem, image, polished=True))
            while opposite.solves < SOLVES_TO_SETTLE and opposite.expected_gain > NEGLIGIBLE_GAIN:
                opposite.solve_next()
                tick()
    return fitters


def _one_and_two_faults(
    problem: FittingProblem, unchanged: Fit, tick: Callable[[], None]
) -> list[Fitter]:
    singles = _Round(problem, unchanged, tick).run(MOST_SOLVES[0])
    # Beside another large fault, a true one may remove too little to pay for itself.
    first = singles.best if singles.best.faults else singles.least_misfit
    has_few_setups = len(problem.model.points.setup_names) < SETUPS_FOR_TWO_FAULTS
    if singles.fits_well or has_few_setups or not _removes_much(first, unchanged):
        return singles.fitters
    pairs = _Round(problem, first, tick).run(MOST_SOLVES[1])
    if pairs.best is first or pairs.best.cost > unchanged.cost:
        return singles.fitters + pairs.fitters
    # Each of the two must be needed with the values that it now has.
    alone = [Fitter(problem, (fault,), polished=True) for fault in pairs.best.faults]
    for fitter in alone:
        fitter.solve_next()
        tick()
    if pairs.fits_well:
        return [*singles.fitters, *pairs.fitters, *alone]
    # The first was chosen without the second, and may only have imitated a part of it.
    assert alone[1].best
    again = _Round(problem, alone[1].best, tick, to_beat=pairs.best).run(MOST_SOLVES[2])
    return [*singles.fitters, *pairs.fitters, *alone, *again.fitters]


def _removes_much(fit: Fit, known: Fit) -> bool:
    return fit.misfit.chi_squared < (1 - MUCH) * known.misfit.chi_squared


class _Round:
    """The fits of one more fault beside the ``known`` ones. The most promising is solved next."""

    def __init__(
        self,
        problem: FittingProblem,
        known: Fit,
        tick: Callable[[], None],
        to_beat: Fit | None = None,
    ) -> None:
        self.problem, self.known, self.tick, self.to_beat = problem, known, tick, to_beat or known
        self._screening = Screening(problem, known)
        self.fitters = [self._fitter(fault) for fault in self._screening.starts()]
        self._far_starts = self._screening.far_starts()
        self._tried: set[tuple[str, int | None]] = set()

    @property
    def best(self) -> Fit:
        solved = (each.best for each in self.fitters if each.best)
        return min([self.to_beat, *solved], key=lambda fit: fit.cost)

    @property
    def least_misfit(self) -> Fit:
        solved = (each.best for each in self.fitters if each.best)
        return min([self.known, *solved], key=lambda fit: fit.misfit.chi_squared)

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
        best, room = self.best, self.problem.model.room
        leader = next((each for each in self.fitters if each.best is best), None)
        simpler = self._untried(simpler_forms(best.faults[-1], room) if leader else ())
        if leader and leader.solves >= SOLVES_TO_SETTLE:
            yield from simpler
        yield from sorted(filter(self._may_win, self.fitters), key=lambda x: x.proposed.cost)
        yield from simpler
        if self.fits_well or self.to_beat is not self.known:
            return
        # Nothing fits well. In a room that rings, the first order can be far from the truth.
        if leader and 3 * best.misfit.chi_squared < self.known.misfit.chi_squared:
            yield from self._untried(halves(best.faults[-1]))
            if leader.solves < SOLVES_OF_ONE_FIT and leader.explore():
                yield leader
        gaining = sorted(self._gaining(), key=lambda each: each.proposed.misfit.chi_squared)
        least = self.least_misfit
        yield from (each for each in gaining if _removes_much(each.proposed, least))
        if best.misfit.chi_squared < (1 - NEARLY_ALL) * self.known.misfit.chi_squared:
            return
        if not self.known.faults or self.problem.errors.is_patterned(best.misfit):
            yield from map(self._added, self._far_starts)
        if not self.known.faults:
            yield from (each for each in gaining if each.solves < SOLVES_TO_JUDGE)

    def _untried(self, variations: Iterable[tuple[str, Fault]]) -> Iterator[Fitter]:
        """New fits of these named variations. Each is tried once on a surface."""
        for name, fault in variations:
            if (name, fault.surface) not in self._tried:
                self._tried.add((name, fault.surface))
                yield self._added(fault)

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
        if fitter.failures >= MOST_FAILURES:
            return False
        doubt = DISTRUST[bool(fitter.solves)] * (self.known.cost - best.cost)
        # Another form of the best cause changes no blame, unless it is simpler and so says more.
        same = claims(fitter.faults) == claims(best.faults)
        if same and penalty(fitter.faults) >= penalty(best.faults):
            return expected < best.cost + doubt / 4 * (fitter.solves < SOLVES_TO_JUDGE)
        return expected < min(best.cost + CLOSE + doubt, self.known.cost)

    def _gaining(self) -> Iterator[Fitter]:
        """The best form of each cause, if a further solve of it should remove much."""
        for claim in dict.fromkeys(each.faults[-1].claim for each in self.fitters):
            own = [each for each in self.fitters if each.faults[-1].claim == claim]
            best = min(own, key=lambda each: each.proposed.misfit.chi_squared)
            so_far = best.best or self.known
            if best.solves < SOLVES_OF_ONE_FIT and _removes_much(best.proposed, so_far):
                yield best
