"""Site VSWR against frequency, with its limit: an overview, and each polarization's setups."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from anechoic.methods.site_vswr.curves import Curve
from anechoic.methods.site_vswr.positions_figure import positions
from anechoic.outputs.figures import style
from anechoic.outputs.figures.panel import Panel, round_ticks
from anechoic.physics.units import Floats

Verdict = Mapping[str, Any]

COLOURS = {"horizontal": style.BLUE, "vertical": style.ORANGE}
LEFT_IN, PANEL_IN, PITCH_IN = 0.55, 0.8, 1.12
MOST_PANELS = 7  # with more setups, those with the largest site VSWR are drawn
MOST_POINTS = 1200  # a denser curve is drawn through the largest value of each few points
GAP_MHZ = 500.0  # a curve is not drawn across a step this wide, unless all its steps are wide
RING: style.Look = {"marker": "o", "ms": 7, "mfc": "none", "mec": style.INK, "ls": ""}


def for_report(verdict: Verdict, curves: Sequence[Curve]) -> Iterator[tuple[str, Figure]]:
    """See ``Method.figures``."""
    yield "overview", overview(verdict, curves)
    yield "positions", positions(verdict)
    for polarization in COLOURS:
        if any(curve.polarization == polarization for curve in curves):
            yield polarization, by_setup(verdict, curves, polarization)


@style.styled
def overview(verdict: Verdict, curves: Sequence[Curve]) -> Figure:
    """The largest site VSWR of each polarization, and the worst point."""
    subtitle = "The largest of all setups at each frequency"
    figure = style.new_figure(3.1, "Site VSWR", subtitle, simulated=verdict["simulated"])
    panel = _new_panel(figure, "overview", 0.75, 1.98, verdict, curves)
    entries: dict[str, Any] = {}
    for polarization, colour in COLOURS.items():
        if own := [curve for curve in curves if curve.polarization == polarization]:
            _draw(panel, polarization, *_largest(own), colour)
            entries[polarization] = Line2D([], [], color=colour)
    entries[f"limit, {verdict['tolerance_db']:g} dB"] = Line2D([], [], **style.LIMIT_LINE)
    if verdict["guard_band_db"]:
        entries["less the guard band"] = Line2D([], [], **style.GUARD_LINE)
    if worst := verdict["worst"]:
        panel.line("worst", [worst["frequency_mhz"] / 1000], [worst["svswr_db"]], **RING)
        entries["worst point"] = Line2D([], [], **RING)
    panel.label_x("Frequency (GHz)")
    style.legend(figure, entries, LEFT_IN, 0.56)
    return figure


@style.styled
def by_setup(verdict: Verdict, curves: Sequence[Curve], polarization: str) -> Figure:
    """A panel for each setup of one polarization."""
    own = [curve for curve in curves if curve.polarization == polarization]
    largest = sorted(own, key=lambda curve: -curve.svswr_db.max())[:MOST_PANELS]
    title = f"Site VSWR, {polarization}"
    title += f": the {MOST_PANELS} largest of {len(own)} setups" * (len(own) > MOST_PANELS)
    subtitle = style.campaign_line(verdict["campaign"], verdict["chamber"], verdict["date"])
    subtitle += f" · red line: the limit of {verdict['tolerance_db']:g} dB"
    height_in = 0.8 + PITCH_IN * len(largest)
    figure = style.new_figure(height_in, title, subtitle, simulated=verdict["simulated"])
    for row, curve in enumerate(curve for curve in own if curve in largest):
        panel = _new_panel(figure, curve.setup, 0.75 + row * PITCH_IN, PANEL_IN, verdict, curves)
        panel.title(style.shorten(curve.setup, panel.width_in, weight="bold"))
        _draw(panel, "svswr", *_largest([curve]), COLOURS[polarization])
    panel.label_x("Frequency (GHz)")
    return figure


def _largest(curves: Sequence[Curve]) -> tuple[Floats, Floats]:
    """Frequencies in MHz, and the largest site VSWR of these setups at each."""
    grid = np.unique(np.concatenate([curve.frequency_mhz for curve in curves]))
    largest = np.full(len(grid), np.nan)
    for curve in curves:
        between = np.interp(grid, curve.frequency_mhz, curve.svswr_db, np.nan, np.nan)
        largest = np.fmax(largest, between)
        np.fmax.at(largest, np.searchsorted(grid, curve.frequency_mhz), curve.svswr_db)
    starts = np.arange(0, len(grid), -(-len(grid) // MOST_POINTS))
    return grid[starts], np.maximum.reduceat(largest, starts)


def _draw(panel: Panel, what: str, frequency_mhz: Floats, svswr_db: Floats, colour: str) -> None:
    """Draw a curve. It is broken where a part of the range was not measured."""
    steps = np.diff(frequency_mhz)
    usual_mhz = float(np.median(steps)) if len(steps) else 0.0
    breaks = 1 + np.flatnonzero(steps > max(GAP_MHZ, 5 * usual_mhz))
    ghz, db = (np.insert(each, breaks, np.nan) for each in (frequency_mhz / 1000, svswr_db))
    panel.line(what, ghz, db, color=colour, lw=0.7, marker="." if len(steps) < 40 else "")


def _new_panel(
    figure: Figure,
    name: str,
    top_in: float,
    height_in: float,
    verdict: Verdict,
    every: Sequence[Curve],
) -> Panel:
    """A panel with the limit, whose axes hold the judged range and ``every`` curve."""
    judged_ghz = np.array(verdict["rules"]["range_mhz"]) / 1000
    ends_ghz = np.concatenate([judged_ghz, *(c.frequency_mhz[[0, -1]] / 1000 for c in every)])
    pad_ghz = 0.01 * np.ptp(ends_ghz)
    x_limits = ends_ghz.min() - pad_ghz, ends_ghz.max() + pad_ghz
    top_db = 1.12 * max(verdict["tolerance_db"], *(curve.svswr_db.max() for curve in every))
    box_in = LEFT_IN, top_in, style.WIDTH_IN - LEFT_IN - style.MARGIN_IN, height_in
    panel = Panel(figure, name, box_in, x_limits, (0, top_db))
    panel.frame(y_ticks=round_ticks(0, top_db, 7 if height_in > 1 else 5))
    panel.label_y("Site VSWR (dB)")
    panel.line("limit", judged_ghz, [verdict["tolerance_db"]] * 2, **style.LIMIT_LINE)
    if verdict["guard_band_db"]:
        panel.line("guard", judged_ghz, [every[0].limit_db] * 2, **style.GUARD_LINE)
    return panel
