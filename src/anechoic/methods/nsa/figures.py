"""The report's figures of the deviations that the verdict rests on, against their limits."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from anechoic.methods.nsa.curves import MOST_SETUPS_DRAWN, Curve
from anechoic.outputs.figures import style
from anechoic.outputs.figures.panel import Panel, round_ticks
from anechoic.outputs.figures.style import GUARD_LINE, LIMIT_LINE

Verdict = Mapping[str, Any]

CURVES_PER_PANEL, PANELS_PER_PAGE = 6, 4
LEFT_IN, PANEL_IN = 0.55, 1.45
POLARIZATION_COLOURS = {"horizontal": style.BLUE, "vertical": style.ORANGE}
CURVE_COLOURS = (style.INK, style.BLUE, style.ORANGE, style.GREEN, style.PURPLE, style.SKY)
CURVE_DASHES = ("-", "-", "-", (0, (4, 1)), (0, (2, 1)), (0, (4, 1, 1, 1)))
UNJUDGED: dict[str, Any] = {"color": style.GREY, "lw": 0.7}
ENVELOPE_POINTS = 1500
SIMULATED_REFERENCE = "SIMULATED REFERENCE"


def for_report(verdict: Verdict, curves: Sequence[Curve]) -> Iterator[tuple[str, Figure]]:
    """The figures that only the report shows, each with its name there."""
    yield "overview", overview(verdict, curves)
    for number, page in enumerate(by_setup(verdict, curves), 1):
        yield f"setups-{number}", page


@style.styled
def overview(verdict: Verdict, curves: Sequence[Curve]) -> Figure:
    """The spread of the judged setups, or of all if none is judged, and the worst point."""
    judged = [curve for curve in curves if curve.judged.any()]
    shown = judged or curves
    subtitle = "The range over the setups that are judged" if judged else "For information only"
    figure = style.new_figure(4.0, _title(verdict), subtitle, **_mark(verdict))
    box_in = LEFT_IN, 0.75, style.WIDTH_IN - LEFT_IN - style.MARGIN_IN, 2.85
    panel = _new_panel(figure, "overview", box_in, verdict, shown)
    polarizations = {setup["name"]: setup["polarization"] for setup in verdict["setups"]}
    entries: dict[str, Any] = {}
    for polarization, colour in POLARIZATION_COLOURS.items():
        if own := [curve for curve in shown if polarizations[curve.setup] == polarization]:
            frequency_mhz, low, high = _envelope(own)
            panel.fill(polarization, frequency_mhz, low, high, fc=(colour, 0.25))
            marker = "." if len(frequency_mhz) < 3 else ""
            for edge in (low, high):
                panel.line(polarization, frequency_mhz, edge, color=colour, lw=0.8, marker=marker)
            entries[polarization] = Patch(fc=(colour, 0.25), ec=colour, lw=0.8)
    if beyond := [curve for curve in judged if not curve.judged.all()]:
        frequency_mhz, *ends = _envelope(beyond, whole=True)
        low_mhz, high_mhz = verdict["range_mhz"]
        inside = (frequency_mhz > low_mhz) & (frequency_mhz < high_mhz)
        for edge in np.where(inside, np.nan, ends):
            panel.line("not judged", frequency_mhz, edge, **UNJUDGED)
        entries["not judged"] = Line2D([], [], **UNJUDGED)
    entries |= _draw_limits(panel, verdict, shown)
    if worst := verdict["worst"]:
        ring: dict[str, Any] = {"marker": "o", "ms": 7, "mfc": "none", "mec": style.INK, "ls": ""}
        panel.line("worst", [worst["frequency_mhz"]], [worst["deviation_db"]], **ring)
        entries["worst point"] = Line2D([], [], **ring)
    panel.label_x("Frequency (MHz)")
    style.legend(figure, entries, LEFT_IN, 0.56)
    return figure


@style.styled
def by_setup(verdict: Verdict, curves: Sequence[Curve]) -> list[Figure]:
    """Pages of panels, with a panel for each polarization and height."""
    panels, pages = list(_grouped_into_panels(verdict, curves)), []
    for start in range(0, len(panels), PANELS_PER_PAGE):
        page = panels[start : start + PANELS_PER_PAGE]
        pitch_in = PANEL_IN + 0.45
        subtitle = f"Red lines: the tolerance of ±{verdict['tolerance_db']:g} dB"
        subtitle += "; dashed: less the guard band" * bool(verdict["guard_band_db"])
        height_in = 0.68 + pitch_in * len(page)
        figure = style.new_figure(height_in, _title(verdict), subtitle, **_mark(verdict))
        for row, (title, own) in enumerate(page):
            top_in = 0.75 + row * pitch_in
            panel = _new_panel(figure, title, (LEFT_IN, top_in, 5.35, PANEL_IN), verdict, curves)
            panel.title(title, size=style.FONT_PT + 1)
            entries = {}
            for curve, colour, dashes in zip(own, CURVE_COLOURS, CURVE_DASHES, strict=False):
                label = style.shorten(curve.setup, 1.0)
                while label in entries:  # two long names may be cut to the same
                    label += " "
                marker = "." if len(curve.frequency_mhz) < 3 else ""
                look: dict[str, Any] = {"color": colour, "ls": dashes, "lw": 0.8, "marker": marker}
                panel.line(curve.setup, curve.frequency_mhz, curve.deviation_db, **look)
                entries[label] = Line2D([], [], **look)
            _draw_limits(panel, verdict, own)
            style.legend(figure, entries, LEFT_IN + 5.43, top_in, ncols=1)
        panel.label_x("Frequency (MHz)")
        pages.append(figure)
    return pages


def _mark(verdict: Verdict) -> dict[str, Any]:
    """The arguments of ``new_figure`` that mark simulated data."""
    if verdict["only_reference_simulated"]:
        return {"mark": SIMULATED_REFERENCE}
    return {"simulated": verdict["simulated"]}


def _title(verdict: Verdict) -> str:
    against = {"nsa": "the ideal site", "free-space-nsa": "free space"}
    site = against.get(verdict["method"], "the reference site")
    return f"Deviation from {site}" + ", corrected" * verdict["corrected"]


def _grouped_into_panels(
    verdict: Verdict, curves: Sequence[Curve]
) -> Iterator[tuple[str, list[Curve]]]:
    """Each panel's title and curves. Only the ``MOST_SETUPS_DRAWN`` that deviate most are drawn."""
    ranked = sorted(verdict["setups"], key=lambda setup: -abs(setup["worst"]["deviation_db"]))
    drawn = {setup["name"]: setup for setup in ranked[:MOST_SETUPS_DRAWN]}
    groups: dict[tuple[bool, str, float], list[Curve]] = {}
    heights = {round(setup["height_m"], 2) for setup in drawn.values()}
    by_height = len(heights) <= 4 and len(drawn) > 2 * CURVES_PER_PANEL
    for curve in curves:
        if setup := drawn.get(curve.setup):
            information = setup["result"] == "information"
            height_m = round(setup["height_m"], 2) if by_height and not information else 0
            key = information, "" if information else setup["polarization"], height_m
            groups.setdefault(key, []).append(curve)
    for (information, polarization, height_m), own in sorted(groups.items()):
        title = polarization.capitalize() + f", transmitter at {height_m:g} m" * bool(height_m)
        for start in range(0, len(own), CURVES_PER_PANEL):
            yield "For information" if information else title, own[start : start + CURVES_PER_PANEL]


def _envelope(
    curves: Sequence[Curve], whole: bool = False
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Frequencies in MHz, and the lowest and highest deviation of these setups at each.

    Only judged points count, unless ``whole`` is set or a setup has none. Between its own points
    a setup is interpolated.
    """
    points = [
        (c.frequency_mhz[kept], c.deviation_db[kept])
        for c in curves
        for kept in [c.judged if c.judged.any() and not whole else slice(None)]
    ]
    grid = np.unique(np.concatenate([frequency_mhz for frequency_mhz, _ in points]))
    low, high = np.full(len(grid), np.nan), np.full(len(grid), np.nan)
    for frequency_mhz, deviation_db in points:
        values = np.interp(grid, frequency_mhz, deviation_db, np.nan, np.nan)
        low, high = np.fmin(low, values), np.fmax(high, values)
    starts = np.arange(0, len(grid), -(-len(grid) // ENVELOPE_POINTS))
    return grid[starts], np.minimum.reduceat(low, starts), np.maximum.reduceat(high, starts)


def _new_panel(
    figure: Figure,
    name: str,
    box_in: tuple[float, float, float, float],
    verdict: Verdict,
    every: Sequence[Curve],
) -> Panel:
    """A framed panel whose limits hold ``every`` curve, so that panels can be compared."""
    low = min(-verdict["tolerance_db"], *(curve.deviation_db.min() for curve in every))
    high = max(verdict["tolerance_db"], *(curve.deviation_db.max() for curve in every))
    low, high = low - 0.08 * (high - low), high + 0.08 * (high - low)
    ends = [f for curve in every for f in curve.frequency_mhz[[0, -1]].tolist()]
    limits_mhz = style.frequency_limits(min(ends), max(ends))
    panel = Panel(figure, name, box_in, limits_mhz, (low, high), log_x=True)
    panel.frame(y_ticks=round_ticks(low, high, 7, steps=(1, 2, 4, 5, 10)))
    panel.label_y("Deviation (dB)")
    return panel


def _draw_limits(panel: Panel, verdict: Verdict, own: Sequence[Curve]) -> dict[str, Line2D]:
    """Draw the tolerance and the tightest guard band, and return their legend entries."""
    tolerance_db = verdict["tolerance_db"]
    entries = {f"tolerance, ±{tolerance_db:g} dB": Line2D([], [], **LIMIT_LINE)}
    for sign in (-1, 1):
        panel.line("tolerance", panel.x_limits, [sign * tolerance_db] * 2, **LIMIT_LINE)
    guarded = [curve for curve in own if curve.judged.any()]
    if verdict["guard_band_db"] and guarded:
        tightest = min(guarded, key=lambda curve: curve.limit_db.mean())
        for sign in (-1, 1):
            panel.line(
                "guard", tightest.frequency_mhz, sign * tightest.limit_db.clip(0), **GUARD_LINE
            )
        entries["less the guard band"] = Line2D([], [], **GUARD_LINE)
    return entries
