"""Finding the column that a user names."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

from anechoic.errors import InputError, refuse
from anechoic.readers.raw_table import key_or_flag

_LISTED = 16


def find_columns(wanted: str | int, offered: Sequence[tuple[int, Sequence[str]]]) -> list[int]:
    """The indices into ``offered`` of the columns that ``wanted`` names.

    Each offered column is its number in the file and a list of its names. A whole number selects
    the column with that number, if there is one. Otherwise the first of these tests that matches
    any column decides: the exact name; the name ignoring case and punctuation; the same without its
    unit; a run of whole words within the name.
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
    """Normalize a name to words between spaces, so that "3m" is in "AF 3 m" but not "AF 13 m"."""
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
