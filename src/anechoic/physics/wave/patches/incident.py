"""The field that reaches a patch from a dipole, straight and by way of the room's surfaces."""

from __future__ import annotations

from functools import reduce

import numpy as np

from anechoic.physics.interpolation import chebyshev
from anechoic.physics.units import Complexes, Floats, phase_delay, wavenumber
from anechoic.physics.wave.antennas import Dipoles
from anechoic.physics.wave.dipoles import NEAREST_M
from anechoic.physics.wave.frequency_range import radiate
from anechoic.physics.wave.patches.currents import FaceCurrents
from anechoic.physics.wave.patches.driven import over_the_box
from anechoic.physics.wave.surface_system import SurfaceSystem

BATCH = 64  # dipoles at a time, so that the work stays in the processor's cache


class Illumination:
    """The fields of ``dipoles`` at one frequency, in the room without patches: b of (P9).

    Attributes
    ----------
    radiated
        Their solution of (W25).
    """

    def __init__(self, system: SurfaceSystem, frequency_mhz: float, dipoles: Dipoles) -> None:
        self.dipoles, box, mhz = dipoles, system.box, np.array([frequency_mhz])
        self.radiated = own, scattered = radiate(system, mhz, dipoles)
        k, images = wavenumber(mhz), 2 ** len(box.mirrors)
        self._reflected = system.air.volume(k, scattered)[..., 0, :]
        # Currents inside a lining feel the whole field at its tips, the dipole's own too.
        whole = scattered + own.electric
        magnetic = own.magnetic - system.air.apply(k, scattered)
        self._on_surface = [over_the_box(box, images * x[:, 0]) for x in (whole, magnetic)]

    def tested(self, currents: FaceCurrents) -> Complexes:
        """The fields' integrals with each of a face's currents, (unknown, dipole)."""
        direct = _tested_direct_field(currents, self.dipoles.at_m[0], self.dipoles.direction)
        on_tips = currents.loads.on_tips(*self._on_surface)
        return direct + currents.loads.tested(self._reflected, on_tips)


def _tested_direct_field(currents: FaceCurrents, at_m: Floats, direction: Floats) -> Complexes:
    """The dipoles' own fields (W3), with their images, tested with the currents in the air.

    ``at_m`` and ``direction`` are (dipole, 3), and the result is (unknown, dipole).
    """
    face, auxiliary, section = currents.face, currents.auxiliary, currents.face.section
    found = np.zeros((face.size, len(at_m)), dtype=complex)
    depth_m, weight_m = section.air_mesh[:2]
    if not len(depth_m):
        return found
    # The field is smooth, so a few depths will do for all of the mesh's points.
    span_m = np.ptp(depth_m)
    nodes_m, shares = chebyshev(depth_m, 1.5 + span_m * (section.k_max / 2 + 3) + (span_m > 0.02))
    shares = (np.eye(len(depth_m)) if shares is None else shares).T * weight_m
    # Into the face's frame, with the depth as the third coordinate.
    flip, origin = np.array([1, 1, section.inward]), np.array([0, 0, section.metal_m])
    images = [
        (
            ((at_m * place)[:, section.frame] - origin) * flip,
            (direction * turn)[:, section.frame] * flip,
        )
        for place, turn in zip(*section.box.images, strict=True)
    ]
    for rectangle in face.rectangles:
        by_kind = auxiliary.currents[rectangle.lining]
        p, m = ([shares @ each[part][section.in_air] for each in by_kind] for part in (0, 1))
        (u_m, along_u), (v_m, along_v) = (x.quadrature(x.count + 2) for x in rectangle.functions)
        for start in range(0, len(at_m), BATCH):
            some = slice(start, start + BATCH)
            fields = reduce(
                np.add,
                (_dipole(auxiliary.k, (u_m, v_m, nodes_m), x[some], y[some]) for x, y in images),
            )
            for kind, part in enumerate(rectangle.unknowns):
                values = p[kind].T @ fields[min(kind, 2)] + m[kind].T @ fields[3 + min(kind, 2)]
                values = along_v @ values.reshape(len(u_m), len(v_m), -1)
                found[part, some] = (along_u @ values.reshape(len(u_m), -1)).reshape(
                    -1, fields.shape[-1]
                )
    return found


def _dipole(k: float, grid_m: tuple[Floats, ...], at_m: Floats, direction: Floats) -> Complexes:
    """E and the three curls of (P2), of shape (6, u, v, depth, dipole), in single precision."""
    u, v, n = (
        (x.reshape(-1, *[1] * (3 - axis)) - at_m[:, axis]).astype(np.float32)
        for axis, x in enumerate(grid_m)
    )
    p_u, p_v, p_n = direction.T.astype(np.float32)
    r = np.maximum(np.sqrt(u**2 + v**2 + n**2), np.float32(NEAREST_M / 3))
    inverse = 1 / r
    wave = phase_delay(k * r) * inverse
    small = inverse / k
    near = wave * (small * (small + 1j))
    radial = (wave - 3 * near) * ((u * p_u + v * p_v + n * p_n) * inverse**2)
    along, curl = wave - near, near * -(k**2)
    electric = [along * p_u - radial * u, along * p_v - radial * v, along * p_n - radial * n]
    return np.array(
        [
            *electric,
            curl * (n * p_u - u * p_n),
            curl * (n * p_v - v * p_n),
            curl * (u * p_v - v * p_u),
        ]
    )
