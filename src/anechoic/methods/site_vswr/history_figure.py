"""The figure of a chamber's site VSWR across its campaigns."""

from __future__ import annotations

from itertools import zip_longest

import numpy as np
from matplotlib.figure import Figure

from anechoic.analysis.history import History
from anechoic.outputs.figures import history as shared
from anechoic.outputs.figures import style
from anechoic.outputs.figures.panel import Panel
from anechoic.physics.scene import POLARIZATIONS
from anechoic.text import counted

PANEL_IN, ROW_IN = 1.05, 1.45
MOST_ROWS = 10


@style.styled
def draw(chamber: str, history: History) -> Figure:
    """The worst values against the limit, and then a panel for each setup."""
    header = shared.Header(history, with_drift=False)
    columns = _setups_by_polarization(history)
    rows = list(zip_longest(*columns))[:MOST_ROWS]
    subtitle = counted(len(history.campaigns), "campaign")
    if (drawn := sum(each is not None for row in rows for each in row)) < len(history.setups):
        subtitle += f"; {drawn} of {len(history.setups)} setups are drawn"
    figure = style.new_figure(
        header.bottom_in + ROW_IN * len(rows),
        f"History of site VSWR in {chamber}",
        subtitle,
        simulated=any(each.simulated for each in history.campaigns),
    )
    header.draw(figure, "Worst site VSWR, as judged", "Site VSWR (dB)")
    limits_db = [each.limit_db for each in history.campaigns if np.isfinite(each.limit_db)]
    shown_db = np.append(history.deviation_db[list(header.colours)], limits_db)
    top_db = 1.1 * float(np.nanmax(shown_db, initial=1))
    for row, setups in enumerate(rows):
        width_in = (shared.FULL_WIDTH_IN + shared.GUTTER_IN) / len(setups) - shared.GUTTER_IN
        for column, setup in ((k, each) for k, each in enumerate(setups) if each is not None):
            left_in = shared.LEFT_IN + column * (width_in + shared.GUTTER_IN)
            box = left_in, header.bottom_in + row * ROW_IN, width_in, PANEL_IN
            panel = _setup_panel(figure, history, setup, header.colours, box, top_db)
            if limits_db:
                panel.line("limit", panel.x_limits, [limits_db[-1]] * 2, **style.LIMIT_LINE)
            if column == 0:
                panel.label_y("Site VSWR (dB)")
            if row + 1 == min(len(columns[column]), MOST_ROWS):
                panel.label_x("Frequency (GHz)")
    return figure


def _setups_by_polarization(history: History) -> list[list[int]]:
    """The indices of the setups, for each polarization that has any."""
    of_setup = [series.polarization for series in history.setups.values()]
    found = ([k for k, own in enumerate(of_setup) if own == each] for each in POLARIZATIONS)
    return [indices for indices in found if indices]


def _setup_panel(
    figure: Figure,
    history: History,
    setup: int,
    colours: dict[int, str],
    box_in: tuple[float, float, float, float],
    top_db: float,
) -> Panel:
    (name, series), ghz = list(history.setups.items())[setup], history.frequency_mhz / 1000
    margin_ghz = 0.01 * (ghz[-1] - ghz[0]) or 0.1
    limits_ghz = ghz[0] - margin_ghz, ghz[-1] + margin_ghz
    panel = Panel(figure, f"setup {setup}", box_in, limits_ghz, (0, top_db))
    panel.frame()
    panel.title(
        f"{style.shorten(name, panel.width_in - 0.8, weight='bold')}, {series.polarization}"
    )
    for number, colour in colours.items():
        known = np.isfinite(svswr_db := history.deviation_db[number, setup])
        marker = "." if known.sum() < 3 else ""
        panel.line(str(number), ghz[known], svswr_db[known], color=colour, lw=0.7, marker=marker)
    return panel
