"""CSV for spreadsheets and scripts."""

from __future__ import annotations

import csv
import io
import re
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from anechoic.analysis.bands import Status

if TYPE_CHECKING:
    import xarray as xr

    from anechoic.outputs.netcdf import PlainDataset

BYTE_ORDER_MARK = "\ufeff"
_TABULATED = 1000  # numbers below this size are formatted by looking them up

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


def dataset_csv(dataset: PlainDataset | xr.Dataset) -> str:
    """A row for each model, setup and measured frequency."""
    residual = dataset["residual"]
    columns = {
        f"{name}_db": np.broadcast_to(variable.values, residual.values.shape)
        for name, variable in dataset.data_vars.items()
        if variable.attrs["units"] == "dB" and set(variable.dims) <= set(residual.dims)
    }
    for term, values in zip(dataset["term"].values, dataset["band_term"].values, strict=True):
        columns[f"term_{term}_db"] = values
    kind = "simulated" if dataset.attrs["simulated"] else "measured"
    endings = np.array([f",{status.name.lower()},{kind}\n" for status in Status], dtype="S")
    megahertz = np.array([f"{value:.12g}" for value in dataset["frequency"].values], dtype="S")

    parts = [csv_row(["model", "setup", "frequency_mhz", *columns, "status", "data"]), "\n"]
    for m, model in enumerate(dataset["model"].values):
        for s, setup in enumerate(dataset["setup"].values):
            kept = np.isfinite(residual.values[m, s])
            if kept.any():
                numbers = np.stack([values[m, s] for values in columns.values()], axis=-1)[kept]
                status = dataset["status"].values[m, s, kept].astype(int)
                rows = _joined(megahertz[kept], _decimal_cells(numbers), endings[status])
                labels = csv_row([model, as_text(str(setup)), ""])
                parts += labels, rows[:-1].replace("\n", "\n" + labels), "\n"
    return marked_as_utf8("".join(parts))


def csv_row(cells: list[str]) -> str:
    """One row, quoted where it has to be, without its line break."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue()[:-1]


def _decimal_cells(values: np.ndarray) -> np.ndarray:
    """What ``decimals`` gives, after a comma, as bytes that are padded with zeros.

    A dataset has over a million numbers, and formatting them one by one would take most of its
    job's time. So the text before and after the decimal point is looked up in two tables.
    """
    missing = np.isnan(values)
    thousandths = np.rint(np.where(missing, 0, values) * 1000)
    size = np.abs(thousandths)
    if size.max() >= 1000 * _TABULATED:
        cells = ["," + text for text in decimals(values.ravel())]
        return np.array(cells, dtype="S").reshape(values.shape)
    whole, fraction = np.divmod(size.astype(np.int32), 1000)
    whole += _TABULATED * (thousandths < 0)
    whole[missing] = fraction[missing] = -1
    wholes, fractions = _digit_tables()
    return np.stack([wholes.take(whole), fractions.take(fraction)], axis=-1)


@cache
def _digit_tables() -> tuple[np.ndarray, np.ndarray]:
    """The whole parts, positive and then negative, and the fractions. The last of each is NaN's."""
    wholes = [f",{sign}{number}" for sign in ("", "-") for number in range(_TABULATED)]
    fractions = [f".{number:03}" for number in range(1000)]
    return np.array([*wholes, ","], dtype="S8"), np.array([*fractions, ""], dtype="S8")


def _joined(*columns: np.ndarray) -> str:
    """Put arrays of bytes side by side, row by row, and drop their padding."""
    letters = np.hstack([column.view(np.uint8).reshape(len(column), -1) for column in columns])
    return letters.tobytes().translate(None, b"\0").decode()
