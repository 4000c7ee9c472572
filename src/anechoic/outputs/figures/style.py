"""The look that all figures share, and how a figure is saved.

    @styled
    def draw(...) -> Figure:
        figure = new_figure(3.5, "Title", "what is shown", simulated=True)
        box_in = 0.6, HEADER_IN, 6.5, 2.2
        panel = Panel(figure, "name", box_in, frequency_limits(30, 1000), (-6, 6), log_x=True)
        panel.frame()
        ...

    save(draw(...), path)

Figures are as wide as the text of an A4 page, so font sizes are those on paper. Positions are in
inches from the top left corner, and names that end in ``_in`` are in inches. They are set by hand,
because matplotlib's layout engines would take longer than all the drawing.
"""

from __future__ import annotations

import logging
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.legend import Legend
from matplotlib.text import Text

from anechoic.files import write_bytes
from anechoic.outputs.figures.fonts import FAMILY, choose_font
from anechoic.outputs.figures.png import encode
from anechoic.outputs.figures.renderer import Renderer

P = ParamSpec("P")
T = TypeVar("T")
Look = dict[str, Any]  # keyword arguments for a matplotlib artist

WIDTH_IN, MARGIN_IN, HEADER_IN, DPI = 7.4, 0.1, 0.55, 200
FONT_PT = 7.0
SIMULATED, COMPUTED = "SIMULATED DATA", "COMPUTED, NOT MEASURED"

INK, MUTED, GRID = "#1a1a1a", "#5f6368", "#e4e6e8"
# Okabe and Ito's colours, which stay apart in the common kinds of colour blindness.
BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
PURPLE, SKY, GREY = "#cc79a7", "#56b4e9", "#8c8c8c"

LIMIT_LINE: Look = {"color": "#b3261e", "lw": 0.9}
GUARD_LINE: Look = {"color": "#b3261e", "lw": 0.7, "ls": (0, (3, 2))}

RC_PARAMS: dict[Any, Any] = {
    "font.family": [FAMILY],
    "font.size": FONT_PT,
    "text.color": INK,
    "text.parse_math": False,
    "text.hinting": "no_hinting",  # hinting is slow, and does not show at this resolution
    "lines.linewidth": 1.0,
    "lines.markersize": 3,
    "legend.frameon": False,
    "legend.borderpad": 0,
    "legend.borderaxespad": 0,
    "legend.columnspacing": 1.4,
    "legend.handletextpad": 0.5,
    "legend.labelspacing": 0.35,
}


@contextmanager
def _our_settings() -> Iterator[None]:
    """Use our settings in place of the user's matplotlibrc, and hide missing-glyph warnings."""
    defaults = {k: v for k, v in matplotlib.rcParamsDefault.items() if k != "backend"}
    log = logging.getLogger("matplotlib.font_manager")
    level = log.level
    with matplotlib.rc_context(defaults | RC_PARAMS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        log.setLevel(logging.ERROR)
        try:
            yield
        finally:
            log.setLevel(level)


def styled(draw: Callable[P, T]) -> Callable[P, T]:
    """Run a function under our matplotlib settings. Every function that draws needs this."""

    @wraps(draw)
    def with_settings(*args: P.args, **kwargs: P.kwargs) -> T:
        with _our_settings():
            return draw(*args, **kwargs)

    return with_settings


def new_figure(
    height_in: float,
    title: str = "",
    subtitle: str = "",
    *,
    simulated: bool = False,
    mark: str = "",
) -> Figure:
    """An empty page with a header, which takes up the first ``HEADER_IN`` inches.

    ``mark`` is a boxed label in the top right corner. With ``simulated`` it says SIMULATED DATA.
    """
    figure = Figure((WIDTH_IN, height_in), DPI)
    FigureCanvasAgg(figure)
    available_in = WIDTH_IN - 2 * MARGIN_IN
    mark = SIMULATED if simulated else mark
    if mark:
        colour = RED if simulated else MUTED
        box = {"boxstyle": "square,pad=0.35", "fc": "white", "ec": colour, "lw": 0.7}
        place = WIDTH_IN - MARGIN_IN - 0.04, 0.22
        write(figure, *place, mark, ha="right", color=colour, weight="bold", bbox=box)
    if title:
        beside_in = available_in - (text_width_in(mark, weight="bold") + 0.25 if mark else 0)
        title = shorten(title, beside_in, 10.5, "bold")
        write(figure, MARGIN_IN, 0.24, title, size=10.5, weight="bold")
    if subtitle:
        write(figure, MARGIN_IN, 0.42, shorten(subtitle, available_in), color=MUTED)
    return figure


def campaign_figure(
    height_in: float, title: str, attrs: Mapping[str, Any], mark: str = ""
) -> Figure:
    """An empty page whose header names the campaign, from the attributes of its dataset."""
    subtitle = campaign_line(attrs["campaign"], attrs["chamber"], attrs["date"])
    return new_figure(height_in, title, subtitle, simulated=bool(attrs["simulated"]), mark=mark)


def campaign_line(campaign: str, chamber: str, date: str | None) -> str:
    """The subtitle of a campaign's figures."""
    return " · ".join(filter(None, (f"Campaign {campaign}", f"chamber {chamber}", date)))


def write(figure: Figure, left_in: float, top_in: float, text: str, **properties: Any) -> Text:
    """Add text with its baseline at this position."""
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
    """Axis limits a little wider than this range, so that the outer markers are not cut off."""
    pad = (high_mhz / low_mhz) ** 0.02 if high_mhz > low_mhz else 1.1
    return low_mhz / pad, high_mhz * pad


def text_width_in(text: str, size_pt: float = FONT_PT, weight: str = "normal") -> float:
    """The width of one line of text on the page."""
    choose_font(font := FontProperties(size=size_pt, weight=weight), text)
    return Renderer(1, 1, DPI).get_text_width_height_descent(text, font, False)[0] / DPI


def shorten(text: str, width_in: float, size_pt: float = FONT_PT, weight: str = "normal") -> str:
    """Put the text on one line, and replace its middle by an ellipsis if it is too wide."""
    fitted = text = " ".join(text.split())
    if text.isascii() and len(text) * size_pt / 72 < width_in:  # fits even at 1 em a letter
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
        choose_font(text.get_fontproperties(), text.get_text())
    renderer = Renderer(*figure.canvas.get_width_height(), DPI)
    figure.draw(renderer)
    return encode(np.asarray(renderer.buffer_rgba()), DPI)


def save(figure: Figure, path: Path) -> None:
    """Write the figure as a PNG. If that fails, any earlier file stays as it was."""
    write_bytes(path, png(figure))
