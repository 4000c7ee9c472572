"""The inputs and the result that all models share.

Lengths are in metres. The origin is the centre of the floor, x runs along the length and z is up.
Equation numbers are Holloway and Kuester's: see docs/models.md.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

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
class Patch:
    """A rectangle in which ``lining`` replaces the whole lining of a surface.

    ``surface`` is an index into ``SURFACES``. ``ranges_m`` holds (low, high) on each of the two
    room axes that ``SURFACE_FRAMES`` gives for that surface.
    """

    surface: int
    ranges_m: tuple[tuple[float, float], tuple[float, float]]
    lining: Lining
    name: str = dataclasses.field(default="", compare=False)


@dataclass(frozen=True)
class Room:
    """A metal shield of ``size_m`` (length, width, height), and a lining for each of ``SURFACES``.

    With no linings there are no walls to model: an ideal ground plane, or free space when
    ``ground_plane`` is false. With linings, a ground plane's floor is ``METAL``. Where ``patches``
    overlap, the later one counts.
    """

    size_m: tuple[float, float, float] | None = None
    linings: tuple[Lining, ...] = ()
    ground_plane: bool = True
    patches: tuple[Patch, ...] = ()

    @property
    def all_linings(self) -> tuple[Lining, ...]:
        """Those of the surfaces, and then those of the patches."""
        return self.linings + tuple(patch.lining for patch in self.patches)

    def ideal(self) -> Room:
        """The same site with no walls: an infinite ground plane, or free space."""
        return Room(ground_plane=self.ground_plane)

    def shield_m(self) -> Floats:
        """The metal's low and high coordinate on each axis, shape (3, 2)."""
        length, width, height = self.size_m or (np.inf, np.inf, np.inf)
        return np.array([[-length / 2, length / 2], [-width / 2, width / 2], [0.0, height]])

    def tips_m(self) -> Floats:
        """The low and high coordinate of the linings' tips on each axis, shape (3, 2)."""
        depths = [lining.depth_m for lining in self.linings] or [0.0] * 6
        return self.shield_m() + np.reshape(depths, (3, 2)) * [1, -1]

    def extent_m(self, patch: Patch) -> Floats:
        """A patch's low and high coordinate on each axis, from the metal to its tips: (3, 2)."""
        axis, side = divmod(patch.surface, 2)
        extent = self.shield_m()
        extent[list(SURFACE_FRAMES[axis])] = patch.ranges_m
        extent[axis, 1 - side] = extent[axis, side] + patch.lining.depth_m * (1 - 2 * side)
        return extent


@dataclass(frozen=True)
class Link:
    """A transmitter at ``tx_m`` (x, y, z), and a receiver on a mast at ``rx_m`` (x, y).

    A model gives the strongest signal over the receiver's ``heights_m``. One height is a fixed
    receiver. A ``continuous`` scan covers every height between the first and the last.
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

    Attributes
    ----------
    field
        The complex sum ``g`` of eq. (5) in 1/m. It is exp(-jkr)/r for two parallel dipoles that
        are far apart in free space.
    height_m
        The receiver's height at which ``field`` is taken.
    error
        The model's own estimate of how far ``|g|`` may be off, in 1/m, at about 95 % coverage.
    valid
        False where the method does not hold.
    details
        Any further arrays, by name.
    """

    field: Complexes
    height_m: Floats
    error: Floats
    valid: Flags
    details: Mapping[str, Floats] = dataclasses.field(default_factory=dict)


class Model(Protocol):
    """The signature of every model's ``predict``.

    It must also take a ``room`` with no linings, which is the ideal site.

    With ``height_m`` (link, frequency) the receiver stands at those heights instead of scanning,
    and only the result's ``field`` is used. The error bands call it so, with moved antennas and
    with other materials.
    """

    def __call__(
        self,
        room: Room,
        links: Sequence[Link],
        frequency_mhz: Floats,
        height_m: Floats | None = None,
    ) -> Prediction: ...


class Move(NamedTuple):
    """Every link moved a little, with its receiver raised by ``rise_m`` from its scan's peak."""

    links: Sequence[Link]
    rise_m: float


class Perturbed(NamedTuple):
    """The result of a model's optional ``perturbed(room, links, frequency_mhz, moves, variants)``.

    ``moved`` is the field (move, link, frequency) after each ``Move``, and ``varied`` the field
    (variant, link, frequency) in each variant of the room. Both start from the nominal heights.
    """

    nominal: Prediction
    moved: Complexes
    varied: Complexes
