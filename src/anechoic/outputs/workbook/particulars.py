"""What the workbook says of its campaign.

The job ``verdict`` has the campaign at hand and stores this, so ``workbook`` need not load it.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from anechoic.outputs.report.content import Cell, verdict_label
from anechoic.outputs.report.labels import NOT_STATED, report_number, simulated_mark
from anechoic.version import __version__

if TYPE_CHECKING:
    from anechoic.lab.campaign import BaseCampaign


@dataclass(frozen=True)
class Summary:
    """``facts`` are labels and their values. ``mark`` says what is simulated, if anything is."""

    subject: str
    lab: str
    date: str | None
    mark: str
    facts: Mapping[str, Cell]


def summary_of(campaign: BaseCampaign, verdict: Mapping[str, Any]) -> Summary:
    """The report's particulars, from the campaign and the content of ``verdict.json``."""
    from anechoic.lab.standard import rules_statement  # only here, as it imports pydantic

    answer = verdict["answer"]
    facts = {
        "Verdict": verdict_label(verdict),
        "Answer": answer,
        "Grounds": verdict["summary"].removeprefix(answer).strip(),
        "Laboratory": campaign.lab.name,
        "Report number": report_number(campaign.spec),
        "Site": verdict["chamber"],
        "Campaign": verdict["campaign"],
        "Date of the data" if campaign.spec.simulated else "Measured on": verdict["date"],
        "Operator": campaign.spec.operator,
        "Rules": rules_statement(campaign),
        "Software": f"anechoic {__version__}",
    }
    return Summary(
        subject=verdict["campaign"],
        lab=campaign.lab.name or "",
        date=verdict["date"],
        mark=simulated_mark(verdict),
        facts={
            label: value if isinstance(value, Cell) else Cell(value) if value else NOT_STATED
            for label, value in facts.items()
        },
    )
