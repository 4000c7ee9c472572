"""Read an NSA campaign for a diagnosis, which goes on where a doubt would stop the verdict."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

from anechoic.errors import InputError, Problem
from anechoic.ingest.campaign import read_campaign
from anechoic.lab import notice_kinds as kinds
from anechoic.lab.campaign import Campaign, Segment
from anechoic.lab.folder import Lab
from anechoic.methods.nsa.frequency_range import check_range
from anechoic.methods.nsa.measured import NsaMeasured
from anechoic.methods.nsa.reading import with_reference
from anechoic.methods.running import measure
from anechoic.notices import merged

HINTS = (kinds.FAR_FROM_THEORY, kinds.FACTOR_IMPLAUSIBLE)  # they may be the cause that is sought


@dataclass(frozen=True, eq=False)
class Reading:
    """A campaign with its data.

    ``doubts`` would stop its verdict. ``notices`` are the others that bear on a diagnosis.
    """

    campaign: Campaign
    measured: NsaMeasured
    doubts: tuple[Problem, ...]
    notices: tuple[Problem, ...]


def read_despite_doubts(path: Path) -> Reading:
    """Raises ``InputError`` for a plan, another method, or data that cannot be read."""
    lab = Lab.around(path)
    if (planned := lab.campaign(path, needs_factors=False)).is_plan:
        what = "No setup has data, so there is nothing to diagnose"
        remedy = "Name the traces, or use 'anechoic predict' or 'anechoic improve' on a plan"
        raise InputError(planned.problem(("setups",), what, remedy))
    campaign, doubts = lab.campaign(path), tuple[Problem, ...]()
    try:
        measured = measure(lab, path)[1]
    except InputError as error:
        doubts = error.problems
        try:
            sweeps = read_campaign(lab, _with_any_level(campaign))
            check_range(campaign, sweeps)
            measured = with_reference(campaign, sweeps)
        except InputError:
            raise error from None
    assert isinstance(measured, NsaMeasured)
    about_data = (
        notice
        for notice in measured.data_notices
        if notice.kind.effect == "qualifies" or notice.kind in HINTS
        if not (doubts and notice.kind == kinds.CHECK_OVERRULED)  # it would repeat a doubt
    )
    return Reading(campaign, measured, doubts, merged([*about_data, *measured.model_notices]))


def _with_any_level(campaign: Campaign) -> Campaign:
    """The campaign as if each setup had ``allow: level``."""

    def allowing(segment: Segment) -> Segment:
        allow = (*segment.keys.allow, "level")
        return replace(segment, keys=segment.keys.model_copy(update={"allow": allow}))

    setups = (replace(x, segments=tuple(map(allowing, x.segments))) for x in campaign.setups)
    return replace(campaign, setups=tuple(setups))
