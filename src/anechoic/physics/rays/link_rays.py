"""Trace the reflected rays of every link over a sweep, and estimate the error of their sum."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from anechoic.physics.interpolation import linear
from anechoic.physics.rays import mast
from anechoic.physics.rays.frequency_group import FrequencyGroup, group_entries
from anechoic.physics.rays.images import select
from anechoic.physics.rays.patches import PatchField, PatchGroup
from anechoic.physics.sampled_reflection import sample_reflection
from anechoic.physics.scene import Link, Room
from anechoic.physics.units import Complexes, Flags, Floats, Indices

MOST_TERMS = 1_500_000  # rays x nodes x frequencies held at once, which bounds the memory

# Rays of unknown phase, added as powers, make one standard deviation. It is not halved for the
# part in quadrature, because in a room that is nearly symmetric they come in pairs of one phase.
COVERAGE = 1.96
LARGEST_OMITTED = 0.1  # of the direct ray; with more than this left out, the sum has not converged


@dataclass(frozen=True)
class LinkRays:
    """The reflected rays of link number ``number`` over one group of frequencies.

    ``last_term`` (ray, node, sample) is each amplitude's last term in 1/(kr). ``change`` (node,
    ray, variant, sample) is what each variant's materials add to the amplitudes. ``patches`` is
    what the room's patches add to the field, if it has any.
    """

    number: int
    link: Link
    group: FrequencyGroup
    mast: mast.Mast
    last_term: Complexes
    change: Complexes
    patches: PatchField | None

    def valid(self, height_m: Floats) -> Flags:
        """Whether the sum has converged, and the patches' method holds: (frequency,)."""
        if not self.patches:
            return self.group.omitted < LARGEST_OMITTED
        converged = np.hypot(self.group.omitted, self.patches.omitted) < LARGEST_OMITTED
        return converged & self.patches.valid(height_m)

    def scan(self, index: Indices, height_m: Floats) -> Complexes:
        """The reflected field (frequency, height) in 1/m, at the group's frequencies ``index``."""
        field = self.mast.scan(index, height_m)
        return field + self.patches.scan(index, height_m) if self.patches else field

    def field(self, height_m: Floats, ray_fields: Complexes) -> Complexes:
        """The reflected field (frequency,) in 1/m: the sum of ``ray_fields`` and the patches'."""
        field = ray_fields.sum(axis=1)
        return field + self.patches.field(height_m) if self.patches else field

    def changes(self, height_m: Floats) -> Complexes:
        """What each variant adds to the field at these heights, (variant, frequency)."""
        group, (nodes, rays, variants, samples) = self.group, self.change.shape
        weights = self.mast.per_amplitude(height_m).reshape(len(height_m), -1)
        sums = weights @ self.change.reshape(nodes * rays, variants * samples)
        shares = linear(np.eye(samples), group.variant_mhz, group.frequency_mhz, axis=0)
        return np.einsum("fvs,fs->vf", sums.reshape(len(sums), variants, samples), shares)

    def error(self, height_m: Floats, ray_fields: Complexes) -> Floats:
        """The 95 % error (frequency,) in 1/m of the sum of ``ray_fields``, eq. (R13).

        Three things are missing from the sum: the rays left out, the next term in 1/(kr) of each
        ray, and the wave diffracted where two linings meet. Patches add their own error.
        """
        group = self.group
        last_term = self.mast.magnitudes(height_m, group.at_every_frequency(np.abs(self.last_term)))
        order = 2 + group.axes
        curvature = last_term * np.minimum((order * (order + 1) - 2) / (4 * group.kr), 1)
        edges = np.abs(ray_fields) ** 2 * (group.axes > 1) / (np.pi / 2 * group.kr)
        truncation = group.omitted / self.link.distance_m
        variance = truncation**2 + np.sum(curvature**2 + edges, axis=1)
        if self.patches:
            variance += self.patches.variance(height_m)
        return COVERAGE * np.sqrt(variance)


def trace(
    room: Room,
    links: Sequence[Link],
    frequency_mhz: Floats,
    spans_m: Floats,
    tolerance: float,
    max_rays: int,
    variants: Sequence[Room] = (),
) -> Iterator[LinkRays]:
    """Yield the rays of each link in each group of frequencies of a rising sweep.

    ``spans_m`` (link, 2) are the lowest and the highest height at which each receiver may stand.
    """
    all_tables = [
        [sample_reflection(lining, frequency_mhz) for lining in each.all_linings]
        for each in (room, *variants)
    ]
    tables, *variant_tables = (each[: len(room.linings)] for each in all_tables)
    selection = select(room, tables, links, tolerance, max_rays)
    counts = np.array(list(map(mast.node_count, links, np.ptp(spans_m, axis=1))))
    for entries in group_entries(links, frequency_mhz):
        group = FrequencyGroup(room, tables, selection, frequency_mhz, entries, variant_tables)
        patch_group = None
        if room.patches:
            planes_m, mhz = group.walls.planes_m, group.frequency_mhz
            patch_group = PatchGroup(
                room,
                all_tables[0],
                all_tables[1:],
                planes_m,
                mhz,
                links,
                spans_m,
                tolerance,
                max_rays,
            )
        terms = len(group.images) * (
            len(group.sampled_mhz) + len(group.variant_mhz) * len(variants)
        )
        for count, batch in _batches(counts, terms):
            some = [links[i] for i in batch], spans_m[batch], count, tolerance
            amplitudes = group.amplitudes(*some)
            change = group.changes(*some)
            for row, number in enumerate(batch):
                (low, high), (amplitude, last_term) = spans_m[number], amplitudes[:, :, row]
                on_mast = mast.Mast(
                    links[number],
                    group.frequency_mhz,
                    group.images,
                    group.walls.planes_m,
                    low + (high - low) * mast.nodes(count),
                    group.at_every_frequency(amplitude),
                )
                link, patches = links[number], None
                if patch_group:
                    patches = PatchField(patch_group, number, link, spans_m[number])
                yield LinkRays(number, link, group, on_mast, last_term, change[row], patches)


def _batches(counts: Indices, terms: int) -> Iterator[tuple[int, list[int]]]:
    """Links with the same count of nodes, as many at a time as the memory allows."""
    for count in np.unique(counts).tolist():
        alike = np.flatnonzero(counts == count).tolist()
        size = max(1, MOST_TERMS // max(1, terms * count))
        for start in range(0, len(alike), size):
            yield count, alike[start : start + size]
