"""From a decision to the causes, with the residual that they leave in the full model."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from anechoic.diagnosis import measurement_causes, room_causes
from anechoic.diagnosis.decision import Decision, Solved, beyond_tolerance
from anechoic.diagnosis.faults import Fault, Faults, claims
from anechoic.diagnosis.full_model import modelled
from anechoic.diagnosis.held_out import left_out_residuals
from anechoic.diagnosis.measurement_causes import Remainder
from anechoic.diagnosis.points import rms
from anechoic.diagnosis.results import Cause, HeldOut
from anechoic.diagnosis.study import Study
from anechoic.diagnosis.swapped_positions import best_swap
from anechoic.physics.units import Floats

MOST_OF_IT = 0.5  # causes that remove less of the residual come after an unknown one


@dataclass(frozen=True, eq=False)
class Findings:
    """The ``causes``, best first, and none if the described room accounts for the data.

    ``faults`` are those of the best fit, if any is named. ``after_db`` is what all the causes leave
    at the comparison's points.
    """

    causes: tuple[Cause, ...]
    faults: Faults
    remainder: Remainder
    after_db: Floats
    held_out: HeldOut | None


def findings(study: Study, decision: Decision) -> Findings:
    comparison, fit = study.comparison, decision.best.fit
    points, before_db = comparison.points, comparison.residual_db
    swap = best_swap(study, fit)
    named = () if swap else beyond_tolerance(study, fit.faults)
    # Beside a fault that is named, one within the tolerances is still a part of the fitted room.
    faults = fit.faults if named else ()
    left = measurement_causes.remainder(study, swap.fit if swap else fit)
    after_db = before_db - swap.change_db if swap else before_db
    if faults:
        room, solution = comparison.ensemble.room, comparison.solution
        after_db = points.nsa_db - modelled(room, solution, points, faults).nsa_db

    def removed(effect_db: Floats) -> float:
        """The share of the first mean square by which the last would grow without this effect.

        What all setups share is free in the fit, so it does not count against a cause.
        """
        shared_db, shared_effect_db = points.column_means(after_db), points.column_means(effect_db)
        parts = (shared_db, shared_effect_db), (after_db - shared_db, effect_db - shared_effect_db)
        growth = sum(max(rms(rest + effect) ** 2 - rms(rest) ** 2, 0) for rest, effect in parts)
        return min(growth / total, 1.0)

    total, effects = max(rms(before_db) ** 2, 1e-12), []
    of_room_db = before_db - after_db
    if left.offsets:
        offset_db = measurement_causes.offset_db(points, left.offsets)
        effects.append((measurement_causes.trace_offset(study.points, left), offset_db))
        after_db = after_db - offset_db
    for pair in left.blamed_pairs:
        shared_db = points.column_means(after_db) * (points.pair == pair)
        effects.append((measurement_causes.antenna_factors(study.points, left, pair), shared_db))
        after_db = after_db - shared_db
    causes = [replace(cause, residual_removed=removed(effect_db)) for cause, effect_db in effects]
    if swap:
        causes.append(replace(swap.cause, residual_removed=removed(of_room_db)))
    if named:
        causes += _of_room(study, decision, named, removed(of_room_db))
    causes.sort(key=lambda cause: -cause.residual_removed)  # a rival stays after its cause
    if left.unexplained.any():
        place = len(causes) if rms(after_db) ** 2 < MOST_OF_IT * total else 0
        causes.insert(place, measurement_causes.unknown(study.points, left, place > 0))
    held_out = None
    if faults or left.blamed_pairs:
        best = Solved(swap.fit) if swap else decision.best
        held_out = judged_on_others(study, best, left.blamed_pairs)
    return Findings(tuple(causes), faults, left, after_db, held_out)


def _of_room(study: Study, decision: Decision, faults: Faults, removed: float) -> Iterator[Cause]:
    """The named faults, which share what they have ``removed``, and each one's rivals."""
    best = decision.best

    def effect_db(solved: Solved, fault: Fault) -> Floats:
        assert study.problem
        if len(solved.fit.faults) == 1:
            return solved.fit.change_db
        others = tuple(each for each in solved.fit.faults if each is not fault)
        change_db = study.problem.first_order.change_db
        return change_db(solved.fit.faults) - change_db(others)

    powers = np.array([rms(effect_db(best, fault)) ** 2 for fault in faults])
    listed = claims(best.fit.faults)
    for fault, share in zip(faults, (powers / powers.sum()).tolist(), strict=True):
        alike = [room_causes.cause_of(study, best, fault, effect_db(best, fault))]
        for rival in decision.rivals:
            for other in rival.fit.faults if fault.claim not in claims(rival.fit.faults) else ():
                if other.claim not in listed:
                    listed.add(other.claim)
                    alike.append(room_causes.cause_of(study, rival, other, effect_db(rival, other)))
        for cause in alike:
            titles = tuple(other.title for other in alike if other is not cause)
            yield replace(cause, residual_removed=removed * share, cannot_tell_from=titles)


def judged_on_others(study: Study, best: Solved, blamed_pairs: tuple[int, ...]) -> HeldOut | None:
    """The residual of the setups left out of the fit. The blamed pairs' factors are fitted too."""
    if not (found := left_out_residuals(study, best.fit, best.linear)):
        return None
    groups, after_db, shared_db = found
    known, blamed = np.isfinite(after_db), np.isin(study.points.pair, blamed_pairs)
    parts_db = study.residual_db, after_db - shared_db * blamed, after_db - shared_db
    return HeldOut(groups, *(rms(each[known]) for each in parts_db))
