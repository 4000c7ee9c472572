"""A face's currents as loads on the room's own basis, and the auxiliary room on that basis: (P8).

An array "over the box" has the shape (component, i, j, l, source), with the indices of (W8).
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.linalg import block_diag

from anechoic.physics.units import Complexes, Flags, Floats
from anechoic.physics.wave.box import Box
from anechoic.physics.wave.patches import layers
from anechoic.physics.wave.patches.currents import FaceCurrents, sum_over_waves
from anechoic.physics.wave.patches.face import air_range_m
from anechoic.physics.wave.patches.lateral import gauss
from anechoic.physics.wave.patches.layers import KINDS, Currents


class FaceLoads:
    """The map J of (P8) from a face's unknowns to a load over the box, and its transpose.

    Currents in the air load the basis directly. Those inside the surface's own lining act through
    an equivalent sheet of current on the plane of its tips.
    """

    def __init__(self, currents: FaceCurrents) -> None:
        self.currents, self.face = currents, currents.face
        face, bases = self.face, [self.face.box.bases[n] for n in self.face.frame]
        self._at_tips = bases[2].ends[face.side]
        grid = np.meshgrid(bases[0].wavenumber, bases[1].wavenumber, indexing="ij")
        kappa = grid[0].ravel(), grid[1].ravel()
        self._terms = list(self._air_terms()) if face.in_air.any() else []
        self._sheets: list[Complexes] = []
        admittance = self._condense_lining(kappa) if face.base_mesh else None
        self._auxiliary = self._auxiliary_inverse(kappa, admittance)

    def load(self, unknowns: Complexes) -> Complexes:
        """J times ``unknowns`` (unknown, source), as an array over the box."""
        volume = np.zeros((*self.face.box.shape, unknowns.shape[1]), dtype=complex)
        components = self._in_frame(volume)
        for part, c, u, v, n in self._terms:
            own = unknowns[part].reshape(u.shape[1], v.shape[1], n.shape[1], -1)
            components[c][: len(u), : len(v), : len(n)] += _along_axes(u, v, n, own)
        for sheet, target in zip(self._sheets, _tangential(components), strict=False):
            on_tips = (sheet @ unknowns).reshape(*target.shape[:2], 1, -1)
            target[:, :, [0, -1]] += on_tips * self._at_tips[[0, -1], None]
        return volume

    def tested(self, volume: Complexes, in_air: bool = True) -> Complexes:
        """The transpose of ``load``: a field's integrals (unknown, source) with each current.

        Without ``in_air``, only the currents inside the surface's own lining are tested.
        """
        found = np.zeros((self.face.size, volume.shape[-1]), dtype=complex)
        components = self._in_frame(volume)
        for part, c, u, v, n in self._terms if in_air else ():
            field = components[c][: len(u), : len(v), : len(n)]
            found[part] += _along_axes(u.T, v.T, n.T, field).reshape(-1, found.shape[1])
        for sheet, field in zip(self._sheets, _tangential(components), strict=False):
            found += sheet.T @ (self._at_tips @ field).reshape(-1, found.shape[1])
        return found

    def in_auxiliary_room(self, load: Complexes) -> Complexes:
        """The field of a ``load`` in the auxiliary room. Both are arrays over the box."""
        stacked = np.concatenate(self._in_frame(load), axis=2)[:-1, :-1]
        solved, volume = np.split(self._auxiliary @ stacked, 3, axis=2), np.zeros_like(load)
        for component, values in zip(self._in_frame(volume), solved, strict=True):
            component[:-1, :-1] = values
        return volume

    def _in_frame(self, volume: Complexes) -> list[Complexes]:
        """Views (u, v, n, source) of the components u, v and n of an array over the box."""
        return [volume[c].transpose(*self.face.frame, 3) for c in self.face.frame]

    def _air_terms(self) -> Iterator[tuple[slice, int, Floats, Floats, Complexes]]:
        """(P3) on the room's basis: some unknowns, a component, and a matrix for u, v and n."""
        face = self.face
        _, weight, nodal, rising, slope = face.air_mesh
        for rectangle, (along_u, along_v) in zip(face.rectangles, face.overlaps, strict=True):
            currents = self.currents.by_lining[rectangle.lining]
            p, m = ([weight[:, None] * x[part][face.in_air] for x in currents] for part in (0, 1))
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

    def _condense_lining(self, kappa: tuple[Floats, Floats]) -> Complexes:
        """Set the equivalent sheets. Returns the lining's admittance (wave, 2, 2) at ``kappa``."""
        currents, count = self.currents, len(self.currents.nodes[0])
        k_u, k_v = map(np.concatenate, zip(currents.nodes, kappa, strict=True))
        tips = [0, currents.tangential + 1]
        found = currents.on_waves(self._schur_complement, k_u, k_v, more=1)[:, tips]
        transfer = np.delete(found[:count], tips, axis=2)
        for c, weights in enumerate(self.face.weights_to_tips if transfer.any() else ()):
            blocks = [
                sum_over_waves(w, c, kind, transfer[:, [c], currents.columns[x.lining][kind]])
                for x, w in zip(self.face.rectangles, weights, strict=True)
                for kind in KINDS
            ]
            self._sheets.append(np.hstack(blocks))
        return found[count:, :, tips]

    def _schur_complement(self, k_u: Floats, k_v: Floats) -> Complexes:
        """The surface's own lining, reduced to the field at its tips, for each wave.

        That field goes first among the currents along u, and among those along v. Only its own two
        rows are filled: they hold the admittance, and the load that each current passes on.
        """
        mesh, currents = self.face.base_mesh, self.currents
        assert mesh
        points, tips = len(mesh.depth_m), layers.tips(mesh)
        eps, nu = (each[:, :points] for each in currents.materials)
        matrix = layers.matrix(mesh, eps, nu, currents.k, k_u, k_v)
        inside = [Currents(p[:points], m[:points]) for p, m in currents.by_kind]
        loads = layers.loads(mesh, inside, k_u, k_v)
        columns = np.insert(loads, [0, currents.tangential], matrix[:, :, tips], axis=2)
        inner = np.delete(np.arange(matrix.shape[1]), tips)
        solved = np.linalg.solve(matrix[:, inner[:, None], inner], columns[:, inner])
        found = np.zeros((len(k_u), columns.shape[2], columns.shape[2]), dtype=complex)
        rows = columns[:, tips] - matrix[:, tips[:, None], inner] @ solved
        found[:, [0, currents.tangential + 1]] = rows
        return found

    def _auxiliary_inverse(
        self, kappa: tuple[Floats, Floats], admittance: Complexes | None
    ) -> Complexes:
        """For each of the room's standing waves (i, j), the inverse over (component, l)."""
        face, box = self.face, self.face.box
        basis, length_m = box.bases[face.normal], np.ptp(air_range_m(box, face.normal))
        # The nodal functions that vanish on the opposite face and, with no lining, on this one.
        allowed = _of_allowed_parity(box, face.normal)
        nodal = np.eye(basis.count + 1)[:, 1:-1][:, allowed[1:-1]]
        if admittance is not None and face.normal in box.mirrors:
            nodal = np.column_stack([nodal, np.eye(basis.count + 1)[0] / self._at_tips[0]])
        elif admittance is not None:
            nodal = np.column_stack([nodal, np.linalg.pinv(basis.ends)[:, face.side]])
        slope = np.eye(basis.count + 1, basis.count)[:, allowed[:-1]]

        x, weights = gauss(4 * basis.count)
        whole = face.on_room_basis(face.base_m + length_m * (x + 1) / 2, weights * length_m / 2)
        mesh = whole._replace(
            nodal=whole.nodal @ nodal, rising=whole.rising @ nodal, slope=whole.slope @ slope[:-1]
        )
        eps = np.tile(layers.damped_air(mesh.depth_m - face.top_m), (3, 1))
        matrix = layers.matrix(mesh, eps, np.ones_like(eps), self.currents.k, *kappa)
        if admittance is not None:
            tips = layers.tips(mesh)
            matrix[:, tips[:, None], tips] += admittance
        spread = block_diag(nodal, nodal, slope)
        inverse = spread @ np.linalg.inv(matrix) @ spread.T

        # Each component is a slope along its own axis, and else a nodal function other than 0.
        u, v = (_of_allowed_parity(box, n)[:-1] for n in face.frame[:2])
        nodal_u, nodal_v = (each & (np.arange(len(each)) > 0) for each in (u, v))
        used = np.dstack([np.outer(u, nodal_v), np.outer(nodal_u, v), np.outer(nodal_u, nodal_v)])
        used = used.repeat(basis.count + 1, axis=2)
        inverse = inverse.reshape(*used.shape, -1) * (used[..., None] & used[:, :, None])
        return 2 ** sum(n in box.mirrors for n in face.frame[:2]) * inverse


def _tangential(components: list[Complexes]) -> list[Complexes]:
    """Views of the components u and v, without the padding of their slope functions."""
    return [components[0][:-1], components[1][:, :-1]]


def _of_allowed_parity(box: Box, axis: int) -> Flags:
    """Which functions of an axis are used. At a mirror, those are the odd ones."""
    return np.isin(box.bases[axis].parity, np.concatenate(box.axes[axis].parity_sets))


def _along_axes(u: Floats, v: Floats, n: Complexes, values: Complexes) -> Complexes:
    """Apply a matrix to each of the first three axes of ``values`` (u, v, n, source)."""
    parts = np.ascontiguousarray(values).reshape(*values.shape[:2], -1).view(float)
    lateral = (u @ (v @ parts).reshape(u.shape[1], -1)).view(complex)
    return n @ lateral.reshape(len(u), len(v), *values.shape[2:])
