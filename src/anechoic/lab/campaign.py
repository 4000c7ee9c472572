"""A campaign with its chamber, antennas and geometry resolved."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from anechoic.errors import InputError, Problem
from anechoic.lab import geometry
from anechoic.lab import notice_kinds as kinds
from anechoic.lab.antenna import Antenna
from anechoic.lab.campaign_spec import BandSpec, BaseCampaignSpec, CampaignSpec, LabSpec, SetupSpec
from anechoic.lab.chamber import Chamber
from anechoic.lab.spec import suggestion
from anechoic.lab.yaml_file import Location, YamlDocument
from anechoic.notices import Notice
from anechoic.physics.scene import Link


@dataclass(frozen=True)
class Segment:
    """One antenna pair's part of a setup, with every inherited key filled in."""

    band: str
    keys: BandSpec
    tx: Antenna | None
    rx: Antenna | None
    link: Link
    location: Location


@dataclass(frozen=True)
class Setup:
    """One geometry of the antennas, with a segment for each antenna pair."""

    name: str
    position: str | None
    link: Link
    segments: tuple[Segment, ...]


@dataclass(frozen=True, kw_only=True)
class BaseCampaign:
    """A campaign of any validation method, with its chamber. No trace has been read yet.

    ``spec`` holds its keys, with the lab's defaults merged in. ``file_names`` holds every input
    file, with its name in the results.
    """

    name: str
    spec: BaseCampaignSpec
    lab: LabSpec
    document: YamlDocument
    chamber: Chamber
    file_names: dict[Path, str]
    yaml_notices: tuple[Notice, ...] = ()

    @property
    def files(self) -> tuple[Path, ...]:
        return tuple(self.file_names)

    def name_of(self, path: Path) -> str:
        """A file's name in the results."""
        return self.file_names.get(path) or path.as_posix()

    @property
    def antennas(self) -> tuple[Antenna, ...]:
        """The antennas that it uses. Their files are inputs, and the report lists them."""
        return ()

    @property
    def notices(self) -> list[Notice]:
        """What was assumed in reading the YAML files, and the tables of linings and patterns."""
        of_antennas = (notice for antenna in self.antennas for notice in antenna.notices)
        return [*self.yaml_notices, *self.chamber.notices, *of_antennas]

    def problem(self, location: Location, what: str, remedy: str = "") -> Problem:
        """A problem at a place in ``campaign.yaml``, such as ``("setups", 0, "height_m")``."""
        return Problem(str(self.document.path), self.document.place(location), what, remedy)


@dataclass(frozen=True, kw_only=True)
class Campaign(BaseCampaign):
    """A campaign of site attenuation, which NSA judges and the chamber models predict."""

    spec: CampaignSpec
    setups: tuple[Setup, ...] = ()

    @property
    def antennas(self) -> tuple[Antenna, ...]:
        used = (a for setup in self.setups for s in setup.segments for a in (s.tx, s.rx) if a)
        return tuple({antenna.name: antenna for antenna in used}.values())

    @property
    def is_plan(self) -> bool:
        """Whether nothing has been measured yet."""
        return not any(s.keys.has_data for setup in self.setups for s in setup.segments)

    def check_coverage(self, segment: Segment, frequency_mhz: np.ndarray) -> list[Notice]:
        """Refuse frequencies outside a material's or a pattern's table, and return notices."""
        tables = [
            c for part in (self.chamber, segment.tx, segment.rx) if part for c in part.coverage
        ]
        low, high = frequency_mhz.min(), frequency_mhz.max()
        errors, notices = [], []
        for table in tables:
            if low < table.low_mhz * (1 - 1e-6) or high > table.high_mhz * (1 + 1e-6):
                what = (
                    f"The table covers {table.low_mhz:g} to {table.high_mhz:g} MHz, but the "
                    f"campaign '{self.name}' needs {low:g} to {high:g} MHz"
                )
                if table.strict:
                    remedy = "Extend the table, or narrow the sweep with 'range_mhz'"
                    errors.append(Problem(table.file, "", what, remedy))
                else:
                    notices.append(
                        kinds.MODEL_ONLY.of(
                            Problem(table.file, "", what, "Outside it the fit extrapolates")
                        )
                    )
        if errors:
            raise InputError(*errors)
        return notices


def build_setups(
    campaign: Campaign, antenna: Callable[[str, Location], Antenna]
) -> tuple[tuple[Setup, ...], list[Problem]]:
    """Place each setup and give each of its bands its antennas. Returns the problems too."""
    setups: dict[str, Setup] = {}
    problems: list[Problem] = []
    room = campaign.chamber.description.outline()
    for index, spec in enumerate(campaign.spec.setups):
        location: Location = ("setups", index)
        try:
            link = geometry.place(spec, campaign.spec, campaign.chamber)
        except ValueError as error:
            problems.append(campaign.problem((*location, "position"), str(error)))
            continue
        for key, what, remedy in geometry.faults(link, room):
            problems.append(campaign.problem((*location, key), what, remedy))
        position = spec.position or geometry.position_of(link, campaign.chamber)
        spot = position or f"setup{index + 1}"
        name = spec.name or f"{spot}-{link.polarization[0]}-{100 * link.tx_m[2]:.0f}"
        if name in setups:
            what = f"Two setups are named '{name}'"
            problems.append(campaign.problem((*location, "name"), what, "Give each its own 'name'"))
        try:
            segments = tuple(_segments(campaign, spec, link, location, antenna))
            setups[name] = Setup(name, position, link, segments)
        except InputError as error:
            problems += error.problems
    return tuple(setups.values()), problems


def _segments(
    campaign: Campaign,
    setup: SetupSpec,
    link: Link,
    location: Location,
    antenna: Callable[[str, Location], Antenna],
) -> Iterator[Segment]:
    bands = campaign.spec.bands
    if bands and (unknown := [name for name in setup.bands if name not in bands]):
        what = f"The campaign has no band '{unknown[0]}'"
        place = (*location, "bands", unknown[0])
        raise InputError(campaign.problem(place, what, suggestion(unknown[0], bands)))
    for name in bands or setup.bands or [""]:
        levels: list[tuple[BandSpec | None, Location]] = [
            (campaign.spec, ()),
            (bands.get(name), ("bands", name)),
            (setup, location),
            (setup.bands.get(name), (*location, "bands", name)),
        ]
        keys = BandSpec().overridden_by(*(spec for spec, _ in levels))
        pair = []
        for key in ("tx_antenna", "rx_antenna"):
            given = [at for spec, at in levels if spec and key in spec.model_fields_set]
            pair.append(antenna(getattr(keys, key), (*given[-1], key)) if given else None)
        tx, rx = pair
        aimed = replace(
            link, tx_pattern=tx.pattern if tx else None, rx_pattern=rx.pattern if rx else None
        )
        yield Segment(name, keys, tx, rx, aimed, levels[-1][1])
