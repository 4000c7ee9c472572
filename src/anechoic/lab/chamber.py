"""The schema of ``chambers/<name>.yaml``, and the chamber that is built from it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from anechoic.errors import InputError, Problem, refuse
from anechoic.lab import notice_kinds as kinds
from anechoic.lab.absorber_spec import LiningSpec
from anechoic.lab.lining import Origin, describe_lining
from anechoic.lab.patches import PatchSpec, patch_names, patch_notices, patch_problems
from anechoic.lab.spec import FileSpec, Spec, files_in
from anechoic.lab.tables import TableRange, TableReader
from anechoic.lab.values import Coordinate, Height, Length, Thickness, metres, numbers, word
from anechoic.lab.yaml_file import Location, YamlDocument
from anechoic.notices import Notice
from anechoic.physics.absorbers import modelled_to_mhz
from anechoic.physics.lining_description import PatchDescription, RoomDescription
from anechoic.physics.scene import SURFACES


class SurfacesSpec(Spec):
    """Linings that differ from ``absorber``."""

    front: LiningSpec | None = Field(None, description="The wall at +x.")
    rear: LiningSpec | None = Field(None, description="The wall at -x.")
    left: LiningSpec | None = Field(None, description="The wall at +y.")
    right: LiningSpec | None = Field(None, description="The wall at -y.")
    ceiling: LiningSpec | None = Field(None, description="The ceiling.")
    floor: LiningSpec | None = Field(None, description="The floor of a fully anechoic room.")


class VolumeSpec(Spec):
    """The test volume, which turns a setup's ``position`` into coordinates."""

    center_m: Annotated[tuple[Coordinate, Coordinate], numbers("[x, y]", 2)] = Field(
        description="The turntable's centre, [x, y]."
    )
    diameter_m: Height = Field(description="Its diameter.")
    bearing_deg: float = Field(
        0.0, description="The direction of the receiver, from +x towards +y."
    )
    receiver: Annotated[Literal["parallel", "on-axis"], word()] = Field(
        "parallel",
        description="At `left` and `right`: whether the receiver moves sideways too.",
    )
    bottom_m: Annotated[float, Field(ge=0), metres(30)] | None = Field(
        None, description="For site VSWR: its bottom, above the floor. Default: on the floor."
    )
    top_m: Height | None = Field(
        None, description="For site VSWR: its top, above the floor. Default: from the setups."
    )

    @model_validator(mode="after")
    def _top_above_bottom(self) -> Self:
        if self.top_m is not None and self.top_m <= (self.bottom_m or 0):
            raise ValueError("'top_m' must be above 'bottom_m'. Both are heights above the floor")
        return self


class ChamberSpec(FileSpec):
    """A shielded room."""

    description: str | None = Field(None, description="Shown in the report.")
    location: str | None = Field(None, description="Where it stands; default: the lab's address.")
    type: Annotated[Literal["semi-anechoic", "fully-anechoic"], word()] = Field(
        "semi-anechoic", description="Whether the floor is a ground plane."
    )
    length_m: Length = Field(description="The metal shield's size along x.")
    width_m: Length = Field(description="The metal shield's size along y.")
    height_m: Length = Field(description="The metal shield's size along z.")
    absorber: LiningSpec | None = Field(
        None, description="The lining. Without it only `open-site` is modelled."
    )
    absorber_type: Annotated[Literal["ferrite", "pyramid", "hybrid"], word()] | None = Field(
        None,
        description="Instead of `absorber`, if only its kind is known. Only a diagnosis uses it.",
    )
    absorber_depth_m: Thickness | None = Field(
        None,
        description="With `absorber_type`: from the metal to the tips. Not needed for `ferrite`.",
    )
    surfaces: SurfacesSpec = Field(
        default_factory=SurfacesSpec,
        description="Linings of single surfaces, where they differ from `absorber`.",
    )
    patches: tuple[PatchSpec, ...] = Field(
        (),
        max_length=500,
        description="Doors and other rectangles with a lining of their own. A later one wins.",
    )
    material_tolerance: float = Field(
        0.1, ge=0, le=0.9, description="Relative spread (95 %) of a material with no samples."
    )
    test_volume: VolumeSpec | None = Field(
        None, description="Needed for setups that give a `position`."
    )
    fitted_to: str | None = Field(
        None,
        min_length=1,
        description="The campaign that this room was fitted to. Its models are marked as fitted.",
    )


@dataclass(frozen=True)
class Chamber:
    """A chamber with its tables read. The built-in open site has no ``spec``."""

    name: str
    spec: ChamberSpec | None
    description: RoomDescription
    files: tuple[Path, ...] = ()
    coverage: tuple[TableRange, ...] = ()
    notices: tuple[Notice, ...] = ()

    @property
    def fitted_note(self) -> str:
        """The sentence that goes with every model of a fitted room. Empty for any other room."""
        if not (self.spec and self.spec.fitted_to):
            return ""
        return (
            f"This room was fitted to the campaign “{self.spec.fitted_to}”, so its models' "
            "agreement with that campaign is no evidence that they are right."
        )

    def coarse_lining(self, highest_mhz: float) -> list[Notice]:
        """A notice if ``highest_mhz`` is too high to model a lining's tapers."""
        room = self.description
        places = ["absorber"] * len(room.linings) + [f"patches, '{p.name}'" for p in room.patches]
        limits = [
            (modelled_to_mhz(each.lining), place)
            for each, place in zip(room.all_linings, places, strict=True)
            if not each.datasheet or each.datasheet.frequency_mhz[-1] <= each.lining.limit_mhz
        ]
        limit, place = min(limits, default=(highest_mhz, ""))
        if highest_mhz <= limit or not room.linings:
            return []
        what = (
            f"Above {limit:.0f} MHz the tapers' period is too coarse for the chamber models, "
            "which do not hold there"
        )
        remedy = "Check 'period_m', or give a 'datasheet' that reaches higher"
        return [kinds.MODEL_ONLY.of(Problem(str(self.files[0]), place, what, remedy))]


OPEN_SITE = Chamber("open-site", None, RoomDescription())


def build_chamber(name: str, spec: ChamberSpec, document: YamlDocument) -> Chamber:
    """Give each surface and patch its lining, and check that the linings leave a room."""
    _check_absorber_type(spec, document)
    ground_plane = spec.type == "semi-anechoic"
    linings = {surface: getattr(spec.surfaces, surface) or spec.absorber for surface in SURFACES}
    missing = [
        s for s, given in linings.items() if not given and (s != "floor" or not ground_plane)
    ]
    if ground_plane:
        if spec.surfaces.floor not in (None, LiningSpec()):
            place = document.place(("surfaces", "floor"))
            what = "A semi-anechoic chamber has a metal floor"
            raise refuse(document.path, place, what, "Add 'type: fully-anechoic'")
        linings["floor"] = LiningSpec()
    if missing and spec.surfaces.model_fields_set:
        what = f"No lining is given for: {', '.join(missing)}"
        remedy = "Add 'absorber' for the other surfaces, or list each; a bare one is 'metal'"
        raise refuse(document.path, document.place(("surfaces",)), what, remedy)

    reader = TableReader()
    of_surfaces = [] if missing else [lining for lining in linings.values() if lining]
    unique = dict.fromkeys([*of_surfaces, *(patch.absorber for patch in spec.patches)])
    locations = _lining_locations(spec)
    described = {
        lining: describe_lining(lining, reader, Origin(document, locations.get(lining, ())))
        for lining in unique
    }
    patches = (
        PatchDescription(patch.surface_index, patch.ranges_m, described[patch.absorber], title)
        for patch, title in zip(spec.patches, patch_names(spec.patches), strict=True)
    )
    description = RoomDescription(
        (spec.length_m, spec.width_m, spec.height_m),
        tuple(described[lining] for lining in of_surfaces),
        ground_plane,
        spec.material_tolerance,
        tuple(patches),
    )
    room = description.outline()
    tips = room.tips_m()
    for key, (low, high) in zip(("length_m", "width_m", "height_m"), tips, strict=True):
        lined_sides = 1 if key == "height_m" and ground_plane else 2
        if high - low <= lined_sides * (spec.absorber_depth_m or 0):
            what = "The linings fill the whole room in this direction"
            remedy = "Check that all sizes are in metres, not millimetres or centimetres"
            raise refuse(document.path, document.place((key,)), what, remedy)
    if problems := patch_problems(room, document):
        raise InputError(*problems)
    files = (document.path, *files_in(spec))
    coverage = tuple(reader.coverage) if of_surfaces else ()  # else no model reads the tables
    notices = (*reader.notices, *patch_notices(room, document))
    return Chamber(name, spec, description, files, coverage, notices)


def _check_absorber_type(spec: ChamberSpec, document: YamlDocument) -> None:
    """Refuse a type of absorber beside a described lining, or without the depth that it needs."""
    key = "absorber_type" if spec.absorber_type else "absorber_depth_m"
    if getattr(spec, key) is None:
        return
    if spec.absorber or spec.surfaces.model_fields_set:
        what = f"'{key}' cannot go with '{'absorber' if spec.absorber else 'surfaces'}'"
        remedy = "Remove 'absorber_type' and 'absorber_depth_m' once the lining is described"
    elif not spec.absorber_type:
        what = "'absorber_depth_m' needs an 'absorber_type'"
        remedy = "Add one of: ferrite, pyramid, hybrid"
    elif spec.absorber_type != "ferrite" and not spec.absorber_depth_m:
        what = f"A {spec.absorber_type} absorber needs an 'absorber_depth_m' above 0"
        remedy = "Give its whole depth in metres, from the metal to the tips"
    else:
        return
    raise refuse(document.path, document.place((key,)), what, remedy)


def _lining_locations(spec: ChamberSpec) -> dict[LiningSpec, Location]:
    """Where in the file each distinct lining is first written."""
    written: list[tuple[LiningSpec | None, Location]] = [
        (spec.absorber, ("absorber",)),
        *((getattr(spec.surfaces, surface), ("surfaces", surface)) for surface in SURFACES),
        *((patch.absorber, ("patches", n, "absorber")) for n, patch in enumerate(spec.patches)),
    ]
    return {lining: location for lining, location in reversed(written) if lining}
