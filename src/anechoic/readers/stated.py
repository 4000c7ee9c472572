"""The names and units that a header states for columns whose own headings do not give them."""

from __future__ import annotations

import re

from anechoic.notices import Notice
from anechoic.readers import notice_kinds as kinds
from anechoic.readers.blocks import Block, Origin, Series, quoted
from anechoic.readers.facts import Facts
from anechoic.readers.meaning import parameter_in
from anechoic.readers.units import HERTZ, is_decibel, spelled, value_unit_in

_TRACE_NUMBER = re.compile(r"(?i)(?<![a-z])(?:trace|trc?)[ _]?(\d+)")
# A heading that says how the values are shown, but not what was measured.
_NEUTRAL_HEADING = re.compile(
    r"(?i)(?:formatted|data|trace|trc?|ch|log|lin(?:ear)?|magnitude|mag|amplitude|ampl?|level"
    r"|values?|real|re|imag(?:inary)?|im|phase|deg|db|[\W\d_])*+"
)
_UNIT_OF_FORMAT = {"lin": "ratio", "mlin": "ratio", "swr": "VSWR", "vswr": "VSWR", "phas": "deg"}
_LOOKS_LIKE_UNIT = re.compile(r"(?i)db\S|[pnuµμmk]?(v|a|w|volts?|amps?|watts?)(\W|per|rms|$)")
_DECIBELS_IN_BRACKETS = re.compile(r"(?i)[(\[](db[^\s()\[\]]+)[)\]]")


def listed_names(facts: Facts, key: int, columns: list[int]) -> dict[int, str]:
    """Names that the header lists, as in "Trace Name,Trace1,Trace2"."""
    if key in facts.frequency_columns:
        return {k: name for k, name in enumerate(facts.cells["names"]) if name}
    listed = facts.values.get("names", [])
    if len(listed) == len(columns) + 1:
        return dict(zip([key, *columns], listed, strict=True))
    if len(listed) == len(columns) and listed[0].lower().startswith("trace"):
        return dict(zip(columns, listed, strict=True))
    return {}


def listed_units(facts: Facts, key: int, columns: list[int]) -> dict[int, str]:
    """Each column's unit, if the header lists one for each. A blank stands for no unit."""
    cells, listed = facts.cells.get("y unit", []), facts.values.get("y unit", [])
    if len(listed) > 1 and key < len(cells) and spelled(cells[key]) in HERTZ:
        return {k: cells[k] if k < len(cells) else "" for k in (key, *columns)}
    if len(listed) > len(columns) and spelled(listed[0]) in HERTZ:
        return dict(zip([key, *columns], listed, strict=False))
    if len(listed) == len(columns) > 1 and all(map(spelled, listed)):
        return dict(zip(columns, listed, strict=True))
    return {}


def listed_modes(facts: Facts, columns: list[int]) -> dict[int, str]:
    """Each column's trace mode, as in "Trace Type,Maxhold,Clearwrite"."""
    listed = facts.values.get("modes", [])
    return dict(zip(columns, listed, strict=True)) if len(listed) == len(columns) else {}


def settle_unit(
    series: Series, listed: str | None, in_prose: str | None, facts: Facts, origin: Origin
) -> None:
    """Takes the unit beside the values, or else the heading's, or else the header's."""
    written = facts.first("y unit") if listed is None else listed
    stated = spelled(written) or (value_unit_in(written) if written[:2].lower() == "db" else None)
    series.unit = (
        series.unit
        or value_unit_in(series.name)
        or (None if stated in HERTZ else stated)
        or in_prose
    )
    if (
        series.unit == "dB"
        and _is_field_strength(stated)
        and _NEUTRAL_HEADING.fullmatch(series.name)
    ):
        series.unit = stated  # "Level (dB)" does not say relative to what.
    if series.unit:
        return
    if _LOOKS_LIKE_UNIT.match(written):
        series.notices.append(unknown_unit(written, origin, facts.lines["y unit"]))
    elif bracketed := _DECIBELS_IN_BRACKETS.search(series.name):
        series.notices.append(unknown_unit(bracketed[1], origin, None))
    elif _NEUTRAL_HEADING.fullmatch(series.name):
        shown = facts.first("format").lower()
        series.unit = next((u for f, u in _UNIT_OF_FORMAT.items() if shown.startswith(f)), None)
        _take_field_strength(series, facts, origin)


def unknown_unit(written: str, origin: Origin, line: int | None) -> Notice:
    what = f"The unit {quoted(written)} is not known, and the values were taken as decibels"
    remedy = "Export them in dBm, dBuV or dB"
    return kinds.LEVEL_UNIT_UNKNOWN.of(origin.problem(what, remedy, line))


def _is_field_strength(unit: str | None) -> bool:
    return unit is not None and is_decibel(unit) and unit.endswith(("V/m", "A/m"))


def _take_field_strength(series: Series, facts: Facts, origin: Origin) -> None:
    """A reference level in dBuV/m shows that the analyser was applying an antenna factor."""
    unit = value_unit_in(" ".join(facts.values.get("reference level", [])[:2]))
    if not series.unit and _is_field_strength(unit):
        series.unit = unit
        what = f"The values state no unit, and were taken to be in {unit} like the reference level"
        problem = origin.problem(what, "Head them with their unit", facts.lines["reference level"])
        series.notices.append(kinds.LEVEL_UNIT_GUESSED.of(problem))


def name_parameters(blocks: list[Block], facts: Facts) -> None:
    """Adds to each trace's name the S-parameter that the header states for it."""
    listed = [parameter_in(cell) for cell in facts.cells.get("parameters", [])]
    while listed and not listed[-1]:
        listed.pop()
    if not listed and not facts.trace_parameters:
        return
    numbers = [_trace_number(cell) for cell in facts.values.get("traces", [])]
    if len(numbers) != len(listed) or not all(numbers):
        numbers = list(range(1, len(listed) + 1))
    by_trace = dict(zip(numbers, listed, strict=True)) | facts.trace_parameters
    columns = [(block, series) for block in blocks for series in block.series]
    traces = [_trace_number(one.name) or _trace_number(block.title) for block, one in columns]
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
    for k, ((block, series), parameter) in enumerate(zip(columns, parameters, strict=True)):
        spare = not series.name and series is not block.series[0] and parameter == parameters[k - 1]
        neutral = _TRACE_NUMBER.search(series.name) or _NEUTRAL_HEADING.fullmatch(series.name)
        if neutral and not spare and not parameter_in(series.name):
            series.name = f"{series.name} {parameter}".strip()


def _trace_number(name: str) -> int:
    """The 2 of "TR2" or "Trace 2", or else 0."""
    match = _TRACE_NUMBER.search(name)
    return int(match[1][:9]) if match else 0
