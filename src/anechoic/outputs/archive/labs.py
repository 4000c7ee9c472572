"""A lab that notes where its paths lead, and one that follows those notes inside an archive."""

from __future__ import annotations

import os
import shutil
from pathlib import Path
from typing import TYPE_CHECKING

from anechoic.lab.folder import Lab
from anechoic.lab.spec import SpecT
from anechoic.lab.yaml_file import Document
from anechoic.outputs.archive.names import stays_inside
from anechoic.outputs.archive.record import Record, Sources

if TYPE_CHECKING:
    from anechoic.ingest.measured import Measured


class RecordingLab(Lab):
    """Notes which file each path in each YAML file stands for."""

    def __init__(self, data: Path) -> None:
        super().__init__(data)
        self._paths: dict[str, dict[str, Path]] = {}
        self._current: dict[str, Path] = {}

    def _read(self, schema: type[SpecT], path: Path) -> tuple[SpecT, Document]:
        self._current = self._paths.setdefault(self.name_of(path), {})
        return super()._read(schema, path)

    def locate(self, folder: Path, written: str) -> Path:
        self._current[written] = super().locate(folder, written)
        return self._current[written]

    def sources(self, measured: Measured) -> Sources:
        paths = {
            name: {written: self.name_of(to) for written, to in sorted(self._paths[name].items())}
            for name in measured.inputs
            if self._paths.get(name)
        }
        return Sources(measured.simulated, paths)


class ArchivedLab(Lab):
    """An archive's inputs, laid out as a lab folder in the current folder, which must be empty.

    Paths in the YAML files are looked up in the record and never followed, so nothing else is read.
    """

    def __init__(self, record: Record, bag: Path) -> None:
        super().__init__(Path("data"))
        self.places = {
            name: Path(name if stays_inside(name) else f".outside/{index}/{Path(entry.file).name}")
            for index, (name, entry) in enumerate(record.inputs.items())
        }
        for name, place in self.places.items():
            place.parent.mkdir(parents=True, exist_ok=True)
            try:  # a link takes no space, however often a record names one file
                place.hardlink_to(bag / record.inputs[name].file)
            except OSError:
                shutil.copyfile(bag / record.inputs[name].file, place)
        self._names = {place: name for name, place in self.places.items()}
        self._targets = {
            (self.places[name].parent, written): self.places[to]
            for name, paths in record.paths.items()
            for written, to in paths.items()
        }

    def name_of(self, path: Path) -> str:
        return self._names.get(Path(os.path.normpath(path))) or super().name_of(path)

    def locate(self, folder: Path, written: str) -> Path:
        if (folder, written) not in self._targets:
            raise ValueError(f"The archive holds no file for '{written}'")
        return self._targets[folder, written]
