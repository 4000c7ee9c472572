"""A chamber across its campaigns: the worst deviations, the curves, and the drift."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from anechoic.analysis.history import History
from anechoic.outputs.figures import style
from anechoic.outputs.figures.panel import TICK_PT, Panel
from anechoic.outputs.figures.style import GUARD_LINE, LIMIT_LINE, Look
from anechoic.physics.units import Floats

LEFT_IN, GUTTER_IN = 0.55, 0.45
FULL_WIDTH_IN = style.WIDTH_IN - LEFT_IN - style.MARGIN_IN - 0.04
WORST_TOP_IN, PANEL_IN, LABEL_LINE_IN = 0.8, 1.4, 0.11
MOST_LABELS, MOST_FLAGS = 6, 400
COLOURS = (style.BLUE, style.ORANGE, style.GREEN, style.PURPLE, style.SKY)  # the latest first
VERDICT_MARKERS: dict[str, Look] = {
    "pass": {"color": style.GREEN, "marker": "o", "ms": 6, "ls": ""},
    "fail": {"color": LIMIT_LINE["color"], "marker": "X", "ms": 6, "ls": ""},
    "incomplete": {"color": style.ORANGE, "marker": "s", "ms": 6, "ls": ""},
}
DRIFT_RING: Look = {"marker": "o", "ms": 11, "mfc": "none", "mec": style.INK, "ls": ""}
DRIFT_FLAG: Look = {"marker": "^", "ms": 3.5, "ls": "", "mec": style.INK, "mew": 0.4}


class Header:
    """The top of any method's history: each campaign's worst value, and the curves' legend.

    ``colours`` has the campaigns whose curves are to be drawn, which may start at ``bottom_in``.
    """

    def __init__(self, history: History, with_drift: bool = True) -> None:
        self._history, self._labels = history, _campaign_labels(history, with_drift)
        self.colours = _campaign_colours(history)
        label_lines = max(map(len, self._labels.values()))
        self._legend_top_in = WORST_TOP_IN + PANEL_IN + 0.2 + LABEL_LINE_IN * label_lines
        legend_in = 0.52 if len(self.colours) > 4 else 0.38 if self.colours else 0
        self.bottom_in = self._legend_top_in + legend_in

    def draw(self, figure: Figure, title: str, quantity: str) -> None:
        _draw_worst_values(figure, self._history, self._labels, title, quantity)
        names = [each.name for each in self._history.campaigns]
        entries = {
            f"{number + 1}  {style.shorten(names[number], 1.2)}": Line2D([], [], color=colour)
            for number, colour in self.colours.items()
        }
        if entries:
            columns = len(entries) if len(entries) <= 4 else 3
            style.legend(figure, entries, LEFT_IN, self._legend_top_in, ncols=columns)


@style.styled
def draw(chamber: str, history: History) -> Figure:
    """The worst deviations, then a row of curves, then a row of drifts, as far as there are any."""
    header, compared = Header(history), history.points_compared.any()
    drift_top_in = header.bottom_in + PANEL_IN + 0.76
    height_in = (drift_top_in if compared else header.bottom_in) + PANEL_IN + 0.38
    figure = style.new_figure(
        height_in if header.colours else header.bottom_in,
        f"History of {chamber}",
        _subtitle(history),
        simulated=any(each.simulated for each in history.campaigns),
    )
    header.draw(figure, "Worst deviation, as judged", "Magnitude (dB)")
    if header.colours:
        _draw_deviations(figure, history, header.colours, header.bottom_in)
    if compared:
        _draw_drifts(figure, history, header.colours, drift_top_in)
    return figure


def _subtitle(history: History) -> str:
    count = len(history.campaigns)
    if history.points_compared.any():
        drifted = np.count_nonzero(history.points_drifted)
        return f"{count} campaigns, of which {drifted} with drift beyond the uncertainty"
    campaigns = "One campaign" if count == 1 else f"{count} campaigns that share no point"
    return f"{campaigns}: there is nothing to compare yet"


def _campaign_colours(history: History) -> dict[int, str]:
    """The campaigns whose curves are drawn, by index: the first and the latest few."""
    numbers = [number for number, each in enumerate(history.campaigns) if each.series]
    if len(numbers) <= 1:
        return dict.fromkeys(numbers, COLOURS[0])
    latest = zip(reversed(numbers[1:]), COLOURS, strict=False)
    return {numbers[0]: style.GREY} | dict(sorted(latest))


def _campaign_labels(history: History, with_drift: bool) -> dict[int, list[str]]:
    """The lines of text under a few evenly spaced campaigns, by index."""
    count, labels = len(history.campaigns), {}
    drifted, compared = history.points_drifted, history.points_compared
    all_simulated = all(each.simulated for each in history.campaigns)
    for number in np.linspace(0, count - 1, min(count, MOST_LABELS)).round().astype(int).tolist():
        campaign = history.campaigns[number]
        notes = {
            f"{drifted[number]}/{compared[number]} drifted": with_drift and compared[number],
            campaign.adjustment or "qualified": campaign.adjustment or campaign.qualified,
            "earlier inputs": not campaign.current,
            "not applicable": campaign.verdict == "not-applicable",
            "simulated": campaign.simulated and not all_simulated,
        }
        labels[number] = [f"{number + 1}: {campaign.date or 'no date'}"]
        labels[number] += [note for note, applies in notes.items() if applies]
    return labels


def _draw_worst_values(
    figure: Figure, history: History, labels: dict[int, list[str]], title: str, quantity: str
) -> None:
    campaigns, numbers = history.campaigns, np.arange(len(history.campaigns))
    worst_db = np.abs([each.worst_deviation_db for each in campaigns])
    tolerance_db = np.array([each.tolerance_db for each in campaigns], dtype=float)
    limit_db = np.array([each.limit_db for each in campaigns], dtype=float)
    top_db = 1.2 * np.nanmax([1, *worst_db, *tolerance_db])
    box = LEFT_IN, WORST_TOP_IN, FULL_WIDTH_IN, PANEL_IN
    panel = Panel(figure, "worst", box, (-0.5, len(campaigns) - 0.5), (0, top_db))
    panel.frame(x_ticks=list(labels), x_numbers=False)
    panel.title(title, size=style.FONT_PT + 1)
    panel.label_y(quantity)
    look: Look = {"ha": "center", "va": "top", "size": TICK_PT, "color": style.MUTED}
    for number, lines in labels.items():
        label = panel.text(number, 0, "\n".join(lines), up_in=-0.04, **look)
        # With many campaigns, the last label would run over the edge of the page.
        half_in = max(style.text_width_in(line, TICK_PT) for line in lines) / 2
        label.set_x(min(label.get_position()[0], 1 - (half_in + 0.03) / style.WIDTH_IN))

    entries: dict[str, Artist] = {}
    panel.line("trend", numbers, worst_db, color=style.GREY, lw=0.6)
    for verdict, marker in VERDICT_MARKERS.items():
        if chosen := [n for n, each in enumerate(campaigns) if each.verdict == verdict]:
            panel.line(verdict, chosen, worst_db[chosen], **marker)
            entries[verdict] = Line2D([], [], **marker)
    if (drifted := history.points_drifted > 0).any():
        panel.line("drift", numbers[drifted], np.nan_to_num(worst_db[drifted]), **DRIFT_RING)
        entries["drift"] = Line2D([], [], **DRIFT_RING)
    step_edges = np.add.outer(numbers, [-0.5, 0.5]).ravel()
    panel.line("tolerance", step_edges, tolerance_db.repeat(2), **LIMIT_LINE)
    entries["tolerance"] = Line2D([], [], **LIMIT_LINE)
    if (guarded := limit_db < tolerance_db - 0.005).any():
        guard_db = np.where(guarded, limit_db.clip(0), np.nan)
        panel.line("guard", step_edges, guard_db.repeat(2), **GUARD_LINE)
        entries["less the guard band"] = Line2D([], [], **GUARD_LINE)
    style.legend(figure, entries, panel.right_in, WORST_TOP_IN - 0.16, loc="upper right")


def _draw_deviations(
    figure: Figure, history: History, colours: dict[int, str], top_in: float
) -> None:
    """For each campaign, the largest deviation among the setups at each frequency."""
    size_db = np.abs(history.deviation_db[list(colours)])
    for panel, rows in _panels(figure, history, "Deviation from theory", top_in, size_db):
        for (number, colour), own_db in zip(colours.items(), size_db[:, rows], strict=True):
            at = _highest_setup(own_db)
            _draw_curve(panel, number, history.frequency_mhz[at[1]], own_db[at], colour)


def _draw_drifts(figure: Figure, history: History, colours: dict[int, str], top_in: float) -> None:
    """For each campaign, the largest drift at each frequency. One that is flagged goes first."""
    entries = {
        "uncertainty of the latest drift, 95 %": Patch(fc=style.GRID),
        "beyond the uncertainty": Line2D([], [], color="white", **DRIFT_FLAG),
    }
    style.legend(figure, entries, LEFT_IN, top_in - 0.34)
    size_db, latest = np.abs(history.drift_db), max(colours)
    shown_db = np.append(size_db[list(colours)], history.uncertainty_db[latest])
    for panel, rows in _panels(figure, history, "Drift", top_in, shown_db):
        for number, colour in colours.items():
            own_db, flagged = size_db[number, rows], history.flagged[number, rows]
            at = _highest_setup(own_db + 1e3 * flagged)
            mhz, drift_db = history.frequency_mhz[at[1]], own_db[at]
            if number == latest:
                uncertainty_db = history.uncertainty_db[number, rows][at]
                panel.fill("uncertainty", mhz, 0, uncertainty_db, fc=style.GRID, zorder=0)
            _draw_curve(panel, number, mhz, drift_db, colour)
            marked = np.flatnonzero(flagged[at] == 1)
            marked = marked[:: len(marked) // MOST_FLAGS + 1]
            panel.line(f"{number} flags", mhz[marked], drift_db[marked], color=colour, **DRIFT_FLAG)


def _panels(
    figure: Figure, history: History, quantity: str, top_in: float, shown_db: Floats
) -> list[tuple[Panel, list[int]]]:
    """A panel for each polarization, tall enough for ``shown_db``, with its setups' indices."""
    of_setup = [series.polarization for series in history.setups.values()]
    polarizations, panels = sorted(set(of_setup)), []
    width_in = (FULL_WIDTH_IN + GUTTER_IN) / len(polarizations) - GUTTER_IN
    limits_mhz = style.frequency_limits(*history.frequency_mhz[[0, -1]])
    top_db = 1.1 * float(np.nanmax(shown_db, initial=0.9))
    for column, polarization in enumerate(polarizations):
        box = LEFT_IN + column * (width_in + GUTTER_IN), top_in, width_in, PANEL_IN
        panel = Panel(
            figure, f"{quantity}/{polarization}", box, limits_mhz, (0, top_db), log_x=True
        )
        panel.frame()
        panel.title(f"{quantity}, uncorrected, {polarization}", size=style.FONT_PT + 1)
        panel.label_x("Frequency (MHz)")
        panels.append((panel, [row for row, each in enumerate(of_setup) if each == polarization]))
    panels[0][0].label_y("Largest magnitude (dB)")
    return panels


def _highest_setup(score: Floats) -> tuple[np.ndarray, np.ndarray]:
    """Indices into (setup, frequency) of the highest score at each frequency that has one."""
    columns = np.flatnonzero(np.isfinite(score).any(axis=0))
    return np.nan_to_num(score[:, columns], nan=-np.inf).argmax(axis=0), columns


def _draw_curve(panel: Panel, number: int, mhz: Floats, level_db: Floats, colour: str) -> None:
    marker = "." if len(mhz) < 3 else ""
    panel.line(str(number), mhz, level_db, color=colour, lw=0.8, marker=marker)
