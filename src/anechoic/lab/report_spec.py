"""The keys that make a report the lab's own: number, logo, signatories and photographs."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, AliasChoices, BeforeValidator, Field, model_validator

from anechoic.lab.spec import Spec
from anechoic.lab.values import InputFile, one_or_more

MAX_SIGNATORIES, MAX_PHOTOGRAPHS = 8, 40


def _usable_image(path: Path) -> Path:
    from anechoic.readers.images import check_image  # Pillow is imported only if there is an image

    check_image(path)
    return path


def _at_most(count: int, noun: str) -> BeforeValidator:
    """Accept a list of up to ``count`` items, or one item with no brackets."""

    def check(value: Any) -> Any:
        if len(items := one_or_more(value)) > count:
            raise ValueError(f"There are {len(items)} {noun}. Keep at most {count}")
        return items

    return BeforeValidator(check)


ImageFile = Annotated[InputFile, AfterValidator(_usable_image)]


class Signatory(Spec):
    """Someone who signs the report. A name alone will do."""

    shorthand_key = "name"

    name: str | None = Field(
        None, max_length=200, description="Left blank, it is filled in by pen."
    )
    function: str | None = Field(None, max_length=200, description="Such as `Technical manager`.")
    role: str | None = Field(
        None, max_length=100, description="Such as `Reviewed by`. Default: `Signed by`."
    )

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not (self.name or self.function or self.role):
            raise ValueError("Give 'name', 'function' or 'role'")
        return self


class Photograph(Spec):
    """A photograph for the report. May be just the file's name."""

    shorthand_key = "file"

    file: ImageFile = Field(description="A PNG or JPEG file, relative to this YAML file.")
    caption: str | None = Field(None, max_length=1000, description="Default: the file's name.")


class HouseStyle(Spec):
    """The report's keys that ``lab.yaml`` takes at its top as well as under ``defaults``."""

    logo: ImageFile | None = Field(
        None, description="For the report: a PNG or JPEG file, relative to this YAML file."
    )
    accreditation: str | None = Field(
        None, max_length=5000, description="The lab's own statement, which is printed as such."
    )
    signatories: Annotated[tuple[Signatory, ...], _at_most(MAX_SIGNATORIES, "signatories")] = Field(
        (), description="Who signs the report."
    )
    annex: bool = Field(True, description="`false` leaves the chamber models out of the report.")


class ReportKeys(HouseStyle):
    """All of the report's keys."""

    report_number: str | None = Field(None, max_length=60, description="Printed on every page.")
    report_revision: str | None = Field(
        None,
        max_length=30,
        validation_alias=AliasChoices("report_revision", "revision"),
        description="Printed beside the number.",
    )
    photographs: Annotated[tuple[Photograph, ...], _at_most(MAX_PHOTOGRAPHS, "photographs")] = (
        Field(
            (),
            validation_alias=AliasChoices("photographs", "photos"),
            description="Of the site and the setups.",
        )
    )
