"""Which of the fitted faults the data establish. See section 5 of docs/theory-diagnosis.md."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from anechoic.diagnosis.faults import Fault, Faults, changed_room, claims
from anechoic.diagnosis.fitting import Fit, Fitter, Linearized
from anechoic.diagnosis.held_out import left_out_residuals
from anechoic.diagnosis.ordinary_errors import USUAL_CHI_SQUARED
from anechoic.diagnosis.points import rms
from anechoic.diagnosis.study import Study
from anechoic.lab.geometry import POSITION_TOLERANCE_M

DECISIVE = 6.0  # the difference in cost that tells two fits apart: odds of 20 to 1
# A fault must remove this many times what is left beyond the ordinary errors, and each of two
# faults twice as many.
DOMINANCE = {"geometry": 2.0, "lining": 2.0, "surface": 3.0}
# A second fault must also remove this share of what the first leaves. A small patch can take up a
# little of what a lining with another material law leaves.
SECOND_FAULT_SHARE = 1 / 3
MOST_RIVALS = 3


@dataclass(frozen=True, eq=False)
class Solved:
    """A solved fit, with its derivatives and the covariance of its values."""

    fit: Fit
    linear: Linearized | None = None


@dataclass(frozen=True, eq=False)
class Decision:
    """The ``best`` explanation that is established, and ``rivals`` that fit about as well.

    ``fits`` are all that were solved, and ``estimates`` the single faults that were ruled out
    without a solve. Both have the best first.
    """

    best: Solved
    rivals: tuple[Solved, ...]
    fits: tuple[Fit, ...]
    estimates: tuple[Fit, ...]
    solves: int


def decide(study: Study, fitters: list[Fitter]) -> Decision:
    """Take the best fit, and drop each fault that fails a test until the rest stand."""
    by_fit = {each.best: each for each in fitters if each.best and _is_possible(study, each.best)}
    fits = tuple(sorted([study.unchanged, *by_fit], key=lambda fit: fit.cost))

    def solved(fit: Fit) -> Solved:
        return Solved(fit, by_fit[fit].linearized() if fit.faults else None)

    def as_good(fit: Fit) -> list[Fit]:
        """The simpler fits that lack one of its faults, where that fault is not needed."""
        pairs = ((_without(fits, fit, fault), fault.kind) for fault in fit.faults)
        return [simpler for simpler, kind in pairs if not is_needed(study, fit, simpler, kind)]

    best = fits[0]
    while simpler := as_good(best):
        best = min(simpler, key=lambda fit: fit.cost)
    chosen = solved(best)
    if best.faults and not _predicts(study, chosen):
        chosen = solved(next(fit for fit in fits if not fit.faults))
    rivals: list[Fit] = []
    for fit in fits:
        blamed = claims(chosen.fit.faults)
        is_new = all(not claims(x.faults) <= claims(fit.faults) for x in (chosen.fit, *rivals))
        if blamed and is_new and claims(fit.faults) - blamed and fit.cost < best.cost + DECISIVE:
            rivals.append(fit)
    unsolved = (each.proposed for each in fitters if len(each.faults) == 1 and not each.best)
    estimates = tuple(sorted(unsolved, key=lambda fit: fit.cost))
    return Decision(
        chosen,
        tuple(map(solved, rivals[:MOST_RIVALS])),
        fits,
        estimates,
        sum(x.solves for x in fitters),
    )


def beyond_tolerance(study: Study, faults: Faults) -> Faults:
    """The faults that the description's own tolerances do not allow."""
    comparison = study.comparison
    room, variants = comparison.ensemble.room, comparison.ensemble.variants
    mhz, normal = np.unique(study.points.frequency_mhz), np.asarray(1.0)

    def is_beyond(fault: Fault) -> bool:
        if fault.kind == "geometry":
            allowed_m = max(2 * comparison.measured.position_m, POSITION_TOLERANCE_M)
            return max(map(abs, fault.values)) > allowed_m
        if fault.rectangle_m or not fault.adjustment:
            return True
        rooms = (changed_room(room, (fault,)), *variants)
        by_place = zip(*(each.all_linings for each in (room, *rooms)), strict=True)
        for own, *others in dict.fromkeys(by_place):
            described = own.reflection(mhz, normal).te
            fitted, *allowed = (np.abs(x.reflection(mhz, normal).te - described) for x in others)
            if fitted.max() > np.max(allowed, initial=0):
                return True
        return False

    return tuple(filter(is_beyond, faults))


def _without(fits: tuple[Fit, ...], fit: Fit, fault: Fault) -> Fit:
    """The best of ``fits`` that blames only what ``fit`` blames apart from this fault."""
    return next(x for x in fits if claims(x.faults) <= claims(fit.faults) - {fault.claim})


def is_needed(study: Study, fit: Fit, simpler: Fit, kind: str) -> bool:
    """Whether what ``fit`` adds to ``simpler`` is decisive, and removes far more than it leaves."""
    removed = simpler.misfit.chi_squared - fit.misfit.chi_squared
    unexplained = fit.misfit.chi_squared - USUAL_CHI_SQUARED * len(study.points)
    least = DOMINANCE[kind] * max(len(fit.faults), 1) * unexplained
    if simpler.faults:
        least = max(least, SECOND_FAULT_SHARE * simpler.misfit.chi_squared)
    return simpler.cost - fit.cost > DECISIVE and removed >= least


def _is_possible(study: Study, fit: Fit) -> bool:
    blames_a_sound_surface = any(_takes_back_the_lining(study, fit.faults, x) for x in fit.faults)
    return bool(np.isfinite(fit.cost)) and not blames_a_sound_surface


def _takes_back_the_lining(study: Study, faults: Faults, fault: Fault) -> bool:
    """Whether a surface's fault brings it back towards its description, from a faulty lining."""
    linings = tuple(each for each in faults if each.kind == "lining")
    if fault.surface is None or not linings:
        return False
    room, mhz = study.comparison.ensemble.room, np.unique(study.points.frequency_mhz)
    described, others, own = (
        changed_room(room, each).linings[fault.surface].reflection(mhz, np.asarray(1.0)).te
        for each in ((), linings, (*linings, fault.on_whole_surface()))
    )
    return bool(np.linalg.norm(own - described) < np.linalg.norm(others - described))


def _predicts(study: Study, solved: Solved) -> bool:
    """Whether the faults also improve the setups that are left out of their fit."""
    unchanged = Fit((), 0 * solved.fit.change_db, solved.fit.misfit)
    before = left_out_residuals(study, unchanged, None)
    after = left_out_residuals(study, solved.fit, solved.linear)
    if before is None or after is None:
        return False
    before_db, after_db = (left - shared for _, left, shared in (before, after))
    known = np.isfinite(before_db)
    scale = study.errors.own_db[known]
    return rms(after_db[known] / scale) < rms(before_db[known] / scale)
