"""Try many candidate patches in one solved room, for the same links and frequencies."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from anechoic.physics.patches import without_overlaps
from anechoic.physics.scan import strongest_height
from anechoic.physics.scene import Link, Patch, Room
from anechoic.physics.units import Complexes, Floats, Indices, wavenumber
from anechoic.physics.wave import antennas, dipoles
from anechoic.physics.wave.frequency_range import SolvedRange
from anechoic.physics.wave.patches.auxiliary import AuxiliaryRoom
from anechoic.physics.wave.patches.coupled import RESIDUAL, CoupledPatches
from anechoic.physics.wave.patches.currents import FaceCurrents
from anechoic.physics.wave.patches.driven import DrivenRoom
from anechoic.physics.wave.patches.face import Face
from anechoic.physics.wave.patches.incident import Illumination
from anechoic.physics.wave.patches.masts import MastPoints, OnMasts, heights_needed
from anechoic.physics.wave.patches.room import section_of
from anechoic.physics.wave.patches.section import Linings, Section
from anechoic.physics.wave.planning import highest_mhz, solvable
from anechoic.physics.wave.solver import one_thread

COARSE_RESIDUAL = 1e-2  # the coarse mesh is no better than this


class PatchTrials:
    """The fields of ``links`` in ``room`` with further patches. See ``Solution.patch_trials``.

    Kept between calls, for each frequency, are the room's factors and the antennas' fields; the
    auxiliary room of each surface and set of linings; and the matrices of each surface's patches.
    So a call pays only for the surfaces that it changes, and for the iteration (P9).
    """

    def __init__(
        self,
        room: Room,
        ranges: Sequence[SolvedRange],
        links: Sequence[Link],
        frequency_mhz: Floats,
        coarse: bool,
        kept: int = 12,
    ) -> None:
        """``ranges`` has the solved range of each frequency.

        The ``kept`` most recently used surfaces are stored, at several MB for each frequency.
        """
        self.room, self.links, self.frequency_mhz = room, links, frequency_mhz
        self._range_m = np.array([(min(x.heights_m), max(x.heights_m)) for x in links], dtype=float)
        count = heights_needed(self._range_m, wavenumber(frequency_mhz).max())
        faces = {solved.coarse_mesh: _Faces(solved, coarse, kept) for solved in ranges}
        self._frequencies = [
            _OneFrequency(faces[solved.coarse_mesh], mhz, links, self._range_m, count)
            for solved, mhz in zip(ranges, frequency_mhz.tolist(), strict=True)
        ]
        self._box = ranges[0].fine.box
        self._tx, self._rx = antennas.link_dipoles(self._box, links, frequency_mhz)

    @one_thread
    def field(self, patches: Sequence[Patch] = ()) -> Complexes:
        """``g`` (link, frequency) at each scan's peak, with ``patches`` laid over the room's own.

        There is no error estimate, and no check that the antennas are clear of the patches.
        """
        room = without_overlaps(replace(self.room, patches=(*self.room.patches, *patches)))
        if not solvable(room) or highest_mhz(room)[0] < self.frequency_mhz.max():
            raise ValueError("A patch's lining has no layers that hold at these frequencies.")
        reflected = OnMasts(np.array([x.series(room) for x in self._frequencies]), self._range_m)
        found = np.empty((len(self.links), len(self.frequency_mhz)), dtype=complex)
        for n, link in enumerate(self.links):
            on_mast = partial(self._on_mast, reflected, n)
            height_m = strongest_height(on_mast, link, self.frequency_mhz)
            found[n] = np.diagonal(on_mast(np.arange(len(height_m)), height_m))
        return found

    def _on_mast(
        self, reflected: OnMasts, link: int, index: Indices, height_m: Floats
    ) -> Complexes:
        """One link's whole field (frequency, height)."""
        at_m = self._rx.at_m[index, link, None].repeat(len(height_m), axis=1)
        at_m[..., 2] = height_m - self._box.centre_m[2]
        k, tx_m = wavenumber(self.frequency_mhz[index, None]), self._tx.at_m[index, link, None]
        direct = dipoles.direct(self._box, k, tx_m, at_m, self._tx.direction[link])
        return direct + reflected.on_mast(link, index, height_m)


class _Faces:
    """The faces on one mesh of a solved range. Those asked for again are the same objects."""

    def __init__(self, solved: SolvedRange, coarse: bool, kept: int) -> None:
        self.kept = kept
        self.solved, self.system = solved, solved.coarse if coarse else solved.fine
        self._section = lru_cache(kept)(partial(section_of, solved, coarse=coarse))
        self._face = lru_cache(kept)(Face)

    def of(self, room: Room) -> list[Face]:
        faces = []
        for surface in sorted({patch.surface for patch in room.patches}):
            patches = tuple(each for each in room.patches if each.surface == surface)
            faces.append(self._face(self._section(surface, Linings.of(room, surface)), patches))
        return [face for face in faces if face.size]


class _OneFrequency:
    """What the trials keep for one frequency."""

    def __init__(
        self, faces: _Faces, mhz: float, links: Sequence[Link], range_m: Floats, count: int
    ) -> None:
        fine, self._faces = faces.solved.fine, faces
        tx, rx = antennas.link_dipoles(fine.box, links, np.array([mhz]))
        self._points = points = MastPoints(tx, rx, range_m, count, fine.box.centre_m[2])
        self._senders, both = (
            len(points.senders.direction),
            points.senders.followed_by(points.receivers),
        )
        self._fields = Illumination(fine, mhz, both)
        k, (own, scattered) = wavenumber(np.array([mhz])), self._fields.radiated
        between_all = sum(fine.reaction_between_all(k, own, scattered))
        self._unpatched = np.asarray(between_all)[0, self._senders :, : self._senders]
        self._residual = RESIDUAL
        if faces.system is not fine:
            self._fields, self._residual = Illumination(faces.system, mhz, both), COARSE_RESIDUAL
        self._room = DrivenRoom(faces.system, mhz)
        # A cache of a bound method would be a reference cycle, and hold all this memory for long.
        auxiliary = lru_cache(faces.kept)(partial(_auxiliary_room, mhz))
        self._solved = lru_cache(faces.kept)(partial(_solved_face, auxiliary, self._fields))

    def series(self, room: Room) -> Complexes:
        """The reflected field on the masts, (link, degree)."""
        solved = [self._solved(face) for face in self._faces.of(room)]
        if not solved:
            return self._points.series(self._unpatched)
        currents, incident = zip(*solved, strict=True)
        coupled = CoupledPatches(self._room, currents, self._residual)
        added = coupled.reaction(np.vstack(incident), self._senders)
        return self._points.series(self._unpatched + added)


def _auxiliary_room(mhz: float, section: Section) -> AuxiliaryRoom:
    return AuxiliaryRoom(section, section.linings, mhz)


def _solved_face(
    auxiliary: Callable[[Section], AuxiliaryRoom], fields: Illumination, face: Face
) -> tuple[FaceCurrents, Complexes]:
    currents = FaceCurrents(face, auxiliary(face.section))
    return currents, fields.tested(currents)
