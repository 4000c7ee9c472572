"""Rooms with patches in NGSolve (`pip install ngsolve`), as an independent check.

    python benchmarks/patches_ngsolve.py ROOM [ORDER [LEVELS]]

prints a row of tests/data/reference/patches-ngsolve.csv for each link of one of ``SMALL_ROOMS``.
Tiles have their real thickness. The field is singular along a patch's edge, so LEVELS ever thinner
elements line each edge.
"""

import sys
from itertools import pairwise, product
from pathlib import Path

import ngsolve as ng
import numpy as np
from ngsolve.meshes import MakeStructured3DMesh
from threadpoolctl import threadpool_limits
from wave_ngsolve import FACES, WIDTH_M

from anechoic.physics.scene import SURFACE_FRAMES
from anechoic.physics.units import wavenumber

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from physics.patch_rooms import SMALL_ROOMS, small_links

STEP_M = 1.1  # the longest element
GRADING_M = (0.16, 0.025, 0.004)  # the distances of mesh lines from an edge, by level
TAPER = (0.35, 0.85, 1.0)
COORDINATES = (ng.x, ng.y, ng.z)


def halved(room, axis):
    """Whether the room is its own mirror image along a horizontal axis."""

    def parts(sign):
        return {
            (*np.sort(room.extent_m(x) * sign[:, None]).ravel(), x.lining) for x in room.patches
        }

    same = axis < 2 and room.linings[2 * axis] == room.linings[2 * axis + 1]
    return same and parts(np.ones(3)) == parts(1 - 2 * np.eye(3)[axis])


def grid(room, axis, levels):
    """Mesh lines on every boundary between materials, and beside the patches' edges."""
    low, high = room.shield_m()[axis]
    needed, wanted = [low, high], []
    for surface, stack in [
        *enumerate(room.linings),
        *((x.surface, x.lining) for x in room.patches),
    ]:
        if surface // 2 == axis:
            outward = 2 * (surface % 2) - 1
            at = (low, high)[surface % 2] - outward * stack.depth_m
            needed.append(at)
            for layer in stack.layers:
                cuts = (1.0,) if layer.shape == "slab" else TAPER
                needed += [at + outward * layer.thickness_m * cut for cut in cuts]
                at = needed[-1]
    for patch in room.patches:
        if patch.surface // 2 == axis:
            edges = [(low, high)[patch.surface % 2]]
        else:
            edges = np.clip(room.extent_m(patch)[axis], *room.tips_m()[axis])
        needed += list(edges)
        wanted += [
            (gap, x + way * gap) for x in edges for gap in GRADING_M[:levels] for way in (1, -1)
        ]
    if halved(room, axis):
        needed.append(low := 0.0)
    lines = np.unique(np.round(np.clip(needed, low, high), 7))
    for gap, at in sorted(wanted):
        if low < at < high and np.abs(lines - at).min() > 0.6 * gap:
            lines = np.sort(np.append(lines, at))
    filled = [np.linspace(a, b, int(np.ceil((b - a) / STEP_M)), False) for a, b in pairwise(lines)]
    return np.append(np.concatenate(filled), high)


def susceptibilities(room, surface, stack, mhz):
    """Those of an endless lining on one surface: electric along x, y and z, then magnetic."""
    axis, side = divmod(surface, 2)
    depth = (COORDINATES[axis] - room.shield_m()[axis, side]) * (2 * side - 1) + stack.depth_m
    edges = np.cumsum([0.0, *(layer.thickness_m for layer in stack.layers)])
    found = [ng.CF(0j)] * 6
    for layer, (front, back) in zip(stack.layers, pairwise(edges.tolist()), strict=True):
        for first, material in ((0, layer.permittivity), (3, layer.permeability)):
            bulk = ng.CF(complex(material(np.asarray(mhz))))
            values = layer.effective(bulk, (depth - front) / layer.thickness_m)
            for c, value in zip((*SURFACE_FRAMES[axis], axis), values, strict=True):
                found[first + c] += ng.IfPos((depth - front) * (back - depth), value - 1, 0)
    return found


def tensors(room, mhz):
    """The permittivity and the inverse permeability. Susceptibilities add where linings meet."""
    by_surface = [susceptibilities(room, *each, mhz) for each in enumerate(room.linings)]
    for patch in room.patches:
        inside = ng.CF(1)
        for n in SURFACE_FRAMES[patch.surface // 2]:
            low, high = np.clip(room.extent_m(patch)[n], *room.tips_m()[n]).tolist()
            inside *= ng.IfPos((COORDINATES[n] - low) * (high - COORDINATES[n]), 1, 0)
        own = susceptibilities(room, patch.surface, patch.lining, mhz)
        pairs = zip(own, by_surface[patch.surface], strict=True)
        by_surface[patch.surface] = [ng.IfPos(inside - 0.5, new, old) for new, old in pairs]
    total = [sum(each) for each in zip(*by_surface, strict=True)]
    diagonals = [1 + total[c] for c in range(3)], [1 / (1 + total[3 + c]) for c in range(3)]
    return [ng.CF((a, 0, 0, 0, b, 0, 0, 0, c), dims=(3, 3)) for a, b, c in diagonals]


def current(space, corners_m, at_m, direction):
    """The load of a Gaussian current. ``corners_m`` is (element, low or high, axis)."""
    offset = ng.CF(COORDINATES) - ng.CF(tuple(at_m))
    bell = ng.exp(-(offset * offset) / (2 * WIDTH_M**2)) / (2 * np.pi * WIDTH_M**2) ** 1.5
    gap_m = np.linalg.norm(np.clip(at_m, corners_m[:, 0], corners_m[:, 1]) - at_m, axis=1)
    near = ng.BitArray((gap_m < 4.5 * WIDTH_M).tolist())
    dx = ng.dx(intrules={ng.HEX: ng.IntegrationRule(ng.HEX, 17)}, definedonelements=near)
    form = ng.LinearForm(bell * ng.CF(tuple(direction)) * space.TestFunction() * dx)
    return form.Assemble().vec.FV().NumPy().copy()


def finite_elements(room, mhz, links, order=2, levels=2):
    """``g`` for each fixed link."""
    lines = [grid(room, axis, levels) for axis in range(3)]
    nx, ny, nz = (len(line) - 1 for line in lines)

    def place(*unit):
        return tuple(x[round(u * (len(x) - 1))] for u, x in zip(unit, lines, strict=True))

    mesh = MakeStructured3DMesh(hexes=True, nx=nx, ny=ny, nz=nz, mapping=place)
    space = ng.HCurl(mesh, order=order, complex=True)
    print(f"{nx} x {ny} x {nz} elements, {space.ndof} unknowns", file=sys.stderr)
    corners = np.array([[mesh[v].point for v in each.vertices] for each in mesh.Elements()])
    corners = np.stack([corners.min(axis=1), corners.max(axis=1)], axis=1)
    mirrors = [np.array(m) for m in product(*([1, -1][: 1 + halved(room, n)] for n in range(3)))]
    tx, rx = (
        np.array([[current(space, corners, m * at(k), m * k.axis) for k in links] for m in mirrors])
        for at in (lambda k: k.tx_m, lambda k: (*k.rx_m, k.heights_m[0]))
    )
    k, (u, v) = float(wavenumber(mhz)), space.TnT()
    field = np.zeros(len(links), complex)
    eps, nu = tensors(room, mhz)
    energy = (nu * ng.curl(u)) * ng.curl(v) - k**2 * (eps * u) * v
    form = ng.BilinearForm(energy * ng.dx(bonus_intorder=2), symmetric=True, condense=True)
    form.Assemble()
    right, left = form.mat.CreateColVector(), form.mat.CreateColVector()
    for parity in mirrors:  # -1 is a metal plane of symmetry, and 1 a magnetic one
        signs = np.array([np.prod(np.where(m < 0, parity, 1)) for m in mirrors])
        loads = np.tensordot(signs, tx, 1)
        if np.abs(loads).max() < 1e-9:
            continue
        metal = [f for n in range(3) for f in FACES[n][halved(room, n) and int(parity[n]) > 0 :]]
        free = space.FreeDofs(True) & ~space.GetDofs(mesh.Boundaries("|".join(metal)))
        inverse = form.mat.Inverse(free, inverse="sparsecholesky")
        for n, load in enumerate(loads):
            right.FV().NumPy()[:] = load
            right.data += form.harmonic_extension_trans * right
            left.data = inverse * right
            left.data += form.harmonic_extension * left
            left.data += form.inner_solve * right
            field[n] += signs @ rx[:, n] @ left.FV().NumPy()
    return field * 4 * np.pi / len(mirrors) * np.exp((k * WIDTH_M) ** 2)


def main(name, order="2", levels="2"):
    room, mhz = SMALL_ROOMS[name]
    field = finite_elements(room, mhz, small_links(room), int(order), int(levels))
    for number, value in enumerate(field):
        print(f"{name},{levels},{number},{value.real:.6f},{value.imag:.6f}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main(*sys.argv[1:])
