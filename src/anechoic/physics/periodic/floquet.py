"""Floquet modes in the flat layers before and behind the taper: (C5) of docs/periodic-absorbers.md.

Arrays over modes are (case, TM or TE, mode). Mode 0 is the specular one.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from anechoic.physics.periodic import lateral
from anechoic.physics.periodic.elements import Cell
from anechoic.physics.periodic.lateral import FOAM, GAP, Kind
from anechoic.physics.units import Complexes, Flags, Floats, Indices

LEAST_COSINE = 1e-6  # a mode at grazing incidence has an infinite admittance
POINTS = 40  # of the quadrature that projects the polynomials on the modes


class Slab(NamedTuple):
    """A flat layer. ``eps`` and ``mu`` have one entry for each case."""

    thickness_m: float
    eps: Complexes
    mu: Complexes


class Modes:
    """The modes of a cell for waves from the directions (case,) given.

    They go up to the order ``highest``. With mirror symmetry in y, a mode stands for the normalized
    sum or difference of a pair.
    """

    def __init__(
        self, cell: Cell, k: float, cosine: Floats, azimuth_rad: Floats, highest: int
    ) -> None:
        self.cell, self.k = cell, k
        self.mirrored = cell.kind in ("even", "odd")
        m = np.r_[0 : highest + 1, -highest:0]
        n = m[: 1 if cell.kind == "ridge" else highest + 1 if self.mirrored else None]
        self.index = np.nonzero(np.hypot(m[:, None], n) <= highest + 0.5)
        self.bloch = k * np.sqrt(1 - cosine**2) * [np.cos(azimuth_rad), np.sin(azimuth_rad)]
        self.wavenumbers = [
            bloch[:, None] + 2 * np.pi / cell.period_m * orders
            for bloch, orders in zip(self.bloch, (m, n), strict=True)
        ]
        k_x, k_y = (x[:, index] for x, index in zip(self.wavenumbers, self.index, strict=True))
        self.sine2 = (k_x**2 + k_y**2) / k**2
        self.azimuth_rad = np.arctan2(k_y, k_x)
        self.azimuth_rad[:, 0] = azimuth_rad
        self.admittance = self._line(np.ones(1), np.ones(1))[1]

    def _line(self, eps: Complexes, mu: Complexes) -> tuple[Complexes, Complexes]:
        """The normal wavenumber over k in a medium, and the admittance over that of free space."""
        normal = np.sqrt((eps * mu)[:, None] - self.sine2 + 0j)
        normal = np.where(normal.imag > 0, -normal, normal)
        normal = np.where(np.abs(normal) < LEAST_COSINE, LEAST_COSINE, normal)
        return normal[:, None], np.stack([eps[:, None] / normal, normal / mu[:, None]], axis=1)

    def through(self, slabs: Sequence[Slab], end: Complexes | float) -> tuple[Complexes, Complexes]:
        """Carry the admittance ``end`` through slabs, the first of which touches it.

        Returns the admittance at the far side, and E at the end over E at the far side.
        """
        transfer = np.ones(self.admittance.shape, dtype=complex)
        found = end * transfer
        for slab in slabs:
            normal, own = self._line(slab.eps, slab.mu)
            delay = np.exp(-1j * self.k * slab.thickness_m * normal)
            cos, sin = 1 + delay**2, 1 - delay**2  # each times the same factor
            transfer = transfer * 2 * delay * own / (own * cos + found * sin)
            found = own * (found * cos + own * sin) / (own * cos + found * sin)
        return found, transfer

    def project(self, unknowns: Indices, at_tips: bool) -> Complexes:
        """The modes' amplitudes (case, TM or TE, mode, unknown) in the functions of an end face."""
        kinds: tuple[Kind, Kind] = "bloch", self.cell.kind
        x, y = (
            self._transform(n, kinds[n], at_tips, unknowns[1 + n])[:, self.index[n]] for n in (0, 1)
        )
        pair = np.where(self.mirrored & (self.index[1] > 0), np.sqrt(2), 1)[:, None]
        return (x * y * pair)[:, None] * self._directions(unknowns[0] == 0)

    def _directions(self, is_x: Flags) -> Floats:
        """The share of each unknown's direction, x or y, in each mode's field."""
        cos, sin = np.cos(self.azimuth_rad)[..., None], np.sin(self.azimuth_rad)[..., None]
        return np.stack([np.where(is_x, cos, sin), np.where(is_x, -sin, cos)], axis=1)

    def _transform(self, axis: int, kind: Kind, at_tips: bool, wanted: Indices) -> Complexes:
        """Fourier coefficients (case, order, function) where one segment fills the period."""
        segment = GAP if at_tips and kind != "ridge" else FOAM
        half_m, functions = self.cell.periods_m[axis] / 2, lateral.functions(kind)
        points, weights, values, _ = lateral.sampled(kind, segment, POINTS)
        pieces = functions.pieces[segment]
        waves = np.exp(1j * half_m * self.wavenumbers[axis][..., None] * (points + segment))
        phases = np.exp(-2j * half_m * self.bloch[axis][:, None, None] * pieces.shift)
        scale = np.where(functions.is_slope[wanted], 0.5 / half_m, 0.5)
        return ((waves * weights) @ values * phases) @ ((pieces.owner[:, None] == wanted) * scale)


def load(amplitudes: Complexes, admittance: Complexes) -> Complexes:
    """The admittance matrix (case, unknown, unknown) of a face whose modes see ``admittance``."""
    shape = len(amplitudes), -1, amplitudes.shape[-1]
    scaled = amplitudes * admittance[..., None]
    return amplitudes.reshape(shape).conj().swapaxes(1, 2) @ scaled.reshape(shape)
