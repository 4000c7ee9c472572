"""Relative permittivity and permeability against frequency. Loss is a negative imaginary part."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from anechoic.physics.units import EPSILON_0, Complexes, Floats


def conduction_loss(conductivity_s_per_m: float | Floats, frequency_mhz: Floats) -> Floats:
    """The loss (minus the imaginary part of the permittivity) that a conductivity causes."""
    return conductivity_s_per_m / (2e6 * np.pi * frequency_mhz * EPSILON_0)


@dataclass(frozen=True)
class Constant:
    """``real - j loss`` at every frequency."""

    real: float
    loss: float = 0.0

    def __call__(self, frequency_mhz: Floats) -> Complexes:
        return np.full(np.shape(frequency_mhz), complex(self.real, -self.loss))


@dataclass(frozen=True)
class Debye:
    """One relaxation pole and a conductivity."""

    infinity: float
    delta: float
    relaxation_mhz: float
    conductivity_s_per_m: float = 0.0

    def __call__(self, frequency_mhz: Floats) -> Complexes:
        pole = self.delta / (1 + 1j * frequency_mhz / self.relaxation_mhz)
        return self.infinity + pole - 1j * conduction_loss(self.conductivity_s_per_m, frequency_mhz)


@dataclass(frozen=True)
class Resonance:
    """The susceptibility of a damped oscillator, which is ``delta`` far below its frequency."""

    delta: float
    resonance_mhz: float
    q: float

    def __call__(self, frequency_mhz: Floats) -> Complexes:
        ratio = frequency_mhz / self.resonance_mhz
        return self.delta / (1 - ratio**2 + 1j * ratio / self.q)


@dataclass(frozen=True)
class Tabulated:
    """Measured values, interpolated against log frequency. The ends are held outside the table.

    The loss is interpolated as a conductivity, which varies far less than the loss does.
    """

    frequency_mhz: tuple[float, ...]
    real: tuple[float, ...]
    loss: tuple[float, ...]

    def __call__(self, frequency_mhz: Floats) -> Complexes:
        known = np.asarray(self.frequency_mhz)
        at, nodes = np.log(frequency_mhz), np.log(known)
        loss = np.interp(at, nodes, known * self.loss) / frequency_mhz
        return np.interp(at, nodes, self.real) - 1j * loss


@dataclass(frozen=True)
class Blend:
    """A weighted sum of materials: the mean of samples, or a law with several poles."""

    parts: tuple[Material, ...]
    weights: tuple[float, ...]

    def __call__(self, frequency_mhz: Floats) -> Complexes:
        terms = [w * part(frequency_mhz) for w, part in zip(self.weights, self.parts, strict=True)]
        return np.sum(terms, axis=0)


@dataclass(frozen=True)
class Series:
    """Materials that the flux crosses one after another, each for its share of the path."""

    parts: tuple[Material, ...]
    shares: tuple[float, ...]

    def __call__(self, frequency_mhz: Floats) -> Complexes:
        terms = [s / part(frequency_mhz) for s, part in zip(self.shares, self.parts, strict=True)]
        return 1 / np.sum(terms, axis=0)


@dataclass(frozen=True)
class Effective:
    """A material changed smoothly and kept passive: (P9) of docs/periodic-absorbers.md.

    ``magnitude`` and ``angle`` are Chebyshev series over ``range_mhz``, and are held outside it.
    They add to the logarithm of the ``bulk``'s magnitude, and to the root of its loss angle.
    """

    bulk: Material
    range_mhz: tuple[float, float]
    magnitude: tuple[float, ...]
    angle: tuple[float, ...]

    def __call__(self, frequency_mhz: Floats) -> Complexes:
        terms = self._terms(frequency_mhz)
        angle = np.minimum(self._root_of_angle(frequency_mhz) ** 2, np.pi)
        return np.abs(self.bulk(frequency_mhz)) * np.exp(terms @ self.magnitude - 1j * angle)

    def log_derivatives(self, frequency_mhz: Floats) -> Complexes:
        """Of the value's logarithm by each coefficient: (magnitude or angle, term, frequency)."""
        terms = self._terms(frequency_mhz).T
        return np.array([terms, -2j * self._root_of_angle(frequency_mhz) * terms])

    def _terms(self, frequency_mhz: Floats) -> Floats:
        place = np.interp(np.sqrt(frequency_mhz), np.sqrt(self.range_mhz), (-1, 1))
        return np.cos(np.multiply.outer(np.arccos(place), np.arange(len(self.magnitude))))

    def _root_of_angle(self, frequency_mhz: Floats) -> Floats:
        own = np.abs(np.angle(self.bulk(frequency_mhz)))
        return np.sqrt(own) + self._terms(frequency_mhz) @ self.angle


@dataclass(frozen=True)
class Rescaled:
    """A material whose susceptibility is ``factor`` times that of ``bulk`` at f / ``shift``.

    It is causal and passive if ``bulk`` is. For a Debye law, ``factor`` multiplies ``delta``,
    ``shift`` the relaxation frequency, and both the conductivity.
    """

    bulk: Material
    factor: float
    shift: float

    def __call__(self, frequency_mhz: Floats) -> Complexes:
        return 1 + self.factor * (self.bulk(frequency_mhz / self.shift) - 1)


Material = Constant | Debye | Resonance | Tabulated | Blend | Series | Effective | Rescaled

VACUUM = Constant(1.0)


def mean(samples: tuple[Material, ...]) -> Material:
    """The mean of several samples of one material."""
    return samples[0] if len(samples) == 1 else Blend(samples, (1 / len(samples),) * len(samples))


def scaled(material: Material, factor: float) -> Material:
    """The material with its susceptibility multiplied by ``factor``, which keeps it passive."""
    return Blend((material, VACUUM), (factor, 1 - factor))
