"""The schema of a chamber's ``patches``, and the checks of where they lie."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from anechoic.errors import Problem
from anechoic.lab import notice_kinds as kinds
from anechoic.lab.absorber_spec import LiningSpec
from anechoic.lab.spec import Spec
from anechoic.lab.values import Coordinate, numbers, word
from anechoic.lab.yaml_file import YamlDocument
from anechoic.notices import Notice
from anechoic.physics.absorbers import METAL
from anechoic.physics.patches import simplified
from anechoic.physics.scene import SURFACE_FRAMES, SURFACES, Patch, Room
from anechoic.text import span

RANGE_KEYS = ("x_m", "y_m", "z_m")
NARROWEST_M = 0.001
ROUNDING_M = 1e-6  # how far a patch may pass the edge of its surface


def surface_title(surface: int) -> str:
    """A surface in running text, such as "left wall" or "floor"."""
    return SURFACES[surface] + " wall" * (surface // 2 < 2)


def place_in_words(patch: Patch) -> str:
    """Such as "x 0 to 1.8 m, z 0 to 2.4 m"."""
    axes = SURFACE_FRAMES[patch.surface // 2]
    ranges = zip(axes, patch.ranges_m, strict=True)
    return ", ".join(f"{'xyz'[axis]} {span(ends_m, 'm')}" for axis, ends_m in ranges)


def _not_empty(pair: tuple[float, float]) -> tuple[float, float]:
    low, high = pair
    if low > high:
        raise ValueError(f"The range is reversed. Write [{high:g}, {low:g}]")
    if high - low < NARROWEST_M:
        raise ValueError("The range is empty. Give both edges of the patch in metres: [low, high]")
    return pair


Range = Annotated[
    tuple[Coordinate, Coordinate], numbers("[low, high]", 2), AfterValidator(_not_empty)
]


class PatchSpec(Spec):
    """A rectangle in which another lining replaces the whole lining of a surface."""

    name: str | None = Field(
        None, min_length=1, description="Shown in the report. Default: `patch 1`, and so on."
    )
    surface: Annotated[
        Literal["front", "rear", "left", "right", "ceiling", "floor"], word(back="rear")
    ] = Field(description="The surface that it lies on.")
    x_m: Range | None = Field(None, description="[low, high]; not on the front or rear wall.")
    y_m: Range | None = Field(None, description="[low, high]; not on the left or right wall.")
    z_m: Range | None = Field(None, description="[low, high]; not on the ceiling or floor.")
    absorber: LiningSpec = Field(description="Its lining, down to the metal; `metal` if bare.")

    @property
    def surface_index(self) -> int:
        return SURFACES.index(self.surface)

    @property
    def range_keys(self) -> list[str]:
        """The keys of the two axes that run along its surface."""
        return [RANGE_KEYS[axis] for axis in SURFACE_FRAMES[self.surface_index // 2]]

    @property
    def ranges_m(self) -> tuple[tuple[float, float], tuple[float, float]]:
        first, second = self.range_keys
        return getattr(self, first), getattr(self, second)

    @model_validator(mode="after")
    def _ranges_fit_surface(self) -> Self:
        given = [key for key in RANGE_KEYS if getattr(self, key)]
        if given != self.range_keys:
            first, second = self.range_keys
            found = " and ".join(f"'{key}'" for key in given) or "no range"
            raise ValueError(
                f"A patch on the {surface_title(self.surface_index)} needs '{first}' and "
                f"'{second}', and this has {found}. Give just those two, or check 'surface': the "
                "front wall is at +x and the left wall at +y"
            )
        return self


def patch_names(specs: Sequence[PatchSpec]) -> list[str]:
    """Each patch's own name, or else "patch 1" and so on, by its place in the list."""
    return [spec.name or f"patch {number}" for number, spec in enumerate(specs, 1)]


def exposed(room: Room) -> Room:
    """The room as an antenna meets it: only the parts of patches that no later one covers.

    Surfaces whose lining is not described are taken as bare.
    """
    if not room.patches:
        return room
    return simplified(replace(room, linings=room.linings or (METAL,) * len(SURFACES)))


def name_at(room: Room, part: Patch, at_m: Sequence[float]) -> str:
    """The name of the patch that is on top at a point (x, y, z) in an exposed ``part``.

    The part's own name may be another, since neighbours with one lining are joined.
    """
    along_m = [at_m[axis] for axis in SURFACE_FRAMES[part.surface // 2]]
    for patch in reversed(room.patches):
        low, high = np.transpose(patch.ranges_m)
        alike = (patch.surface, patch.lining) == (part.surface, part.lining)
        if alike and (low <= along_m).all() and (along_m <= high).all():
            return patch.name
    return part.name


def patch_problems(room: Room, document: YamlDocument) -> list[Problem]:
    """Patches that share a name, that leave their surface, or that reach across the room."""
    found = [*_repeated_names(room), *_off_surface(room)] or _too_deep(room)
    return [
        Problem(str(document.path), document.place(("patches", index, key)), what, remedy)
        for index, key, what, remedy in found
    ]


_Fault = tuple[int, str, str, str]  # the patch's index, its key, the message and the remedy


def _repeated_names(room: Room) -> Iterator[_Fault]:
    first: dict[str, int] = {}
    for index, patch in enumerate(room.patches):
        if (earlier := first.setdefault(patch.name.casefold(), index)) != index:
            what = f"Patches {earlier + 1} and {index + 1} are both called '{patch.name}'"
            yield index, "name", what, "Give each its own name"


def _off_surface(room: Room) -> Iterator[_Fault]:
    for index, patch in enumerate(room.patches):
        axes = list(SURFACE_FRAMES[patch.surface // 2])
        edges_m, ranges_m = room.shield_m()[axes], np.array(patch.ranges_m)
        low, high = edges_m[:, :1] - ROUNDING_M, edges_m[:, 1:] + ROUNDING_M
        off = ((ranges_m < low) | (ranges_m > high)).any(axis=1)
        if not off.any():
            continue
        row = int(off.argmax())
        what = (
            f"'{patch.name}' is off the {surface_title(patch.surface)}: {'xyz'[axes[row]]} must "
            f"be between {edges_m[row, 0]:g} and {edges_m[row, 1]:g}"
        )
        remedy = "Coordinates are in metres from the centre of the floor, not from a corner"
        start, end = ranges_m[row] / 100
        much_too_large = np.abs(ranges_m[row]).max() > 2 * np.ptp(edges_m[row])
        if much_too_large and low[row, 0] <= start and end <= high[row, 0]:
            remedy = f"Lengths are in metres. If these are centimetres, write [{start:g}, {end:g}]"
        yield index, RANGE_KEYS[axes[row]], what, remedy


def _too_deep(room: Room) -> list[_Fault]:
    """The patches whose tips reach the opposite surface's lining, or a patch on it."""
    if not room.patches:
        return []
    shown = exposed(room)
    names = [patch.name for patch in room.patches]
    remedy = "Check that its layers' sizes are in metres, not millimetres or centimetres"
    found: dict[str, str] = {}
    for patch in room.patches:
        axis, opposite = patch.surface // 2, patch.surface ^ 1
        size_m = np.ptp(room.shield_m()[axis])
        if patch.lining.depth_m + shown.linings[opposite].depth_m >= size_m:
            found[patch.name] = f"fills the room as far as the {surface_title(opposite)}"
    for part in shown.patches:
        size_m = np.ptp(room.shield_m()[part.surface // 2])
        for other in shown.patches:
            facing = part.surface == other.surface + 1 and part.surface % 2
            if not facing or part.lining.depth_m + other.lining.depth_m < size_m:
                continue
            both = np.array([room.extent_m(part), room.extent_m(other)])
            low, high = both[..., 0].max(axis=0), both[..., 1].min(axis=0)
            if np.delete(low < high, part.surface // 2).all():
                name, met = (name_at(room, each, list((low + high) / 2)) for each in (part, other))
                if met not in found:
                    found.setdefault(name, f"runs into '{met}' on the opposite surface")
    return [
        (names.index(name), "absorber", f"'{name}' {what}", remedy) for name, what in found.items()
    ]


def patch_notices(room: Room, document: YamlDocument) -> Iterator[Notice]:
    """Say which patches no model can take into account."""

    def notice(location: tuple[str | int, ...], what: str, remedy: str) -> Notice:
        place = document.place(location)
        return kinds.MODEL_ONLY.of(Problem(str(document.path), place, what, remedy))

    if room.patches and not room.linings:
        what = "The patches are drawn but not modelled, since the lining around them is not given"
        yield notice(("patches",), what, "Add 'absorber', which is 'metal' if the rest is bare")
    for index, patch in enumerate(room.patches):
        if cover := _covered_by(patch, room.patches[index + 1 :]):
            what = f"'{patch.name}' has no effect, since the later '{cover.name}' covers all of it"
            yield notice(("patches", index), what, "List it later, or remove it")


def _covered_by(patch: Patch, later: Sequence[Patch]) -> Patch | None:
    for other in later:
        pairs = zip(patch.ranges_m, other.ranges_m, strict=True)
        if other.surface == patch.surface and all(a <= u and v <= b for (u, v), (a, b) in pairs):
            return other
    return None
