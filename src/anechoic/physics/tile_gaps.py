"""A wall of square tiles with air gaps between them, as one uniform slab.

The flux along the wall has to cross every gap, so tile and gap are in series. A ferrite's
permeability is in the hundreds at 30 MHz, and a gap of a few tenths of a millimetre then has as
much reluctance as the whole tile. See docs/tile-gaps.md.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from anechoic.physics.absorbers import Layer, Stack
from anechoic.physics.materials import VACUUM, Blend, Material, Series

USUAL_TILE_M = 0.1
WIDEST_GAP = 0.05  # of the tile's side


@dataclass(frozen=True)
class TileGaps:
    """The slab with the index ``layer`` in its stack is made of tiles, ``gap_m`` apart."""

    layer: int
    gap_m: float
    tile_m: float = USUAL_TILE_M


def with_gaps(stack: Stack, tiled: tuple[TileGaps, ...], wider: float = 1.0) -> Stack:
    """The stack with each tiled slab replaced by its equivalent. ``wider`` multiplies the gaps."""
    layers = list(stack.layers)
    for gaps in tiled:
        layers[gaps.layer] = _uniform_slab(stack, replace(gaps, gap_m=wider * gaps.gap_m))
    return replace(stack, layers=tuple(layers))


def _uniform_slab(stack: Stack, gaps: TileGaps) -> Layer:
    """The slab that reflects as the tiles and their gaps do.

    Its materials are the values along the wall. Normal to it, tile and gap are side by side, and
    nearly the tile's own values hold. The slab is kept isotropic all the same, since a wave in it
    travels almost along the normal: the error in reflection is about k times the slab's thickness
    times the gap's share of the period.
    """
    tiles, period_m = stack.layers[gaps.layer], gaps.tile_m + gaps.gap_m
    behind_m = sum(layer.thickness_m for layer in stack.layers[gaps.layer + 1 :])
    fringe = _fringe(gaps, np.inf) + _fringe(gaps, behind_m)
    across = gaps.gap_m / (1 + fringe * gaps.gap_m / tiles.thickness_m) / period_m
    beside = gaps.gap_m / period_m

    def effective(bulk: Material) -> Material:
        row = Series((bulk, VACUUM), (1 - across, across))
        return Blend((row, VACUUM), (1 - beside, beside))

    return replace(
        tiles,
        permittivity=effective(tiles.permittivity),
        permeability=effective(tiles.permeability),
    )


def _fringe(gaps: TileGaps, to_metal_m: float) -> float:
    """The permeance of the path round a gap through the air on one face, per length of gap.

    It is in units of mu0, in which that of the gap itself is the tile's thickness over the gap.
    The flux spreads out over a quarter of the period, or twice the distance to the metal if that
    is less.
    """
    quarter_m = (gaps.tile_m + gaps.gap_m) / 4
    reach_m = quarter_m * np.tanh(2 * to_metal_m / quarter_m)
    return float(np.log1p(np.e * reach_m / gaps.gap_m) / np.pi)
