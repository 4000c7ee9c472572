"""Read a whole lab folder and collect every problem in it. Nothing is computed or written."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from anechoic.analysis.verdict.basis import prepare
from anechoic.analysis.verdict.tables import read_tables
from anechoic.errors import InputError, Problem
from anechoic.ingest.campaign import checked, plan_notices, read_campaign, unused_retakes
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
    problems_of: dict[str, list[Problem]] = {name: [] for name in lab.campaign_folders()}
    read: dict[str, tuple[Campaign, Measured]] = {}
    for name, folder in lab.campaign_folders().items():
        with _into(problems := problems_of[name]):
            campaign, faults = lab.sound_part(folder)
            problems += faults
            with _into(problems):
                read_tables(campaign)
            if not campaign.is_plan:
                read[name] = campaign, read_campaign(lab, campaign)
            elif not problems:
                found.plans.append(name)
                found.notices += plan_notices(campaign)
    others = [measured for name, (_, measured) in read.items() if not problems_of[name]]
    for name, (campaign, measured) in read.items():
        with _into(problems := problems_of[name]):
            measured = checked(measured, others)
            if not problems:
                found.notices += [*prepare(campaign, measured).notices, *measured.notices]
                found.notices += unused_retakes(campaign)
                found.ready.append((campaign, measured))
    found.skipped = {name: tuple(dict.fromkeys(p)) for name, p in problems_of.items() if p}
    found.problems += [problem for problems in found.skipped.values() for problem in problems]
    found.problems = list(dict.fromkeys(found.problems))
    found.notices = list(dict.fromkeys(found.notices))
    return found
