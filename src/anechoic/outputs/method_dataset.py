"""The datasets of a validation method that has no chamber models, and their CSV tables."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING

import numpy as np

from anechoic.outputs.netcdf import FORMAT_VERSION, PlainDataset
from anechoic.outputs.table import as_text, csv_row, decimals, marked_as_utf8
from anechoic.version import __version__

if TYPE_CHECKING:
    import xarray as xr

    from anechoic.ingest.measured import Measured

POINT = ("setup", "frequency")


def with_provenance(
    dataset: PlainDataset, measured: Measured, method: str, polarization: str
) -> PlainDataset:
    """The dataset with the attributes that say what it is. They replace any of the same name."""
    kind = "Simulated" if measured.simulated else "Measured"
    shared = {
        "Conventions": "CF-1.11",
        "source": "simulated, not measured" if measured.simulated else "measurement",
        "history": f"written by anechoic {__version__}",
        "format_version": FORMAT_VERSION,
        "anechoic_version": __version__,
        "validation_method": method,
        "chamber": measured.chamber,
        "campaign": measured.campaign,
        "polarization": polarization,
        "date": measured.date or "",
        "simulated": int(measured.simulated),
        "input_sha256": json.dumps(measured.inputs, ensure_ascii=False),
        "notices": "\n".join(map(str, measured.notices)),
    }
    title = {"title": f"{kind} {method}: {measured.campaign}, {polarization}"}
    return PlainDataset(dataset.data_vars, dataset.coords, title | dataset.attrs | shared)


def method_dataset_csv(dataset: PlainDataset | xr.Dataset) -> str:
    """A row for each setup and each frequency at which it has a value."""
    columns = _columns_in_db(dataset)
    kind = "simulated" if dataset.attrs["simulated"] else "measured"
    megahertz = np.array([f"{value:.12g}" for value in dataset["frequency"].values])
    lines = [csv_row(["setup", "frequency_mhz", *columns, "data"])]
    for index, setup in enumerate(dataset["setup"].values):
        numbers = np.array([values[index] for values in columns.values()])
        kept = np.isfinite(numbers).any(axis=0)
        label = csv_row([as_text(str(setup)), ""])
        rows = zip(megahertz[kept].tolist(), *map(decimals, numbers[:, kept]), strict=True)
        lines += [f"{label}{','.join(row)},{kind}" for row in rows]
    return marked_as_utf8("\n".join(lines) + "\n")


def _columns_in_db(dataset: PlainDataset | xr.Dataset) -> dict[str, np.ndarray]:
    """Arrays (setup, frequency) by heading. A third dimension gives a column for each index."""
    columns = {}
    for name, variable in dataset.data_vars.items():
        dims, stem = variable.dims, str(name).removesuffix("_db")
        if variable.attrs.get("units") != "dB" or not set(POINT) <= set(dims):
            continue
        values = np.moveaxis(variable.values, [dims.index(each) for each in POINT], [-2, -1])
        if values.ndim == len(POINT):
            columns[f"{stem}_db"] = values
        else:
            layers = values.reshape(-1, *values.shape[-2:])
            columns |= {f"{stem}_{number}_db": layer for number, layer in enumerate(layers, 1)}
    return columns
