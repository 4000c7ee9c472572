"""What the wave model adds to a residual plot: the room's resonances and its crossover to rays."""

from __future__ import annotations

import textwrap

import numpy as np
from matplotlib.markers import TICKDOWN

from anechoic.outputs.figures import style
from anechoic.outputs.figures.panel import Panel
from anechoic.outputs.figures.results import Results
from anechoic.outputs.figures.style import Look
from anechoic.physics.units import Floats

MOST_RESONANCES, NOTE_CHARACTERS = 12, 150
RESONANCE: Look = {"color": "#7a4fa3", "lw": 0.5, "ls": (0, (1, 1.5)), "zorder": 1.6}
CROSSOVER: Look = {"color": style.INK, "lw": 0.6, "ls": (0, (6, 2, 1, 2)), "zorder": 1.6}


def resonances(results: Results) -> tuple[Floats, Floats]:
    """Frequency and Q of those within the sweep, the sharpest first."""
    mhz, q = results.get("resonance_frequency"), results.get("resonance_q")
    within = (mhz >= results["frequency"][0]) & (mhz <= results["frequency"][-1]) & (q > 0)
    order = np.argsort(-q[within], kind="stable")
    return mhz[within][order], q[within][order]


def crossover_within(results: Results) -> float | None:
    mhz = results.attrs.get("wave_crossover_mhz", np.nan)
    return float(mhz) if results["frequency"][0] <= mhz < results["frequency"][-1] else None


def _q(value: float) -> str:
    return f"{value:.0f}" if value < 1e4 else ">9999"


def mark(upper: Panel, lower: Panel, results: Results, first: bool) -> None:
    """A tick for each resonance; a line and its Q for the sharpest, as far as there is room."""
    if crossover_mhz := crossover_within(results):
        for panel in (upper, lower):
            panel.uprights("crossover", [crossover_mhz], **CROSSOVER)
    mhz, q = (values[:MOST_RESONANCES] for values in resonances(results))
    ticks = {"marker": TICKDOWN, "ms": 3, "mew": 0.6, "ls": "", "zorder": 3}
    lower.line("resonances", mhz, np.full(len(mhz), lower.y_limits[1]), **RESONANCE | ticks)
    look: Look = {"size": 5.5, "color": RESONANCE["color"], "up_in": 0.03}
    if first and len(mhz):
        lower.text(lower.x_limits[0], lower.y_limits[1], "Q", -0.07, ha="right", **look)
    taken: list[tuple[float, float]] = []
    for frequency, across_in, label in zip(mhz, lower.across_in(mhz), map(_q, q), strict=True):
        half_in = 0.025 * len(label) + 0.018
        if all(abs(across_in - other_in) > half_in + reach_in for other_in, reach_in in taken):
            taken.append((across_in, half_in))
            lower.uprights("labelled resonance", [frequency], **RESONANCE)
            lower.text(frequency, lower.y_limits[1], label, ha="center", **look)


def notes(results: Results) -> list[str]:
    found = []
    mhz, q = resonances(results)
    if len(mhz):
        marked = sorted(zip(mhz[:MOST_RESONANCES], q, strict=False))
        which = f"The {len(marked)} sharpest of {len(mhz)} resonances"
        listed = ", ".join(f"{f:.1f}\N{NO-BREAK SPACE}({_q(each)})" for f, each in marked)
        found.append(f"{which if len(mhz) > len(marked) else 'Resonances'}, MHz (Q): {listed}.")
    gap_db = np.abs(results.get("crossover_gap"))
    if (crossover_mhz := crossover_within(results)) and np.isfinite(gap_db).any():
        found.append(
            f"The wave model is a full-wave solution up to {crossover_mhz:.4g} MHz and rays above; "
            f"there the two differ by at most {np.nanmax(gap_db):.2f} dB."
        )
    return [line for note in found for line in textwrap.wrap(note, NOTE_CHARACTERS)]
