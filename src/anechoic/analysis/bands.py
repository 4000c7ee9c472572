"""Where a residual should lie if the chamber is as described, at about 95 % coverage.

No term here is fitted to a residual. See docs/bands.md.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from anechoic.physics.scene import Link
from anechoic.physics.units import Flags, Floats

FIELD_TERMS = ("position", "material", "model")
TERMS = ("antenna_factors", "instrument", *FIELD_TERMS, "mutual_impedance")

# A field that is uncertain by half its size gives -3.5 to +6 dB, as wide as a pass or a fail.
MEANINGLESS = 0.5
DEEPEST_NULL = 0.99  # keeps a band finite, at 40 dB

# The moment method is within 0.3 dB of NEC-2 at 95 %. It runs on the ideal site; walls change the
# mix of rays that the antennas' patterns weigh: a judged quarter of the coupling allows for that.
COMPUTED_COUPLING_DB = 0.3
COMPUTED_COUPLING_FRACTION = 0.25

# The envelope, in dB by MHz, of NEC-2 biconicals over point dipoles at 3 and 10 m. At 30 MHz
# horizontal it makes up the report's 5 dB with the near field. Above 200 MHz it is judged.
ANTENNA_ALLOWANCE_DB = {
    "horizontal": {
        30: 1.8,
        40: 1.0,
        50: 0.8,
        70: 1.8,
        90: 1.1,
        150: 1.1,
        180: 1.5,
        300: 1,
        1000: 0.5,
    },
    "vertical": {
        30: 0.8,
        50: 0.8,
        70: 1.7,
        90: 1.0,
        125: 1.0,
        140: 1.8,
        200: 2.4,
        300: 1,
        1000: 0.5,
    },
}
# What the near field adds between horizontal dipoles 3 m apart. It falls as 1/(kr)^2.
NEAR_FIELD_ALLOWANCE_DB, NEAR_FIELD_MHZ_M, NEAR_FIELD_MOST_DB = 3.2, 30.0 * 3.0, 12.0


class Status(IntEnum):
    INSIDE_BAND = 0
    EXPLAINED_BY_MUTUAL_IMPEDANCE = 1
    MODEL_NOT_VALID = 2
    UNEXPLAINED = 3


@dataclass(frozen=True, eq=False)
class Bands:
    lower: Floats
    upper: Floats
    coupled_lower: Floats
    coupled_upper: Floats
    terms: Floats
    meaningful: Flags

    def status(self, residual_db: Floats, valid: Flags) -> np.ndarray:
        return np.select(
            [
                ~(valid & self.meaningful),
                (self.lower <= residual_db) & (residual_db <= self.upper),
                (self.coupled_lower <= residual_db) & (residual_db <= self.coupled_upper),
            ],
            [Status.MODEL_NOT_VALID, Status.INSIDE_BAND, Status.EXPLAINED_BY_MUTUAL_IMPEDANCE],
            Status.UNEXPLAINED,
        )


def allowance_db(link: Link, frequency_mhz: Floats, near_field: bool) -> Floats:
    """The mutual impedance to allow for unknown antennas, less a near field the model holds."""
    table = ANTENNA_ALLOWANCE_DB[link.polarization]
    allowance = np.interp(frequency_mhz, list(table), list(table.values()))
    if near_field or link.polarization == "vertical":
        return allowance
    near = NEAR_FIELD_ALLOWANCE_DB * (NEAR_FIELD_MHZ_M / (frequency_mhz * link.distance_m)) ** 2
    return allowance + np.minimum(near, NEAR_FIELD_MOST_DB)


def as_db(fraction: Floats) -> tuple[Floats, Floats]:
    """How far the attenuation can fall and rise when the field is uncertain by this fraction."""
    return 20 * np.log10(1 + fraction), -20 * np.log10(1 - np.minimum(fraction, DEEPEST_NULL))


def combine(
    factors_db: Floats,
    instrument_db: float,
    fractions: list[Floats],
    coupling_db: Floats,
    allowance: Floats,
) -> Bands:
    """Add the terms as roots of squares: ``fractions`` as fields, then with the rest in dB.

    Where ``coupling_db`` is known it shifts the coupled band; where it is NaN the allowance
    widens it.
    """
    fraction = np.linalg.norm(fractions, axis=0)
    down, up = (np.hypot(np.hypot(factors_db, instrument_db), side) for side in as_db(fraction))
    known = np.isfinite(coupling_db)
    shift = np.where(known, coupling_db, 0)
    computed = np.hypot(COMPUTED_COUPLING_DB, COMPUTED_COUPLING_FRACTION * shift)
    spread = np.where(known, computed, allowance)
    terms = [
        factors_db,
        np.full(fraction.shape, instrument_db),
        *(np.mean(as_db(each), axis=0) for each in fractions),
        np.where(known, coupling_db, allowance),
    ]
    return Bands(
        -down,
        up,
        shift - np.hypot(down, spread),
        shift + np.hypot(up, spread),
        np.array(terms),
        fraction < MEANINGLESS,
    )
