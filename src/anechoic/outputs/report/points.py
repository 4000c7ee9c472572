"""``verdict.csv``: every point that the verdict rests on."""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from anechoic.outputs.table import as_text, decimals, marked_as_utf8


def points_csv(columns: Mapping[str, Any], simulated: bool) -> str:
    """The table of ``Judgement.points``, with a last column that says if the data are simulated."""
    cells = [_cells(heading, values) for heading, values in columns.items()]
    cells.append(["simulated" if simulated else "measured"] * len(cells[0]))
    header = ",".join(_text_cell(heading) for heading in (*columns, "data"))
    rows = map(",".join, zip(*cells, strict=True))
    return marked_as_utf8("\n".join([header, *rows, ""]))


def _cells(heading: str, values: Sequence[Any]) -> list[str]:
    """Most values repeat, so each distinct one is formatted only once."""
    if len(values) and isinstance(values[0], str):
        texts = {text: _text_cell(text) for text in set(values)}
        return [texts[text] for text in values]
    in_db = heading.endswith("_db")
    distinct, index = np.unique(np.round(values, 3) if in_db else values, return_inverse=True)
    numbers = decimals(distinct) if in_db else [f"{value:.12g}" for value in distinct.tolist()]
    return np.array(numbers, dtype=object)[index].tolist()


def _text_cell(text: str) -> str:
    """Quoted as CSV needs it, and never read as a formula."""
    row = io.StringIO()
    csv.writer(row, lineterminator="\n").writerow([as_text(text), ""])
    return row.getvalue().removesuffix(",\n")
