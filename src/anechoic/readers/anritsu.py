"""Anritsu's handheld analysers, whose exports list all traces' settings before the points."""

from __future__ import annotations

import re

from anechoic.readers.header_labels import unknown_unit
from anechoic.readers.raw_table import RawTable

# The meaning of 0 is from a third party's notes on the format. No other code is known.
_UNIT_CODES = {0: "dBm"}
_SETUP = re.compile(r"(?ms)^# ?Begin (TRACE \w) Setup(.*?)(?=^# ?(?:Begin|Setup Done)|\Z)")


def has_numbered_points(text: str) -> bool:
    """Whether the rows start with a point's number, such as "P_0="."""
    start = text[:65536]
    return "P" in start and ("P_0=" in start or "\nP_0," in start)


def without_point_numbers(text: str) -> str:
    return re.sub(r"(?m)^P_\d+[=,]", "", text)


def apply_setups(tables: list[RawTable], text: str) -> None:
    """Give each table the unit from its trace's settings, and check its number of points."""
    setups = {match[1]: match.span(2) for match in _SETUP.finditer(text)}

    def setting(key: str, table: RawTable) -> tuple[int, int] | None:
        """A whole number from the trace's settings, and its line."""
        pattern = re.compile(rf"(?m)^{key}[=,]([0-9]{{1,9}})(?:[.,]0*)?[ \t,]*$")
        match = pattern.search(text, *setups.get(table.title, (0, len(text))))
        return (int(match[1]), text.count("\n", 0, match.start()) + 1) if match else None

    for table in tables:
        if table.title in setups and (points := setting("UI_DATA_POINTS", table)):
            table.check_count(*points)
        if not (units := setting("UNITS", table)):
            continue
        code, line = units
        for column in table.columns:
            column.unit = column.unit or _UNIT_CODES.get(code)
            if not column.unit:
                column.notices.append(unknown_unit(f"UNITS={code}", table.origin, line))
