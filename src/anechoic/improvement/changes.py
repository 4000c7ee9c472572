"""Merge the changes of a choice into a chamber."""

from __future__ import annotations

from typing import Any

from anechoic.errors import InputError
from anechoic.improvement.combinations import Choice
from anechoic.improvement.options import Options
from anechoic.lab.arguments import as_document, validated
from anechoic.lab.chamber import Chamber, ChamberSpec, build_chamber
from anechoic.lab.patches import NARROWEST_M, RANGE_KEYS, patch_names
from anechoic.lab.yaml_file import Location, YamlDocument
from anechoic.physics.scene import Room

Keys = dict[str, Any]  # of a chamber's YAML file, in full form

WHOLE_LINING = {"layers", "type", "reflection"}  # a mapping with one of these is a new lining


def changed_chamber(name: str, keys: Keys, options: Options, choice: Choice) -> Chamber:
    """The chamber with these options, merged in the order of their file.

    Patches are cut to their surfaces, since another option may have moved a wall. Those of an
    option on its own are not, so that a wrong coordinate is reported.

    Raises ``InputError`` if the result is no valid chamber.
    """
    spec = validated(ChamberSpec, as_document(name, keys))
    change_at: Location = ()
    added = 0
    for index in choice:
        change_at, before = ("options", index, "change"), spec
        written = as_document(name, before.model_dump(exclude_unset=True)).data
        merged = _merged(written, options.entries[index].change)
        spec = validated(ChamberSpec, _Merged(options, change_at, len(before.patches), merged))
        added = len(spec.patches) - len(before.patches)
        if spec.type != before.type:
            what = "An option cannot change the chamber's 'type', since that changes the validation"
            remedy = "Write a plan for that room"
            raise InputError(options.problem((*change_at, "type"), what, remedy))
    spec = _with_tidy_patches(spec, uncut=added if len(choice) == 1 else 0)
    return build_chamber(name, spec, _Merged(options, change_at, len(spec.patches) - added))


class _Merged(YamlDocument):
    """A chamber's keys after the change at ``change_at``.

    Messages point to that change in the options file, and paths start in that file's folder.
    """

    def __init__(
        self, options: Options, change_at: Location, earlier_patches: int, data: Any = None
    ) -> None:
        super().__init__(options.document.path, data, options.document.lines)
        self.change_at, self.earlier_patches = change_at, earlier_patches

    def place(self, location: Location) -> str:
        if location[:1] == ("patches",) and len(location) > 1:
            own = int(location[1]) - self.earlier_patches
            location = ("patches", own, *location[2:]) if own >= 0 else ()
        return super().place((*self.change_at, *location))


def _merged(old: Any, new: Any, location: Location = ()) -> Any:
    if location == ("patches",) and isinstance(new, list):
        return [*(old or ()), *new]
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return new
    given = {key: value for key, value in new.items() if value is not None}
    if location == ("absorber",) or (len(location) == 2 and location[0] == "surfaces"):
        # The fitted factors belong to the lining that was measured, and not to its successor.
        kept = {key: value for key, value in old.items() if key != "adjust"}
        return given if given.keys() & WHOLE_LINING else kept | given
    return old | {key: _merged(old.get(key), x, (*location, key)) for key, x in given.items()}


def _with_tidy_patches(spec: ChamberSpec, uncut: int) -> ChamberSpec:
    """Give each patch a name of its own, and cut all but the last ``uncut`` to their surfaces."""
    shield_m = Room((spec.length_m, spec.width_m, spec.height_m)).shield_m()
    patches, taken = [], set()
    for index, (patch, name) in enumerate(
        zip(spec.patches, patch_names(spec.patches), strict=True)
    ):
        while name.casefold() in taken:
            name += " (new)"
        taken.add(name.casefold())
        ranges_m = dict(zip(patch.range_keys, patch.ranges_m, strict=True))
        if index < len(spec.patches) - uncut:
            for key, (low, high) in ranges_m.items():
                first, last = shield_m[RANGE_KEYS.index(key)].tolist()
                ranges_m[key] = max(low, first), min(high, last)
        if all(high - low >= NARROWEST_M for low, high in ranges_m.values()):
            patches.append(patch.model_copy(update={"name": name, **ranges_m}))
    return spec.model_copy(update={"patches": tuple(patches)}) if spec.patches else spec
