"""A sketch of the test volume from above, with the source's points and each position's results."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from anechoic.lab.geometry import OFFSETS
from anechoic.methods.site_vswr.spec import OFFSETS_M
from anechoic.outputs.figures import style
from anechoic.outputs.figures.panel import Panel

Verdict = Mapping[str, Any]

RADIUS_M, RECEIVER_X_M = 0.75, 3.6  # of the sketch, which is not to the chamber's scale
INCHES_PER_M, X_LIMITS, Y_LIMITS = 1.15, (-2.2, 4.0), (-1.25, 1.25)
LINE_IN, MOST_LINES = 0.125, 6
COLOURS = {"pass": style.INK, "fail": style.LIMIT_LINE["color"], "information": style.MUTED}

# Where each position's text starts, in the sketch's metres.
TEXT_AT = {
    "front": (0.88, 0.02),
    "left": (0.12, 1.15),
    "right": (0.12, -0.88),
    "center": (-2.2, 0.72),
    "rear": (-2.2, -0.25),
}


@style.styled
def positions(verdict: Verdict) -> Figure:
    """The positions that are required or measured, each with its setups' largest site VSWR."""
    subtitle = (
        "From above, not to scale. The dots are the usual points, and the larger is the first"
    )
    figure = style.new_figure(3.6, "Positions", subtitle, simulated=verdict["simulated"])
    width_in, height_in = (INCHES_PER_M * (high - low) for low, high in (X_LIMITS, Y_LIMITS))
    panel = Panel(figure, "positions", (0.15, 0.55, width_in, height_in), X_LIMITS, Y_LIMITS)
    panel.add("volume", Circle((0, 0), RADIUS_M, fc=style.GRID, ec=style.MUTED, lw=0.6))
    panel.text(0, -0.42, "test volume", ha="center", color=style.MUTED)
    panel.line("receiver", [RECEIVER_X_M], [0], marker="<", ms=11, color=style.INK)
    panel.text(RECEIVER_X_M, -0.25, "receiving antenna", ha="center")
    for position, (x, y) in TEXT_AT.items():
        if not (lines := list(_results(verdict, position))):
            continue
        first = RADIUS_M * complex(*OFFSETS[position])
        away = (first - RECEIVER_X_M) / abs(first - RECEIVER_X_M)
        points = first + away * np.array(OFFSETS_M)
        panel.line(position, points.real, points.imag, marker="o", ms=2, lw=0.5, color=style.BLUE)
        panel.line(position, [first.real], [first.imag], marker="o", ms=4, color=style.BLUE)
        if position == "center":
            panel.line(
                "leader", [-1.75, -0.95, -0.45], [0.75, 0.75, 0.04], color=style.GREY, lw=0.4
            )
        panel.text(x, y, position, weight="bold")
        if len(lines) > MOST_LINES:
            lines[MOST_LINES - 1 :] = [(f"and {len(lines) - MOST_LINES + 1} more", style.MUTED)]
        for row, (text, colour) in enumerate(lines, 1):
            panel.text(x, y, text, up_in=-row * LINE_IN, color=colour)
    return figure


def _results(verdict: Verdict, position: str) -> Iterator[tuple[str, str]]:
    """A line of text and its colour for each setup at a position, measured or not."""
    absent = [
        (each, state)
        for state in ("missing", "waived")
        for each in verdict[state]
        if each["position"] == position and not each["gaps_mhz"]
    ]
    not_counted = {name for each, _ in absent for name in each["setups"]}
    for setup in (setup for setup in verdict["setups"] if setup["position"] == position):
        text, colour = f"{setup['worst']['svswr_db']:.2f} dB", COLOURS[setup["result"]]
        if setup["result"] == "fail":
            text += ", fails"
        elif setup["name"] in not_counted:
            text, colour = "does not count", style.RED
        yield f"{setup['polarization']}, {setup['height_m']:g} m: {text}", colour
    for each, state in absent:
        if not each["setups"]:
            yield f"{each['polarization']}, {each['height_m']:g} m: {state}", style.RED
