"""The report's sections on how the verdict was reached, and on what the campaign lacks."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from anechoic.lab.campaign import Campaign
from anechoic.lab.spec import Spec
from anechoic.lab.standard import rules_statement
from anechoic.lab.validation import Correction, ReferenceFile
from anechoic.methods.nsa.assumptions import assumed
from anechoic.methods.nsa.measured import NsaMeasured
from anechoic.methods.nsa.references import ideal_site, reference_for
from anechoic.outputs.report import content as c
from anechoic.outputs.report.sources import Sources
from anechoic.text import listed, number, signed, span

NsaSources = Sources[Campaign, NsaMeasured]

TERMS = {
    "antenna_factors": "Antenna factors",
    "instrument": "Instrument",
    "position": "Antenna position",
    "reference": "Reference site",
    "combined": "Combined",
}
STATED, ASSUMED = "As the lab states it", "Assumed: the software's default"


def name(s: NsaSources) -> str:
    """The method in one line, with its distance and frequency range."""
    verdict = s.verdict
    distance = f", at {verdict['distance_m']:g} m" if verdict["distance_m"] else ""
    extent = verdict["range_mhz"] and span(list(dict.fromkeys(verdict["range_mhz"])), "MHz")
    return reference_for(s.measured).title + distance + f", {extent}" * bool(extent)


def method(s: NsaSources) -> Iterator[c.Block]:
    verdict, validation = s.verdict, s.campaign.spec.validation
    rules, site = validation.rules, ideal_site(s.measured)
    yield c.paragraph(
        f"{name(s)}, in the manner of ANSI C63.4 and CISPR 16-1-4.",
        rules_statement(s.campaign),
        "The lab has changed some of them, as the next section says."
        * bool(verdict["rules_changed"]),
    )
    *steps, last = sorted(rules.steps, key=lambda step: step.up_to_mhz)
    sizes = [f"{step.step_mhz:g} MHz up to {step.up_to_mhz:g} MHz" for step in steps]
    sizes.append(f"{last.step_mhz:g} MHz{' above' * bool(steps)}")
    yield c.facts(
        ("Decision rule", verdict["decision_rule"]),
        ("Positions", listed(rules.positions)),
        ("Transmitter", site.transmitter_rule(rules)),
        ("Receiver", site.receiver_rule(rules)),
        ("Frequencies", f"{span(rules.range_mhz, 'MHz')}, in steps of at most {listed(sizes)}"),
        ("Reference campaign", verdict["reference_campaign"]),
        ("Conditions", s.campaign.spec.conditions or c.Cell("not stated", "muted")),
    )
    if validation.reference and validation.reference.files:
        yield c.heading("Reference site")
        rows = (
            [s.campaign.name_of(entry.file), _scope(entry)] for entry in validation.reference.files
        )
        yield c.table(["File", "Applies to"], "tt", rows)
    if validation.corrections:
        yield c.heading("Corrections")
        yield c.paragraph("The lab supplied these. They are subtracted from the measured values.")
        rows = (
            [s.campaign.name_of(x.file) if x.file else f"{signed(x.value or 0)} dB", _scope(x)]
            for x in validation.corrections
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
        entry.range_mhz and span(entry.range_mhz, "MHz"),
    ]
    return ", ".join(str(part) for part in parts if part) or "all setups"


def _factor_source(s: NsaSources) -> str:
    defaults = {name for sweep in s.measured.sweeps for name in sweep.default_uncertainty}
    stated = {name for sweep in s.measured.sweeps for name in sweep.antennas} - defaults
    if not defaults:
        return "As the antennas' files state it, combined for the pair"
    others = "; the others as their files state it" * bool(stated)
    return f"{ASSUMED} for {listed(sorted(defaults))}{others}. Combined for the pair"


def _sources(s: NsaSources) -> dict[str, str]:
    """Where each term that applies comes from."""
    uncertainty, reference = s.campaign.spec.uncertainty, s.campaign.spec.validation.reference

    def origin(spec: Spec | None, key: str) -> str:
        return STATED if spec and key in spec.model_fields_set else ASSUMED

    sources = {
        "antenna_factors": _factor_source(s),
        "instrument": f"{origin(uncertainty, 'instrument_db')}, for linearity, mismatch, cables "
        "and repeatability",
        "position": f"{origin(uncertainty, 'position_m')}, {uncertainty.position_m:g} m in each "
        "coordinate, carried through the ideal site",
    }
    if not reference_for(s.measured).uses_antenna_factors:
        sources["antenna_factors"] = "They cancel, for the antennas are the same"
        sources["reference"] = origin(reference, "uncertainty_db")
    return sources | {"combined": "Root of the sum of squares"}


def _budget(s: NsaSources) -> Iterator[c.Block]:
    verdict, sources, rows = s.verdict, _sources(s), []
    for term, source in sources.items():
        values = verdict["uncertainty_db"][term]
        rows.append([TERMS[term], source, f"{values['at_worst']:.2f}", f"{values['largest']:.2f}"])
    close = verdict["points_within_uncertainty_of_tolerance"]
    yield c.heading("Uncertainty budget")
    yield c.table(["Term", "Source", "At the worst point (dB)", "Largest (dB)"], "stnn", rows)
    yield c.paragraph(
        "Each term is an expanded uncertainty, at about 95 % coverage (k = 2).",
        "An assumed term is not the lab's own estimate, and may not hold for its equipment."
        * any(source.startswith(ASSUMED) for source in sources.values()),
        f"Of the {verdict['points']} points, {close or 'none'} {'lie' if close > 1 else 'lies'} "
        f"within {'their' if close > 1 else 'its'} uncertainty of the tolerance, "
        f"±{verdict['tolerance_db']:g} dB.",
    )


def completeness(s: NsaSources) -> Iterator[c.Block]:
    verdict, spec = s.verdict, s.campaign.spec
    lacking, levels_m = verdict["missing"] or verdict["waived"], verdict["free_space_levels_m"]
    if verdict["verdict"] == "not-applicable":
        yield c.paragraph(verdict["summary"])
    else:
        yield c.paragraph(
            f"Setups required: {verdict['setups_required']}. Present with the geometry that the "
            f"rules ask for: {verdict['setups_measured']}.",
            f"Complete, but for waived frequencies: {verdict['setups_complete']}."
            if any(shortfall["gaps_mhz"] for shortfall in verdict["waived"])
            and verdict["setups_complete"]
            else f"Complete: {verdict['setups_complete']}.",
            f"The test volume's heights are taken to be {listed(map(number, levels_m))} m."
            * bool(levels_m),
            "These are missing, in whole or in part:" * bool(verdict["missing"]),
        )
    if verdict["missing"]:
        yield from _shortfalls(verdict["missing"], waived=False)
    if verdict["waived"]:
        yield c.heading("Waived by the lab")
        yield from _shortfalls(verdict["waived"], waived=True)
    if deviations := [*verdict["departures"], *spec.deviations]:
        yield c.heading("Deviations from the method")
        yield c.bullets(deviations)
    else:
        other = " other" * bool(lacking)
        yield c.paragraph(f"The lab has stated no{other} deviation from the method.")
    if assumptions := assumed(s.campaign, s.measured):
        yield c.heading("Assumptions")
        yield c.paragraph("The lab has not stated the following, so it is assumed:")
        yield c.bullets(assumptions)
    if verdict["doubts"]:
        yield c.paragraph("There are doubts about the data, which the section “Notices” lists.")
    if spec.notes:
        yield c.heading("The lab's notes")
        yield c.paragraph(spec.notes)


def _shortfalls(shortfalls: list[dict[str, Any]], waived: bool) -> Iterator[c.Block]:
    """Positions that lack the same thing share a row."""
    groups: dict[tuple[str, ...], dict[str, None]] = {}
    for shortfall in shortfalls:
        height = (
            "a further one" if shortfall["height_m"] is None else f"{shortfall['height_m']:g} m"
        )
        key = (shortfall["polarization"], height, shortfall["why"], *[shortfall["reason"]] * waived)
        groups.setdefault(key, {})[shortfall["position"]] = None
    rows = [[*key[:2], ", ".join(positions), *key[2:]] for key, positions in groups.items()]
    head = ["Polarization", "Height", "Positions", "What is lacking", *["Reason"] * waived]
    yield c.table(head, "ssst" + "t" * waived, sorted(rows, key=lambda row: row[:2]))
