"""A lab folder: finding its files and loading them."""

from __future__ import annotations

import os
import unicodedata
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, TypeVar

from anechoic.errors import InputError, Problem, refuse
from anechoic.lab import todos
from anechoic.lab.antenna import Antenna, AntennaSpec, build_antenna
from anechoic.lab.calibrations import with_calibrations
from anechoic.lab.campaign import Campaign, build_setups
from anechoic.lab.campaign_spec import CampaignSpec, LabSpec
from anechoic.lab.chamber import OPEN_SITE, Chamber, ChamberSpec, build_chamber
from anechoic.lab.names import campaign_folders, entries, yaml_files, yaml_named
from anechoic.lab.spec import SpecT, files_in, nearest, suggestion, validate
from anechoic.lab.yaml_file import Location, YamlDocument, read_yaml
from anechoic.notices import Notice

T = TypeVar("T")

RESERVED_CHAMBER_NAMES = ("archive", "index.html", "open-site")  # taken under results/, or built in


class Lab:
    """The inputs under one ``data`` folder. Each chamber and antenna is loaded once."""

    def __init__(self, data: Path) -> None:
        self.data = data
        self.root = Path(os.path.normpath(data / ".."))
        self._loaded: dict[Path, Any] = {}
        self._yaml_notices: dict[Path, tuple[Notice, ...]] = {}

    @classmethod
    def at(cls, folder: str | os.PathLike[str]) -> Lab:
        """The lab whose folder, or whose ``data`` folder, this is."""
        for data in (Path(folder) / "data", Path(folder)):
            if any((data / part).is_dir() for part in ("campaigns", "chambers")):
                return cls(data)
        what = "This is not a lab folder: it has no data/campaigns"
        raise refuse(Path(folder).absolute(), "", what, "Make one with 'anechoic init DIR'")

    @classmethod
    def around(cls, campaign: Path) -> Lab:
        """The lab that a campaign's folder or file belongs to."""
        campaign_file = campaign / "campaign.yaml" if campaign.is_dir() else campaign
        above = [Path(os.path.normpath(campaign_file / ("../" * n))) for n in (3, 2, 1, 4)]
        marks = ("chambers", "antennas")
        return cls(next((d for d in above if any((d / m).is_dir() for m in marks)), above[0]))

    def name_of(self, path: Path) -> str:
        """A file's name in outputs: relative to the lab folder, with forward slashes."""
        try:
            return Path(os.path.relpath(path, self.root)).as_posix()
        except ValueError:  # on another drive
            return path.as_posix()

    def locate(self, folder: Path, written: str) -> Path:
        """The file that a YAML file in ``folder`` names. Raises ``ValueError`` if there is none."""
        path = Path(os.path.normpath(folder / written.replace("\\", "/")))
        if os.path.isfile(path):  # noqa: PTH113 - unlike Path.is_file, this never raises
            return path
        others = [p.name for p in entries(path.parent) if p.is_file()]
        meant = nearest(path.name, others, cutoff=0.75)
        hint = f"The nearest name there is '{meant}'. " if meant else ""
        raise ValueError(f"The file {path} is missing. {hint}Paths are relative to this YAML file")

    def names(self, kind: str) -> dict[str, Path]:
        """The YAML files in ``chambers`` or ``antennas``, by name."""
        return yaml_files(self.data / kind)

    def campaign_folders(self) -> dict[str, Path]:
        return campaign_folders(self.data)

    @cached_property
    def settings_file(self) -> Path | None:
        return yaml_named("lab", self.data)

    @property
    def settings(self) -> LabSpec:
        path = self.settings_file
        return self._once(path, lambda: self._read(LabSpec, path)[0]) if path else LabSpec()

    def chamber(self, path: Path) -> Chamber:
        _check_name(path, path.stem)
        if path.stem.lower() in RESERVED_CHAMBER_NAMES:
            raise refuse(path, "", f"The name '{path.stem}' is reserved", "Rename the file")
        return self._once(path, lambda: build_chamber(path.stem, *self._read(ChamberSpec, path)))

    def antenna(self, path: Path) -> Antenna:
        return self._once(path, lambda: build_antenna(path.stem, *self._read(AntennaSpec, path)))

    def campaign(self, path: Path, needs_factors: bool = True) -> Campaign:
        """Load a campaign from its folder or its YAML file. No trace is read yet.

        Without ``needs_factors``, as for a prediction, no calibration is chosen for its antennas.
        """
        campaign, problems = self.campaign_and_problems(path, needs_factors=needs_factors)
        if problems:
            raise InputError(*problems)
        return campaign

    def campaign_and_problems(
        self, path: Path, alone: bool = False, needs_factors: bool = True
    ) -> tuple[Campaign, list[Problem]]:
        """The campaign as far as it loads, so that its traces are checked too, and its faults."""
        if path.is_dir():
            if (found := yaml_named("campaign", path)) is None:
                remedy = f'Write one, or draft it with: anechoic draft "{path}"'
                raise refuse(path, "", "The folder has no campaign.yaml", remedy)
            path = found
        settings = self.settings
        own, document = self._read(CampaignSpec, path)
        spec = CampaignSpec.model_construct(chamber=own.chamber, setups=own.setups)
        spec = spec.overridden_by(settings.defaults, own)

        def find(kind: str, name: str, location: Location) -> Path:
            known = self.names(kind)
            if name in known:
                return known[name]
            what = f"There is no {self.data / kind / name}.yaml"
            choices = [*known, *[OPEN_SITE.name] * (kind == "chambers")]
            source = document.path if location in document.lines else self.settings_file or path
            place = document.place(location) or ".".join(map(str, ("defaults", *location)))
            raise refuse(source, place, what, suggestion(name, choices) or "Write that file")

        chamber, problems = OPEN_SITE, list[Problem]()
        try:
            if spec.chamber.lower() != OPEN_SITE.name:
                chamber = self.chamber(find("chambers", spec.chamber, ("chamber",)))
        except InputError as error:
            if any(setup.tx_m is None for setup in spec.setups):
                raise
            problems += error.problems
        name = Path(os.path.abspath(path)).parent.name  # noqa: PTH100 - links keep their names
        _check_name(path.parent, name)
        campaign = Campaign(name, spec, settings, document, chamber, (), {})
        setups, faults = build_setups(campaign, lambda n, at: self.antenna(find("antennas", n, at)))
        campaign = replace(campaign, setups=setups)
        if needs_factors:
            campaign, uncalibrated = with_calibrations(campaign)
            faults += uncalibrated
        files = [path, *files_in(own), *chamber.files, *files_in((self.settings_file, settings))]
        files += [file for antenna in campaign.antennas for file in antenna.files]
        try:
            if not alone and (reference := self.reference_of(campaign, needs_factors)):
                files += reference.files
        except InputError as error:
            faults += error.problems
        files = list(dict.fromkeys(files))
        notices = tuple(notice for file in files for notice in self._yaml_notices.get(file, ()))
        names = {file: self.name_of(file) for file in files}
        return replace(campaign, file_names=names, yaml_notices=notices), problems + faults

    def reference_of(self, campaign: Campaign, needs_factors: bool = True) -> Campaign | None:
        """The other campaign that this one is judged against, loaded without its own reference."""
        name, known = campaign.spec.validation.reference_campaign, self.campaign_folders()
        if name is None or name == campaign.name:
            return None
        if name not in known:
            what = f"There is no reference campaign '{name}'"
            place = ("validation", "reference")
            raise InputError(campaign.problem(place, what, suggestion(name, known)))
        reference, problems = self.campaign_and_problems(
            known[name], alone=True, needs_factors=needs_factors
        )
        if problems:
            raise InputError(*problems)
        return reference

    def _read(self, schema: type[SpecT], path: Path) -> tuple[SpecT, YamlDocument]:
        document = self._document(path)
        self._yaml_notices[path] = document.notices
        is_campaign = schema is CampaignSpec
        with todos.reported(document, self.names) if is_campaign else nullcontext():
            return validate(schema, document, partial(self.locate, path.parent)), document

    def _document(self, path: Path) -> YamlDocument:
        return read_yaml(path)

    def _once(self, path: Path, load: Callable[[], T]) -> T:
        if path not in self._loaded:
            self._loaded[path] = load()
        return self._loaded[path]


def _check_name(path: Path, name: str) -> None:
    """A chamber's or a campaign's name becomes a folder under ``results``."""
    if "\\" in name or any(unicodedata.category(letter) == "Cs" for letter in name):
        what = "The name holds a backslash, or bytes that are not UTF-8"
        raise refuse(path, "", what, "Rename it")
    if os.name == "nt" and name.endswith((".", " ")):
        what = "Windows cannot make a folder whose name ends in a dot or a space"
        raise refuse(path, "", what, "Rename it")
