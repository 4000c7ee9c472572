"""The labels that the report and the workbook share."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from anechoic.outputs.report.content import Cell

if TYPE_CHECKING:
    from anechoic.lab.report_spec import ReportKeys

NOT_STATED = Cell("not stated", "muted")


def simulated_mark(verdict: Mapping[str, Any]) -> str:
    """The words that say what is simulated, or none if nothing is."""
    mark = "SIMULATED REFERENCE" if verdict["only_reference_simulated"] else "SIMULATED DATA"
    return mark if verdict["simulated"] else ""


def report_number(spec: ReportKeys) -> str:
    """The lab's number and revision on one line, such as "R-0042, revision 2"."""
    revision = spec.report_revision
    if revision and not revision.lower().startswith("rev"):
        revision = f"revision {revision}"
    return " ".join(", ".join(filter(None, (spec.report_number, revision))).split())
