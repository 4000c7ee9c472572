"""What every model takes and gives. Metres; origin at the floor's centre, x along the length."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from anechoic.physics.absorbers import Lining
from anechoic.physics.patterns import Pattern
from anechoic.physics.units import Complexes, Flags, Floats

Polarization = Literal["horizontal", "vertical"]
POLARIZATIONS: tuple[Polarization, ...] = ("horizontal", "vertical")

# Surface i is normal to axis i // 2, on the low side when i is even.
SURFACES = ("rear", "front", "right", "left", "floor", "ceiling")
SURFACE_FRAMES = ((1, 2), (0, 2), (0, 1))  # the room axes of (u, v), by the normal's axis


@dataclass(frozen=True)
class Room:
    """A shield and its linings, in the order of ``SURFACES``.

    With no linings there are no walls to model: an ideal ground plane, or free space when
    ``ground_plane`` is false. With linings, a ground plane's floor is ``METAL``.
    """

    size_m: tuple[float, float, float] | None = None
    linings: tuple[Lining, ...] = ()
    ground_plane: bool = True

    def ideal(self) -> Room:
        """The site that this room stands in for."""
        return Room(ground_plane=self.ground_plane)

    def shield_m(self) -> Floats:
        """The metal's low and high coordinate on each axis, shape (3, 2)."""
        length, width, height = self.size_m or (np.inf, np.inf, np.inf)
        return np.array([[-length / 2, length / 2], [-width / 2, width / 2], [0.0, height]])

    def tips_m(self) -> Floats:
        """The same for the planes of the absorbers' tips."""
        depths = [lining.depth_m for lining in self.linings] or [0.0] * 6
        return self.shield_m() + np.reshape(depths, (3, 2)) * [1, -1]


@dataclass(frozen=True)
class Link:
    """Two antennas. The result is the strongest signal over the receiver's ``heights_m``.

    One height is a fixed receiver. A ``continuous`` scan covers all between the first and last.
    An antenna without a pattern is a point dipole.
    """

    polarization: Polarization
    tx_m: tuple[float, float, float]
    rx_m: tuple[float, float]
    heights_m: tuple[float, ...]
    continuous: bool = False
    tx_pattern: Pattern | None = None
    rx_pattern: Pattern | None = None

    @property
    def distance_m(self) -> float:
        """The separation along the floor."""
        return float(np.hypot(self.rx_m[0] - self.tx_m[0], self.rx_m[1] - self.tx_m[1]))

    @property
    def bearing(self) -> Floats:
        """The unit vector along the floor from the transmitter to the receiver."""
        return np.append(np.subtract(self.rx_m, self.tx_m[:2]) / self.distance_m, 0.0)

    @property
    def axis(self) -> Floats:
        """The unit vector along both dipoles."""
        x, y, _ = self.bearing
        return np.array([0.0, 0.0, 1.0] if self.polarization == "vertical" else [-y, x, 0.0])


@dataclass(frozen=True)
class Prediction:
    """A model's answer. Every array is (link, frequency).

    ``field`` is the sum ``g`` of eq. (5) in 1/m, which is exp(-jkr)/r for two parallel dipoles
    far apart, taken at ``height_m``. ``error`` is the model's own estimate of how far ``|g|`` may
    be off, in 1/m, at about 95 % coverage. ``valid`` is false where the method does not hold.
    """

    field: Complexes
    height_m: Floats
    error: Floats
    valid: Flags
    details: Mapping[str, Floats] = dataclasses.field(default_factory=dict)


class Model(Protocol):
    """The signature of every model.

    With ``height_m`` (link, frequency) the receiver stands at those heights instead of scanning,
    and only ``field`` has to be filled in: this is how tolerances are carried through a model.
    """

    def __call__(
        self,
        room: Room,
        links: Sequence[Link],
        frequency_mhz: Floats,
        height_m: Floats | None = None,
    ) -> Prediction: ...
