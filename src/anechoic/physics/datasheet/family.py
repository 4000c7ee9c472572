"""The prior: the materials that an unknown layer may have, and how likely each is.

A "draw" is a vector of independent standard normal numbers. Each material law maps it to Debye
and resonant terms such that every member is passive and causal. The priors are wide on purpose:
they only have to rule out the absurd.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from anechoic.physics.absorbers import Layer, Stack
from anechoic.physics.datasheet.array_correction import ArrayCorrection
from anechoic.physics.materials import VACUUM, Blend, Debye, Material, Resonance
from anechoic.physics.units import Complexes, Floats

THICKEST_TILE_M = 0.03
FOAM_SIZE, TILE_SIZE, RESONANCE_SIZE = 9, 7, 3


def _log_normal(median: float, logarithm: Any) -> Any:
    return median * np.exp(logarithm)


def _foam(draw: Any) -> Material:
    """Carbon-loaded foam: three relaxations and a conductivity, which all grow with the loading."""
    loading = draw[0]
    slow = Debye(
        1 + _log_normal(0.8, 0.7 * loading + 0.9 * draw[1]),
        _log_normal(8.0, 1.2 * loading + 1.1 * draw[2]),
        _log_normal(50.0, 1.1 * draw[3]),
        _log_normal(0.015, 1.7 * loading + 1.4 * draw[4]),
    )
    fast = Debye(
        0.0, _log_normal(1.5, 0.9 * loading + 1.1 * draw[5]), _log_normal(350.0, 1.0 * draw[6])
    )
    last = Debye(
        0.0, _log_normal(0.3, 0.7 * loading + 1.2 * draw[7]), _log_normal(2000.0, 0.8 * draw[8])
    )
    return Blend((slow, fast, last), (1.0, 1.0, 1.0))


def _ferrite(draw: Any, thickness_m: float) -> Material:
    """A damped resonance and a faster relaxation.

    A tile matches where strength times frequency is 47.7 MHz m over its thickness. The resonance
    is the product of two poles, which is passive although it is written as their difference.

    Numbers in ``draw`` beyond ``TILE_SIZE`` add further resonances. A gap between tiles needs no
    term, since it only raises the first pole's frequency. Nor does a thin space behind them, which
    only raises the value at high frequencies.
    """
    product_mhz = _log_normal(47.7 / thickness_m, 0.4 * draw[0])
    slow_mhz, fast_mhz = _log_normal(7.0, 0.9 * draw[1]), _log_normal(80.0, 1.2 * draw[2])
    share = 1 / (1 + np.exp(2.5 - 1.5 * draw[3]))
    beyond_mhz = _log_normal(5000.0, 1.5 * draw[6])
    strength, ratio = (1 - share) * product_mhz / slow_mhz, slow_mhz / beyond_mhz
    poles = (
        Debye(_log_normal(1.0, 0.7 * draw[4]), strength * (1 + ratio), slow_mhz),
        Debye(0.0, strength * ratio, slow_mhz + beyond_mhz),
        Debye(0.0, share * product_mhz / fast_mhz, fast_mhz),
    )
    further = (
        _resonance(draw[start : start + RESONANCE_SIZE], 47.7 / thickness_m)
        for start in range(TILE_SIZE, len(draw), RESONANCE_SIZE)
    )
    parts = (*poles, *further)
    return Blend(parts, (1.0, -1.0) + (1.0,) * (len(parts) - 2))


def _resonance(draw: Any, matched_mhz: float) -> Material:
    """A resonance anywhere in the band, whose peak loss is a share of what matches the tile."""
    resonance_mhz, q = _log_normal(200.0, 1.1 * draw[0]), _log_normal(0.5, 0.8 * draw[1])
    return Resonance(
        _log_normal(0.1 * matched_mhz, 1.2 * draw[2]) / (resonance_mhz * q), resonance_mhz, q
    )


@dataclass(frozen=True)
class Family:
    """The linings of one shape whose groups of layers have unknown materials.

    Each unknown ferrite has ``further_resonances`` besides those of the plain law. With a
    ``correction`` the tapers are a real array, at that correction's frequencies alone.
    """

    shape: Stack
    unknown: tuple[tuple[int, ...], ...]
    further_resonances: int = 0
    correction: ArrayCorrection | None = None

    def __post_init__(self) -> None:
        listed = [index for group in self.unknown for index in group]
        known = set(range(len(self.shape.layers)))
        if not listed or not all(self.unknown) or len(known & set(listed)) != len(listed):
            raise ValueError("each unknown group must list layers of the shape, and each only once")

    @property
    def size(self) -> int:
        return sum(self._tile_size if self._is_tile(group) else FOAM_SIZE for group in self.unknown)

    @property
    def has_ferrite(self) -> bool:
        """Whether a tile's material is among the unknown ones."""
        return any(map(self._is_tile, self.unknown))

    @property
    def _tile_size(self) -> int:
        return TILE_SIZE + RESONANCE_SIZE * self.further_resonances

    def lining(self, draw: Floats) -> Stack:
        """The member for ``draw`` (size,), made of plain numbers."""
        layers = (
            replace(
                layer,
                permittivity=_plain(layer.permittivity),
                permeability=_plain(layer.permeability),
            )
            for layer in self._layers(draw)
        )
        return replace(self.shape, layers=tuple(layers))

    def typical(self, loading: float) -> Stack:
        """The median member, but with foam that is loaded this many deviations more."""
        parts = (
            np.zeros(self._tile_size) if self._is_tile(group) else loading * np.eye(FOAM_SIZE)[0]
            for group in self.unknown
        )
        return self.lining(np.concatenate(list(parts)))

    def linings(self, draws: Floats) -> Stack:
        """One stack for ``draws`` (member, size), whose materials give (member, frequency)."""
        return replace(self.shape, layers=tuple(self._layers(draws.T[..., None])))

    def values(self, draws: Floats, frequency_mhz: Floats) -> Complexes:
        """Permittivity and permeability as (layer, 2, member, frequency)."""
        shape = (len(draws), len(frequency_mhz))
        return np.array(
            [
                [np.broadcast_to(m(frequency_mhz), shape) for m in (x.permittivity, x.permeability)]
                for x in self.linings(draws).layers
            ]
        )

    def free(self) -> list[tuple[list[int], int]]:
        """Each unknown function of frequency: its layers, and its place in ``values``."""
        tiles = [(list(group), 1) for group in self.unknown if self._is_tile(group)]
        return [(list(group), 0) for group in self.unknown] + tiles

    def _is_tile(self, group: tuple[int, ...]) -> bool:
        layer = self.shape.layers[group[0]]
        return len(group) == 1 and layer.shape == "slab" and layer.thickness_m < THICKEST_TILE_M

    def _layers(self, draw: Floats) -> list[Layer]:
        layers = list(self.shape.layers)
        for group in self.unknown:
            if self._is_tile(group):
                tile = layers[group[0]]
                ceramic = Debye(_log_normal(12.0, 0.25 * draw[5]), 0.0, 1.0)
                layers[group[0]] = replace(
                    tile,
                    permittivity=ceramic if tile.permittivity == VACUUM else tile.permittivity,
                    permeability=_ferrite(draw[: self._tile_size], tile.thickness_m),
                )
                draw = draw[self._tile_size :]
            else:
                for index in group:
                    layers[index] = replace(layers[index], permittivity=_foam(draw))
                draw = draw[FOAM_SIZE:]
        return layers


def _plain(material: Material) -> Material:
    """The material with Python's floats in place of numpy's."""
    if isinstance(material, Blend):
        return Blend(tuple(map(_plain, material.parts)), material.weights)
    if isinstance(material, Debye | Resonance):
        return type(material)(*map(float, vars(material).values()))
    return material
