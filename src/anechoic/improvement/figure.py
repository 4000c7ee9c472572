"""The figure of an ``Improvement``: the deviation before and after, and cost against margin."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from anechoic.improvement.results import Improvement, Result
from anechoic.improvement.wording import basis, price
from anechoic.outputs.figures import style
from anechoic.outputs.figures.panel import Panel, round_ticks
from anechoic.outputs.figures.style import GUARD_LINE, LIMIT_LINE, Look
from anechoic.physics.units import Floats

LEFT_IN = 0.55
PANEL_WIDTH_IN = style.WIDTH_IN - LEFT_IN - style.MARGIN_IN
MOST_BINS = 300
LABELLED = 3  # of the first rows

TITLES = {  # by whether the first choice passes, and whether it is proven the best
    (True, True): "The cheapest choice that passes",
    (True, False): "The cheapest passing choice found",
    (False, True): "No choice passes. The nearest miss",
    (False, False): "No passing choice found. The nearest miss",
}
BEHIND_NAMES: Look = {"boxstyle": "square,pad=0.05", "fc": ("white", 0.85), "lw": 0}
PASSING: Look = {"marker": "o", "ms": 4.5, "ls": "", "color": style.BLUE}
FAILING: Look = {"marker": "o", "ms": 4, "ls": "", "mfc": "white", "mec": style.INK, "mew": 0.7}
REJECTED: Look = {"marker": "v", "ms": 3, "ls": "", "color": style.GREY, "mew": 0}
MOVED: Look = {"marker": "D", "ms": 4.5, "ls": "", "color": style.GREEN}
NOT_VALID: Look = {"marker": "x", "ms": 7, "ls": "", "color": style.RED, "mew": 0.8}


@style.styled
def draw(found: Improvement) -> Figure:
    best, rests_on = found.best, basis(found)
    title = f"{TITLES[best.passes, found.proven]}: {best.name}"
    subtitle = f"Campaign {found.campaign} · {rests_on[0].upper()}{rests_on[1:]}"
    mark = "FITTED ROOM" if found.room_is_fitted else style.COMPUTED
    figure = style.new_figure(6.5, title, subtitle, simulated=found.simulated, mark=mark)
    _draw_deviations(figure, found, top_in=0.95)
    _draw_costs(figure, found, top_in=4.1)
    return figure


def _draw_deviations(figure: Figure, found: Improvement, top_in: float) -> None:
    shown: list[tuple[str, Result, str]] = [("as it is", found.before, style.ORANGE)]
    if found.best.options:
        shown.append((f"with {style.shorten(found.best.name, 1.9)}", found.best, style.BLUE))
    if found.placement:
        shown.append(("test volume moved", found.placement, style.GREEN))
    reach_db = 1.1 * max(found.limit_db.max(), *(x.worst_deviation_db for _, x, _ in shown))
    x_limits = style.frequency_limits(found.frequency_mhz.min(), found.frequency_mhz.max())
    box_in = LEFT_IN, top_in, PANEL_WIDTH_IN, 2.3
    panel = Panel(figure, "deviation", box_in, x_limits, (-reach_db, reach_db), log_x=True)
    panel.frame()
    panel.label_x("Frequency (MHz)")
    panel.label_y("Deviation (dB)")
    style.write(figure, LEFT_IN, top_in - 0.25, "The range over all setups", weight="bold")
    entries: dict[str, Artist] = {}
    for label, result, colour in shown:
        mhz, low_db, high_db = _envelope(found.frequency_mhz, result.deviation_db)
        look: Look = {"color": colour, "lw": 0.8, "marker": "." if len(mhz) < 8 else ""}
        if result is found.placement:
            entries[label] = Line2D([], [], **look)
        else:
            panel.fill(label, mhz, low_db, high_db, fc=(colour, 0.25))
            entries[label] = Patch(fc=(colour, 0.25), ec=colour, lw=0.8)
        for edge_db in (low_db, high_db):
            panel.line(label, mhz, edge_db, **look)
    mhz, limit_db, _ = _envelope(found.frequency_mhz, found.limit_db)
    mhz, limit_db = np.r_[x_limits[0], mhz, x_limits[1]], np.pad(limit_db, 1, "edge")
    lines = {"limit": (limit_db, LIMIT_LINE)}
    if found.required_margin_db:
        lines["less the margin"] = limit_db - found.required_margin_db, GUARD_LINE
    for label, (size_db, look) in lines.items():
        for sign in (1, -1):
            panel.line(label, mhz, sign * size_db, **look)
        entries[label] = Line2D([], [], **look)
    style.legend(figure, entries, LEFT_IN, top_in - 0.18)


def _envelope(frequency_mhz: Floats, values: Floats) -> tuple[Floats, Floats, Floats]:
    """The least and the greatest value at each frequency, or in narrow bins if there are many."""
    order = np.argsort(frequency_mhz, kind="stable")
    mhz, values = frequency_mhz[order], values[order]
    bins = np.floor(MOST_BINS * np.log(mhz / mhz[0]) / max(np.log(mhz[-1] / mhz[0]), 1e-9))
    starts = np.unique(bins, return_index=True)[1]
    return mhz[starts], np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)


def _draw_costs(figure: Figure, found: Improvement, top_in: float) -> None:
    computed = [(each.cost, each) for each in found.choices]
    moved = [(0.0, found.placement)] if found.placement else []
    doubtful = [(cost, x.margin_db) for cost, x in (*computed, *moved) if x.points_not_valid]
    series = {
        "passes": ([(cost, x.margin_db) for cost, x in computed if x.passes], PASSING),
        "does not pass": ([(cost, x.margin_db) for cost, x in computed if not x.passes], FAILING),
        "rejected early: at most this": (list(found.rejected), REJECTED),
        "test volume moved": ([(cost, x.margin_db) for cost, x in moved], MOVED),
        "model not valid everywhere": (doubtful, NOT_VALID),
    }
    costs, margins_db = np.transpose([spot for spots, _ in series.values() for spot in spots])
    dearest = costs.max() or 1.0
    low_db, high_db = min(margins_db.min(), 0), max(margins_db.max(), found.required_margin_db)
    pad_db = 0.15 * max(high_db - low_db, 1)
    x_limits, y_limits = (-0.03 * dearest, 1.05 * dearest), (low_db - pad_db, high_db + pad_db)
    panel = Panel(figure, "cost", (LEFT_IN, top_in, PANEL_WIDTH_IN, 2.0), x_limits, y_limits)
    ticks = round_ticks(*x_limits, 9)
    panel.frame(ticks, x_numbers=False)
    for tick in ticks:  # the panel's own numbers would turn a million into 1e+06
        look: Look = {"ha": "center", "size": style.FONT_PT - 0.5, "color": style.MUTED}
        panel.text(tick, y_limits[0], price(round(tick, 9) + 0.0), 0, -0.115, **look)
    panel.label_x("Cost")
    panel.label_y("Margin to the limit (dB)")
    tried = f"The choices that were tried: {found.tried:,} of {found.combinations:,}"
    style.write(figure, LEFT_IN, top_in - 0.25, tried, weight="bold")
    panel.line("limit", x_limits, [0, 0], **LIMIT_LINE)
    if found.required_margin_db:
        panel.line("margin", x_limits, [found.required_margin_db] * 2, **GUARD_LINE)
    entries: dict[str, Artist] = {}
    for label, (spots, look) in series.items():
        if spots:
            panel.line(label, *np.transpose(spots), zorder=2 if look is REJECTED else 4, **look)
            entries[label] = Line2D([], [], **look)
    style.legend(figure, entries, LEFT_IN, top_in - 0.18)
    _name_choices(panel, found)


def _name_choices(panel: Panel, found: Improvement) -> None:
    """Name the first rows and the room as it is, where their names do not run into each other."""
    taken: list[tuple[float, float, float]] = []  # left, right and baseline, in inches
    for choice in dict.fromkeys([found.best, found.before, *found.choices[:LABELLED]]):
        weight = "bold" if choice is found.best else "normal"
        name = style.shorten(choice.name, 2.5, weight=weight)
        width_in = style.text_width_in(name, weight=weight)
        centre_in = float(panel.x_to_inches(choice.cost))
        left_in = min(
            max(centre_in - width_in / 2, panel.left_in + 0.05), panel.right_in - width_in - 0.05
        )
        right_in, base_in = left_in + width_in, float(panel.y_to_inches(choice.margin_db)) - 0.07
        for y_in in (base_in, base_in + 0.21):  # above the marker, or else below it
            if not any(a < right_in and left_in < b and abs(y - y_in) < 0.1 for a, b, y in taken):
                style.write(
                    panel.figure, left_in, y_in, name, weight=weight, zorder=3, bbox=BEHIND_NAMES
                )
                taken.append((left_in, right_in, y_in))
                taken.append((centre_in - 0.04, centre_in + 0.04, base_in + 0.11))  # its marker
                break
