"""CITI files: packages of arrays, with their frequencies in a list or in segments."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import product
from math import prod

import numpy as np

from anechoic.readers.raw_table import (
    COPY_AGAIN,
    Column,
    Floats,
    Origin,
    ParsedFile,
    RawTable,
    quoted,
)
from anechoic.text import counted

_MAX_POINTS = 10_000_000
_CLOSERS = {"BEGIN": "END", "VAR_LIST_BEGIN": "VAR_LIST_END", "SEG_LIST_BEGIN": "SEG_LIST_END"}

_Lines = list[tuple[int, str]]


def is_citi(text: str) -> bool:
    return re.search(r"(?im)^[ \t]*CITIFILE\s+A\.", text[:4096]) is not None


@dataclass
class _Package:
    line: int
    name: str = ""
    variables: list[tuple[str, int]] = field(default_factory=list)
    arrays: list[tuple[str, str]] = field(default_factory=list)
    lists: list[Floats] = field(default_factory=list)
    sections: list[tuple[int, _Lines]] = field(default_factory=list)
    metadata: dict[str, str] = field(default_factory=dict)


def read_citi(text: str, origin: Origin) -> ParsedFile:
    """Read a table for each package, and for each value of any variable other than frequency."""
    packages = [_Package(1)]
    lines = ((k, line.strip()) for k, line in enumerate(text.split("\n"), 1) if line.strip())
    for number, line in lines:
        keyword, *words = line.split()
        keyword, package = keyword.upper(), packages[-1]
        if keyword == "CITIFILE":
            packages.append(_Package(number))
        elif keyword == "NAME":
            package.name = " ".join(words)
        elif keyword == "VAR" and len(words) == 3 and re.fullmatch("[0-9]{1,9}", words[2]):
            package.variables.append((words[0], int(words[2])))
        elif keyword == "DATA" and len(words) >= 2:
            package.arrays.append((" ".join(words[:-1]), words[-1].upper()))
        elif keyword == "#NA" and len(words) > 1 and words[0].upper() == "VERSION":
            package.metadata["instrument"] = words[1]
        elif keyword == "CONSTANT" and len(words) > 3 and words[0].upper() == "TIME":
            package.metadata["date"] = "-".join(words[1:4])
        elif keyword in _CLOSERS:
            body: _Lines = []
            for entry in lines:
                if entry[1].upper() == _CLOSERS[keyword]:
                    break
                if entry[1][0] not in "!#":
                    body.append(entry)
            else:
                what = f"This {keyword} has no {_CLOSERS[keyword]}: the file is cut short"
                raise origin.error(what, COPY_AGAIN, number)
            if keyword == "BEGIN":
                package.sections.append((number, body))
            elif keyword == "VAR_LIST_BEGIN":
                package.lists.append(_numbers(body, 1, origin)[:, 0])
            else:
                package.lists.append(_segments(body, len(text), origin))
        elif keyword[0] not in "!#" and keyword not in ("COMMENT", "CONSTANT"):
            raise origin.error(f"{quoted(line)} is not a line of a CITI file", COPY_AGAIN, number)
    tables = [table for p in packages if p.arrays or p.sections for table in _tables(p, origin)]
    return ParsedFile("CITI file", tables)


def _numbers(body: _Lines, width: int, origin: Origin) -> Floats:
    rows = []
    for number, line in body:
        try:
            row = [float(word) for word in line.replace(",", " ").replace("_", "?").split()]
        except ValueError:
            row = []
        if len(row) != width:
            what = f"{quoted(line)} is not {counted(width, 'number')}"
            raise origin.error(what, COPY_AGAIN, number)
        rows.append(row)
    return np.array(rows).reshape(-1, width)


def _segments(body: _Lines, characters: int, origin: Origin) -> Floats:
    """Expand lines of "SEG start stop count" into frequencies. The file has ``characters``."""
    segments = _numbers([(k, re.sub("(?i)^SEG", "", line)) for k, line in body], 3, origin)
    counts = segments[:, 2]
    if not body:
        return np.empty(0)
    # Each point takes at least two characters, which bounds what a segment may ask for.
    if not ((counts >= 1).all() and counts.sum() <= min(characters, _MAX_POINTS)):
        what = "The segments declare a number of points that the file does not hold"
        raise origin.error(what, COPY_AGAIN, body[0][0])
    return np.concatenate([np.linspace(start, stop, int(n)) for start, stop, n in segments])


def _tables(package: _Package, origin: Origin) -> list[RawTable]:
    names = [name.lower() for name, _ in package.variables]
    axis = next((k for k, name in enumerate(names) if name.startswith("freq")), None)
    if axis is None or len(package.lists) != len(names):
        remedy = "Export it with its list of frequencies, or as Touchstone"
        raise origin.error(
            "The package lists no frequencies, or is cut short", remedy, package.line
        )
    shape = [count for _, count in package.variables]
    if len(package.sections) != len(package.arrays):
        what = (
            f"The package declares {len(package.arrays)} arrays and holds {len(package.sections)}"
        )
        raise origin.error(f"{what}: it is damaged or cut short", COPY_AGAIN, package.line)
    sizes = [(package.line, n, len(v)) for n, v in zip(shape, package.lists, strict=True)]
    for line, declared, held in sizes + [(k, prod(shape), len(b)) for k, b in package.sections]:
        if declared != held or not held:
            what = f"The file declares {declared} points and holds {held}"
            raise origin.error(f"{what}: it is damaged or cut short", COPY_AGAIN, line)

    def by_frequency(values: np.ndarray) -> np.ndarray:
        return np.moveaxis(values.reshape(shape), axis, -1).reshape(-1, shape[axis])

    arrays = [
        (re.sub(r"(?i)^S\[(\d),(\d)\]$", r"S\1\2", name), *_magnitude(form, body, origin))
        for (name, form), (_, body) in zip(package.arrays, package.sections, strict=True)
    ]
    lines = by_frequency(np.array([number for number, _ in package.sections[0][1]]))
    others = [
        [f"{name} {value:g}" for value in values]
        for k, ((name, _), values) in enumerate(zip(package.variables, package.lists, strict=True))
        if k != axis
    ]
    return [
        RawTable(
            origin,
            package.lists[axis],
            "Hz",
            lines[k],
            [
                Column(name, unit, by_frequency(values)[k], number)
                for number, (name, unit, values) in enumerate(arrays, 2)
            ],
            " ".join(setting) or package.name,
            package.metadata,
        )
        for k, setting in enumerate(product(*others))
    ]


def _magnitude(form: str, body: _Lines, origin: Origin) -> tuple[str, Floats]:
    """The unit and the magnitudes of an array in the given CITI ``form``."""
    if form not in ("RI", "MAGANGLE", "MA", "DBANGLE", "MAG", "DB"):
        what = f"Arrays in the form {quoted(form)} cannot be read"
        raise origin.error(what, "Export them as RI, MAGANGLE or DBANGLE", body[0][0])
    values = _numbers(body, 1 if form in ("MAG", "DB") and "," not in body[0][1] else 2, origin)
    if form.startswith("DB"):
        return "dB", values[:, 0]
    if form == "MAG":
        return "ratio", values[:, 0]
    return "dB", 20 * np.log10(np.hypot(*values.T) if form == "RI" else np.abs(values[:, 0]))
