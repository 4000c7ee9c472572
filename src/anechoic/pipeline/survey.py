"""Read a lab folder and collect every problem in it. Nothing is computed or written.

``anechoic check`` does it all at once. The workflow reads each campaign in a job of its own, and
then calls ``combine``.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from anechoic.errors import Problem
from anechoic.ingest.campaign import checked
from anechoic.ingest.findings import Findings
from anechoic.ingest.measured import Measured
from anechoic.lab.campaign import BaseCampaign
from anechoic.lab.folder import Lab
from anechoic.methods.running import Description, read_one


@dataclass
class Survey:
    """A lab's campaigns: ``ready`` to be judged, ``plans`` with no data yet, and ``skipped``.

    ``problems`` stop a campaign; ``notices`` say what was assumed or looks odd.
    """

    ready: list[tuple[BaseCampaign, Measured]] = field(default_factory=list)
    plans: list[str] = field(default_factory=list)
    skipped: dict[str, tuple[Problem, ...]] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    notices: list[Problem] = field(default_factory=list)


def survey(lab: Lab) -> Survey:
    """Read every campaign, and check the whole lab folder."""
    return combine(lab, [read_one(lab, folder) for folder in lab.campaign_folders().values()])


def combine(lab: Lab, campaigns: Sequence[tuple[Description, Measured | None]]) -> Survey:
    """Check the files that no campaign uses, and look for traces copied between campaigns."""
    found = _shared_files(lab)
    others = [x for each, measured in campaigns if (x := measured or each.loose_traces)]
    for each, measured in campaigns:
        problems = list(each.problems)
        with Findings(problems).collecting():
            measured = measured and checked(measured, others)
        if problems or not each.campaign:
            found.skipped[each.name] = tuple(dict.fromkeys(problems))
            found.problems += problems
        elif measured:
            found.ready.append((each.campaign, measured))
            found.notices += [*each.notices, *measured.notices]
        else:
            found.plans.append(each.name)
            found.notices += each.notices
    found.problems = list(dict.fromkeys(found.problems))
    found.notices = list(dict.fromkeys(found.notices))
    return found


def _shared_files(lab: Lab) -> Survey:
    found = Survey()
    collecting = Findings(found.problems).collecting
    with collecting():
        _ = lab.settings
    for kind, load in (("chambers", lab.chamber), ("antennas", lab.antenna)):
        with collecting():
            for path in lab.names(kind).values():
                with collecting():
                    found.notices += load(path).notices
    with collecting():
        for path in lab.names("campaigns").values():
            remedy = "Move it to campaigns/NAME/campaign.yaml"
            found.notices.append(Problem(str(path), "", "This file is not read", remedy))
    return found
