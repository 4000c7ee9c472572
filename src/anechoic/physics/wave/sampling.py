"""Choose the frequencies at which the lining is solved: section 6 of docs/theory-wave.md."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from anechoic.physics.scene import Room
from anechoic.physics.units import Complexes, Floats
from anechoic.physics.wave.box import Box
from anechoic.physics.wave.condensation import Condensation
from anechoic.physics.wave.mesh import Mesh
from anechoic.physics.wave.rational import Rational
from anechoic.physics.wave.surface_system import SurfaceSystem

Mapper = Callable[[Callable[[float], Any], Iterable[float]], Iterable[Any]]

FIRST_NODES, MOST_NODES = 4, 20
SKETCH = 10_000  # entries of each class's response that the denominator is fitted to


class Sampler:
    """Solves the lining on one mesh, frequency by frequency, and collects the responses.

    ``mapper`` is ``map`` or a thread pool's. ``tick`` is called after each frequency.
    """

    def __init__(self, room: Room, mesh: Mesh, mapper: Mapper, tick: Callable[[], None]) -> None:
        self.mesh, self.mapper, self.tick = mesh, mapper, tick
        self.box = Box(room, mesh.counts)
        self.condensation = Condensation(self.box, mesh.lining_bases(self.box.axes))
        self.nodes_mhz: list[float] = []
        self._responses: list[list[Complexes]] = [[] for _ in self.box.classes]
        self._sketches: list[Complexes] = []

    def add(self, frequency_mhz: Iterable[float]) -> None:
        """Solve at these frequencies, and make them nodes."""
        frequency_mhz = list(frequency_mhz)
        for found in self.mapper(self.condensation.response, frequency_mhz):
            for stored, matrix in zip(self._responses, found, strict=True):
                stored.append((matrix + matrix.T) / 2)
            self._sketches.append(np.concatenate([_sketch(each[-1]) for each in self._responses]))
            self.tick()
        self.nodes_mhz += frequency_mhz

    def rational(self) -> Rational:
        """The interpolant through the nodes so far."""
        return Rational.fit(np.array(self.nodes_mhz), np.array(self._sketches))

    def adapt(self, candidates_mhz: Floats, most: int = MOST_NODES) -> list[float]:
        """Add nodes until the next solve is predicted to within ``mesh.tolerance`` (W22).

        At most ``most`` nodes are taken from the rising ``candidates_mhz``. Returns the nodes for
        the fine mesh, which omit the last one: that served only as the test.
        """
        lobatto = (1 - np.cos(np.linspace(0, np.pi, FIRST_NODES))) / 2
        first = np.geomspace(candidates_mhz[0], candidates_mhz[-1], 101)[
            (100 * lobatto).astype(int)
        ]
        nearest = np.abs(candidates_mhz[:, None] - first).argmin(axis=0)
        self.add(np.unique(candidates_mhz[nearest]).tolist())
        while len(self.nodes_mhz) < min(most, MOST_NODES, len(candidates_mhz)):
            rational = self.rational()
            node_mhz = rational.next_node_mhz(np.setdiff1d(candidates_mhz, self.nodes_mhz))
            cardinal = rational.cardinal(np.array([node_mhz]))[0].astype(np.complex64)
            self.add([node_mhz])
            error = max(
                np.linalg.norm(new - sum(map(np.multiply, cardinal, old)), axis=1).max()
                for *old, new in self._responses
            )
            if error < self.mesh.tolerance:
                return self.nodes_mhz[:-1]
        # No convergence, as with a noisy table of materials. The fine mesh then gets three nodes
        # fewer, so that the interpolation error shows in the difference between the meshes.
        return self.nodes_mhz if len(self.nodes_mhz) == len(candidates_mhz) else self.nodes_mhz[:-3]

    def system(self) -> SurfaceSystem:
        """Move the responses into a ``SurfaceSystem``, and free them here. Call it last."""
        responses = []
        while self._responses:
            nodes = self._responses.pop(0)
            lower = np.tri(len(nodes[0]), dtype=bool)
            responses.append(np.array([matrix[lower] for matrix in nodes]))
        return SurfaceSystem(self.box, self.rational(), responses)


def _sketch(matrix: Complexes) -> Complexes:
    """Evenly spaced rows of a response. Whole rows give the large diagonal entries due weight."""
    return matrix[:: max(1, matrix.size // SKETCH) | 1].ravel()
