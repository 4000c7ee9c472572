"""How strongly real antennas would load a room that the models excite with ideal sources.

The models hold the transmitter's current fixed and let the receiver draw none. But the field that
the room returns to an antenna adds an impedance to that antenna's own circuit. With ``a`` and ``b``
for its ratio to each circuit's impedance, the received signal is the modelled one divided by
``1 + a + b`` and terms of the second order. That damps a resonance and shifts it, so it changes the
flanks as well as the peak. See "Loading by the antennas" in docs/bands.md.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from anechoic.physics.units import EPSILON_0, SPEED_OF_LIGHT, Floats, wavenumber

if TYPE_CHECKING:
    from anechoic.physics.wires import Wires

FREE_SPACE_OHM = 1 / (EPSILON_0 * SPEED_OF_LIGHT)
INSTRUMENT_OHM = 50.0
USUAL_HALF_LENGTH_M = 0.7  # of a biconical, for an antenna without wires


def loading(
    antennas: Sequence[Wires | None],
    factors_db: Sequence[Floats],
    frequency_mhz: Floats,
    returned: Floats,
) -> Floats:
    """``|a| + |b|`` at each frequency: about the largest fraction by which the signal can change.

    Parameters
    ----------
    antennas, factors_db
        The wires, where they are known, and the antenna factors of the transmitter and receiver.
    returned : (2, frequency)
        The size of the field sum ``g`` in 1/m that the walls return to each antenna from itself.
    """
    if not returned.any():
        return np.zeros(len(frequency_mhz))
    ratios = [ratio_per_field_m(*x, frequency_mhz) for x in zip(antennas, factors_db, strict=True)]
    return np.sum(np.array(ratios) * returned, axis=0)


def ratio_per_field_m(antenna: Wires | None, factor_db: Floats, frequency_mhz: Floats) -> Floats:
    """The impedance that a returned field of 1/m adds, over that of the antenna and its balun.

    For an effective length h the first is eta k h^2 / (4 pi). The second is h times the antenna
    factor times the geometric mean of the balun's and the instrument's impedance.
    """
    from anechoic.physics.wires import half_length_m

    k, balun_ohm = wavenumber(frequency_mhz), antenna.balun_ohm if antenna else INSTRUMENT_OHM
    ohm_per_m = 10 ** (factor_db / 20) * np.sqrt(INSTRUMENT_OHM * balun_ohm)
    half_m = half_length_m(antenna, frequency_mhz) if antenna else USUAL_HALF_LENGTH_M
    by_size_m = 2 / k * np.tan(np.minimum(k * half_m, np.pi / 2) / 2)
    # The circuit holds at least the balun and the radiation resistance. So a low factor, such as
    # a tuned dipole's, proves a long antenna.
    radiation = FREE_SPACE_OHM * k**2 / (6 * np.pi)  # the resistance over h^2
    root = np.sqrt(np.maximum(ohm_per_m**2 - 4 * radiation * balun_ohm, 0))
    length_m = np.maximum(by_size_m, (ohm_per_m - root) / (2 * radiation))
    return FREE_SPACE_OHM * k * length_m / (4 * np.pi * ohm_per_m)
