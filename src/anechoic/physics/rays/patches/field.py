"""The field that the patches add along one receiving mast."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from anechoic.physics.interpolation import apply_weights, stencil_weights
from anechoic.physics.rays.patches.bundle import PathBundle
from anechoic.physics.rays.patches.group import STENCIL, PatchGroup
from anechoic.physics.rays.patches.layout import FLOOR
from anechoic.physics.rays.patches.paths import NO_COPY
from anechoic.physics.scene import Link
from anechoic.physics.units import Complexes, Flags, Floats, Indices, phase_delay, wavenumber

HEIGHT_TURN_RAD = 1.55  # of a vertical wave, from one computed height to the next
LARGEST_STEP_M = 0.3
CHUNK = 100_000  # paths x heights x frequencies in one array
CURVED = 1.0  # times the weakest path: the term in 1/(kr) above which a stencil is used
LARGEST_ERROR = 0.1  # of the direct ray, for the part of the error that falls with frequency
COARSENING = 4  # times the weakest path, for the changes that moves and variants make


class PatchField:
    """The sum of the paths of the group's link ``number``, between the heights ``span_m``.

    It is computed on a coarse grid of heights and frequencies, with the mean delay taken out, and
    interpolated. ``height_m`` in the methods has one height for each of the group's frequencies.
    """

    def __init__(self, group: PatchGroup, number: int, link: Link, span_m: Floats) -> None:
        self._group, self._link, self._strength = group, link, group.strength[:, number]
        self._number = number
        step_m = min(LARGEST_STEP_M, HEIGHT_TURN_RAD / group.k[-1], link.distance_m / 8)
        steps = int(np.ceil(np.ptp(span_m) / step_m - 1e-9))
        self._grid_m = np.linspace(span_m[0], span_m[1], 1 + (steps and max(steps, 3)))
        self._delay_m = link.distance_m + group.spread_m
        self._delay = phase_delay(wavenumber(group.frequency_mhz) * self._delay_m)

        met = group.counts @ (group.surfaces[:, None] == np.arange(6)) > 0
        if group.room.ground_plane:  # the bare plane belongs to the site, and its patches do not
            met[:, FLOOR] = group.counts[:, 6:] @ (group.surfaces[6:] == FLOOR) > 0
        summed = np.vstack([np.ones(len(met)), met.T])
        shape = (len(self._grid_m), len(group.k))
        self._sums, self._variance = np.zeros((7, *shape), np.complex64), np.zeros((2, *shape))
        for paths, bundle in self._bundles(group.weakest):
            field = bundle.field()
            self._sums += apply_weights(summed[:, paths], field)
            self._variance += bundle.variance(field)
        weak = self._strength[self._strength <= group.weakest]
        self.paths = len(self._strength) - len(weak)
        self.omitted = float(np.sqrt(group.omitted**2 + np.sum(weak**2)))
        self._sweep = apply_weights(group.from_samples, self._sums[0].T) * self._delay[:, None]

    def _bundles(self, weakest: float) -> Iterator[tuple[Indices, PathBundle]]:
        group = self._group
        copies = np.count_nonzero(group.paths != NO_COPY, axis=1)
        # A ray's length is at most the distance over its strength, which bounds its 1/(kr).
        curvature = self._strength**2 / (group.k[0] * self._link.distance_m)
        kinds = (2 * copies + (curvature > CURVED * group.weakest)) * (self._strength > weakest)
        size = max(1, CHUNK // (len(self._grid_m) * len(group.k)))
        for kind in np.unique(kinds[kinds > 0]):
            alike = np.flatnonzero(kinds == kind)
            for paths in np.array_split(alike, -(-len(alike) // size)):
                where = self._link, self._grid_m, self._delay_m
                chosen = group.narrowest_first(paths, self._number)
                yield paths, PathBundle(group, paths, chosen, *where, curved=bool(kind % 2))

    def _at(self, height_m: Floats, grids: Complexes) -> Complexes:
        """Interpolate (..., height, k) to (..., frequency)."""
        weights = stencil_weights(self._grid_m, height_m, STENCIL)
        return np.sum((weights @ grids) * self._group.from_samples, axis=-1)

    def scan(self, index: Indices, height_m: Floats) -> Complexes:
        """The field (frequency, height) in 1/m at the group's frequencies ``index``."""
        return self._sweep[index] @ stencil_weights(self._grid_m, height_m, STENCIL).T

    def field(self, height_m: Floats) -> Complexes:
        """The field (frequency,) in 1/m."""
        return self._at(height_m, self._sums[0]) * self._delay

    def by_surface(self, height_m: Floats) -> Complexes:
        """The field (surface, frequency) of the paths that meet each surface or a patch on it."""
        return self._at(height_m, self._sums[1:]) * self._delay

    def variance(self, height_m: Floats) -> Floats:
        """The square of the field's standard error, (frequency,)."""
        omitted = self.omitted / self._link.distance_m
        return np.maximum(self._at(height_m, self._variance.sum(axis=0)), 0) + omitted**2

    def valid(self, height_m: Floats) -> Flags:
        """Whether the wavelength is short enough for the patches' sizes and distances."""
        return self._at(height_m, self._variance[1]) < (LARGEST_ERROR / self._link.distance_m) ** 2

    def changes(self, height_m: Floats, tx_m: Floats, rx_m: Floats) -> tuple[Complexes, Complexes]:
        """What each move and each of the group's variants adds to the field, (each, frequency).

        ``tx_m`` and ``rx_m`` are the displacements (3, move, frequency). A move changes each path's
        length and keeps its amplitude.
        """
        group, shape = self._group, self._sums.shape[1:]
        samples = np.searchsorted(group.frequency_mhz, group.sampled_mhz)
        moves_m = np.array([tx_m, rx_m], dtype=np.float32)[..., samples].transpose(2, 0, 1, 3)
        moved = np.zeros((len(moves_m), *shape), np.complex64)
        varied = np.zeros((group.variants, *shape), np.complex64)
        for _, bundle in self._bundles(COARSENING * group.weakest):
            field = bundle.field()
            total = field.sum(axis=0)
            for row, move_m in zip(moved, moves_m, strict=True):
                row += np.sum(field * bundle.after_move(*move_m), axis=0) - total
            for variant, row in enumerate(varied, 1):
                row += bundle.field(variant).sum(axis=0) - total
        return self._at(height_m, moved) * self._delay, self._at(height_m, varied) * self._delay
