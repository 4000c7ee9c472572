"""One face's currents at one frequency, and their matrix Z in the auxiliary room: (P5), (P6)."""

from __future__ import annotations

from itertools import product

import numpy as np
from scipy.linalg import lapack

from anechoic.physics.units import Complexes
from anechoic.physics.wave.patches.auxiliary import AuxiliaryRoom
from anechoic.physics.wave.patches.face import Face
from anechoic.physics.wave.patches.layers import KINDS, sum_over_waves
from anechoic.physics.wave.patches.loads import FaceLoads


class FaceCurrents:
    """A face in its ``auxiliary`` room.

    Attributes
    ----------
    loads
        The map from its unknowns to the room's basis.
    scale : (unknown, 1)
        Factors that bring the rows of Z to a like size.
    """

    def __init__(self, face: Face, auxiliary: AuxiliaryRoom) -> None:
        self.face, self.auxiliary, self.loads = face, auxiliary, FaceLoads(face, auxiliary)
        matrix = self._matrix()
        self.scale = 1 / np.sqrt(np.abs(matrix).max(axis=1))[:, None]
        matrix *= self.scale
        matrix *= self.scale.T
        self._factors = lapack.cgetrf(matrix.T, overwrite_a=True)[:2]

    def solve(self, load: Complexes) -> Complexes:
        """The inverse of Z (P6) times ``load`` (unknown, source)."""
        return self.scale * lapack.cgetrs(*self._factors, self.scale * load)[0].astype(complex)

    def _matrix(self) -> Complexes:
        """Z of (P6). Its terms nearly cancel in a tile, so they are summed in double precision."""
        face, impedance, places = self.face, self.auxiliary.impedance, self.auxiliary.columns
        matrix = np.empty((face.size, face.size), dtype=np.complex64)
        for (a, b), weights in face.weights.items():
            one, other = face.rectangles[a], face.rectangles[b]
            for row, column in product(KINDS, repeat=2):
                if a < b or row <= column:
                    rows, columns = places[one.lining][row], places[other.lining][column]
                    block = sum_over_waves(weights, row, column, impedance[:, rows, columns])
                    matrix[one.unknowns[row], other.unknowns[column]] = block
                    matrix[other.unknowns[column], one.unknowns[row]] = block.T
        return matrix
