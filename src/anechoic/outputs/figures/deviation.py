"""The deviations that the verdict rests on, against their limits."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from anechoic.outputs.figures import style
from anechoic.outputs.figures.panel import Panel

if TYPE_CHECKING:
    from anechoic.analysis.verdict.curves import Curve

Verdict = Mapping[str, Any]

MOST_SETUPS, CURVES_A_PANEL, PANELS_A_PAGE = 60, 6, 4
LEFT_IN, PANEL_IN = 0.55, 1.45
COLOURS = {"horizontal": style.BLUE, "vertical": style.ORANGE}
LINES = (style.INK, style.BLUE, style.ORANGE, style.GREEN, style.PURPLE, style.SKY)
DASHES = ("-", "-", "-", (0, (4, 1)), (0, (2, 1)), (0, (4, 1, 1, 1)))
LIMIT: dict[str, Any] = {"color": "#b3261e", "lw": 0.9}
GUARD: dict[str, Any] = {"color": "#b3261e", "lw": 0.7, "ls": (0, (3, 2))}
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
    """The range over the judged setups, or over all if none is judged, and the worst point."""
    judged = [curve for curve in curves if curve.judged.any()]
    shown = judged or curves
    subtitle = "The range over the setups that are judged" if judged else "For information only"
    figure = style.new_figure(4.0, _title(verdict), subtitle, **_mark(verdict))
    box_in = LEFT_IN, 0.75, style.WIDTH_IN - LEFT_IN - style.MARGIN_IN, 2.85
    panel = _panel(figure, "overview", box_in, verdict, shown)
    polarizations = {setup["name"]: setup["polarization"] for setup in verdict["setups"]}
    entries: dict[str, Any] = {}
    for polarization, colour in COLOURS.items():
        if own := [curve for curve in shown if polarizations[curve.setup] == polarization]:
            frequency_mhz, low, high = _envelope(own)
            panel.band(polarization, frequency_mhz, low, high, fc=(colour, 0.25))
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
    entries |= _limits(panel, verdict, shown)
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
    panels, pages = list(_panels(verdict, curves)), []
    for start in range(0, len(panels), PANELS_A_PAGE):
        page = panels[start : start + PANELS_A_PAGE]
        pitch_in = PANEL_IN + 0.45
        subtitle = f"Red lines: the tolerance of ±{verdict['tolerance_db']:g} dB"
        subtitle += "; dashed: less the guard band" * bool(verdict["guard_band_db"])
        height_in = 0.68 + pitch_in * len(page)
        figure = style.new_figure(height_in, _title(verdict), subtitle, **_mark(verdict))
        for row, (title, own) in enumerate(page):
            top_in = 0.75 + row * pitch_in
            panel = _panel(figure, title, (LEFT_IN, top_in, 5.35, PANEL_IN), verdict, curves)
            panel.title(title, size=style.FONT_PT + 1)
            entries = {}
            for curve, colour, dashes in zip(own, LINES, DASHES, strict=False):
                label = style.shorten(curve.setup, 1.0)
                while label in entries:  # two long names may be cut to the same
                    label += " "
                marker = "." if len(curve.frequency_mhz) < 3 else ""
                look: dict[str, Any] = {"color": colour, "ls": dashes, "lw": 0.8, "marker": marker}
                panel.line(curve.setup, curve.frequency_mhz, curve.deviation_db, **look)
                entries[label] = Line2D([], [], **look)
            _limits(panel, verdict, own)
            style.legend(figure, entries, LEFT_IN + 5.43, top_in, ncols=1)
        panel.label_x("Frequency (MHz)")
        pages.append(figure)
    return pages


def _mark(verdict: Verdict) -> dict[str, Any]:
    if verdict["only_reference_simulated"]:
        return {"mark": SIMULATED_REFERENCE}
    return {"simulated": verdict["simulated"]}


def _title(verdict: Verdict) -> str:
    against = {"nsa": "the ideal site", "free-space-nsa": "free space"}
    site = against.get(verdict["method"], "the reference site")
    return f"Deviation from {site}" + ", corrected" * verdict["corrected"]


def _panels(verdict: Verdict, curves: Sequence[Curve]) -> Iterator[tuple[str, list[Curve]]]:
    ranked = sorted(verdict["setups"], key=lambda setup: -abs(setup["worst"]["deviation_db"]))
    drawn = {setup["name"]: setup for setup in ranked[:MOST_SETUPS]}
    groups: dict[tuple[bool, str, float], list[Curve]] = {}
    heights = {round(setup["height_m"], 2) for setup in drawn.values()}
    by_height = len(heights) <= 4 and len(drawn) > 2 * CURVES_A_PANEL
    for curve in curves:
        if setup := drawn.get(curve.setup):
            information = setup["result"] == "information"
            height_m = round(setup["height_m"], 2) if by_height and not information else 0
            key = information, "" if information else setup["polarization"], height_m
            groups.setdefault(key, []).append(curve)
    for (information, polarization, height_m), own in sorted(groups.items()):
        title = polarization.capitalize() + f", transmitter at {height_m:g} m" * bool(height_m)
        for start in range(0, len(own), CURVES_A_PANEL):
            yield "For information" if information else title, own[start : start + CURVES_A_PANEL]


def _envelope(
    curves: Sequence[Curve], whole: bool = False
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The lowest and the highest deviation. Between its own points a setup is interpolated."""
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


def _panel(
    figure: Figure,
    name: str,
    box_in: tuple[float, float, float, float],
    verdict: Verdict,
    every: Sequence[Curve],
) -> Panel:
    """``every`` sets the scales, so that panels can be compared."""
    low = min(-verdict["tolerance_db"], *(curve.deviation_db.min() for curve in every))
    high = max(verdict["tolerance_db"], *(curve.deviation_db.max() for curve in every))
    low, high = low - 0.08 * (high - low), high + 0.08 * (high - low)
    ends = [f for curve in every for f in curve.frequency_mhz[[0, -1]].tolist()]
    span = style.frequency_limits(min(ends), max(ends))
    panel = Panel(figure, name, box_in, span, (low, high), log_x=True)
    ticks = MaxNLocator(7, steps=[1, 2, 4, 5, 10]).tick_values(low, high)
    panel.frame(y_ticks=[tick for tick in ticks if low <= tick <= high])
    panel.label_y("Deviation (dB)")
    return panel


def _limits(panel: Panel, verdict: Verdict, own: Sequence[Curve]) -> dict[str, Line2D]:
    tolerance_db = verdict["tolerance_db"]
    entries = {f"tolerance, ±{tolerance_db:g} dB": Line2D([], [], **LIMIT)}
    for sign in (-1, 1):
        panel.line("tolerance", panel.x_limits, [sign * tolerance_db] * 2, **LIMIT)
    guarded = [curve for curve in own if curve.judged.any()]
    if verdict["guard_band_db"] and guarded:
        tightest = min(guarded, key=lambda curve: curve.limit_db.mean())
        for sign in (-1, 1):
            panel.line("guard", tightest.frequency_mhz, sign * tightest.limit_db.clip(0), **GUARD)
        entries["less the guard band"] = Line2D([], [], **GUARD)
    return entries
