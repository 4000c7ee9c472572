"""Solve an array and its material variants over frequency and angle, once for a chamber."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from anechoic.physics.absorbers import PeriodicLining, Stack
from anechoic.physics.interpolation import lagrange, resample
from anechoic.physics.periodic import elements, equivalent, table
from anechoic.physics.periodic.cell import scatter
from anechoic.physics.units import Complexes, Floats

LOWEST_MHZ = 18.0
FIRST_RATIO = 1.42  # between the frequencies that are solved first
TOLERANCE = 0.004  # a step is halved while two interpolants differ by more at its middle
HALVINGS = 3

# Frequencies, as multiples of that at which the period is half a wavelength.
FEW_ANGLES_BELOW, FEW_ANGLES = 0.7, 5
VARIANTS_BELOW = 1.05  # above it the variants share the best estimate's correction
ONE_HALVING_ABOVE = 1.5  # grating lobes leave kinks there, which no halving removes
DIAGONALS = (0.5, 1.0, 1.6)  # where pyramids are also solved along their diagonal
DIAGONAL_COSINE = 0.6


class _Row(NamedTuple):
    """One frequency's ``correction`` (stack, azimuth, cosine, part) and mean diffracted power."""

    correction: Complexes
    diffracted: float


@lru_cache(maxsize=8)
def tabulate(
    stacks: tuple[Stack, ...], highest_mhz: float, rough: bool = False
) -> tuple[PeriodicLining, ...]:
    """Solve the best estimate ``stacks[0]`` and its variants, up to ``highest_mhz``.

    A ``rough`` table is for an error band: it has the fewest frequencies and angles.
    """
    best, top_mhz = stacks[0], max(highest_mhz, 2 * LOWEST_MHZ)
    count = np.ceil(np.log(top_mhz / LOWEST_MHZ) / np.log(FIRST_RATIO))
    wanted = np.geomspace(LOWEST_MHZ, top_mhz, max(int(count) + 1, 6))
    rows: dict[float, _Row] = {}
    for halving in range(1 if rough else HALVINGS + 1):
        if halving > 1:
            wanted = wanted[wanted < ONE_HALVING_ABOVE * best.limit_mhz]
        rows |= {mhz: _solve(stacks, mhz, rough) for mhz in wanted.tolist()}
        known_mhz = np.array(sorted(rows))
        corrections = np.array([rows[mhz].correction for mhz in known_mhz]).swapaxes(0, 1)
        wanted = _unresolved_mhz(known_mhz, corrections[0])
    stray = np.sqrt([rows[mhz].diffracted for mhz in known_mhz])
    if best.isotropic and not rough:
        stray = np.hypot(stray, _azimuth_spread(best, known_mhz))
    elements.element_matrices.cache_clear()

    linings = [
        PeriodicLining(
            stack,
            tuple(known_mhz.tolist()),
            correction.astype(np.complex64).tobytes(),
            tuple(stray.tolist()),
            equivalent=stack,
        )
        for stack, correction in zip(stacks, corrections, strict=True)
    ]
    return tuple(equivalent.with_equivalents(linings))


def _solve(stacks: Sequence[Stack], frequency_mhz: float, rough: bool) -> _Row:
    ratio = frequency_mhz / stacks[0].limit_mhz
    nodes = table.cosines(FEW_ANGLES) if rough or ratio < FEW_ANGLES_BELOW else table.COSINES
    solved = stacks if ratio < VARIANTS_BELOW else stacks[:1]
    turns = table.azimuths(stacks[0].isotropic)
    azimuth, cosine = (x.ravel() for x in np.meshgrid(turns, nodes[:-1], indexing="ij"))
    found = scatter(solved, frequency_mhz, cosine, azimuth)
    graded = [x.reflection(np.asarray(frequency_mhz), cosine, azimuth) for x in solved]
    added = table.parts(found.reflection, cosine) - [table.parts(x, cosine) for x in graded]
    correction = lagrange(nodes, table.COSINES)[:, :-1] @ added.reshape(-1, len(turns), len(nodes) - 1, 3)
    # Waves from all directions bring power in proportion to their cosine.
    diffracted = np.average(found.diffracted[0].mean(axis=-1), weights=cosine)
    return _Row(np.broadcast_to(correction, (len(stacks), *correction.shape[1:])), diffracted)


def _unresolved_mhz(known_mhz: Floats, correction: Complexes) -> Floats:
    """The middles of the steps in which a cubic differs from the table's own interpolation."""
    grid, values = np.log(known_mhz), correction.reshape(len(known_mhz), -1)
    middles = (grid[1:] + grid[:-1]) / 2
    stencils = np.clip(np.arange(len(middles)) - 1, 0, len(grid) - 4)[:, None] + np.arange(4)
    cubic = np.einsum("ms,msv->mv", lagrange(grid[stencils], middles), values[stencils])
    return np.exp(middles[np.abs(cubic - resample(grid, values, middles)).max(axis=1) > TOLERANCE])


def _azimuth_spread(stack: Stack, frequency_mhz: Floats) -> Floats:
    """How far pyramids' reflection lies from that in the plane of a row, as an RMS over azimuth.

    The difference goes as the squared sine of twice the azimuth. It is found at a few frequencies,
    and held above them.
    """
    probes_mhz = np.unique(np.minimum(stack.limit_mhz * np.array(DIAGONALS), frequency_mhz[-1]))
    differences = []
    for mhz in probes_mhz.tolist():
        row, diagonal = (
            scatter([stack], mhz, np.array([DIAGONAL_COSINE]), azimuth, refine=-1).specular
            for azimuth in (0.0, np.pi / 4)
        )
        differences.append(np.linalg.norm(diagonal - row) / np.sqrt(2))
    return np.sqrt(3 / 8) * np.interp(frequency_mhz**2, [0, *probes_mhz**2], [0, *differences])
