"""Each surface's share of the NSA, from rooms in which that surface absorbs everything.

A share is the NSA as it is, less the NSA if the surface and its patches absorbed everything. A
ground plane gets only what its patches add. The receiver scans anew in each room, as it would after
a repair. If it were held, a reflection that drives the scan to a height where the ideal site is
weak would get no share there. See section 12 of docs/theory-wave.md.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from anechoic.physics import rays
from anechoic.physics.absorbers import Layer, Lining, Reflection, Stack, Tensor
from anechoic.physics.materials import Constant
from anechoic.physics.patches import simplified
from anechoic.physics.scene import SURFACE_FRAMES, SURFACES, Link, Room
from anechoic.physics.units import Complexes, Floats, nsa_db, wavenumber
from anechoic.physics.wave import mesh
from anechoic.physics.wave.frequency_range import SolvedRange
from anechoic.physics.wave.patches.room import Patches
from anechoic.physics.wave.patches.sweep import PatchSweep
from anechoic.physics.wave.sampling import Sampler
from anechoic.physics.wave.solver import one_thread

# The matched layer's thickness. A thinner one scatters where it overlaps its neighbours' linings,
# and a thicker one needs more functions than a lining's basis has.
MATCHED_WAVELENGTHS = 3.0
MATCHED_NEPERS = 3.0  # what a wave along the normal loses in crossing it once
FLOOR = SURFACES.index("floor")


@dataclass(frozen=True)
class MatchedLayer(Layer):
    """A perfectly matched layer: air, with the depth multiplied by the complex material constant.

    No plane wave reflects at its face, whatever its angle. No real material does that.
    """

    def effective(self, bulk: Complexes, depth: float | Floats) -> Tensor:
        stretch = bulk + 0 * depth
        return stretch, stretch, 1 / stretch


@dataclass(frozen=True)
class NoReflection(Stack):
    """A lining that ends every ray. Its layers only say where its tips stand."""

    def reflection(
        self, frequency_mhz: Floats, cosine: Complexes, azimuth_rad: Floats | float = 0.0
    ) -> Reflection:
        zero = np.zeros(np.broadcast(frequency_mhz, cosine).shape, dtype=complex)
        return Reflection(zero, zero)


@one_thread
def by_wave(room: Room, link: Link, frequency_mhz: float, fine: bool = False) -> Floats:
    """The share in dB of each of ``SURFACES``, on the coarse mesh unless ``fine``."""

    def field(changed: Room, absorbing: int | None) -> Complexes:
        moved = link
        if absorbing is not None:
            changed, moved = _with_matched_layer(changed, link, absorbing, frequency_mhz)
        return _wave_field(changed, moved, frequency_mhz, fine)

    return _shares_db(room, field, frequency_mhz)


def by_rays(room: Room, link: Link, frequency_mhz: float) -> Floats:
    """The share in dB of each of ``SURFACES``."""

    def field(changed: Room, absorbing: int | None) -> Complexes:
        if absorbing is not None:
            nothing = NoReflection((Layer("slab", changed.linings[absorbing].depth_m),))
            changed = _relined(changed, absorbing, nothing)
        return rays.predict(changed, [link], np.array([frequency_mhz])).field

    return _shares_db(room, field, frequency_mhz)


def _shares_db(
    room: Room, field: Callable[[Room, int | None], Complexes], frequency_mhz: float
) -> Floats:
    """``field`` gives ``g`` in a room, of which the surface with the given index absorbs all."""
    room = simplified(room)
    fields = [field(room, None)] * (len(SURFACES) + 1)
    for surface in range(len(SURFACES)):
        others = replace(room, patches=tuple(x for x in room.patches if x.surface != surface))
        if surface != FLOOR or not room.ground_plane:
            fields[surface] = field(others, surface)
        elif others != room:
            fields[surface] = field(others, None)
    attenuation_db = nsa_db(np.ravel(fields), np.asarray(frequency_mhz, dtype=float))
    return attenuation_db[-1] - attenuation_db[:-1]


def _relined(room: Room, surface: int, lining: Lining) -> Room:
    return replace(room, linings=(*room.linings[:surface], lining, *room.linings[surface + 1 :]))


def _with_matched_layer(
    room: Room, link: Link, surface: int, frequency_mhz: float
) -> tuple[Room, Link]:
    """The room with a matched layer behind one surface's tips, in place of its lining.

    The shield moves out to hold the layer. That moves the origin, so the patches and the link get
    new coordinates.
    """
    k, old_m = float(wavenumber(np.asarray(frequency_mhz))), room.linings[surface].depth_m
    thickness_m = max(2 * np.pi * MATCHED_WAVELENGTHS / k, old_m)
    stretch = Constant(1.0, MATCHED_NEPERS / (k * thickness_m))
    matched = Stack((MatchedLayer("slab", thickness_m, stretch, stretch),))
    size_m = np.ptp(room.shield_m(), axis=1)
    size_m[surface // 2] += thickness_m - old_m
    larger = replace(_relined(room, surface, matched), size_m=tuple(size_m.tolist()))
    moved_m = larger.tips_m()[:, 0] - room.tips_m()[:, 0]

    def moved(coordinates_m: Sequence[float], by_m: Floats) -> tuple[Any, ...]:
        return tuple(np.add(coordinates_m, by_m).tolist())

    patches = []
    for patch in room.patches:
        (along_u, along_v), (u, v) = patch.ranges_m, SURFACE_FRAMES[patch.surface // 2]
        ranges_m = moved(along_u, moved_m[u]), moved(along_v, moved_m[v])
        patches.append(replace(patch, ranges_m=ranges_m))
    link = replace(
        link,
        tx_m=moved(link.tx_m, moved_m),
        rx_m=moved(link.rx_m, moved_m[:2]),
        heights_m=moved(link.heights_m, moved_m[2]),
    )
    return replace(larger, patches=tuple(patches)), link


def _wave_field(room: Room, link: Link, frequency_mhz: float, fine: bool) -> Complexes:
    """``g`` at the scan's peak, from one solve on one mesh."""
    chosen = mesh.choose(room, frequency_mhz, frequency_mhz)[0 if fine else 1]
    sampler = Sampler(room, chosen, map, lambda: None)
    sampler.add([frequency_mhz])
    system, mhz = sampler.system(), np.array([frequency_mhz])
    solved = SolvedRange(frequency_mhz, frequency_mhz, system, system, chosen)
    if not room.patches:
        return solved.predict([link], mhz, None).field
    added = PatchSweep(Patches(solved, room), [link], mhz, None).fine
    found = solved.predict([link], mhz, None, on_mast=added.on_mast)
    return found.field + added.at(found.height_m)
