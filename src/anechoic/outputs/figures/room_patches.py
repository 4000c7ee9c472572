"""A room's patches in its drawings: their outlines and labels, the unfolded surfaces and a key."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import product

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.transforms import Bbox

from anechoic.lab.patches import place_in_words, surface_title
from anechoic.outputs import lining_words
from anechoic.outputs.figures import room_outline, style
from anechoic.outputs.figures.panel import Panel, round_ticks
from anechoic.outputs.figures.room_outline import View
from anechoic.physics.scene import SURFACE_FRAMES, SURFACES, Patch, Room
from anechoic.physics.units import Floats

OUTLINE: style.Look = {"fill": False, "lw": 0.6, "ls": (0, (2.5, 1.5)), "zorder": 1.5}
LABEL_PT, LABEL_IN, LONGEST_NAME_IN = 5.5, 0.11, 0.8
LABEL_BACKGROUND = {"boxstyle": "square,pad=0.12", "fc": "white", "ec": "none", "alpha": 0.85}
ANTENNA_IN = 0.05  # labels keep this far from an antenna's centre
MOST_NAMES, MOST_LABELS = 6, 40  # in one panel; more would hide the drawing
THINNEST_IN = 0.055  # the least depth of an outline

# The unfolded surfaces stand in rows, each with a title above it and its axis below.
COLUMNS, TALLEST_IN, TITLE_IN, AXIS_IN, GUTTER_IN = 3, 1.25, 0.22, 0.33, 0.5
KEY_ROWS, KEY_ROW_IN = 14, 0.135


def mark(
    panel: Panel, room: Room, view: View, cut_m: Floats, antennas_m: Floats, colour: str
) -> None:
    """Label the patches in a plan or side view, and outline those that its section misses.

    ``cut_m`` is a point (x, y, z) in the section. The labels keep clear of ``antennas_m`` (n, 3).
    """
    if not room.patches:
        return
    labels = _Labels(panel, room.shield_m()[list(view)], antennas_m[:, list(view)])
    places: dict[int, list[_Place]] = {}
    for number, patch in enumerate(room.patches, 1):
        extent = _drawn_extent_m(panel, room, patch, view)
        if not room_outline.is_cut(room, patch, view, cut_m):
            panel.rectangle(f"patch {number} outline", *extent, ec=colour, **OUTLINE)
        if number > MOST_LABELS:
            continue
        if (normal := patch.surface // 2) not in view:
            places[number] = _within(labels.box_in(extent), corners_first=True)
            continue
        across, inward = view.index(normal), (1, -1)[patch.surface % 2]
        later = [
            labels.box_in(room.extent_m(each)[list(view)]).get_points()[:, 1 - across]
            for each in room.patches[number:]
            if each.surface == patch.surface and room_outline.is_cut(room, each, view, cut_m)
        ]
        places[number] = sorted(  # those in front of a later patch come last
            _beside(labels.box_in(extent), across, inward),
            key=lambda place: any(low < place[1 - across] < high for low, high in later),
        )
    found = labels.arranged({n: _label(room, n) for n in places}, places)
    if len(found) < len(places) or len(places) > MOST_NAMES:
        found = labels.arranged({n: str(n) for n in places}, places)
    labels.write(found)


def _drawn_extent_m(panel: Panel, room: Room, patch: Patch, view: View) -> Floats:
    """A patch's rectangle in a view, (across up, low high). A thin one is made deeper, to show."""
    extent, (normal, side) = room.extent_m(patch), divmod(patch.surface, 2)
    least_m = THINNEST_IN * np.ptp(panel.x_limits) / panel.width_in
    depth_m = max(patch.lining.depth_m, least_m)
    extent[normal, 1 - side] = extent[normal, side] + depth_m * (1, -1)[side]
    return extent[list(view)]


# A place for a label: a point in inches from the figure's bottom left corner, and the fractions of
# the label's width and height that lie to the left of and below that point.
_Place = tuple[float, float, float, float]


def _beside(box: Bbox, normal: int, inward: int) -> list[_Place]:
    """Places in front of the tips of a patch that is seen on edge, the nearest first."""
    tips_in, behind = box.get_points()[int(inward > 0), normal], float(inward < 0)
    places = []
    for away_in, share in product((0.025, 0.025 + LABEL_IN), (0.5, 0.25, 0.75, 0.05, 0.95)):
        across_in = tips_in + inward * away_in
        if normal == 0:
            places.append((across_in, box.y0 + share * box.height, behind, 0.5))
        else:
            places.append((box.x0 + share * box.width, across_in, 0.5, behind))
    return places


def _within(box: Bbox, corners_first: bool = False) -> list[_Place]:
    """Places in the middle, along the edges and in the corners of a patch that is seen face on."""
    shares = list(product((0.5, 0, 1), (0.5, 1, 0)))
    if corners_first:
        shares.sort(key=lambda share: share.count(0.5))
    inner = box.padded(-min(0.02, box.width / 2, box.height / 2))
    return [(inner.x0 + u * inner.width, inner.y0 + v * inner.height, u, v) for u, v in shares]


class _Labels:
    """Writes labels within ``limits_m``, where they touch neither each other nor ``avoid_m``."""

    def __init__(self, panel: Panel, limits_m: Floats, avoid_m: Iterable[Floats] = ()) -> None:
        self._panel = panel
        self._limits = self.box_in(limits_m)
        self._taken = [self.box_in(np.column_stack([p, p])).padded(ANTENNA_IN) for p in avoid_m]

    def box_in(self, extent_m: Floats) -> Bbox:
        """A rectangle (across up, low high), in inches from the figure's bottom left corner."""
        up_in = self._panel.figure.get_figheight() - self._panel.y_to_inches(extent_m[1])
        return Bbox(np.transpose([self._panel.x_to_inches(extent_m[0]), up_in]))

    def write(self, found: list[tuple[str, Bbox]]) -> None:
        figure = self._panel.figure
        for text, box in found:
            x_in, up_in = box.get_points().mean(axis=0)
            look: style.Look = {"ha": "center", "va": "center_baseline", "size": LABEL_PT}
            look |= {"bbox": LABEL_BACKGROUND, "zorder": 8, "gid": f"{self._panel.name}/label"}
            style.write(figure, x_in, figure.get_figheight() - up_in, text, **look)

    def arranged(
        self, texts: dict[int, str], places: dict[int, list[_Place]]
    ) -> list[tuple[str, Bbox]]:
        """Each text that has a free place, with the first such."""
        found: list[tuple[str, Bbox]] = []
        for number, text in texts.items():
            width_in = _width_in(text)
            taken = [*self._taken, *(box for _, box in found)]
            for x, y, left, below in places[number]:
                box = Bbox.from_bounds(
                    x - left * width_in, y - below * LABEL_IN, width_in, LABEL_IN
                )
                inside = self._limits.contains(*box.min) and self._limits.contains(*box.max)
                if inside and not box.count_overlaps(taken):
                    found.append((text, box))
                    break
        return found


def _width_in(label: str) -> float:
    return style.text_width_in(label, LABEL_PT) + 0.04


def _label(room: Room, number: int, width_in: float = LONGEST_NAME_IN) -> str:
    """A patch's number and name, such as "2 door"."""
    name = room.patches[number - 1].name
    if name in ("", f"patch {number}"):
        return f"patch {number}"
    return f"{number} {style.shorten(name, width_in, LABEL_PT)}"


def unfolded_height_in(room: Room) -> float:
    """The height of what ``draw_unfolded`` draws."""
    if not room.patches:
        return 0.0
    scale, rows = _layout(room)
    key_in = KEY_ROW_IN * min(len(room.patches), KEY_ROWS) + 0.08
    return sum(_row_height_in(room, row, scale) for row in rows) + key_in


def _spans_m(room: Room, surfaces: Sequence[int]) -> Floats:
    """The width and the height of each surface: (surface, 2)."""
    return np.ptp(room.shield_m(), axis=1)[[SURFACE_FRAMES[each // 2] for each in surfaces], ...]


def _layout(room: Room) -> tuple[float, list[list[int]]]:
    """The scale in inches per metre, and the surfaces that have patches, row by row."""
    surfaces = sorted({patch.surface for patch in room.patches})
    columns = 4 if len(surfaces) == 4 else COLUMNS
    rows = [surfaces[start : start + columns] for start in range(0, len(surfaces), columns)]
    across_in = style.WIDTH_IN - room_outline.LEFT_IN - room_outline.RIGHT_IN
    fitting = [
        (across_in - GUTTER_IN * (len(row) - 1)) / _spans_m(room, row)[:, 0].sum() for row in rows
    ]
    return min(*fitting, TALLEST_IN / _spans_m(room, surfaces)[:, 1].max()), rows


def _row_height_in(room: Room, row: Sequence[int], scale: float) -> float:
    return TITLE_IN + scale * _spans_m(room, row)[:, 1].max() + AXIS_IN


def draw_unfolded(figure: Figure, room: Room, top_in: float) -> None:
    """Each surface that has patches, face on and at one scale, and then the key to them."""
    if not room.patches:
        return
    scale, rows = _layout(room)
    for row in rows:
        left_in = room_outline.LEFT_IN
        for surface, (width_in, height_in) in zip(row, scale * _spans_m(room, row), strict=True):
            box_in = left_in, top_in + TITLE_IN, width_in, height_in
            _draw_surface(figure, room, surface, box_in)
            left_in += width_in + GUTTER_IN
        top_in += _row_height_in(room, row, scale)
    for row_number, (colour, text) in enumerate(_key(room), 1):
        _write_key_row(figure, top_in + row_number * KEY_ROW_IN, colour, text)


def _draw_surface(
    figure: Figure, room: Room, surface: int, box_in: tuple[float, float, float, float]
) -> None:
    axes = SURFACE_FRAMES[surface // 2]
    limits_m = room.shield_m()[list(axes)]
    across, up = ((low, high) for low, high in limits_m.tolist())
    panel = Panel(figure, SURFACES[surface], box_in, across, up)
    panel.frame(round_ticks(*across, max(2, int(panel.width_in / 0.3))), round_ticks(*up, 4))
    panel.title(surface_title(surface).capitalize())
    panel.label_x(f"{'xyz'[axes[0]]} (m)")
    panel.label_y(f"{'xyz'[axes[1]]} (m)")
    own = room_outline.colour_of(room, room.linings[surface]) if room.linings else "white"
    panel.rectangle("lining", across, up, fc=own, lw=0, zorder=1)
    labels, texts, places = _Labels(panel, limits_m), {}, {}
    here = {n: patch for n, patch in enumerate(room.patches, 1) if patch.surface == surface}
    boxes = {number: labels.box_in(np.array(patch.ranges_m)) for number, patch in here.items()}
    for number, patch in here.items():
        colour = room_outline.colour_of(room, patch.lining)
        panel.rectangle(f"patch {number}", *patch.ranges_m, fc=colour, ec=style.INK, lw=0.4)
    for number, box in list(boxes.items())[:MOST_LABELS]:
        name = _label(room, number)
        texts[number] = name if _width_in(name) < box.width else str(number)
        if _width_in(texts[number]) < box.width and box.height > LABEL_IN:
            later = [each for n, each in boxes.items() if n > number]
            places[number] = [p for p in _within(box) if not any(b.contains(*p[:2]) for b in later)]
        else:  # a label would hide it
            sides = product((0, 1), (1, -1))
            places[number] = [_beside(box, normal, way)[0] for normal, way in sides]
    labels.write(labels.arranged(texts, places))


def _key(room: Room) -> Iterator[tuple[str | None, str]]:
    """The colour and the text of each row of the key."""
    shown: Sequence[Patch] = room.patches
    if len(shown) > KEY_ROWS:
        shown = shown[: KEY_ROWS - 1]
    for number, patch in enumerate(shown, 1):
        where = f"{surface_title(patch.surface)}, {place_in_words(patch)}"
        text = f"{_label(room, number, 1.4)}: {where}; {lining_words.in_brief(patch.lining)}."
        yield room_outline.colour_of(room, patch.lining), text
    if more := len(room.patches) - len(shown):
        yield None, f"There are {more} more patches. The report lists them all."


def _write_key_row(figure: Figure, baseline_in: float, colour: str | None, text: str) -> None:
    if colour:
        corner_in = style.MARGIN_IN, figure.get_figheight() - baseline_in - 0.005
        look: style.Look = {"fc": colour, "ec": style.INK, "lw": 0.4}
        figure.add_artist(
            Rectangle(corner_in, 0.13, 0.08, transform=figure.dpi_scale_trans, **look)
        )
    left_in = style.MARGIN_IN + 0.19
    text = style.shorten(text, style.WIDTH_IN - left_in - style.MARGIN_IN, 6.5)
    style.write(figure, left_in, baseline_in, text, size=6.5)
