"""The schema of an options file: the changes that a lab could buy, with their prices."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import Field, field_validator

from anechoic.errors import InputError, Problem
from anechoic.improvement.combinations import Choice
from anechoic.lab.spec import FileSpec, Spec, validate
from anechoic.lab.yaml_file import Location, YamlDocument, read_yaml

NO_OPTION = "none"  # the name of the empty choice
MOST_OPTIONS = 100


class OptionSpec(Spec):
    """One change to the chamber that the lab could buy."""

    name: str = Field(min_length=1, description="Its name in the table; without `+`, not `none`.")
    cost: float = Field(description="Its price, in one currency for all options.")
    change: dict[str, Any] = Field(
        description="Keys of the chamber. Mappings are merged by key, and `patches` are appended."
    )
    group: str | None = Field(
        None, min_length=1, description="A choice holds at most one option of each group."
    )

    @field_validator("name")
    @classmethod
    def _fits_in_the_table(cls, name: str) -> str:
        if "+" in name:
            raise ValueError("'+' joins the names of a choice. Write this name without it")
        if name.casefold() == NO_OPTION:
            raise ValueError(f"'{NO_OPTION}' stands for buying nothing. Use another name")
        return name

    @field_validator("cost")
    @classmethod
    def _is_a_price(cls, cost: float) -> float:
        if not 0 <= cost <= 1e15:
            problem = "cannot be negative" if cost < 0 else "is at most 1e15"
            raise ValueError(f"A cost {problem}. Give the price, or 0 if it is free")
        return cost

    @field_validator("change")
    @classmethod
    def _changes_something(cls, change: dict[str, Any]) -> dict[str, Any]:
        if all(value is None for value in change.values()):
            raise ValueError("The change is empty. Give keys of the chamber, such as 'width_m'")
        return change


class OptionsSpec(FileSpec):
    """The file of options for ``anechoic improve``. It may lie anywhere."""

    margin_db: float = Field(
        0.0, ge=0, le=40, description="A choice passes if it is this far inside the limit."
    )
    options: tuple[OptionSpec, ...] = Field(
        min_length=1, max_length=MOST_OPTIONS, description="In the order in which they are merged."
    )


@dataclass(frozen=True)
class Options:
    """An options file. A ``Choice`` holds indices into ``entries``."""

    document: YamlDocument
    margin_db: float
    entries: tuple[OptionSpec, ...]

    def names(self, choice: Choice) -> tuple[str, ...]:
        return tuple(self.entries[index].name for index in choice)

    def problem(self, location: Location, what: str, remedy: str = "") -> Problem:
        return Problem(str(self.document.path), self.document.place(location), what, remedy)


def title_of(names: tuple[str, ...]) -> str:
    """A choice's name in the table."""
    return "+".join(names) or NO_OPTION


def read_options(path: Path) -> Options:
    """Read the file. Its changes are checked later, against a chamber."""
    document = read_yaml(path)
    spec = validate(OptionsSpec, document, Path)
    options = Options(document, spec.margin_db, spec.options)
    first: dict[str, int] = {}
    problems = []
    for index, option in enumerate(spec.options):
        if (earlier := first.setdefault(option.name.casefold(), index)) != index:
            what = f"Options {earlier + 1} and {index + 1} are both called '{option.name}'"
            problems.append(options.problem(("options", index, "name"), what, "Rename one"))
    if problems:
        raise InputError(*problems)
    return options
