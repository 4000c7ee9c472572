"""The base of every YAML schema, and validation errors in a user's terms."""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, ClassVar, Self, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator

from anechoic.errors import InputError, Problem
from anechoic.lab.yaml_file import Location, YamlDocument

FORMAT_VERSION = 1

Locate = Callable[[str], Path]  # from a path as written in a YAML file to the file itself


class Spec(BaseModel):
    """A validated, frozen part of a YAML file. A key with no value counts as absent."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        str_strip_whitespace=True,
        use_attribute_docstrings=False,
        defer_build=True,
    )

    shorthand_key: ClassVar[str | None] = None

    @classmethod
    def expand(cls, value: Any) -> Any:
        """Turn a short form, which is anything but a mapping, into the full one."""
        return {cls.shorthand_key: value} if cls.shorthand_key else value

    @model_validator(mode="before")
    @classmethod
    def _full_form(cls, value: Any) -> Any:
        if not isinstance(value, dict | Spec):
            value = cls.expand(value)
        if isinstance(value, dict):
            return {k: v for k, v in value.items() if v is not None or k not in cls.model_fields}
        return value

    def overridden_by(self, *others: Spec | None) -> Self:
        """A copy in which each of ``others`` in turn overrides the keys that it gives."""
        merged = self
        for other in filter(None, others):
            given = other.model_fields_set & type(self).model_fields.keys()
            changes = {key: getattr(other, key) for key in given}
            for key, value in changes.items():
                if isinstance(value, Section) and getattr(merged, key) is not None:
                    changes[key] = getattr(merged, key).overridden_by(value)
            merged = merged.model_copy(update=changes)
        return merged


class Section(Spec):
    """A group of settings that is overridden key by key, rather than as a whole."""


class FileSpec(Spec):
    """The top of a YAML file."""

    format_version: int = Field(1, description="The version of the file's format.")

    @field_validator("format_version")
    @classmethod
    def _known(cls, version: int) -> int:
        if not 1 <= version <= FORMAT_VERSION:
            raise ValueError(
                f"This release reads format versions up to {FORMAT_VERSION}, not {version}. "
                "Upgrade anechoic"
            )
        return version


SpecT = TypeVar("SpecT", bound=Spec)


def validate(schema: type[SpecT], document: YamlDocument, locate: Locate) -> SpecT:
    """Check a document against its schema. Raises one ``InputError`` with all its problems.

    ``locate`` turns each path that is written in the document into the file that it names.
    """
    try:
        context = {"locate": locate, "folder": document.path.parent}
        return schema.model_validate(document.data, context=context)
    except ValidationError as error:
        raise InputError(*_problems(schema, document, error.errors())) from None


def files_in(value: object) -> Iterator[Path]:
    """Every file that a part of a schema names."""
    if isinstance(value, Path):
        yield value
    elif isinstance(value, Spec):
        yield from files_in(tuple(vars(value).values()))
    elif isinstance(value, tuple | list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from files_in(item)


def nearest(word: str, known: Iterable[str], cutoff: float = 0.5) -> str | None:
    """The known word that ``word`` was most likely meant to be."""
    folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold(), folded, 1, cutoff)
    return folded[close[0]] if close else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """A remedy for an unknown word."""
    known = sorted(known)
    if meant := nearest(word, known):
        return f"Did you mean '{meant}'?"
    return f"Use one of: {', '.join(known)}" if known else ""


def schemas_in(annotation: Any) -> Iterator[type[Spec]]:
    """The schemas that a field's type mentions."""
    if isinstance(annotation, type) and issubclass(annotation, Spec):
        yield annotation
    for part in get_args(annotation):
        yield from schemas_in(part)


def _keys_at(schema: type[Spec], location: Location) -> Iterable[str]:
    for part in location:
        if field := schema.model_fields.get(str(part)):
            schema = next(schemas_in(field.annotation), schema)
    return schema.model_fields


def _problems(schema: type[Spec], document: YamlDocument, errors: list[Any]) -> Iterator[Problem]:
    """Reword pydantic's errors, leaving out those that only follow from another."""
    meant = {
        (*e["loc"][:-1], nearest(str(e["loc"][-1]), _keys_at(schema, e["loc"][:-1])))
        for e in errors
        if e["type"] == "extra_forbidden"
    }
    for error in errors:
        location = error["loc"]
        if error["type"] == "missing" and location in meant:
            continue
        inner = (e["loc"][: len(location)] == location for e in errors if e is not error)
        if error["type"] == "too_short" and any(inner):  # an item failed, and has its own message
            continue
        if error["type"] == "extra_forbidden":
            what = f"The key '{location[-1]}' is not known"
            remedy = suggestion(str(location[-1]), _keys_at(schema, location[:-1]))
            if str(location[-1]).isdigit():
                remedy = "In braces a comma starts a new key, so write numbers with a decimal point"
        else:
            what, remedy = _explain(error)
        yield Problem(str(document.path), document.place(location), what, remedy)


def _explain(error: Mapping[str, Any]) -> tuple[str, str]:
    """The message and the remedy for one of pydantic's errors."""
    kind, given = error["type"], error["input"]
    shown = f"'{given[:60]}'" if isinstance(given, str) else "This"
    if kind == "value_error":
        return str(error["ctx"]["error"]), ""
    if kind == "missing":
        return f"The key '{error['loc'][-1]}' is missing or empty", "Give it a value"
    if kind == "literal_error":
        choices = re.findall("'([^']*)'", error["ctx"]["expected"])
        return f"{shown} is not a choice here", suggestion(str(given), choices)
    if kind.startswith(("float_", "finite_")):
        remedy = "Write a plain number with a decimal point and no unit, such as 1.5"
        return f"{shown} is not a number", remedy
    if kind in ("model_type", "dict_type"):
        return f"{shown} should be a set of keys", "Write 'key: value' lines, evenly indented"
    if kind in ("tuple_type", "list_type"):
        return (
            f"{shown} should be a list",
            "Write it in [brackets], or as lines that start with '- '",
        )
    if kind == "string_type":
        return "This should be text", "Put it in quotes"
    if kind == "too_short":
        return "The list is empty", "Add an entry"
    return f"{shown} cannot be used", error["msg"].replace("Input should", "It should")
