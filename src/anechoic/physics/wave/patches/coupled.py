"""The patches of all surfaces, coupled through the room at one frequency: (P9) and (P11)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import permutations

import numpy as np

from anechoic.physics.units import Complexes
from anechoic.physics.wave.antennas import Dipoles
from anechoic.physics.wave.patches.currents import FaceCurrents
from anechoic.physics.wave.patches.driven import DrivenRoom
from anechoic.physics.wave.patches.incident import Illumination
from anechoic.physics.wave.patches.loads import Sources

RESIDUAL = 1e-3
BATCH = 2_000_000  # coefficients in the box times dipoles, which bounds the memory


class CoupledPatches:
    """The currents of some ``faces``, which act on each other through the ``room``.

    The iteration stops at ``residual``, relative to its right-hand side.
    """

    def __init__(
        self, room: DrivenRoom, faces: Sequence[FaceCurrents], residual: float = RESIDUAL
    ) -> None:
        self.room, self.faces, self._residual = room, faces, residual
        self._ends = np.cumsum([each.face.size for each in faces])[:-1]

    def between(self, senders: Dipoles, receivers: Dipoles) -> Complexes:
        """What the patches add to ``g`` (P11), in 1/m, as (receiver, sender).

        The dipoles' positions are for this one frequency.
        """
        count = len(senders.direction)
        if not self.faces:  # no patch differs from its surface by as much as the mesh can tell
            return np.zeros((len(receivers.direction), count), dtype=complex)
        return self.reaction(self.incident(senders.followed_by(receivers)), count)

    def reaction(self, incident: Complexes, senders: int) -> Complexes:
        """(P11) from ``incident``, whose first columns are the senders' and the rest receivers'."""
        return incident[:, senders:].T @ self.currents(incident[:, :senders]) / (4 * np.pi)

    def incident(self, dipoles: Dipoles) -> Complexes:
        """b of (P9), as (unknown, dipole)."""
        columns = []
        for some in self._batches(len(dipoles.direction)):
            batch = Dipoles(dipoles.at_m[:, some], dipoles.direction[some])
            fields = Illumination(self.room.system, self.room.frequency_mhz, batch)
            columns.append(np.concatenate([fields.tested(face) for face in self.faces]))
        return np.hstack(columns)

    def currents(self, incident: Complexes) -> Complexes:
        """Solve (P9) for each column, with each face's own matrix as the preconditioner."""
        scale = np.concatenate([face.scale for face in self.faces])

        def operator(x: Complexes) -> Complexes:
            return x - self._solve_alone(self._returned(x * scale)) / scale

        alone = self._solve_alone(incident) / scale
        batches = (alone[:, some] for some in self._batches(alone.shape[1]))
        return scale * np.hstack([_minimal_residual(operator, x, self._residual) for x in batches])

    def field(self, currents: Complexes) -> Complexes:
        """The coefficients (component, i, j, l, source) of the currents' field in the room."""
        return self._in_room(self._sources(currents))[0]

    def _batches(self, dipoles: int) -> list[slice]:
        step = max(1, BATCH // int(np.prod(self.room.system.box.shape)))
        return [slice(start, start + step) for start in range(0, dipoles, step)]

    def _sources(self, currents: Complexes) -> list[Sources]:
        parts = np.split(currents, self._ends)
        return [face.loads.sources(part) for face, part in zip(self.faces, parts, strict=True)]

    def _in_room(self, sources: list[Sources]) -> tuple[Complexes, Complexes]:
        load = np.zeros((*self.room.system.box.shape, sources[0].sheet.shape[-1]), dtype=complex)
        emitted = np.zeros_like(load)
        for face, own in zip(self.faces, sources, strict=True):
            face.loads.add_to_room(own, load, emitted)
        return self.room.fields(load, emitted)

    def _returned(self, currents: Complexes) -> Complexes:
        """R of (P9) times the currents: what the room returns, beyond the auxiliary rooms."""
        sources = self._sources(currents)
        pairs, fields = zip(self.faces, sources, strict=True), self._in_room(sources)
        found = [face.loads.returned(own, *fields) for face, own in pairs]
        parts = np.split(currents, self._ends)
        for (row, face), (column, other) in permutations(enumerate(self.faces), 2):
            if face.face.section.normal == other.face.section.normal:
                found[row] -= face.loads.through_the_basis(other.loads, parts[column])
        return np.concatenate(found)

    def _solve_alone(self, load: Complexes) -> Complexes:
        parts = np.split(load, self._ends)
        return np.concatenate([face.solve(x) for face, x in zip(self.faces, parts, strict=True)])


def _minimal_residual(
    operator: Callable[[Complexes], Complexes], right: Complexes, tolerance: float
) -> Complexes:
    """The generalized conjugate residual method, on all columns at once.

    SciPy's solvers take one column at a time, which would cost twenty times as many calls.
    """
    solution, residual = np.zeros_like(right), right.copy()
    enough = tolerance * np.linalg.norm(right, axis=0)
    earlier: list[tuple[Complexes, Complexes]] = []
    while np.any(np.linalg.norm(residual, axis=0) > enough):
        if len(earlier) > len(right):  # by now exact arithmetic would have the solution
            raise np.linalg.LinAlgError("The patches' currents do not converge")
        step = residual.copy()
        image = operator(step)
        for old_step, old_image in earlier:
            share = np.vecdot(old_image.T, image.T)
            step -= share * old_step
            image -= share * old_image
        norm = np.maximum(np.linalg.norm(image, axis=0), 1e-300)
        earlier.append((step := step / norm, image := image / norm))
        share = np.vecdot(image.T, residual.T)
        solution += share * step
        residual -= share * image
    return solution
