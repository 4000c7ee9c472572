"""Take a campaign and a file of options to the cheapest choice that passes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from anechoic.analysis.requests import possible_models
from anechoic.diagnosis.results import Diagnosis
from anechoic.errors import InputError, Problem, refuse
from anechoic.improvement import chance, placement, search
from anechoic.improvement.changes import Keys, changed_chamber
from anechoic.improvement.combinations import Choice, Combinations
from anechoic.improvement.deviations import Deviations
from anechoic.improvement.measured_points import measured_points
from anechoic.improvement.notes import cautions_from, cautions_on_coverage, notes_on
from anechoic.improvement.options import Options, read_options
from anechoic.improvement.planned_points import planned_points
from anechoic.improvement.points import Points
from anechoic.improvement.results import ChoiceResult, Improvement, PlacementResult
from anechoic.improvement.sites import Site, Sites
from anechoic.lab.campaign import Campaign
from anechoic.lab.folder import Lab
from anechoic.methods.nsa.measured import NsaMeasured
from anechoic.methods.running import measure
from anechoic.physics import models
from anechoic.physics.units import Floats
from anechoic.progress import progress_lines

ROWS_WITH_A_CHANCE = 3


def improve(
    campaign_path: Path,
    options_path: Path,
    frequency_mhz: Floats | None = None,
    *,
    diagnosis: Diagnosis | None = None,
    budget: float | None = None,
    move_volume: bool = True,
) -> Improvement:
    """See ``anechoic.improve``. All that can be checked is checked before a diagnosis is run."""
    if budget is not None and not budget >= 1:
        raise refuse("", "--budget", "The budget is a number of sweeps", "Give 1 or more")
    lab = Lab.around(campaign_path)
    campaign = lab.campaign(campaign_path, needs_factors=False)
    options = read_options(options_path)
    if not campaign.chamber.spec:
        what = "An open site has no chamber to change"
        raise InputError(campaign.problem(("chamber",), what, "Name a chamber"))
    keys = campaign.chamber.spec.model_dump(exclude_unset=True)
    cautions: list[str] = []
    if campaign.is_plan:
        if diagnosis:
            what = "A plan has no data, so no diagnosis belongs to it"
            raise InputError(campaign.problem(("setups",), what, "Leave the diagnosis out"))
        model = models.best(possible_models(campaign.chamber.description))
        points = planned_points(campaign, model, frequency_mhz)
    else:
        _, measured = measure(lab, campaign_path)
        assert isinstance(measured, NsaMeasured)
        points = measured_points(campaign, measured, frequency_mhz)
        if campaign.chamber.description.linings:
            _check_options(campaign, keys, options, points)
        diagnosis = diagnosis or _diagnose(lab.campaign(campaign_path), measured)
        if (diagnosis.campaign, diagnosis.chamber) != (campaign.name, campaign.chamber.name):
            what = f"The diagnosis is that of '{diagnosis.campaign}' in '{diagnosis.chamber}'"
            raise InputError(campaign.problem((), what, "Pass this campaign's, or none"))
        keys = diagnosis.room.keys if diagnosis.room else keys
        cautions += cautions_from(diagnosis, measured.has_reference_site)
        cautions += cautions_on_coverage(campaign, measured, points)
    notices = _check_options(campaign, keys, options, points)
    deviations = Deviations(Sites(campaign, keys, options, points))
    return _search(deviations, diagnosis, budget, move_volume, notices, cautions)


def _diagnose(campaign: Campaign, measured: NsaMeasured) -> Diagnosis:
    from anechoic.methods.nsa.diagnosing import diagnose_campaign

    return diagnose_campaign(campaign, measured, progress_lines("Diagnosis"))


def _check_options(
    campaign: Campaign, keys: Keys, options: Options, points: Points
) -> list[Problem]:
    """Raise ``InputError`` unless the chamber can be modelled, as it is and with each option alone.

    Returns the notices from reading the files.
    """
    name = campaign.chamber.name
    if not changed_chamber(name, keys, options, ()).description.linings:
        what = "The absorber is not described, so the effect of a change cannot be computed"
        remedy = "Add 'absorber'. Its layers and the maker's datasheet are enough"
        raise refuse(campaign.chamber.files[0], "", what, remedy)
    problems: list[Problem] = []
    notices: list[Problem] = [*campaign.notices, *options.document.notices]
    for choice in [(), *((index,) for index in range(len(options.entries)))]:
        try:
            changed = replace(campaign, chamber=changed_chamber(name, keys, options, choice))
            for sweep in points.sweeps:
                notices += changed.check_coverage(sweep.segment, sweep.frequency_mhz)
        except InputError as error:
            problems += error.problems
        else:  # that an option's patch covers an earlier one needs no notice
            notices += (x for x in changed.chamber.notices if x.file != str(options.document.path))
    if problems:
        raise InputError(*problems)
    return notices


def _search(
    deviations: Deviations,
    diagnosis: Diagnosis | None,
    budget: float | None,
    move_volume: bool,
    notices: list[Problem],
    cautions: list[str],
) -> Improvement:
    sites, points = deviations.sites, deviations.points
    campaign, options = sites.campaign, sites.options
    combinations = Combinations(
        [option.cost for option in options.entries], [option.group for option in options.entries]
    )
    outcome = search.search(
        combinations,
        deviations,
        points.frequency_mhz,
        allowed_db=points.limit_db - points.spread_db - options.margin_db,
        budget=budget or search.usual_budget(combinations),
        progress=progress_lines("Trying choices"),
    )
    best = outcome.swept[0]
    chances: dict[Choice, float] = {}
    if diagnosis:
        first = [x.choice for x in outcome.swept[:ROWS_WITH_A_CHANCE] if x.passes or x is best]
        chances = chance.chances(deviations, diagnosis, first, progress_lines("Chance of passing"))
    move_volume &= bool(best.choice) or not best.passes
    return Improvement(
        campaign=campaign.name,
        chamber=campaign.chamber.name,
        model=deviations.modeller.sweep(deviations.start).model,
        simulated=points.measured and campaign.spec.simulated,
        measured=points.measured,
        room_is_fitted=bool(diagnosis and diagnosis.room_is_fitted),
        required_margin_db=options.margin_db,
        choices=tuple(_rows(deviations, combinations, outcome, chances)),
        rejected=tuple(
            (combinations.cost(trial.choice), options.margin_db - trial.excess_db)
            for trial in outcome.rejected_by_probes
        ),
        proven=outcome.proven,
        combinations=combinations.count,
        tried=outcome.tried,
        sweeps=round(outcome.work, 1),
        placement_searched=move_volume,
        placement=_placement(deviations) if move_volume else None,
        cautions=tuple(cautions),
        notes=tuple(
            dict.fromkeys([*notes_on(deviations, diagnosis, best.choice), *map(str, notices)])
        ),
        setups=tuple(points.sweeps[index].setup for index in points.sweep_index),
        frequency_mhz=points.frequency_mhz,
        limit_db=points.limit_db,
    )


def _rows(
    deviations: Deviations,
    combinations: Combinations,
    outcome: search.Outcome,
    chances: dict[Choice, float],
) -> Iterator[ChoiceResult]:
    for choice in (trial.choice for trial in outcome.swept):
        spec = deviations.sites.chamber(choice).spec
        assert spec
        yield ChoiceResult(
            options=deviations.sites.options.names(choice),
            cost=combinations.cost(choice),
            chance=chances.get(choice),
            chamber=spec.model_dump(exclude_unset=True),
            **_figures(deviations, deviations.site(choice)),
        )


def _placement(deviations: Deviations) -> PlacementResult | None:
    campaign, spec = deviations.sites.campaign, deviations.sites.chamber(()).spec
    volume = spec.test_volume if spec else None
    found = placement.best_place(deviations, volume, progress_lines("Moving the test volume"))
    if not found:
        return None
    place, site = found
    keys = {
        "center_m": [place.center_m.real + 0.0, place.center_m.imag + 0.0],
        "bearing_deg": place.bearing_deg,
    }
    if not volume:
        radius_m = max(abs(complex(*link.tx_m[:2]) - place.center_m) for link in site.links)
        keys["diameter_m"] = max(round(2 * radius_m, 2), 0.1)
    return PlacementResult(
        change={"test_volume": keys},
        setups_follow=not any(setup.tx_m for setup in campaign.spec.setups),
        **_figures(deviations, site),
    )


def _figures(deviations: Deviations, site: Site) -> dict[str, Any]:
    """The attributes of a ``Result``."""
    points, middle_db = deviations.points, deviations.in_site(site)
    deviation_db = middle_db + np.copysign(points.spread_db, middle_db)
    worst, margin_db = np.abs(deviation_db).argmax(), float(points.margin_db(middle_db).min())
    doubtful_mhz = np.sort(points.frequency_mhz[deviations.not_valid(site)]).tolist()
    return {
        "worst_deviation_db": round(abs(float(deviation_db[worst])), 2),
        "worst_setup": points.sweeps[points.sweep_index[worst]].setup,
        "worst_frequency_mhz": float(points.frequency_mhz[worst]),
        "margin_db": round(margin_db, 2) + 0.0,
        "passes": deviations.sites.options.margin_db - margin_db < search.ROUNDING_DB,
        "points_not_valid": len(doubtful_mhz),
        "not_valid_mhz": (doubtful_mhz[0], doubtful_mhz[-1]) if doubtful_mhz else None,
        "deviation_db": deviation_db,
    }
