"""Where any model of point antennas stops holding, whatever its own numerical error."""

from __future__ import annotations

import numpy as np

from anechoic.physics import wires
from anechoic.physics.scene import Link, Room
from anechoic.physics.units import Flags, Floats

CLEARANCE_M = 0.25  # nearer than this, an antenna is no point and a lining is no smooth layer
USUAL_FACTORS_DB = 20.0  # of two broadband antennas at low frequencies, for want of the real ones


def touching(
    room: Room,
    link: Link,
    pair: tuple[wires.Wires | None, wires.Wires | None],
    frequency_mhz: Floats,
    height_m: Floats,
) -> Flags:
    """Where an antenna stands right by a wall or the ceiling, or its wires reach into one."""
    found = np.zeros(len(frequency_mhz), dtype=bool)
    if not room.linings:
        return found
    low, high = room.tips_m().T
    if room.ground_plane:
        low[2] = -np.inf
    receiver = np.stack(np.broadcast_arrays(*link.rx_m, height_m), axis=-1)
    for centre, antenna in zip((np.array(link.tx_m), receiver), pair, strict=True):
        half_m = np.nan_to_num(wires.half_length_m(antenna, frequency_mhz)) if antenna else 0.0
        reach = np.maximum(np.outer(half_m, np.abs(link.axis)), CLEARANCE_M)
        found |= ((centre - reach < low) | (centre + reach > high)).any(axis=-1)
    return found


def overloaded(sa_db: Floats) -> Flags:
    """Where more would arrive than was sent: real antennas would damp so sharp a resonance."""
    return sa_db < 0
