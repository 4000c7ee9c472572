"""Rational interpolation of many functions of frequency with one denominator.

See section 6 of docs/theory-wave.md.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from anechoic.physics.units import Complexes, Floats


class Rational(NamedTuple):
    """The nodes and weights, each of shape (node,), of the barycentric form (W20)."""

    nodes_mhz: Floats
    weights: Complexes

    @classmethod
    def fit(cls, nodes_mhz: Floats, values: Complexes) -> Rational:
        """Choose the weights by (W21), from the functions' ``values`` (node, function)."""
        if len(nodes_mhz) == 1:
            return cls(nodes_mhz, np.ones(1, dtype=complex))
        # The rows are an orthonormal basis of the weights that add up to zero.
        balanced = np.linalg.svd(np.ones((1, len(nodes_mhz))))[2][1:]
        varying = balanced @ values.astype(complex)
        return cls(nodes_mhz, np.linalg.eigh(varying.conj() @ varying.T)[1][:, 0] @ balanced)

    def _terms(self, frequency_mhz: Floats) -> Complexes:
        """The terms w / (f - node) of the denominator, of shape (frequency, node)."""
        gap = frequency_mhz[:, None] - self.nodes_mhz
        at_node = gap == 0
        return np.where(
            at_node.any(axis=1)[:, None], at_node * 1e30, self.weights / (gap + at_node)
        )

    def cardinal(self, frequency_mhz: Floats) -> Complexes:
        """The cardinal functions of (W20), (frequency, node). They weight the nodes' values."""
        terms = self._terms(frequency_mhz)
        return terms / terms.sum(axis=1, keepdims=True)

    def next_node_mhz(self, candidates_mhz: Floats) -> float:
        """The candidate at which the denominator is least, and the error likely largest (W22)."""
        return float(candidates_mhz[np.argmin(np.abs(self._terms(candidates_mhz).sum(axis=1)))])
