"""A framed plot with fixed limits, used in place of matplotlib's ``Axes``.

A figure may have forty plots, and ``Axes`` takes several times as long to build and draw them.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox, BboxTransform
from numpy.typing import ArrayLike

from anechoic.outputs.figures.style import FONT_PT, GRID, MUTED, Look, write
from anechoic.text import number

Limits = tuple[float, float]
TICK_PT = FONT_PT - 0.5


class Panel:
    """One plot on a figure. Its methods take data coordinates, and ``look`` styles the artist.

    Parameters
    ----------
    name
        Each artist gets the gid ``name/what``, by which it can be found in the figure.
    box_in
        The left, top, width and height of the frame, in inches from the figure's top left corner.
    log_x
        Whether x is a frequency in MHz, on a logarithmic axis.
    """

    def __init__(
        self,
        figure: Figure,
        name: str,
        box_in: tuple[float, float, float, float],
        x_limits: Limits,
        y_limits: Limits,
        log_x: bool = False,
    ) -> None:
        self.figure, self.name, self.log_x = figure, name, log_x
        self.left_in, self.top_in, self.width_in, self.height_in = box_in
        self.right_in, self.bottom_in = self.left_in + self.width_in, self.top_in + self.height_in
        self.x_limits, self.y_limits = x_limits, y_limits
        bottom_in = figure.get_figheight() - self.bottom_in
        box = Bbox.from_bounds(self.left_in, bottom_in, self.width_in, self.height_in)
        self.clip = box.transformed(figure.dpi_scale_trans)
        limits = Bbox(np.transpose([self._scaled(x_limits), y_limits]))
        self.transform = BboxTransform(limits, self.clip).frozen()

    def _scaled(self, x: ArrayLike) -> np.ndarray:
        return np.log10(x) if self.log_x else np.asarray(x, dtype=float)

    def x_to_inches(self, x: ArrayLike) -> np.ndarray:
        """The distance of these values of x from the figure's left edge."""
        low, high = self._scaled(self.x_limits)
        return self.left_in + self.width_in * (self._scaled(x) - low) / (high - low)

    def y_to_inches(self, y: ArrayLike) -> np.ndarray:
        """The distance of these values of y from the figure's top edge."""
        low, high = self.y_limits
        return self.bottom_in - self.height_in * (np.asarray(y) - low) / (high - low)

    def add(self, what: str, artist: Artist) -> None:
        """Add an artist, clipped to the frame. On a logarithmic axis its x is log10 of MHz."""
        artist.set_gid(f"{self.name}/{what}")
        artist.set_transform(self.transform)
        artist.set_clip_box(self.clip)
        self.figure.add_artist(artist)

    def line(self, what: str, x: ArrayLike, y: ArrayLike, **look: Any) -> None:
        self.add(what, Line2D(self._scaled(x), np.asarray(y), **look))

    def vertical_lines(self, what: str, x: ArrayLike, **look: Any) -> None:
        """A line from the bottom of the frame to its top at each x."""
        if count := np.size(x):
            self.line(what, np.repeat(x, 3), np.tile([*self.y_limits, np.nan], count), **look)

    def fill(self, what: str, x: ArrayLike, low: ArrayLike, high: ArrayLike, **look: Any) -> None:
        """Fill between two curves. A NaN leaves a gap."""
        points = np.stack(np.broadcast_arrays(self._scaled(x), low, high), axis=1)
        runs = np.ma.clump_unmasked(np.ma.masked_invalid(points.sum(axis=1))) if len(points) else []
        outlines = [
            Path(np.vstack([run[:, :2], run[::-1, ::2], run[:1, :2]]), closed=True)
            for run in (points[each] for each in runs)
        ]
        if outlines:
            self.add(what, PathPatch(Path.make_compound_path(*outlines), **{"lw": 0} | look))

    def rectangle(self, what: str, x: ArrayLike, y: ArrayLike, **look: Any) -> None:
        (left, right), (low, high) = self._scaled(x), np.asarray(y)
        self.add(what, Rectangle((left, low), right - left, high - low, clip_on=False, **look))

    def text(
        self, x: float, y: float, text: str, right_in: float = 0, up_in: float = 0, **look: Any
    ) -> Text:
        """Write at a point, moved right and up by so many inches."""
        place = float(self.x_to_inches(x)) + right_in, float(self.y_to_inches(y)) - up_in
        return write(self.figure, *place, text, gid=f"{self.name}/text", **{"zorder": 9} | look)

    def frame(
        self,
        x_ticks: Sequence[float] | None = None,
        y_ticks: Sequence[float] | None = None,
        x_numbers: bool = True,
        y_numbers: bool = True,
    ) -> None:
        """Draw the border, the grid and the tick labels. Ticks are round values unless given."""
        if x_ticks is None:
            most = max(4, int(self.width_in / 0.3))
            x_ticks = (frequency_ticks if self.log_x else round_ticks)(*self.x_limits, most)
        if y_ticks is None:
            y_ticks = round_ticks(*self.y_limits, max(4, int(self.height_in / 0.2)))
        grid: Look = {"color": GRID, "lw": 0.5, "zorder": 0}
        self.vertical_lines("grid", x_ticks, **grid)
        ends = np.tile([*self.x_limits, np.nan], len(y_ticks))
        self.line("grid", ends, np.repeat(y_ticks, 3), **grid)
        self.rectangle(
            "frame", self.x_limits, self.y_limits, fill=False, ec=MUTED, lw=0.5, zorder=3
        )
        look: Look = {"size": TICK_PT, "color": MUTED}
        for x in x_ticks if x_numbers else ():
            self.text(x, self.y_limits[0], number(x, 9), 0, -0.115, ha="center", **look)
        for y in y_ticks if y_numbers else ():
            self.text(self.x_limits[0], y, number(y, 9), -0.04, -0.032, ha="right", **look)

    def label_x(self, text: str) -> None:
        middle_in = self.left_in + self.width_in / 2
        write(self.figure, middle_in, self.bottom_in + 0.26, text, ha="center")

    def label_y(self, text: str) -> None:
        place = self.left_in - 0.29, self.top_in + self.height_in / 2
        look: Look = {"rotation": 90, "rotation_mode": "anchor", "ha": "center"}
        write(self.figure, *place, text, **look)

    def title(self, text: str, **look: Any) -> None:
        write(self.figure, self.left_in, self.top_in - 0.05, text, **{"weight": "bold"} | look)


def round_ticks(
    low: float, high: float, most: int, steps: Sequence[float] = (1, 2, 5, 10)
) -> list[float]:
    """Evenly spaced ticks within the range: ``most`` intervals at most, each a round ``step``."""
    ticks = MaxNLocator(most, steps=steps).tick_values(low, high)
    return [float(tick) for tick in ticks if low <= tick <= high]


def frequency_ticks(low_mhz: float, high_mhz: float, most: int) -> list[float]:
    """Round frequencies for a logarithmic axis: the densest set whose labels do not touch."""
    if high_mhz / low_mhz < 2.5:
        return round_ticks(low_mhz, high_mhz, min(most - 1, 6))
    decades = range(math.floor(math.log10(low_mhz)), math.floor(math.log10(high_mhz)) + 1)
    axis_digits = 5.2 * most  # the length of the axis, in widths of a digit
    for steps in ((1, 1.5, 2, 3, 4, 5, 7), (1, 2, 3, 5, 7), (1, 2, 3, 5), (1, 3), (1,)):
        every = (step * 10.0**decade for decade in decades for step in steps)
        ticks = [f for f in every if low_mhz <= f <= high_mhz]
        gap_digits = np.diff(np.log(ticks)) / math.log(high_mhz / low_mhz) * axis_digits
        label_digits = np.array([len(f"{tick:g}") + 0.7 for tick in ticks[1:]])
        if len(ticks) <= most and np.all(gap_digits >= label_digits):
            break
    return ticks
