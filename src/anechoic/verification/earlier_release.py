"""The verdict in an archive of release 0.1, whose rules were less strict than today's.

That release left out a setup's further values at one frequency, took copied traces as measured,
let no doubt qualify a pass, and read a certificate's uncertainty only when told to. Its numbers
are checked by judging the inputs in the same way. Today's rules must give the same verdict too.
"""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from anechoic.analysis.verdict import Judgement
from anechoic.errors import InputError
from anechoic.ingest.campaign import checked
from anechoic.ingest.measured import Measured
from anechoic.lab.campaign import Campaign
from anechoic.methods.nsa.reading import with_reference
from anechoic.methods.running import assess
from anechoic.notices import raise_errors

Verdict = dict[str, Any]


def is_first_release(release: str) -> bool:
    """Whether this is release 0.1, whose only method was NSA."""
    return release.startswith("0.1.")


def judge_as_then(campaign: Campaign, measured: Measured) -> tuple[Verdict, Judgement]:
    """The verdict and its points, by the rules of release 0.1."""
    then = replace(measured, further_sweeps=(), data_notices=(), copied=())
    then = with_reference(campaign, then)
    places = {name: replace(p, band_links=(p.link,)) for name, p in then.places.items()}
    then = replace(then, places=places, validation_notices=(), copied_from_reference=(), traces=())
    return assess(campaign, then)


def follows_uncertainty(place: str, verdict: Verdict) -> bool:
    """Whether this entry of ``verdict.json`` or ``verdict.csv`` changes with the uncertainty."""
    words = "uncertainty"
    if verdict["guard_band_db"] == "uncertainty":
        words += "|limit_db|margin_db|tightest|points_out|result"
    return bool(re.search(words, place))


def judge_today(
    campaign: Campaign, measured: Measured, archived: str
) -> tuple[str | None, list[str], list[str]]:
    """Today's verdict if there is one, how it contradicts the ``archived`` one, and notes."""
    try:
        today = with_reference(campaign, checked(measured, ()))
        raise_errors(today.validation_notices)
        verdict = assess(campaign, today)[0]
    except InputError as error:
        questions = [
            f"This release gives no verdict until this is settled: {p}" for p in error.problems
        ]
        # An archived pass is not confirmed while its inputs are in doubt. Other verdicts stand.
        return (None, questions, []) if archived == "pass" else (archived, [], questions)
    if verdict["verdict"] != archived:
        what = f"Archived as {archived}, but this release finds {verdict['verdict']}"
        return verdict["verdict"], [f"{what}. {verdict['summary']}"], []
    notes = [f"This release would add a doubt: {doubt['text']}" for doubt in verdict["doubts"]]
    if verdict["qualified"] and notes:
        notes.insert(0, "This release would call it a qualified pass.")
    return archived, [], notes
