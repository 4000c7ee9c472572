"""The report's sections on how the verdict was reached, and on what it lacks."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from anechoic.lab.validation import Correction, ReferenceFile
from anechoic.outputs.report import content as c
from anechoic.outputs.report.sources import Sources

NAMES = {
    "nsa": "Normalized site attenuation (NSA) against the ideal ground plane",
    "free-space-nsa": "Normalized site attenuation (NSA) against free space",
    "reference-site": "Site attenuation against a reference site, with the same antennas",
}
TERMS = {
    "antenna_factors": ("Antenna factors", "The antennas' files; their sum for the pair"),
    "instrument": ("Instrument", "Linearity, mismatch, cables and repeatability"),
    "position": ("Antenna position", "Each coordinate moved by {:g} m on the ideal site"),
    "reference": ("Reference site", "As the lab states it"),
    "combined": ("Combined", "Root of the sum of squares"),
}


def name(verdict: dict[str, Any]) -> str:
    distance = f", at {verdict['distance_m']:g} m" if verdict["distance_m"] else ""
    return NAMES[verdict["method"]] + distance


def method(s: Sources) -> Iterator[c.Block]:
    verdict, how = s.verdict, s.campaign.spec.validation
    rules, free_space = how.rules, not s.measured.room.ground_plane
    yield c.paragraph(
        f"{name(verdict)}, in the manner of ANSI C63.4 and CISPR 16-1-4. The rules below are "
        "recalled, not read from the standards: check them against the edition that applies.",
        f"The lab has changed these of them: {c.listed(verdict['rules_changed'])}."
        * bool(verdict["rules_changed"]),
    )
    heights = (
        f"{c.listed(map(c.number, rules.horizontal_m))} m horizontal; "
        f"{c.listed(map(c.number, rules.vertical_m))} m vertical"
    )
    if free_space and not rules.names_heights:
        heights = f"{rules.free_space_levels} heights in the test volume, in both polarizations"
    *steps, last = sorted(rules.steps, key=lambda step: step.up_to_mhz)
    sizes = [f"{step.step_mhz:g} MHz up to {step.up_to_mhz:g} MHz" for step in steps]
    sizes.append(f"{last.step_mhz:g} MHz{' above' * bool(steps)}")
    yield c.facts(
        ("Decision rule", verdict["decision_rule"]),
        ("Positions", c.listed(rules.positions)),
        ("Transmitter", heights),
        (
            "Receiver",
            "At a fixed height"
            if free_space
            else f"The strongest signal of a scan from {c.span(rules.scan_m, 'm')}",
        ),
        ("Frequencies", f"{c.span(rules.range_mhz, 'MHz')}, in steps of at most {c.listed(sizes)}"),
        ("Reference campaign", verdict["reference_campaign"]),
        ("Conditions", s.campaign.spec.conditions or c.Cell("not stated", "muted")),
    )
    if how.reference and how.reference.files:
        yield c.heading("Reference site")
        rows = ([s.lab.name_of(entry.file), _scope(entry)] for entry in how.reference.files)
        yield c.table(["File", "Applies to"], "tt", rows)
    if how.corrections:
        yield c.heading("Corrections")
        yield c.paragraph("The lab supplied these. They are subtracted from the measured values.")
        rows = (
            [s.lab.name_of(x.file) if x.file else f"{c.signed(x.value or 0)} dB", _scope(x)]
            for x in how.corrections
        )
        yield c.table(["Correction", "Applies to"], "tt", rows)
    if verdict["uncertainty_db"]:
        yield from _budget(s)


def _scope(entry: Correction | ReferenceFile) -> str:
    parts = [
        entry.position,
        entry.polarization,
        entry.height_m and f"transmitter at {entry.height_m:g} m",
        entry.distance_m and f"distance {entry.distance_m:g} m",
        entry.range_mhz and c.span(entry.range_mhz, "MHz"),
    ]
    return ", ".join(str(part) for part in parts if part) or "all setups"


def _budget(s: Sources) -> Iterator[c.Block]:
    verdict = s.verdict
    by_reference = verdict["method"] == "reference-site"
    rows = []
    for term, values in verdict["uncertainty_db"].items():
        label, source = TERMS[term]
        if by_reference and term == "antenna_factors":
            source = "They cancel, for the antennas are the same"
        if by_reference or term != "reference":
            sizes = (f"{values[key]:.2f}" for key in ("at_worst", "largest"))
            rows.append([label, source.format(s.measured.position_m), *sizes])
    yield c.heading("Uncertainty budget")
    yield c.table(["Term", "Source", "At the worst point (dB)", "Largest (dB)"], "stnn", rows)
    yield c.paragraph(
        "Each term is an expanded uncertainty, at about 95 % coverage (k = 2).",
        f"{verdict['points_within_uncertainty_of_tolerance']} of the {verdict['points']} points "
        f"lie closer to the tolerance of ±{verdict['tolerance_db']:g} dB than their uncertainty.",
    )


def completeness(s: Sources) -> Iterator[c.Block]:
    verdict, spec = s.verdict, s.campaign.spec
    if verdict["verdict"] == "not-applicable":
        yield c.paragraph(verdict["summary"], "So this campaign does not validate the site.")
    elif verdict["missing"]:
        yield c.paragraph(
            f"A complete validation has {verdict['setups_required']} setups. These are missing, "
            "in whole or in part:"
        )
        yield from _lacks(verdict["missing"], waived=False)
    else:
        but = ", but for what is waived below" * bool(verdict["waived"])
        count = verdict["setups_required"]
        yield c.paragraph(f"All {count} required setups and their frequencies are present{but}.")
    if verdict["waived"]:
        yield c.heading("Waived by the lab")
        yield from _lacks(verdict["waived"], waived=True)
    if spec.deviations:
        yield c.heading("Deviations from the method")
        yield c.bullets(spec.deviations)
    else:
        other = " other" * bool(verdict["missing"] or verdict["waived"])
        yield c.paragraph(f"The lab has stated no{other} deviation from the method.")
    if spec.notes:
        yield c.heading("The lab's notes")
        yield c.paragraph(spec.notes)


def _lacks(lacks: list[dict[str, Any]], waived: bool) -> Iterator[c.Block]:
    """Positions that lack the same thing share a row."""
    groups: dict[tuple[str, ...], dict[str, None]] = {}
    for lack in lacks:
        height = "a further one" if lack["height_m"] is None else f"{lack['height_m']:g} m"
        key = (lack["polarization"], height, lack["why"], *[lack["reason"]] * waived)
        groups.setdefault(key, {})[lack["position"]] = None
    rows = [[*key[:2], ", ".join(positions), *key[2:]] for key, positions in groups.items()]
    head = ["Polarization", "Height", "Positions", "What is lacking", *["Reason"] * waived]
    yield c.table(head, "ssst" + "t" * waived, sorted(rows, key=lambda row: row[:2]))
