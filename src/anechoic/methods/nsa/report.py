"""NSA's part of the report: the worst point, the geometry, each setup, and the formulas."""

from __future__ import annotations

from collections.abc import Iterator

from anechoic.methods.nsa import assumptions, report_method, report_points
from anechoic.methods.nsa.annex import annex
from anechoic.methods.nsa.curves import MOST_SETUPS_DRAWN
from anechoic.methods.nsa.references import ideal_site, reference_for
from anechoic.methods.nsa.report_method import NsaSources
from anechoic.outputs.report import content as c
from anechoic.outputs.report import point_rows, site
from anechoic.physics.units import SITE_CONSTANT
from anechoic.text import number, signed, span


def method_report(s: NsaSources) -> c.MethodReport:
    return c.MethodReport(
        method=report_method.name(s),
        front=_front(s),
        assumed=assumptions.assumed(s.campaign, s.measured),
        sections={
            "Method and decision rule": report_method.method(s),
            "Completeness and deviations from the method": report_method.completeness(s),
            "The site": [*site.description(s), *_geometry(s)],
            "Equipment": [*site.equipment(s), *_antenna_pairs(s)],
            "Deviation of each setup": _setups(s),
            point_rows.TITLE: report_points.section(s),
            "Formulas": _formulas(s),
        },
        annex=annex(s),
        rests_on="The verdict rests on the site attenuation and on the ideal or reference site "
        "alone.",
    )


def _front(s: NsaSources) -> Iterator[c.Block]:
    verdict = s.verdict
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


def _geometry(s: NsaSources) -> Iterator[c.Block]:
    yield from s.figure("room", "The site and the antennas' places, with dimensions in metres.")
    yield c.heading("Geometry")
    yield c.paragraph(
        "Coordinates are in metres from the centre of the floor, with x along the length and z up."
    )
    assumed_heights = assumptions.with_assumed_heights(s.campaign, s.measured)
    assumed_distance = assumptions.with_assumed_distance(s.campaign, s.measured)
    rows = []
    for name, link in {sweep.setup: sweep.link for sweep in s.measured.sweeps}.items():
        heights = link.heights_m
        mast = f"fixed at {number(heights[0])}"
        if len(heights) > 1:
            steps = "continuous" if link.continuous else f"{len(heights)} heights"
            mast = f"{span([heights[0], heights[-1]])}, {steps}"
        mast += " (assumed)" * (name in assumed_heights)
        distance = f"{link.distance_m:.2f}" + " (assumed)" * (name in assumed_distance)
        rows.append([name, site.point(link.tx_m), site.point(link.rx_m), mast, distance])
    head = ["Setup", "Transmitter (x, y, z)", "Receiver (x, y)", "Its height", "Distance"]
    yield c.table(head, "tsssn", rows)


def _antenna_pairs(s: NsaSources) -> Iterator[c.Block]:
    uses: dict[tuple[str, ...], list[str]] = {}
    for sweep in s.measured.sweeps:
        range_mhz = span(sweep.frequency_mhz[[0, -1]].tolist())
        uses.setdefault((*sweep.antennas, range_mhz), []).append(sweep.setup)
    count = len(s.verdict["setups"])
    yield c.table(
        ["Transmitting antenna", "Receiving antenna", "Range (MHz)", "Setups"],
        "ttst",
        ([*use, "all" if len(names) == count else ", ".join(names)] for use, names in uses.items()),
    )


def _where(point: dict) -> str:
    return f"{point['frequency_mhz']:g} MHz in {point['setup']}"


def _setups(s: NsaSources) -> Iterator[c.Block]:
    setups = s.verdict["setups"]
    reference = reference_for(s.measured).name
    yield c.paragraph(
        f"The deviation is measured minus {reference}: a positive value means that less signal "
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
    if len(setups) > MOST_SETUPS_DRAWN:
        yield c.paragraph(f"The {MOST_SETUPS_DRAWN} setups that deviate most are drawn.")


def _formulas(s: NsaSources) -> Iterator[c.Block]:
    paths = ideal_site(s.measured).paths
    yield c.paragraph(
        "Capitals are in decibels. The site attenuation SA is the level received with the cables "
        "joined, less that received through the antennas. AF are the antenna factors, and C is "
        "the lab's correction, if any."
    )
    yield c.formula("NSA_{measured} = SA − AF_{T} − AF_{R}")
    yield c.formula(reference_for(s.measured).deviation_formula)
    yield c.paragraph(
        "The theory is that of two point dipoles, each in the far field of the other, with "
        "k = 2πf/c. The direct path has the length r₁",
        "and the path by way of the ground plane r₂." if paths > 1 else "and there is no other.",
        "The antennas are d apart along the floor, and the largest |g| of a scan is taken.",
    )
    yield c.formula(f"NSA_{{theory}} = 20 log_{{10}} [ {SITE_CONSTANT} / (f_{{MHz}} |g|) ]")
    for polarization, sign, pattern in (("horizontal", "−", ""), ("vertical", "+", "(d/r_{#})² ")):
        rays = [f"{pattern}exp(−jkr_{{#}}) / r_{{#}}".replace("#", n) for n in "12"]
        yield c.formula(f"g_{{{polarization}}} = " + f" {sign} ".join(rays[:paths]))
    yield c.paragraph(
        "The theory follows Holloway and Kuester (1990), with the constant derived from their "
        "equations (1) to (4)."
    )
