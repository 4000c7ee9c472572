"""The keys that say how a chamber is judged."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, model_validator

from anechoic.lab.spec import Section, Spec
from anechoic.lab.standard import BaseValidation
from anechoic.lab.values import (
    Curve,
    FrequencyRange,
    Height,
    HeightRange,
    Length,
    Megahertz,
    Polarization,
    Position,
    Source,
    UncertaintyDb,
    is_number,
    metres,
    one_or_more,
)


def _distinct(values: tuple) -> tuple:
    return tuple(dict.fromkeys(values))


def _guard_band(value: Any) -> float | str:
    if str(value).strip().lower() == "uncertainty":
        return "uncertainty"
    if is_number(value) and "," not in str(value) and 0 <= float(value) <= 20:
        return float(value)
    raise ValueError("Give a number of dB from 0 to 20, such as 0.5, or the word 'uncertainty'")


Heights = Annotated[tuple[Height, ...], BeforeValidator(one_or_more), AfterValidator(_distinct)]
Positions = Annotated[tuple[Position, ...], BeforeValidator(one_or_more), AfterValidator(_distinct)]


class Step(Spec):
    """The largest frequency step in one part of the sweep."""

    up_to_mhz: Megahertz = Field(description="Where this part ends. The last part has no end.")
    step_mhz: float = Field(ge=0.01, description="The largest step in it.")


class Rules(Section):
    """What a complete validation covers. Recalled, not read from the standards."""

    positions: Positions = Field(
        ("center", "front", "rear", "left", "right"),
        min_length=1,
        description="The transmitter's places in the test volume.",
    )
    horizontal_m: Heights = Field((1.0, 2.0), description="Its heights, horizontal.")
    vertical_m: Heights = Field((1.0, 1.5), description="Its heights, vertical.")
    scan_m: HeightRange = Field((1.0, 4.0), description="The receiver's height scan.")
    scan_step_m: Annotated[float, Field(ge=0.001), metres(4)] = Field(
        0.5, description="The largest step of a stepped scan."
    )
    free_space_levels: int = Field(
        3, ge=1, le=10, description="Fully anechoic room: how many heights, in both polarizations."
    )
    range_mhz: FrequencyRange = Field((30.0, 1000.0), description="The frequencies judged.")
    steps: Annotated[tuple[Step, ...], BeforeValidator(one_or_more)] = Field(
        default_factory=lambda: tuple(
            Step.model_construct(up_to_mhz=end, step_mhz=step)
            for end, step in ((100.0, 1.0), (500.0, 5.0), (1000.0, 10.0))
        ),
        min_length=1,
        description="The largest steps. Default: 1 MHz up to 100, 5 up to 500, and 10 above.",
    )
    slack_m: Annotated[float, Field(ge=0.001), metres(0.5)] = Field(
        0.05, description="How far a height may be from the one that is asked for."
    )

    @property
    def names_heights(self) -> bool:
        """Whether the lab gave the heights. They then hold in a fully anechoic room too."""
        return bool({"horizontal_m", "vertical_m"} & self.model_fields_set)


class Selection(Spec):
    """Which setups an entry is for. With none of these keys it is for all."""

    polarization: Polarization | None = Field(None, description="Only this polarization.")
    position: Position | None = Field(None, description="Only this place in the test volume.")
    height_m: Height | None = Field(None, description="Only with the transmitter at this height.")
    range_mhz: FrequencyRange | None = Field(None, description="Only these frequencies.")


class Correction(Selection, Curve):
    """Decibels to subtract from the measured NSA, such as a mutual-impedance correction."""

    distance_m: Length | None = Field(None, description="Only at this distance.")


class ReferenceFile(Selection, Source):
    """The site attenuation, or S21, of the same antennas on the reference site."""

    distance_m: Length | None = Field(None, description="Only at this distance.")


class Reference(Spec):
    """The reference site: another campaign, or files. A campaign's name alone will do."""

    shorthand_key = "campaign"

    campaign: str | None = Field(None, min_length=1, description="A campaign of another site.")
    files: Annotated[tuple[ReferenceFile, ...], BeforeValidator(one_or_more)] = Field(
        (), description="Instead of `campaign`: a file for each geometry."
    )
    uncertainty_db: UncertaintyDb = Field(
        0.5, description="Of the reference site's own attenuation, at 95 %."
    )

    @model_validator(mode="after")
    def _one(self) -> Self:
        if bool(self.campaign) == bool(self.files):
            raise ValueError("Give either 'campaign' or 'files'")
        return self


class Waiver(Selection):
    """Setups or frequencies that may be missing. It never excuses a point that fails."""

    reason: str = Field(min_length=1, description="Why; the report prints it.")

    @model_validator(mode="after")
    def _names_something(self) -> Self:
        if self.model_fields_set == {"reason"}:
            raise ValueError(
                "Say what is waived, with 'position', 'polarization', 'height_m' or 'range_mhz'"
            )
        return self


class Validation(BaseValidation):
    """How the verdict is reached."""

    tolerance_db: float = Field(4.0, gt=0, le=40, description="The largest deviation that passes.")
    guard_band_db: Annotated[float | Literal["uncertainty"], PlainValidator(_guard_band)] = Field(
        0.0, description="Taken off the tolerance: a number, or `uncertainty` for each point's own."
    )
    corrections: Annotated[tuple[Correction, ...], BeforeValidator(one_or_more)] = Field(
        (), description="Subtracted from the measured NSA. All that apply are added up."
    )
    reference: Reference | None = Field(
        None, description="Judge against a reference site instead of theory."
    )
    waivers: Annotated[tuple[Waiver, ...], BeforeValidator(one_or_more)] = Field(
        (), description="What may be missing, and why."
    )
    rules: Rules = Field(default_factory=Rules, description="What a complete validation covers.")

    @property
    def reference_campaign(self) -> str | None:
        """The campaign whose files are inputs of this one too."""
        return self.reference.campaign if self.reference else None
