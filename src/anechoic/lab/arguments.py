"""Python values in place of a YAML file, checked by the same schemas."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from anechoic.errors import refuse
from anechoic.lab.folder import Lab
from anechoic.lab.spec import SpecT, validate
from anechoic.lab.yaml_file import MAX_DEPTH, Location, YamlDocument


class HasKeys(ABC):
    """An object that may stand for a mapping of keys."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]: ...


def validated(schema: type[SpecT], document: YamlDocument) -> SpecT:
    """Check a file, or the result of ``as_document``, whose paths start in the current folder."""
    folder = Path.cwd() if isinstance(document, _Arguments) else document.path.parent.absolute()
    return validate(schema, document, partial(Lab(folder).locate, folder))


class _Arguments(YamlDocument):
    """Python values in the form of a YAML file. Its messages name the key, but no line."""

    def place(self, location: Location) -> str:
        return re.sub(r"^line \d+, ", "", super().place(location))


def as_document(title: str, keys: Mapping[str, Any]) -> YamlDocument:
    """Turn Python values into the mappings, lists and text that ``read_yaml`` gives."""
    lines: dict[Location, int] = {}

    def as_read(value: Any, location: Location) -> Any:
        lines[location] = 0
        if len(location) > MAX_DEPTH:
            raise refuse(title, "", f"Values nest more than {MAX_DEPTH} deep", "Flatten them")
        if isinstance(value, HasKeys):
            value = value.to_dict()
        elif hasattr(value, "__array__"):
            value = np.asarray(value).tolist()
        if isinstance(value, complex):
            if value.imag > 0:
                place = _Arguments(Path(title), None, lines).place(location)
                what = "A positive imaginary part describes a material with gain"
                raise refuse(title, place, what, "Write a lossy one such as 3 - 2j")
            value = [value.real, 0.0 - value.imag]
        if isinstance(value, Mapping):
            return {str(key): as_read(item, (*location, str(key))) for key, item in value.items()}
        if isinstance(value, set | frozenset):
            place = _Arguments(Path(title), None, lines).place(location)
            raise refuse(title, place, "A set has no order", "Use a list")
        if isinstance(value, Iterable) and not isinstance(value, str | bytes):
            return [as_read(item, (*location, n)) for n, item in enumerate(value)]
        return None if value is None else str(value)

    return _Arguments(Path(title), as_read(keys, ()), lines)
