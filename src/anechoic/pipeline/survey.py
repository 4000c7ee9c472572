"""Read a lab folder and collect every problem in it. Nothing is computed or written.

``anechoic check`` does it all at once. The workflow reads each campaign in a job of its own, and
then calls ``combine``.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from anechoic.analysis.verdict.basis import Basis, prepare
from anechoic.analysis.verdict.tables import read_tables
from anechoic.errors import InputError, Problem
from anechoic.ingest.campaign import checked, plan_notices, read_campaign, unused_retakes
from anechoic.ingest.measured import Measured
from anechoic.lab.campaign import Campaign
from anechoic.lab.folder import Lab


@dataclass
class Description:
    """All that was read for a campaign beside its sweeps. What could not be read is None.

    ``paths`` says, for each YAML file, which input each path written in it stands for.
    """

    name: str
    campaign: Campaign | None = None
    basis: Basis | None = None
    problems: list[Problem] = field(default_factory=list)
    paths: dict[str, dict[str, str]] = field(default_factory=dict)


@dataclass
class Survey:
    """``problems`` stop a campaign; ``notices`` say what was assumed or looks odd."""

    ready: list[tuple[Campaign, Measured]] = field(default_factory=list)
    plans: list[str] = field(default_factory=list)
    skipped: dict[str, tuple[Problem, ...]] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    notices: list[Problem] = field(default_factory=list)


@contextmanager
def _collected_in(problems: list[Problem]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        problems += error.problems


def survey(lab: Lab) -> Survey:
    return combine(lab, [read_one(lab, folder) for folder in lab.campaign_folders().values()])


def read_one(lab: Lab, folder: Path) -> tuple[Description, Measured | None]:
    """One campaign, as far as it can be read. It has no sweeps if it is a plan or is unreadable."""
    found, measured = Description(folder.name), None
    with _collected_in(found.problems):
        found.campaign, faults = lab.campaign_and_problems(folder)
        found.problems += faults
        with _collected_in(found.problems):
            read_tables(found.campaign)
        if not found.campaign.is_plan:
            read = read_campaign(lab, found.campaign)
            measured = None if faults else read
            checked(read, ())
            if not found.problems:
                found.basis = prepare(found.campaign, read)
    return found, measured


def combine(lab: Lab, campaigns: Sequence[tuple[Description, Measured | None]]) -> Survey:
    """Check the files that no campaign uses, and hold the campaigns against each other."""
    found = _shared_files(lab)
    others = [measured for _, measured in campaigns if measured]
    for each, measured in campaigns:
        problems = list(each.problems)
        with _collected_in(problems):
            measured = measured and checked(measured, others)
        if problems or not each.campaign:
            found.skipped[each.name] = tuple(dict.fromkeys(problems))
            found.problems += problems
        elif measured and each.basis:
            found.ready.append((each.campaign, measured))
            found.notices += [*each.basis.notices, *measured.notices]
            found.notices += unused_retakes(each.campaign)
        else:
            found.plans.append(each.name)
            found.notices += plan_notices(each.campaign)
    found.problems = list(dict.fromkeys(found.problems))
    found.notices = list(dict.fromkeys(found.notices))
    return found


def _shared_files(lab: Lab) -> Survey:
    found = Survey()
    with _collected_in(found.problems):
        _ = lab.settings
    for kind, load in (("chambers", lab.chamber), ("antennas", lab.antenna)):
        with _collected_in(found.problems):
            for path in lab.names(kind).values():
                with _collected_in(found.problems):
                    found.notices += load(path).notices
    with _collected_in(found.problems):
        for path in lab.names("campaigns").values():
            remedy = "Move it to campaigns/NAME/campaign.yaml"
            found.notices.append(Problem(str(path), "", "This file is not read", remedy))
    return found
