"""A dimensioned drawing of a campaign's site, with the one-bounce rays of one setup."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from anechoic.outputs import lining_words
from anechoic.outputs.figures import room_outline, room_patches, style
from anechoic.outputs.figures.panel import Panel
from anechoic.outputs.figures.room_outline import PLAN, RECEIVER, TRANSMITTER, View
from anechoic.physics.far_field import sources
from anechoic.physics.scene import Link, Room
from anechoic.physics.specular_points import SpecularPoints, faces, patch_faces
from anechoic.physics.units import Floats

Volume = tuple[float, float, float]  # the test volume's x, y and diameter, in metres

TOP_IN, NOTE_IN = 1.2, 0.135
RAYS: dict[str, style.Look] = {
    "direct ray": {"color": style.INK, "lw": 0.9, "zorder": 2.4},
    "off the ground plane": {"color": style.BLUE, "lw": 0.9, "zorder": 2.3},
    "off a lining": {"color": style.ORANGE, "lw": 0.8, "zorder": 2.2},
    "off a lining and the ground": {
        "color": style.PURPLE,
        "lw": 0.5,
        "ls": (0, (4, 2)),
        "zorder": 2.1,
    },
}
SCAN: style.Look = {"color": style.GREEN, "lw": 1.6, "solid_capstyle": "butt", "zorder": 4}
VOLUME: style.Look = {"color": style.RED, "lw": 0.7, "ls": (0, (3, 1.5)), "zorder": 2.5}
OTHER: style.Look = {"ms": 3.2, "mew": 0.6, "mfc": "white", "zorder": 5}
CHOSEN: style.Look = {"ms": 5.5, "mew": 0.5, "zorder": 6}
DIMENSION: style.Look = {"color": style.MUTED, "lw": 0.5, "mew": 0.6, "ms": 5, "zorder": 3}
WHITE_BACKGROUND = {"boxstyle": "square,pad=0.15", "fc": "white", "ec": "none"}


@style.styled
def draw(
    room: Room,
    links: Mapping[str, Link],
    subtitle: str,
    simulated: bool,
    volume: Volume | None = None,
) -> Figure:
    """A plan and a side view. ``links`` are the setups by name; the most central has its rays."""
    name = min(links, key=lambda name: _off_centre(links[name], links))
    link = links[name]
    side: View = (0 if abs(link.bearing[0]) >= abs(link.bearing[1]) else 1, 2)
    extent_m = _extent_m(room, links)
    scale = room_outline.scale_in_per_m(extent_m, side)
    drawing_in = scale * np.ptp(extent_m[1:], axis=1).max()
    notes = _notes(room, name, link, len(links))
    if volume:
        notes.insert(
            1, f"Test volume: {volume[2]:g} m across, drawn up to the highest transmitter."
        )
    notes_in = TOP_IN + drawing_in + 0.46 + room_patches.unfolded_height_in(room)
    height_in = notes_in - 0.04 + NOTE_IN * len(notes)
    title = "The room and the antennas" if room.size_m else "The site and the antennas"
    figure = style.new_figure(height_in, title, subtitle, simulated=simulated)
    paths, cut_m = list(rays(room, link)), np.array(link.tx_m)
    antennas_m = np.array([end for each in links.values() for end in (each.tx_m, _receiver(each))])
    for view, panel in room_outline.views(figure, room, extent_m, side, scale, TOP_IN).items():
        panel.title("Plan" if view == PLAN else "Side view")
        room_outline.draw(panel, room, view, cut_m)
        room_patches.mark(panel, room, view, cut_m, antennas_m, style.INK)
        for kind, corners in paths:
            panel.line(kind, *corners[:, list(view)].T, **RAYS[kind])
        if volume:
            panel.line("test volume", *_volume_outline(volume, view, room, links), **VOLUME)
        _draw_antennas(panel, view, links, link)
        _draw_dimensions(panel, view, room, links, link)
    room_patches.draw_unfolded(figure, room, TOP_IN + drawing_in + 0.35)
    for row, note in enumerate(notes):
        top_in = notes_in + row * NOTE_IN
        note = style.shorten(note, style.WIDTH_IN - 2 * style.MARGIN_IN, 6.5)
        style.write(figure, style.MARGIN_IN, top_in, note, size=6.5, color=style.MUTED)
    _draw_legends(figure, room, links, {kind for kind, _ in paths}, bool(volume))
    return figure


def rays(room: Room, link: Link) -> Iterator[tuple[str, Floats]]:
    """Each ray's kind and its corners, (corner, 3) in metres, up to the middle of the scan."""
    receiver = _receiver(link)
    room = room if room.linings else replace(room, patches=())  # no model uses them then
    points = SpecularPoints(room, link, receiver[2:])
    for mirrored, (source, _) in enumerate(sources(room, link)):
        if not mirrored or points.meets_ground_plane()[0]:
            yield "off the ground plane" if mirrored else "direct ray", _folded(source, receiver)
        for face in (*faces(room), *patch_faces(room)):
            if not points.meets(face, bool(mirrored))[0]:
                continue
            axis, plane, image = face.axis, face.plane_m, source.copy()
            image[axis] = 2 * plane - source[axis]
            hit = image + (receiver - image) * (plane - image[axis]) / (receiver - image)[axis]
            corners = _folded(source, hit, receiver)
            yield "off a lining" if len(corners) == 3 else "off a lining and the ground", corners


def _folded(*points: Floats) -> Floats:
    """Turn a path that may pass through the room's image below the floor into the real one."""
    corners = [points[0]]
    for start, end in pairwise(points):
        if start[2] * end[2] < 0:
            corners.append(start + (end - start) * start[2] / (start[2] - end[2]))
        corners.append(end)
    folded = np.array(corners)
    folded[:, 2] = np.abs(folded[:, 2])
    return folded


def _receiver(link: Link) -> Floats:
    heights_m = link.heights_m
    middle_m = np.mean(heights_m) if link.continuous else heights_m[len(heights_m) // 2]
    return np.array([*link.rx_m, middle_m])


def _off_centre(link: Link, links: Mapping[str, Link]) -> tuple[bool, float]:
    """A sort key: scanned setups come first, by their transmitter's distance from the middle."""
    middle = np.mean([each.tx_m[:2] for each in links.values()], axis=0)
    return len(link.heights_m) == 1, round(float(np.linalg.norm(link.tx_m[:2] - middle)), 3)


def _extent_m(room: Room, links: Mapping[str, Link]) -> Floats:
    """The lowest and highest x, y and z to show, (3, 2), with a margin for the dimensions."""
    if room.size_m:
        return room.shield_m() + 0.085 * max(room.size_m) * np.array([-1, 1])
    ends = [p for each in links.values() for p in (each.tx_m, (*each.rx_m, each.heights_m[-1]))]
    extent_m = np.stack([np.min(ends, axis=0), np.max(ends, axis=0)], axis=1)
    extent_m[2, 0] = 0
    spans = np.ptp(extent_m, axis=1)
    pad = 0.25 * spans.max() + [0, max(0, spans[2] - spans[1]) / 2, 0]
    return extent_m + pad[:, None] * np.array([[-1.4, 1.4], [-0.7, 0.7], [-0.7, 0.7]])


def _volume_outline(volume: Volume, view: View, room: Room, links: Mapping[str, Link]) -> Floats:
    radius_m = volume[2] / 2
    if view == PLAN:
        rim = complex(*volume[:2]) + radius_m * np.exp(2j * np.pi * np.linspace(0, 1, 73))
        return np.array([rim.real, rim.imag])
    heights_m = [link.tx_m[2] for link in links.values()]
    low, high = 0 if room.ground_plane else min(heights_m), max(heights_m)
    across = volume[view[0]] + radius_m * np.array([-1, -1, 1, 1, -1])
    return np.array([across, [low, high, high, low, low]])


def _draw_antennas(panel: Panel, view: View, links: Mapping[str, Link], chosen: Link) -> None:
    def points(what: str, places: Any, **look: Any) -> None:
        if len(places):
            x, y = np.reshape(places, (-1, 3))[:, list(view)].T
            panel.line(what, x, y, **look)

    every = list(links.values())
    scans = sorted(
        {
            (*each.rx_m, each.heights_m[0], each.heights_m[-1])
            for each in every
            if each.heights_m[1:]
        }
    )
    if view != PLAN:
        masts = [[(x, y, low), (x, y, high), [np.nan] * 3] for x, y, low, high in scans]
        points("scans", masts, **SCAN, marker="_", ms=5, mew=0.9)
    fixed = [
        (*each.rx_m, each.heights_m[0]) for each in every if view == PLAN or not each.heights_m[1:]
    ]
    points(
        "transmitters", [each.tx_m for each in every], **TRANSMITTER | OTHER | {"mec": style.RED}
    )
    points("receivers", fixed, **RECEIVER | OTHER | {"mec": style.GREEN})
    points("transmitter", [chosen.tx_m], **TRANSMITTER | CHOSEN)
    points("receiver", [_receiver(chosen)], **RECEIVER | CHOSEN)


def _draw_dimensions(
    panel: Panel, view: View, room: Room, links: Mapping[str, Link], link: Link
) -> None:
    m_per_in = (panel.x_limits[1] - panel.x_limits[0]) / panel.width_in
    gap = 0.11 * m_per_in

    def dimension_line(ends: Any, at: float, upright: bool = False) -> None:
        line = ((at, at), ends) if upright else (ends, (at, at))
        panel.line("dimension", *line, marker="_" if upright else "|", **DIMENSION)
        length_m = abs(ends[1] - ends[0])
        x, y = np.mean(line, axis=1)
        label = f"{length_m:.4g} m"
        look: style.Look = {"va": "center", "size": 6.5, "bbox": WHITE_BACKGROUND}
        if length_m / m_per_in > 0.06 * len(label) + 0.12:
            panel.text(x, y, label, ha="center", rotation=90 * upright, **look)
        elif upright:  # too short to hold its label
            panel.text(x, y, label, -0.05, ha="right", **look)
        else:
            panel.text(max(ends), y, label, 0.05, ha="left", **look)

    if room.size_m:
        (left, right), (low, high) = room.shield_m()[list(view)]
        dimension_line((left, right), high + gap)
        dimension_line((low, high), right + gap, upright=True)
    if view != PLAN:
        across = link.tx_m[view[0]], link.rx_m[view[0]]
        if abs(abs(across[1] - across[0]) - link.distance_m) < 1e-3:
            dimension_line(across, -gap)
        leftmost = min(p[view[0]] for each in links.values() for p in (each.tx_m, each.rx_m))
        if across[0] < across[1]:
            dimension_line((0, link.tx_m[2]), leftmost - gap, upright=True)


def _notes(room: Room, name: str, link: Link, count: int) -> list[str]:
    low, high = link.heights_m[0], link.heights_m[-1]
    receiver = f"scanned from {low:g} to {high:g} m" if high > low else f"at {low:g} m"
    notes = [
        f"Rays of setup {style.shorten(name, 1.6, 6.5)}{f' (one of {count})' * (count > 1)}: "
        f"transmitter at {link.tx_m[2]:g} m, receiver {link.distance_m:.3g} m away, {receiver}."
    ]
    if room.size_m is None:
        return [*notes, "An ideal ground plane with no walls."]
    if room.patches:
        notes.append(
            "The plan and the side view are sections through that setup's transmitter. Patches "
            "that they miss are dashed."
        )
    if not room.linings:
        return [*notes, "Sizes are those of the metal shield. The lining is not described."]
    for lining in dict.fromkeys(room.linings):
        surfaces = [s for s, each in enumerate(room.linings) if each == lining]
        notes.append(
            f"{room_outline.surfaces_in_words(surfaces)}: {lining_words.in_brief(lining)}."
        )
    apart = ", patches aside" * bool(room.patches)
    clear = " × ".join(f"{round(side, 2):g}" for side in np.ptp(room.tips_m(), axis=1))
    return [
        *notes,
        f"Sizes are those of the metal shield. Clear between the linings{apart}: {clear} m.",
    ]


def _draw_legends(
    figure: Figure, room: Room, links: Mapping[str, Link], kinds: set[str], has_volume: bool
) -> None:
    objects: dict[str, Artist] = {
        "transmitter": Line2D([], [], **TRANSMITTER | CHOSEN),
        "receiver": Line2D([], [], **RECEIVER | CHOSEN),
    }
    if len({(each.tx_m, each.rx_m, each.heights_m) for each in links.values()}) > 1:
        objects["other setups"] = Line2D([], [], **OTHER, marker="o", ls="", mec=style.MUTED)
    if any(each.heights_m[1:] for each in links.values()):
        objects["height scan"] = Line2D([], [], **SCAN)
    if has_volume:
        objects["test volume"] = Line2D([], [], **VOLUME)
    if any(lining.depth_m for lining in room.linings):
        objects["lining"] = Patch(**room_outline.LINING)
    drawn: dict[str, Artist] = {
        kind: Line2D([], [], **look) for kind, look in RAYS.items() if kind in kinds
    }
    for row, entries in enumerate((objects, drawn)):
        style.legend(figure, entries, room_outline.LEFT_IN, style.HEADER_IN + 0.04 + 0.17 * row)
