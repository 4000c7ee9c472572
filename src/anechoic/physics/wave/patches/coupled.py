"""The patches of all surfaces, coupled through the room at one frequency: (P9) and (P10)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from anechoic.physics.scene import Room
from anechoic.physics.units import Complexes
from anechoic.physics.wave import frequency_range
from anechoic.physics.wave.antennas import Dipoles
from anechoic.physics.wave.patches.currents import FaceCurrents
from anechoic.physics.wave.patches.face import Face
from anechoic.physics.wave.patches.incident import tested_direct_field
from anechoic.physics.wave.patches.loads import FaceLoads
from anechoic.physics.wave.surface_system import SurfaceSystem

RESIDUAL = 1e-3  # of the iteration, relative to its right-hand side


class CoupledPatches:
    """``system`` is the room without its patches, with the materials of ``room``."""

    def __init__(
        self, faces: Sequence[Face], system: SurfaceSystem, room: Room, frequency_mhz: float
    ) -> None:
        self.system, self.frequency_mhz = system, frequency_mhz
        self.faces = [FaceLoads(FaceCurrents(face, room, frequency_mhz)) for face in faces]
        self._ends = np.cumsum([face.size for face in faces])[:-1]
        self._driven = system.driven(frequency_mhz)

    def between(self, senders: Dipoles, receivers: Dipoles) -> Complexes:
        """What the patches add to ``g`` (P10), in 1/m, as (receiver, sender).

        The dipoles' positions are for this one frequency.
        """
        count = len(senders.direction)
        if not self.faces:  # no patch differs from its surface by as much as the mesh can tell
            return np.zeros((len(receivers.direction), count), dtype=complex)
        at_m = np.hstack([senders.at_m, receivers.at_m])
        incident = self.incident(Dipoles(at_m, np.vstack([senders.direction, receivers.direction])))
        return incident[:, count:].T @ self.currents(incident[:, :count]) / (4 * np.pi)

    def incident(self, dipoles: Dipoles) -> Complexes:
        """The dipoles' fields in the room without patches, tested with each current."""
        system, box, k = self.system, self.system.box, self.faces[0].currents.k
        at_m, direction = dipoles.at_m[0], dipoles.direction
        own, scattered = frequency_range.radiate(system, np.array([self.frequency_mhz]), dipoles)
        reflected = system.air.volume(np.array([k]), scattered)[..., 0, :].astype(complex)
        # Currents inside a lining feel the whole field at its tips, the dipole's own too.
        on_tips = np.zeros((np.prod(box.shape), len(at_m)), dtype=complex)
        on_tips[box.surface] = own.electric[:, 0] * (2 ** len(box.mirrors) / box.scale[:, None])
        on_tips = on_tips.reshape(reflected.shape)
        return np.concatenate(
            [
                face.tested(reflected)
                + face.tested(on_tips, in_air=False)
                + tested_direct_field(face.currents, at_m, direction)
                for face in self.faces
            ]
        )

    def currents(self, incident: Complexes) -> Complexes:
        """Solve (P9) for each column, with each face's own matrix as the preconditioner."""
        scale = np.concatenate([face.currents.scale for face in self.faces])

        def operator(x: Complexes) -> Complexes:
            return x - self._solve_alone(self._returned(x * scale)) / scale

        return scale * _minimal_residual(operator, self._solve_alone(incident) / scale)

    def field(self, currents: Complexes) -> Complexes:
        """The coefficients (component, i, j, l, source) of the currents' field in the room."""
        return self._driven(reduce(np.add, self._loads(currents)))

    def _loads(self, currents: Complexes) -> list[Complexes]:
        parts = np.split(currents, self._ends)
        return [face.load(part) for face, part in zip(self.faces, parts, strict=True)]

    def _returned(self, currents: Complexes) -> Complexes:
        """The field that the room returns to the patches, beyond that of their auxiliary rooms."""
        loads = self._loads(currents)
        field = self._driven(reduce(np.add, loads))
        pairs = zip(self.faces, loads, strict=True)
        return np.concatenate([face.tested(field - face.in_auxiliary_room(x)) for face, x in pairs])

    def _solve_alone(self, load: Complexes) -> Complexes:
        parts = np.split(load, self._ends)
        return np.concatenate(
            [face.currents.solve(x) for face, x in zip(self.faces, parts, strict=True)]
        )


def _minimal_residual(operator: Callable[[Complexes], Complexes], right: Complexes) -> Complexes:
    """The generalized conjugate residual method, on all columns at once.

    SciPy's solvers take one column at a time, which would cost twenty times as many calls.
    """
    solution, residual = np.zeros_like(right), right.copy()
    enough = RESIDUAL * np.linalg.norm(right, axis=0)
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
