"""The plan of a run: which campaigns can be judged, and which results and models each one has.

The ``plan_jobs`` rule writes it once the campaigns are read.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from anechoic.files import write_text
from anechoic.methods import DEFAULT_METHOD
from anechoic.pipeline import layout


@dataclass(frozen=True)
class CampaignPlan:
    """The results and the model jobs of one campaign.

    ``room``, ``solution``, ``coupling`` and ``models`` are the keys of requests to the physics.
    ``figures`` are file stems, as is ``archive``. ``lined`` says whether there is a lining to draw.
    A campaign with no chamber models has no requests. ``earlier`` names the campaign that the
    report compares with. Only one that is to be ``diagnosed`` has a job for that.
    """

    chamber: str
    polarizations: Sequence[str]
    figures: list[str]
    method: str = DEFAULT_METHOD
    archive: str | None = None
    earlier: str | None = None
    lined: bool = False
    diagnosed: bool = False
    room: str | None = None
    solution: str | None = None
    coupling: str | None = None
    models: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Plan:
    """``campaigns`` can be judged, ``skipped`` holds the problems of the others, and
    ``unmeasured`` names those with no data yet.

    ``chambers`` lists each chamber's campaigns, with any skipped one that has earlier results.
    ``histories`` lists, for each chamber with datasets, the methods that it has a history for.
    ``needs`` gives the room's key, and any solution's, for each model and solution.
    """

    lab_name: str | None = None
    campaigns: dict[str, CampaignPlan] = field(default_factory=dict)
    skipped: dict[str, list[str]] = field(default_factory=dict)
    unmeasured: list[str] = field(default_factory=list)
    chambers: dict[str, list[str]] = field(default_factory=dict)
    histories: dict[str, list[str]] = field(default_factory=dict)
    needs: dict[str, dict[str, str]] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    def history_files(self, pattern: str, chamber: str) -> dict[str, str]:
        """By method, the path of this pattern in ``layout`` for each of the chamber's histories."""
        return {
            method: pattern.format(chamber=chamber, history=layout.history_name(method))
            for method in self.histories.get(chamber, ())
        }

    def write(self) -> None:
        write_text(layout.PLAN, json.dumps(asdict(self), indent=1))


def read_plan() -> Plan | None:
    """The latest plan, which may be out of date. None if there is none that can be read."""
    try:
        content = json.loads(Path(layout.PLAN).read_bytes())
        campaigns = {name: CampaignPlan(**each) for name, each in content["campaigns"].items()}
        return Plan(**content | {"campaigns": campaigns})
    except (OSError, ValueError, TypeError, KeyError):
        return None
