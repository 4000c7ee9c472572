"""The same room with other materials, solved on the coarse mesh: (W29) of docs/theory-wave.md."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from anechoic.physics.scene import Room
from anechoic.physics.units import Complexes, Floats
from anechoic.physics.wave import lining_basis, storage
from anechoic.physics.wave.box import axes, stacks
from anechoic.physics.wave.frequency_range import SolvedRange
from anechoic.physics.wave.mesh import Mesh
from anechoic.physics.wave.planning import solvable
from anechoic.physics.wave.sampling import Sampler
from anechoic.physics.wave.surface_system import SurfaceSystem

KEPT_BYTES = 100e6  # the limit on one range's responses, with those of its variants
LOOSER = 5  # a variant's tolerance over frequency, as a multiple of the solution's
REFLECTION_ERROR = 2e-2  # the largest error (W12) of a variant's lining basis


def same_shape(room: Room, other: Room) -> bool:
    """Whether two rooms have the same shield, the same tips and patches in the same places."""
    places = [[(patch.surface, patch.ranges_m) for patch in x.patches] for x in (room, other)]
    if places[0] != places[1] or not solvable(other):
        return False
    if other.size_m != room.size_m or len(stacks(other)) != len(room.linings):
        return False
    return bool(np.allclose(room.tips_m(), other.tips_m(), rtol=0, atol=1e-9))


class Variants:
    """A cache of the variants of one solved frequency range.

    It keeps those with the room's own symmetry, up to ``KEPT_BYTES``. They share the coarse mesh's
    box, and so the antennas' surface vectors.
    """

    def __init__(self, solved: SolvedRange) -> None:
        self.solved = solved
        self._kept: list[tuple[Complexes, SurfaceSystem]] = []

    def kept(self, room: Room) -> SurfaceSystem | None:
        """The cached system of ``room``, solved now if it is new, or None if it cannot be kept."""
        solved, fingerprint = self.solved, _fingerprint(room, self.solved.coarse_mesh)
        if [x.parity_sets for x in axes(room)] != [x.parity_sets for x in solved.coarse.box.axes]:
            return None
        for known, system in self._kept:
            if np.allclose(known, fingerprint, rtol=1e-9, atol=1e-9):
                return system
        systems = solved.fine, solved.coarse, solved.coarse, *(system for _, system in self._kept)
        if sum(x.nbytes for system in systems for x in system.responses) > KEPT_BYTES:
            return None
        found = solve_on(room, solved.coarse_mesh)
        self._kept.append((fingerprint, solved.coarse.relined(found.rational, found.responses)))
        return self._kept[-1][1]

    def system(self, room: Room) -> SurfaceSystem:
        """The system of ``room``, whether or not it can be kept."""
        return self.kept(room) or solve_on(room, self.solved.coarse_mesh)

    def pack(self, name: str, expected: Sequence[Room]) -> dict[str, np.ndarray]:
        """Solve the ``expected`` rooms, and return the cache as arrays prefixed by ``name``."""
        for room in expected:
            self.kept(room)
        arrays = {name: np.array([fingerprint for fingerprint, _ in self._kept])}
        for number, (_, system) in enumerate(self._kept):
            arrays |= storage.pack_lining(f"{name}_{number}", system)
        return arrays

    def unpack(self, name: str, arrays: Mapping[str, np.ndarray]) -> None:
        """Fill the cache from the arrays of ``pack``."""
        coarse = self.solved.coarse
        for number, fingerprint in enumerate(arrays.get(name, ())):
            lining = storage.unpack_lining(f"{name}_{number}", coarse.box, arrays)
            self._kept.append((fingerprint, coarse.relined(*lining)))


def _fingerprint(room: Room, mesh: Mesh) -> Complexes:
    """The linings' reflections over the mesh's range, by which a cached variant is recognized."""
    at = np.geomspace(mesh.low_mhz, mesh.high_mhz, 16), np.asarray(0.8)
    found = {stack: stack.reflection(*at)[:2] for stack in set(stacks(room))}
    return np.ravel([found[stack] for stack in stacks(room)])


def solve_on(room: Room, mesh: Mesh, only_mhz: Floats | None = None) -> SurfaceSystem:
    """Solve a variant on the nominal room's mesh: over its range, or at the rising ``only_mhz``."""
    # Keep the nominal number of functions where it suffices, so that the errors cancel in (W29).
    counts = tuple(
        tuple(
            max(
                count, lining_basis.fit(stack, mesh.low_mhz, mesh.high_mhz).needed(REFLECTION_ERROR)
            )
            for stack, count in zip(axis.linings, pair, strict=True)
        )
        for axis, pair in zip(axes(room), mesh.lining_counts, strict=True)
    )
    looser = replace(mesh, lining_counts=counts, tolerance=LOOSER * mesh.tolerance)
    sampler = Sampler(room, looser, map, lambda: None)
    sampler.adapt(mesh.candidates_mhz() if only_mhz is None else only_mhz)
    return sampler.system()
