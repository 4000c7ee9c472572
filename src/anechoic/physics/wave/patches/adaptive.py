"""A sweep from samples at as few of its frequencies as will do: section 6 of the theory page.

``sample(index)`` is an array at one of the rising frequencies ``mhz``. It should cache its results.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from numpy.polynomial import chebyshev

from anechoic.physics.units import Complexes, Floats
from anechoic.physics.wave.rational import Rational

TOLERANCE = 3e-3  # as a fraction of the direct field 1/d
FIRST_NODES, MOST_NODES = 7, 24  # a part of the sweep that needs more is halved
POLYNOMIAL_WEIGHT = 1e-3

Sample = Callable[[int], Complexes]
Nodes = list[tuple[slice, list[int]]]  # parts of the sweep, each with the indices of its samples


def interpolated(sample: Sample, mhz: Floats, parts: Nodes) -> Complexes:
    """The arrays at all frequencies, by (W20)."""
    found = []
    for part, nodes in parts:
        values = np.array([sample(index) for index in nodes])
        found.append(np.tensordot(_fit(mhz[nodes], values).cardinal(mhz[part]), values, 1))
    return np.concatenate(found)


def choose_nodes(
    sample: Sample, mhz: Floats, part: slice | None = None, known: Sequence[int] = ()
) -> Nodes:
    """Add samples, as in (W22), until the interpolant has predicted two new ones in a row."""
    part = part or slice(0, len(mhz))
    every = np.arange(part.start, part.stop)
    if len(every) <= FIRST_NODES + 2:
        return [(part, every.tolist())]
    nodes = [index for index in known if part.start <= index < part.stop]
    spread = (1 - np.cos(np.linspace(0, np.pi, 2 if len(nodes) > FIRST_NODES else FIRST_NODES))) / 2
    first = np.abs(mhz[part, None] - mhz[part.start] - np.ptp(mhz[part]) * spread).argmin(axis=0)
    nodes, predicted = sorted({*nodes, *every[first].tolist()}), 0
    while predicted < 2 and len(left := np.setdiff1d(every, nodes)):
        if len(nodes) >= MOST_NODES:
            middle = sorted(nodes)[len(nodes) // 2]
            halves = slice(part.start, middle), slice(middle, part.stop)
            return [each for half in halves for each in choose_nodes(sample, mhz, half, nodes)]
        values = np.array([sample(index) for index in nodes])
        rational = _fit(mhz[nodes], values)
        new = int(np.searchsorted(mhz, rational.next_node_mhz(mhz[left])))
        guess = np.tensordot(rational.cardinal(mhz[[new]])[0], values, 1)
        miss = np.linalg.norm(guess - sample(new), axis=-1).max()
        nodes, predicted = [*nodes, new], (predicted + 1) * (miss < TOLERANCE)
    return [(part, nodes)]


def _fit(nodes_mhz: Floats, values: Complexes) -> Rational:
    """The weights (W21) for ``values`` (node, ...).

    A few links give fewer functions than there are nodes, which leaves weights and poles to chance.
    So faint polynomials join the functions, and make the interpolant a polynomial where it is free.
    """
    x = 2 * (nodes_mhz - nodes_mhz.min()) / max(np.ptp(nodes_mhz), 1e-9) - 1
    degree = np.arange(len(x))
    polynomials = chebyshev.chebvander(x, degree[-1]) * POLYNOMIAL_WEIGHT * 0.7**degree
    return Rational.fit(nodes_mhz, np.hstack([values.reshape(len(x), -1), polynomials]))
