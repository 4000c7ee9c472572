"""``anechoic check``."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from anechoic.text import counted

if TYPE_CHECKING:
    from anechoic.errors import Problem
    from anechoic.ingest.measured import Measured
    from anechoic.lab.campaign import BaseCampaign

SHORTFALLS_NAMED = 3


def check(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="The lab folder.")] = Path(),
) -> None:
    """List every problem in a lab folder's inputs. No model is run, and nothing is written."""
    from anechoic.ingest.factors import calibration_notices
    from anechoic.lab.folder import Lab
    from anechoic.lab.omissions import omissions
    from anechoic.pipeline.survey import survey

    found = survey(Lab.at(folder))
    notes = [*found.notices]
    for campaign, _ in found.ready:
        notes += calibration_notices(campaign)
        notes += (omission.note for omission in omissions(campaign))
        notes += _future_declaration(campaign)
    for kind, items in (("note", notes), ("error", found.problems)):
        for item in dict.fromkeys(map(str, items)):
            print(f"{kind}: {item}", file=sys.stderr)
    for campaign, measured in found.ready:
        setups = len({trace.setup for trace in measured.traces})
        kind = "simulated" if measured.simulated else "measured"
        ready = f"{campaign.name}: ready, {setups} of {len(campaign.spec.setups)} setups {kind}"
        print(ready + _shortfalls(campaign, measured))
    for name in found.plans:
        print(f"{name}: a plan, with no data yet")
    for name in found.skipped:
        print(f"{name}: not ready")
    raise typer.Exit(1 if found.problems else 0)


def _future_declaration(campaign: BaseCampaign) -> Iterator[Problem]:
    """Only this command looks at the clock: no result may depend on it."""
    from anechoic.lab.standard import declared_standard

    if (standard := declared_standard(campaign)) and standard.rules_checked_on > date.today():
        what = f"The declared 'rules_checked_on', {standard.rules_checked_on}, is in the future"
        remedy = "Correct it, here or under 'defaults' in lab.yaml"
        yield campaign.problem(("validation", "standard", "rules_checked_on"), what, remedy)


def _shortfalls(campaign: BaseCampaign, measured: Measured) -> str:
    """The end of a campaign's line, on what a complete validation would need; else empty."""
    from anechoic.methods import load_method

    judgement = load_method(campaign.spec.method).judge(campaign, measured)
    if judgement.complete or judgement.verdict == "not-applicable":
        return ""
    if not (missing := judgement.details.get("missing")):
        return "; the validation will be incomplete"
    groups: dict[str, list[str]] = {}
    for each in missing:
        groups.setdefault(each["why"], []).append(each["text"])
    parts = [
        texts[0] if len(texts) == 1 else f"{counted(len(texts), 'setup')}: {why}"
        for why, texts in groups.items()
    ]
    named = "; ".join(parts[:SHORTFALLS_NAMED]) + "; and more" * (len(parts) > SHORTFALLS_NAMED)
    required = counted(judgement.details["setups_required"], "required setup")
    return f"; the validation will be incomplete in {len(missing)} of {required} ({named})"
