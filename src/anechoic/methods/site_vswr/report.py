"""Site VSWR's part of the report: the first page, the rules, the setups and the results."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from anechoic.lab.standard import rules_statement
from anechoic.methods.site_vswr import coverage, wording
from anechoic.methods.site_vswr.campaign import VswrCampaign
from anechoic.methods.site_vswr.measured import VswrMeasured
from anechoic.methods.site_vswr.spec import OFFSETS_M
from anechoic.methods.site_vswr.tables import point_tables
from anechoic.outputs.point_table import PointTable
from anechoic.outputs.report import content as c
from anechoic.outputs.report import point_rows, site
from anechoic.outputs.report.sources import Sources
from anechoic.physics.scene import POLARIZATIONS
from anechoic.text import listed, mhz_range, signed

VswrSources = Sources[VswrCampaign, VswrMeasured]

MOST_STEPS = 10  # the columns of a table of points that fit between frequency and result
CUSTOMARY_MHZ = tuple(1000.0 * ghz for ghz in (1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 16, 18))


def method_report(s: VswrSources) -> c.MethodReport:
    """See ``Method.report``."""
    validation = s.campaign.spec.validation
    tables = map(_as_wide_as_a_page, point_tables(s.measured, s.curves))
    return c.MethodReport(
        method=(
            f"Site VSWR, {mhz_range(validation.rules.range_mhz)}, with a limit of "
            f"{wording.limit(validation)}"
        ),
        front=_front(s),
        sections={
            "The site": site.description(s),
            "Method": _method(s),
            "Setups": _setups(s),
            "Equipment": site.equipment(s),
            "Results": _results(s),
            point_rows.TITLE: point_rows.point_blocks(tables, CUSTOMARY_MHZ),
        },
        assumed=list(_assumed(s)),
    )


def _front(s: VswrSources) -> Iterator[c.Block]:
    if out := s.verdict["points_out"]:
        failing_mhz = {mhz for curve in s.curves for mhz in curve.frequency_mhz[curve.failing]}
        judged_mhz = {mhz for curve in s.curves for mhz in curve.frequency_mhz[curve.judged]}
        count = (
            f"{out} of the {s.verdict['points']} judged in all setups, at {len(failing_mhz)} of "
            f"the {len(judged_mhz)} frequencies"
        )
        yield c.facts(("Failing points", count))
    yield from s.figure("overview", "The largest site VSWR of all setups, in each polarization.")


def _as_wide_as_a_page(table: PointTable) -> PointTable:
    """With many points, only the largest and the smallest corrected level are printed."""
    if len(table.steps) <= MOST_STEPS:
        return table
    formula = (
        "Site VSWR = Largest − Smallest of the levels, after their correction for distance. The "
        "workbook has each point's level."
    )
    return replace(table, steps=table.steps[-2:], formula=formula)


def _assumed(s: VswrSources) -> Iterator[str]:
    used = [band.keys for setup in s.campaign.setups for band in setup.bands if band.keys.points]
    if unstated := [keys for keys in used if "distance_m" not in keys.model_fields_set]:
        yield f"distance of {unstated[0].distance_m:g} m"
    if any("offsets_m" not in keys.model_fields_set for keys in used):
        yield f"points at {wording.centimetres(OFFSETS_M)}"
    if s.verdict["assumed"]:
        yield "the extent of the test volume"


def _method(s: VswrSources) -> Iterator[c.Block]:
    spec, verdict = s.campaign.spec, s.verdict
    yield c.paragraph(
        "At each position the source stands at several points on a line that leads away from the "
        "receiving antenna. An echo from the room makes the received level rise and fall along "
        "that line. Each level L is first corrected for its distance d, against that of the "
        "first point:"
    )
    yield c.formula("M_{i} = L_{i} + 20 log_{10}(d_{i} / d_{1})")
    yield c.formula("S_{VSWR} = max M_{i} − min M_{i}")
    yield c.paragraph(
        "All values are in dB. Antenna factors, cable losses and gains are the same at all points "
        "and cancel. No measurement uncertainty is evaluated."
    )
    yield c.heading("Rules")
    rules = wording.rules_in_words(spec.validation.rules, s.campaign)
    places = [f"{each['position']} at {each['height_m']:g} m" for each in verdict["required"]]
    yield c.facts(
        ("Decision rule", verdict["decision_rule"]),
        ("Frequencies", f"{rules['range_mhz']}, in steps of at most {rules['steps']}"),
        ("Points", f"{wording.centimetres(OFFSETS_M)} along the line"),
        ("Test volume", _volume_heights(s)),
        ("Required", f"{listed(places).capitalize()}, each in both polarizations"),
    )
    yield c.paragraph(
        "The lower height is the middle of the test volume, or "
        f"{coverage.LOWER_HEIGHT_M:g} m above its bottom if that is lower. The centre is required "
        f"if the volume is over {coverage.CENTRE_ABOVE_M:g} m across, and the front again at the "
        f"top if that is {coverage.TOP_FROM_M:g} m or more above the lower height.",
        *verdict["assumed"],
        rules_statement(s.campaign),
    )
    yield c.heading("Deviations and conditions")
    waived = [f"Waived: {each['text']}. Reason: {each['reason']}" for each in verdict["waived"]]
    if deviations := [*verdict["departures"], *waived, *spec.deviations]:
        yield c.bullets(deviations)
    else:
        yield c.paragraph("No deviation from the method is recorded.")
    yield c.facts(("Conditions", spec.conditions or "Not stated"), ("Notes", spec.notes))


def _volume_heights(s: VswrSources) -> str | None:
    volume = s.campaign.chamber.spec.test_volume if s.campaign.chamber.spec else None
    if not volume or volume.top_m is None:
        return None
    return f"From {volume.bottom_m or 0:g} to {volume.top_m:g} m above the floor"


def _setups(s: VswrSources) -> Iterator[c.Block]:
    yield from s.figure("positions", "Where the source stands, and each setup's result.")
    keys = {(x.name, band.name): band.keys for x in s.campaign.setups for band in x.bands}
    groups: dict[tuple[str, ...], list[str]] = {}
    for line in s.measured.lines:
        own = keys[line.setup, line.band]
        row = (
            mhz_range(line.frequency_mhz[[0, -1]], digits=6),
            own.tx_antenna or "not stated",
            own.rx_antenna or "not stated",
            f"{line.distance_m:g}",
            ", ".join(f"{100 * offset:g}" for offset in line.offsets_m),
        )
        groups.setdefault(row, []).append(line.setup)
    rows = [
        ["all" if len(set(names)) == len(s.curves) else ", ".join(names), *row]
        for row, names in groups.items()
    ]
    head = ["Setups", "Frequencies", "Source", "Receiver", "Distance (m)", "Points (cm)"]
    yield c.table(head, "tsttnt", rows)
    if missing := [each["text"] for each in s.verdict["missing"]]:
        yield c.heading("Missing")
        yield c.bullets(missing)


def _results(s: VswrSources) -> Iterator[c.Block]:
    lacking = {
        name: "incomplete" if each["gaps_mhz"] else "does not count"
        for each in s.verdict["missing"]
        for name in each["setups"]
    }
    rows: list[list[str | c.Cell]] = []
    for setup in s.verdict["setups"]:
        worst, result = setup["worst"], c.Cell(setup["result"], c.VERDICT_TONES[setup["result"]])
        if setup["name"] in lacking and setup["result"] == "pass":
            result = c.Cell(lacking[setup["name"]], "doubt")
        rows.append(
            [
                setup["name"],
                setup["position"],
                setup["polarization"],
                f"{setup['height_m']:g}",
                f"{worst['svswr_db']:.2f}",
                f"{worst['frequency_mhz']:g}",
                "–" if setup["margin_db"] is None else signed(setup["margin_db"]),
                result,
            ]
        )
    head = ["Setup", "Position", "Polarization", "Height (m)", "Largest (dB)", "At (MHz)"]
    yield c.table([*head, "Margin (dB)", "Result"], "tssnnnns", rows)
    for polarization in POLARIZATIONS:
        yield from s.figure(polarization, f"The site VSWR of each {polarization} setup.")
