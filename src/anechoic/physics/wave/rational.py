"""Rational interpolation of many smooth functions of frequency with one denominator.

The denominator is the one that makes the numerator's leading coefficient smallest, which puts its
zeros near the functions' own poles.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from anechoic.physics.units import Complexes, Floats


class Rational(NamedTuple):
    """The barycentric form."""

    nodes_mhz: Floats
    weights: Complexes

    @classmethod
    def fit(cls, nodes_mhz: Floats, values: Complexes) -> Rational:
        """From values (node, function)."""
        if len(nodes_mhz) == 1:
            return cls(nodes_mhz, np.ones(1, dtype=complex))
        # Weights that add up to zero are blind to a constant, as the interpolant should be.
        balanced = np.linalg.svd(np.ones((1, len(nodes_mhz))))[2][1:]
        varying = balanced @ values.astype(complex)
        return cls(nodes_mhz, np.linalg.eigh(varying.conj() @ varying.T)[1][:, 0] @ balanced)

    def _terms(self, frequency_mhz: Floats) -> Complexes:
        gap = frequency_mhz[:, None] - self.nodes_mhz
        at_node = gap == 0
        return np.where(
            at_node.any(axis=1)[:, None], at_node * 1e30, self.weights / (gap + at_node)
        )

    def cardinal(self, frequency_mhz: Floats) -> Complexes:
        """What each node's value counts for (frequency, node)."""
        terms = self._terms(frequency_mhz)
        return terms / terms.sum(axis=1, keepdims=True)

    def next_node_mhz(self, candidates_mhz: Floats) -> float:
        """Where the error is likely to be largest."""
        return float(candidates_mhz[np.argmin(np.abs(self._terms(candidates_mhz).sum(axis=1)))])
