"""Rows in order of frequency, with one value for each frequency."""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from anechoic.notices import Notice
from anechoic.readers import notice_kinds as kinds
from anechoic.readers.raw_table import Floats, Integers, RawTable, key_or_flag

Repeated = Literal["first", "last"]


class Ordered(NamedTuple):
    """Rows with ascending, unique frequencies, and the further rows at repeated frequencies.

    There are further rows only if repeated values differ and ``repeated`` was not given.
    """

    hertz: Floats
    values: Floats
    further_hertz: Floats
    further_values: Floats


def ascending(
    table: RawTable,
    hertz: Floats,
    values: Floats,
    lines: Integers,
    repeated: Repeated | None,
    notices: list[Notice],
) -> Ordered:
    """Sort the rows by frequency, and keep the first or last row at each repeated frequency.

    ``values`` has shape (row,) or (row, column), and ``lines`` holds each row's line number.
    Findings are appended to ``notices``.
    """
    steps = np.diff(hertz)
    if (steps < 0).any():
        if (steps > 0).any():
            line = int(lines[1:][steps * np.sign(np.median(steps) or 1) < 0][0])
            problem = table.origin.problem(
                "The frequencies are out of order and were sorted", "", line
            )
            notices.append(kinds.FREQUENCIES_SORTED.of(problem))
        order = np.argsort(hertz, kind="stable")
        hertz, values, lines = hertz[order], values[order], lines[order]
    first = np.append(True, np.diff(hertz) > 0)
    if first.all():
        return Ordered(hertz, values, hertz[:0], values[:0])
    kept = np.append(first[1:], True) if repeated == "last" else first
    notice = _repeat_notice(table, hertz, values, lines, first, repeated)
    notices.append(notice)
    further = ~kept & (notice.kind == kinds.REPEAT_DIFFERS)
    return Ordered(hertz[kept], values[kept], hertz[further], values[further])


def _repeat_notice(
    table: RawTable,
    hertz: Floats,
    values: Floats,
    lines: Integers,
    first: np.ndarray,
    repeated: Repeated | None,
) -> Notice:
    """Describe the repeats. ``first`` marks the first of the sorted rows at each frequency."""
    group = np.cumsum(first) - 1
    apart = np.nan_to_num(np.abs(values - values[first][group])).reshape(len(hertz), -1).max(axis=1)
    differing = len(np.unique(group[apart > 0]))
    worst = int(apart.argmax()) if differing else int(first.argmin())
    line, what = int(lines[worst]), f"{hertz[worst] / 1e6:.9g} MHz is repeated"
    if (~first).sum() > 1:
        what += f" ({(~first).sum()} repeats in all)"
    if not differing:
        what += " with the same value, and was read once"
        return table.origin.notice(kinds.REPEAT_SETTLED, what, "", line)
    if not repeated and table.parts == 1 and differing > max(2, first.sum() / 2):
        raise table.origin.error(
            f"{what}, and most frequencies have several different values",
            "Give each sweep its own column or file, and save frequencies with all their digits. "
            f"If one sweep replaces the other, choose first or last with {key_or_flag('repeated')}",
            line,
        )
    what += f" with values up to {apart[worst]:.4g} apart"
    if repeated:
        what += f"; the {repeated} in the file was kept, as asked"
        return table.origin.notice(kinds.REPEAT_SETTLED, what, "", line)
    what += "; the first in the file is shown, and a verdict judges them all"
    remedy = f"To keep only one, choose first or last with {key_or_flag('repeated')}"
    return table.origin.notice(kinds.REPEAT_DIFFERS, what, remedy, line)
