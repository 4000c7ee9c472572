"""A face's currents as sources on the room's own basis, and back: (P8) and (P9).

An array "over the box" has the shape (component, i, j, l, source), with the indices of (W8). One
"on the tips" is (i, j, 2, source): its indices run along u and v, and so do its two components.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from anechoic.physics.units import Complexes, Floats
from anechoic.physics.wave.patches.auxiliary import AuxiliaryRoom, of_allowed_parity
from anechoic.physics.wave.patches.face import Face
from anechoic.physics.wave.patches.layers import KINDS, sum_over_waves


class Sources(NamedTuple):
    """Integrals with the room's basis: of the currents ``in_air``, and of the ``sheet`` t (P8)."""

    in_air: Complexes
    sheet: Complexes


class FaceLoads:
    """The map from a face's unknowns to their sources in the room, and its transpose.

    Currents in the air load the basis directly. Those inside the surface's own lining act through
    an equivalent sheet of current on the plane of its tips.
    """

    def __init__(self, face: Face, auxiliary: AuxiliaryRoom) -> None:
        self._size, self._section, self._auxiliary = face.size, face.section, auxiliary
        self._ends = face.section.box.bases[face.section.normal].ends[face.section.side, [0, -1]]
        self._terms = list(_air_terms(face, auxiliary)) if face.section.in_air.any() else []
        self._sheets = list(_sheets(face, auxiliary))
        self._local = list(_local_terms(face, auxiliary)) if self._terms else []

    def sources(self, unknowns: Complexes) -> Sources:
        """Those of ``unknowns`` (unknown, source)."""
        volume = np.zeros((*self._section.box.shape, unknowns.shape[1]), dtype=complex)
        components = self._section.in_frame(volume)
        for part, c, u, v, n in self._terms:
            own = unknowns[part].reshape(u.shape[1], v.shape[1], n.shape[1], -1)
            components[c][: len(u), : len(v), : len(n)] += _along_axes(u, v, n, own)
        sheet = np.zeros((*components[0].shape[:2], 2, unknowns.shape[1]), dtype=complex)
        for matrix, target in zip(self._sheets, _without_padding(sheet), strict=False):
            target[:] = (matrix @ unknowns).reshape(target.shape)
        return Sources(volume, sheet)

    def add_to_room(self, sources: Sources, load: Complexes, emitted: Complexes) -> None:
        """Add to f and w of (P7), which are arrays over the box."""
        auxiliary = self._auxiliary
        w = auxiliary.fed @ sources.sheet
        load += sources.in_air
        self._add_on_tips(load, sources.sheet * ~auxiliary.standing + auxiliary.feed * w)
        self._add_on_tips(emitted, w)

    def on_tips(self, field: Complexes, magnetic: Complexes) -> Complexes:
        """The field on the tips that the sheets are tested with (P8), from u and h of (P7)."""
        auxiliary, x = self._auxiliary, self._at_tips(field)
        entering = self._at_tips(magnetic) + auxiliary.feed * x
        return x * ~auxiliary.standing + auxiliary.fed @ entering

    def tested(self, volume: Complexes, on_tips: Complexes) -> Complexes:
        """The transpose of ``sources``: a field's integrals (unknown, source) with each current."""
        found = np.zeros((self._size, volume.shape[-1]), dtype=complex)
        components = self._section.in_frame(volume)
        for part, c, u, v, n in self._terms:
            field = components[c][: len(u), : len(v), : len(n)]
            found[part] += _along_axes(u.T, v.T, n.T, field).reshape(-1, found.shape[1])
        for matrix, field in zip(self._sheets, _without_padding(on_tips), strict=False):
            found += matrix.T @ field.reshape(-1, found.shape[1])
        return found

    def returned(self, own: Sources, field: Complexes, magnetic: Complexes) -> Complexes:
        """This face's rows of (P9): the room's u and h, less the auxiliary field of its ``own``."""
        load, auxiliary = own.in_air.copy(), self._auxiliary
        self._add_on_tips(load, own.sheet)
        in_auxiliary = auxiliary.field(load)
        on_tips = self.on_tips(field, magnetic) - self._at_tips(in_auxiliary)
        w = auxiliary.images * (auxiliary.fed @ own.sheet)
        on_tips += w - auxiliary.feed * (auxiliary.fed @ w)
        return self.tested(field - in_auxiliary, on_tips)

    def through_the_basis(self, opposite: FaceLoads, unknowns: Complexes) -> Complexes:
        """What the ``unknowns`` of the opposite face add to this one's rows by the basis alone.

        Part of a current's field is a delta function, which does not reach across the room. On the
        room's basis that function has tails that do, and the result is their share: (P10).
        """
        found = np.zeros((self._size, unknowns.shape[1]), dtype=complex)
        for (part, kind, u, v, n), (source, other_kind, *theirs) in product(
            self._local, opposite._local
        ):
            if kind == other_kind:
                values = unknowns[source].reshape(*(each.shape[1] for each in theirs), -1)
                along_u, along_v, along_n = (
                    a.T @ b for a, b in zip((u, v, n), theirs, strict=True)
                )
                found[part] += _along_axes(along_u, along_v, along_n, values).reshape(
                    -1, found.shape[1]
                )
        return 2 ** len(self._section.box.mirrors) * found

    def _at_tips(self, volume: Complexes) -> Complexes:
        tangential = self._section.in_frame(volume)[:2]
        return np.stack([self._ends @ each[:, :, [0, -1]] for each in tangential], axis=2)

    def _add_on_tips(self, volume: Complexes, sheet: Complexes) -> None:
        for c, target in enumerate(self._section.in_frame(volume)[:2]):
            target[:, :, [0, -1]] += sheet[:, :, [c]] * self._ends[:, None]


def _air_terms(
    face: Face, auxiliary: AuxiliaryRoom
) -> Iterator[tuple[slice, int, Floats, Floats, Complexes]]:
    """(P3) on the room's basis: some unknowns, a component, and a matrix for u, v and n."""
    _, weight, nodal, rising, slope = face.section.air_mesh
    for rectangle, (along_u, along_v) in zip(face.rectangles, face.overlaps, strict=True):
        currents = auxiliary.currents[rectangle.lining]
        p, m = (
            [weight[:, None] * x[part][face.section.in_air] for x in currents] for part in (0, 1)
        )
        (nodal_u, rising_u, slope_u), (nodal_v, rising_v, slope_v) = along_u, along_v
        terms = (
            (0, 0, slope_u, nodal_v, nodal.T @ p[0] + rising.T @ m[0]),
            (0, 2, rising_u, nodal_v, -slope.T @ m[0]),
            (1, 1, nodal_u, slope_v, nodal.T @ p[1] + rising.T @ m[1]),
            (1, 2, nodal_u, rising_v, -slope.T @ m[1]),
            (2, 2, nodal_u, nodal_v, slope.T @ p[2]),
            (3, 0, slope_u, rising_v, -nodal.T @ m[3]),
            (3, 1, rising_u, slope_v, nodal.T @ m[3]),
        )
        for kind, component, u, v, n in terms:
            if n.any():
                yield rectangle.unknowns[kind], component, u, v, n


def _local_terms(
    face: Face, auxiliary: AuxiliaryRoom
) -> Iterator[tuple[slice, int, Floats, Floats, Complexes]]:
    """The coefficients of m along the surface and of j p / k across it, on the room's basis.

    Each term has some unknowns, their kind, and a matrix for u, v and n.
    """
    section = face.section
    _, weight, _, _, slope = section.air_mesh
    used = [of_allowed_parity(section.box, axis)[:, None] for axis in section.frame]
    for rectangle, (along_u, along_v) in zip(face.rectangles, face.overlaps, strict=True):
        (nodal_u, _, slope_u), (nodal_v, _, slope_v) = along_u, along_v
        currents = auxiliary.currents[rectangle.lining]
        terms = (
            (slope_u, nodal_v, currents[0].magnetic),
            (nodal_u, slope_v, currents[1].magnetic),
            (nodal_u, nodal_v, currents[2].electric * (1j / auxiliary.k)),
        )
        for kind, (u, v, current) in enumerate(terms):
            if (n := slope.T * weight @ current[section.in_air]).any():
                u, v, n = (x * mask[: len(x)] for x, mask in zip((u, v, n), used, strict=True))
                yield rectangle.unknowns[kind], kind, u, v, n


def _sheets(face: Face, auxiliary: AuxiliaryRoom) -> Iterator[Complexes]:
    """The loads (function of the surface, unknown) of the sheets along u and along v, by (P5)."""
    if (to_tips := auxiliary.to_tips) is None:
        return
    for c, weights in enumerate(face.weights_to_tips):
        yield np.hstack(
            [
                sum_over_waves(w, c, kind, to_tips[:, [c], auxiliary.columns[x.lining][kind]])
                for x, w in zip(face.rectangles, weights, strict=True)
                for kind in KINDS
            ]
        )


def _without_padding(on_tips: Complexes) -> list[Complexes]:
    """Views of the components u and v, without the padding of their slope functions."""
    return [on_tips[:-1, :, 0], on_tips[:, :-1, 1]]


def _along_axes(u: Floats, v: Floats, n: Complexes, values: Complexes) -> Complexes:
    """Apply a matrix to each of the first three axes of ``values`` (u, v, n, source)."""
    parts = np.ascontiguousarray(values, complex).reshape(*values.shape[:2], -1).view(float)
    lateral = (u @ (v @ parts).reshape(u.shape[1], -1)).view(complex)
    return n @ lateral.reshape(len(u), len(v), *values.shape[2:])
