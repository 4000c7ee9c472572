"""One standing wave along a surface, solved through the depth: (P2) and (P3).

Depth runs from the metal into the room. Components are (u, v, n), as in ``Layer.effective``.
Currents come in four *kinds*, by how they vary along the surface: see ``LATERAL``.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from anechoic.physics.absorbers import Stack
from anechoic.physics.interpolation import stencil_weights
from anechoic.physics.quadrature import gauss
from anechoic.physics.units import Complexes, Floats, Indices
from anechoic.physics.wave.lining_basis import element_edges
from anechoic.physics.wave.patches.lateral import COSINE, SINE

# The kinds: along u, along v, electric along the normal, magnetic along the normal.
# Each varies as these functions of u and v.
LATERAL = ((COSINE, SINE), (SINE, COSINE), (SINE, SINE), (COSINE, COSINE))
KINDS = range(len(LATERAL))

ORDER, POINTS = 2, 4  # of the elements through the depth, and of their quadrature
AIR_SLICES = 64
DAMPED_WITHIN_M = 3.0  # the loss of the damped air rises to 1 over this distance
EXACT_TO = 1.6  # waves up to this multiple of k are solved one by one, and the rest interpolated


class Elements(NamedTuple):
    """Functions of depth at quadrature points, each of shape (point, function).

    ``nodal`` carries the tangential field, ``rising`` is its derivative in 1/m, and ``slope``
    carries the normal field.
    """

    depth_m: Floats
    weight_m: Floats
    nodal: Floats
    rising: Floats
    slope: Floats


class Currents(NamedTuple):
    """Currents of one kind: ``electric`` p and ``magnetic`` m of (P1), each (point, current)."""

    electric: Complexes
    magnetic: Complexes


def mesh_edges(stacks: Sequence[Stack], frequency_mhz: Floats) -> Floats:
    """The boundaries of elements that follow all of these linings, from the metal outward."""
    needed = [0.0]  # between layers
    wanted: list[tuple[float, float]] = []  # within them, each with its distance from the next
    for stack in stacks:
        back_m = 0.0
        for layer in (each for each in reversed(stack.layers) if each.thickness_m > 0):
            edges = back_m + layer.thickness_m * (1 - element_edges(layer, frequency_mhz)[::-1])
            gaps = np.diff(edges)
            wanted += zip(np.minimum(gaps[1:], gaps[:-1]), edges[1:-1], strict=True)
            needed.append(back_m := back_m + layer.thickness_m)
    edges = np.unique(np.round(needed, 7))
    for gap_m, edge_m in sorted(wanted):
        if np.abs(edges - edge_m).min() > gap_m / 3:
            edges = np.append(edges, edge_m)
    return np.sort(edges)


def elements(edges_m: Floats) -> Elements:
    """Polynomial elements that vanish on the metal. The last function alone is 1 at the top."""
    x, weights = gauss(POINTS)
    lengths = np.diff(edges_m)
    rise = legendre.legval(x, legendre.legint(np.eye(ORDER), lbnd=-1, scl=0.5)).T
    # The last of each element's functions rises across it and falls across the next one.
    order = np.roll(np.arange(ORDER), -1)
    values, slopes = rise[:, order], legendre.legvander(x, ORDER - 1)[:, order]
    last, previous = np.eye(ORDER)[-1], np.eye(len(lengths), k=-1)
    nodal = np.kron(np.eye(len(lengths)), values) + np.kron(
        previous, np.outer(1 - rise[:, 0], last)
    )
    rising = np.kron(np.diag(1 / lengths), slopes)
    rising -= np.kron(previous / lengths[:, None], np.outer(np.ones(POINTS), last))
    depth_m = edges_m[:-1, None] + np.outer(lengths, (x + 1) / 2)
    return Elements(depth_m.ravel(), np.outer(lengths, weights / 2).ravel(), nodal, rising, rising)


def materials(stack: Stack, depth_m: Floats, frequency_mhz: float) -> tuple[Complexes, Complexes]:
    """The permittivity and the inverse permeability (component, point). Air lies above the tips."""
    eps, mu = np.ones((2, 3, len(depth_m)), dtype=complex)
    frequency, front_m = np.asarray(frequency_mhz, dtype=float), stack.depth_m
    for layer in stack.layers:
        here = (depth_m < front_m) & (depth_m >= front_m - layer.thickness_m)
        fraction = (front_m - depth_m[here]) / max(layer.thickness_m, 1e-30)
        eps[:, here] = layer.effective(layer.permittivity(frequency), fraction)
        mu[:, here] = layer.effective(layer.permeability(frequency), fraction)
        front_m -= layer.thickness_m
    return eps, 1 / mu


def matrix(
    mesh: Elements, eps: Complexes, nu: Complexes, k: float, k_u: Floats, k_v: Floats
) -> Complexes:
    """The form (P2) for each wave (k_u, k_v), on the functions of u, then v, then n.

    ``nu`` is the inverse permeability. The result is (wave, function, function).
    """

    def mass(left: Floats, weight: Complexes, right: Floats) -> Complexes:
        return left.T * (weight * mesh.weight_m) @ right

    _, _, nodal, rising, slope = mesh
    a, b = k_u[:, None, None], k_v[:, None, None]
    across = mass(nodal, nu[2], nodal)
    uu = mass(rising, nu[1], rising) - k**2 * mass(nodal, eps[0], nodal) + b**2 * across
    vv = mass(rising, nu[0], rising) - k**2 * mass(nodal, eps[1], nodal) + a**2 * across
    nn = a**2 * mass(slope, nu[1], slope) + b**2 * mass(slope, nu[0], slope)
    nn = nn - k**2 * mass(slope, eps[2], slope)
    uv, un, vn = -a * b * across, -a * mass(rising, nu[1], slope), -b * mass(rising, nu[0], slope)
    return np.block([[uu, uv, un], [uv, vv, vn], [un.mT, vn.mT, nn]])


def loads(mesh: Elements, currents: Sequence[Currents], k_u: Floats, k_v: Floats) -> Complexes:
    """The integrals (P3) of the four kinds of ``currents``, as (wave, function, current)."""
    _, weight, nodal, rising, slope = mesh
    size, ends = nodal.shape[1], np.cumsum([each.electric.shape[1] for each in currents])
    u, v, n = slice(size), slice(size, 2 * size), slice(2 * size, None)
    a, b = k_u[:, None, None], k_v[:, None, None]
    p, m = ([weight[:, None] * each[part] for each in currents] for part in (0, 1))
    found = np.zeros((len(k_u), 2 * size + slope.shape[1], ends[-1]), dtype=complex)
    by_kind = np.split(found, ends[:-1], axis=2)
    for kind, (rows, along) in enumerate(((u, a), (v, b))):
        by_kind[kind][:, rows] = nodal.T @ p[kind] + rising.T @ m[kind]
        by_kind[kind][:, n] = -along * (slope.T @ m[kind])
    by_kind[2][:, n] = slope.T @ p[2]
    by_kind[3][:, u], by_kind[3][:, v] = -b * (nodal.T @ m[3]), a * (nodal.T @ m[3])
    return found


def tips(mesh: Elements) -> Indices:
    """Which unknowns of ``matrix`` are the tangential field at the top of ``elements``."""
    return np.array([1, 2]) * mesh.nodal.shape[1] - 1


def damped_air(above_m: Floats) -> Complexes:
    """The permittivity of the auxiliary room's air, at a distance above the deepest lining."""
    return 1 - 1j * np.minimum(np.maximum(above_m, 0) / DAMPED_WITHIN_M, 1) ** 2


def air_admittance(length_m: float, k: float, k_u: Floats, k_v: Floats) -> Complexes:
    """The form (wave, 2, 2) on the tangential field of damped air that ends on metal."""
    square, step_m = k_u**2 + k_v**2, length_m / AIR_SLICES
    impedance = np.zeros((2, len(k_u)), dtype=complex)
    for eps in damped_air(step_m * (np.arange(AIR_SLICES)[::-1] + 0.5)):
        decay = np.sqrt(square - k**2 * eps)
        own, ratio = np.array([1 / decay, -decay / (k**2 * eps)]), np.tanh(decay * step_m)
        impedance = (impedance + own * ratio) / (1 + impedance * ratio / own)
    te, tm = 1 / impedance[..., None, None]
    along = _direction(k_u, k_v).T[:, :, None]
    return te * np.eye(2) + (tm - te) * along * along.mT


def on_waves(
    solve: Callable[[Floats, Floats], Complexes],
    k: float,
    k_u: Floats,
    k_v: Floats,
    tangential: int | None,
) -> Complexes:
    """``solve(k_u, k_v)``, a matrix (wave, current, current), from as few solutions as will do.

    If all linings are isotropic, ``tangential`` is the number of currents along u, which come
    first and equal those along v. Waves along u alone are then solved, interpolated and turned.
    """
    if tangential is None:
        return np.concatenate([solve(k_u[x], k_v[x]) for x in _batches(len(k_u))])
    transverse = np.hypot(k_u, k_v)
    low = transverse < EXACT_TO * k
    exact, which = np.unique(transverse[low], return_inverse=True)
    grid = [EXACT_TO * k]
    while grid[-1] <= transverse.max():
        grid.append(grid[-1] * (1.12 if grid[-1] < 5 * k else 1.4))
    nodes = np.concatenate([exact, grid])
    solved = solve(nodes, 0 * nodes)
    found = np.empty((len(k_u), *solved.shape[1:]), dtype=complex)
    found[low] = solved[which]
    shares = stencil_weights(np.log(grid), np.log(transverse[~low]))
    found[~low] = np.tensordot(shares, solved[len(exact) :], 1)
    cosine, sine = _direction(k_u, k_v)[..., None, None]
    for side in (found, found.mT):
        u, v = side[:, :tangential], side[:, tangential : 2 * tangential]
        u[:], v[:] = cosine * u - sine * v, sine * u + cosine * v
    return found


def sum_over_waves(weights: list[Floats], row: int, column: int, by_wave: Complexes) -> Complexes:
    """(P5) for the kinds ``row`` and ``column``, with ``by_wave`` (pair of nodes, row, column)."""
    u, v = (each[LATERAL[row][n], LATERAL[column][n]] for n, each in enumerate(weights))
    shape = (*u.shape[1:], *v.shape[1:], *by_wave.shape[1:])
    # The weights are real, so they act on the real and the imaginary parts side by side.
    parts = np.ascontiguousarray(by_wave).reshape(len(u), len(v), -1).view(float)
    half = v.reshape(len(v), -1).T @ parts
    whole = (u.reshape(len(u), -1).T @ half.reshape(len(u), -1)).view(complex).reshape(shape)
    return whole.transpose(0, 2, 4, 1, 3, 5).reshape(np.prod(shape[::2]), np.prod(shape[1::2]))


def _direction(k_u: Floats, k_v: Floats) -> Floats:
    """The cosine and the sine of each wave's direction along the surface."""
    angle = np.arctan2(k_v, k_u)
    return np.array([np.cos(angle), np.sin(angle)])


def _batches(count: int) -> list[slice]:
    return [slice(start, start + 128) for start in range(0, count, 128)]
