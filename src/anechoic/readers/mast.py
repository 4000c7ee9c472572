"""A mast's log, with a row for each frequency and height, as one block for each height."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from anechoic.readers.blocks import Block, Series
from anechoic.readers.meaning import words

MAX_HEIGHTS = 1000

_HEIGHT = words(r"height|mast|\w*höhe|hauteur|h(?= ?[(\[/])")
_TRANSMITTER = words(r"tx|transmit\w*|source|sende\w*")


def by_height(blocks: list[Block]) -> list[Block]:
    """Leaves alone a table that lists each frequency once, with the height of its maximum."""
    divided = []
    for block in blocks:
        columns = [one for one in block.series if _is_height(one)]
        varying = [one for one in columns if np.ptp(one.values) > 0]
        if varying:
            repeats = len(np.unique(block.frequency)) <= 0.6 * len(block.frequency)
            columns = varying if repeats else []
        elif len(blocks) == 1 or block.title:
            columns = []
        if len(columns) == 1 and len(block.series) > 1:
            divided += _divided(block, columns[0])
        else:
            divided.append(block)
    return divided


def is_mast_title(title: str) -> bool:
    return re.fullmatch(r"height [\d.]+( [cm]?m)?", title) is not None


def _is_height(series: Series) -> bool:
    named = series.unit in (None, "m", "cm", "mm") and _HEIGHT.search(series.name)
    return bool(named and not series.fault and (series.values > 0).all())


def _divided(block: Block, height: Series) -> list[Block]:
    heights = np.unique(height.values)
    if len(heights) > MAX_HEIGHTS:
        return [block]
    word = "tx height" if _TRANSMITTER.search(height.name) else "height"
    return [
        replace(
            block,
            title=f"{word} {value:.10g} {height.unit or ''}".strip(),
            frequency=block.frequency[rows],
            lines=block.lines[rows],
            series=[replace(s, values=s.values[rows]) for s in block.series if s is not height],
        )
        for value in heights
        for rows in [height.values == value]
    ]
