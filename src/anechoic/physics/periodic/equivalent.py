"""The graded layer that reflects as a solved array does: (P9) of docs/periodic-absorbers.md.

The wave model needs materials in a volume. The taper and its base each get an effective
permittivity and permeability, passive and smooth in frequency, that are fitted to the table.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from anechoic.physics.absorbers import PeriodicLining, Stack
from anechoic.physics.materials import Effective, Material
from anechoic.physics.periodic import table
from anechoic.physics.units import Complexes, Floats

HIGHEST_MHZ = 300.0  # the highest crossover of the wave model
USUAL_CROSSOVER_MHZ = 100.0  # above it the fit's weight falls
CLOSE_ENOUGH = 0.004  # a graded layer that is this close is kept as it is
LARGEST_MISFIT = 0.03  # the layer holds up to where it is first this far off
FREQUENCIES, COSINES = 16, np.array([1.0, 0.75, 0.5, 0.25])
TERMS = 6  # of each polynomial in frequency
STIFFNESS = 1e-3  # the penalty on the coefficients, which grows with their degree
MOST_STEPS, LEAST_GAIN = 25, 0.03  # of Levenberg and Marquardt's method
QUANTITIES = ("permittivity", "permeability")


def with_equivalents(linings: Sequence[PeriodicLining]) -> Iterator[PeriodicLining]:
    """Give a lining and its variants their ``equivalent``. All hold as far as the first does."""
    first = _Fit(linings[0])
    if first.misfit(first.stack).max() <= CLOSE_ENOUGH:
        fitted, limit_mhz = [each.stack for each in linings], first.stack.limit_mhz
        limit_mhz = min(limit_mhz, HIGHEST_MHZ)
    else:
        best = first.solve(first.start())
        others = map(_Fit, linings[1:])
        fitted = [first.layers(best), *(fit.layers(fit.solve(best)) for fit in others)]
        holds = np.maximum.accumulate(first.misfit(fitted[0])) <= LARGEST_MISFIT
        limit_mhz = float(first.frequency_mhz[holds].max(initial=0))
    for lining, stack in zip(linings, fitted, strict=True):
        yield replace(lining, equivalent=replace(stack, period_source=None, holds_to_mhz=limit_mhz))


class _Fit:
    """The least-squares problem of one lining.

    Its coefficients are (place, magnitude or loss angle, term). A place is a layer and a quantity.
    """

    def __init__(self, lining: PeriodicLining) -> None:
        self.stack = stack = lining.stack
        low_mhz, high_mhz = lining.frequency_mhz[0], lining.frequency_mhz[-1]
        high_mhz = max(min(high_mhz, HIGHEST_MHZ, stack.limit_mhz), 2 * low_mhz)
        self.range_mhz = low_mhz, high_mhz
        self.frequency_mhz = np.geomspace(low_mhz, high_mhz, FREQUENCIES)
        self.azimuth = table.azimuths(stack.isotropic)[::2, None]
        self.target = self._reflection(lining, self.frequency_mhz)
        self.weight = np.minimum(USUAL_CROSSOVER_MHZ / self.frequency_mhz, 1)[:, None] ** 2

        (taper,) = stack.tapers
        foam = [getattr(stack.layers[taper], quantity) for quantity in QUANTITIES]
        self.places = [
            (n, quantity)
            for n, layer in list(enumerate(stack.layers))[taper : taper + 2]
            if [layer.permittivity, layer.permeability] == foam
            for quantity in QUANTITIES
        ]

    def start(self) -> Floats:
        """The foam itself, with a little loss so that a lossless quantity can gain some."""
        coefficients = np.zeros((len(self.places), 2, TERMS))
        coefficients[1::2, 1, 0] = 0.2
        return coefficients

    def layers(self, coefficients: Floats) -> Stack:
        return self._with(self._materials(coefficients))

    def misfit(self, stack: Stack) -> Floats:
        """The largest error in reflection at each frequency."""
        return np.abs(self._reflection(stack, self.frequency_mhz) - self.target).max(axis=-1)

    def solve(self, coefficients: Floats) -> Floats:
        residual, jacobian = self._linearized(coefficients)
        damping = 1e-2
        for _ in range(MOST_STEPS):
            normal = jacobian.T @ jacobian + damping * np.eye(coefficients.size)
            step = np.linalg.solve(normal, -jacobian.T @ residual).reshape(coefficients.shape)
            trial = self._linearized(coefficients + step)
            gain = 1 - np.linalg.norm(trial[0]) / np.linalg.norm(residual)
            if not gain > 0:
                damping *= 8
                continue
            coefficients, (residual, jacobian), damping = coefficients + step, trial, damping / 5
            if gain < LEAST_GAIN:
                break
        return coefficients

    def _materials(self, coefficients: Floats) -> list[Effective]:
        return [
            Effective(getattr(self.stack.layers[n], quantity), self.range_mhz, *map(tuple, pair))
            for (n, quantity), pair in zip(self.places, coefficients.tolist(), strict=True)
        ]

    def _with(self, materials: Sequence[Material]) -> Stack:
        layers = list(self.stack.layers)
        for (n, quantity), material in zip(self.places, materials, strict=True):
            layers[n] = replace(layers[n], **{quantity: material})  # type: ignore[arg-type]
        return replace(self.stack, layers=tuple(layers))

    def _reflection(self, lining: Stack | PeriodicLining, frequency_mhz: Floats) -> Complexes:
        """The parts at every direction, in one last axis."""
        found = lining.reflection(frequency_mhz[..., None, None], COSINES, self.azimuth)
        return table.parts(found, COSINES).reshape(*frequency_mhz.shape, -1)

    def _linearized(self, coefficients: Floats) -> tuple[Floats, Floats]:
        """The real residual and its Jacobian.

        The reflection is analytic in each material's logarithm, so one pass through the layers
        with each material nudged in turn gives all derivatives.
        """
        materials, mhz, nudge = self._materials(coefficients), self.frequency_mhz, 1e-6
        factors = 1 + nudge * np.eye(len(materials), len(materials) + 1, 1)[..., None]
        values = (factors * np.array([each(mhz) for each in materials])[:, None])[..., None, None]
        nudged = self._with([cast("Material", lambda _, x=x: x) for x in values])
        found = self._reflection(nudged, np.tile(mhz, (len(materials) + 1, 1)))
        slopes = (found[1:] - found[0]) / nudge * self.weight
        chain = np.array([each.log_derivatives(mhz) for each in materials])
        jacobian = np.einsum("pfd,pktf->fdpkt", slopes, chain).reshape(-1, coefficients.size)
        residual = ((found[0] - self.target) * self.weight).ravel()
        penalty = STIFFNESS * np.resize((1 + np.arange(TERMS)) ** 2, coefficients.size)
        return (
            np.concatenate([residual.real, residual.imag, penalty * coefficients.ravel()]),
            np.concatenate([jacobian.real, jacobian.imag, np.diag(penalty)]),
        )
