"""The reference arrays, and a solution for wedges that shares no code with the package."""

import csv
from collections import defaultdict

import numpy as np
from labs import ROOT

from anechoic.lab.folder import Lab
from anechoic.physics.absorbers import Layer, Stack

REFERENCE = ROOT / "tests/data/reference"
NAMES = "heavy-cones", "long-cones", "light-long-cones", "hybrid"


def description(name):
    data = REFERENCE / "data"
    return Lab(data).chamber(data / f"chambers/{name}.yaml").description


def reference_stack(name):
    return description(name).linings[0].lining


def reference_points(name):
    """By frequency in MHz: the cosines, and (TE or TM, cosine) from NGSolve."""
    rows = defaultdict(list)
    with (REFERENCE / "pyramids.csv").open(encoding="utf-8") as file:
        for chamber, mhz, *numbers in csv.reader(file):
            if chamber == name:
                rows[float(mhz)].append([float(x) for x in numbers])
    columns = {mhz: np.array(each).T for mhz, each in rows.items()}
    return {f: (np.cos(np.radians(x[0])), x[1::2] + 1j * x[2::2]) for f, x in columns.items()}


def array(shape, foam, period_m=0.3, taper_m=0.6, base_m=0.1, **more):
    layers = Layer(shape, taper_m, foam, **more), Layer("slab", base_m, foam, **more)
    return Stack(layers, period_m, "given")


def wedge_by_fourier_modes(eps, period_m, taper_m, base_m, k, cosine, azimuth, orders=10):
    """The specular (TM, TE) matrix of wedges along y, by coupled waves in 150 slices.

    Each slice is solved in its eigenmodes, with the inverse rule for the field across the ridges.
    """
    sine, m = np.sqrt(1 - cosine**2), np.arange(-orders, orders + 1)
    one = np.eye(len(m))
    k_x = np.diag(sine * np.cos(azimuth) + 2 * np.pi * m / (k * period_m))
    k_y = sine * np.sin(azimuth) * one
    along, across, unit = np.vstack([k_x, k_y]), np.vstack([-k_y, k_x]), np.eye(2 * len(m))

    def modes(fill):
        """Their wavenumbers, and their (E_x, E_y) and (H_y, -H_x) as columns."""
        inside = fill * np.sinc(fill * (m[:, None] - m))
        parallel = one + (eps - 1) * inside
        series = np.linalg.inv(one + (1 / eps - 1) * inside)
        p = unit - along @ np.linalg.solve(parallel, along.T)
        q = np.block([[series, 0 * one], [0 * one, parallel]]) - across @ across.T
        squares, e = np.linalg.eig(p @ q + 0j)
        beta = np.sqrt(squares)
        beta = np.where(beta.imag > 1e-9, -beta, beta)
        return beta, e, q @ e / beta

    impedance = 0 * unit
    steps = [(1.0, base_m), *(((n + 0.5) / 150, taper_m / 150) for n in range(149, -1, -1))]
    for fill, thickness_m in [*steps, (0.0, 0.0)]:
        beta, e, h = modes(fill)
        delay = np.exp(-1j * k * thickness_m * beta)
        back = delay[:, None] * np.linalg.solve(e + impedance @ h, impedance @ h - e) * delay
        impedance = e @ (unit + back) @ np.linalg.inv(h @ (unit - back))
    specular = (e @ back @ np.linalg.inv(e))[orders :: len(m), orders :: len(m)]
    turn = np.array([[np.cos(azimuth), np.sin(azimuth)], [-np.sin(azimuth), np.cos(azimuth)]])
    return turn @ specular @ turn.T
