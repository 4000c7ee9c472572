"""Join the tables in a file that are parts of one trace: a sweep, its continuation, retakes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from anechoic.readers import notice_kinds as kinds
from anechoic.readers.quantities import words
from anechoic.readers.ranking import FEW_ROWS, lists_markers
from anechoic.readers.raw_table import RawTable, concatenated

_SAME_TRACE = words(
    r"re-?(take[ns]?|test\w*|meas\w*|run|scan\w*|do(ne)?)|repeat\w*|again|wiederhol\w*|nachmess\w*"
    r"|continu\w*|fortsetzung|page|seite"
)


def parts_of_traces(tables: list[RawTable]) -> list[list[RawTable]]:
    """Group the tables by the trace that they belong to, in the order of the file."""
    groups: list[list[RawTable]] = []
    for table in tables:
        group = next((group for group in reversed(groups) if _belongs(table, group)), None)
        if group:
            group.append(table)
        else:
            groups.append([table])
    return groups


def joined(parts: list[RawTable]) -> RawTable:
    """One table with the rows of all ``parts``. A retake becomes a repeated frequency."""
    first = parts[0]
    if len(parts) == 1:
        return first
    what = f"{len(parts)} tables with the same headings were read as one"
    notice = first.origin.notice(kinds.TABLES_JOINED, what, "", int(parts[1].lines[0]))
    whole = concatenated(parts)
    return replace(whole, notices=[*whole.notices, notice], parts=len(parts))


def _belongs(table: RawTable, group: list[RawTable]) -> bool:
    """Whether ``table`` continues or repeats the trace whose tables so far are ``group``."""
    first, last = group[0], group[-1]
    titled_alike = table.title in ("", first.title) or _SAME_TRACE.search(table.title)
    if not titled_alike or _layout(table) != _layout(first) or lists_markers(first):
        return False
    side_by_side = table.lines[0] <= last.lines[0]
    if side_by_side or any(part.fault for part in (table, first)):
        return False
    if any(one.fault for one in table.columns):
        return False
    earlier = np.concatenate([part.frequency for part in group])
    shorter, longer = sorted((table.frequency, earlier), key=len)
    overlap = shorter[(shorter >= longer.min()) & (shorter <= longer.max())]
    if len(overlap):
        # Sweeps on different grids would interleave, and no value could be said to replace another.
        return bool(np.isin(overlap, longer).all())
    # A few bare numbers, or numbers far from the sweep, may belong to a header or a footer.
    is_table = len(shorter) > FEW_ROWS or any(one.name for one in table.columns)
    return is_table and max(shorter.min(), longer.min()) <= 2 * min(shorter.max(), longer.max())


def _layout(table: RawTable) -> tuple[object, ...]:
    columns = [(one.number, one.name, one.unit, one.mode) for one in table.columns]
    return table.origin, table.frequency_unit, columns
