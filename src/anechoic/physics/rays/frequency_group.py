"""Neighbouring frequencies that share their mirror planes and rays, and the rays' amplitudes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import factorial

import numpy as np

from anechoic.physics.interpolation import apply_weights, linear
from anechoic.physics.rays import mast
from anechoic.physics.rays.amplitudes import amplitudes, lined_axes
from anechoic.physics.rays.direct import setback_m
from anechoic.physics.rays.images import WEAKEST_RAY, Selection
from anechoic.physics.rays.polarization import Ends
from anechoic.physics.rays.wall_series import WallSeries
from anechoic.physics.sampled_reflection import SampledReflection, octave, variant_samples_mhz
from anechoic.physics.scene import Link, Room
from anechoic.physics.units import Complexes, Floats, Indices, wavenumber

GROUP_FREQUENCIES = 256
SETBACK_STEP_M = 0.1  # amplitudes follow a phase centre in these steps; phases follow it exactly

# For judging how much work a ray deserves, its amplitude is taken to vary as the cosine of four
# times the angle: twice from the dipoles, and twice from the walls.
LOBES = 4
FEW_NODES = (2, 3)

VARIANT_COARSENING = 5  # times the tolerance, for the difference that other materials make
ROOM_SAMPLES = 256  # rooms x frequencies in one set of mirrors, which bounds the memory


class FrequencyGroup:
    """The sweep's ``entries`` that lie in one group, with the rays that any of them needs.

    Amplitudes are computed only at ``sampled_mhz``, where the linings were sampled. What the
    linings of ``variants`` change is computed at ``variant_mhz``, a subset of those. ``strength``
    and ``kr`` are (frequency, ray), and ``axes`` counts the axes along which each ray meets a
    lining.
    """

    def __init__(
        self,
        room: Room,
        tables: Sequence[SampledReflection],
        selection: Selection,
        sweep_mhz: Floats,
        entries: Indices,
        variants: Sequence[Sequence[SampledReflection]] = (),
    ) -> None:
        used = np.flatnonzero(selection.strength[:, entries].any(axis=1))
        samples = np.intersect1d(entries, np.concatenate([table.samples for table in tables]))
        self.entries, self._room, self._tables = entries, room, tables
        self.frequency_mhz = sweep_mhz[entries]
        self.sampled_mhz = sweep_mhz[np.union1d(samples, entries[[0, -1]])]
        self._from_samples = linear(
            np.eye(len(self.sampled_mhz)), self.sampled_mhz, self.frequency_mhz, axis=0
        )
        self.images, self.length_m = selection.images[used], selection.length_m[used]
        self.strength = selection.strength[np.ix_(used, entries)].T
        self.omitted = selection.omitted[entries]
        self.kr = np.outer(wavenumber(self.frequency_mhz), self.length_m)
        self.walls = WallSeries(room, tables, self.sampled_mhz, self.images)
        self.axes = lined_axes(self.walls, self.images).sum(axis=1)
        self._variants, self.variant_mhz = variants, self.sampled_mhz
        if variants:
            self.variant_mhz = variant_samples_mhz(tables, variants, self.sampled_mhz)

    def at_every_frequency(self, values: Complexes) -> Complexes:
        """Interpolate (ray, node, sample) to (frequency, node, ray). A ray left out gets zero."""
        filled = apply_weights(self._from_samples, values.T)
        filled *= (self.strength > 0)[:, None]
        return filled

    def _negligible(self, tolerance: float) -> Floats:
        """The change of the sum (frequency,) that may be neglected, relative to the direct ray."""
        return WEAKEST_RAY * np.maximum(tolerance, np.minimum(self.omitted, 1) / 10)

    def amplitudes(
        self, links: Sequence[Link], spans_m: Floats, count: int, tolerance: float
    ) -> Complexes:
        """The amplitudes and their last terms in 1/(kr), (2, ray, link, node, sample).

        Each link has ``count`` nodes between its lowest and highest height, ``spans_m`` (link, 2).
        Most rays are weak or long. They are computed at fewer nodes, or with fewer terms, if that
        changes the sum by a negligible amount.
        """
        return self._amplitudes(self.walls, links, spans_m, count, self._negligible(tolerance))

    def changes(
        self,
        links: Sequence[Link],
        spans_m: Floats,
        count: int,
        tolerance: float,
    ) -> Complexes:
        """What each variant adds to the amplitudes, (link, node, ray, variant, sample).

        The variants are computed with a coarser tolerance. So is the room itself once more, so that
        the errors cancel in the difference.
        """
        negligible = VARIANT_COARSENING * self._negligible(tolerance)
        variants, samples = self._variants, len(self.variant_mhz)
        shape = (len(links), count, len(self.images), len(variants), samples)
        result = np.empty(shape, dtype=np.complex64)
        size = max(1, ROOM_SAMPLES // samples - 1)
        for start in range(0, len(variants) if len(self.images) else 0, size):
            some = variants[start : start + size]
            walls = WallSeries(self._room, self._tables, self.variant_mhz, self.images, some)
            found, _ = self._amplitudes(walls, links, spans_m, count, negligible)
            found = found.reshape(*found.shape[:3], -1, samples).transpose(1, 2, 0, 3, 4)
            result[..., start : start + size, :] = found[..., 1:, :] - found[..., :1, :]
        return result

    def _amplitudes(
        self,
        walls: WallSeries,
        links: Sequence[Link],
        spans_m: Floats,
        count: int,
        negligible: Floats,
    ) -> Complexes:
        images, kr = self.images, self.kr
        strength = self.strength / negligible[:, None]
        first = strength * LOBES**2 / (2 * kr)
        second = first * (LOBES**2 - 2) / (4 * kr)
        terms = np.where(second.max(axis=0) > 1, 2, first.max(axis=0) > 1)
        turn_rad = LOBES * np.ptp(spans_m, axis=1).max() / self.length_m
        needed = np.full(len(images), count)
        for few in reversed(FEW_NODES):
            miss = strength.max(axis=0) * 2 * (turn_rad / 4) ** few / factorial(few)
            needed[miss < 1 / 2] = min(few, count)

        shape = (len(links), count, len(walls.k))
        result = np.empty((2, len(images), *shape), dtype=np.complex64)
        ends_m = _ends_m(links, self.frequency_mhz[:1])
        for nodes in np.unique(needed).tolist():
            ends = Ends(*np.repeat(ends_m, nodes, axis=2))
            ends.rx_m[2] = (spans_m[:, :1] + np.diff(spans_m) * mast.nodes(nodes)).ravel()
            refine = mast.weights(mast.nodes(nodes), mast.nodes(count))
            for kept in np.unique(terms[needed == nodes]).tolist():
                rays = (needed == nodes) & (terms == kept)
                found = amplitudes(walls, images[rays], ends, kept)
                found = found.reshape(2, -1, len(links), nodes, shape[-1])
                if nodes < count:
                    found = (refine @ found.view(np.float32)).view(np.complex64)
                result[:, rays] = found
        return result


def _setback_steps(link: Link, frequency_mhz: Floats) -> Floats:
    """Both phase centres' setbacks in whole steps, (2, frequency)."""
    patterns = (link.tx_pattern, link.rx_pattern)
    return np.rint([setback_m(pattern, frequency_mhz) / SETBACK_STEP_M for pattern in patterns])


def group_entries(links: Sequence[Link], frequency_mhz: Floats) -> Iterator[Indices]:
    """Split a rising sweep into groups within one octave and one step of each phase centre."""
    keys = np.vstack(
        [octave(frequency_mhz), *(_setback_steps(link, frequency_mhz) for link in links)]
    )
    changes = 1 + np.flatnonzero(np.diff(keys).any(axis=0))
    for run in np.split(np.arange(len(frequency_mhz)), changes):
        yield from np.array_split(run, -(-len(run) // GROUP_FREQUENCIES))


def _ends_m(links: Sequence[Link], frequency_mhz: Floats) -> Floats:
    """The transmitters, the feet of the receivers' masts and the dipoles' axes, (3, 3, link)."""
    centres = [
        mast.phase_centres(link, *_setback_steps(link, frequency_mhz) * SETBACK_STEP_M)
        for link in links
    ]
    return np.array([*np.concatenate(centres, axis=2), np.transpose([k.axis for k in links])])
