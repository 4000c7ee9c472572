"""The prior: the materials that an unknown layer may have, and how likely each is.

A "draw" is a vector of independent standard normal numbers. Each material law maps it to Debye
terms such that every member is passive and causal. The priors are wide on purpose: they only have
to rule out the absurd.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from anechoic.physics.absorbers import Layer, Stack
from anechoic.physics.materials import VACUUM, Blend, Debye, Material
from anechoic.physics.units import Complexes, Floats

THICKEST_TILE_M = 0.03
FOAM_SIZE, TILE_SIZE = 9, 7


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
    return Blend(poles, (1.0, -1.0, 1.0))


@dataclass(frozen=True)
class Family:
    """The linings of one shape whose groups of layers have unknown materials."""

    shape: Stack
    unknown: tuple[tuple[int, ...], ...]

    def __post_init__(self) -> None:
        listed = [index for group in self.unknown for index in group]
        known = set(range(len(self.shape.layers)))
        if not listed or not all(self.unknown) or len(known & set(listed)) != len(listed):
            raise ValueError("each unknown group must list layers of the shape, and each only once")

    @property
    def size(self) -> int:
        return sum(TILE_SIZE if self._is_tile(group) else FOAM_SIZE for group in self.unknown)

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
                    permeability=_ferrite(draw, tile.thickness_m),
                )
                draw = draw[TILE_SIZE:]
            else:
                for index in group:
                    layers[index] = replace(layers[index], permittivity=_foam(draw))
                draw = draw[FOAM_SIZE:]
        return layers


def _plain(material: Material) -> Material:
    """The material with Python's floats in place of numpy's."""
    if isinstance(material, Blend):
        return Blend(tuple(map(_plain, material.parts)), material.weights)
    if isinstance(material, Debye):
        return Debye(*map(float, vars(material).values()))
    return material
