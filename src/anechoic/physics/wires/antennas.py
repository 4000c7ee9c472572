"""The antennas as plain numbers. A balun is an ideal transformer from 50 ohm to ``balun_ohm``."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Dipole:
    """A straight wire, ``length_m`` from tip to tip. ``None`` tunes it at each frequency."""

    length_m: float | None
    wire_radius_m: float
    balun_ohm: float


@dataclass(frozen=True)
class Biconical:
    """A feed wire of length ``gap_m`` between two cages.

    Each cage has a centre rod of length ``cone_m``, and ``count`` wires that run from the feed's
    end out to ``radius_m`` at ``waist_m`` along the axis, then in to the rod's tip.
    """

    gap_m: float
    cone_m: float
    waist_m: float
    radius_m: float
    count: int
    wire_radius_m: float
    balun_ohm: float


Wires = Dipole | Biconical
