"""Dataclasses, YAML schemas and arrays in files between jobs.

These files are a cache, tied to the code that wrote them, and never a format to keep. They are
pickles, but loading admits only this package's plain data classes, so no file can run code.
"""

from __future__ import annotations

import dataclasses
import hashlib
import io
import pickle
from enum import Enum
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from anechoic.errors import refuse
from anechoic.files import replacing

_STANDARD_TYPES = {("builtins", "complex"), ("datetime", "date")}


def _array(dtype: str, shape: tuple[int, ...], content: bytearray) -> np.ndarray:
    return np.frombuffer(content, dtype).reshape(shape)


def _path(text: str) -> Path:
    return Path(text)


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return _array, (value.dtype.str, value.shape, bytearray(value.tobytes()))
        if isinstance(value, PurePath):
            return _path, (str(value),)
        return NotImplemented

    def persistent_id(self, value: Any) -> Any:
        """NumPy's scalars are stored as Python's."""
        return value.item() if isinstance(value, np.generic) else None


class _Unpickler(pickle.Unpickler):
    def persistent_load(self, scalar: Any) -> Any:
        return scalar

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) in _STANDARD_TYPES or (
            module == __name__ and name in ("_array", "_path")
        ):
            return super().find_class(module, name)
        if module.startswith("anechoic.") and "__main__" not in module and name.isidentifier():
            found = super().find_class(module, name)
            if isinstance(found, type) and found.__module__ == module and _holds_data(found):
                return found
        raise pickle.UnpicklingError(f"{module}.{name} is not one of our data classes")


def _holds_data(kind: type) -> bool:
    is_schema = hasattr(kind, "model_fields")
    return dataclasses.is_dataclass(kind) or issubclass(kind, tuple | Enum) or is_schema


def save(path: Path, value: Any) -> None:
    with replacing(path) as partial, partial.open("wb") as file:
        _Pickler(file, protocol=5).dump(value)


def to_bytes(value: Any) -> bytes:
    _Pickler(content := io.BytesIO(), protocol=5).dump(value)
    return content.getvalue()


def from_bytes(content: bytes) -> Any:
    return _Unpickler(io.BytesIO(content)).load()


def load(path: Path) -> Any:
    with path.open("rb") as file:
        try:
            return _Unpickler(file).load()
        except (
            pickle.UnpicklingError,
            EOFError,
            ValueError,
            LookupError,
            TypeError,
            AttributeError,
            ImportError,
        ):
            what = "This working file is damaged"
            raise refuse(path, "", what, "Delete it and run again") from None


def digest(value: Any) -> str:
    """A short name for nested dataclasses, tuples and arrays, the same on every run."""
    hashed = hashlib.sha256()

    def add(part: Any) -> None:
        if isinstance(part, np.ndarray):
            hashed.update(f"{part.dtype}{part.shape}".encode() + part.tobytes())
        elif dataclasses.is_dataclass(part):
            add([type(part).__name__, *(getattr(part, f.name) for f in dataclasses.fields(part))])
        elif isinstance(part, dict):
            add(list(part.items()))
        elif isinstance(part, tuple | list):
            hashed.update(f"[{len(part)}".encode())
            for item in part:
                add(item)
        else:
            hashed.update(f"{part.item() if isinstance(part, np.generic) else part!a},".encode())

    add(value)
    return hashed.hexdigest()[:16]
