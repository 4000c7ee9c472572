"""The part of the first page that all methods share: who measured what, when and how.

The first page is one page. So a long text is shortened there, and repeated in full in a section.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from anechoic.lab.omissions import CALIBRATION, SERIAL, omissions
from anechoic.lab.standard import rules_statement
from anechoic.outputs.report import content as c
from anechoic.outputs.report import site
from anechoic.outputs.report.labels import NOT_STATED
from anechoic.outputs.report.sources import Sources

IN_FULL = "Particulars in full"
MOST_CHARACTERS, MOST_LINES = 330, 3

Particulars = dict[str, c.Cell]  # by label


def particulars(s: Sources, own: c.MethodReport) -> Particulars:
    """The rows of the table of particulars, in full. The last ones show only if they apply."""
    spec, chamber = s.campaign.spec, s.campaign.chamber.spec
    dates = " to ".join(str(day) for day in dict.fromkeys([spec.date, spec.end_date]) if day)
    described = f": {chamber.description}" if chamber and chamber.description else ""
    stated = {
        "Site": s.measured.chamber + described,
        "Campaign": s.measured.campaign,
        "Customer": spec.customer,
        "Place": (chamber and chamber.location) or s.campaign.lab.address,
        "Date of the data" if spec.simulated else "Measured on": dates,
        "Operator": spec.operator,
        "Method": own.method,
    }
    states = [(name, site.calibration_state(item, spec)) for name, item in site.items(s)]
    expired, later = ([n for n, state in states if state == x] for x in (site.EXPIRED, site.LATER))
    further = {
        "Calibration expired": c.Cell(", ".join(expired), "bad"),
        "Calibrated afterwards": c.Cell(", ".join(later), "doubt"),
        **{label: c.Cell(", ".join(names), "doubt") for label, names in _missing(s).items()},
        "Assumed": c.Cell(_in_a_row(own.assumed)),
        "Accreditation": c.Cell(_accreditation(s)),
    }
    rows = {label: c.Cell(text) if text else NOT_STATED for label, text in stated.items()}
    return rows | {label: cell for label, cell in further.items() if cell.text}


def _missing(s: Sources) -> dict[str, list[str]]:
    """What the lab has not stated. Each kind has a row, so a long list cannot hide another."""
    found = list(omissions(s.campaign))
    return {
        "Missing records": [what for each in found if not each.item for what in each.lacking],
        "No serial number": [each.item for each in found if SERIAL in each.lacking],
        "No calibration date": [each.item for each in found if CALIBRATION in each.lacking],
    }


def _in_a_row(phrases: Iterable[str]) -> str:
    text = "; ".join(phrases)
    return text[:1].upper() + text[1:]


def _accreditation(s: Sources) -> str:
    """The lab's statement, marked as its own; empty if it makes none.

    The caveat on simulated data comes first, so that no shortening can remove it.
    """
    if not (statement := s.campaign.spec.accreditation):
        return ""
    if s.verdict["simulated"]:
        return (
            "This report rests on simulated data, which no accreditation covers. "
            f"Of its measurements the lab states: “{statement}”"
        )
    return f"The lab states: “{statement}”"


def no_accreditation_claimed(s: Sources) -> str:
    if s.campaign.spec.accreditation:
        return (
            "The statement of accreditation is the lab's own: the software has not checked it, and "
            "claims no accreditation."
        )
    return "This report claims no accreditation, and neither does the software that wrote it."


def shortened(text: str, most_characters: int = MOST_CHARACTERS) -> str:
    """The text within the first page's limits. If it had to be cut, it ends with "[…]"."""
    if len(lines := text.splitlines()) > MOST_LINES:
        text = ", ".join(line.strip().rstrip(",") for line in lines if line.strip())
    if len(text) <= most_characters:
        return text
    start = text[:most_characters]
    whole_words = start.rpartition(" ")[0]
    return f"{whole_words if len(whole_words) > most_characters / 2 else start} […]"


def cut_short(rows: Particulars) -> Particulars:
    """Those rows that the first page cannot show in full."""
    return {label: cell for label, cell in rows.items() if shortened(cell.text).endswith(" […]")}


def blocks(s: Sources, own: c.MethodReport, rows: Particulars, any_cut: bool) -> Iterator[c.Block]:
    """All that stands under the answer."""
    if s.change:
        yield c.paragraph(s.change)
    yield from own.front
    yield c.facts(*((label, replace(x, text=shortened(x.text))) for label, x in rows.items()))
    yield c.paragraph(
        f"Texts that end in […] are continued under “{IN_FULL}”." * any_cut,
        "The data are simulated, and say nothing about any real site." * s.measured.simulated,
        "The site was measured, but its reference is simulated, so it has not been compared with "
        "a real reference site." * s.verdict["only_reference_simulated"],
        own.rests_on,
        rules_statement(s.campaign),
        no_accreditation_claimed(s),
    )
