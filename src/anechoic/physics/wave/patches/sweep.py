"""What the patches add to each link's field: section 6 of docs/theory-patches.md.

That term is smooth in the receiver's height and in frequency, so both are interpolated.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from anechoic.physics.patches import distance_m
from anechoic.physics.scene import Link, Move, Prediction, Room
from anechoic.physics.units import Complexes, Floats, Indices, wavenumber
from anechoic.physics.wave import antennas
from anechoic.physics.wave.antennas import Dipoles
from anechoic.physics.wave.dipoles import NEAREST_M
from anechoic.physics.wave.frequency_range import SolvedRange
from anechoic.physics.wave.patches.coupled import CoupledPatches
from anechoic.physics.wave.patches.face import COARSE, FINE, Face
from anechoic.physics.wave.rational import Rational
from anechoic.physics.wave.surface_system import SurfaceSystem

TOLERANCE = 3e-3  # of the interpolation in frequency, as a fraction of the direct field 1/d
FIRST_NODES, MOST_NODES = 7, 24  # a range that needs more is halved
# The factors of (P11), set on the rooms that benchmarks/patches.py calls "fitted".
OF_DIFFERENCE, OF_PATCH_FIELD = 1.2, 0.02


class Patches:
    """The patches of ``room``, on both meshes of a range that was solved without them."""

    def __init__(self, solved: SolvedRange, room: Room) -> None:
        self.solved, self.room = solved, room
        mhz = np.geomspace(solved.low_mhz, solved.high_mhz, 3)
        surfaces = sorted({patch.surface for patch in room.patches})
        self.fine, self.coarse = (
            [x for x in (Face(room, system.box, n, mhz, resolution) for n in surfaces) if x.size]
            for system, resolution in ((solved.fine, FINE), (solved.coarse, COARSE))
        )

    def at(self, frequency_mhz: float, fine: bool = True) -> CoupledPatches:
        """The patches in their room at one frequency."""
        faces, system = (self.fine, self.solved.fine) if fine else (self.coarse, self.solved.coarse)
        return CoupledPatches(faces, system, self.room, frequency_mhz)


class OnMasts(NamedTuple):
    """Chebyshev series (frequency, link, degree) in height, over ``range_m`` (link, 2)."""

    coefficients: Complexes
    range_m: Floats

    def on_mast(self, link: int, index: Indices, height_m: Floats) -> Complexes:
        """One link's field (frequency, height) at some of the frequencies."""
        return self.coefficients[index, link] @ self._terms(height_m[:, None], link)[:, 0].T

    def at(self, height_m: Floats) -> Complexes:
        """The field (link, frequency) at those heights."""
        return np.sum(self.coefficients * self._terms(height_m.T, slice(None)), axis=-1).T

    def _terms(self, height_m: Floats, links: int | slice) -> Floats:
        low_m, high_m = self.range_m[links].T
        x = (2 * height_m - low_m - high_m) / np.maximum(high_m - low_m, 1e-6)
        return chebyshev.chebvander(x, self.coefficients.shape[-1] - 1)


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
        self._nodes: list[tuple[slice, list[int]]] | None = None
        self.fine = self._on_masts(patches.at, links, self._range_m)

    def added_to(self, uniform: Prediction, with_error: bool) -> Prediction:
        """The prediction for the room without patches, with their term and its error (P11)."""
        patches, height_m = self.patches, uniform.height_m
        field, error = self.fine.at(height_m), uniform.error
        if with_error:
            coarse = self._on_masts(self._on_coarse_mesh, self.links, self._range_m)
            apart = OnMasts(self.fine.coefficients - coarse.coefficients, self._range_m)
            # With the r.m.s. over the mast, so that the two cannot agree by chance.
            along_mast = np.linalg.norm(apart.coefficients, axis=-1).T / np.sqrt(2)
            difference = np.maximum(np.abs(apart.at(height_m)), along_mast)
            error = np.hypot(error, OF_DIFFERENCE * difference + OF_PATCH_FIELD * np.abs(field))
        box, valid = patches.solved.fine.box, uniform.valid.copy()
        for end in antennas.link_dipoles(
            box, self.links, self.frequency_mhz[self._order], height_m
        ):
            for patch in patches.room.patches:
                valid &= distance_m(patches.room, patch, end.at_m + box.centre_m).T >= NEAREST_M
        return replace(uniform, field=uniform.field + field, error=error, valid=valid)

    def changes_by_moves(self, moves: Sequence[Move], height_m: Floats) -> Complexes:
        """How each move changes the term, (move, link, frequency), on the coarse mesh."""
        moves = [Move(self.links, 0.0), *moves]
        links = [link for move in moves for link in move.links]
        range_m = np.concatenate([self._range_m + move.rise_m for move in moves])
        raised_m = np.concatenate([height_m + move.rise_m for move in moves])
        fields = self._on_masts(self._on_coarse_mesh, links, range_m).at(raised_m)
        fields = fields.reshape(len(moves), *height_m.shape)
        return fields[1:] - fields[0]

    def changes_by_materials(
        self, variants: Sequence[tuple[SurfaceSystem, Room]], height_m: Floats
    ) -> Complexes:
        """The same for rooms with other materials, each with its coarse system."""
        faces, fields = self.patches.coarse, []
        for system, room in [(self.patches.solved.coarse, self.patches.room), *variants]:
            coupled = partial(CoupledPatches, faces, system, room)
            fields.append(self._on_masts(coupled, self.links, self._range_m).at(height_m))
        return np.reshape(fields[1:], (-1, *height_m.shape)) - fields[0]

    def _on_coarse_mesh(self, frequency_mhz: float) -> CoupledPatches:
        return self.patches.at(frequency_mhz, fine=False)

    def _on_masts(
        self, coupled: Callable[[float], CoupledPatches], links: Sequence[Link], range_m: Floats
    ) -> OnMasts:
        """The first call chooses the frequencies to solve at, and later ones use the same."""
        mhz, box = self.frequency_mhz, self.patches.solved.fine.box
        k, span_m = wavenumber(mhz), float(np.ptp(self._range_m, axis=1).max())
        x = chebyshev.chebpts1(int(span_m * (k[-1] / 2 + 1) + 4) if span_m else 1)
        to_coefficients = np.linalg.inv(chebyshev.chebvander(x, len(x) - 1)).T
        heights_m = range_m.mean(axis=1)[:, None] + np.ptp(range_m, axis=1)[:, None] / 2 * x
        tx, rx = antennas.link_dipoles(box, links, mhz)
        # The term is divided by the direct field and by the delay of a wave that comes off a patch.
        distance = np.array([link.distance_m for link in links])[:, None]
        usual = np.exp(-1j * k * self._delay_m(links[0]))[:, None, None] / distance

        @cache
        def sample(index: int) -> Complexes:
            senders, sender = Dipoles(tx.at_m[[index]], tx.direction).distinct()
            at_m = rx.at_m[index].repeat(len(x), axis=0)
            at_m[:, 2] = heights_m.ravel() - box.centre_m[2]
            masts, mast = Dipoles(at_m[None], rx.direction.repeat(len(x), axis=0)).distinct()
            field = coupled(float(mhz[index])).between(senders, masts)
            return field[mast.reshape(len(links), -1), sender[:, None]] / usual[index]

        if self._nodes is None:
            self._nodes = _choose_nodes(sample, mhz, slice(0, len(mhz)))
        values = np.empty((len(mhz), len(links), len(x)), dtype=complex)
        for part, nodes in self._nodes:
            values[part] = _interpolated(sample, mhz, nodes)(mhz[part])
        return OnMasts((values * usual @ to_coefficients)[self._order], range_m)

    def _delay_m(self, link: Link) -> float:
        room = self.patches.room
        ends_m = np.array([link.tx_m, (*link.rx_m, np.mean(link.heights_m))])
        centres_m = np.array([room.extent_m(patch).mean(axis=1) for patch in room.patches])
        return float(np.linalg.norm(centres_m[:, None] - ends_m, axis=-1).sum(axis=1).mean())


def _interpolated(
    sample: Callable[[int], Complexes], mhz: Floats, nodes: list[int]
) -> Callable[[Floats], Complexes]:
    """The rational interpolant (W20) through the samples at these indices of ``mhz``."""
    values = np.array([sample(index) for index in nodes])
    rational = Rational.fit(mhz[nodes], values.reshape(len(nodes), -1))
    return lambda at_mhz: np.tensordot(rational.cardinal(at_mhz), values, 1)


def _choose_nodes(
    sample: Callable[[int], Complexes], mhz: Floats, part: slice, known: Sequence[int] = ()
) -> list[tuple[slice, list[int]]]:
    """Add samples, as in (W22), until the interpolant has predicted two new ones in a row.

    Returns parts of the frequencies, each with the indices of its samples.
    """
    every = np.arange(part.start, part.stop)
    if len(every) <= FIRST_NODES + 2:
        return [(part, every.tolist())]
    nodes = [index for index in known if part.start <= index < part.stop]
    spread = (1 - np.cos(np.linspace(0, np.pi, 2 if len(nodes) > FIRST_NODES else FIRST_NODES))) / 2
    first = np.abs(mhz[part, None] - mhz[part.start] - np.ptp(mhz[part]) * spread).argmin(axis=0)
    nodes, predicted = sorted({*nodes, *every[first].tolist()}), 0
    while predicted < 2 and len(left := np.setdiff1d(every, nodes)):
        if len(nodes) >= MOST_NODES:
            halves = (
                slice(part.start, middle := sorted(nodes)[len(nodes) // 2]),
                slice(middle, part.stop),
            )
            return [each for half in halves for each in _choose_nodes(sample, mhz, half, nodes)]
        values = np.array([sample(index).ravel() for index in nodes])
        rational = Rational.fit(mhz[nodes], values)
        new = int(np.searchsorted(mhz, rational.next_node_mhz(mhz[left])))
        miss = np.abs(rational.cardinal(mhz[[new]]) @ values - sample(new).ravel()).max()
        nodes, predicted = [*nodes, new], (predicted + 1) * (miss < TOLERANCE)
    return [(part, nodes)]
