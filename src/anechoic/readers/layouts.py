"""Tables whose frequencies run along a line, rearranged to have one frequency on each row."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise, takewhile
from math import inf
from typing import NamedTuple

from anechoic.notices import Notice
from anechoic.readers import notice_kinds as kinds
from anechoic.readers.cells import Number, Row
from anechoic.readers.raw_table import Origin
from anechoic.readers.sweep_axis import names_other_axis
from anechoic.readers.units import HERTZ, frequency_unit_in, names_frequency, value_unit_in

_SEARCHED_ROWS = 200  # How far down the file the line of frequencies may stand.
_BEYOND_ANY_LEVEL = 1e4
_LOWEST_TOP_HZ = 5e3
_TIME = re.compile(r"(?i)\W*(time|zeit|date|elapsed|sweep|frame|t\b)")
_ONE_EACH = "Save the table with one frequency on each line, under 'Frequency (MHz)' or the like"
_NUMBER = r"[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
_MARK = r"(?:[,;\t] ?| )"
_SEPARATE_PAIRS = re.compile(
    rf"{_NUMBER}({_MARK}){_NUMBER}(?!\1)({_MARK})(?:{_NUMBER}\1{_NUMBER}(?:\2|$)){{2}}"
)


class Rearranged(NamedTuple):
    rows: list[Row]
    notices: tuple[Notice, ...] = ()


def with_one_separator(text: str, line: str) -> str:
    """Makes "30e6,41.2;80e6,43.5;..." a plain list, if ``line`` of the text has that form."""
    match = _SEPARATE_PAIRS.match(line)
    # Without a point, or a sign after a comma, the commas may be decimal marks.
    if not match or not re.search(r"\.|,-", line):
        return text
    return re.sub(rf"(?<=\d){match[2]}(?=\d|$)", match[1], text)


def one_frequency_a_row(rows: list[Row], origin: Origin) -> Rearranged:
    """Rearrange the rows if their frequencies run along a line; otherwise leave them alone."""
    headed = False
    for k, row in enumerate(rows[:_SEARCHED_ROWS]):
        if len(row.numbers) < 2:
            headed = headed or (len(row.cells) > 1 and names_frequency(row.cell(0)))
            continue
        found = _named_rows(rows, k) or (not headed and _one_sweep_a_row(rows, k, origin))
        if found := found or _several_points_a_line(rows, k, origin):
            return found
        if 0 in row.numbers and len(rows) > k + 2 and 0 in rows[k + 2].numbers:
            break  # An ordinary table has begun.
    return Rearranged(rows)


def _named_rows(rows: list[Row], k: int) -> Rearranged | None:
    """Transpose the table if row ``k`` is headed as frequencies and the rows below have names."""
    lead = min(rows[k].numbers) - 1
    if not names_frequency(rows[k].cell(lead)):
        return None
    below = [row for row in rows[k + 1 :] if row.numbers]
    if not below or not all(row.cell(lead) and lead not in row.numbers for row in below):
        return None
    table = [rows[k], *below]
    return Rearranged(rows[:k] + _transposed(table, [row.cell(lead) for row in table], lead + 1))


def _one_sweep_a_row(rows: list[Row], k: int, origin: Origin) -> Rearranged | None:
    """Transpose the table if row ``k`` holds frequencies and each row below is one sweep."""
    top = rows[k]
    start, stop = min(top.numbers), max(top.numbers) + 1
    frequencies = [number.value for number in top.numbers.values()]
    if len(frequencies) != stop - start or len(frequencies) < 3 or not _in_order(frequencies):
        return None
    below = [row for row in rows[k + 1 :] if row.numbers]
    if not below or any(not stop <= len(row.cells) <= len(top.cells) + 1 for row in below):
        return None
    if any(not row.empty for row in rows[k + 1 : rows.index(below[0], k)]):
        return None  # The rows below have headings of their own.
    values = [n.value for row in below for j, n in row.numbers.items() if j >= start]
    labels = [n.value for row in below for j, n in row.numbers.items() if j < start]
    corner = " ".join(top.cells[:start]).strip()
    if not values or (max(labels, default=0) > _BEYOND_ANY_LEVEL and not _TIME.match(corner)):
        return None
    if names_frequency(corner) and not _TIME.match(corner):
        # It heads the first column, unless that column cannot hold frequencies.
        scale = HERTZ.get(frequency_unit_in(corner) or "", inf)
        if not max(labels, default=inf) * scale < _LOWEST_TOP_HZ:
            return None
    units = all(number.unit in HERTZ for number in top.numbers.values())
    plain = units or min(frequencies) > _BEYOND_ANY_LEVEL > max(map(abs, values))
    if not plain:
        if names_other_axis(corner) and not _TIME.match(corner):
            what = "The frequencies could run along this line or down the first column"
            raise origin.error(what, _ONE_EACH, top.line)
        bare = (
            not start
            and len(below) < len(frequencies) - 2
            and _spread_like_frequencies(frequencies, values)
        )
        if not (bare or _TIME.match(corner)):
            return None
    sweeps = [line for row in below for line in _lines(row)]
    names = [f"Frequency {frequency_unit_in(corner) or ''}".strip()]
    for number, sweep in enumerate(sweeps, 1):
        label = " ".join(sweep.cells[:start]).strip()
        name = f"sweep {number} at {label}" if label else f"sweep {number}"
        names.append(label if value_unit_in(label) else name)
    transposed = rows[:k] + _transposed([top, *sweeps], names, start)
    return Rearranged(transposed, () if plain else (_guessed(top, origin),))


def _several_points_a_line(rows: list[Row], k: int, origin: Origin) -> Rearranged | None:
    """Split the lines from row ``k`` on, if each holds several frequencies with their values."""
    first = rows[k]
    width = max(first.numbers) + 1
    if len(first.numbers) < 4 or any(sum(map(bool, row.cells)) >= width for row in rows[:k][-1:]):
        return None  # A heading over each column says what it is.
    for size in (2, 3):
        leading = [first.numbers.get(j) for j in range(0, width, size)]
        opening = [number.value if number else 0.0 for number in leading]
        if width >= 2 * size and _in_order(opening):
            break
    else:
        return None
    body = list(takewhile(lambda row: 0 in row.numbers, rows[k:]))
    if len(body) > 1 and not _in_order([*opening, body[1].numbers[0].value]):
        return None
    lines = [line for row in body for line in _lines(row)]
    if any(max(line.numbers) < size for line in lines[:-1]):
        return None
    points = [
        Row(
            line.line,
            "",
            line.cells[start : start + size],
            {j: line.numbers[start + j] for j in range(size) if start + j in line.numbers},
        )
        for line in lines
        for start in range(0, max(line.numbers) + 1, size)
    ]
    frequencies = [point.numbers[0].value if 0 in point.numbers else 0.0 for point in points]
    values = [point.numbers[1].value for point in points if 1 in point.numbers]
    if len(points) < 3 or not values or not _in_order(frequencies):
        return None
    plain = min(frequencies) > _BEYOND_ANY_LEVEL > max(map(abs, values))
    if not (plain or max(values) < 0 or _spread_like_frequencies(frequencies, values)):
        return None
    rest = rows[k + len(body) :]
    return Rearranged(rows[:k] + points + rest, () if plain else (_guessed(first, origin),))


def _in_order(frequencies: list[float]) -> bool:
    steps = [b - a for a, b in pairwise(frequencies)]
    return min(frequencies) > 0 and (min(steps) > 0 or max(steps) < 0)


def _spread_like_frequencies(frequencies: list[float], values: list[float]) -> bool:
    """Whether the frequencies spread much more widely than the values do."""
    wider = max(frequencies) - min(frequencies) > 2 * (max(values) - min(values))
    return wider and (len(frequencies) >= 10 or max(frequencies) > 1.5 * max(values))


def _guessed(row: Row, origin: Origin) -> Notice:
    problem = origin.problem(
        "The frequencies were taken to run along the line", _ONE_EACH, row.line
    )
    return kinds.FREQUENCY_COLUMN_GUESSED.of(problem)


def _lines(row: Row) -> Iterator[Row]:
    """A row, and each line of its bulk as a row."""
    yield row
    if row.bulk:
        for k in range(row.bulk.length):
            values = {j: float(column[k]) for j, column in row.bulk.columns.items()}
            cells = [f"{values[j]:.15g}" if j in values else c for j, c in enumerate(row.cells)]
            numbers = {j: Number(v, v, row.numbers[j].unit) for j, v in values.items()}
            yield Row(row.line + 1 + k, "", cells, numbers)


def _transposed(table: list[Row], names: list[str], start: int) -> list[Row]:
    """A row of headings, and then each column from ``start`` on as a row."""
    line = table[0].line
    return [Row(line, "", names)] + [
        Row(
            line,
            "",
            [row.cell(column) for row in table],
            {j: row.numbers[column] for j, row in enumerate(table) if column in row.numbers},
        )
        for column in range(start, len(table[0].cells))
    ]
