"""The schemas of ``campaign.yaml`` and ``lab.yaml``."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import BeforeValidator, Field, model_validator

from anechoic.lab.measurement import Measurement
from anechoic.lab.report_spec import HouseStyle, ReportKeys
from anechoic.lab.spec import FileSpec, Section, Spec
from anechoic.lab.validation import Validation
from anechoic.lab.values import (
    Coordinate,
    Date,
    Equipment,
    FrequencyRange,
    Height,
    HeightRange,
    Length,
    Polarization,
    Position,
    UncertaintyDb,
    metres,
    numbers,
    one_or_more,
    word,
)
from anechoic.methods import DEFAULT_METHOD, METHODS
from anechoic.physics.models import MODELS

MAX_SETUPS = 1000

MethodName: TypeAlias = Annotated[Literal[tuple(METHODS)], word()]  # type: ignore[valid-type]

WhenToDiagnose: TypeAlias = Annotated[
    Literal["always", "on-failure", "never"],
    word(true="always", false="never"),
    BeforeValidator(lambda value: str(value) if isinstance(value, bool) else value),
]


class BandSpec(Measurement):
    """One antenna pair and its part of the sweep."""

    tx_antenna: str | None = Field(None, description="The transmitting antenna's name.")
    rx_antenna: str | None = Field(None, description="The receiving antenna's name.")
    range_mhz: FrequencyRange | None = Field(None, description="Use only this part of the traces.")


class SetupSpec(BandSpec):
    """One geometry: by coordinates, or by its position in the test volume."""

    name: str | None = Field(
        None, min_length=1, description="Default: such as `left-h-100`, or `setup3-h-100`."
    )
    polarization: Polarization = Field(description="Of both antennas.")
    tx_m: Annotated[tuple[Coordinate, Coordinate, Coordinate], numbers("[x, y, z]", 3)] | None = (
        Field(None, description="The transmitter, [x, y, z].")
    )
    rx_m: Annotated[tuple[Coordinate, ...], numbers("[x, y, z] or [x, y]", 2, 3)] | None = Field(
        None, description="The receiver: [x, y, z] if fixed, [x, y] with `scan_m`."
    )
    scan_m: HeightRange | None = Field(None, description="The receiver's scan, [low, high].")
    scan_step_m: Annotated[float, Field(ge=0.001), metres(4)] | None = Field(
        None, description="The scan's step. Default: continuous."
    )
    position: Position | None = Field(None, description="The transmitter's place in the volume.")
    height_m: Height | None = Field(None, description="With `position`: the transmitter's height.")
    distance_m: Length | None = Field(None, description="With `position`: the separation.")
    bands: dict[str, BandSpec] = Field({}, description="Its traces, by the campaign's band names.")

    @model_validator(mode="after")
    def _placed_one_way(self) -> Self:
        if self.tx_m is None and self.rx_m is None:
            if self.position is None or self.height_m is None:
                raise ValueError("Give 'tx_m' and 'rx_m', or 'position' and 'height_m'")
            return self
        if self.tx_m is None or self.rx_m is None:
            raise ValueError("Give both 'tx_m' and 'rx_m'")
        if self.height_m or self.distance_m:
            raise ValueError(
                "'tx_m' and 'rx_m' fix the geometry. Remove 'height_m' and 'distance_m'"
            )
        if (len(self.rx_m) == 2) != (self.scan_m is not None):
            raise ValueError("Give 'rx_m: [x, y, z]' alone, or 'rx_m: [x, y]' with 'scan_m'")
        if self.scan_step_m and not self.scan_m:
            raise ValueError("'scan_step_m' needs 'scan_m'")
        return self


class UncertaintySpec(Section):
    """Terms of the error bands, each at 95 %. The antennas' files give their own."""

    instrument_db: UncertaintyDb = Field(
        0.5, description="Linearity, mismatch, cables and repeatability together."
    )
    position_m: Annotated[float, Field(ge=0), metres(0.5)] = Field(
        0.02, description="Each coordinate of each antenna."
    )


class InstrumentSpec(Equipment):
    """A receiver, generator, cable or pad."""

    shorthand_key = "name"

    name: str = Field(description="What it is.")


class CommonDefaults(ReportKeys):
    """The keys that ``lab.yaml`` may give for the campaigns of every method."""

    operator: str | None = Field(None, description="Who measured.")
    customer: str | None = Field(None, description="Whom the report is for, with an address.")
    equipment: tuple[InstrumentSpec, ...] = Field((), description="Listed in the report.")


class CampaignDefaults(CommonDefaults, BandSpec):
    """The keys that ``lab.yaml`` may give for all NSA campaigns."""

    distance_m: Length = Field(3.0, description="The separation of setups given by `position`.")
    scan_m: HeightRange | None = Field(
        None, description="Their receiver's scan, [low, high]. Default: as the rules ask, assumed."
    )
    bands: dict[str, BandSpec] = Field({}, description="Antenna pairs by name, for a split sweep.")
    uncertainty: UncertaintySpec = Field(
        default_factory=UncertaintySpec, description="Terms of the error bands."
    )
    validation: Validation = Field(
        default_factory=Validation, description="How the verdict is reached."
    )
    diagnose: WhenToDiagnose = Field(
        "on-failure", description="When a run diagnoses it. `true` is always, and `false` never."
    )


class BaseCampaignSpec(CommonDefaults, FileSpec):
    """The keys that the campaigns of all methods have. A method's schema adds its own."""

    method: MethodName = Field(DEFAULT_METHOD, description="The validation method.")
    chamber: str = Field(min_length=1, description="The chamber's name, or `open-site`.")
    date: Date | None = Field(None, description="The day of the measurement, or the first.")
    end_date: Date | None = Field(None, description="The last day.")
    simulated: bool = Field(False, description="Marks every output as simulated.")
    conditions: str | None = Field(None, description="Temperature, humidity and the like.")
    deviations: Annotated[tuple[str, ...], BeforeValidator(one_or_more)] = Field(
        (), description="Departures from the method, for the report."
    )
    notes: str | None = Field(None, description="Free text for the report.")
    setups: tuple[Any, ...]  # each method says what a setup is

    @model_validator(mode="after")
    def _dates_in_order(self) -> Self:
        if self.end_date and (not self.date or self.end_date < self.date):
            raise ValueError("'end_date' needs a 'date' that is not later")
        return self

    @property
    def needs_chamber(self) -> bool:
        """Whether checking the setups makes no sense if the chamber's file cannot be loaded."""
        return True

    def with_defaults(self, defaults: CampaignDefaults) -> Self:
        """This campaign, with the lab's defaults for the keys that it does not give."""
        return self.overridden_by(CommonDefaults.model_construct().overridden_by(defaults), self)


class CampaignSpec(BaseCampaignSpec, CampaignDefaults):
    """One NSA measurement of one chamber."""

    setups: tuple[SetupSpec, ...] = Field(
        min_length=1, max_length=MAX_SETUPS, description="The geometries and their traces."
    )

    @property
    def needs_chamber(self) -> bool:
        return any(setup.tx_m is None for setup in self.setups)

    def with_defaults(self, defaults: CampaignDefaults) -> Self:
        bare: Any = CampaignSpec.model_construct(chamber=self.chamber, setups=self.setups)
        return bare.overridden_by(defaults, self)


class WaveSpec(Spec):
    """Limits of the full-wave solution."""

    crossover_mhz: float = Field(100.0, ge=35, le=300, description="`rays` takes over above it.")
    memory_gb: float = Field(4.0, ge=0.5, description="The crossover is lowered to stay within it.")


ModelName: TypeAlias = Annotated[Literal[tuple(MODELS)], word()]  # type: ignore[valid-type]


class LabSpec(HouseStyle, FileSpec):
    """The lab, and what its campaigns share."""

    name: str | None = Field(None, description="The lab's name.")
    address: str | None = Field(None, description="Its address.")
    models: Annotated[tuple[ModelName, ...], BeforeValidator(one_or_more)] = Field(
        tuple(MODELS),
        description="The models to run where the lining allows. `open-site` always runs.",
    )
    wave: WaveSpec = Field(default_factory=WaveSpec, description="Limits of the `wave` model.")
    defaults: CampaignDefaults = Field(
        default_factory=CampaignDefaults, description="Keys for every campaign."
    )

    @model_validator(mode="after")
    def _given_once(self) -> Self:
        both = self.model_fields_set & self.defaults.model_fields_set
        if twice := [key for key in HouseStyle.model_fields if key in both]:
            raise ValueError(f"'{twice[0]}' is given at the top and under 'defaults'. Keep one")
        return self

    @property
    def campaign_defaults(self) -> CampaignDefaults:
        """``defaults``, with the report's keys that stand at the top of the file."""
        return self.defaults.overridden_by(self)
