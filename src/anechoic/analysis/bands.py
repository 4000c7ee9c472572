"""Error bands: where a residual should lie if the chamber is as described, at 95 % coverage.

No term here is fitted to a residual. See docs/bands.md.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from anechoic.physics.scene import Link
from anechoic.physics.units import Flags, Floats

FIELD_TERMS = ("position", "material", "model")  # found as fractions of the field, the rest in dB
TERMS = ("antenna_factors", "instrument", *FIELD_TERMS, "mutual_impedance")

DEEPEST_NULL = 0.99  # the most of the field that may cancel, which keeps a band within 40 dB

# The uncertainty of a computed coupling. The moment method is within 0.3 dB of NEC-2 at 95 %. It
# runs on the ideal site, and walls add rays from other directions: we allow a quarter for those.
COMPUTED_COUPLING_DB = 0.3
COMPUTED_COUPLING_FRACTION = 0.25

# The coupling to allow for antennas without wires, as {MHz: dB}. Up to 200 MHz it is the envelope
# of the difference between NEC-2 biconicals and point dipoles at 3 and 10 m, and above that it is
# judged. At 30 MHz horizontal, it and the near field add up to Holloway and Kuester's 5 dB.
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
    """What accounts for a residual. The values are those of the dataset's ``status``."""

    INSIDE_BAND = 0
    EXPLAINED_BY_MUTUAL_IMPEDANCE = 1
    MODEL_NOT_VALID = 2
    UNEXPLAINED = 3


@dataclass(frozen=True, eq=False)
class Bands:
    """The edges of the band in dB, without and with mutual impedance, at each frequency.

    ``terms`` is (term, frequency) in dB, in the order of ``TERMS``. ``field_error`` is the root sum
    of squares of ``FIELD_TERMS``, as a fraction of the field.
    """

    lower: Floats
    upper: Floats
    coupled_lower: Floats
    coupled_upper: Floats
    terms: Floats
    field_error: Floats

    def outside_db(self, residual_db: Floats) -> Floats:
        """How far each residual is from the nearer of the two bands, and 0 inside either."""
        edges = (self.lower, self.upper), (self.coupled_lower, self.coupled_upper)
        return np.min([np.abs(residual_db - np.clip(residual_db, *x)) for x in edges], axis=0)

    def status(self, residual_db: Floats, valid: Flags) -> np.ndarray:
        """The ``Status`` of each residual. ``valid`` is false where the model does not hold."""
        return np.select(
            [
                ~valid,
                (self.lower <= residual_db) & (residual_db <= self.upper),
                (self.coupled_lower <= residual_db) & (residual_db <= self.coupled_upper),
            ],
            [Status.MODEL_NOT_VALID, Status.INSIDE_BAND, Status.EXPLAINED_BY_MUTUAL_IMPEDANCE],
            Status.UNEXPLAINED,
        )


def allowance_db(link: Link, frequency_mhz: Floats, near_field: bool) -> Floats:
    """The mutual impedance to allow for antennas without wires.

    It is smaller for a model that includes the ``near_field`` itself.
    """
    table = ANTENNA_ALLOWANCE_DB[link.polarization]
    allowance = np.interp(frequency_mhz, list(table), list(table.values()))
    if near_field or link.polarization == "vertical":
        return allowance
    near = NEAR_FIELD_ALLOWANCE_DB * (NEAR_FIELD_MHZ_M / (frequency_mhz * link.distance_m)) ** 2
    return allowance + np.minimum(near, NEAR_FIELD_MOST_DB)


def as_db(fraction: Floats) -> tuple[Floats, Floats]:
    """How far the attenuation can fall and rise when the field is uncertain by this fraction."""
    return 20 * np.log10(1 + fraction), -20 * np.log10(1 - np.minimum(fraction, DEEPEST_NULL))


def coupling_spread_db(coupling_db: Floats, allowance: Floats) -> Floats:
    """The uncertainty of a computed coupling, and the ``allowance`` where that is NaN."""
    computed = np.hypot(COMPUTED_COUPLING_DB, COMPUTED_COUPLING_FRACTION * coupling_db)
    return np.where(np.isfinite(coupling_db), computed, allowance)


def combine(
    factors_db: Floats,
    instrument_db: float,
    fractions: list[Floats],
    coupling_db: Floats,
    allowance: Floats,
) -> Bands:
    """Add the terms as a root sum of squares: first those of the field, then all in dB.

    Parameters
    ----------
    factors_db, instrument_db
        The uncertainty of the two antenna factors' sum, and of the instruments.
    fractions
        Each of ``FIELD_TERMS`` by frequency, as a fraction of the field.
    coupling_db
        The computed mutual impedance, which shifts the coupled band. NaN where it is not known.
    allowance
        From ``allowance_db``. It widens the coupled band where the coupling is not known.
    """
    fraction = np.linalg.norm(fractions, axis=0)
    down, up = (np.hypot(np.hypot(factors_db, instrument_db), side) for side in as_db(fraction))
    known = np.isfinite(coupling_db)
    shift, spread = np.where(known, coupling_db, 0), coupling_spread_db(coupling_db, allowance)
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
        fraction,
    )
