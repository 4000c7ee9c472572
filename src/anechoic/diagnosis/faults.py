"""The faults that a diagnosis can fit, and the room and the links that follow from them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from anechoic.diagnosis.results import Rectangle
from anechoic.physics.absorbers import METAL
from anechoic.physics.adjustment import Adjustment, adjusted
from anechoic.physics.scene import SURFACE_FRAMES, Link, Patch, Room
from anechoic.physics.units import Floats

# The receiver's further distance, the transmitter's further height, and a shift of both antennas
# towards the receiver and to its left. All are in metres, as are the next two groups.
DISPLACEMENTS = ("distance", "height", "along", "across")
ROOM_SIZES = ("room_length", "room_width", "room_height")  # added to the described ones
EDGES = ("u_low", "u_high", "v_low", "v_high")  # of a rectangle, in its surface's frame
NARROWEST_M = 0.3


class Parameter(NamedTuple):
    """A fitted value lies within ``limit`` of 0, and is expected within ``spread`` of it.

    ``step`` is a change that the models still follow about linearly.
    """

    spread: float
    limit: float
    step: float


# The factors and shifts of an ``Adjustment`` are fitted as their natural logarithms.
PARAMETERS = {
    **dict.fromkeys(DISPLACEMENTS, Parameter(0.5, 1.5, 0.2)),
    **dict.fromkeys(ROOM_SIZES, Parameter(0.25, 1.0, 0.2)),
    **dict.fromkeys(EDGES, Parameter(np.inf, np.inf, 0.5)),
    **dict.fromkeys(("ferrite_factor", "ferrite_shift"), Parameter(1.2, 3.5, 0.3)),
    "foam_factor": Parameter(2.0, 5.0, 0.4),
    "foam_shift": Parameter(1.2, 3.0, 0.4),
    "reflection_factor": Parameter(1.0, 3.0, 0.3),
    "reflection_phase_deg": Parameter(45.0, 180.0, 15.0),
}

Claim = tuple[str, int | None]  # a kind of cause, and the surface that it blames


@dataclass(frozen=True)
class Fault:
    """One cause in the room or in the antennas' places, with ``values`` for its ``names``.

    A fault of a ``surface`` covers a rectangle if its names include ``EDGES``, and else all of the
    surface. It is bare metal unless they include fields of ``Adjustment``.
    """

    kind: Literal["geometry", "lining", "surface"]
    names: tuple[str, ...]
    values: tuple[float, ...]
    surface: int | None = None

    @property
    def claim(self) -> Claim:
        return self.kind, self.surface

    def value(self, name: str) -> float:
        """0 for a name that it does not have."""
        return self.values[self.names.index(name)] if name in self.names else 0.0

    @property
    def adjustment(self) -> dict[str, float]:
        """The arguments of its ``Adjustment``."""
        fields = Adjustment.__dataclass_fields__
        return {
            name: value if name.endswith("_deg") else float(np.exp(value))
            for name, value in zip(self.names, self.values, strict=True)
            if name in fields
        }

    @property
    def rectangle_m(self) -> Rectangle | None:
        if EDGES[0] not in self.names:
            return None
        u_low, u_high, v_low, v_high = map(self.value, EDGES)
        return _wide_enough(u_low, u_high), _wide_enough(v_low, v_high)

    def on_whole_surface(self) -> Fault:
        """The same fault without its rectangle, whose edges are its first values."""
        count = len(EDGES) if self.rectangle_m else 0
        return replace(self, names=self.names[count:], values=self.values[count:])

    def bounds(self, room: Room) -> Floats:
        """The least and the greatest value of each name, (name, 2)."""
        found = np.outer([PARAMETERS[name].limit for name in self.names], [-1.0, 1.0])
        if self.surface is not None and self.rectangle_m:
            tips_m = room.tips_m()[list(SURFACE_FRAMES[self.surface // 2])]
            found[[self.names.index(name) for name in EDGES]] = tips_m.repeat(2, axis=0)
        return found


Faults = tuple[Fault, ...]


def claims(faults: Faults) -> set[Claim]:
    return {fault.claim for fault in faults}


def values_of(faults: Faults) -> Floats:
    """All their values in one array."""
    return np.array([value for fault in faults for value in fault.values], dtype=float)


def with_values(faults: Faults, values: Floats) -> Faults:
    """The inverse of ``values_of``."""
    parts = np.split(values, np.cumsum([len(fault.names) for fault in faults])[:-1])
    return tuple(
        replace(fault, values=tuple(part.tolist()))
        for fault, part in zip(faults, parts, strict=False)
    )


def total(faults: Faults, names: Sequence[str]) -> Floats:
    """The sum over the faults of each of these values."""
    return np.array([sum(fault.value(name) for fault in faults) for name in names], dtype=float)


def in_order(faults: Faults) -> list[Fault]:
    """The order in which faults apply: the whole lining, whole surfaces, and then rectangles."""
    return sorted(faults, key=lambda fault: (fault.kind == "surface", bool(fault.rectangle_m)))


def mirrored(faults: Faults, axis: int) -> Faults:
    """The faults of the two walls normal to ``axis``, each moved across to the opposite wall."""
    return tuple(
        replace(x, surface=x.surface ^ 1) if x.surface is not None and x.surface // 2 == axis else x
        for x in faults
    )


def changed_room(room: Room, faults: Faults) -> Room:
    """The described ``room`` with the faults in it."""
    for fault in in_order(faults):
        by = Adjustment(**fault.adjustment)
        if fault.kind == "lining":
            patches = (replace(x, lining=adjusted(x.lining, by)) for x in room.patches)
            changed = {lining: adjusted(lining, by) for lining in room.linings}
            linings = tuple(changed[lining] for lining in room.linings)
            room = replace(room, linings=linings, patches=tuple(patches))
        elif fault.surface is not None:
            lining = adjusted(room.linings[fault.surface], by) if fault.adjustment else METAL
            if rectangle_m := fault.rectangle_m:
                patch = Patch(fault.surface, rectangle_m, lining)
                room = replace(room, patches=(*room.patches, patch))
            else:
                others = enumerate(room.linings)
                linings = tuple(lining if n == fault.surface else x for n, x in others)
                room = replace(room, linings=linings)
    larger_m = total(faults, ROOM_SIZES)
    if room.size_m and larger_m.any():
        length, width, height = (larger_m + room.size_m).tolist()
        room = replace(room, size_m=(length, width, height))
    return room


def displaced(link: Link, faults: Faults) -> Link:
    """The link as the antennas stood, according to the faults."""
    distance, height, along, across = total(faults, DISPLACEMENTS).tolist()
    if not (distance or height or along or across):
        return link
    ahead = complex(*link.bearing[:2])
    shift = (along + 1j * across) * ahead
    tx, rx = complex(*link.tx_m[:2]) + shift, complex(*link.rx_m) + shift + distance * ahead
    return replace(link, tx_m=(tx.real, tx.imag, link.tx_m[2] + height), rx_m=(rx.real, rx.imag))


def _wide_enough(one: float, other: float) -> tuple[float, float]:
    middle, half = (one + other) / 2, max(abs(other - one), NARROWEST_M) / 2
    return middle - half, middle + half
