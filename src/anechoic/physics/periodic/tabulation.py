"""Solve an array and its material variants over frequency and angle, once for a chamber."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from anechoic.physics.absorbers import PeriodicLining, Stack
from anechoic.physics.interpolation import lagrange, resample
from anechoic.physics.periodic import elements, equivalent, table
from anechoic.physics.periodic.cell import scatter
from anechoic.physics.units import Complexes, Floats

LOWEST_MHZ = 18.0
FIRST_RATIO = 1.36  # between the frequencies that are solved first
# A step is halved while two interpolants differ by more than this at its middle. The tighter
# tolerance holds below ``FEW_ANGLES_BELOW``, where rooms resonate and a solve is cheap.
TOLERANCES = 0.004, 0.012
STEEP = table.COSINES > 0.3  # the directions that this is checked in

# Frequencies, as multiples of that at which the period is half a wavelength.
FEW_ANGLES_BELOW, ALL_ANGLES_BETWEEN = 0.7, (1.5, 2.5)
VARIANTS_BELOW = 0.7  # above it the variants share the best estimate's correction
HALVINGS_BELOW = (2.2, 1.4, 1.2)  # grating lobes leave kinks above these, which no halving removes
ROUGH_HALVINGS_BELOW = (0.7,)
DIAGONALS = (0.5, 1.0, 1.5)  # where pyramids are also solved along their diagonal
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

    A ``rough`` table is for an error band: it has fewer frequencies and angles.
    """
    best, top_mhz = stacks[0], max(highest_mhz, 4 * LOWEST_MHZ)
    ends_mhz = [LOWEST_MHZ, *[table.SPLIT_MHZ] * (top_mhz > table.SPLIT_MHZ), top_mhz]
    rows: dict[float, _Row] = {}
    doubts: dict[float, float] = {}
    for low_mhz, high_mhz in pairwise(ends_mhz):
        steps = int(np.ceil(np.log(high_mhz / low_mhz) / np.log(FIRST_RATIO)))
        wanted: Floats = np.geomspace(low_mhz, high_mhz, steps + 1)
        for below in (*(ROUGH_HALVINGS_BELOW if rough else HALVINGS_BELOW), 0):
            rows |= {f: _solve(stacks, f, rough) for f in wanted.tolist() if f not in rows}
            part_mhz = np.array(sorted(f for f in rows if f >= low_mhz))
            middles, doubt = _doubt(part_mhz, np.array([rows[f].correction[0] for f in part_mhz]))
            tolerance = np.where(middles < FEW_ANGLES_BELOW * best.limit_mhz, *TOLERANCES)
            if below == HALVINGS_BELOW[-1]:  # the last halving is for the first grating lobe
                tolerance = np.where(middles > 0.9 * best.limit_mhz, tolerance, np.inf)
            wanted = middles[(doubt > tolerance) & (middles < below * best.limit_mhz)]
        doubts = (
            dict(zip(part_mhz.tolist(), np.interp(part_mhz, middles, doubt), strict=True)) | doubts
        )
    known_mhz = np.array(sorted(rows))
    corrections = np.array([rows[f].correction for f in known_mhz]).swapaxes(0, 1)
    # A doubt is the worst of all directions, and so is taken as twice the RMS.
    omitted = np.sqrt([rows[f].diffracted + (doubts[f] / 2) ** 2 for f in known_mhz])
    if best.isotropic and not rough:
        omitted = np.hypot(omitted, _azimuth_spread(best, known_mhz))
    elements.element_matrices.cache_clear()

    linings = [
        PeriodicLining(
            stack,
            tuple(known_mhz.tolist()),
            correction.astype(np.complex64).tobytes(),
            tuple(omitted.tolist()),
            equivalent=stack,
        )
        for stack, correction in zip(stacks, corrections, strict=True)
    ]
    return tuple(equivalent.with_equivalents(linings))


def angle_count(ratio: float) -> int:
    """The angles to solve at this multiple of the frequency where the period is half a wavelength.

    The first grating lobes leave the strongest kinks. Later ones are weak, and dear to solve.
    """
    if ALL_ANGLES_BETWEEN[0] < ratio < ALL_ANGLES_BETWEEN[1]:
        return len(table.COSINES) - 1
    return 5 if ratio < FEW_ANGLES_BELOW else 8


def _solve(stacks: Sequence[Stack], frequency_mhz: float, rough: bool) -> _Row:
    ratio = frequency_mhz / stacks[0].limit_mhz
    nodes = table.cosines(angle_count(0 if rough else ratio))
    # More than two variants come from samples or a datasheet, and may lie far apart.
    solved = stacks if ratio < VARIANTS_BELOW or (len(stacks) > 3 and ratio < 1.01) else stacks[:1]
    turns = table.azimuths(stacks[0].isotropic)
    azimuth, cosine = (x.ravel() for x in np.meshgrid(turns, nodes[:-1], indexing="ij"))
    found = scatter(solved, frequency_mhz, cosine, azimuth)
    graded = [x.reflection(np.asarray(frequency_mhz), cosine, azimuth) for x in solved]
    added = table.parts(found.reflection, cosine) - [table.parts(x, cosine) for x in graded]
    correction = lagrange(nodes, table.COSINES)[:, :-1] @ added.reshape(
        -1, len(turns), len(nodes) - 1, 3
    )
    # Waves from all directions bring power in proportion to their cosine.
    diffracted = np.average(found.diffracted[0].mean(axis=-1), weights=cosine)
    return _Row(np.broadcast_to(correction, (len(stacks), *correction.shape[1:])), diffracted)


def _doubt(known_mhz: Floats, correction: Complexes) -> tuple[Floats, Floats]:
    """The steps' middles, and how far a cubic and a quintic differ there."""
    grid, values = np.log(known_mhz), correction[:, :, STEEP].reshape(len(known_mhz), -1)
    middles, width = (grid[1:] + grid[:-1]) / 2, min(4, len(grid))
    first = np.clip(np.arange(len(middles)) - 1, 0, len(grid) - width)
    stencils = first[:, None] + np.arange(width)
    cubic = np.einsum("ms,msv->mv", lagrange(grid[stencils], middles), values[stencils])
    own = np.abs(cubic - resample(grid, values, middles)).max(axis=1)
    # The two may agree by chance, so a step also takes half the doubt of a neighbour no wider.
    steps, doubt = np.diff(grid), own.copy()
    for here, there in ((np.s_[1:], np.s_[:-1]), (np.s_[:-1], np.s_[1:])):
        doubt[here] = np.maximum(doubt[here], own[there] / 2 * (steps[here] > 0.9 * steps[there]))
    return np.exp(middles), doubt


def _azimuth_spread(stack: Stack, frequency_mhz: Floats) -> Floats:
    """How far pyramids' reflection lies from that in the plane of a row, as an RMS over azimuth.

    The difference goes as the squared sine of twice the azimuth. It is found at a few frequencies,
    and held above them.
    """
    probes_mhz = stack.limit_mhz * np.array(DIAGONALS)
    probes_mhz = probes_mhz[: 1 + np.searchsorted(probes_mhz, frequency_mhz[-1])]
    differences = []
    for mhz in probes_mhz.tolist():
        row, diagonal = (
            scatter([stack], mhz, np.array([DIAGONAL_COSINE]), azimuth, refine=-1).specular
            for azimuth in (0.0, np.pi / 4)
        )
        differences.append(np.linalg.norm(diagonal - row) / np.sqrt(2))
    return np.sqrt(3 / 8) * np.interp(frequency_mhz**2, [0, *probes_mhz**2], [0, *differences])
