"""The kinds of value that the YAML files share: lengths, dates, words and file references."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, model_validator

from anechoic.lab.spec import Spec
from anechoic.readers.quantities import Wanted
from anechoic.readers.results import FrequencyTable, Trace


def metres(limit: float) -> AfterValidator:
    """Refuse a length so large that it must be in another unit."""

    def check(value: float) -> float:
        if abs(value) > limit:
            raise ValueError(
                f"{value:g} looks like millimetres or centimetres: lengths are in metres, here at "
                f"most {limit:g}. Write {value / 1000:g} for millimetres, or "
                f"{value / 100:g} for centimetres"
            )
        return value

    return AfterValidator(check)


def numbers(form: str, *counts: int) -> BeforeValidator:
    """Require a list with one of these ``counts`` of items. The error shows ``form`` as a model."""

    def check(value: Any) -> Any:
        if not isinstance(value, list | tuple) or len(value) not in counts:
            raise ValueError(f"Write this as {form}, with decimal points, not decimal commas")
        return value

    return BeforeValidator(check)


def word(**aliases: str) -> BeforeValidator:
    """Accept a choice in any letter case, or under one of its ``aliases``."""

    def fold(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        return aliases.get(value.strip().lower(), value.strip().lower())

    return BeforeValidator(fold)


def _rising(pair: tuple[float, ...]) -> tuple[float, ...]:
    if pair[0] >= pair[1]:
        raise ValueError("The first number must be below the second. Write [low, high]")
    return pair


def parse_date(value: Any) -> Any:
    """The date that a text gives. Raises ``ValueError`` if it gives none, or reads two ways."""
    if not isinstance(value, str):
        return value
    if re.fullmatch(r"\d{4}-\d\d-\d\d", value):  # the usual form, without a pattern for each other
        with suppress(ValueError):
            return dt.date.fromisoformat(value)
    text = re.sub(r"(?<=\d)[T ]\d\d?:\d\d.*$", "", value.strip())
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b|,", "", text)
    forms = ["%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%d.%m.%Y", "%d %B %Y", "%d %b %Y", "%d-%b-%Y"]
    forms += ["%B %d %Y", "%b %d %Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y", "%m-%d-%Y"]
    dates = set()
    for form in forms + ["%Y%m%d"] * (len(text) == 8):
        with suppress(ValueError):
            dates.add(dt.datetime.strptime(text, form).date())
    if len(dates) == 1:
        return dates.pop()
    doubt = f"could be {' or '.join(map(str, sorted(dates)))}" if dates else "is not a date"
    raise ValueError(f"'{value}' {doubt}. Write it as year-month-day, such as 2026-03-02")


def _locate(value: Any, info: ValidationInfo) -> Any:
    if not isinstance(value, str):
        raise ValueError("This should be a file's name")
    locate: Callable[[str], Path] = info.context["locate"] if info.context else Path
    return locate(value.strip())


def _frequency_unit(value: Any) -> Any:
    units = {unit.lower(): unit for unit in ("Hz", "kHz", "MHz", "GHz")}
    return units.get(value.strip().lower(), value) if isinstance(value, str) else value


def is_number(value: Any) -> bool:
    """Whether a YAML scalar is meant as a number, not a file's name. '1,5' is, and fails later."""
    return isinstance(value, int | float) or (
        isinstance(value, str) and bool(re.fullmatch(r"[-+]?[\d.,]+([eE][-+]?\d+)?", value.strip()))
    )


def one_or_more(value: Any) -> Any:
    """Let a list of one be written without its brackets."""
    return value if isinstance(value, list | tuple) else [value]


Coordinate = Annotated[float, metres(200)]
Length = Annotated[float, Field(gt=0), metres(200)]
Height = Annotated[float, Field(gt=0), metres(30)]
Thickness = Annotated[float, Field(ge=0), metres(4)]
HeightRange = Annotated[tuple[Height, Height], numbers("[low, high]", 2), AfterValidator(_rising)]
Megahertz = Annotated[float, Field(gt=0, le=1e6)]
FrequencyRange = Annotated[
    tuple[Megahertz, Megahertz], numbers("[low, high]", 2), AfterValidator(_rising)
]
UncertaintyDb = Annotated[float, Field(ge=0, le=20)]
Date = Annotated[dt.date, BeforeValidator(parse_date)]
InputFile = Annotated[Path, BeforeValidator(_locate)]
FrequencyUnit = Annotated[Literal["Hz", "kHz", "MHz", "GHz"], BeforeValidator(_frequency_unit)]
Polarization = Annotated[Literal["horizontal", "vertical"], word(h="horizontal", v="vertical")]
Position = Annotated[
    Literal["center", "front", "rear", "left", "right"], word(centre="center", back="rear")
]


class FileOptions(Spec):
    """Options that say how to read a file, where it is ambiguous."""

    column: str | None = Field(None, description="Column or trace, by heading or counting from 1.")
    sheet: str | None = Field(None, description="A workbook's sheet, by name or counting from 1.")
    frequency_unit: FrequencyUnit | None = Field(None, description="Overrides the file's own unit.")
    repeated: Annotated[Literal["first", "last"], word()] | None = Field(
        None, description="The value to keep at a repeated frequency. Default: judge all."
    )

    @property
    def file_options(self) -> FileOptions:
        """Only these options, without the other keys of a subclass."""
        given = {key: getattr(self, key) for key in FileOptions.model_fields}
        return FileOptions.model_construct(**{k: v for k, v in given.items() if v is not None})


class Source(FileOptions):
    """A file of values against frequency. May be just the file's name."""

    shorthand_key = "file"

    file: InputFile = Field(description="The file, relative to this YAML file.")

    def trace(self, wanted: Wanted | None = None) -> Trace:
        from anechoic.readers.api import read_trace  # most jobs load a schema but read no file

        return read_trace(
            self.file,
            column=self.column,
            sheet=self.sheet,
            frequency_unit=self.frequency_unit,
            wanted=wanted,
            repeated=self.repeated,
        )

    def table(self, repeats: bool = False) -> FrequencyTable:
        from anechoic.readers.api import read_table

        return read_table(
            self.file,
            sheet=self.sheet,
            frequency_unit=self.frequency_unit,
            repeats=repeats,
            repeated=self.repeated,
        )


class Curve(FileOptions):
    """A constant, or a file of values against frequency. May be just the number or the name."""

    value: float | None = Field(None, description="The value at every frequency.")
    file: InputFile | None = Field(None, description="The file, relative to this YAML file.")

    @classmethod
    def expand(cls, value: Any) -> Any:
        return {"value" if is_number(value) else "file": value}

    @model_validator(mode="after")
    def _one(self) -> Self:
        if (self.value is None) == (self.file is None):
            raise ValueError("Give either 'value' or 'file'")
        return self

    @property
    def source(self) -> Source | None:
        """The file, if this is one."""
        return Source.model_construct(file=self.file).overridden_by(self) if self.file else None


class Calibration(Spec):
    """A calibration certificate."""

    date: Date | None = Field(None, description="When it was calibrated.")
    due: Date | None = Field(None, description="The last day on which the calibration is valid.")
    certificate: str | None = Field(None, description="The certificate's number.")
    laboratory: str | None = Field(None, description="Who calibrated it.")


class Equipment(Spec):
    """An instrument, as the report lists it."""

    manufacturer: str | None = Field(None, description="The manufacturer.")
    model: str | None = Field(None, description="The model name or number.")
    serial: str | None = Field(None, description="Its serial number.")
    calibration: Calibration = Field(default_factory=Calibration, description="Its calibration.")
