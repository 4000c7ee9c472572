"""The field of one antenna's elements at another's, with all near-field terms.

With the phase between the two feeds taken out it is smooth in frequency and in height, so it is
computed at a few of each and interpolated.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from anechoic.physics.interpolation import apply_weights, chebyshev
from anechoic.physics.units import Complexes, Floats
from anechoic.physics.wires.impedance import OHM
from anechoic.physics.wires.mesh import MIRROR_Y
from anechoic.physics.wires.radiator import Radiator

BASIS_TOLERANCE = 5e-4


@dataclass(frozen=True)
class CouplingPath:
    """The coupling from a source antenna, or its image in the floor, to an observer facing it.

    At a distance of zero the source is the observer's own image.
    """

    observer: Radiator
    source: Radiator
    distance_m: float
    image: bool

    def impedances(self, rises_m: Floats, tests: Complexes, currents: Complexes) -> Complexes:
        """Mutual impedances (rise, frequency, test, current) in ohm, eq. (A5).

        ``tests`` and ``currents`` are the moments (frequency, element, mode) of the observer's and
        the source's modes. A rise is the observer's height above the source, or above its image.
        """
        k, size_m = self.observer.k, (self.observer.size_m + self.source.size_m) / 2
        if self.distance_m:
            stretched = np.arcsinh(rises_m / self.distance_m)
            density = 1.5 + 0.45 * k.max() * size_m + 2 * size_m / self.distance_m
        else:
            touching_m = -2 * self.observer.points_m[..., 2].min()
            stretched = np.log(rises_m - touching_m)
            density = 2.5 + 0.15 * k.max() * size_m
        samples, weights = chebyshev(stretched, 3 + density * np.ptp(stretched))
        at_m = (
            self.distance_m * np.sinh(samples) if self.distance_m else touching_m + np.exp(samples)
        )
        # Twice, since only the elements with y >= 0 are stored.
        (rows, left), (columns, right) = _real_basis(2 * tests), _real_basis(currents)
        table = np.array(
            [left.swapaxes(1, 2) @ (self._envelope(at, rows, columns) @ right) for at in at_m]
        )
        return apply_weights(weights, table) * self._carrier(rises_m)[..., None, None]

    def field(self, rise_m: float) -> Complexes:
        """The field (frequency, element) along the observer when the source is driven by 1 V."""
        columns, right = _real_basis(self.source.driven[..., None])
        rows = np.eye(len(self.observer.tangents), dtype=np.float32)
        envelope = self._envelope(rise_m, rows, columns) @ right
        return -envelope[..., 0] * self._carrier(np.array([rise_m])).T

    def _carrier(self, rises_m: Floats) -> Complexes:
        """The factor (rise, frequency) that ``_envelope`` leaves out."""
        k, range_m = self.observer.k, np.hypot(self.distance_m, rises_m)[:, None]
        return (1j * OHM * np.exp(-1j * k * range_m) / (k * range_m)).astype(np.complex64)

    def _envelope(self, rise_m: float, rows: Floats, columns: Floats) -> Complexes:
        """The slow part of the mutual impedances (frequency, row, column) in two real bases."""
        observer, source = self.observer, self.source
        k, weights = observer.k, None
        if len(observer.points_m) == len(source.points_m) == 1:
            k, weights = chebyshev(k, 3.8 + 0.28 * np.ptp(k) * (observer.size_m + source.size_m))
        turn = np.array([-1.0 if self.distance_m else 1.0, 1.0, -1.0 if self.image else 1.0])
        points = source.points_m * turn + [self.distance_m, 0, -rise_m]
        tangents = source.tangents * turn * (-1 if self.image else 1)
        points = np.concatenate([points, points * MIRROR_Y], axis=1)
        tangents = np.concatenate([tangents, tangents * MIRROR_Y * source.parity])
        here, there = observer.points_m, points.swapaxes(1, 2)
        square = (here**2).sum(2)[..., None] + (there**2).sum(1)[:, None] - 2 * here @ there
        along_here = (here * observer.tangents).sum(2)[..., None] - observer.tangents @ there
        along_there = here @ tangents.T - (there * tangents.T).sum(1)[:, None]
        radial, parallel = along_here * along_there / square, observer.tangents @ tangents.T
        distance, range_m = np.sqrt(square), np.hypot(self.distance_m, rise_m)
        far, near, static, delay, k = (
            values.astype(np.float32)
            for values in (
                (parallel - radial) * range_m / distance,
                (parallel - 3 * radial) * range_m / square,
                (parallel - 3 * radial) * range_m / (square * distance),
                distance - range_m,
                k[:, None, None],
            )
        )
        angle = k * delay
        cosine, sine = np.cos(angle), np.sin(angle)
        real, lag = k**2 * far - static, k * near
        both_halves = np.concatenate([columns, columns])
        in_phase = rows.T @ ((real * cosine - lag * sine) @ both_halves)
        behind = rows.T @ ((real * sine + lag * cosine) @ both_halves)
        return apply_weights(weights, in_phase - 1j * behind)


def _real_basis(moments: Complexes) -> tuple[Floats, Complexes]:
    """One real basis for ``moments`` (frequency, element, case) at all their frequencies.

    Returns the basis (element, n), and the moments' coordinates in it, (frequency, n, case).
    """
    scaled = moments / np.maximum(np.linalg.norm(moments, axis=1, keepdims=True), 1e-30)
    flat = scaled.swapaxes(0, 1).reshape(moments.shape[1], -1)
    powers, vectors = np.linalg.eigh((flat @ flat.conj().T).real)
    basis = vectors[:, powers > BASIS_TOLERANCE**2]
    return basis.astype(np.float32), (basis.T @ moments).astype(np.complex64)
