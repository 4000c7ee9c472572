"""The look that all figures share, and how one is written.

    @styled
    def draw(...) -> Figure:
        figure = new_figure(3.5, "Title", "what is shown", simulated=True)
        axes = add_axes(figure, 0.6, HEADER_IN, 6.5, 2.2)
        frequency_axis(axes, 30, 1000)
        ...

    save(draw(...), path)

Figures are as wide as the text of an A4 page, so type sizes are those on paper. Places are in
inches from the top left corner: a layout engine would cost more than all the drawing.
"""

from __future__ import annotations

import logging
import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.legend import Legend
from matplotlib.rcsetup import cycler
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator, NullLocator

from anechoic.files import write_bytes
from anechoic.outputs.figures.fonts import FAMILY, choose_font
from anechoic.outputs.figures.png import encode

P = ParamSpec("P")
T = TypeVar("T")
Look = dict[str, Any]  # an artist's properties

WIDTH_IN, MARGIN_IN, HEADER_IN, DPI = 7.4, 0.1, 0.55, 200
FONT_PT = 7.0
SIMULATED = "SIMULATED DATA"

INK, MUTED, GRID = "#1a1a1a", "#5f6368", "#e4e6e8"
# Okabe and Ito's colours, which stay apart in the common kinds of colour blindness.
BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
PURPLE, SKY, GREY = "#cc79a7", "#56b4e9", "#8c8c8c"
SERIES = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, INK, GREY)

MODEL_COLOURS = {"open-site": GREY, "one-bounce": PURPLE, "rays": GREEN, "wave": BLUE}
# In the order of `analysis.bands.Status`. Each has a shape too, for print in black and white.
STATUS_COLOURS = (INK, ORANGE, GREY, RED)
STATUS_MARKERS = ("o", "D", "x", "s")
STATUS_LABELS = ("inside the band", "mutual impedance", "model not valid", "unexplained")

LOOK: dict[Any, Any] = {
    "font.family": [FAMILY],
    "font.size": FONT_PT,
    "text.color": INK,
    "text.parse_math": False,
    "text.hinting": "no_hinting",  # hinting doubles the cost of text, and is not seen at this DPI
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.5,
    "axes.labelcolor": INK,
    "axes.labelpad": 2,
    "axes.titlesize": FONT_PT + 1,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.titlepad": 3,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=SERIES),
    "grid.color": GRID,
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.0,
    "lines.markersize": 3,
    "legend.frameon": False,
    "legend.borderpad": 0,
    "legend.borderaxespad": 0,
    "legend.columnspacing": 1.4,
    "legend.handletextpad": 0.5,
    "legend.labelspacing": 0.35,
    **{
        f"{axis}tick.{key}": value
        for axis in "xy"
        for key, value in {"color": MUTED, "major.size": 0, "major.pad": 2.5}.items()
    },
}


@contextmanager
def _look() -> Iterator[None]:
    """Our settings, whatever a user's matplotlibrc says, and silence about missing glyphs."""
    defaults = {k: v for k, v in matplotlib.rcParamsDefault.items() if k != "backend"}
    log = logging.getLogger("matplotlib.font_manager")
    level = log.level
    with matplotlib.rc_context(defaults | LOOK), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        log.setLevel(logging.ERROR)
        try:
            yield
        finally:
            log.setLevel(level)


def styled(draw: Callable[P, T]) -> Callable[P, T]:
    """Decorate every function that makes a figure."""

    @wraps(draw)
    def with_look(*args: P.args, **kwargs: P.kwargs) -> T:
        with _look():
            return draw(*args, **kwargs)

    return with_look


def new_figure(
    height_in: float,
    title: str = "",
    subtitle: str = "",
    *,
    simulated: bool = False,
    mark: str = "",
    width_in: float = WIDTH_IN,
) -> Figure:
    """A figure whose first ``HEADER_IN`` holds its title and its mark, if it has them."""
    figure = Figure((width_in, height_in), DPI)
    FigureCanvasAgg(figure)
    room_in = width_in - 2 * MARGIN_IN
    mark = SIMULATED if simulated else mark
    if mark:
        colour = RED if simulated else MUTED
        box = {"boxstyle": "square,pad=0.35", "fc": "white", "ec": colour, "lw": 0.7}
        place = width_in - MARGIN_IN - 0.04, 0.22
        write(figure, *place, mark, ha="right", color=colour, weight="bold", bbox=box)
    if title:
        beside_in = room_in - (text_width_in(mark, weight="bold") + 0.25 if mark else 0)
        title = shorten(title, beside_in, 10.5, "bold")
        write(figure, MARGIN_IN, 0.24, title, size=10.5, weight="bold")
    if subtitle:
        write(figure, MARGIN_IN, 0.42, shorten(subtitle, room_in), color=MUTED)
    return figure


def campaign_line(campaign: str, chamber: str, date: str | None) -> str:
    """The subtitle of a campaign's figures."""
    return " · ".join(filter(None, (f"Campaign {campaign}", f"chamber {chamber}", date)))


def add_axes(
    figure: Figure, left_in: float, top_in: float, width_in: float, height_in: float
) -> Axes:
    across, down = figure.get_size_inches()
    bottom_in = down - top_in - height_in
    return figure.add_axes(
        (left_in / across, bottom_in / down, width_in / across, height_in / down)
    )


def write(figure: Figure, left_in: float, top_in: float, text: str, **properties: Any) -> Text:
    """Text with its baseline at this place."""
    across, down = figure.get_size_inches()
    return figure.text(left_in / across, 1 - top_in / down, text, **properties)


def legend(
    figure: Figure, entries: Mapping[str, Artist], left_in: float, top_in: float, **options: Any
) -> Legend:
    """A legend with its top left corner here, in one row unless ``ncols`` is given."""
    across, down = figure.get_size_inches()
    corner = left_in / across, 1 - top_in / down
    options = {"ncols": len(entries), "loc": "upper left", "bbox_to_anchor": corner, **options}
    drawn = figure.legend(list(entries.values()), ["-"] * len(entries), **options)
    for text, label in zip(drawn.get_texts(), entries, strict=True):
        text.set_text(label)  # matplotlib would drop a label that starts with an underscore
    return drawn


def frequency_limits(low_mhz: float, high_mhz: float) -> tuple[float, float]:
    """The range with a little room at each end, so that the outer points show whole."""
    pad = (high_mhz / low_mhz) ** 0.02 if high_mhz > low_mhz else 1.1
    return low_mhz / pad, high_mhz * pad


def frequency_ticks(low_mhz: float, high_mhz: float, most: int = 9) -> list[float]:
    """Round frequencies within the range, for a logarithmic axis."""
    decades = range(math.floor(math.log10(low_mhz)), math.floor(math.log10(high_mhz)) + 1)
    if high_mhz / low_mhz < 2.5:
        locator = MaxNLocator(min(most - 1, 6), steps=[1, 2, 5, 10])
        return [
            float(f) for f in locator.tick_values(low_mhz, high_mhz) if low_mhz <= f <= high_mhz
        ]
    for steps in ((1, 1.5, 2, 3, 4, 5, 7), (1, 2, 3, 5, 7), (1, 2, 3, 5), (1, 3), (1,)):
        every = (step * 10.0**decade for decade in decades for step in steps)
        ticks = [f for f in every if low_mhz <= f <= high_mhz]
        # An axis that holds `most` numbers has room for about five times as many digits.
        gaps = np.diff(np.log(ticks)) / math.log(high_mhz / low_mhz) * 5.2 * most
        digits = np.array([len(f"{tick:g}") + 0.7 for tick in ticks[1:]])
        if len(ticks) <= most and np.all(gaps >= digits):
            break
    return ticks


def frequency_axis(axes: Axes, low_mhz: float, high_mhz: float, label: bool = True) -> None:
    """A logarithmic x axis in MHz with plain numbers."""
    limits = frequency_limits(low_mhz, high_mhz)
    width_in = axes.get_position().width * axes.figure.bbox.width / axes.figure.dpi
    ticks = frequency_ticks(*limits, most=max(4, int(width_in / 0.33)))
    axes.set_xscale("log")
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.set_xlim(limits)
    if label:
        axes.set_xlabel("Frequency (MHz)")


def text_width_in(text: str, size_pt: float = FONT_PT, weight: str = "normal") -> float:
    choose_font(font := FontProperties(size=size_pt, weight=weight), text)
    return RendererAgg(1, 1, DPI).get_text_width_height_descent(text, font, False)[0] / DPI


def shorten(text: str, width_in: float, size_pt: float = FONT_PT, weight: str = "normal") -> str:
    """The text on one line, less as much of its middle as it takes to fit this width."""
    fitted = text = " ".join(text.split())
    if text.isascii() and len(text) * size_pt / 72 < width_in:
        return text
    keep = len(text)
    while keep > 2 and (needed_in := text_width_in(fitted, size_pt, weight)) > width_in:
        keep = max(2, min(keep - 1, int(keep * width_in / needed_in)))
        fitted = f"{text[: keep - keep // 2]}…{text[len(text) - keep // 2 :]}"
    return fitted


@styled
def png(figure: Figure) -> bytes:
    """The figure as a PNG, with no date or version in it and all text as it was typed."""
    for text in figure.findobj(Text):
        text.set_parse_math(False)
        choose_font(text.get_fontproperties(), text.get_text())
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return encode(np.asarray(canvas.buffer_rgba()), figure.dpi)


def save(figure: Figure, path: Path) -> None:
    """Write the PNG whole or not at all."""
    write_bytes(path, png(figure))
