"""A prediction with its sensitivity to the antennas' positions and the materials, in one pass."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from anechoic.physics.absorbers import METAL
from anechoic.physics.rays.direct import direct_field, setback_m
from anechoic.physics.rays.link_rays import LinkRays
from anechoic.physics.rays.model import predict, sum_rays, surface_contribution_of
from anechoic.physics.rays.patches import with_prevailing_linings
from anechoic.physics.scene import SURFACES, Link, Move, Perturbed, Room
from anechoic.physics.units import Complexes, Floats, Indices


def perturbed(
    room: Room,
    links: Sequence[Link],
    frequency_mhz: Floats,
    moves: Sequence[Move],
    variants: Sequence[Room],
) -> Perturbed:
    """``predict``, with ``details["surface_contribution_db"]`` (link, surface, frequency).

    The changes are good to about a tenth. A move changes each reflected ray's length and keeps its
    amplitude. A variant changes the amplitudes of the rays, along the same paths.
    """
    room, *variants = map(with_prevailing_linings, (room, *variants))
    frequency_mhz = np.asarray(frequency_mhz, dtype=float)
    shape = (len(links), len(frequency_mhz))
    moved, varied = (np.zeros((len(each), *shape), complex) for each in (moves, variants))
    surface_contribution_db = np.zeros((shape[0], len(SURFACES), shape[1]))
    alike = np.array([_same_paths(room, other) for other in variants], dtype=bool)
    rows = np.flatnonzero(alike)[:, None]
    offsets_m = [
        _offsets_m([link, *(move.links[n] for move in moves)], moves)
        for n, link in enumerate(links)
    ]

    def on_rays(
        traced: LinkRays, entries: Indices, height_m: Floats, ray_fields: Complexes
    ) -> None:
        link, n, mhz = traced.link, traced.number, frequency_mhz[entries]
        named_m, turn = offsets_m[n]
        back_m = np.array([-setback_m(link.tx_pattern, mhz), setback_m(link.rx_pattern, mhz)])
        tx_m, rx_m = named_m[..., None] + turn[..., None] * back_m[:, None, None]
        moved[:, n, entries] = traced.mast.moved(height_m, ray_fields, tx_m, rx_m)
        varied[rows, n, entries] = traced.changes(height_m)
        if traced.patches:
            by_moves, by_variants = traced.patches.changes(height_m, tx_m, rx_m)
            moved[:, n, entries] += traced.patches.field(height_m) + by_moves
            varied[rows, n, entries] += by_variants
        surface_contribution_db[n][:, entries] = surface_contribution_of(
            room, traced, height_m, ray_fields
        )

    along_same_paths = [other for other, same in zip(variants, alike, strict=True) if same]
    nominal = sum_rays(room, links, frequency_mhz, None, variants=along_same_paths, on_rays=on_rays)
    varied += nominal.field
    for row in np.flatnonzero(~alike).tolist():
        varied[row] = predict(variants[row], links, frequency_mhz, nominal.height_m).field
    for move, fields in zip(moves, moved, strict=True):
        for link, field, height_m in zip(move.links, fields, nominal.height_m, strict=True):
            at_m = height_m[:, None] + move.rise_m
            field += direct_field(link, room.ground_plane, frequency_mhz, at_m)[:, 0]
    details = {**nominal.details, "surface_contribution_db": surface_contribution_db}
    return Perturbed(replace(nominal, details=details), moved, varied)


def _offsets_m(links: list[Link], moves: Sequence[Move]) -> tuple[Floats, Floats]:
    """From the first link to the others: both antennas (2, 3, move), and the bearing (3, move)."""
    rises_m = [0.0, *(move.rise_m for move in moves)]
    ends_m = np.array([(k.tx_m, (*k.rx_m, z)) for k, z in zip(links, rises_m, strict=True)])
    level_m = (ends_m[:, 1] - ends_m[:, 0]) * [1, 1, 0]
    bearing = level_m / np.linalg.norm(level_m, axis=1, keepdims=True)
    return (ends_m[1:] - ends_m[0]).transpose(1, 2, 0), (bearing[1:] - bearing[0]).T


def _same_paths(room: Room, other: Room) -> bool:
    """Whether two rooms differ in their materials alone, so that they can share their rays."""

    def outline(each: Room) -> object:
        linings = [(x.depth_m, x.isotropic, x == METAL) for x in each.all_linings]
        places = [(patch.surface, patch.ranges_m) for patch in each.patches]
        return each.size_m, each.ground_plane, linings, places

    return outline(room) == outline(other)
