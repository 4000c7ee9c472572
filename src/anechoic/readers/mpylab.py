"""Tables of mpylab, in which a value may be in brackets, and may stand between its two bounds."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from anechoic.readers.delimited import read_delimited
from anechoic.readers.raw_table import Origin, ParsedFile

_BOUNDED = ("lower bound", "nominal", "upper bound")


def is_mpylab(text: str) -> bool:
    return re.search(r"(?im)^\s*FUNIT:", text[:8192]) is not None


def read_mpylab(text: str, origin: Origin) -> ParsedFile:
    """Square brackets hold a magnitude and an angle, round ones a real and an imaginary part."""
    polar, cartesian = (re.search(rf"(?m)^ *\d\S*\s+\{mark}", text[:8192]) for mark in "[(")
    last = text.rstrip().rpartition("\n")[2]
    if last.count("[") + last.count("(") != last.count("]") + last.count(")"):
        line = text.rstrip().count("\n") + 1
        raise origin.error("A bracket is not closed: the file is cut short", "Copy it again", line)
    tables = read_delimited(text.translate(str.maketrans("[](),", "     ")), origin, False).tables
    for table in tables:
        if polar or cartesian:
            pairs = zip(table.columns[::2], table.columns[1::2], strict=False)
            table.columns = [
                replace(
                    first,
                    values=first.values if polar else np.hypot(first.values, second.values),
                    number=number,
                    fault=first.fault or second.fault,
                )
                for number, (first, second) in enumerate(pairs, 2)
            ]
        if len(table.columns) == 3:
            for column, name in zip(table.columns, _BOUNDED, strict=True):
                column.name = name
    return ParsedFile("mpylab table", [table for table in tables if table.columns])
