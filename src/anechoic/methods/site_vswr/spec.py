"""The keys of a site VSWR campaign."""

from __future__ import annotations

from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from anechoic.lab.campaign_spec import MAX_SETUPS, BaseCampaignSpec
from anechoic.lab.measurement import (
    TraceOptions,
    TraceSpec,
    refuse_draft,
)
from anechoic.lab.spec import Section
from anechoic.lab.standard import BaseValidation
from anechoic.lab.validation import Positions, Step, Waiver
from anechoic.lab.values import (
    FrequencyRange,
    Height,
    Length,
    Polarization,
    Position,
    metres,
    one_or_more,
    word,
)

LIMIT_DB = 6.0
RANGE_MHZ = (1000.0, 18000.0)
STEP_MHZ = 50.0
OFFSETS_M = (0.0, 0.02, 0.10, 0.18, 0.30, 0.40)
MAX_POINTS = 100


def _one_entry_for_each_point(value: Any) -> Any:
    """Expand ``columns``. A pattern is refused, since names do not say which point is nearest."""
    entries = []
    for entry in one_or_more(value):
        keys = entry if isinstance(entry, dict) else {"file": entry}
        if {"*", "?"} & set(str(keys.get("file"))):
            raise ValueError(
                "A pattern does not say which point is nearest. List the files, nearest first"
            )
        if keys.get("columns") is None or keys.get("column") is not None:
            entries.append(entry)
            continue
        columns = one_or_more(keys["columns"])
        if [str(column).lower() for column in columns] == ["all"]:
            raise ValueError(
                "'columns: all' does not say which point is nearest. List the columns, nearest "
                "first, such as 'columns: [2, 3, 4, 5, 6, 7]'"
            )
        entries += [keys | {"columns": None, "column": column} for column in columns]
    if len(entries) < 2:
        raise ValueError(
            "Site VSWR compares several points. List a trace for each, nearest first, or one "
            "table's columns as '{file: NAME, columns: [2, 3, 4, 5, 6, 7]}'"
        )
    return entries


def _ascending(offsets_m: tuple[float, ...]) -> tuple[float, ...]:
    if any(near >= far for near, far in pairwise(offsets_m)):
        raise ValueError("The offsets must rise. List them, and the points, nearest first")
    return offsets_m


Points = Annotated[
    tuple[TraceSpec, ...], Field(max_length=MAX_POINTS), BeforeValidator(_one_entry_for_each_point)
]
Offsets = Annotated[
    tuple[Annotated[float, Field(ge=0), metres(1.5)], ...],
    Field(min_length=1, max_length=MAX_POINTS),
    AfterValidator(_ascending),
]


class VswrSettings(TraceOptions):
    """How the points were measured. Given for the campaign, a band, a setup or a setup's band."""

    tx_antenna: str | None = Field(None, description="The source's name. It needs no factors.")
    rx_antenna: str | None = Field(None, description="The receiving antenna's name.")
    range_mhz: FrequencyRange | None = Field(None, description="Use only this part of the traces.")
    distance_m: Length = Field(3.0, description="From the receiver to the first point.")
    offsets_m: Offsets = Field(
        OFFSETS_M, description="How far each point lies behind the first, away from the receiver."
    )
    quantity: Annotated[Literal["level", "s21", "attenuation"], word(sa="attenuation")] | None = (
        Field(None, description="What the traces hold. Default: what their headings say.")
    )


class VswrTraces(VswrSettings):
    """The traces of a setup, or of one of its bands."""

    points: Points = Field(
        (),
        description="A trace for each point, nearest first. `columns` gives one for each column.",
    )


class VswrSetupSpec(VswrTraces):
    """One position, height and polarization of the source."""

    name: str | None = Field(None, min_length=1, description="Default: such as `left-h-100`.")
    position: Position = Field(description="The source's place in the test volume.")
    height_m: Height = Field(description="The source's height above the floor.")
    polarization: Polarization = Field(description="Of both antennas.")
    bands: dict[str, VswrTraces] = Field(
        {}, description="Its traces, by the campaign's band names."
    )


class VswrRules(Section):
    """What a complete site VSWR validation covers. Recalled, not read from the standards."""

    positions: Positions | None = Field(
        None,
        min_length=1,
        description="The positions at the lower height. Default: by the test volume's diameter.",
    )
    range_mhz: FrequencyRange = Field(RANGE_MHZ, description="The frequencies judged.")
    steps: Annotated[tuple[Step, ...], BeforeValidator(one_or_more)] = Field(
        default_factory=lambda: (Step.model_construct(up_to_mhz=RANGE_MHZ[1], step_mhz=STEP_MHZ),),
        min_length=1,
        description="The largest steps. Default: 50 MHz throughout.",
    )
    slack_m: Annotated[float, Field(ge=0.001), metres(0.5)] = Field(
        0.05, description="How far a height may be from the one that is asked for."
    )


class VswrValidation(BaseValidation):
    """How the verdict on site VSWR is reached."""

    tolerance_db: float = Field(
        LIMIT_DB, gt=0, le=40, description="The largest site VSWR that passes."
    )
    guard_band_db: float = Field(0.0, ge=0, le=20, description="Taken off the tolerance.")
    waivers: Annotated[tuple[Waiver, ...], BeforeValidator(one_or_more)] = Field(
        (), description="What may be missing, and why."
    )
    rules: VswrRules = Field(
        default_factory=VswrRules, description="What a complete validation covers."
    )

    @property
    def limit_db(self) -> float:
        return round(self.tolerance_db - self.guard_band_db, 6)


class VswrCampaignSpec(BaseCampaignSpec, VswrSettings):
    """One site VSWR measurement of one chamber, with `method: site-vswr`."""

    bands: dict[str, VswrSettings] = Field(
        {}, description="Antenna pairs by name, for a split sweep."
    )
    validation: VswrValidation = Field(
        default_factory=VswrValidation, description="How the verdict is reached."
    )
    setups: tuple[VswrSetupSpec, ...] = Field(
        min_length=1, max_length=MAX_SETUPS, description="The positions and their traces."
    )
    draft: bool = Field(False, description="Set by `anechoic draft`; stops the campaign.")

    _finished = field_validator("draft")(refuse_draft)
