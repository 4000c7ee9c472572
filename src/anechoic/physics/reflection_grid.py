"""A lining's reflection over one sweep, sampled once and then looked up for each ray."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from anechoic.physics.absorbers import Lining, Reflection
from anechoic.physics.units import Complexes, Floats

NODES = 41  # even in the root of the cosine, so they crowd where TM turns at grazing incidence
AZIMUTHS = (np.arange(5) + 0.5) * np.pi / 10


class ReflectionGrid:
    """Cubic in the angle of incidence and, for wedges, a short Fourier series in the azimuth."""

    def __init__(self, lining: Lining, frequency_mhz: Floats) -> None:
        cosine = np.linspace(0, 1, NODES) ** 2
        self.isotropic = lining.isotropic
        if self.isotropic:
            parts = lining.reflection(frequency_mhz[:, None], cosine)[:2]
            self.series = [np.asarray(part)[None] for part in parts]
        else:
            sampled = lining.reflection(frequency_mhz[:, None], cosine, AZIMUTHS[:, None, None])
            self.series = [
                np.tensordot(np.linalg.inv(_harmonics(AZIMUTHS, odd=k > 1).T), part, 1)
                for k, part in enumerate(sampled)
            ]

    def __call__(self, rows: np.ndarray, cosine: Floats, azimuth_rad: Floats) -> Reflection:
        """The reflection at the sweep's frequencies ``rows``; arguments broadcast."""
        place = np.sqrt(cosine) * (NODES - 1)
        first = np.clip(place.astype(int) - 1, 0, NODES - 4)
        t = place - first
        weights = (
            -(t - 1) * (t - 2) * (t - 3) / 6,
            t * (t - 2) * (t - 3) / 2,
            -t * (t - 1) * (t - 3) / 2,
            t * (t - 1) * (t - 2) / 6,
        )
        start = rows * NODES + first

        def look_up(table: Complexes) -> Complexes:
            return sum(w * table.ravel()[k:].take(start) for k, w in enumerate(weights))  # type: ignore[return-value]

        if self.isotropic:
            return Reflection(look_up(self.series[0]), look_up(self.series[1]))
        return Reflection(
            *(
                sum(h * look_up(c) for h, c in zip(_harmonics(azimuth_rad, k > 1), s, strict=True))
                for k, s in enumerate(self.series)
            )  # type: ignore[arg-type]
        )

    def power(self, rows: np.ndarray, cosine: Floats) -> Floats:
        """The reflected power, averaged over TE and TM, at the nearest node."""
        node = np.rint(np.sqrt(cosine) * (NODES - 1)).astype(int)
        power = (np.abs(self.series[0]) ** 2 + np.abs(self.series[1]) ** 2).sum(axis=0) / 2
        return np.minimum(power, 1)[rows, node]


def _harmonics(azimuth_rad: Floats, odd: bool) -> Floats:
    orders = range(len(AZIMUTHS))
    if odd:
        return np.array([np.sin(2 * (m + 1) * azimuth_rad) for m in orders])
    return np.array([np.cos(2 * m * azimuth_rad) for m in orders])


@lru_cache(maxsize=12)
def _cached(lining: Lining, frequencies: bytes) -> ReflectionGrid:
    return ReflectionGrid(lining, np.frombuffer(frequencies))


def grids(linings: tuple[Lining, ...], frequency_mhz: Floats) -> list[ReflectionGrid]:
    """A grid for each lining. Equal linings share one, also between calls."""
    frequencies = np.asarray(frequency_mhz, dtype=float).tobytes()
    return [_cached(lining, frequencies) for lining in linings]
