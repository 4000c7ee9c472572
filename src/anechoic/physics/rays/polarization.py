"""The part of a ray's amplitude that geometry alone decides.

Each lined axis multiplies the field by ``mean + split * S + cross * C``, where ``S`` keeps TM and
negates TE, and ``C`` swaps them. Multiplied out, the amplitude is a sum over the choices of one
part for each axis, and this module gives each choice's weight. None depends on the frequency.

A vector across the ray is a complex number here. ``S`` is then ``z -> turn * conj(z)``, where
``turn`` is the square of the unit TM vector, and ``C`` is the same with ``turn`` times +-j.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from anechoic.physics.rays.images import mirrored, positions
from anechoic.physics.rays.stencils import Stencil
from anechoic.physics.rays.wall_series import WallSeries
from anechoic.physics.units import Complexes, Floats, Indices

OFF_AXIS_M = 1e-7  # added to every path, since TE and TM are undefined at normal incidence
LEAST_SHARE = 0.004  # of a stencil's x, however near grazing the ray is
HANDEDNESS = (1, -1, 1)  # of each surface's (u, v) frame about its room axis


@dataclass(frozen=True)
class Ends:
    """Transmitters, receivers and the axis of their dipoles, each (3, point)."""

    tx_m: Floats
    rx_m: Floats
    axis: Floats


class Coupling:
    """Two dipoles joined by rays along ``direction`` (3, ...), which meet linings along ``axes``.

    ``tx`` and ``rx`` are the dipoles' components on ``across``, which is ``across_ray``. The
    reflections are averaged over the orders in which a ray can meet them.
    """

    def __init__(
        self, across: Complexes, direction: Floats, axes: list[int], tx: Complexes, rx: Complexes
    ) -> None:
        self._kept, self._reversed = rx.conj() * tx, (rx * tx).conj()
        normal = across[axes]
        self._turn = normal * normal * (1 / (normal.real**2 + normal.imag**2 + 1e-30))
        self._hand = [np.sign(direction[axis]) * HANDEDNESS[axis] for axis in axes]
        self._before: dict[tuple[int, int], Floats | float] = defaultdict(float)

    def weight(self, choice: tuple[int, ...]) -> Floats:
        """The coupling of the dipoles through one part (mean 0, split 1, cross 2) of each axis."""
        used = [a for a, part in enumerate(choice) if part]
        turns = [
            self._turn[a] * (1j * self._hand[a]) if choice[a] == 2 else self._turn[a] for a in used
        ]
        if not used:
            return self._kept.real
        if len(used) == 1:
            return (turns[0] * self._reversed).real
        if len(used) == 2:
            rotation, order = turns[1] * turns[0].conj(), self._before[used[0], used[1]]
            return rotation.real * self._kept.real - order * rotation.imag * self._kept.imag
        # Of three reflections it matters only which one is in the middle.
        shares = [1 + self._before[(m + 1) % 3, m] * self._before[m, (m + 2) % 3] for m in range(3)]
        orders = [
            (turns[m].conj() * turns[m - 1] * turns[m - 2] * self._reversed).real for m in range(3)
        ]
        total = shares[0] * orders[0] + shares[1] * orders[1] + shares[2] * orders[2]
        return total / sum(shares)


class RayBundle(Coupling):
    """Rays that meet linings along the same ``axes``, each with the directions of a stencil.

    Arrays are (ray, stencil, point), in single precision. ``length_m`` is the ray's length,
    ``direction`` has the three components first, and ``share`` is the factor by which a grazing
    ray's stencil has shrunk in ``x``.
    """

    def __init__(
        self,
        walls: WallSeries,
        images: Indices,
        axes: list[int],
        ends: Ends,
        stencil: Stencil,
    ) -> None:
        exact_m = ends.rx_m[:, None] - positions(images, walls.planes_m, ends.tx_m) + OFF_AXIS_M
        path_m = exact_m.astype(np.float32)[:, :, None]
        self.length_m = np.sqrt(np.sum(path_m**2, axis=0))
        self.direction = centre = path_m / self.length_m
        across = across_ray(centre)
        if len(stencil.x) > 1:
            # Neighbours of a grazing ray would pass through the wall, so its rings shrink.
            clearance = np.min(centre[axes] ** 2, axis=0, initial=1) / 4
            self.share = np.clip(clearance / stencil.x.max(), LEAST_SHARE, 1)
            x = stencil.x[:, None] * self.share
            sideways = (across * stencil.bearing[:, None]).real
            self.direction = centre * (1 - 2 * x) + sideways * (2 * np.sqrt(x * (1 - x)))
            across = across_ray(self.direction)

        # A metal mirror keeps a dipole's normal component and reverses the other two.
        signs = mirrored(images)
        rx_axis = ends.axis.astype(np.float32)[:, None, None]
        tx_axis = (signs * signs.prod(axis=0)).astype(np.float32)[:, :, None, None] * rx_axis
        tx, rx = np.sum(across * tx_axis, axis=0), np.sum(across * rx_axis, axis=0)
        super().__init__(across, centre, axes, tx, rx)

        reach_m = ends.rx_m[:, None, None] - walls.crossings_m(images)[:, :, None, None]
        place = reach_m[axes].astype(np.float32) / path_m[axes]
        for a, b in combinations(range(len(axes)), 2):
            order = self._order(
                place[a], place[b], centre[axes[a]], centre[axes[b]], walls.typical_k
            )
            self._before[a, b], self._before[b, a] = order, -order

    def _order(self, first: Floats, second: Floats, u: Floats, v: Floats, k: float) -> Floats:
        """Eq. (R7): from 1 where the ray meets one wall well before the other, to -1 in reverse.

        ``first`` and ``second`` are the places of the bounces, from 0 at the receiver to 1 at the
        source. ``u`` and ``v`` are the ray's cosines to the two normals, and ``k`` is in rad/m. Two
        walls' matrices do not commute, so geometrical optics jumps where the ray crosses their
        edge. The real field changes over a Fresnel zone, and so does this.
        """
        miss_m = (first - second) * self.length_m * np.abs(u * v) / np.sqrt(u * u + v * v)
        middle = (first + second) / 2
        zone_m = np.sqrt(np.pi / k * self.length_m * np.maximum(middle * (1 - middle), 0.01))
        return np.tanh(miss_m / zone_m)


def across_ray(direction: Floats) -> Complexes:
    """The unit vectors of the polar angle and the azimuth, as real and imaginary parts."""
    x, y, z = direction
    level = np.sqrt(x * x + y * y + 1e-30)
    cosine, sine = x / level, y / level
    across = np.empty(direction.shape, dtype=np.complex64)
    across.real[0], across.real[1], across.real[2] = z * cosine, z * sine, -level
    across.imag[0], across.imag[1], across.imag[2] = -sine, cosine, 0
    return across
