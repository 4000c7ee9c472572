"""Y, Z, G and H parameters to S-parameters.

scikit-rf is not used here. It scales every Touchstone 1 parameter as if it were Z, and it converts
H by way of Z, which a series element does not have.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from anechoic.readers.raw_table import Floats

Matrices = NDArray[np.complex128]
"""One square matrix for each frequency."""


def normalized(matrices: Matrices, kind: str, reference_ohm: Floats) -> Matrices:
    """Parameters in ohms and siemens, as ratios to each port's reference resistance."""
    scale = reference_ohm ** (-_drive(kind, len(reference_ohm)) / 2)
    return np.asarray(matrices * np.outer(scale, scale), dtype=complex)


def scattering(matrices: Matrices, kind: str) -> Matrices:
    """S = D (M + I)^-1 (M - I) for normalized parameters M, where D is ``diag(_drive)``.

    With waves a and b, a port has v = a + b and i = a - b, so M maps a - Db to a + Db.
    Raises ``numpy.linalg.LinAlgError`` for a network that has no S-parameters.
    """
    identity = np.eye(matrices.shape[-1])
    solved = np.linalg.solve(matrices + identity, matrices - identity)
    return np.asarray(_drive(kind, len(identity))[:, None] * solved, dtype=complex)


def _drive(kind: str, ports: int) -> Floats:
    """For each port, 1 if its current is the independent variable, and -1 if its voltage is."""
    signs = {"z": [1] * ports, "y": [-1] * ports, "h": [1, -1], "g": [-1, 1]}
    return np.array(signs[kind], dtype=float)
