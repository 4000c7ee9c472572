"""The reflected rays along one receiving mast.

A ray's phase turns quickly with the height and is worked out exactly. Its amplitude changes
slowly, so it is worked out at a few nodes and interpolated.
"""

from __future__ import annotations

import numpy as np

from anechoic.physics.interpolation import lagrange
from anechoic.physics.rays.direct import setback_m
from anechoic.physics.rays.images import mirrored, positions
from anechoic.physics.scene import Link
from anechoic.physics.units import Complexes, Floats, Indices, phase_delay, wavenumber

SCAN_CHUNK = 60_000  # terms in one array, to stay within the processor's cache


def node_count(link: Link, span_m: float) -> int:
    """How many nodes a scan needs. No reflected ray is shorter than the antennas' distance."""
    return (
        1 if span_m < 1e-9 else 2 + round(span_m / float(np.clip(link.distance_m / 4, 0.25, 0.75)))
    )


def nodes(count: int) -> Floats:
    """Chebyshev's points, from 0 to 1."""
    return (1 - np.cos((np.arange(count) + 0.5) * np.pi / count)) / 2


def weights(known: Floats, wanted: Floats) -> Floats:
    """Lagrange's interpolation weights, (wanted, known)."""
    return lagrange(known, wanted).astype(np.float32)


def phase_centres(link: Link, tx_back_m: Floats, rx_back_m: Floats) -> tuple[Floats, Floats]:
    """Both phase centres (3, setback) in m, set back from each other. The receiver's z is zero."""
    bearing = link.bearing[:, None]
    return (
        np.array(link.tx_m)[:, None] - bearing * tx_back_m,
        np.array([*link.rx_m, 0.0])[:, None] + bearing * rx_back_m,
    )


class Mast:
    """One link's reflected rays at any height of the receiver, in single precision.

    Parameters
    ----------
    images : (ray, 3)
        The image indices, in the mirror planes ``planes_m`` (3, 2).
    nodes_m : (node,)
        The heights at which the amplitudes are known.
    amplitude : (frequency, node, ray)
        Each ray's field without exp(-jkr)/r and without the antennas' directive patterns.
    """

    def __init__(
        self,
        link: Link,
        frequency_mhz: Floats,
        images: Indices,
        planes_m: Floats,
        nodes_m: Floats,
        amplitude: Complexes,
    ) -> None:
        self._k = wavenumber(frequency_mhz).astype(np.float32)
        self._nodes_m, self._signs = nodes_m, mirrored(images).astype(np.float32)
        patterns = (link.tx_pattern, link.rx_pattern)
        moving = any(pattern and pattern.phase_centre_m for pattern in patterns)
        centres_mhz = frequency_mhz if moving else frequency_mhz[:1]
        tx_m, rx_m = phase_centres(link, *(setback_m(pattern, centres_mhz) for pattern in patterns))
        path_m = rx_m[:, None] - positions(images, planes_m, tx_m)
        x, y, z = path_m.transpose(0, 2, 1).astype(np.float32, order="C")
        self._level_m, self._level_m2, self._rise_m = (x, y), x * x + y * y, z[0]

        rise_m = self._rise_m + nodes_m.astype(np.float32)[:, None]
        self._factor = inverse_m = 1 / np.sqrt(self._level_m2[:, None] + rise_m**2)
        # A phase centre hardly moves within a group, so one direction serves for the patterns.
        middle = len(x) // 2
        direction = np.array(np.broadcast_arrays(x[middle], y[middle], rise_m)) * inverse_m[middle]
        # The ray leaves a mirrored transmitter. The receiver looks back along bearing and ray.
        for pattern, signs in zip(patterns, (self._signs[:, None], 1), strict=True):
            if pattern and pattern.directive:
                frame = np.array([link.bearing, link.axis], dtype=np.float32)[:, :, None, None]
                forward, along = (frame * direction * signs).sum(axis=1).astype(np.float32)
                gain = pattern.over_dipole(frequency_mhz[:, None, None], forward, along)
                self._factor = self._factor * gain
        self._amplitude = np.multiply(amplitude, self._factor, order="C")

    def rays(self, height_m: Floats) -> Complexes:
        """Each ray's field (frequency, ray) in 1/m, with one height for each frequency."""
        amplitude = self._at(height_m, self._amplitude.view(np.float32)).view(np.complex64)
        return amplitude * self._delay(self._length_m(height_m))

    def per_amplitude(self, height_m: Floats) -> Complexes:
        """The field that a unit amplitude at one node gives, (frequency, node, ray)."""
        shares = weights(self._nodes_m, height_m)[..., None] * self._factor
        return shares * self._delay(self._length_m(height_m))[:, None]

    def moved(
        self, height_m: Floats, ray_fields: Complexes, tx_m: Floats, rx_m: Floats
    ) -> Complexes:
        """The sum (move, frequency) of ``ray_fields`` after small moves of the two antennas.

        ``tx_m`` and ``rx_m`` are the displacements (3, move, frequency). Each ray changes its
        length and keeps its amplitude.
        """
        path_m = (*self._level_m, self._rise_m + height_m.astype(np.float32)[:, None])
        before_m, sums = self._length_m(height_m), np.empty(tx_m.shape[1:], dtype=complex)
        moves_m = np.array([tx_m, rx_m], dtype=np.float32).transpose(2, 0, 1, 3)[..., None]
        for row, (tx, rx) in zip(sums, moves_m, strict=True):
            square = [
                (x + rx[n] - self._signs[n] * tx[n] if rx[n].any() or tx[n].any() else x) ** 2
                for n, x in enumerate(path_m)
            ]
            after_m = np.sqrt(square[0] + square[1] + square[2])
            change = self._delay(after_m - before_m) * (before_m / after_m)
            row[:] = (change[:, None] @ ray_fields[..., None]).ravel()
        return sums

    def _length_m(self, height_m: Floats) -> Floats:
        return np.sqrt(self._level_m2 + (self._rise_m + height_m.astype(np.float32)[:, None]) ** 2)

    def _delay(self, length_m: Floats) -> Complexes:
        return phase_delay(self._k[:, None] * length_m)

    def magnitudes(self, height_m: Floats, amplitude: Floats) -> Floats:
        """The field (frequency, ray), without phase, of real amplitudes (frequency, node, ray)."""
        return self._at(height_m, amplitude * self._factor)

    def _at(self, height_m: Floats, values: Floats) -> Floats:
        return (weights(self._nodes_m, height_m)[:, None] @ values)[:, 0]

    def scan(self, index: Indices, height_m: Floats) -> Complexes:
        """The sum of the rays, (frequency, height), at the frequencies ``index``."""
        count = len(self._nodes_m)
        amplitude = self._amplitude[index]
        used = np.flatnonzero(amplitude.any(axis=(0, 1)))  # a ray that is left out is zero
        amplitude, level_m2 = amplitude.take(used, axis=2), self._level_m2[:, used, None]
        rise_m2 = (self._rise_m[used, None] + height_m.astype(np.float32)) ** 2
        moving = len(level_m2) > 1
        length_m = np.sqrt(level_m2[0] + rise_m2)
        amplitude = np.concatenate([amplitude.real, amplitude.imag], axis=1)
        even, odd = np.empty((2, len(index), 2 * count, len(height_m)), dtype=np.float32)
        size = max(1, SCAN_CHUNK // max(1, rise_m2.size))
        for start in range(0, len(index), size):
            some = slice(start, start + size)
            if moving:
                length_m = np.sqrt(level_m2[index[some]] + rise_m2)
            phase = self._k[index[some], None, None] * length_m
            np.matmul(amplitude[some], np.cos(phase), out=even[some])
            np.matmul(amplitude[some], np.sin(phase, out=phase), out=odd[some])
        share = weights(self._nodes_m, height_m).T
        real = np.sum((even[:, :count] + odd[:, count:]) * share, axis=1)
        return real + 1j * np.sum((even[:, count:] - odd[:, :count]) * share, axis=1)
