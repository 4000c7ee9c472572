"""Measured and modelled site attenuation of each setup, above the residual and its bands."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from anechoic.analysis.bands import Status
from anechoic.outputs.figures import style, thinning, wave_marks
from anechoic.outputs.figures.panel import Limits, Panel
from anechoic.outputs.figures.results import Results
from anechoic.outputs.figures.style import Look
from anechoic.physics.models import MODELS, THEORY
from anechoic.physics.units import Floats

LEFT_IN, RIGHT_IN, GUTTER_IN = 0.58, 0.14, 0.18
TOP_IN, TITLE_IN, NUMBERS_IN, PAGE_IN = 1.08, 0.2, 0.15, 9.8
NOTE_IN, NOTE_PT = 0.125, 6.5
LEGEND_LEFT_IN, LEGEND_ROW_IN, LEGEND_PT = 1.38, 0.16, 6.5
LEGEND_HANDLE_IN = 0.33  # the width of an entry beside that of its label
# The residual's axis ends a little past one of these.
RESIDUAL_SCALES_DB = (2, 4, 6, 8, 10, 16, 20, 30, 40, 60, 100, 200)
SPARSE_POINTS_PER_IN, CROWDED_POINTS_PER_IN = 22, 150

# For the chamber models, in the order of the registry. The ideal site is grey and dashed.
MODEL_COLOURS = (style.PURPLE, style.GREEN, style.BLUE, "#8c510a", style.SKY, "#999933")
# Label, colour, marker and its size. The shapes differ too, for print in black and white.
STATUS_MARKERS = {
    Status.INSIDE_BAND: ("inside the band", style.INK, "o", 2.4),
    Status.EXPLAINED_BY_MUTUAL_IMPEDANCE: ("mutual impedance", style.ORANGE, "D", 2.6),
    Status.MODEL_NOT_VALID: ("model not valid", style.GREY, "x", 2.8),
    Status.UNEXPLAINED: ("unexplained", style.RED, "s", 3.0),
}

BAND: Look = {"fc": "#c9dff1", "zorder": 1.2}
COUPLED_BAND: Look = {"fc": "#fdf0d2", "zorder": 1}
COUPLED_EDGE: Look = {"color": "#e3b04b", "lw": 0.4, "zorder": 1.3}
NOT_VALID: Look = {"fc": "#e9e9e9", "alpha": 0.75, "zorder": 1.4}
OFF_SCALE: Look = {"ls": "", "ms": 3.5, "mew": 0.6, "mfc": "white", "zorder": 6}


@dataclass(frozen=True)
class _Sweep:
    """One setup's points: its ``row`` of the dataset, and the ``columns`` that it measured.

    A ``sparse`` sweep has few enough points to draw each as a marker.
    """

    results: Results
    row: int
    columns: np.ndarray
    frequency_mhz: Floats
    across_in: Floats
    segment: np.ndarray
    sparse: bool

    def values(self, variable: str, model: int = -1) -> Floats:
        """A variable at these points, for the leading model unless another's index is given."""
        values = self.results[variable]
        return (values[model] if values.ndim == 3 else values)[self.row, self.columns]

    def curves(self, *values: Floats) -> list[Floats]:
        """The frequencies and these values, thinned for drawing."""
        return thinning.thin_curves(self.across_in, self.segment, self.frequency_mhz, *values)


@style.styled
def draw(results: Results) -> Figure:
    """A grid with two panels for each setup, all on the same scales.

    The error bands and the status markers are those of the leading model.
    """
    count, notes = len(results.setups), wave_marks.notes(results)
    columns = count if count <= 3 else min(4, max(2, math.ceil(count / 5)))
    rows = math.ceil(count / columns)
    width_in = (style.WIDTH_IN - LEFT_IN - RIGHT_IN + GUTTER_IN) / columns - GUTTER_IN
    curve_rows = _curve_legend_rows(results)
    head_in = TOP_IN + LEGEND_ROW_IN * (len(curve_rows) - 1)
    foot_in = 0.24 + NOTE_IN * len(notes)
    cell_in = min(max(1.55, (PAGE_IN - head_in - foot_in) / rows), 3.2 + width_in / 6)
    height_in = head_in + rows * cell_in + foot_in
    title = f"Site attenuation against the models, {results.attrs['polarization']}"
    figure = style.campaign_figure(height_in, title, results.attrs)
    for from_last, note in enumerate(reversed(notes)):
        top_in = height_in - 0.08 - from_last * NOTE_IN
        style.write(figure, style.MARGIN_IN, top_in, note, size=NOTE_PT, color=style.MUTED)

    between_in = 0.13 if len(wave_marks.resonances(results)[0]) else 0.06
    plots_in = cell_in - TITLE_IN - NUMBERS_IN - between_in
    mhz = style.frequency_limits(results["frequency"][0], results["frequency"][-1])
    attenuation_db, scale_db = _attenuation_limits(results), _residual_scale_db(results)
    residual_db = -1.2 * scale_db, 1.2 * scale_db
    ticks_db = np.linspace(-scale_db, scale_db, 5 if plots_in > 1.6 else 3)
    off_scale = any_sparse = False
    for row, name in enumerate(results.setups):
        left_in = LEFT_IN + row % columns * (width_in + GUTTER_IN)
        top_in = head_in + row // columns * cell_in + TITLE_IN
        box = left_in, top_in, width_in, plots_in / 2
        upper = Panel(figure, f"{name}/attenuation", box, mhz, attenuation_db, log_x=True)
        box = left_in, upper.bottom_in + between_in, width_in, plots_in / 2
        lower = Panel(figure, f"{name}/residual", box, mhz, residual_db, log_x=True)
        first_column = row % columns == 0
        upper.frame(x_numbers=False, y_numbers=first_column)
        lower.frame(y_ticks=ticks_db.tolist(), y_numbers=first_column)
        if first_column:
            roomy = plots_in > 2.2
            upper.label_y("Site attenuation (dB)" if roomy else "Attenuation\n(dB)")
            lower.label_y("Residual (dB)" if roomy else "Residual\n(dB)")
        if row + columns >= count:
            lower.label_x("Frequency (MHz)")
        sweep = _sweep_of(results, row, upper)
        any_sparse |= sweep.sparse
        _draw_title(upper, name, results.geometry["setups"][name])
        _draw_attenuation(upper, sweep)
        _draw_bands(lower, sweep)
        _shade_not_valid(lower, sweep)
        _draw_residual_lines(lower, sweep)
        off_scale |= _draw_status_markers(lower, sweep)
        wave_marks.draw(upper, lower, results, first_column)
    _draw_legends(figure, results, curve_rows, off_scale, any_sparse)
    return figure


def _sweep_of(results: Results, row: int, panel: Panel) -> _Sweep:
    columns = np.flatnonzero(np.isfinite(results["sa_measured"][row]))
    mhz = results["frequency"][columns]
    sparse = len(mhz) <= SPARSE_POINTS_PER_IN * panel.width_in
    across_in = panel.x_to_inches(mhz)
    return _Sweep(results, row, columns, mhz, across_in, thinning.segments(mhz), sparse)


def _attenuation_limits(results: Results) -> Limits:
    """Limits that hold the whole measurement, and the models except for their deepest nulls."""
    measured, modelled = (results[name] for name in ("sa_measured", "sa_model"))
    low, high = np.nanmin(measured), np.nanmax(measured)
    near = np.append(modelled[(modelled > low - 12) & (modelled < high + 12)], [low, high])
    typical = np.percentile(np.append(modelled[np.isfinite(modelled)], low), [5, 95])
    low, high = min(near.min(), typical[0]), max(near.max(), typical[1])
    pad = max(0.05 * (high - low), 1.0)
    return float(low - pad), float(high + pad)


def _residual_scale_db(results: Results) -> float:
    """A scale that holds nearly all residuals, and the error bands where the model is valid."""
    size = np.abs(results["residual"][-1])
    known = np.isfinite(size)
    valid = known & (results["status"][-1] != Status.MODEL_NOT_VALID)
    edges = np.maximum(-results["coupled_band_lower"][-1], results["coupled_band_upper"][-1])
    parts = (size[valid], 99.5), (size[known], 95), (edges[valid], 97)
    needed = max((np.percentile(each, share) for each, share in parts if each.size), default=0)
    return next((s for s in RESIDUAL_SCALES_DB if 1.15 * s >= needed), RESIDUAL_SCALES_DB[-1])


def _draw_title(panel: Panel, name: str, geometry: dict[str, Any]) -> None:
    heights = geometry["rx_heights_m"]
    receiver = "–".join(dict.fromkeys(f"{z:g}" for z in (heights[0], heights[-1])))
    distance_m = math.dist(geometry["tx_m"][:2], geometry["rx_m"])
    about = f"Tx {geometry['tx_m'][2]:g} m, Rx {receiver} m, {distance_m:.3g} m apart"
    panel.title(style.shorten(name, panel.width_in, weight="bold"))
    if panel.width_in > 3 and style.text_width_in(name, weight="bold") < panel.width_in - 1.7:
        place = panel.right_in, panel.top_in - 0.05
        style.write(panel.figure, *place, about, ha="right", size=6, color=style.MUTED)


def _model_look(results: Results, index: int) -> Look:
    name, leads = results.models[index], index == len(results.models) - 1
    # A model keeps its colour whichever other models ran.
    others = [each for each in dict.fromkeys([*MODELS, name]) if each != THEORY]
    colours = dict(zip(others, cycle(MODEL_COLOURS)))
    return {
        "color": colours.get(name, style.GREY),
        "ls": (0, (4, 1.5)) if name == THEORY else "-",
        "lw": 1.3 if leads else 0.7,
        "zorder": 2.5 if leads else 2,
    }


def _measured_look(sparse: bool) -> Look:
    shape = {"marker": "o", "ms": 2.2, "mew": 0, "ls": ""} if sparse else {"lw": 0.55}
    return {"color": style.INK, "zorder": 4, **shape}


def _status_look(status: Status, sparse: bool = True) -> Look:
    _, colour, marker, size = STATUS_MARKERS[status]
    size *= 1 if sparse else 0.7
    return {
        "ls": "",
        "marker": marker,
        "color": colour,
        "ms": size,
        "mew": size / 4 if status == Status.MODEL_NOT_VALID else 0,
        "zorder": 4 + status / 10,
    }


def _draw_attenuation(panel: Panel, sweep: _Sweep) -> None:
    for index, name in enumerate(sweep.results.models):
        look = _model_look(sweep.results, index)
        if len(sweep.columns) == 1:  # a single point draws no line
            look |= {"marker": "_", "ms": 12}
        panel.line(name, *sweep.curves(sweep.values("sa_model", index)), **look)
    panel.line(
        "measured", *sweep.curves(sweep.values("sa_measured")), **_measured_look(sweep.sparse)
    )


def _draw_bands(panel: Panel, sweep: _Sweep) -> None:
    for name, look in (("coupled_band", COUPLED_BAND), ("band", BAND)):
        mhz, low, high = sweep.curves(sweep.values(f"{name}_lower"), sweep.values(f"{name}_upper"))
        if len(mhz) == 1:
            mhz, low, high = mhz * [0.995, 1.005], low.repeat(2), high.repeat(2)
        panel.fill(name, mhz, low, high, **look)
        for edge in (low, high) if look is COUPLED_BAND else ():
            panel.line("coupled edge", mhz, edge, **COUPLED_EDGE)
    panel.line("zero", panel.x_limits, (0, 0), color=style.MUTED, lw=0.4, zorder=1.5)


def _shade_not_valid(panel: Panel, sweep: _Sweep) -> None:
    """Shade each point at which the leading model is not valid, halfway to its neighbours."""
    mhz, joined = sweep.frequency_mhz, np.diff(sweep.segment) == 0
    middles = np.sqrt(mhz[1:] * mhz[:-1])
    starts = np.append(mhz[0], np.where(joined, middles, mhz[1:]))
    ends = np.append(np.where(joined, middles, mhz[:-1]), mhz[-1])
    runs = np.ma.clump_masked(np.ma.masked_equal(sweep.values("status"), Status.MODEL_NOT_VALID))
    spans = [(starts[run.start], ends[run.stop - 1], np.nan) for run in runs]
    panel.fill("not valid", np.ravel(spans), *panel.y_limits, **NOT_VALID)


def _draw_residual_lines(panel: Panel, sweep: _Sweep) -> None:
    """A line for each model. All but the leading one are thin, and faint where not valid."""
    crowded = len(sweep.columns) > CROWDED_POINTS_PER_IN * panel.width_in
    for index, name in enumerate(sweep.results.models):
        leads, residual = index == len(sweep.results.models) - 1, sweep.values("residual", index)
        look = _model_look(sweep.results, index) | {"lw": (0.9 if leads else 0.5) / (1 + crowded)}
        not_valid = sweep.values("status", index) == Status.MODEL_NOT_VALID
        if not leads and not_valid.any():
            panel.line(f"{name} faint", *sweep.curves(residual), alpha=0.3, **look)
            residual = np.where(not_valid, np.nan, residual)
        panel.line(name, *sweep.curves(residual), **look)


def _draw_status_markers(panel: Panel, sweep: _Sweep) -> bool:
    """Mark the leading model's points by status, and tell whether any lay off the scale."""
    residual, edge = sweep.values("residual"), panel.y_limits[1]
    shown = np.clip(residual, -edge, edge)
    side = np.sign(residual - shown)
    for status in Status:
        for beyond, marker in ((0, ""), (1, "^"), (-1, "v")):
            chosen = np.flatnonzero((sweep.values("status") == status) & (side == beyond))
            # In a dense sweep, the model's line stands for the points inside the band.
            shown_by_line = not sweep.sparse and status == Status.INSIDE_BAND and not beyond
            if not chosen.size or shown_by_line:
                continue
            if not sweep.sparse:
                places = sweep.across_in[chosen], panel.y_to_inches(shown[chosen])
                chosen = chosen[thinning.distinct_markers(*places, 0.05 if beyond else 0.025)]
            look = _status_look(status, sweep.sparse)
            look |= OFF_SCALE | {"marker": marker} if beyond else {}
            what = status.name.lower() + (" off scale" if beyond else "")
            panel.line(what, sweep.frequency_mhz[chosen], shown[chosen], clip_on=False, **look)
    return bool(np.any(np.abs(side) == 1))


def _curve_legend_rows(results: Results) -> list[list[str]]:
    """The labels of the measurement, the models and any crossover, in rows that fit the page."""
    labels = ["simulated measurement" if results.attrs["simulated"] else "measured"]
    labels += reversed(results.models)
    if wave_marks.crossover_within(results):
        labels.append(wave_marks.crossover_label(results))
    rows: list[list[str]] = []
    right_in = math.inf
    for label in labels:
        width_in = LEGEND_HANDLE_IN + style.text_width_in(label, LEGEND_PT)
        if right_in + width_in > style.WIDTH_IN:
            rows.append([])
            right_in = LEGEND_LEFT_IN
        rows[-1].append(label)
        right_in += width_in
    return rows


def _draw_legends(
    figure: Figure, results: Results, curve_rows: list[list[str]], off_scale: bool, any_sparse: bool
) -> None:
    def line(**look: Any) -> Line2D:
        return Line2D([], [], **look)

    curves: dict[str, Artist] = {curve_rows[0][0]: line(**_measured_look(any_sparse))}
    for index, name in enumerate(results.models):
        curves[name] = line(**_model_look(results, index))
    if wave_marks.crossover_within(results):
        curves[wave_marks.crossover_label(results)] = line(**wave_marks.CROSSOVER)

    bands: dict[str, Artist] = {
        "95 % band": Patch(**BAND, lw=0),
        "with mutual impedance": Patch(**COUPLED_BAND, ec=COUPLED_EDGE["color"], lw=0.4),
    }
    if len(wave_marks.resonances(results)[0]):
        bands["resonance and Q"] = line(**wave_marks.RESONANCE | {"lw": 0.9})
    if np.any(results["status"][-1] == Status.MODEL_NOT_VALID):
        bands["not valid"] = Patch(fc="#e6e6e6", lw=0)
    if off_scale:
        bands["off the scale"] = line(**OFF_SCALE, marker="^", color=style.MUTED)

    points: dict[str, Artist] = {}
    for status, (label, *_) in STATUS_MARKERS.items():
        look = _status_look(status) | {"ms": 3.5}
        if status == Status.INSIDE_BAND and not any_sparse:
            look = _model_look(results, len(results.models) - 1) | {"lw": 0.8}
        points[f"{label} ({np.sum(results['status'][-1] == status):,})"] = line(**look)

    rows = [
        ("" if row else "Curves", {label: curves[label] for label in labels})
        for row, labels in enumerate(curve_rows)
    ]
    rows += [(f"Residual of {results.models[-1]}", bands), ("Agreement (all points)", points)]
    for row, (heading, entries) in enumerate(rows):
        top_in = style.HEADER_IN + 0.02 + LEGEND_ROW_IN * row
        heading = style.shorten(heading, LEGEND_LEFT_IN - style.MARGIN_IN - 0.03, LEGEND_PT, "bold")
        style.write(figure, style.MARGIN_IN, top_in + 0.072, heading, weight="bold", size=LEGEND_PT)
        style.legend(figure, entries, LEGEND_LEFT_IN, top_in, fontsize=LEGEND_PT, columnspacing=1.1)
