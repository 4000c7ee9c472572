"""A room's patches on one mesh of a frequency range that was solved without them."""

from __future__ import annotations

from typing import NamedTuple

from anechoic.physics.scene import Room
from anechoic.physics.wave.frequency_range import SolvedRange
from anechoic.physics.wave.patches.auxiliary import AuxiliaryRoom
from anechoic.physics.wave.patches.coupled import CoupledPatches
from anechoic.physics.wave.patches.currents import FaceCurrents
from anechoic.physics.wave.patches.driven import DrivenRoom
from anechoic.physics.wave.patches.face import Face
from anechoic.physics.wave.patches.section import COARSE, FINE, Linings, Section
from anechoic.physics.wave.surface_system import SurfaceSystem


class MeshedPatches(NamedTuple):
    """The ``faces`` of a simplified ``room``. ``system`` is that room without its patches."""

    room: Room
    system: SurfaceSystem
    faces: list[Face]

    def at(self, frequency_mhz: float) -> CoupledPatches:
        """The patches in their room at one frequency."""
        currents = []
        for face in self.faces:
            linings = Linings.of(self.room, face.section.surface)
            currents.append(FaceCurrents(face, AuxiliaryRoom(face.section, linings, frequency_mhz)))
        return CoupledPatches(DrivenRoom(self.system, frequency_mhz), currents)


class Patches:
    """The patches of a simplified ``room``, on the ``fine`` and the ``coarse`` mesh of a range."""

    def __init__(self, solved: SolvedRange, room: Room) -> None:
        self.solved, self.room = solved, room
        self.fine = MeshedPatches(room, solved.fine, _faces(solved, room, coarse=False))
        self.coarse = MeshedPatches(room, solved.coarse, _faces(solved, room, coarse=True))

    def variant(self, room: Room, system: SurfaceSystem) -> MeshedPatches:
        """The same patches with other materials, on the coarse mesh, which ``system`` solves.

        The nominal profiles are kept if they can be, so that their errors cancel in (W29).
        """
        surfaces = {patch.surface for patch in room.patches}
        fits = all(Linings.of(room, n).layout == Linings.of(self.room, n).layout for n in surfaces)
        faces = self.coarse.faces if fits else _faces(self.solved, room, coarse=True)
        return MeshedPatches(room, system, faces)


def section_of(solved: SolvedRange, surface: int, linings: Linings, coarse: bool) -> Section:
    """A surface with these linings, on one of the meshes of ``solved``."""
    system, resolution = (solved.coarse, COARSE) if coarse else (solved.fine, FINE)
    resolution = resolution.refined(solved.coarse_mesh.refine)
    return Section(system.box, surface, linings, (solved.low_mhz, solved.high_mhz), resolution)


def _faces(solved: SolvedRange, room: Room, coarse: bool) -> list[Face]:
    faces = []
    for surface in sorted({patch.surface for patch in room.patches}):
        section = section_of(solved, surface, Linings.of(room, surface), coarse)
        faces.append(Face(section, [each for each in room.patches if each.surface == surface]))
    return [face for face in faces if face.size]
