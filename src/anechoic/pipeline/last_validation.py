"""Choose the earlier campaign that a report compares with. See docs/history.md."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from anechoic.analysis.distances import same_distance
from anechoic.errors import InputError
from anechoic.ingest.measured import Measured
from anechoic.lab.campaign import BaseCampaign
from anechoic.lab.names import yaml_named
from anechoic.lab.yaml_file import read_yaml
from anechoic.methods import DEFAULT_METHOD, load_method
from anechoic.methods.running import Description

_TOP_LEVEL_KEY = re.compile(r"""(?m)^(\w+) *: *["']?(.*?)["']? *(?: #.*)?$""")


@dataclass(frozen=True)
class Validation:
    """What decides whether two campaigns are compared.

    ``date`` is in ISO format. ``reference`` names the campaign that is its reference site.
    ``distance_m`` and ``simulated_reference`` are None where they are not known or do not apply.
    """

    name: str
    chamber: str
    method: str
    date: str
    simulated: bool
    range_mhz: tuple[float, float] = (0, math.inf)
    distance_m: float | None = None
    reference: str | None = None
    simulated_reference: bool | None = None


def last_before(own: Validation, others: Iterable[Validation]) -> Validation | None:
    """The latest of the earlier campaigns that are like this one. On one day, the last by name."""
    earlier = (each for each in others if each.date < own.date and _alike(own, each))
    return max(earlier, key=lambda each: (each.date, each.name), default=None)


def _alike(own: Validation, other: Validation) -> bool:
    if own.distance_m and other.distance_m and not same_distance(own.distance_m, other.distance_m):
        return False
    return (
        (own.chamber, own.method, own.simulated) == (other.chamber, other.method, other.simulated)
        and other.simulated_reference in (None, own.simulated_reference)
        and own.range_mhz[0] < other.range_mhz[1]
        and other.range_mhz[0] < own.range_mhz[1]
        and other.name != own.reference
    )


def of_ready(campaign: BaseCampaign, measured: Measured) -> Validation | None:
    """None if the campaign has no date, or no point to judge."""
    method, reference = load_method(campaign.spec.method), measured.reference
    if not measured.date or not (range_mhz := method.range_mhz(campaign, measured)):
        return None
    return Validation(
        name=measured.campaign,
        chamber=measured.chamber,
        method=campaign.spec.method,
        date=measured.date,
        simulated=measured.simulated,
        range_mhz=range_mhz,
        distance_m=method.distance_m(campaign, measured),
        reference=reference.campaign if reference else None,
        simulated_reference=bool(reference and reference.simulated and not measured.simulated),
    )


def of_skipped(description: Description, folder: Path) -> Validation | None:
    """What is known of a campaign that has problems. None if it names no chamber or no date."""
    if campaign := description.campaign:
        keys: Mapping[str, Any] = vars(campaign.spec) | {"chamber": campaign.chamber.name}
    else:
        keys = _unchecked_keys(folder)
    try:
        return Validation(
            name=description.name,
            chamber=str(keys["chamber"]).strip(),
            method=str(keys.get("method") or DEFAULT_METHOD).strip().lower(),
            date=date.fromisoformat(str(keys["date"]).strip()[:10]).isoformat(),
            simulated=str(keys.get("simulated")).lower() in ("true", "yes", "on", "1"),
        )
    except (KeyError, ValueError):
        return None


def _unchecked_keys(folder: Path) -> Mapping[str, Any]:
    """The top-level keys of a campaign file that is refused, line by line if it is not YAML."""
    with suppress(InputError, OSError):
        if file := yaml_named("campaign", folder):
            with suppress(InputError):
                if isinstance(keys := read_yaml(file).data, dict):
                    return keys
            return dict(_TOP_LEVEL_KEY.findall(file.read_text("utf-8-sig", errors="replace")))
    return {}
