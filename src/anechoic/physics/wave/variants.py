"""What other materials in the same linings would do: the difference, solved on the coarse mesh."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from anechoic.physics.scene import Room
from anechoic.physics.units import Complexes
from anechoic.physics.wave import lining_basis, storage
from anechoic.physics.wave.box import axes, stacks
from anechoic.physics.wave.frequency_range import SolvedRange
from anechoic.physics.wave.mesh import Mesh
from anechoic.physics.wave.model import Model
from anechoic.physics.wave.sampling import Sampler

KEPT_BYTES = 100e6  # of a band's responses, its own and those of other rooms
LOOSER = 5  # than the solution's own tolerance over frequency
REFLECTION_ERROR = 2e-2


def same_shape(room: Room, other: Room) -> bool:
    """Whether two rooms have the same shield and the same tips."""
    if other.size_m != room.size_m or len(stacks(other)) != len(room.linings):
        return False
    return bool(np.allclose(room.tips_m(), other.tips_m(), rtol=0, atol=1e-9))


class Variants:
    """The variants of one band that are kept: those with its symmetry, as far as memory allows.

    They share its coarse box, and so its antennas' traces.
    """

    def __init__(self, solved: SolvedRange) -> None:
        self.solved = solved
        self._kept: list[tuple[Complexes, Model]] = []

    def kept(self, room: Room) -> Model | None:
        """Solves the room if it is new and can be kept."""
        solved, mark = self.solved, _fingerprint(room, self.solved.coarse_mesh)
        if [x.families for x in axes(room)] != [x.families for x in solved.coarse.box.axes]:
            return None
        for known, model in self._kept:
            if np.allclose(known, mark, rtol=1e-9, atol=1e-9):
                return model
        models = solved.fine, solved.coarse, solved.coarse, *(model for _, model in self._kept)
        if sum(x.nbytes for model in models for x in model.responses) > KEPT_BYTES:
            return None
        found = _solve(room, solved.coarse_mesh)
        self._kept.append((mark, solved.coarse.relined(found.rational, found.responses)))
        return self._kept[-1][1]

    def model(self, room: Room) -> Model:
        return self.kept(room) or _solve(room, self.solved.coarse_mesh)

    def pack(self, name: str, expected: Sequence[Room]) -> dict[str, np.ndarray]:
        for room in expected:
            self.kept(room)
        arrays = {name: np.array([mark for mark, _ in self._kept])}
        for number, (_, model) in enumerate(self._kept):
            arrays |= storage.pack_lining(f"{name}_{number}", model)
        return arrays

    def unpack(self, name: str, arrays: Mapping[str, np.ndarray]) -> None:
        coarse = self.solved.coarse
        for number, mark in enumerate(arrays.get(name, ())):
            lining = storage.unpack_lining(f"{name}_{number}", coarse.box, arrays)
            self._kept.append((mark, coarse.relined(*lining)))


def _fingerprint(room: Room, mesh: Mesh) -> Complexes:
    at = np.geomspace(mesh.low_mhz, mesh.high_mhz, 16), np.asarray(0.8)
    found = {stack: stack.reflection(*at)[:2] for stack in set(stacks(room))}
    return np.ravel([found[stack] for stack in stacks(room)])


def _solve(room: Room, mesh: Mesh) -> Model:
    # As many functions as before if they will do, for then the two errors cancel.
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
    sampler.adapt(mesh.candidates_mhz())
    return sampler.model()
