"""A lab folder: finding its files and loading them."""

from __future__ import annotations

import os
import unicodedata
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, TypeVar

from anechoic.errors import InputError, Problem, refuse
from anechoic.lab import todos
from anechoic.lab.antenna import Antenna, AntennaSpec, build_antenna
from anechoic.lab.calibrations import with_calibrations
from anechoic.lab.campaign import BaseCampaign, Campaign, build_setups
from anechoic.lab.campaign_spec import CampaignSpec, LabSpec
from anechoic.lab.chamber import OPEN_SITE, Chamber, ChamberSpec, build_chamber
from anechoic.lab.names import campaign_folders, entries, yaml_files, yaml_named
from anechoic.lab.spec import SpecT, files_in, nearest, suggestion, validate
from anechoic.lab.yaml_file import Location, YamlDocument, read_yaml
from anechoic.methods import DEFAULT_METHOD, METHODS, load_method
from anechoic.notices import Notice

T = TypeVar("T")
CampaignT = TypeVar("CampaignT", bound=BaseCampaign)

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

    def named_antenna(self, campaign: BaseCampaign, name: str, location: Location) -> Antenna:
        """The antenna that a campaign names at this place in its YAML file."""
        return self.antenna(self._find("antennas", name, campaign.document, location))

    def campaign_and_problems(self, path: Path) -> tuple[BaseCampaign, list[Problem]]:
        """Load a campaign of any method from its folder or its YAML file. No trace is read yet.

        It is loaded as far as possible in spite of problems, so that its traces are checked too.
        """
        base, problems = self._base_campaign(path)
        campaign, more = load_method(base.spec.method).resolve(self, base)
        return self._with_all_files(campaign), problems + more

    def campaign(self, path: Path, needs_factors: bool = True, alone: bool = False) -> Campaign:
        """Load a campaign of site attenuation, or raise ``InputError``. See ``with_setups``."""
        base, problems = self._base_campaign(path)
        if not isinstance(base.spec, CampaignSpec):
            what = (
                f"The method '{base.spec.method}' measures no site attenuation, as is needed here"
            )
            raise InputError(base.problem(("method",), what, "Name an NSA campaign"))
        campaign, more = self.with_setups(base, needs_factors, alone)
        if problems or more:
            raise InputError(*problems, *more)
        return self._with_all_files(campaign)

    def with_setups(
        self, base: BaseCampaign, needs_factors: bool = True, alone: bool = False
    ) -> tuple[Campaign, list[Problem]]:
        """Place the setups of a campaign of site attenuation, and give them their antennas.

        Without ``needs_factors``, as for a prediction, no calibration is chosen for the antennas.
        Unless it is loaded ``alone``, the files of its reference campaign become its inputs too.
        """
        campaign = Campaign(**vars(base))
        setups, problems = build_setups(campaign, partial(self.named_antenna, campaign))
        campaign = replace(campaign, setups=setups)
        if needs_factors:
            campaign, uncalibrated = with_calibrations(campaign)
            problems += uncalibrated
        try:
            if not alone and (reference := self.reference_of(campaign, needs_factors)):
                campaign = replace(campaign, file_names=base.file_names | reference.file_names)
        except InputError as error:
            problems += error.problems
        return campaign, problems

    def reference_of(self, campaign: Campaign, needs_factors: bool = True) -> Campaign | None:
        """The other campaign that this one is judged against, loaded without its own reference."""
        name, known = campaign.spec.validation.reference_campaign, self.campaign_folders()
        if name is None or name == campaign.name:
            return None
        if name not in known:
            what = f"There is no reference campaign '{name}'"
            place = ("validation", "reference")
            raise InputError(campaign.problem(place, what, suggestion(name, known)))
        return self.campaign(known[name], needs_factors, alone=True)

    def _base_campaign(self, path: Path) -> tuple[BaseCampaign, list[Problem]]:
        """A campaign's keys, checked against its method's schema, and its chamber."""
        if path.is_dir():
            if (found := yaml_named("campaign", path)) is None:
                remedy = f'Write one, or draft it with: anechoic draft "{path}"'
                raise refuse(path, "", "The folder has no campaign.yaml", remedy)
            path = found
        settings, document = self.settings, self._document(path)
        try:
            with todos.reported(document, self.names):
                own = self._validated(load_method(_method_name(document)).schema, document)
        except InputError as error:
            raise InputError(*self._unknown_chamber(document), *error.problems) from None
        spec = own.with_defaults(settings.campaign_defaults)
        chamber, problems = OPEN_SITE, list[Problem]()
        try:
            if spec.chamber.lower() != OPEN_SITE.name:
                chamber = self.chamber(self._find("chambers", spec.chamber, document, ("chamber",)))
        except InputError as error:
            if spec.needs_chamber:
                raise
            problems += error.problems
        name = Path(os.path.abspath(path)).parent.name  # noqa: PTH100 - links keep their names
        _check_name(path.parent, name)
        files = [path, *files_in(own), *chamber.files, *files_in((self.settings_file, settings))]
        campaign = BaseCampaign(
            name=name,
            spec=spec,
            lab=settings,
            document=document,
            chamber=chamber,
            file_names={file: self.name_of(file) for file in files},
        )
        return campaign, problems

    def _unknown_chamber(self, document: YamlDocument) -> tuple[Problem, ...]:
        """Any problem with the chamber's name, in a campaign whose other keys are faulty."""
        name = document.data.get("chamber") if isinstance(document.data, dict) else None
        if isinstance(name, str) and name.strip().lower() not in ("", "todo", OPEN_SITE.name):
            try:
                self._find("chambers", name.strip(), document, ("chamber",))
            except InputError as error:
                return error.problems
        return ()

    def _with_all_files(self, campaign: CampaignT) -> CampaignT:
        """Add the antennas' files to the inputs, and the notices from reading the YAML files."""
        of_antennas = (file for antenna in campaign.antennas for file in antenna.files)
        names = campaign.file_names | {file: self.name_of(file) for file in of_antennas}
        notices = tuple(notice for file in names for notice in self._yaml_notices.get(file, ()))
        return replace(campaign, file_names=names, yaml_notices=notices)

    def _find(self, kind: str, name: str, document: YamlDocument, location: Location) -> Path:
        """The file in ``chambers`` or ``antennas`` that a campaign or the lab's defaults name."""
        known = self.names(kind)
        if name in known:
            return known[name]
        what = f"There is no {self.data / kind / name}.yaml"
        choices = [*known, OPEN_SITE.name] if kind == "chambers" else known
        source = document.path if location in document.lines else self.settings_file
        place = document.place(location) or ".".join(map(str, ("defaults", *location)))
        remedy = suggestion(name, choices) or "Write that file"
        raise refuse(source or document.path, place, what, remedy)

    def _read(self, schema: type[SpecT], path: Path) -> tuple[SpecT, YamlDocument]:
        document = self._document(path)
        return self._validated(schema, document), document

    def _validated(self, schema: type[SpecT], document: YamlDocument) -> SpecT:
        self._yaml_notices[document.path] = document.notices
        return validate(schema, document, partial(self.locate, document.path.parent))

    def _document(self, path: Path) -> YamlDocument:
        return read_yaml(path)

    def _once(self, path: Path, load: Callable[[], T]) -> T:
        if path not in self._loaded:
            self._loaded[path] = load()
        return self._loaded[path]


def _method_name(document: YamlDocument) -> str:
    """The campaign's ``method``, which is read first because it decides what the other keys are."""
    given = document.data.get("method") if isinstance(document.data, dict) else None
    name = DEFAULT_METHOD if given is None else str(given).strip().lower()
    if given is None and (keys := [at for at in document.lines if at[2:][-1:] == ("points",)]):
        what = "'points' is a key of site VSWR, but a campaign with no 'method' is one of NSA"
        raise refuse(document.path, document.place(keys[0]), what, "Add 'method: site-vswr'")
    if name not in METHODS:
        what = f"The validation method '{given}' is not known"
        remedy = f"Use one of: {', '.join(METHODS)}. Without this key it is {DEFAULT_METHOD}"
        raise refuse(document.path, document.place(("method",)), what, remedy)
    return name


def _check_name(path: Path, name: str) -> None:
    """A chamber's or a campaign's name becomes a folder under ``results``."""
    if "\\" in name or any(unicodedata.category(letter) == "Cs" for letter in name):
        what = "The name holds a backslash, or bytes that are not UTF-8"
        raise refuse(path, "", what, "Rename it")
    if os.name == "nt" and name.endswith((".", " ")):
        what = "Windows cannot make a folder whose name ends in a dot or a space"
        raise refuse(path, "", what, "Rename it")
