"""The graded layer that reflects as a solved array does: (C9) of docs/periodic-absorbers.md.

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
from anechoic.physics.units import Complexes, Floats

HIGHEST_MHZ = 300.0  # the highest crossover of the wave model
USUAL_MHZ = 27.0, 110.0  # the wave model's usual range and a margin; above it the weight falls
# Each attempt's highest frequency, and the root of the permeability's first loss angle.
ATTEMPTS = (HIGHEST_MHZ, 0.5), (125.0, 0.8), (125.0, 0.4), (105.0, 1.0)
CLOSE_ENOUGH = 0.004  # a graded layer that is this close is kept as it is
GOOD_FIT = 0.01  # at the usual frequencies; no further attempt is made
LARGEST_MISFIT = 0.04  # the layer holds up to where it is first this far off
FREQUENCIES, COSINES = 20, np.array([1.0, 0.75, 0.5, 0.25])
TERMS = 6  # of each polynomial in frequency
STIFFNESS = 2e-4  # the penalty on the coefficients, which grows with their degree
MOST_STEPS, LEAST_GAIN = 25, 0.01  # of Levenberg and Marquardt's method
QUANTITIES = ("permittivity", "permeability")


def with_equivalents(linings: Sequence[PeriodicLining]) -> Iterator[PeriodicLining]:
    """Give a lining and its variants their ``equivalent``. All hold as far as the first does."""
    best = linings[0]
    top_mhz = min(best.frequency_mhz[-1], HIGHEST_MHZ, best.stack.limit_mhz)
    fit = _Fit(best, top_mhz)
    if fit.misfit(best.stack).max() <= CLOSE_ENOUGH:
        fitted, limit_mhz = [each.stack for each in linings], top_mhz
    else:
        fit, coefficients = _best_attempt(best, top_mhz)
        others = (_Fit(each, fit.range_mhz[1]) for each in linings[1:])
        fitted = [fit.layers(coefficients), *(x.layers(x.solve(coefficients)) for x in others)]
        misfit = fit.misfit(fitted[0]) * (fit.frequency_mhz > USUAL_MHZ[0])
        holds = np.maximum.accumulate(misfit) <= LARGEST_MISFIT
        limit_mhz = min(float(fit.frequency_mhz[holds].max()), top_mhz)
    # The worst misfit of all directions is taken as twice the RMS.
    worst = np.minimum(fit.misfit(fitted[0]), LARGEST_MISFIT)
    misfit_rms = np.interp(best.frequency_mhz, fit.frequency_mhz, worst, right=0) / 2
    for lining, stack in zip(linings, fitted, strict=True):
        yield replace(
            lining,
            omitted=tuple(np.hypot(lining.omitted, misfit_rms).tolist()),
            equivalent=replace(stack, period_source=None, holds_to_mhz=limit_mhz),
        )


def _best_attempt(lining: PeriodicLining, top_mhz: float) -> tuple[_Fit, Floats]:
    """Fit the whole range if that is accurate at the usual frequencies, and otherwise those alone.

    The problem has local minima, so it is tried from several losses of the permeability.
    """
    found = []
    for high_mhz, loss in ATTEMPTS:
        fit = _Fit(lining, min(top_mhz, high_mhz))
        coefficients = fit.solve(fit.start(loss))
        usual = (USUAL_MHZ[0] < fit.frequency_mhz) & (fit.frequency_mhz < USUAL_MHZ[1])
        found.append((fit.misfit(fit.layers(coefficients))[usual].max(), fit, coefficients))
        if found[-1][0] <= GOOD_FIT:
            break
    # A later attempt has a narrower range, which only a clear gain makes up for.
    least = min(misfit for misfit, *_ in found)
    return next((fit, x) for misfit, fit, x in found if misfit <= 1.2 * least)


class _Fit:
    """The least-squares problem of one lining.

    Its coefficients are (place, magnitude or loss angle, term). A place is a layer and a quantity.
    """

    def __init__(self, lining: PeriodicLining, high_mhz: float) -> None:
        self.stack = stack = lining.stack
        self.range_mhz = lining.frequency_mhz[0], max(high_mhz, 2 * lining.frequency_mhz[0])
        self.frequency_mhz = np.geomspace(*self.range_mhz, FREQUENCIES)
        self.azimuths = (0.0,) if stack.isotropic else (0.0, np.pi / 2)
        self.target = self._reflection(lining, self.frequency_mhz)
        self.weight = np.minimum(USUAL_MHZ[1] / self.frequency_mhz, 1)[:, None] ** 2

        (taper,) = stack.tapers
        foam = [getattr(stack.layers[taper], quantity) for quantity in QUANTITIES]
        self.places = [
            (n, quantity)
            for n, layer in list(enumerate(stack.layers))[taper : taper + 2]
            if [layer.permittivity, layer.permeability] == foam
            for quantity in QUANTITIES
        ]

    def start(self, loss: float) -> Floats:
        """The foam itself, with a loss in its permeability for the eddy currents."""
        coefficients = np.zeros((len(self.places), 2, TERMS))
        coefficients[1::2, 1, 0] = loss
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
        """TE and TM at every direction, in one last axis."""
        found = (lining.reflection(frequency_mhz[..., None], COSINES, a) for a in self.azimuths)
        return np.concatenate([wave for each in found for wave in each[:2]], axis=-1)

    def _linearized(self, coefficients: Floats) -> tuple[Floats, Floats]:
        """The real residual and its Jacobian.

        The reflection is analytic in each material's logarithm, so one pass through the layers
        with each material nudged in turn gives all derivatives.
        """
        materials, mhz, nudge = self._materials(coefficients), self.frequency_mhz, 1e-6
        factors = 1 + nudge * np.eye(len(materials), len(materials) + 1, 1)[..., None]
        values = (factors * np.array([each(mhz) for each in materials])[:, None])[..., None]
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
