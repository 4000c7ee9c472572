"""A site VSWR campaign with its setups named, and each band's keys and antennas filled in."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from anechoic.errors import InputError, Problem
from anechoic.ingest.findings import Findings
from anechoic.lab.antenna import Antenna
from anechoic.lab.calibrations import as_calibrated
from anechoic.lab.campaign import BaseCampaign
from anechoic.lab.folder import Lab
from anechoic.lab.spec import Spec, suggestion
from anechoic.lab.yaml_file import Location
from anechoic.methods.site_vswr.spec import OFFSETS_M, VswrCampaignSpec, VswrSetupSpec, VswrTraces

ANTENNA_KEYS = ("tx_antenna", "rx_antenna")


@dataclass(frozen=True)
class Band:
    """One antenna pair's part of a setup. ``name`` is "" if the sweep is not split."""

    name: str
    keys: VswrTraces
    location: Location


@dataclass(frozen=True)
class Setup:
    name: str
    position: str
    polarization: str
    height_m: float
    bands: tuple[Band, ...]


@dataclass(frozen=True, kw_only=True)
class VswrCampaign(BaseCampaign):
    spec: VswrCampaignSpec
    setups: tuple[Setup, ...] = ()
    named_antennas: tuple[Antenna, ...] = ()

    @property
    def antennas(self) -> tuple[Antenna, ...]:
        return self.named_antennas

    @property
    def is_plan(self) -> bool:
        """Whether nothing has been measured yet."""
        return not any(band.keys.points for setup in self.setups for band in setup.bands)


def resolve(lab: Lab, base: BaseCampaign) -> tuple[VswrCampaign, list[Problem]]:
    """See ``Method.resolve``."""
    campaign, findings = VswrCampaign(**vars(base)), Findings()
    setups: dict[str, Setup] = {}
    for index, spec in enumerate(campaign.spec.setups):
        name = spec.name or f"{spec.position}-{spec.polarization[0]}-{100 * spec.height_m:.0f}"
        with findings.collecting():
            if name in setups:
                what, remedy = f"Two setups are named '{name}'", "Give each its own 'name'"
                raise InputError(campaign.problem(("setups", index, "name"), what, remedy))
            bands = tuple(_bands(campaign, spec, ("setups", index)))
            setups[name] = Setup(name, spec.position, spec.polarization, spec.height_m, bands)
    campaign = replace(campaign, setups=tuple(setups.values()))
    antennas = []
    for name, location in _antenna_names(campaign).items():
        with findings.collecting():
            antenna = lab.named_antenna(campaign, name, location)
            antennas.append(antenna if campaign.is_plan else as_calibrated(antenna, campaign))
    return replace(campaign, named_antennas=tuple(antennas)), findings.problems


def _bands(campaign: VswrCampaign, setup: VswrSetupSpec, location: Location) -> Iterator[Band]:
    shared = campaign.spec.bands
    if shared and (unknown := [name for name in setup.bands if name not in shared]):
        what, place = f"The campaign has no band '{unknown[0]}'", (*location, "bands", unknown[0])
        raise InputError(campaign.problem(place, what, suggestion(unknown[0], shared)))
    for name in shared or setup.bands or [""]:
        own = setup.bands.get(name)
        keys = VswrTraces().overridden_by(campaign.spec, shared.get(name), setup, own)
        place = (*location, "bands", name) if own else location
        points, offsets = len(keys.points), len(keys.offsets_m)
        # With the usual offsets, too few points leave the setup incomplete rather than unreadable.
        if points > offsets or (0 < points < offsets and keys.offsets_m != OFFSETS_M):
            what = f"There are {points} points, but {offsets} offsets"
            remedy = "Give 'offsets_m' with one value for each point"
            raise InputError(campaign.problem((*place, "points"), what, remedy))
        yield Band(name, keys, place)


def _antenna_names(campaign: VswrCampaign) -> dict[str, Location]:
    """The antennas that some band uses, each with the first place that names it."""
    spec = campaign.spec
    levels: list[tuple[Spec, Location]] = [(spec, ())]
    levels += [(band, ("bands", name)) for name, band in spec.bands.items()]
    for index, setup in enumerate(spec.setups):
        levels.append((setup, ("setups", index)))
        levels += [(band, ("setups", index, "bands", name)) for name, band in setup.bands.items()]
    used = {getattr(b.keys, key) for s in campaign.setups for b in s.bands for key in ANTENNA_KEYS}
    names: dict[str, Location] = {}
    for keys, location in levels:
        for key in ANTENNA_KEYS:
            if (name := getattr(keys, key)) and name in used:
                names.setdefault(name, (*location, key))
    return names
