"""The room as six mirror planes, with all of a ray's bounces along one axis as one matrix.

Parallel walls meet a ray at the same angle, so the product of their matrices, ``M`` in eq. (R5), is
a function of that angle alone. It is held as a ``reflection_series`` for each image index.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from anechoic.physics import reflection_series
from anechoic.physics.absorbers import METAL
from anechoic.physics.sampled_reflection import (
    AZIMUTHS,
    SampledReflection,
    octave,
    octave_mhz,
)
from anechoic.physics.scene import SURFACE_FRAMES, Room
from anechoic.physics.units import Complexes, Floats, Indices, wavenumber


class WallSeries:
    """The room's reflection at a few frequencies of one octave, for the given images (ray, 3).

    ``tables`` has the six surfaces, and ``variants`` the same for other rooms of this shape. The
    variants take this room's mirror planes ``planes_m`` (3, 2). They follow the room along the axis
    of frequency, as in the wavenumbers ``k``, so that all share the work on the geometry.
    """

    def __init__(
        self,
        room: Room,
        tables: Sequence[SampledReflection],
        frequency_mhz: Floats,
        images: Indices,
        variants: Sequence[Sequence[SampledReflection]] = (),
    ) -> None:
        number = int(octave(frequency_mhz[0]))
        depths_m = [wall.mirror_depths_m[number] for wall in tables]
        self.planes_m = room.tips_m() + np.reshape(depths_m, (3, 2)) * [-1, 1]
        self.k = np.tile(wavenumber(frequency_mhz).astype(np.float32), 1 + len(variants))
        self.typical_k = float(wavenumber(octave_mhz(number + 0.5)))
        self.lined = np.array([lining != METAL for lining in room.linings])
        self._reach = np.abs(images).max(axis=0, initial=1)
        surfaces = list(zip(tables, *variants, strict=True))
        found = {
            each: np.concatenate([wall.at_mirror(frequency_mhz, depth_m) for wall in each], axis=-1)
            for each, depth_m in dict(zip(surfaces, depths_m, strict=True)).items()
        }
        parts = [found[each] for each in surfaces]
        self._series = [
            reflection_series.coefficients(_products(parts[2 * axis], parts[2 * axis + 1], reach))
            for axis, reach in enumerate(self._reach)
        ]

    def coefficients(self, axis: int, index: Indices) -> Floats:
        """The series of images with these indices: (part, ray, term, frequency x real and imag)."""
        return self._series[axis][:, index + self._reach[axis]].view(np.float32)

    def basis(self, axis: int, direction: Floats) -> Floats:
        """What ``coefficients`` multiply, (term, ...), for directions (3, ...)."""
        parts, _, count, _ = self._series[axis].shape
        u, v = SURFACE_FRAMES[axis]
        return reflection_series.basis(
            count, 1 if parts == 2 else AZIMUTHS, direction[u], direction[v], direction[axis]
        )

    def crossings_m(self, images: Indices) -> Floats:
        """The mean coordinate of the lined planes between the room and each image, (3, ray)."""
        low, high = self.planes_m.T
        near = np.where(images > 0, self.lined[1::2], self.lined[::2])
        far = np.where(images > 0, self.lined[::2], self.lined[1::2])
        count = np.abs(images)
        rooms = np.where(near & far, (count - 1) / 2, np.where(near, (count - 1) // 2, count // 2))
        return ((low + high) / 2 + np.sign(images) * (rooms + 0.5) * (high - low)).T


def _products(low: Complexes, high: Complexes, reach: int) -> Complexes:
    """Multiply the parts of two facing walls in turn, for image indices up to ``reach``.

    Returns (part, index, azimuth, cosine, frequency), with the indices from ``-reach`` to
    ``reach``.
    """
    shape = max(low.shape, high.shape)
    pair = np.zeros((shape[0], 2, *shape[1:]), dtype=np.complex64)
    pair[: len(low), 0], pair[: len(high), 1] = low, high
    products = np.zeros((shape[0], 2 * reach + 1, *shape[1:]), dtype=np.complex64)
    so_far = pair
    for count in range(1, reach + 1):
        products[:, [reach - count, reach + count]] = so_far
        pair = pair[:, ::-1]
        so_far = multiplied(so_far, pair)
    return products


def multiplied(one: Complexes, other: Complexes) -> Complexes:
    """The parts of two matrices' product, averaged over both orders. Only unlike wedges care."""
    mean = np.sum(one * other, axis=0, keepdims=True)
    return np.concatenate([mean, one[1:] * other[0] + one[0] * other[1:]])
