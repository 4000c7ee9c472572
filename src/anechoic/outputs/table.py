"""CSV for spreadsheets and scripts."""

from __future__ import annotations

import csv
import io
import re
from typing import TYPE_CHECKING

import numpy as np

from anechoic.analysis.bands import Status

if TYPE_CHECKING:
    import xarray as xr

BYTE_ORDER_MARK = "\ufeff"

# What makes a cell a formula: these signs, also in their full-width and small forms, or a tab.
_FORMULA = r"(?:\s*[-=+@－＝＋＠﹣﹦﹢﹫]|[\t\r])"
# A spreadsheet that splits rows at semicolons or tabs does not heed the quotes round our cells.
# There a cell also starts after each of those and after a line break, and may open with quotes.
_FORMULA_START = re.compile(rf'\A(?={_FORMULA})|(?<=[;\t\r\n])(?=[ "]*{_FORMULA})')


def as_text(label: str) -> str:
    """A user's label, with an apostrophe wherever a spreadsheet could see a formula start."""
    # Before Python 3.13, the csv module would let a carriage return on its own end the row.
    return re.sub(r"\r(?!\n)", "\n", _FORMULA_START.sub("'", label))


def marked_as_utf8(table: str) -> str:
    """Excel reads a file in the local code page unless it starts with a byte-order mark."""
    return table if table.isascii() else BYTE_ORDER_MARK + table


def decimals(values: np.ndarray) -> list[str]:
    """Three decimals, and an empty cell for NaN."""
    return [f"{value:.3f}" if value == value else "" for value in (values.round(3) + 0.0).tolist()]


def dataset_csv(dataset: xr.Dataset) -> str:
    """A row for each model, setup and measured frequency."""
    rows = dataset["residual"]
    kept = np.isfinite(rows.values)
    model, setup, frequency = np.nonzero(kept)
    names = [as_text(str(name)) for name in dataset["setup"].values]
    megahertz = [f"{value:.12g}" for value in dataset["frequency"].values]
    columns: dict[str, list[str]] = {
        "model": dataset["model"].values[model].tolist(),
        "setup": [names[k] for k in setup],
        "frequency_mhz": [megahertz[k] for k in frequency],
    }
    for name, variable in dataset.data_vars.items():
        if variable.attrs["units"] == "dB" and set(variable.dims) <= set(rows.dims):
            columns[f"{name}_db"] = decimals(np.broadcast_to(variable.values, kept.shape)[kept])
    for term, values in zip(dataset["term"].values, dataset["band_term"].values, strict=True):
        columns[f"term_{term}_db"] = decimals(values[kept])
    meanings = [status.name.lower() for status in Status]
    columns["status"] = [meanings[int(code)] for code in dataset["status"].values[kept]]
    columns["data"] = ["simulated" if dataset.attrs["simulated"] else "measured"] * len(model)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(zip(*columns.values(), strict=True))
    return marked_as_utf8(text.getvalue())
