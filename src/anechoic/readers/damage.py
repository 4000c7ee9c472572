"""Signs that a text file was cut short or overwritten."""

from __future__ import annotations

import re

from anechoic.readers import notice_kinds as kinds
from anechoic.readers.raw_table import COPY_AGAIN, Integers, RawTable, quoted


def check_bytes(table: RawTable, damaged: Integers) -> None:
    """Report the ``damaged`` lines, whose control characters may have replaced a row."""
    if not len(damaged):
        return
    what = "The line holds bytes that are not text, so the file may be damaged"
    within = damaged[(damaged >= table.lines[0]) & (damaged <= table.lines[-1] + 1)]
    if len(within):
        table.fault = table.fault or table.origin.problem(what, COPY_AGAIN, int(within[0]))
    else:
        table.notices.append(table.origin.notice(kinds.DAMAGE_ELSEWHERE, what, "", int(damaged[0])))


def check_last_line(table: RawTable, text: str) -> None:
    """Check whether the last value was cut off, in a text that has no final line end."""
    line = int(table.lines[-1])
    if cut := cut_last_line(text):
        table.fault = table.fault or table.origin.problem(*cut, line)
    elif text[-1] in "0123456789.," and (table.declared or _ends_with_few_decimals(text)):
        what = "The file has no final line end, so its last value may be cut short"
        kind = kinds.CUT_SHORT if _ends_with_few_decimals(text) else kinds.NO_FINAL_LINE_END
        table.notices.append(table.origin.notice(kind, what, "If it is complete, add one", line))


def _ends_with_few_decimals(text: str) -> bool:
    lines = text[-2048:].split("\n")[1:][-9:]
    *before, last = [len(re.findall(r"(?:[.,]\d*)?$", line[-30:])[0]) for line in lines] or [0]
    return len(before) > 2 and last < sorted(before)[len(before) // 4]


def cut_last_line(text: str) -> tuple[str, str] | None:
    """A message and its remedy, if the last line stops short of the form of those before it."""
    *before, last = [line.strip() for line in text[-8192:].split("\n")[1:][-13:]] or [""]
    # The pattern of a line: its separators, and how many decimals and exponent digits it has.
    patterns = [
        re.sub(r"\d", "0", re.sub(r"(?<![.\d])(?<![eE])(?<![eE][-+])[-+]?\d+|[-+]", "", line))
        for line in (*before, last)
    ]
    *whole, partial = (" ".join(pattern.split()) for pattern in patterns)
    dangling = re.search(r"\d[eE][-+]?$|[\s,;][-+]$", last)
    regular = len(whole) >= 10 and len(set(whole)) == 1
    if dangling or (
        regular and whole[0].startswith(partial) and whole[0].rstrip(",; ") != partial.rstrip(",; ")
    ):
        return (
            f"The file seems cut short: its last line, {quoted(last)}, stops before the others do",
            f"{COPY_AGAIN}; if the line is complete, add a line end after it",
        )
    return None
