"""Find a table's column headings and its title in the lines above it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from anechoic.readers.cells import Row, is_blank, parse_number
from anechoic.readers.header_fields import HEADER_FIELD, SETTING
from anechoic.readers.units import (
    HERTZ,
    frequency_unit_in,
    names_frequency,
    parse_unit,
    value_unit_in,
)

_SEARCHED_ROWS = 8  # How many lines above the data the headings may stand.
_TRACE_TITLE = re.compile(r"(?:begin )?((?:trace|scan|frame)[ ;_]?-?\w{1,2})(?: data)?\W*", re.I)
_REMARKS = re.compile(r"(?i)comments?|remarks?|notes?|kommentar|bemerkung(en)?")
_STRUCTURE = re.compile(
    r"(?i)\W*(begin\b.*|end|data|trace data|\[\w+\]|sep=."
    r"|marker information\b.*|mk\d+\W.*|markers?(?: ?\d+)?\W+(?:off|none))\W*"
)


@dataclass
class Headings:
    """The heading of each column, and the rows that they came from."""

    names: dict[int, str] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)

    @property
    def frequency_columns(self) -> list[int]:
        return [k for k, name in sorted(self.names.items()) if names_frequency(name)]


def find_headings(above: list[Row], first: Row) -> Headings:
    """Find the headings among the rows ``above`` the table's ``first`` row of data.

    The main row of headings is the nearest one that names a frequency column. Rows below it may add
    units, and rows above it group headings or a translation.
    """
    near = [
        row for row in above[-8 * _SEARCHED_ROWS :] if not row.empty and not _commented_data(row)
    ]
    # Rows that have a frequency and no value belong to the table.
    while near and len(near[-1].numbers) == 1 and _only_numbers(near[-1]):
        near.pop()
    near = near[-_SEARCHED_ROWS:]
    split = [_heading_cells(row, first) for row in near]
    main = next((k for k in reversed(range(len(near))) if _heads_table(near[k], split[k])), None)
    if main is None:
        if not near or near[-1].numbers or _is_header_field(near[-1]) or _filled(split[-1]) < 2:
            return Headings()
        main = len(near) - 1
    elif not names_frequency(split[main][min(min(first.numbers), len(split[main]) - 1)]) and any(
        not row.numbers
        and not row.comment
        and _filled(cells) > 1
        and not _continues(row, cells, split[main])
        for row, cells in zip(near[main + 1 :], split[main + 1 :], strict=True)
    ):
        return Headings()  # A setting among others, as in "Sweep Mode,Frequency".
    chosen = [main] + [
        k for k in range(main + 1, len(near)) if _continues(near[k], split[k], split[main])
    ]
    if main and near[main - 1].line == near[main].line - 1:
        upper, cells = near[main - 1], split[main - 1]
        only_units = all(not cell or parse_unit(cell) for cell in split[main])
        named = only_units or _heads_table(upper, cells)
        groups = not upper.numbers and not upper.comment and _filled(cells[1:]) > 0
        if groups and not _is_header_field(upper) and (named or not cells[0] or _filled(cells) > 2):
            chosen.insert(0, main - 1)
    # The same headings in another language.
    while (top := chosen[0]) and near[top - 1].line == near[top].line - 1:
        upper, cells = near[top - 1], split[top - 1]
        alike = _filled(cells) == _filled(split[top]) and _heads_table(upper, cells)
        if not alike or upper.numbers or upper.comment or _is_header_field(upper):
            break
        chosen.insert(0, top - 1)
    return Headings(_joined([split[k] for k in chosen]), [near[k] for k in chosen])


def _commented_data(row: Row) -> bool:
    return row.comment and all(parse_number(cell) for cell in row.cells if cell)


def _only_numbers(row: Row) -> bool:
    return all(k in row.numbers or is_blank(cell) for k, cell in enumerate(row.cells))


def _filled(cells: list[str]) -> int:
    """The number of cells that are not empty."""
    return sum(map(bool, cells))


def _is_header_field(row: Row) -> bool:
    header_field = HEADER_FIELD.fullmatch(row.text[:1000].rstrip())
    if header_field and re.match(r"(?i)\W*(time|date|meas|param|format)\D*$", row.text):
        return False  # Headings, as in "Time (s),Level".
    return bool(_STRUCTURE.fullmatch(row.text[:200]) or (header_field and _filled(row.cells) <= 3))


def _heads_table(row: Row, cells: list[str]) -> bool:
    """Whether a row names a column of frequencies, and is no setting such as "Span;1;MHz"."""
    named = [k for k, cell in enumerate(cells) if names_frequency(cell)]
    if not named or (_filled(cells) < 2 and len(cells) < 2):
        return False
    if SETTING.match(row.text):
        return False
    if parse_unit(cells[named[0]]):  # A bare unit, as in "MHz,dB" but not in "Span,0,Hz".
        before = [cell for cell in cells[: named[0]] if cell and not parse_unit(cell)]
        return not before or (not row.numbers and _filled(cells[named[0] + 1 :]) > 0)
    return not any(
        parse_unit(row.cell(k + 1)) in HERTZ or number.unit in HERTZ
        for k, number in row.numbers.items()
        if number.unit != "MHz" or not row.cells[k].endswith("M")
    )


def _continues(row: Row, cells: list[str], main: list[str]) -> bool:
    """Whether a row under the main headings adds units or the names of single columns."""
    key = next((k for k, cell in enumerate(main) if names_frequency(cell)), 0)
    under = cells[key] if key < len(cells) else ""
    if row.numbers and is_blank(under):
        # Numbers name columns only under a shared heading. Otherwise a frequency is missing.
        over = [main[k] if k < len(main) else "" for k in row.numbers]
        return not under and (not all(over) or len(set(over)) < len(over))
    return (
        len(cells) > 1
        and (is_blank(under) or parse_unit(under) in HERTZ)
        and not _is_header_field(row)
    )


def _joined(rows: list[list[str]]) -> dict[int, str]:
    """Join each column's headings from all rows. A group's extends over blanks to its right."""
    names: dict[int, str] = {}
    for level, cells in enumerate(rows):
        group = ""
        for k in range(max(map(len, rows))):
            cell = cells[k] if k < len(cells) and not is_blank(cells[k]) else ""
            below = any(k < len(row) and row[k] for row in rows[level + 1 :])
            group = cell or (group if below and not names_frequency(group) else "")
            if group and group != names.get(k):
                bare_unit = k in names and group[0] not in "([" and _is_unit(group)
                part = f"({group})" if bare_unit else group
                names[k] = " ".join(f"{names.get(k, '')} {part}".split())
    return names


def _is_unit(cell: str) -> bool:
    return parse_unit(cell) is not None and cell not in ("V", "W")


def _heading_cells(row: Row, first: Row) -> list[str]:
    """A row's cells, one for each column of the data. Headings often have their own separator."""
    text, spaced = row.text[:4000], first.spaced
    listed = row.comment and re.match(r"(?i)(?:data|columns?:?) (.*)", text)
    if listed:
        text = listed[1]
    elif not text or (len(row.cells) > 1 and not spaced):
        return row.cells
    for cells in _splits(text):
        cells = [cell.strip().strip('"') for cell in cells]
        if len(cells) == len(first.cells) + 1 and _REMARKS.fullmatch(cells[-1]):
            cells.pop()  # Nothing marks an empty last cell where spaces separate.
        if len(cells) == len(first.cells):
            return cells
        if len(cells) == len(first.numbers) > 1:
            by_column = dict(zip(first.numbers, cells, strict=True))
            return [by_column.get(k, "") for k in range(len(first.cells))]
    return [text.strip()] if spaced or len(row.cells) < 2 else row.cells


def _splits(text: str) -> Iterator[list[str]]:
    """Yield the ways in which a line of headings might be split, likeliest first."""
    text = text.strip()
    yield from (text.rstrip(mark).split(mark) for mark in "\t;,|")
    yield re.split(r"\s{2,}|\t", text)
    yield re.findall(r'"([^"]*)"', text)
    yield re.split(r"(?<=[)\]])\s*(?=[^\s)\]])", text)
    yield re.split(r"\s+(?![\s(\[/])(?<!/ )", text)
    if match := re.fullmatch(r"(\S+(?:\s*[(\[]\w+[)\]]| in \w+| \w?Hz)?)\s+(.+)", text):
        yield list(match.groups()) if names_frequency(match[1]) else []


def find_title(above: list[Row], headings: Headings) -> str:
    """The table's title: a trace's name such as "Trace 2", or a short line of text above it."""
    rows = [row for row in above if not row.empty and row not in headings.rows]
    texts = [row.text.strip(' \t",;:') for row in rows]
    for text in reversed(texts):
        if match := _TRACE_TITLE.fullmatch(text.partition(",,")[0]):
            return match[1].replace(";", " ")
    for row, text in zip(reversed(rows[-3:]), reversed(texts), strict=False):
        if channel := re.fullmatch(r"BEGIN (\w+?)(_DATA)?", text):
            return channel[1]
        if len(text) <= 60 and not _is_header_field(row) and not (row.comment and text.isupper()):
            return " ".join(re.split(r"[\s;]+", text))
    return ""


def units_in_prose(above: list[Row]) -> tuple[str | None, str | None]:
    """The frequency and value units in a sentence such as "Frequency in MHz, level in dBm"."""
    for row in reversed([row for row in above if not row.empty][-_SEARCHED_ROWS:]):
        text = row.text[:400]
        word = re.search(
            r"(?i)\b(fr[eé]q\w*\.?|f|stimulus)[\s_:=/(\[]*(?:is |are )?(?:in )?([kmg]?hz)\b", text
        )
        if word and not row.numbers.keys() & {0}:
            return frequency_unit_in(word[2]), value_unit_in(text[word.end() :])
    return None, None
