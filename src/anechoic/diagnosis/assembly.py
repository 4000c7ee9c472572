"""Put the result of a diagnosis together."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from anechoic.diagnosis import room_causes, wording
from anechoic.diagnosis.decision import Decision
from anechoic.diagnosis.failing_points import Judged, why_described_room_fails
from anechoic.diagnosis.faults import claims
from anechoic.diagnosis.findings import Findings
from anechoic.diagnosis.fitted_chamber import Keys, changes_the_room, draws, fitted_keys
from anechoic.diagnosis.fitting import Fit
from anechoic.diagnosis.measurement_causes import allowed_shared_db
from anechoic.diagnosis.points import rms
from anechoic.diagnosis.results import (
    Candidate,
    Cause,
    Diagnosis,
    FittedRoom,
    SharedResidual,
    SweepResidual,
)
from anechoic.diagnosis.screening import Screening
from anechoic.diagnosis.study import Comparison, Study
from anechoic.physics.units import Floats
from anechoic.text import counted, listed

QUIET_ROOM_DB = 0.4  # walls that are not modelled show if they leave more than this, r.m.s.


def assemble(
    study: Study, decision: Decision, found: Findings, judged: Judged, chamber: Keys | None
) -> Diagnosis:
    """``chamber`` has the keys of the described chamber, and is None on an open site."""
    comparison, causes = study.comparison, found.causes
    unexplained = found.remainder.unexplained.any() or (judged.fails and not causes)
    if comparison.walls_unknown and (unexplained or rms(found.remainder.own_db) > QUIET_ROOM_DB):
        walls = wording.unknown_walls(comparison, found.after_db)
        named = tuple(cause for cause in causes if cause.kind != "unknown")
        causes = (*named, walls)
    described = why_described_room_fails(comparison, judged, accounts_for_data=not causes)
    causes = causes or (wording.no_cause(comparison),)
    empty, only_noise = _empty(comparison, chamber), study.errors.is_usual(decision.best.fit.misfit)
    diagnosis = replace(
        with_residuals(empty, comparison, comparison.residual_db, found.after_db),
        answer=wording.answer(causes, judged, described, only_noise),
        causes=causes,
        candidates=tuple(sorted(_candidates(study, decision), key=lambda each: -each.score)),
        held_out=found.held_out,
        described_failure=described,
        notes=tuple(wording.notes(comparison, judged, found.after_db)),
    )
    if study.problem:
        evidence = Screening(study.problem, study.unchanged).evidence()
        diagnosis = replace(diagnosis, evidence=tuple(evidence))
    if not chamber or not changes_the_room(found.faults):
        return diagnosis
    room, campaign = comparison.ensemble.room, comparison.measured.campaign
    others = (faults for each in (decision.best, *decision.rivals) for faults in draws(each, room))
    best, *other_rooms = (
        FittedRoom(fitted_keys(chamber, room, faults, campaign))
        for faults in (found.faults, *others)
    )
    return replace(diagnosis, room=best, other_rooms=tuple(other_rooms), room_is_fitted=True)


def without_a_fit(comparison: Comparison, chamber: Keys | None, cause: Cause) -> Diagnosis:
    """The result where the model cannot be compared with the data, for this reason."""
    residual_db = comparison.residual_db
    diagnosis = with_residuals(_empty(comparison, chamber), comparison, residual_db, residual_db)
    return replace(diagnosis, answer=(cause.summary, cause.confirm), causes=(cause,))


def with_residuals(
    diagnosis: Diagnosis, comparison: Comparison, before_db: Floats, after_db: Floats
) -> Diagnosis:
    """The diagnosis with these residuals at the comparison's points."""
    shared_db = comparison.points.column_means(before_db)
    return replace(
        diagnosis,
        before_db=rms(before_db),
        after_db=rms(after_db),
        shared_db=rms(shared_db),
        by_position_db=rms(before_db - shared_db),
        residuals=tuple(_by_sweep(comparison, before_db, after_db)),
        shared=tuple(_shared(comparison, shared_db)),
    )


def _empty(comparison: Comparison, chamber: Keys | None) -> Diagnosis:
    measured = comparison.measured
    return Diagnosis(
        campaign=measured.campaign,
        chamber=measured.chamber,
        simulated=measured.simulated,
        model=comparison.model,
        room=FittedRoom(chamber) if chamber else None,
    )


def _by_sweep(
    comparison: Comparison, before_db: Floats, after_db: Floats
) -> Iterator[SweepResidual]:
    points, invalid = comparison.points, comparison.invalid
    for n, sweep in enumerate(points.sweeps):
        own, gaps_mhz = points.sweep == n, invalid.frequency_mhz[invalid.sweep == n]
        mhz = np.append(points.frequency_mhz[own], gaps_mhz)
        order = np.argsort(mhz)
        values = (np.append(x[own], np.nan * gaps_mhz)[order] for x in (before_db, after_db))
        if len(mhz):
            yield SweepResidual(sweep.setup, sweep.link.polarization, mhz[order], *values)


def _shared(comparison: Comparison, shared_db: Floats) -> Iterator[SharedResidual]:
    points = comparison.points
    allowed_db = allowed_shared_db(points, comparison.measured.instrument_db)
    first = np.unique(points.column, return_index=True)[1]
    for pair in np.unique(points.pair):
        own = first[points.pair[first] == pair]
        antennas = points.sweeps[points.sweep[own[0]]].antennas
        yield SharedResidual(antennas, points.frequency_mhz[own], shared_db[own], allowed_db[own])


def _candidates(study: Study, decision: Decision) -> Iterator[Candidate]:
    """The best fit of each single cause, and of each pair that was solved."""
    points, errors, residual_db = study.points, study.errors, study.residual_db

    def left_db(fit: Fit) -> float:
        rest_db, offsets = residual_db - fit.change_db, fit.misfit.offsets
        sizes_db = errors.offsets_db(rest_db, offsets)[0]
        return rms(rest_db - (points.sweep[:, None] == np.array(offsets)) @ sizes_db)

    white = errors.whitening() @ residual_db
    described = errors.cost(float(white @ white))
    yield Candidate("the room as described", 0.0, rms(residual_db))

    # What all setups share is free in every fit. Its score is positive beyond its uncertainty.
    shared_db = points.column_means(residual_db)
    allowed_db = allowed_shared_db(points, study.comparison.measured.instrument_db)
    score = 4 * float(np.max(np.abs(shared_db) / allowed_db) ** 2 - 1)
    yield Candidate("an error that all setups share", score, rms(residual_db - shared_db))

    unchanged = study.unchanged
    if offsets := unchanged.misfit.offsets:
        title = f"an offset on {counted(len(offsets), 'trace')}"
        yield Candidate(title, described - unchanged.cost, left_db(unchanged))

    # A fault is weighed against the best that offsets can do without it.
    seen = [claims(())]
    for fit in (*decision.fits, *decision.estimates):
        if claims(fit.faults) not in seen:
            seen.append(claims(fit.faults))
            title = listed(map(room_causes.title, fit.faults))
            title += ", beside the offsets" * bool(fit.misfit.offsets)
            yield Candidate(title, unchanged.cost - fit.cost, left_db(fit), fit in decision.fits)
