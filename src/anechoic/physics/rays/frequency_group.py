"""A run of frequencies that share their geometry, and the amplitudes of its rays."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import factorial

import numpy as np

from anechoic.physics import sampled_reflection
from anechoic.physics.interpolation import spread
from anechoic.physics.rays import mast
from anechoic.physics.rays.amplitudes import amplitudes, lined_axes
from anechoic.physics.rays.direct import setback_m
from anechoic.physics.rays.images import WEAKEST_RAY, Selection
from anechoic.physics.rays.polarization import Ends
from anechoic.physics.rays.wall_series import WallSeries
from anechoic.physics.scene import Link, Room
from anechoic.physics.units import Complexes, Floats, Indices, wavenumber

BLOCK_FREQUENCIES = 256
SETBACK_STEP_M = 0.1  # amplitudes follow a phase centre in these steps; phases follow it exactly

# For judging how much work a ray deserves, its amplitude is taken to vary as the cosine of four
# times the angle: twice from the dipoles, and twice from the walls.
LOBES = 4
FEW_NODES = (2, 3)

ROUGHER = 5  # times the tolerance, for the difference that other materials make
ROOM_SAMPLES = 256  # rooms x frequencies in one set of mirrors, which bounds the memory


class FrequencyGroup:
    """A run of the sweep's ``entries``, with the rays that any of them needs.

    Amplitudes are worked out only at ``sampled_mhz``, where the linings were. What the walls of
    ``others`` rooms would change is worked out at ``rough_mhz``, which are fewer if that will do.
    """

    def __init__(
        self,
        room: Room,
        tables: Sequence[sampled_reflection.SampledReflection],
        selection: Selection,
        sweep_mhz: Floats,
        entries: Indices,
        others: Sequence[Sequence[sampled_reflection.SampledReflection]] = (),
    ) -> None:
        used = np.flatnonzero(selection.strength[:, entries].any(axis=1))
        samples = np.intersect1d(entries, np.concatenate([table.samples for table in tables]))
        self.entries, self._room, self._tables = entries, room, tables
        self.frequency_mhz = sweep_mhz[entries]
        self.sampled_mhz = sweep_mhz[np.union1d(samples, entries[[0, -1]])]
        self._from_samples = sampled_reflection.between(
            np.eye(len(self.sampled_mhz)), self.sampled_mhz, self.frequency_mhz, axis=0
        )
        self.images, self.length_m = selection.images[used], selection.length_m[used]
        self.strength = selection.strength[np.ix_(used, entries)].T
        self.omitted = selection.omitted[entries]
        self.kr = np.outer(wavenumber(self.frequency_mhz), self.length_m)
        self.mirrors = WallSeries(room, tables, self.sampled_mhz, self.images)
        self.axes = lined_axes(self.mirrors, self.images).sum(axis=1)
        self._others, self.rough_mhz = others, self.sampled_mhz
        if others:
            self.rough_mhz = sampled_reflection.thinned(tables, others, self.sampled_mhz)

    def spread(self, values: Complexes) -> Complexes:
        """From (ray, node, sample) to (frequency, node, ray), zero where a ray is left out."""
        filled = spread(self._from_samples, values.T)
        filled *= (self.strength > 0)[:, None]
        return filled

    def _least(self, tolerance: float) -> Floats:
        """At each frequency, the smallest change in the sum that is worth any work."""
        return WEAKEST_RAY * np.maximum(tolerance, np.minimum(self.omitted, 1) / 10)

    def amplitudes(
        self, links: Sequence[Link], spans_m: Floats, count: int, tolerance: float
    ) -> Complexes:
        """The amplitudes and their last terms in 1/(kr), (2, ray, link, node, sample).

        Most rays are weak or long. They get fewer nodes, or fewer terms, if that changes the
        sum by less than the weakest ray in it, or by a small part of what it lacks anyway.
        """
        return self._amplitudes(self.mirrors, links, spans_m, count, self._least(tolerance))

    def changes(
        self,
        links: Sequence[Link],
        spans_m: Floats,
        count: int,
        tolerance: float,
    ) -> Complexes:
        """What other walls add to the amplitudes, (link, node, ray, room, sample).

        This room's own amplitudes are found again in the same rough way, so that errors cancel.
        """
        least, samples = self._least(tolerance), len(self.rough_mhz)
        others = self._others
        shape = (len(links), count, len(self.images), len(others), samples)
        result = np.empty(shape, dtype=np.complex64)
        size = max(1, ROOM_SAMPLES // samples - 1)
        for start in range(0, len(others) if len(self.images) else 0, size):
            some = others[start : start + size]
            mirrors = WallSeries(self._room, self._tables, self.rough_mhz, self.images, some)
            found = self._amplitudes(mirrors, links, spans_m, count, ROUGHER * least)[0]
            found = found.reshape(*found.shape[:3], -1, samples).transpose(1, 2, 0, 3, 4)
            result[..., start : start + size, :] = found[..., 1:, :] - found[..., :1, :]
        return result

    def _amplitudes(
        self,
        mirrors: WallSeries,
        links: Sequence[Link],
        spans_m: Floats,
        count: int,
        least: Floats,
    ) -> Complexes:
        images, kr = self.images, self.kr
        strength = self.strength / least[:, None]
        first = strength * LOBES**2 / (2 * kr)
        second = first * (LOBES**2 - 2) / (4 * kr)
        terms = np.where(second.max(axis=0) > 1, 2, first.max(axis=0) > 1)
        turn_rad = LOBES * np.ptp(spans_m, axis=1).max() / self.length_m
        needed = np.full(len(images), count)
        for few in reversed(FEW_NODES):
            miss = strength.max(axis=0) * 2 * (turn_rad / 4) ** few / factorial(few)
            needed[miss < 1 / 2] = min(few, count)

        shape = (len(links), count, len(mirrors.k))
        result = np.empty((2, len(images), *shape), dtype=np.complex64)
        feet = _feet(links, self.frequency_mhz[:1])
        for nodes in np.unique(needed).tolist():
            ends = Ends(*np.repeat(feet, nodes, axis=2))
            ends.rx_m[2] = (spans_m[:, :1] + np.diff(spans_m) * mast.nodes(nodes)).ravel()
            refine = mast.weights(mast.nodes(nodes), mast.nodes(count))
            for kept in np.unique(terms[needed == nodes]).tolist():
                rays = (needed == nodes) & (terms == kept)
                found = amplitudes(mirrors, images[rays], ends, kept)
                found = found.reshape(2, -1, len(links), nodes, shape[-1])
                if nodes < count:
                    found = (refine @ found.view(np.float32)).view(np.complex64)
                result[:, rays] = found
        return result


def _steps(link: Link, frequency_mhz: Floats) -> Floats:
    """Both phase centres' setbacks in whole steps, (2, frequency)."""
    patterns = (link.tx_pattern, link.rx_pattern)
    return np.rint([setback_m(pattern, frequency_mhz) / SETBACK_STEP_M for pattern in patterns])


def runs(links: Sequence[Link], frequency_mhz: Floats) -> Iterator[Indices]:
    """Runs of frequencies within one octave, over which no phase centre takes a step."""
    keys = np.vstack(
        [sampled_reflection.octave(frequency_mhz), *(_steps(link, frequency_mhz) for link in links)]
    )
    changes = 1 + np.flatnonzero(np.diff(keys).any(axis=0))
    for run in np.split(np.arange(len(frequency_mhz)), changes):
        yield from np.array_split(run, -(-len(run) // BLOCK_FREQUENCIES))


def _feet(links: Sequence[Link], frequency_mhz: Floats) -> Floats:
    """The transmitters, the feet of the receivers' masts and the dipoles' axes, (3, 3, link)."""
    centres = [
        mast.phase_centres(link, *_steps(link, frequency_mhz) * SETBACK_STEP_M) for link in links
    ]
    return np.array([*np.concatenate(centres, axis=2), np.transpose([k.axis for k in links])])
