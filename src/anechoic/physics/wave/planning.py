"""Choose the meshes, and the highest crossover that the linings and the memory allow."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from anechoic.physics.absorbers import Crossover, ReflectionTable
from anechoic.physics.scene import Room
from anechoic.physics.wave import mesh
from anechoic.physics.wave.box import axes, layers_of
from anechoic.physics.wave.mesh import Mesh
from anechoic.physics.wave.patches import face

LOWEST_MHZ = 3.0  # below this, a dipole's static field is so large that rounding hides the rest
PLANNED_NODES = 12  # the interpolation nodes that the memory must hold
BASE_BYTES = 300e6  # the interpreter, its libraries, and a batch of antennas
LEAST_WORKING_BYTES = 100e6


@dataclass(frozen=True)
class Plan:
    """The wave solution runs from ``low_mhz`` to ``crossover_mhz``; at 0 there is none.

    ``note`` says why the crossover is lower than was asked, and is empty if it is not.
    ``memory_gb`` is the expected peak with one thread.
    """

    low_mhz: float
    crossover_mhz: float
    memory_gb: float
    note: str
    meshes: tuple[tuple[Mesh, Mesh], ...]


def solvable(room: Room) -> bool:
    """Whether every lining is described by its layers."""
    return not any(isinstance(each, ReflectionTable) for each in room.all_linings)


def highest_mhz(room: Room) -> tuple[float, str]:
    """The frequency up to which all linings act as their layers, and what happens above it."""
    limits = [(np.inf, "")]
    for lining in room.all_linings:
        limits.append((layers_of(lining).limit_mhz, "the tapers are too coarse to act as a layer"))
        if isinstance(lining, Crossover):
            limits.append((lining.crossover_mhz, "the lining's layers are not used"))
    return min(limits, key=lambda limit: limit[0])


def plan(
    room: Room,
    *,
    low_mhz: float = 30.0,
    crossover_mhz: float = 100.0,
    memory_gb: float = 4.0,
    refine: int = 0,
) -> Plan:
    """Choose the meshes and the crossover, without solving."""
    if not solvable(room):
        raise ValueError("A wave solution needs the lining's layers, not a table of reflections.")
    if not (0 < low_mhz < np.inf and 0 <= crossover_mhz < np.inf and memory_gb > 0):
        raise ValueError("The frequencies and the memory of a wave solution must be above zero.")
    if not room.linings:
        return Plan(low_mhz, 0.0, 0.0, "", ())
    if np.any(np.diff(room.tips_m()) <= 0):
        raise ValueError("The linings leave no air in the room.")

    low_mhz = max(low_mhz, LOWEST_MHZ)
    high_mhz, reason = min((crossover_mhz, ""), highest_mhz(room), key=lambda limit: limit[0])
    while high_mhz >= low_mhz:
        meshes = tuple(
            mesh.choose(room, *solved, refine) for solved in mesh.ranges(low_mhz, high_mhz)
        )
        node, working = bytes_needed(room, meshes)
        peak = BASE_BYTES + PLANNED_NODES * node + working
        if peak <= memory_gb * 1e9:
            note = f"The wave solution stops at {high_mhz:.4g} MHz, not {crossover_mhz:.4g} MHz: "
            note = f"{note}above that {reason}." if reason else ""
            return Plan(low_mhz, float(high_mhz), peak / 1e9, note, meshes)
        reason = f"it would need more than {memory_gb:g} GB of memory"
        lower = float(np.floor(0.93 * high_mhz))
        high_mhz = max(lower, low_mhz) if high_mhz > low_mhz else 0.0
    note = f"There is no wave solution: from {low_mhz:.4g} MHz {reason}." if reason else ""
    return Plan(low_mhz, 0.0, 0.0, note, ())


def bytes_needed(room: Room, meshes: tuple[tuple[Mesh, Mesh], ...]) -> tuple[float, float]:
    """Estimate the bytes stored for each interpolation node, and those that one thread needs."""
    box_axes = axes(room)
    classes = np.prod([len(axis.parity_sets) for axis in box_axes])
    sides = np.array([1 if axis.symmetric else 2 for axis in box_axes])
    stored = working = 0.0
    for each in (each for pair in meshes for each in pair):
        air = (np.array(each.counts) + 1) * sides / 2
        lining = np.array([sum(pair) for pair in each.lining_counts]) * sides / 2
        surface = 2 * np.sum(sides * np.roll(air, 1) * np.roll(air, 2))
        seams = 2 * np.sum(air * (np.roll(sides, 1) * np.roll(lining, 2)))
        corner = 3 * np.max(each.lining_counts) ** 3
        stored += 8 * classes * surface**2
        working = max(working, 16 * (3 * (surface + seams) ** 2 + corner**2))
        working = max(
            working,
            face.bytes_needed(room, each.high_mhz) + 32 * classes * surface**2 * bool(room.patches),
        )
    # Half as much again is needed while the solution is stored or read.
    return float(1.5 * stored), float(max(working, LEAST_WORKING_BYTES))
