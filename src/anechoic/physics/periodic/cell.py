"""Solve one cell of the array for plane waves: (C5) to (C7) of docs/periodic-absorbers.md."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import get_lapack_funcs
from threadpoolctl import ThreadpoolController

from anechoic.physics.absorbers import Reflection, Stack
from anechoic.physics.periodic import elements, mesh
from anechoic.physics.periodic.elements import Cell
from anechoic.physics.periodic.floquet import Modes, Slab, load
from anechoic.physics.periodic.lateral import Kind
from anechoic.physics.units import Complexes, Floats, wavenumber

METAL_ADMITTANCE = 1e7
EXTRA_MODES = 3  # beyond the highest order of the polynomials on the end faces
BATCH = 8  # cells of pyramids that are assembled together
SINGLE_PRECISION_RAD = 1.0  # the period, in radians, from which that is enough


class Scattering(NamedTuple):
    """What a plane wave gives back.

    ``specular`` is (..., reflected, incident) over (TM, TE), on tangential E as in ``Reflection``.
    ``diffracted`` is (..., incident): the share of the power that leaves in other directions.
    """

    specular: Complexes
    diffracted: Floats

    @property
    def reflection(self) -> Reflection:
        r = self.specular
        return Reflection(r[..., 1, 1], r[..., 0, 0], r[..., 1, 0], r[..., 0, 1])


# NumPy and SciPy each have a pool of threads, and the two slow each other on small matrices.
@ThreadpoolController().wrap(limits=1)
def scatter(
    stacks: Sequence[Stack],
    frequency_mhz: float,
    cosine: Floats,
    azimuth_rad: Floats | float = 0.0,
    refine: int = 0,
) -> Scattering:
    """Solve linings that differ only in their materials, with one discretization.

    Each has one taper and a ``period_m``. ``cosine`` is real and above 0, and broadcasts with
    ``azimuth_rad`` to one dimension. The result's arrays start with (stack, direction).
    Each step of ``refine`` makes the mesh finer.
    """
    shape, at = stacks[0], np.asarray(frequency_mhz, dtype=float)
    (place,) = shape.tapers
    taper, k, period_m = shape.layers[place], float(wavenumber(at)), shape.period_m
    assert period_m
    cosine, azimuth = np.broadcast_arrays(np.atleast_1d(cosine), azimuth_rad)
    eps = np.array([[x.permittivity(at) for x in stack.layers] for stack in stacks], complex).T
    mu = np.array([[x.permeability(at) for x in stack.layers] for stack in stacks], complex).T
    slices = mesh.choose(taper, period_m, k, eps[place], mu[place], refine)
    highest = max(slices[0].orders[1], slices[-1].orders[0]) + EXTRA_MODES

    # The cell's x crosses the ridges. For ridges along u that is a mirror image of the surface.
    mirrored = taper.shape == "wedge-u"
    azimuth = np.pi / 2 - azimuth if mirrored else azimuth
    material, direction = np.indices((len(stacks), len(cosine))).reshape(2, -1)
    specular = np.zeros((len(material), 2, 2), dtype=complex)
    diffracted = np.zeros((len(material), 2))
    size = BATCH if taper.shape == "pyramid" else 8 * BATCH
    for kind, waves in _problems(taper.shape == "pyramid", in_row=not azimuth.any()):
        cell = Cell(period_m, taper.thickness_m, kind)
        matrices = elements.assemble(cell, slices)
        for start in range(0, len(material), size):
            cases = slice(start, start + size)
            which, where = material[cases], direction[cases]
            modes = Modes(cell, k, cosine[where], azimuth[where], highest)
            layers = [
                Slab(x.thickness_m, eps[n, which], mu[n, which]) for n, x in enumerate(shape.layers)
            ]
            behind, _ = modes.through(layers[:place:-1], METAL_ADMITTANCE)
            admittance = _eliminate(matrices, modes, layers[place], behind)
            amplitudes = modes.project(matrices[0].front, at_tips=True)
            found = _radiate(modes, layers[:place], admittance, amplitudes)
            specular[cases, waves, waves] = found.specular[:, waves, waves]
            diffracted[cases, waves] = found.diffracted[:, waves]
    if mirrored:
        specular *= [[1, -1], [-1, 1]]
    return Scattering(
        specular.reshape(len(stacks), -1, 2, 2), diffracted.reshape(len(stacks), -1, 2)
    )


def _problems(pyramid: bool, in_row: bool) -> list[tuple[Kind, slice]]:
    """The kinds of cell to solve, each with the waves among (TM, TE) that it holds."""
    if pyramid and in_row:
        return [("even", slice(0, 1)), ("odd", slice(1, 2))]
    return [("bloch" if pyramid else "ridge", slice(0, 2))]


def _eliminate(
    matrices: list[elements.Matrices], modes: Modes, foam: Slab, behind: Complexes
) -> Complexes:
    """The admittance matrix at the tips (C6), from the modes' admittances ``behind`` the base."""
    k, cell, one = modes.k, modes.cell, np.ones(len(foam.eps))
    materials = np.array([1 / foam.mu, one, -(k**2) * foam.eps, -(k**2) * one]) / (1j * k)
    phases = np.exp(-1j * cell.shifts @ (modes.bloch.T * cell.periods_m).T)
    factors = (materials[:, None] * phases).reshape(-1, len(one))
    schur = load(modes.project(matrices[-1].back, at_tips=False), behind)
    for element in reversed(matrices):
        # The end elements hold large penalties, and a small cell is nearly static: both need
        # double precision.
        at_end = element is matrices[0] or element is matrices[-1]
        single = k * cell.period_m > SINGLE_PRECISION_RAD and not at_end
        real, kind = (np.float32, np.complex64) if single else (np.float64, np.complex128)
        count, back = element.terms.shape[-1], element.back.shape[1]
        terms: Floats = element.terms.reshape(-1, count**2).astype(real, copy=False)
        a = np.empty((len(one), count, count), kind)
        parts = np.hstack([factors.real, factors.imag]).astype(terms.dtype).T @ terms
        a.real, a.imag = parts.reshape(2, *a.shape)
        a[:, :back, :back] += schur
        schur = np.array([_schur_complement(x, count - element.front.shape[1]) for x in a])
    return schur


def _schur_complement(a: Complexes, inner: int) -> Complexes:
    """Eliminate the first ``inner`` unknowns. Unlike NumPy's solver, this keeps the precision."""
    solve = get_lapack_funcs("gesv", (a,))
    solved = solve(a[:inner, :inner], a[:inner, inner:])[2]
    return a[inner:, inner:] - a[inner:, :inner] @ solved


def _radiate(
    modes: Modes, cover: list[Slab], admittance: Complexes, amplitudes: Complexes
) -> Scattering:
    """Solve (C7) for the field at the tips, and carry it through the layers of ``cover``.

    Those layers make a Norton source. With the tips shorted they reflect as on metal, and the
    field at the tips radiates through them.
    """
    free = modes.admittance
    outward, transfer = modes.through(cover, free)
    shorted = modes.through(cover[::-1], METAL_ADMITTANCE)[0][..., 0]
    source = amplitudes[:, :, 0].conj() * (2 * free * transfer)[:, :, :1]
    field = np.linalg.solve(admittance + load(amplitudes, outward), source.swapaxes(1, 2))
    waves = amplitudes @ field[:, None] * transfer[..., None]  # (case, wave, mode, incident)
    direct = (free[..., 0] - shorted) / (free[..., 0] + shorted)
    power = np.abs(waves) ** 2 * free.real[..., None]
    return Scattering(
        waves[:, :, 0] + direct[..., None] * np.eye(2),
        power[:, :, 1:].sum(axis=(1, 2)) / free[..., 0].real,
    )
