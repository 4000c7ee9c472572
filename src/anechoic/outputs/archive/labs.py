"""Two kinds of ``Lab``: one records which file each path names, and one reads an archive by it."""

from __future__ import annotations

import os
import shutil
import sys
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, Any

from anechoic.lab.folder import Lab
from anechoic.lab.spec import SpecT
from anechoic.lab.yaml_file import YamlDocument
from anechoic.outputs.archive.names import portable_name, portable_paths, stays_inside
from anechoic.outputs.archive.record import Record

if TYPE_CHECKING:
    from anechoic.errors import Problem
    from anechoic.lab.antenna import Antenna
    from anechoic.lab.campaign import BaseCampaign
    from anechoic.lab.chamber import Chamber

ON_WINDOWS = sys.platform == "win32"

_HIDE_WILDCARDS = str.maketrans("*?", "\ufdd0\ufdd1")  # code points that are no characters
_SHOW_WILDCARDS = str.maketrans("\ufdd0\ufdd1", "*?")


class RecordingLab(Lab):
    """A lab that records which file each path in each YAML file stands for."""

    def __init__(self, data: Path) -> None:
        super().__init__(data)
        self._paths: dict[str, dict[str, Path]] = {}
        self._current: dict[str, Path] = {}

    def _validated(self, schema: type[SpecT], document: YamlDocument) -> SpecT:
        self._current = self._paths.setdefault(self.name_of(document.path), {})
        return super()._validated(schema, document)

    def locate(self, folder: Path, written: str) -> Path:
        self._current[written] = super().locate(folder, written)
        return self._current[written]

    @property
    def paths(self) -> dict[str, dict[str, str]]:
        """For each YAML file that names others, the input that each path in it stands for."""
        return {
            name: {written: self.name_of(to) for written, to in sorted(paths.items())}
            for name, paths in self._paths.items()
            if paths
        }


class ArchivedLab(Lab):
    """An archive's inputs, laid out as a lab folder in the current folder, which must be empty.

    Paths in the YAML files are looked up in the record and never followed, so nothing else is read.
    On Windows a file whose name it cannot hold lies under a portable one. Chambers, antennas and
    campaigns keep their names all the same.
    """

    def __init__(self, record: Record, bag: Path) -> None:
        super().__init__(Path("data"))
        paths = {
            name: name if stays_inside(name) else f".outside/{index}/{Path(entry.file).name}"
            for index, (name, entry) in enumerate(record.inputs.items())
        }
        portable = portable_paths(paths.values()) if ON_WINDOWS else {}
        self.places = {name: Path(portable.get(path, path)) for name, path in paths.items()}
        self._any_renamed = any(path != place for path, place in portable.items())
        for name, place in self.places.items():
            place.parent.mkdir(parents=True, exist_ok=True)
            try:  # a link takes no space, however often a record names one file
                place.hardlink_to(bag / record.inputs[name].file)
            except OSError:
                shutil.copyfile(bag / record.inputs[name].file, place)
        self._names = {place: name for name, place in self.places.items()}
        self._targets = {
            (self.places[name].parent, _with_slashes(written)): self.places[to]
            for name, paths in record.paths.items()
            for written, to in paths.items()
        }

    def name_of(self, path: Path) -> str:
        return self._names.get(Path(os.path.normpath(path))) or super().name_of(path)

    def locate(self, folder: Path, written: str) -> Path:
        if target := self._targets.get((folder, _with_slashes(written))):
            return target
        if self._any_renamed and (matched := folder / written) in self._names:  # by a pattern
            return matched
        raise ValueError(f"The archive holds no file for '{written}'")

    def names(self, kind: str) -> dict[str, Path]:
        return {self._in_lab(path).stem: path for path in super().names(kind).values()}

    def campaign_folders(self) -> dict[str, Path]:
        return {self._campaign_name(path): path for path in super().campaign_folders().values()}

    def chamber(self, path: Path) -> Chamber:
        return replace(super().chamber(path), name=self._in_lab(path).stem)

    def antenna(self, path: Path) -> Antenna:
        return replace(super().antenna(path), name=self._in_lab(path).stem)

    def _base_campaign(self, path: Path) -> tuple[BaseCampaign, list[Problem]]:
        campaign, problems = super()._base_campaign(self.places.get(path.as_posix(), path))
        return replace(campaign, name=self._campaign_name(campaign.document.path.parent)), problems

    def _in_lab(self, place: Path) -> PurePosixPath:
        """The path that a file had in the lab folder."""
        return PurePosixPath(self.name_of(place))

    def _campaign_name(self, folder: Path) -> str:
        files = (place for place in self._names if place.parent == folder)
        return next((self._in_lab(place).parent.name for place in files), folder.name)

    def _document(self, path: Path) -> YamlDocument:
        document = super()._document(path)
        if not self._any_renamed:
            return document
        written = [name for folder, name in self._targets if folder == path.parent]
        return replace(document, data=_with_portable_patterns(document.data, written))


def _with_slashes(written: str) -> str:
    """A pattern's matches are recorded with backslashes on Windows, and with slashes elsewhere."""
    return written.replace("\\", "/")


def _with_portable_patterns(value: Any, files: list[str]) -> Any:
    """YAML values, in which a pattern for some of these files finds them under portable names."""
    if isinstance(value, dict):
        return {key: _with_portable_patterns(item, files) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_portable_patterns(item, files) for item in value]
    if not isinstance(value, str) or not {"*", "?"} & {*value}:
        return value
    pattern = _with_slashes(value.strip())
    if not any(fnmatchcase(file.lower(), pattern.lower().replace("[", "[[]")) for file in files):
        return value
    # The wildcards are themselves not allowed in a name, so they are hidden for a moment.
    parts = pattern.translate(_HIDE_WILDCARDS).split("/")
    portable = "/".join(part if part == "." else portable_name(part) for part in parts)
    return portable.translate(_SHOW_WILDCARDS)
