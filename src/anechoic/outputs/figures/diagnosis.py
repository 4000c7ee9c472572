"""The figure of a diagnosis: the residual before and after, and where the evidence points."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from anechoic.diagnosis.results import Diagnosis, SweepResidual
from anechoic.outputs.figures import diagnosis_map, style
from anechoic.outputs.figures.panel import Limits, Panel
from anechoic.outputs.figures.style import Look
from anechoic.text import listed

LEFT_IN, GAP_IN, PANEL_WIDTH_IN = 0.55, 0.2, 3.25
PANEL_HEIGHT_IN, TITLE_IN, AXIS_IN, LEGEND_IN = 1.05, 0.22, 0.36, 0.2
SHARED_HEIGHT_IN = 0.85
HEADLINE_LETTERS = 52  # as many as fit beside the mark

LEAST_SCALE_DB = 2.0  # so that ordinary scatter looks small
NAMED_COLOURS = (style.RED, style.BLUE, style.GREEN, style.PURPLE)
OTHER_SETUPS: Look = {"color": style.GREY, "lw": 0.5, "alpha": 0.75}
PAIR_COLOURS = (style.INK, style.BLUE, style.GREEN, style.PURPLE)
ALLOWED: Look = {"fc": "#d5ebf9", "lw": 0, "zorder": -1}


@style.styled
def draw(diagnosis: Diagnosis) -> Figure:
    """Draw the parts for which the diagnosis has something to show."""
    sweeps = [each for each in diagnosis.residuals if np.isfinite(each.before_db).any()]
    polarizations = sorted({each.polarization for each in sweeps})
    top_in = style.HEADER_IN + 0.05
    heights_in = (
        LEGEND_IN + len(polarizations) * (TITLE_IN + PANEL_HEIGHT_IN) + AXIS_IN if sweeps else 0.4,
        TITLE_IN + SHARED_HEIGHT_IN + AXIS_IN if sweeps and _shows_shared(diagnosis) else 0,
        diagnosis_map.height_in(diagnosis),
    )
    figure = style.new_figure(
        top_in + sum(heights_in),
        f"Fitted diagnosis: {_headline(diagnosis)}",
        style.campaign_line(diagnosis.campaign, diagnosis.chamber, None)
        + f" · model {diagnosis.model} · fitted to the data, and no part of the verdict",
        simulated=diagnosis.simulated,
        mark="FITTED",
    )
    if not sweeps:
        what = "There is no point at which the data can be compared with a valid model."
        style.write(figure, style.MARGIN_IN, top_in + 0.15, what)
    else:
        every_mhz = np.concatenate([each.frequency_mhz for each in sweeps])
        mhz = style.frequency_limits(every_mhz.min(), every_mhz.max())
        _residuals(figure, diagnosis, sweeps, mhz, top_in)
        if heights_in[1]:
            _shared(figure, diagnosis, mhz, top_in + heights_in[0])
    if heights_in[2]:
        diagnosis_map.draw(figure, diagnosis, top_in + sum(heights_in[:2]))
    return figure


def _headline(diagnosis: Diagnosis) -> str:
    first, *others = diagnosis.causes
    if others and others[0].title in first.cannot_tell_from:
        return "causes that the data cannot tell apart"
    titles = ["an unknown cause" if x.kind == "unknown" else x.title for x in diagnosis.causes]
    return listed(titles, None if len(listed(titles)) <= HEADLINE_LETTERS else 1)


def _shows_shared(diagnosis: Diagnosis) -> bool:
    """Whether the antenna factors are a cause, or no walls were modelled."""
    blamed = any(cause.kind == "antenna-factors" for cause in diagnosis.causes)
    return bool(diagnosis.shared) and (blamed or not diagnosis.evidence)


def _named_setups(diagnosis: Diagnosis, sweeps: Sequence[SweepResidual]) -> tuple[str, list[str]]:
    """Why some setups are named, and their names: those with an offset, or the worst ones."""
    kinds = {cause.kind for cause in diagnosis.causes}
    if kinds == {"antenna-factors"}:
        return "", []
    largest_db: dict[str, float] = {}
    for each in sweeps:
        values_db = each.after_db if "unknown" in kinds else each.before_db
        largest_db[each.setup] = max(largest_db.get(each.setup, 0), np.nanmax(np.abs(values_db)))
    worst = sorted(largest_db, key=lambda name: -largest_db[name])
    offset = [name for name in worst if any(name in cause.setups for cause in diagnosis.causes)]
    if offset and "unknown" not in kinds:
        why = "Offset" if len(offset) <= len(NAMED_COLOURS) else "Largest offsets"
        return why, offset[: len(NAMED_COLOURS)]
    return "Largest residual", worst[: 1 if kinds == {"none"} else len(NAMED_COLOURS)]


def _residuals(
    figure: Figure,
    diagnosis: Diagnosis,
    sweeps: Sequence[SweepResidual],
    mhz: Limits,
    top_in: float,
) -> None:
    """A row for each polarization. If nothing was fitted, there is no panel for afterwards."""
    why, names = _named_setups(diagnosis, sweeps)
    looks: dict[str, Look] = {
        name: {"color": colour, "lw": 1.0, "zorder": 4}
        for name, colour in zip(names, NAMED_COLOURS, strict=False)
    }
    _name_setups(figure, why, looks, top_in)
    columns = {"before": "before the fit"}
    if any(not np.array_equal(x.before_db, x.after_db, equal_nan=True) for x in sweeps):
        columns["after"] = "with the fitted causes"
        width_in = PANEL_WIDTH_IN
    else:
        columns["before"] = "with no cause fitted"
        width_in = 2 * PANEL_WIDTH_IN + GAP_IN
    limits_db = _scale([values for x in sweeps for values in (x.before_db, x.after_db)])
    polarizations = sorted({each.polarization for each in sweeps})
    for row, polarization in enumerate(polarizations):
        own = [each for each in sweeps if each.polarization == polarization]
        is_last = row == len(polarizations) - 1
        row_in = top_in + LEGEND_IN + TITLE_IN + row * (TITLE_IN + PANEL_HEIGHT_IN)
        for column, (when, title) in enumerate(columns.items()):
            box_in = LEFT_IN + column * (width_in + GAP_IN), row_in, width_in, PANEL_HEIGHT_IN
            panel = Panel(figure, f"{polarization}/{when}", box_in, mhz, limits_db, log_x=True)
            panel.frame(x_numbers=is_last, y_numbers=not column)
            curves_db = [each.after_db if column else each.before_db for each in own]
            rms = f"{np.sqrt(np.nanmean(np.concatenate(curves_db) ** 2)):.2f} dB r.m.s."
            panel.title(f"{polarization.capitalize()}, {title}: {rms}", weight="normal")
            panel.line("zero", mhz, (0, 0), color=style.MUTED, lw=0.5)
            for each, values_db in zip(own, curves_db, strict=True):
                look = looks.get(each.setup, OTHER_SETUPS)
                _curve(panel, each.setup, each.frequency_mhz, values_db, look)
            if not column:
                panel.label_y("Residual (dB)")
            if is_last:
                panel.label_x("Frequency (MHz)")


def _name_setups(figure: Figure, why: str, looks: Mapping[str, Look], top_in: float) -> None:
    lead = f"Measured less modelled NSA.{f' {why}:' * bool(looks)}"
    style.write(figure, style.MARGIN_IN, top_in + 0.1, lead, weight="bold")
    left_in = style.MARGIN_IN + style.text_width_in(lead, weight="bold") + 0.12
    if looks:
        each_in = (style.WIDTH_IN - style.MARGIN_IN - left_in) / len(looks) - 0.28
        handles = {name: Line2D([], [], **look) for name, look in looks.items()}
        drawn = style.legend(figure, handles, left_in, top_in + 0.02, handlelength=1.0)
        for text in drawn.get_texts():
            text.set_text(style.shorten(text.get_text(), each_in))


def _shared(figure: Figure, diagnosis: Diagnosis, mhz: Limits, top_in: float) -> None:
    """What all setups share, for each pair of antennas, against what its uncertainty allows."""
    limits_db = _scale([values for x in diagnosis.shared for values in (x.value_db, x.allowed_db)])
    box_in = LEFT_IN, top_in + TITLE_IN, PANEL_WIDTH_IN, SHARED_HEIGHT_IN
    panel = Panel(figure, "shared", box_in, mhz, limits_db, log_x=True)
    panel.frame()
    panel.title(f"The part that all setups share ({diagnosis.shared_db:.2f} dB r.m.s.)")
    panel.label_x("Frequency (MHz)")
    panel.label_y("Residual (dB)")
    entries: dict[str, Artist] = {}
    for index, pair in enumerate(diagnosis.shared):
        look: Look = {"color": PAIR_COLOURS[index % len(PAIR_COLOURS)], "lw": 1.0, "zorder": 4}
        panel.fill("allowed", pair.frequency_mhz, -pair.allowed_db, pair.allowed_db, **ALLOWED)
        _curve(panel, "mean", pair.frequency_mhz, pair.value_db, look)
        label = f"Mean of the setups with {listed(dict.fromkeys(pair.antennas))}"
        if index < len(PAIR_COLOURS):
            entries[style.shorten(label, PANEL_WIDTH_IN - 0.35)] = Line2D([], [], **look)
    entries["Allowed by the antennas' and instruments' uncertainty (95 %)"] = Patch(**ALLOWED)
    style.legend(figure, entries, panel.right_in + GAP_IN, panel.top_in, ncols=1, handlelength=1.2)


def _curve(panel: Panel, what: str, mhz: np.ndarray, values_db: np.ndarray, look: Look) -> None:
    """A line, with a dot for each point that has no neighbour to be joined to."""
    known = np.pad(np.isfinite(values_db), 1)
    alone = np.flatnonzero(known[1:-1] & ~known[:-2] & ~known[2:]).tolist()
    dots: Look = {"marker": "o", "ms": 1.8, "mew": 0, "markevery": alone} if alone else {}
    panel.line(what, mhz, values_db, **look, **dots)


def _scale(curves_db: Sequence[np.ndarray]) -> Limits:
    reach_db = 1.08 * max(LEAST_SCALE_DB, float(np.nanmax(np.abs(np.concatenate(curves_db)))))
    return -reach_db, reach_db
