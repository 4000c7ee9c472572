"""A smooth field along each link's mast, as a Chebyshev series in the receiver's height."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from anechoic.physics.units import Complexes, Floats, Indices
from anechoic.physics.wave.antennas import Dipoles


class OnMasts(NamedTuple):
    """Chebyshev series (frequency, link, degree) in height, over ``range_m`` (link, 2)."""

    coefficients: Complexes
    range_m: Floats

    def on_mast(self, link: int, index: Indices, height_m: Floats) -> Complexes:
        """One link's field (frequency, height) at some of the frequencies."""
        return self.coefficients[index, link] @ self._terms(height_m[:, None], link)[:, 0].T

    def at(self, height_m: Floats) -> Complexes:
        """The field (link, frequency) at those heights."""
        return np.sum(self.coefficients * self._terms(height_m.T, slice(None)), axis=-1).T

    def _terms(self, height_m: Floats, links: int | slice) -> Floats:
        low_m, high_m = self.range_m[links].T
        x = (2 * height_m - low_m - high_m) / np.maximum(high_m - low_m, 1e-6)
        return chebyshev.chebvander(x, self.coefficients.shape[-1] - 1)


class MastPoints:
    """``count`` Chebyshev heights on each link's mast, over ``range_m`` (link, 2).

    Attributes
    ----------
    senders, receivers
        The distinct dipoles at one frequency, from the links' ``tx`` and ``rx`` there. The box's
        centre is at the height ``centre_m``.
    """

    def __init__(
        self, tx: Dipoles, rx: Dipoles, range_m: Floats, count: int, centre_m: float
    ) -> None:
        half_m = np.diff(range_m) / 2
        heights_m = range_m[:, :1] + half_m * (1 + chebyshev.chebpts1(count))
        at_m = rx.at_m.repeat(count, axis=1)
        at_m[..., 2] = heights_m.ravel() - centre_m
        self.senders, self._sender = tx.distinct()
        self.receivers, self._receiver = Dipoles(at_m, rx.direction.repeat(count, 0)).distinct()

    def series(self, field: Complexes) -> Complexes:
        """The coefficients (link, degree) of a ``field`` (receiver, sender)."""
        values = field[self._receiver.reshape(len(self._sender), -1), self._sender[:, None]]
        count = values.shape[1]
        return values @ np.linalg.inv(chebyshev.chebvander(chebyshev.chebpts1(count), count - 1)).T


def heights_needed(range_m: Floats, k_max: float) -> int:
    """How many heights follow a field that comes from the room's surfaces, up to ``k_max``."""
    span_m = float(np.diff(range_m).max())
    return int(span_m * (k_max / 2 + 1) + 4) if span_m else 1
