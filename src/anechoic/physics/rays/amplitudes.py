"""What each reflected ray brings, apart from its factor exp(-jkr)/r.

An image's field is a sum of plane waves, each weighted by ``A``: the two dipoles' patterns and
the walls' matrices in its direction. Expanding that sum for large kr gives
``A + j laplacian(A) / (2 k r)``, with the Laplacian taken over directions. The second term holds
both the dipole's 1/r^2 field and the correction of the plane-wave coefficients for the wave's
curvature. The dipole's 1/r^3 field is added in closed form.

A vector across the ray is a complex number here, so a wall's ``split`` part, which keeps TM and
negates TE, is ``z -> turn * conj(z)``, where ``turn`` is the square of the unit TM vector.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from anechoic.physics.absorbers import METAL
from anechoic.physics.rays import walls
from anechoic.physics.rays.images import Images, bounces, flips, positions
from anechoic.physics.scene import SURFACE_FRAMES, Room
from anechoic.physics.units import Complexes, Floats, wavenumber

STEP_RAD = 0.04  # of the differences that give the Laplacian
STENCIL = STEP_RAD * np.array([0, 1, -1, 1j, -1j])
CHUNK = 60_000
ORDERING = 1.0
CURV = 1.0
DEPTH = None


class Mirrors:
    """The room's six mirror planes and their reflection, for frequencies within one band."""

    def __init__(
        self,
        room: Room,
        tables: Sequence[walls.Wall],
        frequency_mhz: Floats,
        block: Images,
        band_mhz: tuple[float, float],
    ) -> None:
        depths_m = [walls.mirror_depth_m(lining, *band_mhz) for lining in room.linings]
        if DEPTH is not None:
            depths_m = [DEPTH * lining.depth_m for lining in room.linings]
        self.planes_m = room.tips_m() + np.reshape(depths_m, (3, 2)) * [-1, 1]
        self.k = wavenumber(frequency_mhz[block])
        self.band_k = float(wavenumber(np.sqrt(band_mhz[0] * band_mhz[1])))
        self.lined = np.array([lining != METAL for lining in room.linings])
        self._parts = [
            walls.at_mirror(table.parts[..., block], depth_m, frequency_mhz[block])
            for table, depth_m in zip(tables, depths_m, strict=True)
        ]
        self._series: dict[tuple[int, int], Complexes] = {}

    def series(self, axis: int, index: int) -> Complexes:
        """All the bounces along one axis of the images with this index."""
        if (axis, index) not in self._series:
            low, high = self._parts[2 * axis : 2 * axis + 2]
            parts, other = (low, high) if index < 0 else (high, low)
            pair = (other, parts)
            for bounce in range(abs(index) - 1):
                parts = walls.compose(parts, pair[bounce % 2])
            if len(parts) < len(other):
                parts = walls.compose(parts, np.eye(3)[0].reshape(3, 1, 1, 1) + 0 * other)
            self._series[axis, index] = walls.series(parts)
        return self._series[axis, index]


@dataclass(frozen=True)
class Ends:
    """Transmitters, receivers and the axes of their dipoles, each (3, point)."""

    tx_m: Floats
    rx_m: Floats
    axis: Floats


def amplitudes(mirrors: Mirrors, images: Images, ends: Ends) -> tuple[Complexes, Floats]:
    points = ends.tx_m.shape[1]
    result = np.empty((len(images), points, len(mirrors.k)), dtype=np.complex64)
    doubt = np.empty(result.shape, dtype=np.float32)
    lossy = (bounces(images) * mirrors.lined).reshape(-1, 3, 2).any(axis=2)
    kinds = lossy @ [1, 2, 4]
    size = max(1, CHUNK // (len(STENCIL) * points * max(len(mirrors.k), 8)))
    for kind in np.unique(kinds):
        rays = np.flatnonzero(kinds == kind)
        axes = np.flatnonzero(lossy[rays[0]]).tolist()
        for start in range(0, len(rays), size):
            chunk = rays[start : start + size]
            result[chunk], doubt[chunk] = _chunk(mirrors, images[chunk], axes, ends)
    return result, doubt


def _chunk(mirrors: Mirrors, images: Images, axes: list[int], ends: Ends):
    path_m = ends.rx_m[:, None] - positions(images, mirrors.planes_m, ends.tx_m)
    length_m = np.sqrt(np.sum(path_m**2, axis=0))
    centre = path_m / length_m
    across = _frame(centre)
    u = centre[:, :, None] * np.cos(np.abs(STENCIL))[:, None] + np.real(
        across[:, :, None] * STENCIL.conj()[:, None]
    )
    frame = _frame(u)
    tx = np.sum(frame * (flips(images)[:, :, None] * ends.axis[:, None])[:, :, None], axis=0)
    rx = np.sum(frame * ends.axis[:, None, None], axis=0).conj()
    same, opposite = rx * tx, rx * tx.conj()
    values, turns, when = [], [], []
    for axis in axes:
        tables = [mirrors.series(axis, index) for index in images[:, axis].tolist()]
        count = max(table.shape[1] for table in tables)
        table = np.zeros((len(tables[0]), len(images), count, *tables[0].shape[2:]), np.complex64)
        for ray, one in enumerate(tables):
            table[:, ray, : one.shape[1]] = one
        first, second = SURFACE_FRAMES[axis]
        wedge = len(table) == 3
        azimuth = np.arctan2(u[second], u[first]).astype(np.float32) if wedge else None
        basis = walls.basis(np.abs(u[axis]), count, azimuth)
        basis = basis.reshape(len(basis), len(images), -1).transpose(1, 2, 0)
        flat = table.reshape(len(table), len(images), -1, len(mirrors.k)).view(np.float32)
        values.append((basis @ flat).view(np.complex64).reshape(len(table), *u.shape[1:], -1))
        q = frame[axis] + 1e-12
        turn = q / q.conj()
        hand = np.sign(u[axis]) * (-1 if axis == 1 else 1)
        turns.append([None, turn, 1j * hand * turn][: len(table)])
        n = images[:, axis, None]
        low, high = mirrors.planes_m[axis]
        crossing = (low + high) / 2 + n * (high - low) / 2
        if not mirrors.lined[2 * axis]:
            crossing = np.where(
                n > 0, high + ((n - 1) // 2) * (high - low), low - (-n // 2) * (high - low)
            )
        when.append((crossing - ends.rx_m[axis]) / -path_m[axis])  # 0 at rx, 1 at tx

    def before(a, b):
        ca, cb = np.abs(centre[axes[a]]), np.abs(centre[axes[b]])
        t = (when[a] + when[b]) / 2
        offset = (when[a] - when[b]) * length_m * ca * cb / np.hypot(ca, cb)
        zone = np.sqrt(np.pi * length_m * np.maximum(t * (1 - t), 0.01) / mirrors.band_k)
        return np.tanh(ORDERING * offset / zone)[:, None]

    def weight(choice):
        used = [i for i, c in enumerate(choice) if c]
        t = [turns[i][choice[i]] for i in used]
        if not used:
            return same.real
        if len(used) == 1:
            return (t[0] * opposite).real
        if len(used) == 2:
            rho = t[1] * t[0].conj()
            return rho.real * same.real - before(*used) * rho.imag * same.imag
        share = [1 + before((m + 1) % 3, m) * before(m, (m + 2) % 3) for m in range(3)]
        mix = sum(share[m] * t[m].conj() * t[m - 1] * t[m - 2] for m in range(3)) / sum(share)
        return (mix * opposite).real

    def total(choice):
        if len(choice) == len(axes):
            return weight(choice).astype(np.float32)[..., None]
        return sum(v * total((*choice, i)) for i, v in enumerate(values[len(choice)]))

    a = total(())
    laplacian = (a[:, 1:].sum(axis=1) - 4 * a[:, 0]) / STEP_RAD**2
    inverse = 1 / (length_m[..., None] * mirrors.k)
    mean = 1
    for v in values:
        mean = mean * v[0, :, 0]
    parallel = np.sum(flips(images)[:, :, None] * ends.axis[:, None] ** 2, axis=0)
    near = (2 * parallel - 3 * same.real[:, 0])[..., None]
    curv = CURV * 0.5j * inverse * laplacian
    return a[:, 0] + curv + mean * near * inverse**2, np.abs(curv)


def _frame(u: Floats) -> Complexes:
    """Two unit vectors across each direction, as a real and an imaginary part; right-handed."""
    x, y, z = u
    x = x + 1e-12
    level = np.hypot(x, y)
    c, s = x / level, y / level
    return np.stack([z * c - 1j * s, z * s + 1j * c, -level + 0j])
