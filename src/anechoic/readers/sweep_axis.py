"""Recognise sweeps of time or power, so that they are not mistaken for frequency sweeps."""

from __future__ import annotations

import re

from anechoic.errors import Problem
from anechoic.readers.cells import Row, parse_number
from anechoic.readers.header_fields import HeaderFields
from anechoic.readers.raw_table import Origin, RawTable, quoted
from anechoic.readers.units import HERTZ, SECONDS, frequency_unit_in, parse_unit, value_unit_in

EXPORT_SWEEP = "Export a sweep over frequency"

_LOWEST_SWEPT_HZ = 1e3
_OTHER_AXIS = re.compile(
    r"(?i)\W*(tr\w{0,3} ?\d\W+)?(time|zeit|temps|tiempo|elapsed|delay|angle|azimuth|theta|phi"
    r"|height|dist|second|(source|input) power|power sweep|t\W*$|t ?[/(\[]|время|时间|時間)"
)
_OTHER_SWEEP = re.compile(
    r"(?i)(?:(?:sweep|span)[ _]?(?:type|mode)|x[ -]?axis|domain)\W+(?:cw|time|pow(?:er)?|zero)\b"
    r"|(?:^|[:;,=])\W*(?:(?:cw[ _]?)?time[ _]sweep|power[ _]sweep|cw[ _]time|zero[ _-]?span)"
    r"(?:\W+on)?\W*$"
)


def names_other_axis(heading: str) -> bool:
    """Whether this heads times, angles, lengths or powers where frequencies are expected."""
    if frequency_unit_in(heading):
        return False
    unit = value_unit_in(heading)
    stimulus = unit is not None and "stimulus" in heading.lower()
    return bool(_OTHER_AXIS.match(heading)) or unit in (*SECONDS, "deg") or stimulus


def check_stated_sweep(table: RawTable, header: list[Row], fields: HeaderFields) -> None:
    """Set the table's fault if the header states a zero-span, time or power sweep.

    A table that clearly lists frequencies is accepted all the same, since they can be measured one
    at a time in zero span.
    """
    line = _zero_span_line(fields) or next(
        (row.line for row in header if _OTHER_SWEEP.search(row.text[:200])), None
    )
    if line is None or len(table.frequency) < 2:
        return
    lowest, highest = table.frequency.min(), table.frequency.max()
    scale = HERTZ.get(table.frequency_unit or "", 0.0)
    if lowest == highest or lowest * scale < _LOWEST_SWEPT_HZ:
        what = "This is a zero-span, time or power sweep: it does not run along frequency"
        table.fault = table.origin.problem(what, EXPORT_SWEEP, line)


def check_frequency_varies(table: RawTable) -> None:
    """Set the table's fault if three or more rows all have the same frequency."""
    frequency = table.frequency
    if len(frequency) > 2 and frequency[0] == frequency[-1] and (frequency == frequency[0]).all():
        what = f"All {len(frequency)} rows have the same frequency, as in a zero-span or time sweep"
        table.fault = table.fault or table.origin.problem(what, EXPORT_SWEEP, int(table.lines[0]))


def runs_along(axis: str, origin: Origin, line: int, column: int | None = None) -> Problem:
    """The fault of a table whose first column is ``axis``, a heading or a unit."""
    what = f"The table runs along {quoted(axis)}, not along frequency"
    remedy = f"{EXPORT_SWEEP}, or head the column of frequencies, for example 'Frequency (MHz)'"
    return origin.problem(what, remedy, line, column)


def _zero_span_line(fields: HeaderFields) -> int | None:
    """The line that states a span of zero, a stop equal to the start, or a stop in seconds."""
    span = parse_number(fields.first("span"))
    if span and span.value == 0:
        return fields.lines["span"]
    stop = fields.values.get("stop", [])[:2]
    if not (number := parse_number(fields.first("stop"))):
        return None
    timed = (number.unit or parse_unit(stop[-1])) in SECONDS
    return fields.lines["stop"] if timed or stop == fields.values.get("start", [])[:2] else None
