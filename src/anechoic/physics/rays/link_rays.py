"""LinkRays every link over a sweep, and say how far each sum may be off."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from anechoic.physics import sampled_reflection
from anechoic.physics.rays import mast
from anechoic.physics.rays.frequency_group import FrequencyGroup, runs
from anechoic.physics.rays.images import select
from anechoic.physics.scene import Link, Room
from anechoic.physics.units import Complexes, Flags, Floats, Indices

BLOCK_TERMS = 1_500_000  # rays x nodes x frequencies held at once, which bounds the memory

# Rays of unknown phase, added as powers, make one standard deviation. It is not halved for the
# part in quadrature, because in a room that is nearly symmetric they come in pairs of one phase.
COVERAGE = 1.96
LARGEST_OMITTED = 0.1  # of the direct ray; with more than this left out, the sum has not converged


@dataclass(frozen=True)
class LinkRays:
    """The reflected rays of link number ``number`` over one block.

    ``change`` (node, ray, variant, sample) is what other materials add to their amplitudes.
    """

    number: int
    link: Link
    block: FrequencyGroup
    mast: mast.Mast
    last_term: Complexes
    change: Complexes

    @property
    def converged(self) -> Flags:
        return self.block.omitted < LARGEST_OMITTED

    def changes(self, height_m: Floats) -> Complexes:
        """What each variant adds to the field at these heights, (variant, frequency)."""
        block, (nodes, rays, variants, samples) = self.block, self.change.shape
        weights = self.mast.per_amplitude(height_m).reshape(len(height_m), -1)
        sums = weights @ self.change.reshape(nodes * rays, variants * samples)
        shares = sampled_reflection.between(
            np.eye(samples), block.rough_mhz, block.frequency_mhz, axis=0
        )
        return np.einsum("fvs,fs->vf", sums.reshape(len(sums), variants, samples), shares)

    def error(self, height_m: Floats, each: Complexes) -> Floats:
        """How far the sum of ``each`` ray may be off, in 1/m, at about 95 % coverage.

        Three things are missing from it: the rays left out, the next term in 1/(kr) of each ray,
        and the wave diffracted where two linings meet. The next term is that of a multipole, of
        order two for the dipoles and one more for each lined axis. An edge halfway along a ray
        diffracts 1/sqrt(pi k r / 2) of the ray that bounces off both its faces.
        """
        block = self.block
        last_term = self.mast.sizes(height_m, block.spread(np.abs(self.last_term)))
        order = 2 + block.axes
        curvature = last_term * np.minimum((order * (order + 1) - 2) / (4 * block.kr), 1)
        edges = np.abs(each) ** 2 * (block.axes > 1) / (np.pi / 2 * block.kr)
        truncation = block.omitted / self.link.distance_m
        return COVERAGE * np.sqrt(truncation**2 + np.sum(curvature**2 + edges, axis=1))


def trace(
    room: Room,
    links: Sequence[Link],
    frequency_mhz: Floats,
    spans_m: Floats,
    tolerance: float,
    max_rays: int,
    variants: Sequence[Room] = (),
) -> Iterator[LinkRays]:
    """Cover every link and frequency of a rising sweep, for heights in ``spans_m`` (link, 2)."""
    tables = [
        sampled_reflection.sample_reflection(lining, frequency_mhz) for lining in room.linings
    ]
    others = [
        [sampled_reflection.sample_reflection(lining, frequency_mhz) for lining in x.linings]
        for x in variants
    ]
    selection = select(room, tables, links, tolerance, max_rays)
    counts = np.array(list(map(mast.node_count, links, np.ptp(spans_m, axis=1))))
    for entries in runs(links, frequency_mhz):
        block = FrequencyGroup(room, tables, selection, frequency_mhz, entries, others)
        terms = len(block.images) * (len(block.sampled_mhz) + len(block.rough_mhz) * len(others))
        for count, batch in _batches(counts, terms):
            some = [links[i] for i in batch], spans_m[batch], count, tolerance
            found = block.amplitudes(*some)
            change = block.changes(*some)
            for row, number in enumerate(batch):
                (low, high), (amplitude, last_term) = spans_m[number], found[:, :, row]
                along = mast.Mast(
                    links[number],
                    block.frequency_mhz,
                    block.images,
                    block.mirrors.planes_m,
                    low + (high - low) * mast.nodes(count),
                    block.spread(amplitude),
                )
                yield LinkRays(number, links[number], block, along, last_term, change[row])


def _batches(counts: Indices, terms: int) -> Iterator[tuple[int, list[int]]]:
    """Links with the same count of nodes, as many at a time as the memory allows."""
    for count in np.unique(counts).tolist():
        alike = np.flatnonzero(counts == count).tolist()
        size = max(1, BLOCK_TERMS // max(1, terms * count))
        for start in range(0, len(alike), size):
            yield count, alike[start : start + size]
