"""Straight wires cut into segments, and the currents that may flow on them.

Lengths are in units of the antenna's own length. The partner stands towards +x and z is up.
The site is symmetric in y, so only currents with the feed's symmetry are kept.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from anechoic.physics.scene import Polarization
from anechoic.physics.units import Floats
from anechoic.physics.wires.antennas import Biconical, Wires

DIPOLE_SEGMENTS = 31  # the feed is as wide as one of them
CAGE_SEGMENT = 1 / 20  # of the length or the width, whichever is larger
MIRROR_Y = np.array([1.0, -1.0, 1.0])


@dataclass(frozen=True, eq=False)
class Mesh:
    """An antenna's segments and the basis functions of eq. (A1), which are linear along each."""

    wires: tuple[Floats, ...]  # the points (point, 3) that divide each straight wire
    start: Floats  # (segment, 3)
    end: Floats
    currents: Floats  # (segment, 2, unknown): each unknown's current at the start and the end
    feed: Floats  # (unknown,): the mean current across the feed
    parity: float  # the current's mirror image in y, times this, is the current itself

    @property
    def length(self) -> Floats:
        return np.linalg.norm(self.end - self.start, axis=1)

    @property
    def tangent(self) -> Floats:
        return (self.end - self.start) / self.length[:, None]

    def points(self, fraction: Floats) -> Floats:
        """The points (segment, fraction, 3) at those fractions of every segment."""
        return self.start[:, None] + fraction[:, None] * (self.end - self.start)[:, None]


def mesh_of(antenna: Wires, polarization: Polarization) -> Mesh:
    """The antenna's mesh. All dipoles share one."""
    return _mesh(antenna if isinstance(antenna, Biconical) else None, polarization)


@lru_cache(maxsize=8)
def _mesh(biconical: Biconical | None, polarization: Polarization) -> Mesh:
    wires, gap = _biconical(biconical) if biconical else _dipole()
    axis, parity = 2, 1.0
    if polarization == "horizontal":
        wires, axis, parity = [wire[:, [0, 2, 1]] for wire in wires], 1, -1.0
    start = np.concatenate([wire[:-1] for wire in wires])
    end = np.concatenate([wire[1:] for wire in wires])
    currents = _currents(start, end, parity)
    in_gap = np.linalg.norm(start + end, axis=1) < gap
    feed = (in_gap * (end - start)[:, axis] / gap) @ currents.mean(axis=1)
    return Mesh(tuple(wires), start, end, currents, feed, parity)


def _dipole() -> tuple[list[Floats], float]:
    """One wire along z, and the feed's width. The segments shrink where the charge gathers."""
    tip = DIPOLE_SEGMENTS / 2
    half = np.array([*np.arange(0.5, tip), tip - 0.5, tip - 0.2, tip]) / DIPOLE_SEGMENTS
    return [np.outer([*-half[::-1], 0, *half], [0, 0, 1])], 1 / DIPOLE_SEGMENTS


def _biconical(antenna: Biconical) -> tuple[list[Floats], float]:
    """The feed, rods and cages along z, and the feed's width."""
    length = antenna.gap_m + 2 * antenna.cone_m
    gap, radius = antenna.gap_m / length, antenna.radius_m / length

    def cut(start: Floats, end: Floats) -> Floats:
        count = np.ceil(np.linalg.norm(end - start) / (CAGE_SEGMENT * max(1, 2 * radius)))
        return np.linspace(start, end, int(count) + 1)

    root, tip = np.array([0, 0, gap / 2]), np.array([0, 0, 0.5])
    cage = [cut(root, tip)]
    for angle in 2 * np.pi * np.arange(antenna.count) / antenna.count:
        corner = root + np.array([np.cos(angle), np.sin(angle), 0]) * radius
        corner[2] += antenna.waist_m / length
        cage += [cut(root, corner), cut(corner, tip)]
    feed = cut(np.zeros(3), root)
    return [np.concatenate([-feed[:0:-1], feed]), *cage, *(w * [1, 1, -1] for w in cage)], gap


def _currents(start: Floats, end: Floats, parity: float) -> Floats:
    """A basis of the symmetric currents that sum to zero at every joint and free end."""
    ends = np.stack([start, end], axis=1).reshape(-1, 3)
    inward = np.tile([-1.0, 1.0], len(start))

    def first_match(these: Floats, those: Floats) -> np.ndarray:
        square = (those**2).sum(axis=1) - 2 * these @ those.T + (these**2).sum(axis=1)[:, None]
        return np.argmax(square < 1e-13, axis=1)

    joint = first_match(ends, ends)
    placed = np.hstack([ends, np.repeat(start + end, 2, axis=0)])
    twin = first_match(placed * np.tile(MIRROR_Y, 2), placed)
    # One column for each pair of twins, in terms of the current that flows into the joint.
    kept = np.flatnonzero(np.arange(len(ends)) <= twin)
    symmetric = np.zeros((len(ends), len(kept)))
    symmetric[kept, np.arange(len(kept))] = 1
    symmetric[twin[kept], np.arange(len(kept))] += parity
    symmetric = symmetric[:, symmetric.any(axis=0)]
    _, sizes, rows = np.linalg.svd((np.unique(joint)[:, None] == joint) @ symmetric)
    free = rows[np.count_nonzero(sizes > 1e-9) :].T
    return (inward[:, None] * symmetric @ free).reshape(len(start), 2, -1)
