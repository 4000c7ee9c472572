"""Rooms for the tests of the ray model, and solutions that share no code with it."""

import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import yaml

from anechoic.physics.absorbers import METAL, Layer, Reflection, Stack
from anechoic.physics.materials import Constant, Debye
from anechoic.physics.scene import SURFACE_FRAMES, Link, Room
from anechoic.physics.units import wavenumber

REFERENCE = Path(__file__).parents[1] / "data" / "reference"


@dataclass(frozen=True)
class PerfectAbsorber:
    depth_m = 0.0
    isotropic = True

    def reflection(self, frequency_mhz, cosine, azimuth_rad=0.0):
        nothing = np.zeros(np.broadcast(frequency_mhz, cosine).shape, dtype=complex)
        return Reflection(nothing, nothing)


BLACK = PerfectAbsorber()


def foam(shape, taper_m, base_m, conductivity):
    material = Debye(4, 40, 50, conductivity)
    return Stack((Layer(shape, taper_m, material), Layer("slab", base_m, material)))


SHORT_CONES = foam("pyramid", 0.8, 0.11, 0.3)
LONG_CONES = foam("pyramid", 1.45, 0.38, 0.2)
TILES = Stack((Layer("slab", 0.0063, Constant(12), Debye(1, 1100, 7)),))
WEDGES = foam("wedge-u", 0.6, 0.1, 0.1)


def lined(size_m, lining):
    return Room(size_m, (lining, lining, lining, lining, METAL, lining))


CHAMBERS = {
    "boulder-like": lined((11.0, 8.0, 6.0), SHORT_CONES),
    "lexington-like": lined((12.6, 9.4, 7.0), LONG_CONES),
    "ferrite": lined((9.0, 6.0, 5.7), TILES),
}


@cache
def full_wave(chamber):
    """The reference's links, frequencies and NSA (link, frequency)."""
    campaign = REFERENCE / "data" / "campaigns" / chamber / "campaign.yaml"
    setups = yaml.safe_load(campaign.read_text(encoding="utf-8"))["setups"]
    with (REFERENCE / "chambers.csv").open(encoding="utf-8") as file:
        table = {
            (row["setup"], float(row["frequency_mhz"])): float(row["wave_nsa_db"])
            for row in csv.DictReader(file)
            if row["chamber"] == chamber
        }
    mhz = np.unique([f for _, f in table])
    mast = tuple(np.linspace(1, 4, 31))
    links = [
        Link(
            s["polarization"], tuple(s["tx_m"]), tuple(s["rx_m"][:2]), tuple(s["rx_m"][2:]) or mast
        )
        for s in setups
    ]
    return links, mhz, np.array([[table[s["name"], f] for f in mhz] for s in setups])


def receiver(link, height_m=None):
    return np.array([*link.rx_m, link.heights_m[0] if height_m is None else height_m])


def dipoles(mhz, tx_m, tx_axis, rx_m, rx_axis):
    """Two point dipoles in free space, from the dyadic Green's function."""
    r = np.linalg.norm(rx_m - tx_m)
    radial = np.outer(rx_m - tx_m, rx_m - tx_m) / r**2
    jkr = 1j * wavenumber(mhz) * r
    far, near = (rx_axis @ (np.eye(3) - n * radial) @ tx_axis for n in (1, 3))
    return (far + near * (1 / jkr + 1 / jkr**2)) * np.exp(-jkr) / r


def bounce(lining, mhz, axis, direction, field):
    """A plane wave's direction and field (3, ...) after it meets a lining normal to ``axis``."""
    u, v = SURFACE_FRAMES[axis]
    azimuth = np.arctan2(direction[v].real, direction[u].real)
    c, s = np.cos(azimuth), np.sin(azimuth)
    cosine = np.sqrt(direction[axis] ** 2 + 0j)
    r = lining.reflection(np.array(mhz), cosine.real - 1j * np.abs(cosine.imag), azimuth)
    tm, te = c * field[u] + s * field[v], c * field[v] - s * field[u]
    tm, te = r.tm * tm + r.tm_from_te * te, r.te * te + r.te_from_tm * tm
    direction, field = direction.copy(), np.zeros(field.shape, dtype=complex)
    direction[axis] *= -1
    field[u], field[v] = c * tm - s * te, s * tm + c * te
    field[axis] = -(field[u] * direction[u] + field[v] * direction[v]) / direction[axis]
    return direction, field


def sommerfeld(room, surfaces, mhz, tx_m, rx_m, dipole, nodes=(64, 48)):
    """The exact field that has met each of some parallel, endless walls in turn.

    It is Weyl's sum of plane waves, both travelling and evanescent.
    """
    axis, k = surfaces[0] // 2, wavenumber(mhz)
    stops = [tx_m[axis], *room.tips_m().ravel()[list(surfaces)], rx_m[axis]]
    depth = np.abs(np.diff(stops)).sum()
    x, w = np.polynomial.legendre.leggauss(nodes[0])
    reach = 20 / (k * depth)
    cosine = np.append((x + 1) / 2, -1j * reach * (x + 1) / 2)[:, None]
    weight = np.append(w / 2, 1j * reach * w / 2)[:, None]
    azimuth = (np.arange(nodes[1]) + 0.5) * 2 * np.pi / nodes[1]
    sine = np.sqrt(1 - cosine**2).real
    u, v = SURFACE_FRAMES[axis]
    direction = np.zeros((3, len(cosine), len(azimuth)), dtype=complex)
    direction[u], direction[v] = sine * np.cos(azimuth), sine * np.sin(azimuth)
    direction[axis] = cosine * np.sign(stops[1] - stops[0])
    field = dipole[:, None, None] - direction * np.tensordot(dipole, direction, 1)
    path = direction[u] * (rx_m - tx_m)[u] + direction[v] * (rx_m - tx_m)[v] + cosine * depth
    for surface in surfaces:
        direction, field = bounce(room.linings[surface], mhz, axis, direction, field)
    waves = np.tensordot(dipole, field, 1) * np.exp(-1j * k * path)
    return -1j * k * np.sum(weight * waves) / len(azimuth)


def traced(room, cell, mhz, tx_m, rx_m, dipole):
    """One ray of geometrical optics, followed from wall to wall. It ends ``cell`` rooms away."""
    low, high = room.tips_m().T
    cell = np.array(cell)
    target = np.where(cell % 2, low + high - rx_m, rx_m) + cell * (high - low)
    length = np.linalg.norm(target - tx_m)
    point, direction = tx_m, (target - tx_m) / length
    field = dipole - direction * (dipole @ direction)
    for _ in range(np.abs(cell).sum()):
        to_wall = (np.where(direction > 0, high, low) - point) / direction
        axis = int(np.argmin(to_wall))
        point = point + direction * to_wall[axis]
        lining = room.linings[2 * axis + int(direction[axis] > 0)]
        direction, field = bounce(lining, mhz, axis, direction, field)
    return dipole @ field * np.exp(-1j * wavenumber(mhz) * length) / length
