"""Take column names and units from the header, where the columns' own headings lack them.

``axis`` is the index of the frequency column, and ``columns`` are those of the values.
"""

from __future__ import annotations

import re

from anechoic.notices import Notice
from anechoic.readers import notice_kinds as kinds
from anechoic.readers.header_fields import HeaderFields
from anechoic.readers.quantities import parameter_in
from anechoic.readers.raw_table import Column, Origin, RawTable, quoted
from anechoic.readers.units import HERTZ, is_decibel, parse_unit, value_unit_in

_TRACE_NUMBER = re.compile(r"(?i)(?<![a-z])(?:trace|trc?)[ _]?(\d+)")
# A heading that says how the values are shown, but not what was measured.
_NEUTRAL_HEADING = re.compile(
    r"(?i)(?:formatted|data|trace|trc?|ch|log|lin(?:ear)?|magnitude|mag|amplitude|ampl?|level"
    r"|values?|real|re|imag(?:inary)?|im|phase|deg|db|[\W\d_])*+"
)
_UNIT_OF_FORMAT = {"lin": "ratio", "mlin": "ratio", "swr": "VSWR", "vswr": "VSWR", "phas": "deg"}
_LOOKS_LIKE_UNIT = re.compile(r"(?i)db\S|[pnuµμmk]?(v|a|w|volts?|amps?|watts?)(\W|per|rms|$)")
_DECIBELS_IN_BRACKETS = re.compile(r"(?i)[(\[](db[^\s()\[\]]+)[)\]]")


def listed_names(fields: HeaderFields, axis: int, columns: list[int]) -> dict[int, str]:
    """Names that the header lists, as in "Trace Name,Trace1,Trace2"."""
    if axis in fields.frequency_columns:
        return {k: name for k, name in enumerate(fields.cells["names"]) if name}
    listed = fields.values.get("names", [])
    if len(listed) == len(columns) + 1:
        return dict(zip([axis, *columns], listed, strict=True))
    if len(listed) == len(columns) and listed[0].lower().startswith("trace"):
        return dict(zip(columns, listed, strict=True))
    return {}


def listed_units(fields: HeaderFields, axis: int, columns: list[int]) -> dict[int, str]:
    """Each column's unit, if the header lists one for each. A blank stands for no unit."""
    cells, listed = fields.cells.get("y unit", []), fields.values.get("y unit", [])
    if len(listed) > 1 and axis < len(cells) and parse_unit(cells[axis]) in HERTZ:
        return {k: cells[k] if k < len(cells) else "" for k in (axis, *columns)}
    if len(listed) > len(columns) and parse_unit(listed[0]) in HERTZ:
        return dict(zip([axis, *columns], listed, strict=False))
    if len(listed) == len(columns) > 1 and all(map(parse_unit, listed)):
        return dict(zip(columns, listed, strict=True))
    return {}


def listed_modes(fields: HeaderFields, columns: list[int]) -> dict[int, str]:
    """Each column's trace mode, as in "Trace Type,Maxhold,Clearwrite"."""
    listed = fields.values.get("modes", [])
    return dict(zip(columns, listed, strict=True)) if len(listed) == len(columns) else {}


def assign_unit(
    column: Column, listed: str | None, in_prose: str | None, fields: HeaderFields, origin: Origin
) -> None:
    """Set the column's unit: the one beside its values, else its heading's, else the header's.

    ``listed`` is the unit that the header lists for this column, and ``in_prose`` one that a
    sentence above the table mentions.
    """
    written = fields.first("y unit") if listed is None else listed
    stated = parse_unit(written) or (
        value_unit_in(written) if written[:2].lower() == "db" else None
    )
    in_header = None if stated in HERTZ else stated
    column.unit = column.unit or value_unit_in(column.name) or in_header or in_prose
    neutral = _NEUTRAL_HEADING.fullmatch(column.name)
    if column.unit == "dB" and _is_field_strength(stated) and neutral:
        column.unit = stated  # "Level (dB)" does not say relative to what.
    if column.unit:
        return
    if _LOOKS_LIKE_UNIT.match(written):
        column.notices.append(unknown_unit(written, origin, fields.lines["y unit"]))
    elif bracketed := _DECIBELS_IN_BRACKETS.search(column.name):
        column.notices.append(unknown_unit(bracketed[1], origin, None))
    elif neutral:
        shown = fields.first("format").lower()
        column.unit = next((u for f, u in _UNIT_OF_FORMAT.items() if shown.startswith(f)), None)
        _take_field_strength(column, fields, origin)


def unknown_unit(written: str, origin: Origin, line: int | None) -> Notice:
    what = f"The unit {quoted(written)} is not known, and the values were taken as decibels"
    remedy = "Export them in dBm, dBuV or dB"
    return origin.notice(kinds.LEVEL_UNIT_UNKNOWN, what, remedy, line)


def _is_field_strength(unit: str | None) -> bool:
    return unit is not None and is_decibel(unit) and unit.endswith(("V/m", "A/m"))


def _take_field_strength(column: Column, fields: HeaderFields, origin: Origin) -> None:
    """A reference level in dBuV/m shows that the analyser was applying an antenna factor."""
    unit = value_unit_in(" ".join(fields.values.get("reference level", [])[:2]))
    if not column.unit and _is_field_strength(unit):
        column.unit = unit
        what = f"The values state no unit, and were taken to be in {unit} like the reference level"
        problem = origin.problem(what, "Head them with their unit", fields.lines["reference level"])
        column.notices.append(kinds.LEVEL_UNIT_GUESSED.of(problem))


def name_parameters(tables: list[RawTable], fields: HeaderFields) -> None:
    """Add to each column's name the S-parameter that the header states for its trace."""
    listed = [parameter_in(cell) for cell in fields.cells.get("parameters", [])]
    while listed and not listed[-1]:
        listed.pop()
    if not listed and not fields.trace_parameters:
        return
    numbers = [_trace_number(cell) for cell in fields.values.get("traces", [])]
    if len(numbers) != len(listed) or not all(numbers):
        numbers = list(range(1, len(listed) + 1))
    by_trace = dict(zip(numbers, listed, strict=True)) | fields.trace_parameters
    columns = [(table, column) for table in tables for column in table.columns]
    traces = [_trace_number(one.name) or _trace_number(table.title) for table, one in columns]
    if len(set(traces)) == 1 and len(listed) == 1:
        parameters = listed * len(columns)
    elif len(set(traces)) == 1 and len(listed) == len(columns):
        parameters = listed
    elif any(traces):
        parameters = [by_trace.get(trace, "") for trace in traces]
    elif len(by_trace) == len(columns):
        parameters = list(by_trace.values())
    else:
        return
    for k, ((table, column), parameter) in enumerate(zip(columns, parameters, strict=True)):
        spare = (
            not column.name and column is not table.columns[0] and parameter == parameters[k - 1]
        )
        neutral = _TRACE_NUMBER.search(column.name) or _NEUTRAL_HEADING.fullmatch(column.name)
        if neutral and not spare and not parameter_in(column.name):
            column.name = f"{column.name} {parameter}".strip()


def _trace_number(name: str) -> int:
    """The 2 of "TR2" or "Trace 2", or else 0."""
    match = _TRACE_NUMBER.search(name)
    return int(match[1][:9]) if match else 0
