"""Solved frequency ranges as named arrays, and back."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from anechoic.physics.scene import Room
from anechoic.physics.units import Complexes
from anechoic.physics.wave.box import Box
from anechoic.physics.wave.frequency_range import SolvedRange
from anechoic.physics.wave.mesh import Mesh
from anechoic.physics.wave.rational import Rational
from anechoic.physics.wave.surface_system import SurfaceSystem

FORMAT = 1


def fingerprint(room: Room) -> np.ndarray:
    """The tips, the patches and a few reflections, to check that a solution belongs to a room."""
    at = np.array([30.0, 100.0]), np.asarray(0.8)
    distinct = {lining: lining.reflection(*at)[:2] for lining in set(room.all_linings)}
    reflections = np.array([distinct[lining] for lining in room.all_linings])
    patches_m = np.ravel([room.extent_m(patch) for patch in room.patches])
    return np.concatenate([room.tips_m().ravel(), reflections.ravel(), patches_m])


def pack(ranges: list[SolvedRange]) -> dict[str, np.ndarray]:
    arrays = {"bands_mhz": np.array([solved[:2] for solved in ranges], dtype=float).reshape(-1, 2)}
    for number, solved in enumerate(ranges):
        arrays[f"coarse_{number}_depths"] = np.array(solved.coarse_mesh.lining_counts)
        arrays[f"coarse_{number}_tolerance"] = np.array(solved.coarse_mesh.tolerance)
        for name, system in ((f"fine_{number}", solved.fine), (f"coarse_{number}", solved.coarse)):
            arrays[f"{name}_counts"] = np.array(system.box.counts)
            arrays |= pack_lining(name, system)
    return arrays


def pack_lining(name: str, system: SurfaceSystem) -> dict[str, np.ndarray]:
    """One system's interpolant and its responses, by symmetry class."""
    arrays = dict(zip((f"{name}_nodes_mhz", f"{name}_weights"), system.rational, strict=True))
    return arrays | {f"{name}_sector_{n}": each for n, each in enumerate(system.responses)}


def unpack_lining(
    name: str, box: Box, arrays: Mapping[str, np.ndarray]
) -> tuple[Rational, list[Complexes]]:
    responses = [arrays[f"{name}_sector_{n}"] for n in range(len(box.classes))]
    return Rational(arrays[f"{name}_nodes_mhz"], arrays[f"{name}_weights"]), responses


def unpack(room: Room, arrays: Mapping[str, np.ndarray]) -> list[SolvedRange]:
    def system(name: str) -> SurfaceSystem:
        box = Box(room, tuple(arrays[f"{name}_counts"].tolist()))
        return SurfaceSystem(box, *unpack_lining(name, box, arrays))

    ranges = []
    for number, (low, high) in enumerate(arrays["bands_mhz"].tolist()):
        fine, coarse = system(f"fine_{number}"), system(f"coarse_{number}")
        lining_counts = tuple(map(tuple, arrays[f"coarse_{number}_depths"].tolist()))
        tolerance = float(arrays[f"coarse_{number}_tolerance"])
        coarse_mesh = Mesh(low, high, coarse.box.counts, lining_counts, tolerance)
        ranges.append(SolvedRange(low, high, fine, coarse, coarse_mesh))
    return ranges
