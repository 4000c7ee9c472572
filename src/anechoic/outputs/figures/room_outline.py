"""A room in plan and side view: its shield, its linings and its antennas, to scale."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from anechoic.outputs.figures import style
from anechoic.outputs.figures.panel import Panel, round_ticks
from anechoic.outputs.lining_words import is_air
from anechoic.physics.absorbers import (
    METAL,
    Crossover,
    Layer,
    Lining,
    PeriodicLining,
    Stack,
)
from anechoic.physics.materials import Constant
from anechoic.physics.scene import SURFACE_FRAMES, SURFACES, Patch, Room
from anechoic.physics.units import Floats
from anechoic.text import listed, plural

View = tuple[int, int]  # the room's axes that run across and up the page
PLAN: View = (0, 1)

LEFT_IN, GUTTER_IN, RIGHT_IN, TALLEST_IN = 0.5, 0.55, 0.14, 4.2
THINNEST_IN = 0.035  # to scale, a ferrite tile would be thinner than the shield's line
FINEST_IN = 0.025  # the narrowest that a pyramid or wedge is drawn

LINING: style.Look = {"fc": "#aeb9c4", "lw": 0, "zorder": 1}
BARE_METAL = "#8a6a4a"
PATCH_COLOURS = ("#7cc4ee", "#eedf5a", "#8fd4ae", "#c9a7e0", "#f4b097", "#5f8fc4")
SHIELD: style.Look = {"color": style.INK, "lw": 1.3, "zorder": 3}
TRANSMITTER: style.Look = {"marker": "o", "color": style.RED, "mec": "white", "ls": ""}
RECEIVER: style.Look = {"marker": "s", "color": style.GREEN, "mec": "white", "ls": ""}


def scale_in_per_m(extent_m: Floats, side: View) -> float:
    """The scale at which both views fit side by side. ``extent_m`` is (x y z, low high)."""
    spans = extent_m[:, 1] - extent_m[:, 0]
    across_in = style.WIDTH_IN - LEFT_IN - GUTTER_IN - RIGHT_IN
    return float(min(across_in / (spans[0] + spans[side[0]]), TALLEST_IN / spans[1:].max()))


def views(
    figure: Figure, room: Room, extent_m: Floats, side: View, scale: float, top_in: float
) -> dict[View, Panel]:
    """Framed panels for the plan and the side view, with coordinates in metres."""
    panels, left_in = {}, LEFT_IN
    for name, view in (("plan", PLAN), ("side", side)):
        across, up = (tuple(extent_m[axis].tolist()) for axis in view)
        box = left_in, top_in, scale * (across[1] - across[0]), scale * (up[1] - up[0])
        panel = panels[view] = Panel(figure, name, box, across, up)
        step = round_ticks(0, 3 / scale, 9)[1]
        x_ticks, y_ticks = (
            (step * np.arange(np.ceil(low / step), high // step + 1)).tolist()
            for low, high in (across, up)
        )
        panel.frame(x_ticks, y_ticks)
        panel.label_x(_axis_name(room, view[0]))
        panel.label_y(_axis_name(room, view[1]))
        left_in = panel.right_in + GUTTER_IN
    return panels


def _axis_name(room: Room, axis: int) -> str:
    walls = (
        f", {SURFACES[2 * axis]} to {SURFACES[2 * axis + 1]} wall"
        if room.size_m and axis < 2
        else ""
    )
    return f"{'xyz'[axis]} (m){walls}"


def draw(panel: Panel, room: Room, view: View, cut_m: Floats, mask: bool = False) -> None:
    """The shield, and a section through the linings of the four surfaces seen on edge.

    The section passes through the point ``cut_m``. With ``mask`` the space that a patch fills is
    made white, which hides a field map between its tapers.
    """
    if room.size_m is None:
        if view[1] == 2 and room.ground_plane:
            panel.line("ground plane", panel.x_limits, (0, 0), **SHIELD)
        return
    shield, scale = room.shield_m(), panel.width_in / (panel.x_limits[1] - panel.x_limits[0])
    (left, right), (low, high) = shield[list(view)]
    panel.line("shield", [left, right, right, left, left], [low, low, high, high, low], **SHIELD)
    for surface in range(len(SURFACES)):
        if (normal := surface // 2) not in view:
            continue
        along = view[1 - view.index(normal)]
        inward = -1 if surface % 2 else 1
        ridge = "wedge-" + "uv"[SURFACE_FRAMES[normal].index(along)]
        for ends_m, patch in _stretches(room, surface, view, cut_m):
            if not patch and not room.linings:
                continue
            lining = patch.lining if patch else room.linings[surface]
            clear_m = np.clip(room.tips_m()[along], *ends_m)
            sections = list(_sections(lining, ends_m, clear_m, ridge, scale))
            if patch and not sections:  # bare metal
                sections = [(ends_m[[0, 1, 1, 0]], np.array([0, 0, 1, 1]) * THINNEST_IN / scale)]
            if patch and mask:
                extent = room.extent_m(patch)
                extent[along] = ends_m
                panel.rectangle("mask", *extent[list(view)], fc="white", lw=0, zorder=0.7)
            for run, depth in sections:
                points = np.column_stack([run, shield[normal, surface % 2] + inward * depth])
                shape = Polygon(points[:, ::-1] if normal == view[0] else points)
                shape.set(**LINING | {"fc": colour_of(room, lining)})
                panel.add(f"{SURFACES[surface]} {'patch' if patch else 'lining'}", shape)


def is_cut(room: Room, patch: Patch, view: View, cut_m: Floats) -> bool:
    """Whether this view's section through the point ``cut_m`` shows the patch on edge."""
    hidden = 3 - sum(view)
    low, high = room.extent_m(patch)[hidden]
    return patch.surface // 2 != hidden and bool(low <= cut_m[hidden] <= high)


def _stretches(
    room: Room, surface: int, view: View, cut_m: Floats
) -> Iterator[tuple[Floats, Patch | None]]:
    """The ends of each stretch of a surface's section, and the patch that is on top there."""
    along = view[1 - view.index(surface // 2)]
    cut = [
        (patch, *room.extent_m(patch)[along])
        for patch in room.patches
        if patch.surface == surface and is_cut(room, patch, view, cut_m)
    ]
    edges_m = np.unique([*room.shield_m()[along], *(end for _, *ends in cut for end in ends)])

    def on_top(ends_m: tuple[float, float]) -> Patch | None:
        return next((p for p, low, high in reversed(cut) if low < np.mean(ends_m) < high), None)

    for patch, group in groupby(pairwise(edges_m), on_top):
        yield np.ravel(list(group))[[0, -1]], patch


def colour_of(room: Room, lining: Lining) -> str:
    """Grey for the lining of any surface, and other colours for those that only patches have."""
    if lining == METAL:
        return BARE_METAL
    if lining in room.linings:
        return LINING["fc"]
    others = [x for x in dict.fromkeys(room.all_linings) if x not in (METAL, *room.linings)]
    return PATCH_COLOURS[others.index(lining) % len(PATCH_COLOURS)]


def _sections(
    lining: Lining, ends_m: Floats, clear_m: Floats, ridge: str, scale: float
) -> Iterable[tuple[Floats, Floats]]:
    """Each solid layer's polygon, as positions along the surface and depths from the metal.

    Tapers are drawn as teeth over ``clear_m``, between the neighbouring linings, and as solid
    blocks from there to the surface's ``ends_m``. Wedges of the shape ``ridge`` are seen along
    their side, and so look like a slab.
    """
    stack, back = as_stack(lining), 0.0
    count = max(
        1, round(np.ptp(clear_m) / max(stack.period_m or stack.depth_m / 3, FINEST_IN / scale))
    )
    for layer in reversed(stack.layers):
        front = back + layer.thickness_m
        drawn = max(front, back + THINNEST_IN / scale)
        block = np.array([back, back, drawn, drawn])
        if layer.shape not in ("slab", ridge):
            steps = np.arange(2 * count + 1)
            yield np.interp(steps, steps[[0, -1]], clear_m), np.where(steps % 2, front, back)
            for corner_m in np.column_stack([ends_m, clear_m]):
                yield corner_m[[0, 1, 1, 0]], block
        elif not is_air(layer):
            yield ends_m[[0, 1, 1, 0]], block
        back = front


def as_stack(lining: Lining) -> Stack:
    """A lining's layers. One that is known only by its reflection is drawn as a single slab."""
    if isinstance(lining, Crossover):
        return as_stack(lining.below)
    if isinstance(lining, PeriodicLining):
        return lining.stack
    if isinstance(lining, Stack):
        return lining
    return Stack((Layer("slab", lining.depth_m, Constant(2.0)),))


def surfaces_in_words(surfaces: Sequence[int]) -> str:
    """Such as 'Walls and ceiling', from indices into ``SURFACES``."""
    walls = [SURFACES[s] for s in surfaces if s < 4]
    others = [SURFACES[s] for s in surfaces if s >= 4]
    if walls:
        named = f"{listed(walls)} {plural(len(walls), 'wall')}"
        others.insert(0, "walls" if len(walls) == 4 else named)
    return listed(others).capitalize()


def places_in_words(room: Room, places: Sequence[int]) -> str:
    """Such as 'Ceiling, and patch “vent”', from indices into the room's ``all_linings``."""
    count = len(room.linings)
    surfaces = [place for place in places if place < count]
    names = [
        f"“{style.shorten(room.patches[place - count].name, 1.0)}”"
        for place in places
        if place >= count
    ]
    if not names:
        return surfaces_in_words(surfaces)
    start = f"{surfaces_in_words(surfaces)}, and patch" if surfaces else "Patch"
    return f"{start}{'es' * (len(names) > 1)} {listed(names, 3 if len(names) <= 3 else 2)}"
