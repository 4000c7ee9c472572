"""Rows of cells, and the numbers in them."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, field
from typing import NamedTuple

from anechoic.readers.raw_table import Floats
from anechoic.readers.units import parse_unit

_PLAIN = re.compile(r"[-+]?[0-9]+(?:\.(?:[0-9]{1,2}|[0-9]{4,}))?(?:[eE][-+]?[0-9]+)?")
_NUMBER = re.compile(r"([-+]?) ?([.,]?[0-9](?:[0-9.,]|[ '’](?=[0-9]))*)([eEdD][-+]?[0-9]+)? ?(.*)")
_WITH_DECIMAL = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}([{other} '’])[0-9]{{3}}(?:\1[0-9]{{3}})*)"
        rf"(?:[{mark}][0-9]*)?"
    )
    for mark, other in (".,", ",.")
}
_TOLERANCE = re.compile(r" ?(?:±|\+/-) ?[0-9.,]+")
FOOTNOTE = re.compile(r"(?<=[\w)]) ?(?:[*†‡]{1,3}\)?|⁽?[¹²³⁴-⁹][⁾)])$")
_PREFIXES = {"k": "kHz", "K": "kHz", "M": "MHz", "G": "GHz"}
_BLANK = re.compile(
    r"[-–—_*?/.= ]*|[-+]?(?:nan|inf(?:inity)?|∞|1\.#(?:inf|ind|qnan)0*)|n[./]? ?a\.?|null|none"
    r"|#[a-z/0]+[!?]?",
    re.IGNORECASE,
)


class Number(NamedTuple):
    """A cell's value, read with a decimal point and with a decimal comma.

    "1,250" is 1250 with a point and 1.25 with a comma. An impossible reading is None.
    """

    point: float | None
    comma: float | None
    unit: str | None = None

    @property
    def value(self) -> float:
        """The likelier reading, in which a single mark is the decimal mark."""
        return min((v for v in (self.point, self.comma) if v is not None), key=abs)


class Bulk(NamedTuple):
    """The numbers of the ``length`` lines that follow a row and have exactly its form."""

    columns: dict[int, Floats]
    length: int
    decimal_mark: str | None


@dataclass(slots=True, eq=False)
class Row:
    """A line of text or a row of a sheet. ``numbers`` is by column, counting from 0."""

    line: int
    text: str
    cells: list[str]
    numbers: dict[int, Number] = field(default_factory=dict)
    comment: bool = False
    spaced: bool = False
    """Whether spaces separate its cells."""
    bulk: Bulk | None = None

    def cell(self, column: int) -> str:
        return self.cells[column] if 0 <= column < len(self.cells) else ""

    @property
    def length(self) -> int:
        """The number of lines in this row and its bulk."""
        return 1 + self.bulk.length if self.bulk else 1

    @property
    def empty(self) -> bool:
        return not self.numbers and all(map(is_blank, self.cells))


def is_blank(cell: str) -> bool:
    """Whether a cell is empty or holds a word for "no value"."""
    return not cell or _BLANK.fullmatch(cell) is not None


def is_malformed_number(cell: str) -> bool:
    """Whether a cell is a number with stray characters around it, as in "(41.2)" or "<3"."""
    return (
        re.fullmatch(r"[^\w]{0,3}\d+(?:[.,]\d+)?[^\w]{0,3}|\d+[.,]\d+ ?\D{1,8}", cell) is not None
    )


def numbers_in(cells: list[str]) -> dict[int, Number]:
    """The cells that are numbers, by column."""
    return {k: number for k, cell in enumerate(cells) if cell and (number := parse_number(cell))}


def parse_number(cell: str) -> Number | None:
    """The number in a trimmed cell, which may have thousands marks, a unit and a footnote."""
    if len(cell) > 64 or cell[:1].isalpha():
        return None
    if _PLAIN.fullmatch(cell):
        value = float(cell)
        return Number(value, None if "." in cell else value)
    if _PLAIN.fullmatch(pointed := cell.replace(",", ".")):
        return Number(None, float(pointed))
    cell = FOOTNOTE.sub("", cell)
    if not cell.isascii():
        if any(unicodedata.category(character) == "No" for character in cell):
            return None  # A footnote's superscript would turn into one more digit.
        cell = re.sub("[−–‐‑]", "-", unicodedata.normalize("NFKC", cell))
    match = _NUMBER.fullmatch(_TOLERANCE.sub("", cell.removeprefix("'")))
    if not match:
        return None
    sign, digits, exponent, suffix = match.groups("")
    unit = (_PREFIXES.get(suffix) or parse_unit(suffix)) if suffix else None
    if suffix and not unit:
        return None
    point, comma = (_value_with_mark(sign, digits, exponent, mark) for mark in ".,")
    return None if point is None and comma is None else Number(point, comma, unit)


def _value_with_mark(sign: str, digits: str, exponent: str, mark: str) -> float | None:
    match = _WITH_DECIMAL[mark].fullmatch(digits)
    if not match or (match[1] and exponent):
        return None
    if match[1]:
        digits = digits.replace(match[1], "")
    return float(f"{sign}{digits.replace(',', '.')}e{exponent[1:] or 0}")
