"""One surface's auxiliary room at one frequency, solved wave by wave: (P4), (P8) and (P9).

It has the surface's own lining, metal on its other sides and slightly lossy air, so that it
separates into standing waves and does not ring. Nothing here depends on where the patches lie.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.linalg import block_diag

from anechoic.physics.quadrature import gauss
from anechoic.physics.units import Complexes, Flags, Floats, wavenumber
from anechoic.physics.wave.box import Box
from anechoic.physics.wave.patches import layers, profiles
from anechoic.physics.wave.patches.layers import KINDS, Currents, Elements
from anechoic.physics.wave.patches.section import Linings, Section, air_range_m

CONTINUED_TO = 15.0  # in rad/m, well above the wavenumbers of the room's basis


class AuxiliaryRoom:
    """A section with the materials of ``linings``, which have the layout of its own.

    Attributes
    ----------
    currents
        p and m of (P1), by lining and kind.
    columns
        ``columns[lining][kind]`` is the place of those currents among all, which are ordered by
        kind and then by lining.
    impedance : (pair of nodes, current, current)
        The local term of (P6) less Gamma, at every pair of the nodes of (P5).
    to_tips : (pair of nodes, 2, current) or None
        The sheet of current along u and v, on the tips of the surface's own lining, that acts on
        the air as each current within that lining does. It is None if there is no such current.
    standing : (i, j, 2, 1)
        Which of the room's functions on the tips, along u and v, are standing waves of this room.
    feed
        Y_0 of (P8), in 1/m.
    fed : (i, j, 2, 2)
        The inverse of Y + Y_0 in (P8) for those waves. It is zero for the other functions.
    images
        The factor 2 for each mirror that borders on the surface.
    """

    def __init__(self, section: Section, linings: Linings, frequency_mhz: float) -> None:
        self.section, self.k = section, float(wavenumber(np.asarray(frequency_mhz)))
        mesh, own = section.mesh, linings.own
        self._isotropic = all(each.isotropic for each in (own, *linings.patches))
        self._materials = layers.materials(own, mesh.depth_m, frequency_mhz)
        self.currents = [
            each.currents(profiles.contrast(mesh, own, lining, frequency_mhz))
            for each, lining in zip(section.profiles, linings.patches, strict=True)
        ]
        self._by_kind = [
            Currents(*(np.hstack([x[kind][part] for x in self.currents]) for part in (0, 1)))
            for kind in KINDS
        ]
        counts = np.array([each.counts for each in section.profiles])
        ends = np.cumsum(counts.T).reshape(counts.T.shape).T
        self.columns = [list(map(slice, a, b)) for a, b in zip(ends - counts, ends, strict=True)]
        self._tangential = int(counts[:, 0].sum())

        nodes = _pairs(*(waves.nodes for waves in section.waves))
        self.impedance = -self._on_waves(self._green, *nodes)
        for each, currents, parts in zip(
            section.profiles, self.currents, self.columns, strict=True
        ):
            for local, part in zip(each.local_terms(mesh, currents), parts, strict=True):
                self.impedance[:, part, part] += local

        kappa = _pairs(*(section.box.bases[n].wavenumber for n in section.frame[:2]))
        self.to_tips, admittance = self._condensed(nodes, kappa)
        self.images = 2 ** sum(n in section.box.mirrors for n in section.frame[:2])
        used = _standing_waves(section)
        self._inverse = self._inverse_on_room_basis(kappa, admittance, used)
        self.standing = np.pad(used[..., :2, None], ((0, 1), (0, 1), (0, 0), (0, 0)))
        self.feed = section.resolution.feed * self.k
        self.fed = np.zeros((*self.standing.shape[:2], 2, 2), dtype=complex)
        if admittance is not None:
            inverse = np.linalg.inv(admittance + self.feed * np.eye(2))
            self.fed[:-1, :-1] = inverse.reshape(*used.shape[:2], 2, 2)
        self.fed *= self.standing & self.standing.mT

    def field(self, load: Complexes) -> Complexes:
        """G_aux of (P9) times ``load``. Both are (component, i, j, l, source), as in (W8)."""
        stacked = np.concatenate(self.section.in_frame(load), axis=2)[:-1, :-1]
        solved, volume = np.split(self._inverse @ stacked, 3, axis=2), np.zeros_like(load)
        for component, values in zip(self.section.in_frame(volume), solved, strict=True):
            component[:-1, :-1] = values
        return volume

    def _on_waves(
        self, solve: Callable[[Floats, Floats], Complexes], k_u: Floats, k_v: Floats, more: int = 0
    ) -> Complexes:
        """``layers.on_waves`` for a matrix with ``more`` tangential columns than the currents."""
        tangential = self._tangential + more if self._isotropic else None
        return layers.on_waves(solve, self.k, k_u, k_v, tangential)

    def _green(self, k_u: Floats, k_v: Floats) -> Complexes:
        """Gamma of (P4), of shape (wave, current, current)."""
        section, tips = self.section, layers.tips(self.section.mesh)
        matrix = layers.matrix(section.mesh, *self._materials, self.k, k_u, k_v)
        length_m = np.ptp(air_range_m(section.box, section.normal)) + section.base_m - section.top_m
        matrix[:, tips[:, None], tips] += layers.air_admittance(length_m, self.k, k_u, k_v)
        loads = layers.loads(section.mesh, self._by_kind, k_u, k_v)
        return loads.mT @ np.linalg.solve(matrix, loads)

    def _condensed(
        self, nodes: tuple[Floats, Floats], kappa: tuple[Floats, Floats]
    ) -> tuple[Complexes | None, Complexes | None]:
        """``to_tips`` at the ``nodes``, and the lining's admittance (wave, 2, 2) at ``kappa``."""
        if not self.section.base_mesh:
            return None, None
        k_u, k_v = map(np.concatenate, zip(nodes, kappa, strict=True))
        count, tips = len(nodes[0]), [0, self._tangential + 1]
        found = self._on_waves(self._schur_complement, k_u, k_v, more=1)[:, tips]
        to_tips = np.delete(found[:count], tips, axis=2)
        return to_tips if to_tips.any() else None, found[count:, :, tips]

    def _schur_complement(self, k_u: Floats, k_v: Floats) -> Complexes:
        """The surface's own lining, reduced to the field at its tips, for each wave.

        That field goes first among the currents along u, and among those along v. Only its own two
        rows are filled: they hold the admittance, and the load that each current passes on.
        """
        base, mesh = self.section.base_mesh, self.section.sheet_mesh
        assert base
        assert mesh
        field, admittance = self._from_unit_field(base, k_u, k_v)
        if mesh is not base:
            # The lining's field goes on through the air just above its tips. Waves too short for
            # the room's basis would grow without bound, so they are left as they are at the top.
            field, _ = self._from_unit_field(mesh, k_u, k_v)
            at_tips = field[:, layers.tips(mesh) - mesh.nodal.shape[1] + base.nodal.shape[1]]
            short = 1 - np.exp(-((np.hypot(k_u, k_v) / CONTINUED_TO) ** 4))[:, None, None]
            field = field @ np.linalg.inv(at_tips + short * (np.eye(2) - at_tips))
        points = len(mesh.depth_m)
        inside = [Currents(p[:points], m[:points]) for p, m in self._by_kind]
        sheets = field.mT @ layers.loads(mesh, inside, k_u, k_v)
        rows = np.insert(sheets, [0, self._tangential], admittance, axis=2)
        found = np.zeros((len(k_u), rows.shape[2], rows.shape[2]), dtype=complex)
        found[:, [0, self._tangential + 1]] = rows
        return found

    def _from_unit_field(
        self, mesh: Elements, k_u: Floats, k_v: Floats
    ) -> tuple[Complexes, Complexes]:
        """The field (wave, function, 2) that is 1 along u or v at the top, and Y of (P8) there."""
        eps, nu = (each[:, : len(mesh.depth_m)] for each in self._materials)
        matrix, top = layers.matrix(mesh, eps, nu, self.k, k_u, k_v), layers.tips(mesh)
        inner = np.delete(np.arange(matrix.shape[1]), top)
        field = np.zeros((*matrix.shape[:2], 2), dtype=complex)
        field[:, top] = np.eye(2)
        field[:, inner] = -np.linalg.solve(
            matrix[:, inner[:, None], inner], matrix[:, inner[:, None], top]
        )
        return field, matrix[:, top] @ field

    def _inverse_on_room_basis(
        self, kappa: tuple[Floats, Floats], admittance: Complexes | None, used: Flags
    ) -> Complexes:
        """For each of the room's standing waves (i, j), the inverse over (component, l)."""
        section, box = self.section, self.section.box
        basis, length_m = box.bases[section.normal], np.ptp(air_range_m(box, section.normal))
        # The nodal functions that vanish on the opposite face and, with no lining, on this one.
        allowed = of_allowed_parity(box, section.normal)
        nodal = np.eye(basis.count + 1)[:, 1:-1][:, allowed[1:-1]]
        if admittance is not None and section.normal in box.mirrors:
            nodal = np.column_stack(
                [nodal, np.eye(basis.count + 1)[0] / basis.ends[section.side, 0]]
            )
        elif admittance is not None:
            nodal = np.column_stack([nodal, np.linalg.pinv(basis.ends)[:, section.side]])
        slope = np.eye(basis.count + 1, basis.count)[:, allowed[:-1]]

        x, weights = gauss(4 * basis.count)
        whole = section.on_room_basis(
            section.base_m + length_m * (x + 1) / 2, weights * length_m / 2
        )
        mesh = whole._replace(
            nodal=whole.nodal @ nodal, rising=whole.rising @ nodal, slope=whole.slope @ slope[:-1]
        )
        eps = np.tile(layers.damped_air(mesh.depth_m - section.top_m), (3, 1))
        matrix = layers.matrix(mesh, eps, np.ones_like(eps), self.k, *kappa)
        if admittance is not None:
            tips = layers.tips(mesh)
            matrix[:, tips[:, None], tips] += admittance
        spread = block_diag(nodal, nodal, slope)
        inverse = spread @ np.linalg.inv(matrix) @ spread.T
        used = used.repeat(basis.count + 1, axis=2)
        return self.images * inverse.reshape(*used.shape, -1) * (used[..., None] & used[:, :, None])


def _standing_waves(section: Section) -> Flags:
    """Which components (u, v, n) each of the room's standing waves (i, j) has."""
    # Each component is a slope along its own axis, and else a nodal function other than 0.
    u, v = (of_allowed_parity(section.box, n)[:-1] for n in section.frame[:2])
    nodal_u, nodal_v = (each & (np.arange(len(each)) > 0) for each in (u, v))
    return np.dstack([np.outer(u, nodal_v), np.outer(nodal_u, v), np.outer(nodal_u, nodal_v)])


def _pairs(k_u: Floats, k_v: Floats) -> tuple[Floats, Floats]:
    """Every pair of a wavenumber along u and one along v."""
    return np.repeat(k_u, len(k_v)), np.tile(k_v, len(k_u))


def of_allowed_parity(box: Box, axis: int) -> Flags:
    """Which functions of an axis are used. At a mirror, those are the odd ones."""
    return np.isin(box.bases[axis].parity, np.concatenate(box.axes[axis].parity_sets))
