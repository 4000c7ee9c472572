"""What an auditor asks for and the lab has not stated. None of it has an effect on the verdict."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from anechoic.errors import Problem
from anechoic.lab.campaign import BaseCampaign
from anechoic.lab.values import Equipment
from anechoic.text import listed

SERIAL, CALIBRATION = "serial number", "calibration date"
KEYS = {SERIAL: "'serial'", CALIBRATION: "'calibration: {date: ..., due: ..., certificate: ...}'"}


@dataclass(frozen=True)
class Omission:
    """What is ``lacking`` for one ``item`` of equipment, or for the campaign if that is empty.

    ``note`` says where to add it.
    """

    item: str
    lacking: tuple[str, ...]
    note: Problem


def omissions(campaign: BaseCampaign) -> Iterator[Omission]:
    """The campaign's own omissions, then those of each antenna and each instrument."""
    yield from _of_campaign(campaign)
    for antenna in campaign.antennas:
        yield from _of_item(antenna.name, antenna.spec, str(antenna.document.path), "")
    for index, item in enumerate(campaign.spec.equipment):
        yield from _of_item(item.name, item, *_place_of_instrument(campaign, index))


def _of_campaign(campaign: BaseCampaign) -> Iterator[Omission]:
    spec = campaign.spec
    asked = {
        "operator": ("'operator'", spec.operator),
        "date": ("'date'", spec.date),
        "measuring instruments": ("'equipment'", spec.equipment),
    }
    if keys := {what: key for what, (key, given) in asked.items() if not given}:
        what = f"The report will say that the campaign's {listed(keys)} {_is(keys)} not stated"
        yield Omission("", tuple(keys), campaign.problem((), what, f"Add {listed(keys.values())}"))


def _is(lacking: dict[str, str]) -> str:
    return "are" if len(lacking) > 1 or "measuring instruments" in lacking else "is"


def _of_item(name: str, item: Equipment, file: str, place: str) -> Iterator[Omission]:
    given = {SERIAL: item.serial, CALIBRATION: item.calibration.date}
    if keys := {what: KEYS[what] for what, value in given.items() if not value}:
        what = f"The report will say that the {listed(keys)} of '{name}' {_is(keys)} not stated"
        yield Omission(
            name, tuple(keys), Problem(file, place, what, f"Add {listed(keys.values())}")
        )


def _place_of_instrument(campaign: BaseCampaign, index: int) -> tuple[str, str]:
    """The file and the place that list an instrument: the campaign's, or the lab's defaults."""
    if ("equipment", index) in campaign.document.lines:
        return str(campaign.document.path), campaign.document.place(("equipment", index))
    settings = (path for path in campaign.files if path.stem.lower() == "lab")
    return str(next(settings, "lab.yaml")), f"defaults.equipment[{index + 1}]"
