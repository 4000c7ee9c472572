"""Read a whole lab folder and collect every problem in it. Nothing is computed or written."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from anechoic.analysis.verdict.basis import prepare, read_tables
from anechoic.errors import InputError, Problem
from anechoic.ingest.campaign import measure, plan_notices
from anechoic.ingest.measured import Measured
from anechoic.lab.campaign import Campaign
from anechoic.lab.folder import Lab


@dataclass
class Survey:
    """``problems`` stop a campaign; ``notices`` say what was assumed or looks odd."""

    ready: list[tuple[Campaign, Measured]] = field(default_factory=list)
    plans: list[str] = field(default_factory=list)
    skipped: dict[str, tuple[Problem, ...]] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    notices: list[Problem] = field(default_factory=list)


@contextmanager
def _into(problems: list[Problem]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        problems += error.problems


def survey(lab: Lab) -> Survey:
    found = Survey()
    with _into(found.problems):
        _ = lab.settings
    for kind, load in (("chambers", lab.chamber), ("antennas", lab.antenna)):
        with _into(found.problems):
            for path in lab.names(kind).values():
                with _into(found.problems):
                    found.notices += load(path).notices
    with _into(found.problems):
        for path in lab.names("campaigns").values():
            remedy = "Move it to campaigns/NAME/campaign.yaml"
            found.notices.append(Problem(str(path), "", "This file is not read", remedy))
    for name, folder in lab.campaign_folders().items():
        problems: list[Problem] = []
        with _into(problems):
            campaign, faults = lab.sound_part(folder)
            problems += faults
            with _into(problems):
                read_tables(campaign)
            measured = None if campaign.is_plan else measure(lab, campaign)
            if measured and not problems:
                found.notices += prepare(lab, campaign, measured).notices
        if problems:
            found.skipped[name] = tuple(dict.fromkeys(problems))
            found.problems += problems
        elif measured:
            found.ready.append((campaign, measured))
            found.notices += measured.notices
        else:
            found.plans.append(name)
            found.notices += plan_notices(campaign)
    found.problems = list(dict.fromkeys(found.problems))
    found.notices = list(dict.fromkeys(found.notices))
    return found
