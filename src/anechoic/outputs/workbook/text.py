"""Make a user's text fit for a cell or for a sheet's name."""

from __future__ import annotations

import re
from collections.abc import Iterable

LONGEST_NAME = 31  # Excel counts these in UTF-16 units
LONGEST_CELL = 32767
RESERVED_NAMES = ("Summary", "History")  # Excel keeps the second for itself

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # a spreadsheet reads _x0041_ as "A"


def cell_text(text: str) -> str:
    """The text as a cell stores it. A control character is given by its number, as in the PDF."""
    shown = _NOT_IN_XML.sub(lambda found: f"[U+{ord(found[0]):04X}]", text)
    return _cut(_ESCAPE.sub("_x005F_", shown), LONGEST_CELL)


def sheet_names(setups: Iterable[str]) -> list[str]:
    """A legal name for each setup's sheet. No two are alike, even ignoring letter case."""
    names, taken = [], {name.casefold() for name in RESERVED_NAMES}
    for setup in setups:
        legal = re.sub(r"[\[\]:*?/\\\t\r\n]", "-", _ESCAPE.sub("-", _NOT_IN_XML.sub("-", setup)))
        name, count = _trimmed(legal, LONGEST_NAME), 1
        while name.casefold() in taken:
            count += 1
            suffix = f" ({count})"
            name = _trimmed(legal, LONGEST_NAME - len(suffix)) + suffix
        names.append(name)
        taken.add(name.casefold())
    return names


def _trimmed(name: str, longest: int) -> str:
    """A sheet's name may not be empty, or start or end with an apostrophe."""
    return _cut(name.lstrip("' "), longest).rstrip("' ") or "Setup"


def _cut(text: str, longest: int) -> str:
    return text.encode("utf-16-le")[: 2 * longest].decode("utf-16-le", "ignore")
