"""The wave solver against NGSolve (`pip install ngsolve`), in accuracy and in CPU time.

    python benchmarks/wave_ngsolve.py [ROOM [MHZ [TARGET_DB]]]

NGSolve gets a graded hexahedral mesh, the room's mirror planes, static condensation and its sparse
Cholesky solver. The mesh is refined until it is within 0.1 dB. Only its factors and solves are
timed, not its assembly, at one frequency, and a sweep is counted as 71 of those.
"""

import sys
from itertools import pairwise, product
from time import process_time

import ngsolve as ng
import numpy as np
from ngsolve.meshes import MakeStructured3DMesh
from threadpoolctl import threadpool_limits
from wave_rooms import ROOMS, campaign

from anechoic.physics import wave
from anechoic.physics.scene import SURFACE_FRAMES, Link
from anechoic.physics.units import wavenumber

WIDTH_M = 0.2  # a Gaussian current radiates as a point dipole times exp(-(k width)^2 / 2)
TAPER = (0.0, 0.25, 0.8, 1.0)
LADDER = ((2, 1.6), (2, 1.0), (3, 1.6), (3, 1.2), (4, 1.6), (4, 1.2))  # order, and element in m
FACES = (("back", "front"), ("left", "right"), ("bottom", "top"))
LINKS = [
    Link("horizontal", (-1.6, 0.3, 1.0), (1.4, 0.3), (2.0,)),
    Link("vertical", (-1.6, 0.3, 1.5), (1.4, 0.3), (1.0,)),
    Link("horizontal", (-1.4, -0.8, 2.0), (1.5, 0.6), (3.0,)),
    Link("vertical", (-1.4, -0.8, 1.0), (1.5, 0.6), (2.5,)),
]


def halved(room, axis):
    return axis < 2 and room.linings[2 * axis] == room.linings[2 * axis + 1]


def grid(room, axis, step_m):
    low, high = room.tips_m()[axis]
    low = 0.0 if halved(room, axis) else low
    lines = list(np.linspace(low, high, int(np.ceil((high - low) / step_m)) + 1))
    for side in (1,) if halved(room, axis) else (0, 1):
        at, outward = (low, high)[side], 2 * side - 1
        for layer in room.linings[2 * axis + side].layers:
            cuts = (1.0,) if layer.shape == "slab" else TAPER[1:]
            lines += [at + outward * layer.thickness_m * cut for cut in cuts]
            at = lines[-1]
    return np.sort(lines)


def tensors(room, mhz):
    """Permittivity and permeability along each axis. Susceptibilities add where linings meet."""
    found = [[ng.CF(1 + 0j)] * 3 for _ in range(2)]
    for surface, stack in enumerate(room.linings):
        axis, side = divmod(surface, 2)
        depth = ((ng.x, ng.y, ng.z)[axis] - room.tips_m()[axis, side]) * (2 * side - 1)
        edges = np.cumsum([0.0, *(layer.thickness_m for layer in stack.layers)])
        for layer, (front, back) in zip(stack.layers, pairwise(edges.tolist()), strict=True):
            for total, material in zip(
                found, (layer.permittivity, layer.permeability), strict=True
            ):
                bulk = ng.CF(complex(material(np.asarray(mhz))))
                values = layer.effective(bulk, (depth - front) / layer.thickness_m)
                for c, value in zip((*SURFACE_FRAMES[axis], axis), values, strict=True):
                    total[c] = total[c] + ng.IfPos((depth - front) * (back - depth), value - 1, 0)
    return found


def current(space, at_m, direction):
    offset = ng.CF((ng.x, ng.y, ng.z)) - ng.CF(tuple(at_m))
    bell = ng.exp(-(offset * offset) / (2 * WIDTH_M**2)) / (2 * np.pi * WIDTH_M**2) ** 1.5
    rule = {ng.HEX: ng.IntegrationRule(ng.HEX, 31)}
    near = ng.BitArray(space.mesh.ne)
    for element in space.mesh.Elements():
        corners = np.array([space.mesh[v].point for v in element.vertices])
        nearest = np.clip(at_m, corners.min(axis=0), corners.max(axis=0))
        near[element.nr] = bool(np.linalg.norm(nearest - at_m) < 5 * WIDTH_M)
    dx = ng.dx(intrules=rule, definedonelements=near)
    form = ng.LinearForm(bell * ng.CF(tuple(direction)) * space.TestFunction() * dx)
    return form.Assemble().vec.FV().NumPy().copy()


def finite_elements(room, mhz, order, step_m, links=LINKS):
    """``g`` for each of the fixed links, the unknowns, and the seconds taken."""
    lines = [grid(room, axis, step_m) for axis in range(3)]
    nx, ny, nz = (len(line) - 1 for line in lines)

    def place(*unit):
        return tuple(x[round(u * (len(x) - 1))] for u, x in zip(unit, lines, strict=True))

    mesh = MakeStructured3DMesh(hexes=True, nx=nx, ny=ny, nz=nz, mapping=place)
    space = ng.HCurl(mesh, order=order, complex=True)
    mirrors = [np.array(m) for m in product(*([1, -1][: 1 + halved(room, n)] for n in range(3)))]
    tx, rx = (
        np.array([[current(space, m * at(k), m * k.axis) for k in links] for m in mirrors])
        for at in (lambda k: k.tx_m, lambda k: (*k.rx_m, k.heights_m[0]))
    )

    k = float(wavenumber(mhz))
    (eps, mu), (u, v) = tensors(room, mhz), space.TnT()
    diagonal = [
        ng.CF((a, 0, 0, 0, b, 0, 0, 0, c), dims=(3, 3)) for a, b, c in (eps, [1 / m for m in mu])
    ]
    energy = (diagonal[1] * ng.curl(u)) * ng.curl(v) - k**2 * (diagonal[0] * u) * v
    form = ng.BilinearForm(energy * ng.dx(bonus_intorder=2), symmetric=True, condense=True)
    form.Assemble()
    start = process_time()
    field = np.zeros(len(links), complex)
    right, left = form.mat.CreateColVector(), form.mat.CreateColVector()
    for parity in mirrors:  # -1 is a metal plane of symmetry, and 1 a magnetic one
        metal = [f for n in range(3) for f in FACES[n][halved(room, n) and int(parity[n]) > 0 :]]
        free = space.FreeDofs(True) & ~space.GetDofs(mesh.Boundaries("|".join(metal)))
        inverse = form.mat.Inverse(free, inverse="sparsecholesky")
        signs = np.array([np.prod(np.where(m < 0, parity, 1)) for m in mirrors])
        for n in range(len(links)):
            right.FV().NumPy()[:] = signs @ tx[:, n]
            right.data += form.harmonic_extension_trans * right
            left.data = inverse * right
            left.data += form.harmonic_extension * left
            left.data += form.inner_solve * right
            field[n] += signs @ rx[:, n] @ left.FV().NumPy()
    field *= 4 * np.pi / len(mirrors) * np.exp((k * WIDTH_M) ** 2)
    return field, space.ndof, process_time() - start


def main(name="lexington-like", mhz="100", target_db="0.1"):
    room, mhz = ROOMS[name], float(mhz)
    start = process_time()
    solution = wave.solve(room)
    solution.predict(room, campaign(), np.arange(30.0, 101))
    ours = process_time() - start
    refined = wave.solve(room, low_mhz=mhz, crossover_mhz=mhz, refine=3)
    best = refined.predict(room, LINKS, np.array([mhz])).field[:, 0]

    def miss_db(field):
        return 20 * np.log10(1 + np.linalg.norm(field - best) / np.linalg.norm(best))

    own = miss_db(solution.predict(room, LINKS, np.array([mhz])).field[:, 0])
    print(f"{name} at {mhz:g} MHz; errors are r.m.s., against the refined wave solution")
    print(f"wave: {own:.3f} dB, {ours:.1f} s for 20 setups at 71 frequencies")
    for order, step_m in LADDER:
        field, unknowns, seconds = finite_elements(room, mhz, order, step_m)
        print(
            f"NGSolve {ng.__version__}, order {order}, {unknowns} unknowns:"
            f" {miss_db(field):.3f} dB, {seconds:.1f} s a frequency;"
            f" a sweep is {71 * seconds / ours:.0f} times ours"
        )
        print("  g =", np.round(field, 5).tolist(), flush=True)
        if miss_db(field) < float(target_db):
            break


if __name__ == "__main__":
    with threadpool_limits(1):
        main(*sys.argv[1:])
