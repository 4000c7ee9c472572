"""Solve the lining at as few frequencies as will give all the others."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from anechoic.physics.scene import Room
from anechoic.physics.units import Complexes, Floats
from anechoic.physics.wave.box import Box
from anechoic.physics.wave.condensation import Condensation
from anechoic.physics.wave.mesh import Mesh
from anechoic.physics.wave.model import Model
from anechoic.physics.wave.rational import Rational

Mapper = Callable[[Callable[[float], Any], Iterable[float]], Iterable[Any]]

FIRST_NODES, MOST_NODES = 4, 20
SKETCH = 10_000  # entries of each sector's response that the denominator is fitted to


class Sampler:
    """The responses of one mesh, gathered frequency by frequency."""

    def __init__(self, room: Room, mesh: Mesh, mapper: Mapper, tick: Callable[[], None]) -> None:
        self.mesh, self.mapper, self.tick = mesh, mapper, tick
        self.box = Box(room, mesh.counts)
        self.condensation = Condensation(self.box, mesh.lining_bases(self.box.axes))
        self.nodes_mhz: list[float] = []
        self._responses: list[list[Complexes]] = [[] for _ in self.box.classes]
        self._sketches: list[Complexes] = []

    def add(self, frequency_mhz: Iterable[float]) -> None:
        frequency_mhz = list(frequency_mhz)
        for found in self.mapper(self.condensation.response, frequency_mhz):
            for stored, matrix in zip(self._responses, found, strict=True):
                stored.append((matrix + matrix.T) / 2)
            self._sketches.append(np.concatenate([_sketch(each[-1]) for each in self._responses]))
            self.tick()
        self.nodes_mhz += frequency_mhz

    def rational(self) -> Rational:
        return Rational.fit(np.array(self.nodes_mhz), np.array(self._sketches))

    def adapt(self, candidates_mhz: Floats, most: int = MOST_NODES) -> list[float]:
        """Add nodes until a new one holds no surprise. Returns those that were needed."""
        turn = (1 - np.cos(np.linspace(0, np.pi, FIRST_NODES))) / 2
        first = np.geomspace(candidates_mhz[0], candidates_mhz[-1], 101)[(100 * turn).astype(int)]
        nearest = np.abs(candidates_mhz[:, None] - first).argmin(axis=0)
        self.add(np.unique(candidates_mhz[nearest]).tolist())
        while len(self.nodes_mhz) < min(most, MOST_NODES, len(candidates_mhz)):
            rational = self.rational()
            node_mhz = rational.next_node_mhz(np.setdiff1d(candidates_mhz, self.nodes_mhz))
            shares = rational.cardinal(np.array([node_mhz]))[0].astype(np.complex64)
            self.add([node_mhz])
            miss = max(
                np.linalg.norm(new - sum(map(np.multiply, shares, old)), axis=1).max()
                for *old, new in self._responses
            )
            if miss < self.mesh.tolerance:
                return self.nodes_mhz[:-1]
        # A noisy table of materials never settles. With fewer nodes on one mesh than on the other,
        # their difference shows that.
        return self.nodes_mhz if len(self.nodes_mhz) == len(candidates_mhz) else self.nodes_mhz[:-3]

    def model(self) -> Model:
        """Hand the responses over."""
        responses = []
        while self._responses:
            nodes = self._responses.pop(0)
            lower = np.tri(len(nodes[0]), dtype=bool)
            responses.append(np.array([matrix[lower] for matrix in nodes]))
        return Model(self.box, self.rational(), responses)


def _sketch(matrix: Complexes) -> Complexes:
    """Whole rows, so that the large entries on the diagonal count for their share."""
    return matrix[:: max(1, matrix.size // SKETCH) | 1].ravel()
