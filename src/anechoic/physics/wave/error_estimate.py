"""The error estimate, in 1/m at about 95 % coverage: section 10 of docs/theory-wave.md."""

from __future__ import annotations

import numpy as np

from anechoic.physics.scene import SURFACE_FRAMES
from anechoic.physics.units import Complexes, Floats
from anechoic.physics.wave.box import Box

# The factors of (W31) and (W32).
# Set on the rooms of benchmarks/wave_accuracy.py, against finer meshes solved at each frequency.
OF_DIFFERENCE, OF_REFLECTED, OF_UNRESOLVED = 1.2, 5e-4, 0.3


def between_meshes(fine: Complexes, coarse: Complexes) -> Floats:
    """(W31), from the terms of the reaction (symmetry class, ...) on the two meshes.

    The classes are also summed as powers, so that their differences cannot cancel by chance.
    """
    change = fine - coarse
    difference = np.maximum(np.linalg.norm(change, axis=0), np.abs(change.sum(axis=0)))
    return OF_DIFFERENCE * difference + OF_REFLECTED * np.linalg.norm(fine, axis=0)


def unresolved(box: Box, k: Floats, tx_m: Floats, rx_m: Floats) -> Floats:
    """(W32): the near field that is too fine for the mesh, when both dipoles are near one face.

    Positions are (frequency, link, 3) from the centre of the box, and ``k`` is (frequency, 1) in
    rad/m. The result is (frequency, link).
    """
    total = np.zeros(tx_m.shape[:-1])
    for n, frame in enumerate(SURFACE_FRAMES):
        cut = min(np.pi / 2 * (box.counts[a] - 1) / box.half_m[a] for a in frame)
        path_m = np.maximum(2 * box.half_m[n] - np.abs(tx_m[..., n] + rx_m[..., n]), 1e-3)
        apart_m = np.linalg.norm((tx_m - rx_m)[..., frame], axis=-1)
        decay = np.exp(-np.sqrt(np.maximum(cut**2 - k**2, 0)) * path_m)
        spread = np.sqrt(1 + np.pi / 2 * cut * apart_m) * np.hypot(apart_m, path_m)
        total += (cut / k) ** 2 * decay / spread
    return OF_UNRESOLVED * total
