"""What a lab should know beside the table: doubts about the diagnosis, and about the options."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from anechoic.diagnosis.results import Diagnosis
from anechoic.improvement.combinations import Choice
from anechoic.improvement.deviations import Deviations
from anechoic.improvement.measured_points import WIDEST_BIN
from anechoic.improvement.modelling import best_model
from anechoic.improvement.options import title_of
from anechoic.improvement.points import Points
from anechoic.lab.campaign import Campaign
from anechoic.methods.nsa.measured import NsaMeasured
from anechoic.methods.running import assess
from anechoic.prediction import LARGE_GAP, LARGEST_GAP_DB
from anechoic.text import counted, listed, over_mhz_range

OF_THE_MEASUREMENT = ("antenna-factors", "trace-offset", "geometry")
OF_THE_ROOM = ("lining", "surface")
IMPOSSIBLE_NAMED = 3


def cautions_from(diagnosis: Diagnosis, by_reference_site: bool) -> Iterator[str]:
    """The findings of a diagnosis that no change to the room would mend, or that leave it open."""
    in_the_room = [cause for cause in diagnosis.causes if cause.kind in OF_THE_ROOM]
    if tied := next((cause for cause in in_the_room if cause.cannot_tell_from), None):
        yield (
            f"Before you buy anything, find out whether the cause is {tied.title}, as the figures "
            f"here assume. The data cannot tell it from {listed(tied.cannot_tell_from)}. "
            f"{tied.confirm}"
        )
    for cause in diagnosis.causes:
        if cause.kind == "unknown":
            yield (
                "Before you buy anything, find out why the data disagree with the model. The "
                "diagnosis cannot tell, so a change may not do what the model says. "
                f"{cause.confirm}"
            )
        elif cause.kind == "antenna-factors" and by_reference_site:
            continue  # they cancel in the deviation
        elif cause.kind in OF_THE_MEASUREMENT:
            yield (
                "Before you buy anything, settle a fault of the measurement, which is part of "
                f"every deviation here. {cause.summary} {cause.confirm}"
            )


def cautions_on_coverage(
    campaign: Campaign, measured: NsaMeasured, points: Points
) -> Iterator[str]:
    """Where a pass at these points would not be a pass of the validation."""
    judgement = assess(campaign, measured)[1]
    if not judgement.complete:
        yield (
            "This campaign lacks setups or frequencies that the rules require, and the room may "
            "fail there. All that follows holds only for the points that were measured."
        )
    judged_mhz = np.concatenate([x.frequency_mhz[x.judged] for x in judgement.curves])
    failing_mhz = np.concatenate([x.frequency_mhz[x.failing] for x in judgement.curves])
    # A point of a thinned sweep stands for a bin.
    low = points.frequency_mhz.min() * (1 - WIDEST_BIN)
    high = points.frequency_mhz.max() * (1 + WIDEST_BIN)
    if judged_mhz.min() < low or judged_mhz.max() > high:
        fails = ((failing_mhz < low) | (failing_mhz > high)).any()
        yield (
            f"All that follows holds only {over_mhz_range(points.frequency_mhz)}. The campaign "
            f"{'fails' if fails else 'is also judged'} at other frequencies."
        )


def notes_on(deviations: Deviations, diagnosis: Diagnosis | None, best: Choice) -> Iterator[str]:
    yield from deviations.points.notes
    yield from _on_the_fitted_room(diagnosis)
    yield from _on_the_options(deviations)
    yield from _on_the_model(deviations, best)
    yield from deviations.sites.notes


def _on_the_fitted_room(diagnosis: Diagnosis | None) -> Iterator[str]:
    rivals: set[str] = set()  # they follow the cause that the fitted room has
    for cause in diagnosis.causes if diagnosis else ():
        if cause.kind not in OF_THE_ROOM or cause.title in rivals:
            continue
        rivals.update(cause.cannot_tell_from)
        yield f"The fitted room has this fault: {cause.title}. To confirm it: {cause.confirm}"
        if cause.kind == "surface":
            cure = "a patch over it" if cause.rectangle_m else "a lining for it under 'surfaces'"
            yield f"An option removes that fault only if it gives {cure}."
        if cause.kind == "lining":
            yield "Every layer that an option lists is taken as new, and so without that fault."


def _on_the_options(deviations: Deviations) -> Iterator[str]:
    sites = deviations.sites
    by_coordinates = any(setup.tx_m for setup in sites.campaign.spec.setups)
    for index, option in enumerate(sites.options.entries):
        site = sites.of((index,))
        if site and (model := best_model(site.room)) != best_model(deviations.start.room):
            yield f"With the lining of '{option.name}', the best model that can run is '{model}'."
        if by_coordinates and "test_volume" in option.change:
            yield f"'{option.name}' does not move the setups that are given by coordinates."
        elif site == deviations.start:
            yield f"On its own, '{option.name}' changes nothing that the model sees."
    skipped = sorted(sites.impossible, key=len)
    for choice in skipped[:IMPOSSIBLE_NAMED]:
        yield f"'{title_of(sites.options.names(choice))}' is skipped. {sites.impossible[choice]}."
    if more := skipped[IMPOSSIBLE_NAMED:]:
        yield f"Also skipped, since they cannot be built: {counted(len(more), 'more choice')}."


def _on_the_model(deviations: Deviations, best: Choice) -> Iterator[str]:
    modeller, site = deviations.modeller, deviations.site(best)
    crossover_mhz = modeller.crossover_mhz(site.room)
    if 0 < crossover_mhz < modeller.limits.crossover_mhz:
        yield f"For the first choice, rays take over from {crossover_mhz:.4g} MHz."
    details = (prediction.details for _, prediction in modeller.sweep(site).calls)
    gaps_db = (np.abs(each.get("crossover_gap_db", 0)) for each in details)
    uses_rays = deviations.points.frequency_mhz.max() > crossover_mhz
    if uses_rays and any(np.any(gap_db > LARGEST_GAP_DB) for gap_db in gaps_db):
        yield f"For the first choice, {LARGE_GAP}."
