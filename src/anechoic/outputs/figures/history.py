"""A chamber across its campaigns: the worst deviations, the curves, and the drift."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from anechoic.outputs.figures import style
from anechoic.outputs.figures.deviation import GUARD, LIMIT

if TYPE_CHECKING:
    import xarray as xr

LEFT_IN, PANEL_IN, GAP_IN = 0.55, 1.5, 0.45
FULL_IN = style.WIDTH_IN - LEFT_IN - style.MARGIN_IN
MOST_LABELS, MOST_MARKS = 6, 400
COLOURS = (style.BLUE, style.ORANGE, style.GREEN, style.PURPLE, style.SKY)  # the latest first
MARKS: dict[str, dict[str, Any]] = {
    "pass": {"color": style.GREEN, "marker": "o"},
    "fail": {"color": LIMIT["color"], "marker": "X"},
    "incomplete": {"color": style.ORANGE, "marker": "s"},
}
FLAG: dict[str, Any] = {"marker": "^", "ms": 3.5, "ls": "", "mec": style.INK, "mew": 0.4}


@style.styled
def draw(history: xr.Dataset) -> Figure:
    count, compared = history.sizes["campaign"], bool(np.isfinite(history["drift"].values).any())
    drifted = int((history["points_drifted"].values > 0).sum())
    subtitle = f"{count} campaigns, of which {drifted} with drift beyond the uncertainty"
    if not compared:
        subtitle = "One campaign" if count == 1 else f"{count} campaigns that share no point"
        subtitle += ": there is nothing to compare yet"
    title = f"History of {history.attrs['chamber']}"
    figure = style.new_figure(
        7.25 if compared else 5.2, title, subtitle, simulated=bool(history.attrs["simulated"])
    )
    _worst(figure, history)
    # The first campaign is the baseline, so it is always drawn.
    drawn = list(dict.fromkeys([*range(count - 1, max(count - 1 - len(COLOURS), 0), -1), 0]))
    colours = dict(zip(drawn, COLOURS, strict=False)) | ({0: style.GREY} if count > 1 else {})
    entries: dict[str, Any] = {
        f"{n + 1}  {style.shorten(str(history['campaign'].values[n]), 1.2)}": Line2D(
            [], [], color=c
        )
        for n, c in sorted(colours.items())
    }
    style.legend(figure, entries, LEFT_IN, 2.8, ncols=len(entries) if len(entries) <= 4 else 3)
    _row(figure, history, colours, 3.3, "nsa_deviation")
    if compared:
        keys = {
            "uncertainty of the latest drift, 95 %": Patch(fc=style.GRID),
            "beyond the uncertainty": Line2D([], [], color="white", **FLAG),
        }
        style.legend(figure, keys, LEFT_IN, 5.12)
        _row(figure, history, colours, 5.46, "drift")
    return figure


def _worst(figure: Figure, history: xr.Dataset) -> None:
    axes = style.add_axes(figure, LEFT_IN, 0.8, FULL_IN, 1.35)
    axes.set_title("Worst deviation, as judged")
    count, verdicts = history.sizes["campaign"], history["verdict"].values
    places, size = np.arange(count), np.abs(history["worst_deviation"].values)
    tolerance = history["tolerance"].values
    entries: dict[str, Any] = {}
    axes.plot(places, size, color=style.GREY, lw=0.6)
    for verdict, mark in MARKS.items():
        if (chosen := verdicts == verdict).any():
            (entries[verdict],) = axes.plot(places[chosen], size[chosen], ls="", ms=6, **mark)
    if (drifted := history["points_drifted"].values > 0).any():
        ring: dict[str, Any] = {"marker": "o", "ms": 11, "mfc": "none", "mec": style.INK, "ls": ""}
        (entries["drift"],) = axes.plot(places[drifted], np.nan_to_num(size)[drifted], **ring)
    axes.stairs(tolerance, np.arange(count + 1) - 0.5, baseline=None, **LIMIT)
    entries["tolerance"] = Line2D([], [], **LIMIT)
    if (guarded := history["limit"].values < tolerance - 0.005).any():
        limit = history["limit"].values[guarded].clip(0)
        axes.plot(places[guarded] + np.array([[-0.5], [0.5]]), [limit, limit], **GUARD)
        entries["less the guard band"] = Line2D([], [], **GUARD)
    ticks = np.unique(np.linspace(0, count - 1, min(count, MOST_LABELS)).round().astype(int))
    axes.set_xticks(ticks, [_label(history, int(n)) for n in ticks])
    axes.set_xlim(-0.5, count - 0.5)
    axes.set_ylim(0, 1.2 * np.nanmax([1, *size, *tolerance]))
    axes.set_ylabel("Magnitude (dB)")
    style.legend(figure, entries, style.WIDTH_IN - style.MARGIN_IN, 0.64, loc="upper right")


def _label(history: xr.Dataset, number: int) -> str:
    drifted = int(history["points_drifted"].values[number])
    compared = int(np.isfinite(history["drift"].values[number]).sum())
    notes = [
        f"{drifted}/{compared} drifted" * bool(compared),
        history["adjustment"].values[number] or "qualified" * int(history["qualified"][number]),
        "earlier inputs" * (not history["current"].values[number]),
        "not applicable" * (history["verdict"].values[number] == "not-applicable"),
        "simulated" * bool(history["simulated"].values[number] > history["simulated"].min()),
    ]
    date = history["date"].values[number] or "no date"
    return "\n".join([f"{number + 1}: {date}", *filter(None, notes)])


def _row(
    figure: Figure, history: xr.Dataset, colours: dict[int, str], top_in: float, name: str
) -> None:
    """At each frequency, the setup that is farthest out."""
    polarizations = list(dict.fromkeys(history["polarization"].values.tolist()))
    width_in = (FULL_IN - GAP_IN * (len(polarizations) - 1)) / len(polarizations)
    frequency_mhz, panels = history["frequency"].values, []
    for column, polarization in enumerate(sorted(polarizations)):
        left_in = LEFT_IN + column * (width_in + GAP_IN)
        panels.append(axes := style.add_axes(figure, left_in, top_in, width_in, PANEL_IN - 0.1))
        rows = history["polarization"].values == polarization
        for number, colour in sorted(colours.items()):
            values = history[name].values[number, rows]
            if name == "drift":
                _drift(
                    axes, history.isel(campaign=number, setup=rows), colour, number == max(colours)
                )
            else:
                known, (curve,) = _farthest(np.abs(values), [np.abs(values)])
                axes.plot(
                    frequency_mhz[known], curve, color=colour, lw=0.8, marker="." * (len(curve) < 3)
                )
        style.frequency_axis(axes, frequency_mhz[0], frequency_mhz[-1], label=True)
        what = "Drift" if name == "drift" else "Deviation from theory"
        axes.set_title(f"{what}, uncorrected, {polarization}")
    panels[0].set_ylabel("Largest magnitude (dB)")
    top_db = max(1.0, *(1.05 * axes.get_ylim()[1] for axes in panels))
    for axes in panels:
        axes.set_ylim(0, top_db)


def _farthest(size: np.ndarray, arrays: Sequence[np.ndarray]) -> tuple[np.ndarray, list]:
    known = np.isfinite(size).any(axis=0)
    row = np.argmax(np.nan_to_num(size[:, known], nan=-np.inf), axis=0)
    return known, [array[row, np.flatnonzero(known)] for array in arrays]


def _drift(axes: Axes, visit: xr.Dataset, colour: str, latest: bool) -> None:
    arrays = [np.abs(visit[name].values) for name in ("drift", "drift_uncertainty", "drift_flag")]
    known, (drift, uncertainty, flag) = _farthest(arrays[0] + 1e3 * arrays[2], arrays)
    frequency_mhz = visit["frequency"].values[known]
    if latest:
        axes.fill_between(frequency_mhz, 0, uncertainty, color=style.GRID, lw=0, zorder=0)
    axes.plot(frequency_mhz, drift, color=colour, lw=0.8, marker="." * (len(drift) < 3))
    marked = np.flatnonzero(flag == 1)
    marked = marked[:: len(marked) // MOST_MARKS + 1]
    axes.plot(frequency_mhz[marked], drift[marked], color=colour, **FLAG)
