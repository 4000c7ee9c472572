"""What the patches add to each link's field: section 6 of docs/theory-patches.md.

That term is smooth in the receiver's height and in frequency, so both are interpolated.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from anechoic.physics.patches import distance_m
from anechoic.physics.scene import Link, Move, Prediction, Room
from anechoic.physics.units import Complexes, Floats, wavenumber
from anechoic.physics.wave import antennas
from anechoic.physics.wave.antennas import Dipoles
from anechoic.physics.wave.dipoles import NEAREST_M
from anechoic.physics.wave.patches import adaptive, error_estimate
from anechoic.physics.wave.patches.masts import MastPoints, OnMasts, heights_needed
from anechoic.physics.wave.patches.room import MeshedPatches, Patches
from anechoic.physics.wave.surface_system import SurfaceSystem


class PatchSweep:
    """The patches' term for some links and frequencies, as ``SolvedRange.predict`` takes them."""

    def __init__(
        self,
        patches: Patches,
        links: Sequence[Link],
        frequency_mhz: Floats,
        height_m: Floats | None,
    ) -> None:
        self.patches, self.links = patches, links
        self.frequency_mhz, self._order = np.unique(frequency_mhz, return_inverse=True)
        heights = [link.heights_m for link in links] if height_m is None else height_m
        self._range_m = np.array([(np.min(each), np.max(each)) for each in heights], dtype=float)
        self._nodes: adaptive.Nodes | None = None
        self.fine = self._on_masts(patches.fine, links, self._range_m)

    def added_to(self, uniform: Prediction, with_error: bool) -> Prediction:
        """The prediction for the room without patches, with their term and its error."""
        room, box, height_m = self.patches.room, self.patches.fine.system.box, uniform.height_m
        mhz, error, valid = self.frequency_mhz[self._order], uniform.error, uniform.valid.copy()
        ends = antennas.link_dipoles(box, self.links, mhz, height_m)
        tx_m, rx_m = (end.at_m + box.centre_m for end in ends)
        if with_error:
            error = np.hypot(
                error, error_estimate.between_meshes(self.fine, self._coarse, height_m)
            )
            error = np.hypot(error, error_estimate.at_room_edges(room, wavenumber(mhz), tx_m, rx_m))
        for patch in room.patches:
            valid &= np.all(distance_m(room, patch, np.array([tx_m, rx_m])) >= NEAREST_M, axis=0).T
        field = uniform.field + self.fine.at(height_m)
        return replace(uniform, field=field, error=error, valid=valid)

    def changes_by_moves(self, moves: Sequence[Move], height_m: Floats) -> Complexes:
        """How each move changes the term, (move, link, frequency), on the coarse mesh."""
        if not moves:
            return np.zeros((0, *height_m.shape), dtype=complex)
        links = [link for move in moves for link in move.links]
        range_m = np.concatenate([self._range_m + move.rise_m for move in moves])
        raised_m = np.concatenate([height_m + move.rise_m for move in moves])
        fields = self._on_masts(self.patches.coarse, links, range_m).at(raised_m)
        return fields.reshape(len(moves), *height_m.shape) - self._coarse.at(height_m)

    def changes_by_materials(
        self, variants: Iterable[tuple[Room, SurfaceSystem]], height_m: Floats
    ) -> Complexes:
        """The same for rooms with other materials, each with its coarse system."""
        meshed = (self.patches.variant(room, system) for room, system in variants)
        fields = [self._on_masts(x, self.links, self._range_m).at(height_m) for x in meshed]
        return np.reshape(fields, (-1, *height_m.shape)) - self._coarse.at(height_m)

    @cached_property
    def _coarse(self) -> OnMasts:
        return self._on_masts(self.patches.coarse, self.links, self._range_m)

    def _on_masts(self, patches: MeshedPatches, links: Sequence[Link], range_m: Floats) -> OnMasts:
        """The first call chooses the frequencies to solve at, and later ones use the same."""
        mhz, box, k = self.frequency_mhz, patches.system.box, wavenumber(self.frequency_mhz)
        count, ends = heights_needed(self._range_m, k[-1]), antennas.link_dipoles(box, links, mhz)
        # The term is divided by the direct field and by the delay of a wave that comes off a patch.
        distance = np.array([link.distance_m for link in links])[:, None]
        usual = np.exp(-1j * k * self._delay_m(self.links[0]))[:, None, None] / distance

        @cache
        def sample(index: int) -> Complexes:
            tx, rx = (Dipoles(end.at_m[[index]], end.direction) for end in ends)
            points = MastPoints(tx, rx, range_m, count, box.centre_m[2])
            field = patches.at(float(mhz[index])).between(points.senders, points.receivers)
            return points.series(field) / usual[index]

        if self._nodes is None:
            self._nodes = adaptive.choose_nodes(sample, mhz)
        return OnMasts(
            (adaptive.interpolated(sample, mhz, self._nodes) * usual)[self._order], range_m
        )

    def _delay_m(self, link: Link) -> float:
        room = self.patches.room
        ends_m = np.array([link.tx_m, (*link.rx_m, np.mean(link.heights_m))])
        centres_m = np.array([room.extent_m(patch).mean(axis=1) for patch in room.patches])
        return float(np.linalg.norm(centres_m[:, None] - ends_m, axis=-1).sum(axis=1).mean())
