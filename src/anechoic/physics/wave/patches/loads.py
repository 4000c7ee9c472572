"""A face's currents as loads on the room's own basis: the map J of (P8).

An array "over the box" has the shape (component, i, j, l, source), with the indices of (W8).
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from anechoic.physics.units import Complexes, Floats
from anechoic.physics.wave.patches.auxiliary import AuxiliaryRoom
from anechoic.physics.wave.patches.face import Face
from anechoic.physics.wave.patches.layers import KINDS, sum_over_waves


class FaceLoads:
    """The map J of (P8) from a face's unknowns to a load over the box, and its transpose.

    Currents in the air load the basis directly. Those inside the surface's own lining act through
    an equivalent sheet of current on the plane of its tips.
    """

    def __init__(self, face: Face, auxiliary: AuxiliaryRoom) -> None:
        self.face, section = face, face.section
        self._at_tips = section.box.bases[section.normal].ends[section.side]
        self._terms = list(_air_terms(face, auxiliary)) if section.in_air.any() else []
        self._sheets = list(_sheets(face, auxiliary))

    def load(self, unknowns: Complexes) -> Complexes:
        """J times ``unknowns`` (unknown, source), as an array over the box."""
        volume = np.zeros((*self.face.section.box.shape, unknowns.shape[1]), dtype=complex)
        components = self.face.section.in_frame(volume)
        for part, c, u, v, n in self._terms:
            own = unknowns[part].reshape(u.shape[1], v.shape[1], n.shape[1], -1)
            components[c][: len(u), : len(v), : len(n)] += _along_axes(u, v, n, own)
        for sheet, target in zip(self._sheets, _tangential(components), strict=False):
            on_tips = (sheet @ unknowns).reshape(*target.shape[:2], 1, -1)
            target[:, :, [0, -1]] += on_tips * self._at_tips[[0, -1], None]
        return volume

    def tested(self, volume: Complexes, on_tips: Complexes | None = None) -> Complexes:
        """The transpose of ``load``: a field's integrals (unknown, source) with each current.

        The currents inside the surface's own lining take the field ``on_tips``, if that is given.
        """
        found = np.zeros((self.face.size, volume.shape[-1]), dtype=complex)
        components = self.face.section.in_frame(volume)
        for part, c, u, v, n in self._terms:
            field = components[c][: len(u), : len(v), : len(n)]
            found[part] += _along_axes(u.T, v.T, n.T, field).reshape(-1, found.shape[1])
        if on_tips is not None:
            components = self.face.section.in_frame(on_tips)
        for sheet, field in zip(self._sheets, _tangential(components), strict=False):
            values = self._at_tips[[0, -1]] @ field[:, :, [0, -1]]
            found += sheet.T @ values.reshape(-1, found.shape[1])
        return found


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


def _tangential(components: list[Complexes]) -> list[Complexes]:
    """Views of the components u and v, without the padding of their slope functions."""
    return [components[0][:-1], components[1][:, :-1]]


def _along_axes(u: Floats, v: Floats, n: Complexes, values: Complexes) -> Complexes:
    """Apply a matrix to each of the first three axes of ``values`` (u, v, n, source)."""
    parts = np.ascontiguousarray(values, complex).reshape(*values.shape[:2], -1).view(float)
    lateral = (u @ (v @ parts).reshape(u.shape[1], -1)).view(complex)
    return n @ lateral.reshape(len(u), len(v), *values.shape[2:])
