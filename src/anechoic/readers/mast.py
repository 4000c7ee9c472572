"""Split a mast's log of frequency, height and level into one table for each height."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from anechoic.readers.quantities import words
from anechoic.readers.raw_table import Column, RawTable

MAX_HEIGHTS = 1000

_HEIGHT = words(r"height|mast|\w*höhe|hauteur|h(?= ?[(\[/])")
_TRANSMITTER = words(r"tx|transmit\w*|source|sende\w*")


def by_height(tables: list[RawTable]) -> list[RawTable]:
    """Split each table that repeats its frequencies for several mast heights.

    A table that lists each frequency once, with the height of its maximum, stays as it is.
    """
    divided = []
    for table in tables:
        columns = [one for one in table.columns if _is_height(one)]
        varying = [one for one in columns if np.ptp(one.values) > 0]
        if varying:
            repeats = len(np.unique(table.frequency)) <= 0.6 * len(table.frequency)
            columns = varying if repeats else []
        elif len(tables) == 1 or table.title:
            columns = []
        if len(columns) == 1 and len(table.columns) > 1:
            divided += _divided(table, columns[0])
        else:
            divided.append(table)
    return divided


def is_mast_title(title: str) -> bool:
    return re.fullmatch(r"height [\d.]+( [cm]?m)?", title) is not None


def _is_height(column: Column) -> bool:
    named = column.unit in (None, "m", "cm", "mm") and _HEIGHT.search(column.name)
    return bool(named and not column.fault and (column.values > 0).all())


def _divided(table: RawTable, height: Column) -> list[RawTable]:
    heights = np.unique(height.values)
    if len(heights) > MAX_HEIGHTS:
        return [table]
    word = "tx height" if _TRANSMITTER.search(height.name) else "height"
    rest = replace(table, columns=[one for one in table.columns if one is not height])
    return [
        rest.subset(height.values == value, f"{word} {value:.10g} {height.unit or ''}".strip())
        for value in heights
    ]
