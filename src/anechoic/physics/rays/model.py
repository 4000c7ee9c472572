"""The model's two entry points."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from anechoic.physics.rays import images, mast, walls
from anechoic.physics.rays.amplitudes import Ends, Mirrors, amplitudes
from anechoic.physics.scan import strongest_height
from anechoic.physics.scene import Link, Prediction, Room
from anechoic.physics.units import Floats, nsa_db

TOLERANCE = 2e-3
MAX_RAYS = 400


def _masts(room, links, frequency_mhz, height_m, tolerance, max_rays):
    tables = [walls.wall(lining, frequency_mhz) for lining in room.linings]
    chosen = images.select(room, tables, links, tolerance, max_rays)
    band = np.floor(np.log2(frequency_mhz / 22.5))
    for b in np.unique(band):
        members = np.flatnonzero(band == b)
        for block in np.array_split(members, -(-len(members) // 48)):
            mirrors = Mirrors(room, tables, frequency_mhz, block, (22.5 * 2**b, 45 * 2**b))
            used = chosen.keep[:, block].any(axis=1)
            rays, keep = chosen.images[used], chosen.keep[used][:, block]
            for i, link in enumerate(links):
                heights = (
                    np.array(link.heights_m)
                    if height_m is None
                    else np.append(link.heights_m, height_m[i])
                )
                nodes = mast.nodes_m(heights.min(), heights.max())
                tx, rx = (
                    p.mean(axis=1)[:, None] + 0 * nodes
                    for p in mast.phase_centres(link, frequency_mhz[block])
                )
                rx[2] = nodes
                a, doubt = amplitudes(mirrors, rays, Ends(tx, rx, link.axis[:, None] + 0 * nodes))
                yield (
                    i,
                    block,
                    rays,
                    chosen,
                    mast.reflected(
                        link, frequency_mhz[block], rays, mirrors.planes_m, nodes, a * keep[:, None]
                    ),
                    doubt,
                )


def predict(
    room: Room,
    links: Sequence[Link],
    frequency_mhz: Floats,
    height_m: Floats | None = None,
    *,
    tolerance: float = TOLERANCE,
    max_rays: int = MAX_RAYS,
) -> Prediction:
    """Sum the images of each link's transmitter."""
    f = np.asarray(frequency_mhz, dtype=float)
    shape = (len(links), len(f))
    field, heights = np.zeros(shape, dtype=complex), np.zeros(shape)
    error, valid = np.zeros(shape), np.ones(shape, dtype=bool)
    if room.linings:
        masts = _masts(room, links, f, height_m, tolerance, max_rays)
    else:
        masts = ((i, np.arange(len(f)), None, None, None, None) for i in range(len(links)))
    for i, block, rays, chosen, reflected, _ in masts:
        link, part = links[i], f[block]

        def on_mast(index, grid, link=link, part=part, reflected=reflected):
            g = mast.direct_field(link, room.ground_plane, part[index], grid[None])
            return g + reflected.on_mast(index, grid) if reflected else g

        h = strongest_height(on_mast, link, part) if height_m is None else height_m[i, block]
        heights[i, block] = h
        field[i, block] = mast.direct_field(link, room.ground_plane, part, h[:, None])[:, 0]
        if reflected:
            each = reflected.each(h)
            field[i, block] += each.sum(axis=1)
            error[i, block] = np.hypot(
                chosen.omitted[block] / link.distance_m, 0.3 * np.linalg.norm(each, axis=1)
            )
            valid[i, block] = chosen.converged[block]
    return Prediction(field, heights, error, valid)


def blame(room: Room, links: Sequence[Link], frequency_mhz: Floats, height_m: Floats) -> Floats:
    """How many dB the NSA would fall if each surface absorbed all: (surface, link, frequency)."""
    f = np.asarray(frequency_mhz, dtype=float)
    result = np.zeros((6, len(links), len(f)))
    if not room.linings:
        return result
    for i, block, rays, _, reflected, _ in _masts(room, links, f, height_m, TOLERANCE, MAX_RAYS):
        h = height_m[i, block]
        each = reflected.each(h)
        g = mast.direct_field(links[i], room.ground_plane, f[block], h[:, None])[:, 0] + each.sum(
            axis=1
        )
        met = images.bounces(rays) > 0
        met[:, 4] &= not room.ground_plane
        result[:, i, block] = nsa_db(g, f[block]) - nsa_db(g - (each @ met).T, f[block])
    return result
