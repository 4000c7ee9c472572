"""Put a report together: its first page, its sections and its identifier."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator
from dataclasses import replace

from anechoic.outputs.figures import deviation
from anechoic.outputs.figures.style import SIMULATED
from anechoic.outputs.report import content as c
from anechoic.outputs.report import method, models, records, site
from anechoic.outputs.report.sources import Sources
from anechoic.text import number, signed, span
from anechoic.version import __version__

NOT_STATED = c.Cell("not stated", "muted")


def identifier(inputs: dict[str, str]) -> str:
    """The same for the same input files and release, and otherwise different."""
    text = json.dumps([sorted(inputs.items()), __version__])
    digits = hashlib.sha256(text.encode()).hexdigest().upper()
    return f"SV-{digits[:4]}-{digits[4:8]}-{digits[8:12]}"


def build_report(s: Sources) -> c.Report:
    verdict, lab = s.verdict, s.campaign.lab
    parts = {
        "Method and decision rule": method.method(s),
        "Completeness and deviations from the method": method.completeness(s),
        "The site": site.site(s),
        "Equipment": site.equipment(s),
        "Deviation of each setup": _setups(s),
        "Comparison with the chamber models": models.comparison(s),
        "Notices": records.notices(s),
        "Formulas": records.formulas(s),
        "Inputs and software": records.inputs(s),
        "Authorisation": records.authorisation(s),
    }
    label = c.verdict_label(verdict)
    mark = deviation.SIMULATED_REFERENCE if verdict["only_reference_simulated"] else SIMULATED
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
        front=tuple(_front(s)),
        sections=tuple(c.Section(title, tuple(blocks)) for title, blocks in parts.items()),
        images=s.images,
    )


def _front(s: Sources) -> Iterator[c.Block]:
    verdict, spec, chamber = s.verdict, s.campaign.spec, s.campaign.chamber.spec
    if worst := verdict["worst"]:
        tightest = verdict["tightest"]
        elsewhere = f", at {_where(tightest)}" * (tightest != worst)
        yield c.facts(
            ("Worst point", f"{signed(worst['deviation_db'])} dB at {_where(worst)}"),
            (
                "Worst margin",
                f"{signed(tightest['margin_db'])} dB to the limit of "
                f"±{tightest['limit_db']:g} dB{elsewhere}",
            ),
            ("Uncertainty", f"±{worst['uncertainty_db']:.2f} dB at the worst point (95 %)"),
        )
    caption = "The range of the deviation over all setups of each polarization."
    yield from s.figure("overview", caption)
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
        ("Method", method.name(verdict)),
        ("Calibration expired", c.Cell(", ".join(expired), "bad") if expired else None),
    )
    yield c.paragraph(
        "The data are simulated, and say nothing about any real site." * spec.simulated,
        "The site was measured, but its reference is simulated, so it has not been compared with "
        "a real reference site." * verdict["only_reference_simulated"],
        "The verdict rests on the site attenuation and on the ideal or reference site alone; no "
        "chamber model enters it. The rules applied are recalled, not read from the standards. "
        "This report claims no accreditation.",
    )


def _where(point: dict) -> str:
    return f"{point['frequency_mhz']:g} MHz in {point['setup']}"


def _setups(s: Sources) -> Iterator[c.Block]:
    setups = s.verdict["setups"]
    basis = "the reference site" if s.verdict["method"] == "reference-site" else "theory"
    yield c.paragraph(
        f"The deviation is measured minus {basis}: a positive value means that less signal "
        "arrives than should. A negative margin is outside the limit.",
        "Setups marked as information do not enter the verdict."
        * any(setup["result"] == "information" for setup in setups),
    )
    head = ["Setup", "Position", "Pol.", "Tx (m)", "Rx (m)", "Points", "Out"]
    yield c.table(
        [*head, "Worst (dB)", "at (MHz)", "Margin (dB)", "Result"],
        "tssnnnnnnns",
        (
            [
                setup["name"],
                setup["position"] or "–",
                setup["polarization"][0].upper(),
                number(setup["height_m"]),
                span(setup["rx_heights_m"]),
                str(setup["points"]),
                "–" if setup["margin_db"] is None else str(setup["points_out"]),
                signed(setup["worst"]["deviation_db"]),
                f"{setup['worst']['frequency_mhz']:g}",
                "–" if setup["margin_db"] is None else signed(setup["margin_db"]),
                c.Cell(setup["result"], c.VERDICT_TONES[setup["result"]]),
            ]
            for setup in setups
        ),
    )
    for name in s.images:
        if name.startswith("setups-"):
            yield from s.figure(name, "Each setup's deviation. The values are in verdict.csv.")
    if len(setups) > deviation.MOST_SETUPS:
        yield c.paragraph(f"The {deviation.MOST_SETUPS} setups that deviate most are drawn.")
