"""What a full-wave model adds to the comparison: resonances and the crossover frequency."""

from __future__ import annotations

import textwrap

import numpy as np
from matplotlib.markers import TICKDOWN

from anechoic.outputs.figures import style
from anechoic.outputs.figures.panel import Panel
from anechoic.outputs.figures.results import Results
from anechoic.outputs.figures.style import Look
from anechoic.physics.models import MODELS
from anechoic.physics.units import Floats

MOST_RESONANCES, NOTE_CHARACTERS = 12, 150
RESONANCE: Look = {"color": "#7a4fa3", "lw": 0.5, "ls": (0, (1, 1.5)), "zorder": 1.6}
CROSSOVER: Look = {"color": style.INK, "lw": 0.6, "ls": (0, (6, 2, 1, 2)), "zorder": 1.6}


def resonances(results: Results) -> tuple[Floats, Floats]:
    """The frequency in MHz and the Q of each resonance within the sweep, the highest Q first."""
    mhz, q = results.get("resonance_frequency"), results.get("resonance_q")
    within = (mhz >= results["frequency"][0]) & (mhz <= results["frequency"][-1]) & (q > 0)
    order = np.argsort(-q[within], kind="stable")
    return mhz[within][order], q[within][order]


def crossover_within(results: Results) -> float | None:
    """The frequency in MHz at which the full-wave solution ends, if that is within the sweep."""
    mhz = results.attrs.get("wave_crossover_mhz", np.nan)
    return float(mhz) if results["frequency"][0] <= mhz < results["frequency"][-1] else None


def crossover_label(results: Results) -> str:
    """The legend's entry for the crossover, such as 'wave | rays crossover'."""
    return "{} | {} crossover".format(*_models_at_crossover(results))


def _models_at_crossover(results: Results) -> tuple[str, str | None]:
    below = results.full_wave_model
    assert below
    return below, MODELS[below].above_crossover


def _format_q(value: float) -> str:
    return f"{value:.0f}" if value < 1e4 else ">9999"


def draw(upper: Panel, lower: Panel, results: Results, first_column: bool) -> None:
    """Mark the crossover in both of a setup's panels, and the resonances in the lower one.

    Each resonance gets a tick. The sharpest get a line and their Q too, as far as there is room.
    """
    if crossover_mhz := crossover_within(results):
        for panel in (upper, lower):
            panel.vertical_lines("crossover", [crossover_mhz], **CROSSOVER)
    mhz, q = (values[:MOST_RESONANCES] for values in resonances(results))
    ticks = {"marker": TICKDOWN, "ms": 3, "mew": 0.6, "ls": "", "zorder": 3}
    lower.line("resonances", mhz, np.full(len(mhz), lower.y_limits[1]), **RESONANCE | ticks)
    look: Look = {"size": 5.5, "color": RESONANCE["color"], "up_in": 0.03}
    if first_column and len(mhz):
        lower.text(lower.x_limits[0], lower.y_limits[1], "Q", -0.07, ha="right", **look)
    taken: list[tuple[float, float]] = []  # the middle and half the width of each label
    for frequency, across_in, label in zip(
        mhz, lower.x_to_inches(mhz), map(_format_q, q), strict=True
    ):
        half_in = 0.025 * len(label) + 0.018
        if all(abs(across_in - other_in) > half_in + reach_in for other_in, reach_in in taken):
            taken.append((across_in, half_in))
            lower.vertical_lines("labelled resonance", [frequency], **RESONANCE)
            lower.text(frequency, lower.y_limits[1], label, ha="center", **look)


def notes(results: Results) -> list[str]:
    """The lines of text that go under the figure."""
    found = []
    mhz, q = resonances(results)
    if len(mhz):
        marked = sorted(zip(mhz[:MOST_RESONANCES], q, strict=False))
        which = f"The {len(marked)} sharpest of {len(mhz)} resonances"
        listed = ", ".join(f"{f:.1f}\N{NO-BREAK SPACE}({_format_q(each)})" for f, each in marked)
        found.append(f"{which if len(mhz) > len(marked) else 'Resonances'}, MHz (Q): {listed}.")
    gap_db = np.abs(results.get("crossover_gap"))
    if (crossover_mhz := crossover_within(results)) and np.isfinite(gap_db).any():
        below, above = _models_at_crossover(results)
        found.append(
            f"The {below} model is a full-wave solution up to {crossover_mhz:.4g} MHz and {above} "
            f"above; there the two differ by at most {np.nanmax(gap_db):.2f} dB."
        )
    return [line for note in found for line in textwrap.wrap(note, NOTE_CHARACTERS)]
