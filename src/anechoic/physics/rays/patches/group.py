"""The paths by way of patches that all links share over one group of frequencies."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

import numpy as np

from anechoic.physics import reflection_series
from anechoic.physics.interpolation import stencil_weights
from anechoic.physics.rays.images import bounces, images_of_order, positions
from anechoic.physics.rays.patches.fresnel import Aperture
from anechoic.physics.rays.patches.layout import copies, neighbours
from anechoic.physics.rays.patches.paths import NO_COPY, strong_paths
from anechoic.physics.rays.wall_series import multiplied
from anechoic.physics.sampled_reflection import SampledReflection, octave, octave_mhz
from anechoic.physics.scene import Link, Room
from anechoic.physics.units import Complexes, Floats, Indices, wavenumber

ORDERS = 5  # of reflection, not counting a ground plane's
WEAKEST_PATH = 1.5  # times the tolerance; physical optics is not as exact as the plain rays
BLACK = 1e-4  # the least reflection that a strength is estimated with, so that ratios are finite
CHUNK = 20_000  # copies x points in one array, to stay within the processor's cache

# The field is computed at some of the frequencies, and interpolated through STENCIL of them.
STENCIL = 6
LARGEST_TURN_RAD = 0.9  # from one to the next, of a path that is half the room's diagonal longer
LARGEST_STEP = 0.06  # of the frequency

SHADING_DEPTH = 0.3  # of a step between two linings' tips: the height that casts a shadow


class PatchGroup:
    """The paths of a room with patches at ``frequency_mhz``, which rise within one octave.

    A path is a ray that takes, at one or more of its bounces, the difference between a patch and
    its surface. ``tables`` follows ``room.all_linings``, and so does each of ``variants``.
    ``planes_m`` (3, 2) are the mirror planes of the room without patches.

    Attributes
    ----------
    paths : (path, place)
        The indices of each path's ``copies``, and then ``NO_COPY``.
    images : (path, 3)
        The image indices.
    counts : (path, lining)
        How often each path takes each surface's own lining and each patch's difference.
    strength : (path, link)
        An upper estimate, as a fraction of the direct ray. ``omitted`` is that of all the rest.
    step_m : (patch,), reactive : (patch, k)
        How much each patch differs from what is around it, in depth and in Im(m): eq. (R18).
    sampled_mhz, k
        Where the field is computed. ``from_samples`` (frequency, sample) interpolates it.
    """

    def __init__(
        self,
        room: Room,
        tables: Sequence[SampledReflection],
        variants: Sequence[Sequence[SampledReflection]],
        planes_m: Floats,
        frequency_mhz: Floats,
        links: Sequence[Link],
        spans_m: Floats,
        tolerance: float,
        max_rays: int,
    ) -> None:
        self.room, self.planes_m, self.frequency_mhz = room, planes_m, frequency_mhz
        self.spread_m = float(np.linalg.norm(np.ptp(planes_m, axis=1))) / 2
        self.sampled_mhz = _samples_mhz(frequency_mhz, self.spread_m)
        self.from_samples = stencil_weights(self.sampled_mhz, frequency_mhz, STENCIL)
        self.k = wavenumber(self.sampled_mhz).astype(np.float32)
        self.typical_mhz = octave_mhz(octave(frequency_mhz[0]) + 0.5)
        self.typical_k = float(wavenumber(self.typical_mhz))
        self.weakest = WEAKEST_PATH * tolerance
        self.surfaces = np.array([*range(6), *(patch.surface for patch in room.patches)])

        # Each lining is referred to a plane this far in front of the metal.
        self._heights_m = np.abs(planes_m - room.shield_m()).ravel()[self.surfaces]
        for number in range(6, len(tables)):
            self._heights_m[number] = self._height_m(tables[number], tables[self.surfaces[number]])
        self._recess_m = (self._heights_m[self.surfaces] - self._heights_m)[6:]
        depths_m = np.array([lining.depth_m for lining in room.all_linings])
        beyond = neighbours(room, self.typical_k)
        self._steps_m = depths_m[6:, None, None] - beyond @ depths_m
        self.step_m = np.abs(self._steps_m).max(axis=(1, 2))
        head_on = np.array([self._head_on(table) for table in tables])
        self.reactive = np.abs((head_on[6:] - head_on[self.surfaces[6:]]).imag)
        self._contrasts = np.array([x[6:, None, None] - beyond @ x for x in (head_on, head_on**2)])

        factors = self._factors(tables)
        self.parts = len(factors[0])
        self._select(factors, links, spans_m, max_rays)
        self._products = [
            np.unique(self.counts * (self.surfaces // 2 == axis), axis=0, return_inverse=True)
            for axis in range(3 if len(self.paths) else 0)
        ]
        self._series = [self._fit(each) for each in (factors, *map(self._factors, variants))]
        self.variants = len(variants)

    def _height_m(self, *pair: SampledReflection) -> float:
        """The mean of two linings' mirror planes, weighted by the power that they reflect."""
        number = int(octave(self.frequency_mhz[0]))
        heights_m = [table.lining.depth_m - table.mirror_depths_m[number] for table in pair]
        within = octave(pair[0].sweep_mhz) == number
        powers = [np.mean(table.bound[-1, within] ** 2) + BLACK**2 for table in pair]
        return float(np.average(heights_m, weights=powers))

    def _head_on(self, table: SampledReflection) -> Complexes:
        """A lining's mean part at normal incidence, at its own mirror plane."""
        depth_m = table.mirror_depths_m[int(octave(self.frequency_mhz[0]))]
        return table.at_mirror(self.sampled_mhz, depth_m)[0, :, 0].mean(axis=0)

    def _factors(self, tables: Sequence[SampledReflection]) -> list[Complexes]:
        """The parts of each surface's reflection, and of each patch's less its surface's."""

        def parts(table: SampledReflection, height_m: float) -> Complexes:
            found = table.at_mirror(self.sampled_mhz, table.lining.depth_m - height_m)
            filled = np.zeros((*shape, *found.shape[2:]), dtype=np.complex64)
            filled[: len(found)] = found
            return filled

        shape = max(table.parts.shape[:2] for table in tables)
        own = [parts(*each) for each in zip(tables, self._heights_m, strict=True)]
        for number in range(6, len(tables)):
            own[number] -= parts(tables[self.surfaces[number]], self._heights_m[number])
        return own

    def _select(
        self, factors: list[Complexes], links: Sequence[Link], spans_m: Floats, max_rays: int
    ) -> None:
        """Estimate strengths as in eq. (R11), at three heights of each scan, and choose paths."""
        tx_m = np.repeat([link.tx_m for link in links], 3, axis=0).T
        feet_m = np.repeat([link.rx_m for link in links], 3, axis=0).T
        rx_m = np.vstack([feet_m, np.linspace(spans_m[:, 0], spans_m[:, 1], 3).T.ravel()])
        orders = range(1 - self.room.ground_plane, ORDERS + 1)
        images = np.concatenate([images_of_order(n, self.room.ground_plane) for n in orders])
        path_m = np.abs(rx_m[:, None] - positions(images, self.planes_m, tx_m))
        length_m = np.sqrt(np.sum(path_m**2, axis=0))
        cosines = reflection_series.COSINES[::-1]
        bounds = np.array(  # (lining, ray, point)
            [
                np.interp(path_m[surface // 2] / length_m, cosines, _bound(parts)[::-1])
                for surface, parts in zip(self.surfaces, factors, strict=True)
            ]
        )
        met = bounces(images).T[:, :, None]
        plain = np.repeat([link.distance_m for link in links], 3) / length_m
        largest = bounds[:6].copy()
        np.maximum.at(largest, self.surfaces[6:], bounds[6:])
        hopeful = (plain * np.prod(largest**met, axis=0)).max(axis=1) > self.weakest
        images, bounds = images[hopeful], bounds[:, hopeful]
        plain = plain[hopeful] * np.prod(bounds[:6] ** met[:, hopeful], axis=0)

        self._images, self.copies = images, copies(self.room, self.planes_m, images)
        ray, lining = self.copies.ray, 6 + self.copies.patch
        sources_m = positions(images, self.planes_m, tx_m)
        shares = np.empty((len(ray), rx_m.shape[1]), dtype=np.float32)
        for some in np.array_split(np.arange(len(ray)), 1 + shares.size // CHUNK):
            aperture = self.aperture(some, sources_m[:, ray[some]], rx_m[:, None])
            shares[some] = aperture.largest_share(self.k[0], self.k[-1])
        self._shares = shares.reshape(len(ray), len(links), 3).mean(axis=2)
        ratio = shares * bounds[lining, ray] / bounds[self.surfaces[lining], ray]
        worst = plain.max(axis=1)
        worst_ratio = (ratio * plain[ray]).max(axis=1) / worst[ray]
        self.paths, self.omitted = strong_paths(
            self.copies, worst, worst_ratio, self.weakest, max_rays
        )

        rays, taken = ray[self.paths[:, 0]], self.paths != NO_COPY
        strength = plain[rays] * np.prod(ratio[self.paths], axis=1, where=taken[..., None])
        self.strength = strength.reshape(len(rays), len(links), 3).max(axis=2)
        self.images = images[rays]
        self.counts = np.pad(bounces(self.images), ((0, 0), (0, len(self.room.patches))))
        path, chosen = np.nonzero(taken)[0], lining[self.paths[taken]]
        np.add.at(self.counts, (path, chosen), 1)
        np.add.at(self.counts, (path, self.surfaces[chosen]), -1)

    def narrowest_first(self, paths: Indices, link: int) -> Indices:
        """The copies (place, path) of paths that have equally many, by rising share of the ray."""
        chosen = self.paths[paths].T
        chosen = chosen[chosen[:, 0] != NO_COPY]
        return np.take_along_axis(chosen, np.argsort(self._shares[chosen, link], axis=0), axis=0)

    def recess_m(self, chosen: Indices) -> Floats:
        """How far the planes of these copies lie behind their surfaces' mirror planes."""
        return self._recess_m[self.copies.patch[chosen]]

    def _edges(self, chosen: Indices) -> tuple[Indices, Indices, Indices]:
        """The patch, side and axis of these copies' edges, each (low or high, u or v, copy)."""
        return self.copies.patch[chosen], self.copies.sides[..., chosen], np.arange(2)[:, None]

    def contrasts(self, chosen: Indices) -> Complexes:
        """What ``Aperture.share`` needs to know of the linings that meet at these copies' edges."""
        patch, side, axis = self._edges(chosen)
        return self._contrasts[:, patch, side, axis]

    def aperture(self, chosen: Indices, source_m: Floats, receiver_m: Floats) -> Aperture:
        """The copies ``chosen``, between points (3, copy, point) of the unfolded room."""
        each, rows = self.copies, np.arange(len(chosen))
        axes, images = each.axes[:, chosen], self._images[each.ray[chosen]]
        source_m, receiver_m = (x[axes, rows] for x in np.broadcast_arrays(source_m, receiver_m))
        side = np.sign(images[rows, axes[2]])[:, None]
        plane_m, recess_m = each.plane_m[chosen, None], self.recess_m(chosen)[:, None]
        source_m[2] = side * (source_m[2] - plane_m) + recess_m
        receiver_m[2] = side * (plane_m - receiver_m[2]) + recess_m

        # The deeper lining shades the other, so its edges advance along an oblique ray.
        slope = np.abs(receiver_m - source_m)[:2] / np.maximum(source_m[2] + receiver_m[2], 0.1)
        low_m, high_m = each.edges_m[:, :, chosen, None]
        growth_m = SHADING_DEPTH * self._steps_m[self._edges(chosen)][..., None] * slope
        growth_m = np.maximum(growth_m, (low_m - high_m) / 2)
        edges_m = np.array([low_m - growth_m[0], high_m + growth_m[1]])
        pull = np.exp(-((self.typical_k * np.maximum(each.gaps_m[..., chosen, None], 0)) ** 2))
        pull = np.where(pull > 1e-6, pull, 0)
        source_m, receiver_m, edges_m, pull = (
            x.astype(np.float32) for x in (source_m, receiver_m, edges_m, pull)
        )
        return Aperture(source_m, receiver_m, edges_m, pull, self.typical_k)

    def _fit(self, factors: list[Complexes]) -> list[Complexes]:
        """For each axis, the series of the paths' products: (part, product, term, k)."""
        metal = np.zeros_like(factors[0])
        metal[0] = 1
        series = []
        for distinct, _ in self._products:
            taken = (np.repeat(np.arange(len(factors)), counts) for counts in distinct)
            parts = [reduce(multiplied, (factors[n] for n in each), metal) for each in taken]
            series.append(reflection_series.coefficients(np.stack(parts, axis=1)))
        return series

    def coefficients(self, variant: int, axis: int, paths: Indices) -> Floats:
        """The series (part, path, term, k x real and imag). Variant 0 is the room itself."""
        product = self._products[axis][1].ravel()[paths]
        return self._series[variant][axis][:, product].view(np.float32)


def _bound(parts: Complexes) -> Floats:
    """The most that a factor multiplies a field by, at each of ``COSINES``."""
    mean, radius = parts[0], np.sqrt(np.sum(parts[1:] ** 2, axis=0))
    largest = np.maximum(np.abs(mean + radius), np.abs(mean - radius))
    return np.maximum(largest.max(axis=(0, 2)), BLACK)


def _samples_mhz(frequency_mhz: Floats, spread_m: float) -> Floats:
    """The first frequency in each step, both ends, and both sides of each wide gap."""
    distinct_mhz = np.unique(frequency_mhz)
    turn_mhz = LARGEST_TURN_RAD / spread_m / float(wavenumber(np.array(1.0)))
    step_mhz = min(turn_mhz, LARGEST_STEP * distinct_mhz[0])
    wide = np.diff(distinct_mhz, prepend=-np.inf, append=np.inf) > step_mhz / 2
    first = np.diff(distinct_mhz // step_mhz, prepend=-np.inf) > 0
    return distinct_mhz[wide[:-1] | wide[1:] | first]
