"""A real array's table against NGSolve (`pip install ngsolve`), in accuracy and in CPU time.

    python benchmarks/pyramids.py

Our time is that of the best estimate's whole table, to 1000 MHz. NGSolve would take too long for
that, so it solves three angles at a few frequencies, and its time is scaled to the same frequencies
and angles. At each it gets the cheapest tetrahedral mesh of a ladder that is as accurate as our
table is there, or within the reference's own error, and static condensation. Its meshing is not
timed. The scaling favours it: each frequency has the price of the nearest timed one below.
"""

import csv
from pathlib import Path
from time import process_time

import ngsolve as ng
import numpy as np
from netgen import occ
from threadpoolctl import threadpool_limits

from anechoic.lab.folder import Lab
from anechoic.physics.periodic import tabulation
from anechoic.physics.units import wavenumber

REFERENCE = Path(__file__).parents[1] / "tests/data/reference"
TIMED_MHZ = {"heavy-cones": (30, 70, 150, 300, 500, 700)}
ANGLES_DEG, REFERENCE_ERROR = (0, 45, 60), 0.003
LADDER = ((2, 1.0), (2, 0.5), (3, 1.0), (3, 0.5), (4, 1.0), (3, 0.3))  # order, size in periods
FINEST = 4, 0.5


def reference(name):
    """TE and TM by (MHz, degrees)."""
    with (REFERENCE / "pyramids.csv").open(encoding="utf-8") as file:
        rows = [np.array(row[1:], dtype=float) for row in csv.reader(file) if row[0] == name]
    return {(row[0], row[1]): row[2::2] + 1j * row[3::2] for row in rows}


def cell_mesh(stack, size):
    """One pyramid on its base, with a period of air above. The tips are at z = 0."""
    period, taper = stack.period_m, stack.layers[0].thickness_m

    def prism(point, direction):
        corners = [point(0, -taper), point(period, -taper), point(period / 2, 0)]
        sides = [occ.Segment(corners[n - 1], corners[n]) for n in range(3)]
        return occ.Prism(occ.Face(occ.Wire(sides)), occ.Vec(*direction))

    pyramid = prism(lambda x, z: occ.Pnt(x, 0, z), (0, period, 0))
    pyramid *= prism(lambda y, z: occ.Pnt(0, y, z), (period, 0, 0))
    base = occ.Box((0, 0, -stack.depth_m), (period, period, -taper))
    air = occ.Box((0, 0, -taper), (period, period, period)) - pyramid
    shape = occ.Glue([pyramid.mat("foam"), base.mat("foam"), air.mat("air")])
    shape.faces.Max(occ.Z).name, shape.faces.Min(occ.Z).name = "port", "metal"
    for name, axis, step in (("x", occ.X, (period, 0, 0)), ("y", occ.Y, (0, period, 0))):
        near, far = shape.faces[axis < 1e-6], shape.faces[axis > period - 1e-6]
        near.Identify(far, name, occ.IdentificationType.PERIODIC, occ.gp_Trsf.Translation(step))
    return ng.Mesh(occ.OCCGeometry(shape).GenerateMesh(maxh=size * period))


def ngsolve_reflection(stack, mesh, order, mhz, degrees):
    """TE and TM. The port absorbs the specular wave exactly."""
    k, period = float(wavenumber(mhz)), stack.period_m
    sine, cosine = float(np.sin(np.radians(degrees))), float(np.cos(np.radians(degrees)))
    phases = [complex(np.exp(-1j * k * sine * period)), 1]
    space = ng.Periodic(ng.HCurl(mesh, order=order, complex=True, dirichlet="metal"), phase=phases)
    u, v = space.TnT()
    eps = mesh.MaterialCF({"foam": complex(stack.layers[0].permittivity(mhz))}, default=1)
    admittances, port = {1: cosine, 0: 1 / cosine}, ng.ds("port")
    form = ng.BilinearForm(space, condense=True)
    form += (ng.curl(u) * ng.curl(v) - k**2 * eps * u * v) * ng.dx
    for axis, admittance in admittances.items():
        form += 1j * k * admittance * u.Trace()[axis] * v.Trace()[axis] * port
    inverse = form.Assemble().mat.Inverse(space.FreeDofs(True), inverse="umfpack")
    wave, field, found = ng.exp(-1j * k * sine * ng.x), ng.GridFunction(space), []
    for axis, admittance in admittances.items():
        source = ng.LinearForm(2j * k * admittance * wave * v.Trace()[axis] * port).Assemble()
        field.vec.data = inverse * source.vec
        total = ng.Integrate(field.Trace()[axis] / wave * port, mesh) / period**2
        found.append((total - 1) * np.exp(2j * k * cosine * period))
    return np.array(found)


def compare(name):
    data = REFERENCE / "data"
    stack = Lab(data).chamber(data / f"chambers/{name}.yaml").description.linings[0].lining
    start = process_time()
    (lining,) = tabulation.tabulate((stack,), stack.modelled_to_mhz)
    ours_s, expected = process_time() - start, reference(name)
    errors = {
        at: np.abs(lining.reflection(at[0], np.cos(np.radians(at[1])))[:2] - value).max()
        for at, value in expected.items()
    }
    error, prices_s = max(errors.values()), []
    for mhz in TIMED_MHZ[name]:
        ours = max(errors[mhz, degrees] for degrees in ANGLES_DEG)
        target = [expected[mhz, x] for x in ANGLES_DEG]
        if mhz > 1.05 * stack.limit_mhz:  # the port reflects grating lobes, so use its own limit
            mesh = cell_mesh(stack, FINEST[1])
            target = [ngsolve_reflection(stack, mesh, FINEST[0], mhz, x) for x in ANGLES_DEG]
        for order, size in LADDER:
            mesh, start = cell_mesh(stack, size), process_time()
            found = [ngsolve_reflection(stack, mesh, order, mhz, x) for x in ANGLES_DEG]
            seconds = (process_time() - start) / len(ANGLES_DEG)
            missed = np.abs(np.subtract(found, target)).max()
            if missed <= max(ours, REFERENCE_ERROR):
                break
        prices_s.append(seconds)
        print(f"  {mhz} MHz: we {ours:.3f}; NGSolve {missed:.3f}, order {order}, {seconds:.2f} s")
    mhz = np.array(lining.frequency_mhz)
    angles = np.array([tabulation.angle_count(each / stack.limit_mhz) for each in mhz])
    below = np.maximum(np.searchsorted(TIMED_MHZ[name], mhz, side="right") - 1, 0)
    theirs_s = angles @ np.array(prices_s)[below]
    print(
        f"{name}: {angles.sum()} cells in {ours_s:.1f} s, within {error:.3f}. "
        f"NGSolve: {theirs_s:.0f} s (scaled), {theirs_s / ours_s:.0f} times as long."
    )


if __name__ == "__main__":
    ng.SetNumThreads(1)
    with threadpool_limits(1):
        for each in TIMED_MHZ:
            compare(each)
