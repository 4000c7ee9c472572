"""Frozen dataclasses and arrays in files between jobs. There is no pickle, so no file runs code.

These files are a cache, tied to the code that wrote them, and never a format to keep.
"""

from __future__ import annotations

import dataclasses
import hashlib
import io
import json
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from anechoic.errors import refuse
from anechoic.files import replacing, write_bytes


def _encode(value: Any, arrays: dict[str, np.ndarray]) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, tuple | list):
        return [_encode(item, arrays) for item in value]
    if isinstance(value, complex):
        return {"complex": [value.real, value.imag]}
    if isinstance(value, np.ndarray):
        arrays[name := f"a{len(arrays)}"] = value
        return {"array": name}
    if isinstance(value, dict):
        return {"dict": {key: _encode(item, arrays) for key, item in value.items()}}
    fields = {f.name: _encode(getattr(value, f.name), arrays) for f in dataclasses.fields(value)}
    return {"class": [type(value).__module__, type(value).__name__], "fields": fields}


def _decode(value: Any, arrays: Any) -> Any:
    if isinstance(value, list):
        return tuple(_decode(item, arrays) for item in value)
    if not isinstance(value, dict):
        return value
    if "complex" in value:
        return complex(*value["complex"])
    if "array" in value:
        return arrays[value["array"]]
    if "dict" in value:
        return {key: _decode(item, arrays) for key, item in value["dict"].items()}
    module, name = value["class"]
    kind = getattr(import_module(module), name) if module.startswith("anechoic.") else None
    if not (isinstance(kind, type) and dataclasses.is_dataclass(kind)):
        raise ValueError(f"{module}.{name} is not one of our dataclasses")
    return kind(**_decode({"dict": value["fields"]}, arrays))


def _write(file: Any, value: Any) -> None:
    arrays: dict[str, Any] = {}
    tree = json.dumps(_encode(value, arrays)).encode()
    np.savez(file, tree=np.frombuffer(tree, np.uint8), **arrays)


def save(path: Path, value: Any) -> None:
    with replacing(path) as partial, partial.open("wb") as file:
        _write(file, value)


def save_if_changed(path: Path, value: Any) -> None:
    """Leave the file and its time stamp alone if it holds this value already."""
    _write(content := io.BytesIO(), value)
    if not path.is_file() or path.read_bytes() != content.getvalue():
        write_bytes(path, content.getvalue())


def load(path: Path) -> Any:
    from zipfile import BadZipFile

    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            return _decode(json.loads(arrays["tree"].tobytes()), arrays)
    except (BadZipFile, EOFError, ValueError, KeyError, TypeError, AttributeError, ImportError):
        raise refuse(path, "", "This working file is damaged", "Delete it and run again") from None


def digest(value: Any) -> str:
    """A short name for a value, the same on every run."""
    arrays: dict[str, np.ndarray] = {}
    hashed = hashlib.sha256(json.dumps(_encode(value, arrays)).encode())
    for array in arrays.values():
        hashed.update(f"{array.dtype}{array.shape}".encode() + array.tobytes())
    return hashed.hexdigest()[:16]
