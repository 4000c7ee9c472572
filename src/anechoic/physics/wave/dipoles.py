"""The incident field of point dipoles, and its projection on the surface of the box of air.

See (W3) and section 7 of docs/theory-wave.md. Positions are in metres from the centre of the box,
and wavenumbers ``k`` in rad/m.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy import sparse

from anechoic.physics.quadrature import gauss
from anechoic.physics.scene import SURFACE_FRAMES
from anechoic.physics.units import Complexes, Floats
from anechoic.physics.wave.box import Box, Indices

NEAREST_M = 0.15  # to the tips. Any closer, and the quadrature cannot follow the dipole's field.
FAR_M = 1.6  # from a face. Nearer antennas need more points on it.
BATCH = 40_000  # values in one array, so that the work stays in the processor's cache


class SurfaceFields(NamedTuple):
    """The surface vectors e and h of (W23), each of shape (unknown, frequency, antenna).

    ``electric`` is the incident tangential E, and ``magnetic`` is n x curl E.
    """

    electric: Complexes
    magnetic: Complexes


def direct(box: Box, k: Floats, tx_m: Floats, rx_m: Floats, direction: Floats) -> Complexes:
    """The incident part of ``g`` in 1/m, by (W3): that of a dipole and its images in bare walls.

    Both dipoles lie along ``direction``. Vectors are (..., 3), and all arguments broadcast.
    """
    return _from_images(*box.images, k, tx_m, rx_m, direction)


def from_bare_walls(box: Box, k: Floats, at_m: Floats, direction: Floats) -> Complexes:
    """The part of ``direct`` that comes back to a dipole itself, less its image in the floor."""
    places, flips = box.images
    walls = (places[:, :2] < 0).any(axis=1) | (places[:, 2] < 0) & (box.axes[2].mirror == 1)
    return _from_images(places[walls], flips[walls], k, at_m, at_m, direction)


def _from_images(
    places: Floats, flips: Floats, k: Floats, tx_m: Floats, rx_m: Floats, direction: Floats
) -> Complexes:
    total = 0j
    for place, flip in zip(places, flips, strict=True):
        offset = rx_m - tx_m * place
        r = np.maximum(np.sqrt(_dot(offset, offset)), 1e-9)
        parallel = np.sum(direction**2 * flip, axis=-1)
        radial = _dot(offset, direction) * _dot(offset, direction * flip) / r**2
        kr = k * r
        near = (parallel - 3 * radial) / kr
        total = total + (parallel - radial - near / kr - 1j * near) * (np.exp(-1j * kr) / r)
    return np.asarray(total)


def _dot(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1] + a[..., 2] * b[..., 2]


class FaceProjection:
    """The quadrature rules and index maps that project a field on one mesh's surface basis.

    ``gather[n][t]`` is a sparse matrix for tangential component ``t`` on the two faces normal to
    axis ``n``. It takes the integrals (side, i, j) against products of one-dimensional functions
    to a surface vector. ``all`` is the six side by side.
    """

    def __init__(self, box: Box) -> None:
        self.box = box
        # Functions of the wrong parity about a mirror are never needed.
        self.used = [
            np.isin(basis.parity, np.concatenate(axis.parity_sets))
            for axis, basis in zip(box.axes, box.bases, strict=True)
        ]
        self.gather = [[self._gather(n, c) for c in SURFACE_FRAMES[n]] for n in range(3)]
        self.all = sparse.hstack([m for pair in self.gather for m in pair], format="csr")
        self._rules: dict[tuple[int, int], tuple[Floats, Floats, Floats]] = {}

    def functions(self, axis: int, component: int) -> Indices:
        """The functions in use on ``axis``: slope functions if it is ``component``, else nodal."""
        return np.flatnonzero(self.used[axis][: -1 if axis == component else None])

    def _gather(self, n: int, c: int) -> sparse.csr_array:
        box, (u, v) = self.box, SURFACE_FRAMES[n]
        component, *index = box.unknowns
        value = box.bases[n].ends[:, index[n]] * (component == c) / box.scale
        side, row = np.nonzero(value)
        first, second = self.functions(u, c), self.functions(v, c)
        i, j = np.searchsorted(first, index[u][row]), np.searchsorted(second, index[v][row])
        column = (side * len(first) + i) * len(second) + j
        shape = (box.size, 2 * len(first) * len(second))
        return sparse.csr_array((value[side, row].astype(np.float32), (row, column)), shape=shape)

    def rule(self, axis: int, count: int) -> tuple[Floats, Floats, Floats]:
        """``count`` Gauss points on an axis, and the nodal and slope functions times the weights.

        The functions have the shape (function, point).
        """
        if (axis, count) not in self._rules:
            basis = self.box.bases[axis]
            x, w = np.array(gauss(count)) * basis.half_m
            nodal = basis.nodal(x)[:, self.functions(axis, -1)].T * w
            slope = basis.slope(x)[:, self.functions(axis, axis)].T * w
            x, nodal, slope = (np.ascontiguousarray(a, np.float32) for a in (x, nodal, slope))
            self._rules[axis, count] = x, nodal, slope
        return self._rules[axis, count]


def surface_fields(
    meshes: Sequence[FaceProjection], k: Floats, at_m: Floats, direction: Floats, which: Indices
) -> list[SurfaceFields]:
    """Project dipoles' incident fields on the surface of each mesh, by (W23).

    Parameters
    ----------
    meshes
        Meshes of one room, the finest first.
    k : (frequency,)
    at_m : (frequency, dipole, 3)
    direction : (dipole, 3)
    which : (antenna,)
        The dipole of each antenna in the result, so that duplicates are computed once.
    """
    half_m = meshes[0].box.half_m
    gap = np.maximum(half_m - np.abs(at_m).max(axis=0), NEAREST_M)
    # Antennas are grouped by the quadrature that they need, and by whether they are fixed.
    steps = np.maximum(np.ceil(2 * np.log2(FAR_M / gap)), 0)
    still = np.all(at_m == at_m[0], axis=(0, 2))
    levels, level = np.unique(np.column_stack([steps, still]), axis=0, return_inverse=True)
    groups = []
    for number, (*step, fixed) in enumerate(levels):
        chosen = np.flatnonzero(level.ravel() == number)
        farthest_m = np.linalg.norm(half_m + np.abs(at_m[0, chosen]), axis=1).max()
        nodes, to_all = _chebyshev_wavenumbers(k, farthest_m) if fixed else (k, None)
        rows: Floats = np.empty((7, len(nodes), len(chosen)), dtype=np.float32)
        rows[0], rows[1:4] = nodes[:, None], at_m[: len(nodes), chosen].transpose(2, 0, 1)
        rows[4:] = direction[chosen].T[:, None]
        found = _project(meshes, rows.reshape(7, -1), FAR_M / 2 ** (np.array(step) / 2))
        found = [x.reshape(-1, len(nodes), len(chosen)) for x in found]
        groups.append(found if to_all is None else [to_all @ x for x in found])
    place = np.argsort(np.argsort(level.ravel(), kind="stable"))[which]
    result = []
    for parts in zip(*groups, strict=True):
        both = np.concatenate(parts, axis=2) if len(parts) > 1 else parts[0]
        if not np.array_equal(place, np.arange(both.shape[2])):
            both = both.take(place, axis=2)
        result.append(SurfaceFields(both[::2], both[1::2]))
    return result


def _chebyshev_wavenumbers(k: Floats, farthest_m: float) -> tuple[Floats, Complexes | None]:
    """The nodes of (W24) for a fixed dipole, and the interpolation matrix (k, node).

    ``farthest_m`` is the largest distance from the dipole to the surface. There are enough nodes
    for single precision. If that saves no work, ``k`` itself is returned, with no matrix.
    """
    middle, half, delay_m = (k.max() + k.min()) / 2, np.ptp(k) / 2, farthest_m / 2
    count = int(half * delay_m + 4 * np.cbrt(half * delay_m) + 5)
    if 1.3 * count > len(k) or half < 1e-4 * middle:
        return k, None
    x = chebyshev.chebpts1(count)
    nodes = middle + half * x
    to_all = chebyshev.chebvander((k - middle) / half, count - 1)
    to_all = to_all @ np.linalg.inv(chebyshev.chebvander(x, count - 1))
    to_all = to_all * (nodes / k[:, None]) ** 2 * np.exp(1j * delay_m * (nodes - k[:, None]))
    return nodes, to_all.astype(np.complex64)


def _project(meshes: Sequence[FaceProjection], rows: Floats, gaps_m: Floats) -> list[Complexes]:
    """(W23) on each mesh, as an array (unknown and then e or h, source).

    ``rows`` (7, source) holds k, the position and the direction. ``gaps_m`` is the least distance
    of the sources from the faces on each axis.
    """
    found = [np.empty((x.all.shape[1], 2, rows.shape[1]), dtype=np.complex64) for x in meshes]
    targets = [
        np.split(each, np.cumsum([m.shape[1] for pair in faces.gather for m in pair])[:-1])
        for faces, each in zip(meshes, found, strict=True)
    ]
    for n, gap_m in enumerate(gaps_m):
        pairs = [(x, each[2 * n : 2 * n + 2]) for x, each in zip(meshes, targets, strict=True)]
        # Near a face each mesh uses its own quadrature, so that the error estimate sees its error.
        for together in [pairs] if gap_m >= FAR_M else [[pair] for pair in pairs]:
            _project_pair(n, together, rows, gap_m)
    return [
        (faces.all @ each.reshape(len(each), -1).view(np.float32)).view(np.complex64)
        for faces, each in zip(meshes, found, strict=True)
    ]


def _project_pair(
    n: int, meshes: list[tuple[FaceProjection, list[Complexes]]], rows: Floats, gap_m: float
) -> None:
    """Integrate over the two faces normal to axis ``n``, with the first mesh's Gauss points.

    Each mesh comes with its two output arrays, one for each tangential component.
    """
    box, rules = meshes[0][0].box, []
    for axis in SURFACE_FRAMES[n]:
        basis = box.bases[axis]
        width = basis.bandwidth + max(basis.bandwidth, 4.5 / gap_m)
        rules.append([faces.rule(axis, int(width * basis.half_m / 2) + 4) for faces, _ in meshes])
    x, y = (each[0][0] for each in rules)
    batch = max(BATCH // (2 * len(x) * len(y)), 16)
    for start in range(0, rows.shape[1], batch):
        part = slice(start, start + batch)
        for t, field in enumerate(_on_faces(n, box.half_m[n], x, y, rows[:, part])):
            for along_u, along_v, (_, target) in zip(*rules, meshes, strict=True):
                half = along_u[2 - t] @ field.reshape(8, len(x), -1)
                whole = along_v[1 + t] @ half.reshape(-1, len(y), field.shape[-1])
                out = target[t][..., part]
                out.real, out.imag = whole.reshape(2, 2, len(out), -1).transpose(1, 2, 0, 3)


def _on_faces(n: int, half_m: float, x: Floats, y: Floats, rows: Floats) -> Iterator[Floats]:
    """Yield each tangential component of E (W3) and n x curl E on the faces normal to axis ``n``.

    ``x`` and ``y`` are the points on the faces' two axes. The shape is (E or curl, real or
    imaginary part, side, x, y, source). The second component overwrites the first.
    """
    (u, v), k, at, p = SURFACE_FRAMES[n], rows[0], rows[1:4], rows[4:]
    outward = np.array([-1, 1], dtype=np.float32)[:, None, None, None]
    normal = outward * np.float32(half_m) - at[n]
    offsets = x[:, None, None] - at[u], y[:, None] - at[v]
    # With wave = exp(-jkr) / r and d the vector from the dipole, E = along p - radial d and
    # curl E = curl_factor * (d x p).
    # Real and imaginary parts are kept apart and buffers reused, for speed.
    r = np.sqrt(normal**2 + offsets[0] ** 2 + offsets[1] ** 2)
    inverse, phase = 1 / r, r * -k
    wave = np.empty((2, *r.shape), dtype=np.float32)
    np.cos(phase, out=wave[0])
    np.sin(phase, out=wave[1])
    wave *= inverse
    small = inverse * (1 / k)
    over_jkr = wave[::-1] * small  # wave / (j k r)
    over_jkr[1] *= -1
    near = over_jkr - wave * (small * small)
    along = wave + near
    inverse *= inverse
    radial = near  # (wave + 3 near) times the dipole's part along the ray, over r
    radial *= 2
    radial += along
    radial *= (normal * p[n] + offsets[0] * p[u] + offsets[1] * p[v]) * inverse
    curl_factor = over_jkr
    curl_factor *= k * k
    wave *= inverse
    curl_factor -= wave
    field = np.empty((2, *wave.shape), dtype=np.float32)
    for c, offset in zip((u, v), offsets, strict=True):
        np.multiply(along, p[c], out=field[0])
        field[0] -= np.multiply(radial, offset, out=wave)
        np.multiply(curl_factor, outward * (offset * p[n] - normal * p[c]), out=field[1])
        yield field
