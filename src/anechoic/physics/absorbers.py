"""Linings, and the plane-wave reflection that follows from their layers.

An array of tapers whose period is well under a wavelength acts as a graded anisotropic layer.
Each surface has a frame: ``u`` is horizontal on a wall and along the room's length on the
ceiling and the floor, ``v`` is the other direction in the surface, and ``n`` is its normal.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from anechoic.physics.materials import VACUUM, Material
from anechoic.physics.units import SPEED_OF_LIGHT, Complexes, Floats, wavenumber

Tensor = tuple[Complexes, Complexes, Complexes]
Shape = Literal["slab", "pyramid", "wedge-u", "wedge-v"]

TAPER_SLICES = 96  # within 0.001 of 2000 slices on the reference linings
VALUES_AT_ONCE = 4000  # for few frequencies and angles, many slices share one array operation
SOLVED_TO_MHZ, SOLVED_TO_WAVELENGTHS = 1000.0, 2.1  # a real array's frequency, and its period


class Reflection(NamedTuple):
    """Coefficients on tangential E at the plane of the tips; ``te`` and ``tm`` are -1 on metal.

    The TM field points along the ray's travel in the surface, at the azimuth ``a`` from ``u``
    towards ``v``, and the TE field at ``a + 90`` degrees. Only wedges mix the two.
    """

    te: Complexes
    tm: Complexes
    te_from_tm: Complexes | float = 0.0
    tm_from_te: Complexes | float = 0.0


@dataclass(frozen=True)
class Layer:
    """A slab, or a taper with its tips towards the room. A wedge is named by its ridge's axis."""

    shape: Shape
    thickness_m: float
    permittivity: Material = VACUUM
    permeability: Material = VACUUM

    def effective(self, bulk: Complexes, depth: float | Floats) -> Tensor:
        """The (u, v, n) values that stand for ``bulk``, at ``depth`` from 0 (tips) to 1."""
        if self.shape == "slab":
            value = bulk + 0 * depth
            return value, value, value
        fill = depth**2 if self.shape == "pyramid" else depth
        along = 1 + fill * (bulk - 1)
        if self.shape == "pyramid":
            across = 1 + 2 * fill * (bulk - 1) / ((1 + fill) + (1 - fill) * bulk)
            return across, across, along
        across = 1 / (1 - fill + fill / bulk)
        return (along, across, along) if self.shape == "wedge-u" else (across, along, along)


@dataclass(frozen=True)
class Stack:
    """Layers from the room to the metal. With no layer it is bare metal.

    A stack reflects as a graded layer, whatever its ``period_m``. ``period_source`` says whether
    that period was "given", so that the real array is to be solved, or is only the "usual" one.
    A stack that was fitted to a real array has ``holds_to_mhz``.
    """

    layers: tuple[Layer, ...] = ()
    period_m: float | None = None
    period_source: Literal["given", "usual"] | None = None
    holds_to_mhz: float | None = None

    @property
    def depth_m(self) -> float:
        return sum(layer.thickness_m for layer in self.layers)

    @property
    def isotropic(self) -> bool:
        """Whether the reflection is the same at every azimuth."""
        return not any(layer.shape.startswith("wedge") for layer in self.layers)

    @property
    def tapers(self) -> tuple[int, ...]:
        """The indices of the layers that are pyramids or wedges."""
        return tuple(n for n, layer in enumerate(self.layers) if layer.shape != "slab")

    @property
    def is_array(self) -> bool:
        """Whether it describes a real array that ``physics.periodic`` is to solve."""
        return self.period_source == "given" and len(self.tapers) == 1

    @property
    def limit_mhz(self) -> float:
        """Where the period is half a wavelength, and the graded layer stops being a fair model."""
        if self.holds_to_mhz is not None:
            return self.holds_to_mhz
        return SPEED_OF_LIGHT / (2e6 * self.period_m) if self.period_m else np.inf

    @property
    def modelled_to_mhz(self) -> float:
        """How high the models hold: ``limit_mhz``, or as far as a real array is solved."""
        if not self.is_array:
            return self.limit_mhz
        return max(min(SOLVED_TO_MHZ, 2 * SOLVED_TO_WAVELENGTHS * self.limit_mhz), self.limit_mhz)

    def reflection(
        self, frequency_mhz: Floats, cosine: Complexes, azimuth_rad: Floats | float = 0.0
    ) -> Reflection:
        """The plane-wave reflection at the tips. The three arguments broadcast.

        ``cosine`` is that of the angle from the normal, and is complex for an evanescent wave.
        ``azimuth_rad`` is the direction of travel in the surface, from ``u`` towards ``v``.
        """
        frequency_mhz = np.asarray(frequency_mhz, dtype=float)
        cosine = np.where(np.abs(cosine) < 1e-9, 1e-9, cosine)
        if self.isotropic:
            return _cascade(self, frequency_mhz, cosine)
        if np.ndim(azimuth_rad) == 0 and azimuth_rad in (0, np.pi / 2):  # TE and TM stay apart
            te, tm, *_ = _cascade(self, frequency_mhz, cosine, along=int(azimuth_rad > 0))
            return Reflection(te, tm, np.zeros_like(te), np.zeros_like(te))
        return _cascade_coupled(self, frequency_mhz, cosine, np.asarray(azimuth_rad))


@dataclass(frozen=True)
class ReflectionTable:
    """Complex reflection at the tips; a row for each frequency and a column for each angle."""

    depth_m: float
    frequency_mhz: tuple[float, ...]
    angle_deg: tuple[float, ...]
    te: tuple[tuple[complex, ...], ...]
    tm: tuple[tuple[complex, ...], ...]

    isotropic = True
    limit_mhz = np.inf

    def reflection(
        self, frequency_mhz: Floats, cosine: Complexes, azimuth_rad: Floats | float = 0.0
    ) -> Reflection:
        """Interpolate the table. Beyond its angles the surface impedance is held."""
        from anechoic.physics.reflection_table import interpolate

        return Reflection(*interpolate(self, np.asarray(frequency_mhz, dtype=float), cosine))


@dataclass(frozen=True)
class PeriodicLining:
    """A real array of pyramids or wedges, as ``periodic.tabulation`` solves it.

    Attributes
    ----------
    stack
        Its sizes and materials.
    correction
        What it adds to the graded layer's reflection at ``frequency_mhz``: see ``periodic.table``.
    omitted
        At each of those frequencies, the RMS amplitude that the table leaves out: the diffracted
        waves, what the azimuth changes for pyramids, and its own and ``equivalent``'s errors.
    equivalent
        The graded layer of effective materials that stands for it in the wave model.
    """

    stack: Stack
    frequency_mhz: tuple[float, ...]
    correction: bytes = field(repr=False)
    omitted: tuple[float, ...]
    equivalent: Stack

    @property
    def depth_m(self) -> float:
        return self.stack.depth_m

    @property
    def isotropic(self) -> bool:
        """Pyramids are taken at every azimuth as they are in the plane of a row."""
        return self.stack.isotropic

    @property
    def limit_mhz(self) -> float:
        return self.stack.modelled_to_mhz

    def reflection(
        self, frequency_mhz: Floats, cosine: Complexes, azimuth_rad: Floats | float = 0.0
    ) -> Reflection:
        """The specular reflection, with the arguments of ``Stack.reflection``."""
        from anechoic.physics.periodic import table

        return table.reflection(self, np.asarray(frequency_mhz, dtype=float), cosine, azimuth_rad)


@dataclass(frozen=True)
class Crossover:
    """One lining up to a frequency and another above it, both of the same depth."""

    below: Stack | PeriodicLining
    above: Stack
    crossover_mhz: float

    limit_mhz = np.inf

    @property
    def depth_m(self) -> float:
        return self.below.depth_m

    @property
    def isotropic(self) -> bool:
        return self.below.isotropic and self.above.isotropic

    def reflection(
        self, frequency_mhz: Floats, cosine: Complexes, azimuth_rad: Floats | float = 0.0
    ) -> Reflection:
        low = self.below.reflection(frequency_mhz, cosine, azimuth_rad)
        high = self.above.reflection(frequency_mhz, cosine, azimuth_rad)
        is_low = np.asarray(frequency_mhz) <= self.crossover_mhz
        return Reflection(*(np.where(is_low, a, b) for a, b in zip(low, high, strict=True)))


Lining = Stack | PeriodicLining | ReflectionTable | Crossover

METAL = Stack()


def modelled_to_mhz(lining: Lining) -> float:
    """How high the models hold for a lining, even before its array is solved."""
    return lining.modelled_to_mhz if isinstance(lining, Stack) else lining.limit_mhz


def _slices(
    stack: Stack, frequency_mhz: Floats, at_once: int
) -> Iterator[tuple[Floats, Tensor, Tensor, bool]]:
    """Cut the stack into uniform slices, from the metal outward, and yield them in groups.

    A group has k times the thickness, and the (u, v, n) permittivity and permeability, each with a
    first axis of up to ``at_once`` slices. Last comes whether they are the thin ones of a taper.
    """
    k = wavenumber(frequency_mhz)
    for layer in reversed(stack.layers):
        thin = layer.shape != "slab"
        count = TAPER_SLICES if thin else 1
        # Heavily loaded foam changes fastest at both ends of the taper, so slices crowd there.
        edges = (1 + np.cos(np.linspace(0, np.pi, count + 1))) / 2
        edges = edges.reshape(-1, *[1] * frequency_mhz.ndim)
        eps, mu = layer.permittivity(frequency_mhz), layer.permeability(frequency_mhz)
        for start in range(0, count, at_once):
            group = edges[start : start + at_once + 1]
            depth = (group[:-1] + group[1:]) / 2
            phase = k * layer.thickness_m * (group[:-1] - group[1:])
            yield phase, layer.effective(eps, depth), layer.effective(mu, depth), thin


def _tan_ratio(square: Complexes, thin: bool) -> Complexes:
    """tan(x)/x from x squared. The Pade form for thin slices is cheaper, and passive too."""
    if thin:
        return (105 - 10 * square) / (105 + square * (square - 45))
    x = np.sqrt(square + 0j) + 1e-150
    return np.tan(x) / x


def _cascade(stack: Stack, frequency_mhz: Floats, cosine: Complexes, along: int = 0) -> Reflection:
    """Carry the TE and TM impedances through the slices, as along two transmission lines.

    The wave travels ``along`` u (0) or v (1).
    """
    sine2, across = 1 - cosine**2, 1 - along
    z_te = z_tm = np.zeros(np.broadcast(frequency_mhz, cosine).shape, dtype=complex)
    frequency_mhz = np.array(frequency_mhz, ndmin=z_te.ndim)

    def step(z: Complexes, series: Complexes, shunt: Complexes, thin: bool) -> Complexes:
        t = 1j * _tan_ratio(series * shunt, thin)
        for impedance, admittance in zip(t * series, t * shunt, strict=True):
            z = (z + impedance) / (1 + admittance * z)
        return z

    at_once = max(1, VALUES_AT_ONCE // max(z_te.size, 1))
    for phase, eps, mu, thin in _slices(stack, frequency_mhz, at_once):
        z_te = step(z_te, phase * mu[along], phase * eps[across] - sine2 * (phase / mu[2]), thin)
        z_tm = step(z_tm, phase * mu[across] - sine2 * (phase / eps[2]), phase * eps[along], thin)
    return Reflection((z_te * cosine - 1) / (z_te * cosine + 1), (z_tm - cosine) / (z_tm + cosine))


def _cascade_coupled(
    stack: Stack, frequency_mhz: Floats, cosine: Complexes, azimuth_rad: Floats
) -> Reflection:
    """The same for wedges, where the impedance is a 2 x 2 matrix over (TM, TE)."""
    shape = np.broadcast(frequency_mhz, cosine, azimuth_rad).shape
    sine2, c, s = 1 - cosine**2, np.cos(azimuth_rad), np.sin(azimuth_rad)

    def matrix(*entries: Complexes | float) -> Complexes:
        return np.array([np.broadcast_to(e, shape) for e in entries], complex).reshape(2, 2, *shape)

    def times(a: Complexes, b: Complexes) -> Complexes:
        return a[:, :1] * b[:1] + a[:, 1:] * b[1:]

    def over(a: Complexes, b: Complexes) -> Complexes:
        adjugate = matrix(b[1, 1], -b[0, 1], -b[1, 0], b[0, 0])
        return times(a, adjugate) / (b[0, 0] * b[1, 1] - b[0, 1] * b[1, 0])

    def turned(
        u: Complexes, v: Complexes, tm: Complexes | float, te: Complexes | float
    ) -> Complexes:
        mixed = (v - u) * s * c
        return matrix(u * c**2 + v * s**2 - tm, mixed, mixed, u * s**2 + v * c**2 - te)

    one, z = matrix(1, 0, 0, 1), matrix(0, 0, 0, 0)
    for phases, *tensors, thin in _slices(stack, frequency_mhz, at_once=1):
        phase, (eps, mu) = phases[0], ([each[0] for each in tensor] for tensor in tensors)
        series = phase * turned(mu[1], mu[0], sine2 / eps[2], 0)
        shunt = phase * turned(eps[0], eps[1], 0, sine2 / mu[2])
        if thin:  # cos(x) and sin(x)/x of the matrix x, from a Pade form of tan(x/2)
            quarter = times(series, shunt) / 4
            ratio = over(15 * one - quarter, 15 * one - 6 * quarter)
            half = over(one, one + times(quarter, times(ratio, ratio)))
            cos, sinc = 2 * half - one, times(ratio, half)
        else:  # a slab is isotropic, so both may be divided by cos(x)
            cos, sinc = one, one * _tan_ratio(series[0, 0] * shunt[0, 0], thin)
        z = over(
            times(cos, z) + 1j * times(sinc, series),
            cos.swapaxes(0, 1) + 1j * times(times(shunt, sinc), z),
        )
    zy = times(z, matrix(1 / cosine, 0, 0, cosine))
    r = over(zy - one, zy + one)
    return Reflection(te=r[1, 1], tm=r[0, 0], te_from_tm=r[1, 0], tm_from_te=r[0, 1])
