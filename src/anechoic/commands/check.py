"""``anechoic check``."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

import typer


def check(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="The lab folder.")] = Path(),
) -> None:
    """List every problem in a lab folder's inputs. Nothing is computed."""
    from anechoic.ingest.factors import calibration_notices
    from anechoic.lab.folder import Lab
    from anechoic.lab.omissions import omissions
    from anechoic.pipeline.survey import survey

    found = survey(Lab.at(folder))
    notes = [*found.notices]
    for campaign, _ in found.ready:
        notes += calibration_notices(campaign)
        notes += (omission.note for omission in omissions(campaign))
    for kind, items in (("note", notes), ("error", found.problems)):
        for item in dict.fromkeys(map(str, items)):
            print(f"{kind}: {item}", file=sys.stderr)
    for campaign, measured in found.ready:
        setups = len({trace.setup for trace in measured.traces})
        kind = "simulated" if measured.simulated else "measured"
        print(f"{campaign.name}: ready, {setups} of {len(campaign.spec.setups)} setups {kind}")
    for name in found.plans:
        print(f"{name}: a plan, with no data yet")
    for name in found.skipped:
        print(f"{name}: not ready")
    raise typer.Exit(1 if found.problems else 0)
