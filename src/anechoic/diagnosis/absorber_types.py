"""Fit a lining to the data, for a chamber that names only the type of its absorber."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from anechoic.diagnosis import room_causes, wording
from anechoic.diagnosis.assembly import with_residuals
from anechoic.diagnosis.decision import Decision, Solved
from anechoic.diagnosis.failing_points import Judged
from anechoic.diagnosis.faults import Fault, Faults, claims
from anechoic.diagnosis.findings import judged_on_others
from anechoic.diagnosis.fitted_chamber import Keys, draws, fitted_keys
from anechoic.diagnosis.fitting import Fitter
from anechoic.diagnosis.full_model import modelled
from anechoic.diagnosis.points import rms
from anechoic.diagnosis.results import Diagnosis, FittedRoom
from anechoic.diagnosis.study import Comparison, Study
from anechoic.physics.adjustment import adjustable

# Round figures of the usual kind of each absorber. They are where a fit starts, and no more.
TILE_M = 0.0063
FERRITE = {"infinity": 1, "delta": 1000, "relaxation_mhz": 7}
FOAM = {
    "pyramid": {"infinity": 2, "delta": 8, "relaxation_mhz": 60, "conductivity_s_per_m": 0.015},
    "hybrid": {"infinity": 1.3, "delta": 1, "relaxation_mhz": 150, "conductivity_s_per_m": 0.001},
}
TAPER_SHARE = 0.85  # of a pyramid's depth; the rest is its base
FOAM_FACTORS = (0.1, 0.3, 1.0, 3.0, 10.0, 30.0)  # each is solved, and the best is fitted
MOST_SOLVES = 14


class FittedLining(NamedTuple):
    """The fit of a ``kind`` of absorber, in the ``study`` of a chamber with the ``usual`` keys."""

    kind: str
    usual: Keys
    study: Study
    solved: Solved


def with_usual_lining(chamber: Mapping[str, Any]) -> Keys:
    """A chamber's keys, with a usual ``absorber`` of its ``absorber_type`` in place of that."""
    keys = dict(chamber)
    kind, depth_m = keys.pop("absorber_type"), keys.pop("absorber_depth_m", None) or TILE_M
    tile = {"type": "slab", "thickness_m": TILE_M, "permittivity": 12}
    layers: list[Keys] = [tile | {"permeability": {"debye": FERRITE}}] * (kind != "pyramid")
    foam_m = depth_m - TILE_M * len(layers)
    if kind != "ferrite" and foam_m > 0:
        taper_m = round(TAPER_SHARE * foam_m, 4)
        shape = {"taper_m": taper_m, "base_m": round(foam_m - taper_m, 4), "period_m": 0}
        layers.insert(0, {"type": "pyramid", **shape, "permittivity": {"debye": FOAM[kind]}})
    # With a tolerance, the fit would leave a part of the lining's change to the ordinary errors.
    return keys | {"absorber": {"layers": layers}, "material_tolerance": 0}


def fitted_chamber(usual: Keys, study: Study, faults: Faults) -> Keys:
    """The ``usual`` keys with a fitted lining, which has the default tolerance again."""
    room, campaign = study.comparison.ensemble.room, study.comparison.measured.campaign
    keys = fitted_keys(usual, room, faults, campaign)
    return {key: value for key, value in keys.items() if key != "material_tolerance"}


def fit_lining(study: Study, tick: Callable[[], None]) -> Solved:
    """The adjustment of the usual lining that fits best. ``tick`` is called after each solve."""
    problem = study.problem
    assert problem
    names = adjustable(problem.model.room.linings[0])
    fitters = []
    for factor in FOAM_FACTORS if "foam_factor" in names else (1.0,):
        values = tuple(float(np.log(factor)) * (name == "foam_factor") for name in names)
        fitters.append(Fitter(problem, (Fault("lining", names, values),), polished=True))
        fitters[-1].solve_next()
        tick()
    fitter = min(fitters, key=lambda each: each.best.cost if each.best else np.inf)
    while fitter.solves < MOST_SOLVES and fitter.expected_gain > 1:
        fitter.solve_next()
        tick()
    assert fitter.best
    return Solved(fitter.best, fitter.linearized())


def with_lining_refitted(study: Study, decision: Decision, tick: Callable[[], None]) -> Decision:
    """Fit the lining again beside any fault, since the first fit has taken up a part of that."""
    known, problem = decision.best.fit, study.problem
    if not problem or not known.faults or ("lining", None) in claims(known.faults):
        return decision
    names = adjustable(problem.model.room.linings[0])
    fitter = Fitter(problem, (*known.faults, Fault("lining", names, (0.0,) * len(names))), known)
    while fitter.solves < MOST_SOLVES // 2 and fitter.expected_gain > 1:
        fitter.solve_next()
        tick()
    assert fitter.best
    if fitter.best.misfit.cost >= known.misfit.cost:
        return decision
    return replace(decision, best=Solved(fitter.best, fitter.linearized()))


def against_ideal_site(
    diagnosis: Diagnosis, comparison: Comparison, lining: FittedLining, judged: Judged
) -> Diagnosis:
    """Restate the diagnosis of the room with the fitted ``lining``, which nobody has described.

    ``comparison`` is that room's. The residual before becomes that of the ideal site.
    """
    points, study, solved = comparison.points, lining.study, lining.solved
    before_db = points.nsa_db - modelled(comparison.ensemble.room.ideal(), None, points).nsa_db
    after_db = np.concatenate([x.after_db[np.isfinite(x.after_db)] for x in diagnosis.residuals])
    total = max(rms(before_db) ** 2, 1e-12)
    removed = max(1 - rms(comparison.residual_db) ** 2 / total, 0.0)
    others = [
        replace(
            x,
            summary=x.summary.replace("dB is described", "dB fits the other surfaces"),
            residual_removed=x.residual_removed * diagnosis.before_db**2 / total,
        )
        for x in diagnosis.causes
        if x.kind != "none"
    ]
    own = room_causes.cause_of(study, solved, solved.fit.faults[0], solved.fit.change_db)
    if again := next((x for x in others if x.kind == "lining"), None):
        others.remove(again)
        own, removed = again, removed + again.residual_removed
    removed = min(removed, max(1 - sum(x.residual_removed for x in others), 0.0))
    causes = (*others, wording.lining_of_type(lining.kind, own.sizes, removed))

    held_out = diagnosis.held_out or judged_on_others(study, solved, ())
    room = study.comparison.ensemble.room
    other_rooms = diagnosis.other_rooms or tuple(
        FittedRoom(fitted_chamber(lining.usual, study, x)) for x in draws(solved, room)
    )
    failure = diagnosis.described_failure
    why = [failure.summary.replace("as described", "with this lining")] if failure else []
    note = (
        f"The lining is fitted from its type alone, starting from a usual {lining.kind} absorber. "
        "Its materials are not the maker's, and hold only at the frequencies that were measured."
    )
    return replace(
        with_residuals(diagnosis, comparison, before_db, after_db),
        answer=wording.answer(causes, judged),
        causes=causes,
        candidates=tuple(
            replace(x, title=x.title.replace("the room as described", "the fitted lining alone"))
            for x in diagnosis.candidates
        ),
        described_failure=None,
        held_out=held_out and replace(held_out, before_db=rms(before_db)),
        other_rooms=other_rooms,
        room_is_fitted=True,
        notes=(*why, note, *diagnosis.notes),
    )
