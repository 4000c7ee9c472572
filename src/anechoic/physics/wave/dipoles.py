"""Point dipoles. Their own field is known exactly, so only what the lining returns is meshed."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy import sparse

from anechoic.physics.scene import SURFACE_FRAMES
from anechoic.physics.units import Complexes, Floats
from anechoic.physics.wave.box import Box, Indices

NEAREST_M = 0.15  # to the tips. Any closer, and the quadrature cannot follow the dipole's field.
BATCH = 40_000  # values an array, so that the work stays in the cache


class Traces(NamedTuple):
    """Tangential E, and n x curl E, on the box's surface (unknown, frequency, antenna)."""

    electric: Complexes
    magnetic: Complexes


def direct(box: Box, k: Floats, tx_m: Floats, rx_m: Floats, direction: Floats) -> Complexes:
    """The field of a dipole and its images in bare walls, along itself. Vectors are (..., 3)."""
    total = 0j
    for place, turn in zip(*box.images, strict=True):
        offset = rx_m - tx_m * place
        r = np.maximum(np.linalg.norm(offset, axis=-1), 1e-9)
        parallel = np.sum(direction**2 * turn, axis=-1)
        radial = np.sum(offset * direction, -1) * np.sum(offset * direction * turn, -1) / r**2
        x = 1 / (1j * k * r)
        near = (parallel - 3 * radial) * (x + x * x)
        total = total + (parallel - radial + near) * np.exp(-1j * k * r) / r
    return np.asarray(total)


class Faces:
    """Projects fields on the six faces.

    ``gather[n][t]`` takes the coefficients (side, i, j) of tangential component ``t`` on the two
    faces normal to axis ``n`` to the surface's unknowns. Its transpose goes the other way.
    """

    def __init__(self, box: Box) -> None:
        self.box = box
        # Functions of the wrong parity about a mirror are never needed.
        self.used = [
            np.isin(span.parity, np.concatenate(axis.families))
            for axis, span in zip(box.axes, box.spans, strict=True)
        ]
        self.gather = [[self._gather(n, c) for c in SURFACE_FRAMES[n]] for n in range(3)]
        self._all = sparse.hstack([m for pair in self.gather for m in pair], format="csr")
        self._rules: dict[tuple[int, int], tuple[Floats, Floats, Floats]] = {}

    def functions(self, axis: int, component: int) -> Indices:
        """Which of an axis's functions carry a component."""
        return np.flatnonzero(self.used[axis][: -1 if axis == component else None])

    def _gather(self, n: int, c: int) -> sparse.csr_array:
        box, (u, v) = self.box, SURFACE_FRAMES[n]
        component, *index = box.unknowns
        value = box.spans[n].ends[:, index[n]] * (component == c) / box.scale
        side, row = np.nonzero(value)
        first, second = self.functions(u, c), self.functions(v, c)
        i, j = np.searchsorted(first, index[u][row]), np.searchsorted(second, index[v][row])
        column = (side * len(first) + i) * len(second) + j
        shape = (box.size, 2 * len(first) * len(second))
        return sparse.csr_array((value[side, row].astype(np.float32), (row, column)), shape=shape)

    def _rule(self, axis: int, count: int) -> tuple[Floats, Floats, Floats]:
        """Gauss points, and the weighted nodal and slope functions on them."""
        if (axis, count) not in self._rules:
            span = self.box.spans[axis]
            x, w = np.array(legendre.leggauss(count)) * span.half_m
            nodal = span.nodal(x)[:, self.functions(axis, -1)].T * w
            slope = span.slope(x)[:, self.functions(axis, axis)].T * w
            x, nodal, slope = (np.ascontiguousarray(a, np.float32) for a in (x, nodal, slope))
            self._rules[axis, count] = x, nodal, slope
        return self._rules[axis, count]

    def traces(self, k: Floats, at_m: Floats, direction: Floats) -> Traces:
        """Dipoles at ``at_m`` (frequency, antenna, 3) along ``direction`` (antenna, 3)."""
        box, shape = self.box, at_m.shape[:2]
        gap = np.maximum(box.half_m - np.abs(at_m).max(axis=0), NEAREST_M)
        # Antennas near a face need more points on it. Those that need as many go together.
        steps = np.maximum(np.ceil(2 * np.log2(1.6 / gap)), 0)
        levels, level = np.unique(steps, axis=0, return_inverse=True)
        found = np.empty((2, box.size, *shape), dtype=np.complex64)
        for number, step in enumerate(levels):
            chosen = np.flatnonzero(level.ravel() == number)
            rows: Floats = np.empty((7, shape[0], len(chosen)), dtype=np.float32)
            rows[0], rows[1:4] = k[:, None], at_m[:, chosen].transpose(2, 0, 1)
            rows[4:] = direction[chosen].T[:, None]
            rows = rows.reshape(7, -1)
            parts = [self._pair(n, rows, 1.6 / 2 ** (step[n] / 2)) for n in range(3)]
            both = self._all @ np.concatenate(parts).reshape(self._all.shape[1], -1)
            both = both.reshape(box.size, 2, 2, shape[0], -1).transpose(2, 1, 0, 3, 4)
            found.real[..., chosen], found.imag[..., chosen] = both
        return Traces(*found)

    def _pair(self, n: int, rows: Floats, gap_m: float) -> Floats:
        """Coefficients on the faces normal to ``n``: (coefficient, E or H, real or imag, row)."""
        u, v = SURFACE_FRAMES[n]
        rules = []
        for axis in (u, v):
            span = self.box.spans[axis]
            width = span.bandwidth + max(span.bandwidth, 4.5 / gap_m)
            rules.append(self._rule(axis, int(width * span.half_m / 2) + 4))
        (x, nodal_u, slope_u), (y, nodal_v, slope_v) = rules
        outward = np.array([-1, 1], dtype=np.float32)[:, None, None, None]
        sizes = 2 * len(slope_u) * len(nodal_v), 2 * len(nodal_u) * len(slope_v)
        found = np.empty((sum(sizes), 2, 2, rows.shape[1]), dtype=np.float32)
        batch = max(BATCH // (2 * len(x) * len(y)), 16)
        for start in range(0, rows.shape[1], batch):
            part = slice(start, start + batch)
            k, at, p = rows[0, part], rows[1:4, part], rows[4:, part]
            normal = outward * np.float32(self.box.half_m[n]) - at[n]
            offsets = x[:, None, None] - at[u], y[:, None] - at[v]
            r = np.sqrt(normal**2 + offsets[0] ** 2 + offsets[1] ** 2)
            inverse, phase = 1 / r, k * r
            wave = np.stack([np.cos(phase), np.sin(-phase)]) * inverse  # real, imaginary
            small = 1 / phase
            slow = wave[::-1] * small  # wave / (j k r)
            slow[1] *= -1
            near = slow - wave * (small * small)
            along = wave + near
            inverse *= inverse
            projected = normal * p[n] + offsets[0] * p[u] + offsets[1] * p[v]
            radial = (wave + 3 * near) * (projected * inverse)
            curl = slow * (k * k) - wave * inverse
            field = np.empty((2, *wave.shape), dtype=np.float32)
            for t, (c, first, second) in enumerate(((u, slope_u, nodal_v), (v, nodal_u, slope_v))):
                np.multiply(along, p[c], out=field[0])
                field[0] -= radial * offsets[t]
                np.multiply(curl, outward * (offsets[t] * p[n] - normal * p[c]), out=field[1])
                half = first @ field.reshape(8, len(x), -1)
                whole = second @ half.reshape(-1, len(y), len(k))
                whole = whole.reshape(2, 2, -1, len(k)).transpose(2, 0, 1, 3)
                found[t * sizes[0] : sizes[0] + t * sizes[1], ..., part] = whole
        return found
