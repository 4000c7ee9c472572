"""Join results that were computed on different parts of one frequency sweep.

A full-wave solution holds up to a crossover frequency, and a ray model goes on above it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from anechoic.physics.units import Flags


def splice(parts: Sequence[tuple[Flags, Mapping[str, np.ndarray]]]) -> dict[str, np.ndarray]:
    """The arrays of the whole sweep, by name.

    Parameters
    ----------
    parts
        For each part, which of the sweep's frequencies it holds, and its arrays, whose last axis
        runs over those. Where parts overlap, the later one wins. An array is zero where no part
        has it.
    """
    whole: dict[str, np.ndarray] = {}
    for held, arrays in parts:
        for name, values in arrays.items():
            if name not in whole:
                whole[name] = np.zeros((*values.shape[:-1], len(held)), values.dtype)
            whole[name] = whole[name].astype(np.result_type(whole[name], values), copy=False)
            whole[name][..., held] = values
    return whole
