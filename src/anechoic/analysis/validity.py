"""The rules for where a model's answer must not be relied on.

A dataset flags these points as "model not valid", and ``predict`` names them in its notices.
"""

from __future__ import annotations

from enum import Enum
from typing import TYPE_CHECKING

import numpy as np

from anechoic.physics.patches import simplified

if TYPE_CHECKING:
    from anechoic.physics.scene import Link, Room
    from anechoic.physics.units import Flags, Floats
    from anechoic.physics.wires import Wires

# A field that is uncertain by half its size gives -3.5 to +6 dB, too wide to tell pass from fail.
LARGEST_FIELD_ERROR = 0.5
# Closer to a lining's tips than this, an antenna is not a point and the lining not a smooth layer.
CLEARANCE_M = 0.25
# Loading by the antennas (see ``analysis.loading``) of ``LARGEST_FIELD_ERROR`` is never valid.
# From these smaller ones on, it is not valid where it may be why a measurement is outside its band,
NOTICEABLE_LOADING = 0.1
# and where there is no measurement. This one can move the level by 2 dB, a usual band's half-width.
LOADING_BEYOND_A_BAND = 0.25


class Reason(Enum):
    """Why a point is not valid. The value is the wording of ``predict``'s notice."""

    INACCURATE = "'{model}' does not hold, or may be off by half the field or more. {advice}"
    NEAR_LINING = "an antenna is right by the lining or reaches into it. Move it"
    UNDAMPED = "the room rings so sharply that real antennas would damp and detune it"


def invalid_points(
    room: Room,
    link: Link,
    antennas: tuple[Wires | None, Wires | None],
    frequency_mhz: Floats,
    *,
    model_holds: Flags,
    field_error: Floats,
    height_m: Floats,
    sa_db: Floats,
    loading: Floats | float = 0.0,
    outside_db: Floats | None = None,
) -> dict[Reason, Flags]:
    """Where each reason applies to one link. Every array has one entry per frequency.

    Parameters
    ----------
    antennas
        The wires of the transmitter and the receiver, where they are known.
    model_holds
        The model's own ``Prediction.valid``.
    field_error
        The uncertainty of the field at 95 % coverage, as a fraction of the field.
    height_m
        The receiver's height at the strongest signal.
    sa_db
        The modelled site attenuation with both antenna factors, or NaN where it is not known.
        Below zero more power would arrive than was sent, so real antennas would load the room.
    loading
        The fraction by which the antennas' load on the room can change the signal, or 0 where it
        is not known.
    outside_db
        How far a measured residual lies outside its bands, and 0 inside. None with no measurement.
    """
    found = {Reason.INACCURATE: ~(model_holds & (field_error < LARGEST_FIELD_ERROR))}
    if room.linings:
        found[Reason.NEAR_LINING] = _near_lining(room, link, antennas, frequency_mhz, height_m)
        found[Reason.UNDAMPED] = (sa_db < 0) | _loaded(np.asarray(loading), outside_db)
    return found


def lining_limit_mhz(room: Room) -> float:
    """The frequency above which a lining's tapers are too coarse to act as a graded layer."""
    return min((lining.limit_mhz for lining in room.all_linings), default=np.inf)


def _loaded(loading: Floats, outside_db: Floats | None) -> Flags:
    """Where the antennas load the room too much for a model that leaves this out."""
    if outside_db is None:
        return loading >= LOADING_BEYOND_A_BAND
    reach_db = -20 * np.log10(1 - np.minimum(loading, LARGEST_FIELD_ERROR))
    may_be_why = (loading >= NOTICEABLE_LOADING) & (outside_db > 0) & (outside_db <= reach_db)
    return may_be_why | (loading >= LARGEST_FIELD_ERROR)


def _near_lining(
    room: Room,
    link: Link,
    antennas: tuple[Wires | None, Wires | None],
    frequency_mhz: Floats,
    height_m: Floats,
) -> Flags:
    """Where an antenna's centre is within ``CLEARANCE_M`` of a lining, or its wires reach one.

    A patch counts only within its own rectangle.
    """
    from anechoic.physics.wires import half_length_m

    found = np.zeros(len(frequency_mhz), dtype=bool)
    room = simplified(room)
    low, high = room.tips_m().T
    if room.ground_plane:
        low[2] = -np.inf
    receiver = np.stack(np.broadcast_arrays(*link.rx_m, height_m), axis=-1)
    for centre, antenna in zip((np.array(link.tx_m), receiver), antennas, strict=True):
        half_m = np.nan_to_num(half_length_m(antenna, frequency_mhz)) if antenna else 0.0
        reach = np.maximum(np.outer(half_m, np.abs(link.axis)), CLEARANCE_M)
        found |= ((centre - reach < low) | (centre + reach > high)).any(axis=-1)
        for patch in room.patches:
            start, end = room.extent_m(patch).T
            found |= ((centre + reach > start) & (centre - reach < end)).all(axis=-1)
    return found
