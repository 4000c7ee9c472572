"""Tables of mpylab, in which each value is in brackets and may stand between its two bounds."""

from __future__ import annotations

import re

import numpy as np

from anechoic.readers.blocks import Document, Origin, Series
from anechoic.readers.delimited import read_delimited


def is_mpylab(text: str) -> bool:
    start = text[:8192]
    return "FUNIT:" in start.upper() and re.search(r"(?m)^\s*\d\S*\s+[\[(]", start) is not None


def read_mpylab(text: str, origin: Origin) -> Document:
    """Square brackets hold a magnitude and an angle, round ones a real and an imaginary part."""
    polar = re.search(r"(?m)^\s*\d\S*\s+\[", text) is not None
    last = text.rstrip().rpartition("\n")[2]
    if last.count("[") + last.count("(") != last.count("]") + last.count(")"):
        line = text.rstrip().count("\n") + 1
        raise origin.error("A bracket is not closed: the file is cut short", "Copy it again", line)
    blocks = read_delimited(text.translate(str.maketrans("[](),", "     ")), origin, False).blocks
    for block in blocks:
        pairs = list(zip(block.series[::2], block.series[1::2], strict=False))
        names = ("lower bound", "nominal", "upper bound") if len(pairs) == 3 else ("",) * len(pairs)
        block.series = [
            Series(
                name,
                first.unit,
                first.values if polar else np.hypot(first.values, second.values),
                number,
                first.fault or second.fault,
            )
            for number, (name, (first, second)) in enumerate(zip(names, pairs, strict=True), 2)
        ]
    return Document("mpylab table", [block for block in blocks if block.series])
