"""Diagnose one campaign, from its sweeps to the result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from anechoic.analysis import modelling
from anechoic.analysis.requests import STANDARD_LOW_MHZ, SolveRequest, possible_models
from anechoic.diagnosis import absorber_types, assembly, wording
from anechoic.diagnosis.competition import compete
from anechoic.diagnosis.decision import Decision, decide
from anechoic.diagnosis.failing_points import Judged
from anechoic.diagnosis.findings import Findings, findings
from anechoic.diagnosis.fitted_chamber import Keys
from anechoic.diagnosis.results import Diagnosis
from anechoic.diagnosis.study import Comparison, Study, compare, prepare, with_less_noise
from anechoic.ingest.measured import Measured
from anechoic.lab.campaign_spec import WaveSpec
from anechoic.lab.chamber_file import chamber_from_keys
from anechoic.physics import models
from anechoic.physics.lining_description import Ensemble, resolve
from anechoic.physics.wave import Solution
from anechoic.physics.wave.solver import Progress, one_thread

USUAL_STEPS = 12  # a first guess at the total, for the progress
LEAST_POINTS = 6
SHORT_SEARCH = 10  # solves


@dataclass(frozen=True, eq=False)
class Request:
    """All that a diagnosis starts from.

    Attributes
    ----------
    chamber
        The keys of the chamber's file, in full form. None on an open site.
    ensemble, solution
        The described room and its wave solution, where they are at hand.
    """

    measured: Measured
    judged: Judged
    chamber: Keys | None
    limits: WaveSpec
    ensemble: Ensemble | None = None
    solution: Solution | None = None


@one_thread
def diagnose(request: Request, progress: Progress | None = None) -> Diagnosis:
    """``progress(done, total)`` is called after each solve. The total is revised on the way."""
    done = 0

    def tick() -> None:
        nonlocal done
        done += 1
        if progress:
            progress(done, max(USUAL_STEPS, done + 3))

    if (chamber := request.chamber) and chamber.get("absorber_type"):
        return _with_lining_of_type(request, chamber, tick)
    return _as_described(request, tick)[0]


def _as_described(
    request: Request, tick: Callable[[], None], lining_is_fitted: bool = False
) -> tuple[Diagnosis, Comparison]:
    comparison, judged = _compare(request), request.judged
    tick()
    if reason := wording.why_not_comparable(comparison, judged, LEAST_POINTS):
        return assembly.without_a_fit(comparison, request.chamber, reason), comparison
    study = prepare(comparison, judged.worst_mhz)
    tick()
    decision, found = _search(study, tick, lining_is_fitted)
    # A long search has tried what a second one would.
    is_short = decision.solves <= SHORT_SEARCH
    if is_short and (quieter := with_less_noise(study, decision.best.fit, found.after_db)):
        study = quieter
        decision, found = _search(study, tick, lining_is_fitted)
    return assembly.assemble(study, decision, found, judged, request.chamber), comparison


def _search(
    study: Study, tick: Callable[[], None], lining_is_fitted: bool
) -> tuple[Decision, Findings]:
    decision = decide(study, compete(study.problem, study.unchanged, tick) if study.problem else [])
    if lining_is_fitted:
        decision = absorber_types.with_lining_refitted(study, decision, tick)
    return decision, findings(study, decision)


def _with_lining_of_type(request: Request, chamber: Keys, tick: Callable[[], None]) -> Diagnosis:
    """Fit a lining first, and then diagnose the room with that lining as if it were described."""
    usual = absorber_types.with_usual_lining(chamber)
    comparison, judged = _compare(_with_chamber(request, usual)), request.judged
    if reason := wording.why_not_comparable(comparison, judged, LEAST_POINTS):
        return assembly.without_a_fit(comparison, chamber, reason)
    study = prepare(comparison, judged.worst_mhz)
    solved = absorber_types.fit_lining(study, tick)
    keys = absorber_types.fitted_chamber(usual, study, solved.fit.faults)
    diagnosis, fitted = _as_described(_with_chamber(request, keys), tick, lining_is_fitted=True)
    lining = absorber_types.FittedLining(chamber["absorber_type"], usual, study, solved)
    return absorber_types.against_ideal_site(diagnosis, fitted, lining, judged)


def _with_chamber(request: Request, keys: Keys) -> Request:
    room = chamber_from_keys(request.measured.chamber, keys).description
    measured = replace(request.measured, room=room)
    return replace(request, measured=measured, chamber=keys, ensemble=None, solution=None)


def _compare(request: Request) -> Comparison:
    measured, limits = request.measured, request.limits
    model, solution = models.best(possible_models(measured.room)), None
    if not models.MODELS[model].needs_lining:
        ensemble = Ensemble(measured.room.outline().ideal())
    else:
        highest_mhz = max(float(sweep.frequency_mhz[-1]) for sweep in measured.sweeps)
        ensemble = request.ensemble or resolve(measured.room, highest_mhz)
    lowest_mhz = min(float(sweep.frequency_mhz[0]) for sweep in measured.sweeps)
    if models.MODELS[model].solves_room and lowest_mhz <= limits.crossover_mhz:
        solve = SolveRequest(
            model, measured.room, STANDARD_LOW_MHZ, limits.crossover_mhz, limits.memory_gb
        )
        solution = request.solution or modelling.solve(solve, ensemble)
    return compare(measured, ensemble, solution, request.judged.worst_mhz)
