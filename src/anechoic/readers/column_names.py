"""Finding the column that a user names."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

from anechoic.errors import InputError, refuse
from anechoic.readers.raw_table import key_or_flag

_LISTED = 16


def find_columns(wanted: str | int, offered: Sequence[tuple[int, Sequence[str]]]) -> list[int]:
    """Which of the columns, each a number and its names, ``wanted`` stands for.

    A whole number is a place in the file if a column stands there. Otherwise the best kind of
    match wins: the very name, the name without regard to case and punctuation, the same
    without its unit, and last a run of whole words in it.
    """
    text = str(wanted).strip()
    if re.fullmatch(r"[0-9]{1,6}", text):
        placed = [k for k, (number, _) in enumerate(offered) if number == int(text)]
        return placed or [
            k
            for k, (_, names) in enumerate(offered)
            if any(name == text or (int(text) > 9 and text in name.split()) for name in names)
        ]
    key = _words(text)
    for matches in (
        lambda name: name == text,
        lambda name: _words(name) == key,
        lambda name: _words(re.sub(r"[(\[][^)\]]*[)\]]", " ", name)) == key,
        lambda name: key in _words(name),
    ):
        found = [k for k, (_, names) in enumerate(offered) if any(map(matches, names))]
        if found and text:
            return found
    return []


def _words(name: str) -> str:
    """Words and numbers between spaces, so that "3m" is in "AF 3 m" and not in "AF 13 m"."""
    name = unicodedata.normalize("NFKC", name).casefold().replace("μ", "u").replace("″", "''")
    name = re.sub(r"(?<=\d),(?=\d)", ".", name)
    words = re.findall(r"""(?:(?<!\w)-)?\d+(?:\.\d+)?|[^\W\d_]+|['"′]+""", name)
    return f" {' '.join(words)} "


def listing(columns: Sequence[tuple[int, str]]) -> str:
    """Columns by name and number, for a message."""
    shown = [
        name if name == f"column {number}" else f"{name!r} (column {number})"
        for number, name in columns[:_LISTED]
    ]
    more = f" and {len(columns) - _LISTED} more" if len(columns) > _LISTED else ""
    return ", ".join(shown) + more


def not_found(file: str, wanted: str | int, columns: Sequence[tuple[int, str]]) -> InputError:
    what = f"There is no column of values {wanted!r}. The file offers {listing(columns)}"
    return refuse(file, "", what, f"Name one with {key_or_flag('column')}")


def several_found(file: str, columns: Sequence[tuple[int, str]]) -> InputError:
    what = f"Several columns could be meant: {listing(columns)}"
    return refuse(file, "", what, f"Name one with {key_or_flag('column')}")
