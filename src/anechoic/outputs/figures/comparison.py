"""Measured and modelled site attenuation of each setup, with the residual in its bands below."""

from __future__ import annotations

import math
from dataclasses import dataclass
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
from anechoic.physics.units import Floats

__all__ = ["draw"]

LEFT_IN, RIGHT_IN, GUTTER_IN = 0.58, 0.14, 0.18
TOP_IN, TITLE_IN, NUMBERS_IN, PAGE_IN = 1.08, 0.2, 0.15, 9.8
NOTE_IN, NOTE_PT = 0.125, 6.5
# The residual's axis ends a little past one of these.
RESIDUAL_SCALES_DB = (2, 4, 6, 8, 10, 16, 20, 30, 40, 60, 100, 200)

BAND: Look = {"fc": "#c9dff1", "zorder": 1.2}
COUPLED_BAND: Look = {"fc": "#fdf0d2", "zorder": 1}
COUPLED_EDGE: Look = {"color": "#e3b04b", "lw": 0.4, "zorder": 1.3}
NOT_VALID: Look = {"fc": "#e9e9e9", "alpha": 0.75, "zorder": 1.4}
OFF_SCALE: Look = {"ls": "", "ms": 3.5, "mew": 0.6, "mfc": "white", "zorder": 6}


@dataclass(frozen=True)
class _Sweep:
    """One setup's own points, out of the grid that all setups share."""

    results: Results
    row: int
    columns: np.ndarray
    frequency_mhz: Floats
    across_in: Floats
    stretch: np.ndarray
    sparse: bool

    def __call__(self, variable: str, model: int = -1) -> Floats:
        values = self.results[variable]
        return (values[model] if values.ndim == 3 else values)[self.row, self.columns]

    def curves(self, *values: Floats) -> list[Floats]:
        return thinning.broken(self.across_in, self.stretch, self.frequency_mhz, *values)


@style.styled
def draw(results: Results) -> Figure:
    """All panels share their scales. The residual, its bands and its flags are the last model's."""
    count, notes = len(results.setups), wave_marks.notes(results)
    columns = count if count <= 3 else min(4, max(2, math.ceil(count / 5)))
    rows = math.ceil(count / columns)
    width_in = (style.WIDTH_IN - LEFT_IN - RIGHT_IN + GUTTER_IN) / columns - GUTTER_IN
    foot_in = 0.24 + NOTE_IN * len(notes)
    cell_in = min(max(1.55, (PAGE_IN - TOP_IN - foot_in) / rows), 3.2 + width_in / 6)
    figure = _page(results, TOP_IN + rows * cell_in + foot_in, notes)

    between_in = 0.13 if len(wave_marks.resonances(results)[0]) else 0.06
    plots_in = cell_in - TITLE_IN - NUMBERS_IN - between_in
    mhz = style.frequency_limits(results["frequency"][0], results["frequency"][-1])
    attenuation_db, scale_db = _attenuation_limits(results), _residual_scale_db(results)
    residual_db = -1.2 * scale_db, 1.2 * scale_db
    ticks_db = np.linspace(-scale_db, scale_db, 5 if plots_in > 1.6 else 3)
    off_scale = False
    for row, name in enumerate(results.setups):
        left_in = LEFT_IN + row % columns * (width_in + GUTTER_IN)
        top_in = TOP_IN + row // columns * cell_in + TITLE_IN
        box = left_in, top_in, width_in, plots_in / 2
        upper = Panel(figure, f"{name}/attenuation", box, mhz, attenuation_db, log_x=True)
        box = left_in, upper.bottom_in + between_in, width_in, plots_in / 2
        lower = Panel(figure, f"{name}/residual", box, mhz, residual_db, log_x=True)
        first = row % columns == 0
        upper.frame(x_numbers=False, y_numbers=first)
        lower.frame(y_ticks=ticks_db.tolist(), y_numbers=first)
        if first:
            roomy = plots_in > 2.2
            upper.label_y("Site attenuation (dB)" if roomy else "Attenuation\n(dB)")
            lower.label_y("Residual (dB)" if roomy else "Residual\n(dB)")
        if row + columns >= count:
            lower.label_x("Frequency (MHz)")
        sweep = _sweep(results, row, upper)
        _title(upper, name, results.geometry["setups"][name])
        _attenuation(upper, sweep)
        _bands(lower, sweep)
        _residual_lines(lower, sweep)
        off_scale |= _residual_points(lower, sweep)
        wave_marks.mark(upper, lower, results, first)
    _legends(figure, results, off_scale)
    return figure


def _page(results: Results, height_in: float, notes: list[str]) -> Figure:
    attrs = results.attrs
    title = f"Site attenuation against the models, {attrs['polarization']}"
    subtitle = style.campaign_line(attrs["campaign"], attrs["chamber"], attrs["date"])
    figure = style.new_figure(height_in, title, subtitle, simulated=bool(attrs["simulated"]))
    for back, note in enumerate(reversed(notes)):
        top_in = height_in - 0.08 - back * NOTE_IN
        style.write(figure, style.MARGIN_IN, top_in, note, size=NOTE_PT, color=style.MUTED)
    return figure


def _sweep(results: Results, row: int, panel: Panel) -> _Sweep:
    columns = np.flatnonzero(np.isfinite(results["sa_measured"][row]))
    mhz = results["frequency"][columns]
    sparse = len(mhz) <= 22 * panel.width_in
    across_in = panel.across_in(mhz)
    return _Sweep(results, row, columns, mhz, across_in, thinning.stretches(mhz), sparse)


def _attenuation_limits(results: Results) -> Limits:
    """All of the measurement, and the models but for nulls that are far deeper."""
    measured, modelled = (results[name] for name in ("sa_measured", "sa_model"))
    low, high = np.nanmin(measured), np.nanmax(measured)
    near = np.append(modelled[(modelled > low - 12) & (modelled < high + 12)], [low, high])
    typical = np.percentile(np.append(modelled[np.isfinite(modelled)], low), [5, 95])
    low, high = min(near.min(), typical[0]), max(near.max(), typical[1])
    pad = max(0.05 * (high - low), 1.0)
    return float(low - pad), float(high + pad)


def _residual_scale_db(results: Results) -> float:
    """Room for the residuals and for the bands that mean something; the others are cut off."""
    size = np.abs(results["residual"][-1])
    known = np.isfinite(size)
    valid = known & (results["status"][-1] != Status.MODEL_NOT_VALID)
    edges = np.maximum(-results["coupled_band_lower"][-1], results["coupled_band_upper"][-1])
    parts = (size[valid], 99.5), (size[known], 95), (edges[valid], 97)
    needed = max((np.percentile(each, share) for each, share in parts if each.size), default=0)
    return next((s for s in RESIDUAL_SCALES_DB if 1.15 * s >= needed), RESIDUAL_SCALES_DB[-1])


def _title(panel: Panel, name: str, geometry: dict[str, Any]) -> None:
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
    return {
        "color": style.MODEL_COLOURS.get(name, style.SKY),
        "ls": {"open-site": (0, (4, 1.5))}.get(name, "-"),
        "lw": 1.3 if leads else 0.7,
        "zorder": 2.5 if leads else 2,
    }


def _measured_look(sparse: bool) -> Look:
    shape = {"marker": "o", "ms": 2.2, "mew": 0, "ls": ""} if sparse else {"lw": 0.55}
    return {"color": style.INK, "zorder": 4, **shape}


def _status_look(status: int, sparse: bool = True) -> Look:
    size = (2.4, 2.6, 2.8, 3.0)[status] * (1 if sparse else 0.7)
    return {
        "ls": "",
        "marker": style.STATUS_MARKERS[status],
        "color": style.STATUS_COLOURS[status],
        "ms": size,
        "mew": size / 4 if status == Status.MODEL_NOT_VALID else 0,
        "zorder": 4 + status / 10,
    }


def _attenuation(panel: Panel, sweep: _Sweep) -> None:
    for index, name in enumerate(sweep.results.models):
        look = _model_look(sweep.results, index) | _lone_point(sweep)
        panel.line(name, *sweep.curves(sweep("sa_model", index)), **look)
    panel.line("measured", *sweep.curves(sweep("sa_measured")), **_measured_look(sweep.sparse))


def _lone_point(sweep: _Sweep) -> Look:
    return {"marker": "_", "ms": 12} if len(sweep.columns) == 1 else {}


def _bands(panel: Panel, sweep: _Sweep) -> None:
    for name, look in (("coupled_band", COUPLED_BAND), ("band", BAND)):
        mhz, low, high = sweep.curves(sweep(f"{name}_lower"), sweep(f"{name}_upper"))
        if len(mhz) == 1:
            mhz, low, high = mhz * [0.995, 1.005], low.repeat(2), high.repeat(2)
        panel.band(name, mhz, low, high, **look)
        for edge in (low, high) if look is COUPLED_BAND else ():
            panel.line("coupled edge", mhz, edge, **COUPLED_EDGE)
    # Each point that is not valid greys the panel halfway to its neighbours.
    mhz, joined = sweep.frequency_mhz, np.diff(sweep.stretch) == 0
    middles = np.sqrt(mhz[1:] * mhz[:-1])
    starts = np.append(mhz[0], np.where(joined, middles, mhz[1:]))
    ends = np.append(np.where(joined, middles, mhz[:-1]), mhz[-1])
    runs = np.ma.clump_masked(np.ma.masked_equal(sweep("status"), Status.MODEL_NOT_VALID))
    spans = [(starts[run.start], ends[run.stop - 1], np.nan) for run in runs]
    panel.band("not valid", np.ravel(spans), *panel.y_limits, **NOT_VALID)
    panel.line("zero", panel.x_limits, (0, 0), color=style.MUTED, lw=0.4, zorder=1.5)


def _residual_lines(panel: Panel, sweep: _Sweep) -> None:
    """The models that do not lead are thin, and faint where they are not valid."""
    crowded = len(sweep.columns) > 150 * panel.width_in
    for index, name in enumerate(sweep.results.models):
        leads, residual = index == len(sweep.results.models) - 1, sweep("residual", index)
        look = _model_look(sweep.results, index) | {"lw": (0.9 if leads else 0.5) / (1 + crowded)}
        not_valid = sweep("status", index) == Status.MODEL_NOT_VALID
        if not leads and not_valid.any():
            panel.line(f"{name} faint", *sweep.curves(residual), alpha=0.3, **look)
            residual = np.where(not_valid, np.nan, residual)
        panel.line(name, *sweep.curves(residual), **look)


def _residual_points(panel: Panel, sweep: _Sweep) -> bool:
    """Mark the leading model's points by status, and tell whether any lay off the scale."""
    residual, edge = sweep("residual"), panel.y_limits[1]
    shown = np.clip(residual, -edge, edge)
    side = np.sign(residual - shown)
    for status in Status:
        for beyond, marker in ((0, ""), (1, "^"), (-1, "v")):
            chosen = np.flatnonzero((sweep("status") == status) & (side == beyond))
            if not chosen.size or not (sweep.sparse or status or beyond):
                continue  # in a dense sweep the line stands for the points inside the band
            if not sweep.sparse:
                places = sweep.across_in[chosen], panel.down_in(shown[chosen])
                chosen = chosen[thinning.apart(*places, 0.05 if beyond else 0.025)]
            look = _status_look(status, sweep.sparse)
            look |= OFF_SCALE | {"marker": marker} if beyond else {}
            what = status.name.lower() + (" off scale" if beyond else "")
            panel.line(what, sweep.frequency_mhz[chosen], shown[chosen], clip_on=False, **look)
    return bool(np.any(np.abs(side) == 1))


def _legends(figure: Figure, results: Results, off_scale: bool) -> None:
    def line(**look: Any) -> Line2D:
        return Line2D([], [], **look)

    shapes = {
        a.get_marker() for a in figure.findobj(Line2D) if str(a.get_gid()).endswith("/measured")
    }
    source = "simulated measurement" if results.attrs["simulated"] else "measured"
    curves: dict[str, Artist] = {source: line(**_measured_look("o" in shapes))}
    for index, name in reversed(list(enumerate(results.models))):
        curves[name] = line(**_model_look(results, index))
    if wave_marks.crossover_within(results):
        curves["wave | rays crossover"] = line(**wave_marks.CROSSOVER)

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
    for status, label in zip(Status, style.STATUS_LABELS, strict=True):
        look = _status_look(status) | {"ms": 3.5}
        if status == Status.INSIDE_BAND and "o" not in shapes:
            look = _model_look(results, len(results.models) - 1) | {"lw": 0.8}
        points[f"{label} ({np.sum(results['status'][-1] == status):,})"] = line(**look)

    rows = {"Curves": curves, f"Residual of {results.models[-1]}": bands, "Status (points)": points}
    for row, (heading, entries) in enumerate(rows.items()):
        top_in = style.HEADER_IN + 0.02 + 0.16 * row
        style.write(figure, style.MARGIN_IN, top_in + 0.072, heading, weight="bold", size=6.5)
        style.legend(figure, entries, 1.38, top_in, fontsize=6.5, columnspacing=1.1)
