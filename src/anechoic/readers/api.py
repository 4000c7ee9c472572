"""The readers' entry points: read a file as one trace, or as a table of all its columns."""

from __future__ import annotations

import os
from typing import get_args

import numpy as np

from anechoic.errors import InputError, refuse
from anechoic.notices import Notice
from anechoic.readers import notice_kinds as kinds
from anechoic.readers.choice import choose
from anechoic.readers.formats import parse_file
from anechoic.readers.frequencies import in_hertz
from anechoic.readers.mast import is_mast_title
from anechoic.readers.ordering import Repeated, ascending
from anechoic.readers.quantities import Wanted
from anechoic.readers.ranking import Candidate
from anechoic.readers.raw_table import (
    PLACEHOLDER,
    Column,
    Floats,
    ParsedFile,
    RawTable,
    key_or_flag,
)
from anechoic.readers.results import FrequencyTable, Trace
from anechoic.readers.retakes import joined, parts_of_traces
from anechoic.readers.units import LINEAR, is_decibel


# Overflow and the logarithm of zero give values that are not finite, which are then reported.
@np.errstate(all="ignore")
def read_trace(
    path: str | os.PathLike[str],
    *,
    column: str | int | None = None,
    frequency_unit: str | None = None,
    sheet: str | int | None = None,
    wanted: Wanted | None = None,
    repeated: Repeated | None = None,
) -> Trace:
    """Read one column, trace or S-parameter of a file, in decibels against frequency.

    Parameters
    ----------
    path
        A text table, an instrument's export, a workbook, or a Touchstone or CITI file.
    column
        A heading or part of one, a parameter such as "S21", a table such as "Trace 2", or a column
        number counting from 1. By default the likeliest column is read.
    frequency_unit
        "Hz", "kHz", "MHz" or "GHz". Overrides the unit that the file states.
    sheet
        A workbook's sheet, by name or counting from 1.
    wanted
        The quantity that is expected, such as "attenuation" or "factor". It guides the choice of
        column.
    repeated
        Keep the "first" or the "last" value at a repeated frequency. By default the first is
        returned, and the others are in the trace's ``further_hz`` and ``further_db``.

    Returns
    -------
    Trace
        Frequencies in Hz, values in dB with the file's signs, and a notice of each assumption.

    Raises
    ------
    InputError
        If the file is damaged, or its column or frequency unit cannot be told.
    """
    if wanted not in (None, *get_args(Wanted)):
        what = f"{wanted!r} is not a kind of column"
        raise refuse(path, "", what, f"Give one of {', '.join(get_args(Wanted))}")
    if repeated not in (None, *get_args(Repeated)):
        raise refuse(path, "", f"{repeated!r} is not a choice for 'repeated'", "Give first or last")
    parsed = parse_file(path, sheet, repeats=False)
    notices: list[Notice] = []
    candidate = choose(parsed.tables, column, wanted, notices)
    table, raw_column = candidate.table, candidate.column
    if fault := table.fault or raw_column.fault:
        raise InputError(fault)
    notices += table.notices + raw_column.notices
    notices += [
        kinds.DAMAGE_ELSEWHERE.of(other.fault)
        for other in parsed.tables
        if other.fault and other.origin == table.origin
    ]
    hertz = in_hertz(table, frequency_unit, notices)
    values, unit = _in_decibels(candidate, notices)
    lines, present = table.lines, np.isfinite(values)
    if not present.any():
        what = f"{candidate.label!r} is blank: it holds no values, or only placeholders"
        remedy = f"Fill it in, or choose another with {key_or_flag('column')}"
        if table.origin.sheet is not None:
            remedy += (
                ". If its cells are formulas, save it from a spreadsheet to store their values"
            )
        raise table.origin.error(what, remedy)
    if not present.all():
        first, count = int(present.argmin()), int((~present).sum())
        what = (
            f"{candidate.label!r} is blank or holds a placeholder at {hertz[first] / 1e6:.9g} MHz"
            + (f" and {count - 1} more frequencies, which were" if count > 1 else ", which was")
        )
        problem = table.origin.problem(f"{what} left out", "", int(lines[first]))
        blank_mhz = hertz[~present] / 1e6
        span_mhz = float(blank_mhz.min()), float(blank_mhz.max())
        notices.append(kinds.VALUES_BLANK.of(problem, span_mhz))
        hertz, values, lines = hertz[present], values[present], lines[present]
    rows = ascending(table, hertz, values, lines, repeated, notices)
    return Trace(
        rows.hertz,
        rows.values,
        unit,
        candidate.label,
        _description(parsed, table),
        tuple(dict.fromkeys(notices)),
        dict(table.metadata),
        rows.further_hertz,
        rows.further_values,
    )


@np.errstate(all="ignore")
def read_table(
    path: str | os.PathLike[str],
    *,
    frequency_unit: str | None = None,
    sheet: str | int | None = None,
    repeats: bool = False,
    repeated: Repeated | None = None,
) -> FrequencyTable:
    """Read every numeric column of a file's one table, in the units that the file uses.

    The frequencies are in Hz, ascending and unique. With ``repeats`` the rows stay as they are, as
    a table by frequency and angle needs. The other arguments are those of ``read_trace``.
    """
    parsed = parse_file(path, sheet, repeats)
    sheets = list(dict.fromkeys(table.origin.sheet for table in parsed.tables))
    if len(sheets) > 1:
        what = f"Several sheets hold a table: {', '.join(map(repr, sheets))}"
        raise refuse(path, "", what, f"Name one with {key_or_flag('sheet')}")
    notices: list[Notice] = []
    tables = _one_table(parsed.tables, notices)
    table = tables[0]
    raw_columns = [one for other in tables for one in other.columns]
    for other in tables[1:]:
        if not _same_frequencies(table, other):
            what = "A second table, with other frequencies, starts here"
            raise other.origin.error(
                what, "Keep each table in its own file or sheet", int(other.lines[0])
            )
    parts: list[RawTable | Column] = [*tables, *raw_columns]
    faults = [part.fault for part in parts if part.fault]
    if faults:
        raise InputError(*faults)
    notices += [notice for part in parts for notice in part.notices]
    hertz = in_hertz(table, frequency_unit, notices)
    values = np.column_stack([one.values for one in raw_columns])
    values[~(np.abs(values) < PLACEHOLDER)] = np.nan
    for k, one in enumerate(raw_columns):
        if is_decibel(one.unit):
            values[:, k] = one.without_placeholders()
    if not repeats:
        hertz, values, *_ = ascending(table, hertz, values, table.lines, repeated, notices)
    names = [
        " ".join(filter(None, (other.title if len(tables) > 1 else "", one.name)))
        or f"column {one.number}"
        for other in tables
        for one in other.columns
    ]
    columns = tuple(
        Column(name, one.unit, values[:, k].copy(), one.number)
        for k, (name, one) in enumerate(zip(names, raw_columns, strict=True))
    )
    return FrequencyTable(
        hertz, columns, _description(parsed, table), tuple(dict.fromkeys(notices)), str(path)
    )


def table_sheets(path: str | os.PathLike[str]) -> list[str]:
    """The names of the visible sheets that hold a table. Empty for a text file."""
    sheets = (table.origin.sheet for table in parse_file(path, None, repeats=False).tables)
    return list(dict.fromkeys(filter(None, sheets)))


def mast_heights(path: str | os.PathLike[str], sheet: str | int | None = None) -> list[str]:
    """For a table of frequency, mast height and level: the ``column`` that selects each height.

    The names look like "height 150 cm". The list is empty for any other kind of file.
    """
    tables = parse_file(path, sheet, repeats=False).tables
    titles = [parts[0].title for parts in parts_of_traces(tables)]
    return titles if all(map(is_mast_title, titles)) and len(set(titles)) == len(titles) else []


def _same_frequencies(one: RawTable, other: RawTable) -> bool:
    same_unit = one.frequency_unit == other.frequency_unit
    return same_unit and np.array_equal(one.frequency, other.frequency)


def _one_table(tables: list[RawTable], notices: list[Notice]) -> list[RawTable]:
    """Join the tables that continue each other, and drop stray tables of one or two rows."""
    if all(_same_frequencies(tables[0], table) for table in tables):
        return tables
    tables = [joined(parts) for parts in parts_of_traces(tables)]
    strays = [table for table in tables if len(table.frequency) <= 2]
    if len(strays) == len(tables):
        return tables
    for table in strays:
        what = "These numbers stand apart from the table and were skipped"
        problem = table.origin.problem(what, "Move them into it", int(table.lines[0]))
        notices.append(kinds.ROW_PASSED_OVER.of(problem))
    return [table for table in tables if table not in strays]


def _description(parsed: ParsedFile, table: RawTable) -> str:
    sheet = table.origin.sheet
    return parsed.description + ("" if sheet is None else f", sheet {sheet!r}")


def _in_decibels(candidate: Candidate, notices: list[Notice]) -> tuple[Floats, str | None]:
    """The column's values and unit, with a notice if the file does not give them in decibels."""
    origin, column, unit = candidate.table.origin, candidate.column, candidate.column.unit
    if unit in LINEAR:
        if (negative := column.without_placeholders() < 0).any():
            what = f"{candidate.label!r} is said to be linear ({unit}), yet it is negative here"
            line = int(candidate.table.lines[negative][0])
            raise origin.error(what, "Correct the unit in the file", line)
        what = f"{candidate.label!r} is linear ({unit}) and was converted to {column.decibel_unit}"
        notices.append(origin.notice(kinds.CONVERTED_TO_DB, what))
    elif unit and not is_decibel(unit):
        what = f"{candidate.label!r} is in {unit}, not in decibels, and was left unconverted"
        notices.append(origin.notice(kinds.NOT_DECIBELS, what, f"Check {key_or_flag('column')}"))
    return column.decibels(), column.decibel_unit
