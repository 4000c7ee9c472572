"""Put a report together: its first page, its sections and its identifier."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator
from dataclasses import replace

from anechoic.lab.standard import rules_statement
from anechoic.methods import load_method
from anechoic.outputs.report import content as c
from anechoic.outputs.report import records, site
from anechoic.outputs.report.sources import Sources
from anechoic.version import __version__

NOT_STATED = c.Cell("not stated", "muted")


def identifier(inputs: dict[str, str]) -> str:
    """The report's identifier: a digest of the input files' checksums and of the release."""
    text = json.dumps([sorted(inputs.items()), __version__])
    digits = hashlib.sha256(text.encode()).hexdigest().upper()
    return f"SV-{digits[:4]}-{digits[4:8]}-{digits[8:12]}"


def build_report(s: Sources) -> c.Report:
    """The frame that all reports share, filled with the validation method's own parts."""
    verdict, lab = s.verdict, s.campaign.lab
    own = load_method(s.campaign.spec.method).report(s)
    parts = {
        **own.sections,
        "Notices": records.notices(s),
        "Inputs and software": records.inputs(s),
        "Authorisation": records.authorisation(s),
        **(own.annex if s.campaign.spec.annex else {}),
    }
    label = c.verdict_label(verdict)
    mark = "SIMULATED REFERENCE" if verdict["only_reference_simulated"] else "SIMULATED DATA"
    return c.Report(
        identifier=identifier(s.measured.inputs),
        title="Site validation report",
        subject=f"{s.measured.chamber} · {s.measured.campaign}",
        lab=lab.name or "Laboratory not stated",
        address=lab.address or "Address not stated",
        date=s.measured.date,
        mark=mark if verdict["simulated"] else "",
        verdict=replace(label, text=label.text.upper().replace("-", " ")),
        summary=verdict["summary"],
        front=(*([c.paragraph(s.change)] if s.change else []), *own.front, *_particulars(s, own)),
        sections=tuple(c.Section(title, tuple(blocks)) for title, blocks in parts.items()),
        images=s.images,
    )


def _particulars(s: Sources, own: c.MethodReport) -> Iterator[c.Block]:
    """The lower part of the first page: who measured what, when and how."""
    verdict, spec, chamber = s.verdict, s.campaign.spec, s.campaign.chamber.spec
    dates = " to ".join(str(day) for day in dict.fromkeys([spec.date, spec.end_date]) if day)
    expired = [n for n, x in site.items(s) if site.calibration_state(x, spec) == site.EXPIRED]
    described = f": {chamber.description}" if chamber and chamber.description else ""
    yield c.facts(
        ("Site", s.measured.chamber + described),
        ("Campaign", s.measured.campaign),
        ("Customer", spec.customer or NOT_STATED),
        ("Place", (chamber and chamber.location) or s.campaign.lab.address or NOT_STATED),
        ("Date of the data" if spec.simulated else "Measured on", dates or NOT_STATED),
        ("Operator", spec.operator or NOT_STATED),
        ("Method", own.method),
        ("Calibration expired", c.Cell(", ".join(expired), "bad") if expired else None),
    )
    yield c.paragraph(
        "The data are simulated, and say nothing about any real site." * spec.simulated,
        "The site was measured, but its reference is simulated, so it has not been compared with "
        "a real reference site." * verdict["only_reference_simulated"],
        own.rests_on,
        rules_statement(s.campaign),
        "This report claims no accreditation.",
    )
