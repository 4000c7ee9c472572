"""A rectangle's share of a ray's Fresnel zones: eqs. (R15) to (R17) of the theory page."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from anechoic.physics.units import Complexes, Floats, Indices

STEPS = 1024  # entries of the table of Fresnel's integral, for each unit of its argument
REACH = 32  # the argument at which the table ends; the edge's wave is then below 1 %
NEAREST_M = 0.05  # an antenna that is nearer to a plane, or behind it, is taken to be this far
LEAST_OFFSET_M = 1e-3  # of an edge from the shortest path, since eq. (R16) divides by it
NULL = 0.03  # of a dipole's power; keeps the ratio of two directions' fields finite near its axis
TINY = 1e-6  # keeps a ratio finite at normal incidence

# Eq. (R17) holds for a lone edge that is many wavelengths from the antennas. These limit it.
GRAZING = 0.25  # in a Fresnel zone's angle squared: the least square of the cosine to the normal
NARROW = 0.5  # it fades as exp(-NARROW k w) across a patch of width w


class Antenna(NamedTuple):
    """A source or a receiver, with unit vectors (3, ...) in the frame of each plane.

    ``gain`` is a directive pattern's field, from the cosines to ``bearing`` and ``axis``.
    """

    bearing: Floats
    axis: Floats
    gain: Callable[[Floats, Floats], Floats] | None

    def in_plane(self, direction: Floats) -> Complexes:
        """The dipole's field as u + jv, once ``direction`` is turned onto the normal."""
        tilt = (self.axis[2] + _dot(self.axis, direction)) / (1 + direction[2])
        field = np.empty(tilt.shape, dtype=np.complex64)
        field.real, field.imag = (self.axis[n] - direction[n] * tilt for n in range(2))
        return field

    def relative(self, direction: Floats, reference: Floats) -> Complexes:
        """The ``in_plane`` field in ``direction``, over that in the direction ``reference``."""
        here, there = self.in_plane(direction), self.in_plane(reference)
        ratio = (here * there.conj() + NULL) * (1 / (np.abs(there) ** 2 + NULL))
        if self.gain:
            here, there = (
                self.gain(_dot(self.bearing, each), _dot(self.axis, each))
                for each in (direction, reference)
            )
            ratio *= (here * there + NULL) / (there * there + NULL)
        return ratio


@cache
def _tables() -> tuple[Complexes, Complexes]:
    """Fresnel's integral F(x) of eq. (R15) and its derivative, from x = -REACH to REACH."""
    x = np.arange(-REACH * STEPS, REACH * STEPS + 1) / STEPS
    slope = np.sqrt(1j / np.pi) * np.exp(-1j * x**2)
    integral = (np.cumsum(slope) - slope / 2) / STEPS
    integral -= integral[REACH * STEPS]
    integral[[0, -1]], slope[[0, -1]] = (-0.5, 0.5), 0
    return integral.astype(np.complex64), slope.astype(np.complex64)


class Aperture:
    """Rectangles, each on a plane between a source and a receiver.

    The rectangle is integrated along two lines through one scattering point. An axis "u or v"
    below is that of the line.

    Parameters
    ----------
    source_m, receiver_m : (3, ...)
        Their u and v, and their distances from the plane.
    edges_m : (low or high, u or v, ...)
        The rectangle.
    pull : (low or high end, low or high edge, u or v, ...)
        The weight with which each edge is moved to minus or plus infinity.
    typical_k
        The wavenumber in rad/m for which eq. (R17) is limited.

    Attributes
    ----------
    incoming, outgoing : (3, ...)
        The directions to and from the scattering point, with the normal's component positive.
    excess_m, gain
        The rectangle's field is the straight ray's times ``gain * share * exp(-jk excess_m)``.
    specular
        Whether the straight ray passes through the rectangle.
    nearer_m
        The distance from the scattering point to the nearer of the two ends.
    """

    def __init__(
        self, source_m: Floats, receiver_m: Floats, edges_m: Floats, pull: Floats, typical_k: float
    ) -> None:
        self._source, self._receiver = source, receiver = source_m[:2], receiver_m[:2]
        self._before = before = np.maximum(source_m[2], NEAREST_M)
        self._after = after = np.maximum(receiver_m[2], NEAREST_M)
        self._across = across = receiver - source
        self._width_m, self._typical_k = edges_m[1] - edges_m[0], typical_k
        self._kept, self._pulled = 1 - pull[0] - pull[1], (pull[1] - pull[0]) / 2
        fraction = before / (before + after)
        straight = np.sqrt(across[0] ** 2 + across[1] ** 2 + (before + after) ** 2)
        sine2 = 1 - (across / straight) ** 2  # of the ray's angle to u and to v

        # The scattering point is the rectangle's with the shortest path.
        best = source + across * fraction
        self.specular = np.all((edges_m[0] <= best) & (best <= edges_m[1]), axis=0)
        for _ in range(2):
            point = np.minimum(np.maximum(best, edges_m[0]), edges_m[1])
            to_source = np.sqrt(before**2 + (point - source)[::-1] ** 2)  # from each line
            to_receiver = np.sqrt(after**2 + (receiver - point)[::-1] ** 2)
            best = source + across * (to_source / (to_source + to_receiver))
        self.incoming, self.outgoing, r1, r2, self._density = self._scattering(point)
        self.nearer_m = np.minimum(r1, r2)
        shortest = np.sqrt(across**2 + (to_source + to_receiver) ** 2)
        self.excess_m = shortest[0] + shortest[1] - (r1 + r2) - straight
        endless = (before + after) / straight / np.sqrt(sine2[0] * sine2[1])
        self.gain = self._density * straight / endless

        # The root of each edge's excess path, in a form that does not cancel near zero.
        offset_m = edges_m - best
        edges_m = best + np.copysign(np.maximum(np.abs(offset_m), LEAST_OFFSET_M), offset_m)
        x1, x2 = edges_m - source, receiver - edges_m
        e1, e2 = np.sqrt(x1**2 + to_source**2), np.sqrt(x2**2 + to_receiver**2)
        a1, a2 = np.arctan2(x1, to_source), np.arctan2(x2, to_receiver)
        self._edge_angle, self._edge_scale = (a1 + a2) / 2, np.sqrt(e1 * e2 / (e1 + e2 + shortest))
        self._root_m = 2 * np.sin((a1 - a2) / 2) * self._edge_scale
        self._point, self._on_lines = point, np.array([*edges_m, best])
        self._zone2 = np.pi / typical_k * straight * fraction * (1 - fraction) / sine2

    def centre_m(self) -> Floats:
        """The middle (u or v, ...) of the part that scatters: half a zone inside the edges."""
        inset = np.minimum(np.sqrt(self._zone2), self._width_m) / 2 * self._kept
        low, high, best = self._on_lines
        return np.minimum(np.maximum(best, low + inset[0]), high - inset[1])

    def _scattering(self, point: Floats | Sequence[Floats]) -> tuple[Floats, ...]:
        """The directions and distances to and from points (u, v), and G of eq. (R16) there."""
        first = [x - source for x, source in zip(point, self._source, strict=True)]
        second = [receiver - x for x, receiver in zip(point, self._receiver, strict=True)]
        r1 = np.sqrt(first[0] ** 2 + first[1] ** 2 + self._before**2)
        r2 = np.sqrt(second[0] ** 2 + second[1] ** 2 + self._after**2)
        stretch2 = 1 / 4
        for axis in range(2):
            to_source = np.sqrt(self._before**2 + first[1 - axis] ** 2)
            to_receiver = np.sqrt(self._after**2 + second[1 - axis] ** 2)
            shortest = np.sqrt(self._across[axis] ** 2 + (to_source + to_receiver) ** 2)
            tilt2 = 1 + (to_source * to_receiver - first[axis] * second[axis]) / (r1 * r2)
            stretch2 = stretch2 * tilt2 * (r1 + r2 + shortest)
        incoming = np.array([x / r1 for x in (*first, self._before)])
        outgoing = np.array([x / r2 for x in (*second, self._after)])
        return incoming, outgoing, r1, r2, 2 * np.sqrt(incoming[2] * outgoing[2] / stretch2)

    def _amplitudes(self, antennas: Sequence[Antenna]) -> Complexes:
        """At each line's edges and shortest path, over that at the scattering point: (3, 2, ...).

        The argument is the angle by which the two antennas' fields have turned apart.
        """
        u, v = self._on_lines.copy(), self._on_lines.copy()
        u[:, 1], v[:, 0] = self._point
        incoming, outgoing, _, _, density = self._scattering((u, v))
        sent = antennas[0].relative(incoming, self.incoming)
        received = antennas[1].relative(outgoing, self.outgoing)
        return sent * received.conj() * (density / self._density)

    def _shifts(self, antennas: Sequence[Antenna], at_edges: Complexes) -> tuple[Floats, Floats]:
        """The factors of m - m' and of m^2 - m'^2 in the change of each edge's root, eq. (R17)."""
        # The fractions of the power that are TM, and that lie along each pair of edges.
        tm = parallel = whole = np.zeros((), np.float32)
        for antenna, direction in zip(antennas, (self.incoming, self.outgoing), strict=True):
            field, heading = antenna.in_plane(direction), direction[0] + 1j * direction[1]
            tm = tm + (field * heading.conj()).real ** 2 / (np.abs(heading) ** 2 + TINY)
            parallel = parallel + np.array([field.imag, field.real]) ** 2
            whole = whole + np.abs(field) ** 2 + TINY
        tm, parallel = tm / whole, parallel / whole

        # The ray's direction cosines at each edge, squared: across it, along it, and to the normal.
        cosine = np.cos(self._edge_angle)
        skew2 = self._across[::-1] ** 2
        across2 = np.sin(self._edge_angle) ** 2 + TINY
        along2 = cosine**2 * skew2 / (skew2 + (self._before + self._after) ** 2) + TINY
        sine = np.sqrt(np.maximum(1 - along2, TINY))  # of the ray's angle to the edge
        normal2 = np.maximum(1 - along2 - across2, 0)
        normal2 += GRAZING * (1 - normal2) / (1 + self._typical_k * self._edge_scale**2)
        across, along = np.sqrt(across2), np.sqrt(along2)
        matched = along * np.arcsinh(along / sine)
        matched += across * sine * np.arcsin(np.minimum(across / sine, 1)) / np.sqrt(normal2)
        matched /= np.pi * (along2 + across2)
        metal = sine / (4 * normal2)
        linear = metal * (1 - 2 * tm) * at_edges.real
        linear += (parallel + tm - 1) / (1 + sine) * np.abs(at_edges)

        rate = cosine / (2 * self._edge_scale)  # of the root, along the line
        rate *= 1 - np.exp(-NARROW * self._typical_k * self._width_m)
        rate[1] *= -1  # the edge moves outwards by -j/k times the factors
        return rate * linear, rate * (matched - metal) * at_edges.real

    def _entries(self, k: Floats) -> Indices:
        """Each edge's place in the tables, (low or high, u or v, ..., k)."""
        place = self._root_m[..., None] * (STEPS * np.sqrt(k))
        place += REACH * STEPS + 0.5
        return place.astype(np.intp)

    def plain_share(self, k: Floats) -> Complexes:
        """``gain`` times the share of eq. (R15), without any correction at the edges: (..., k)."""
        low, high = _tables()[0].take(self._entries(k), mode="clip")
        return np.prod(high - low, axis=0) * self.gain[..., None]

    def share(self, k: Floats, antennas: Sequence[Antenna], contrasts: Complexes) -> Complexes:
        """The product of the shares along u and v, (..., k). It is 1 for an endless plane.

        ``antennas`` are the source and the receiver. ``contrasts`` (2, low or high, u or v, ..., k)
        are m - m' and m^2 - m'^2 across each edge.
        """
        entries = self._entries(k)
        edges, waves = (table.take(entries, mode="clip") for table in _tables())
        amplitudes = self._amplitudes(antennas)
        at_edges, stationary = amplitudes[:2], amplitudes[2].real
        edges.view(np.float32)[...] *= (self._kept * stationary)[..., None]

        # The factor on F' is the sum of three terms, each a geometry's times a frequency's.
        slope = (at_edges.real - stationary) / (2 * self._root_m)
        geometry = np.stack([slope, *self._shifts(antennas, at_edges)], axis=-1)
        geometry *= self._kept[..., None]
        spectra = np.stack([np.ones_like(contrasts[0]), *contrasts], axis=-2) * (1j / np.sqrt(k))
        spectra = spectra.astype(np.complex64, order="C").view(np.float32)
        waves *= (geometry.astype(np.float32) @ spectra).view(np.complex64)
        edges += waves
        sides = edges[1] - edges[0]
        sides += (stationary * (self._pulled[1] - self._pulled[0]))[..., None]
        return sides[0] * sides[1]

    def largest_share(self, lowest_k: float, highest_k: float) -> Floats:
        """About the most that ``gain * share`` comes to between these wavenumbers."""
        low, high = self._root_m
        width = (high - low) * np.sqrt(highest_k / np.pi) + np.abs(self._pulled).sum(axis=0)
        aside = np.maximum(np.maximum(low, -high), 0) * np.sqrt(lowest_k)
        return self.gain * np.prod(np.minimum(width, 1 / (1 + 2 * aside)), axis=0)


def _dot(one: Floats, other: Floats) -> Floats:
    return one[0] * other[0] + one[1] * other[1] + one[2] * other[2]
