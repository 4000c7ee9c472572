"""Whether archived results agree with recomputed ones.

Everything in the archive must be reproduced. Entries that a later release adds are ignored.
"""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from anechoic.outputs.archive.outcome import MEASUREMENT_TOLERANCE_DB, MODEL_TOLERANCE_DB
from anechoic.outputs.table import BYTE_ORDER_MARK, as_text

if TYPE_CHECKING:
    import xarray as xr

Difference = tuple[str, str]  # the place, and what differs there

# Every dataset of NSA has these.
MEASURED = ["sa_measured", "antenna_factor_tx", "antenna_factor_rx"]
MEASURED += ["nsa_measured", "nsa_theory", "nsa_deviation"]
MODELLED = ["sa_model", "residual", "band_term", "status"]
EDGES = ["band_lower", "band_upper", "coupled_band_lower", "coupled_band_upper"]
ATTRIBUTES = ["campaign", "chamber", "polarization", "date", "simulated"]
JSON_ATTRIBUTES = ["geometry", "input_sha256"]
VERDICT_KEYS = ["verdict", "worst_deviation_db", "worst_svswr_db"]

RELATIVE_TOLERANCE = 0.01  # of what is not in dB: heights, resonances and their Q


def has_models(dataset: xr.Dataset) -> bool:
    return "model" in dataset.dims


def measurement(archived: xr.Dataset, fresh: xr.Dataset) -> Iterator[Difference]:
    """Differences in a dataset's inputs, normalized site attenuation and theory.

    In the dataset of a method with no chamber models, everything is compared.
    """
    for name in ATTRIBUTES:
        yield from _values(name, archived.attrs.get(name), fresh.attrs[name])
    for name in (name for name in JSON_ATTRIBUTES if name in fresh.attrs):
        yield from _values(name, json.loads(archived.attrs[name]), json.loads(fresh.attrs[name]))
    if has_models(fresh):
        yield from _variables(archived, fresh, MEASURED, MEASUREMENT_TOLERANCE_DB)
    else:
        yield from _all_variables(archived, fresh)


def _all_variables(archived: xr.Dataset, fresh: xr.Dataset) -> Iterator[Difference]:
    """A variable may be absent only from the dataset of another release."""
    same_release = archived.attrs["anechoic_version"] == fresh.attrs["anechoic_version"]
    every = [*archived.variables, *(fresh.variables if same_release else ())]
    for name in dict.fromkeys(str(each) for each in every if each not in archived.dims):
        if name in archived and name in fresh and fresh[name].dtype.kind in "OU":
            yield from _values(name, archived[name].values.tolist(), fresh[name].values.tolist())
        else:
            yield from _variables(archived, fresh, [name], MEASUREMENT_TOLERANCE_DB)


def models(archived: xr.Dataset, fresh: xr.Dataset) -> Iterator[Difference]:
    """Differences in all variables that ``measurement`` does not compare."""
    names = dict.fromkeys([*MODELLED, *EDGES, *map(str, archived.data_vars)])
    yield from _variables(
        archived, fresh, (n for n in names if n not in MEASURED), MODEL_TOLERANCE_DB
    )


def verdict(archived: Any, fresh: dict[str, Any], same_code: bool) -> Iterator[Difference]:
    """Differences in ``verdict.json``. Sentences are compared only if the code is the same."""
    yield from ((key, "Missing") for key in VERDICT_KEYS if key in fresh and key not in archived)
    # Notices name files by paths that hold only in the lab folder.
    kept = {key: archived[key] for key in archived if key not in ("notices", "format_version")}
    yield from _values("", kept, fresh, sentences=same_code)


def table(archived_csv: str, fresh_csv: str) -> Iterator[Difference]:
    """Differences between two CSV files, at most one for each column.

    Release 0.1.0 wrote no byte-order mark, and escaped fewer names against spreadsheet formulas.
    Neither counts as a difference.
    """
    archived, fresh = (
        list(csv.reader(io.StringIO(text.removeprefix(BYTE_ORDER_MARK))))
        for text in (archived_csv, fresh_csv)
    )
    if len(archived) != len(fresh) or len({*map(len, archived)}) != 1:
        yield "", "Its rows are not the recomputed ones"
        return
    columns = {column[0]: column for column in zip(*fresh, strict=True)}
    for column in zip(*archived, strict=True):
        if (heading := column[0]) not in columns:
            yield heading, "The recomputed table has no such column"
            continue
        for line, (old, new) in enumerate(zip(column, columns[heading], strict=True), 1):
            if heading == "setup" and old != new and as_text(old) == new:
                continue
            if old != new and not (heading.endswith("_db") and _within_tolerance(old, new)):
                yield f"line {line}, {heading}", f"Archived as {old!r}, recomputed as {new!r}"
                break


def _within_tolerance(old: str, new: str) -> bool:
    try:
        return round(abs(float(old) - float(new)), 6) <= MEASUREMENT_TOLERANCE_DB
    except ValueError:
        return False


def _values(place: str, archived: Any, fresh: Any, sentences: bool = True) -> Iterator[Difference]:
    """Differences between two JSON values, and all that they contain."""
    if isinstance(archived, dict) and isinstance(fresh, dict):
        for key in archived:
            inner = f"{place}.{key}".removeprefix(".")
            if key in fresh:
                yield from _values(inner, archived[key], fresh[key], sentences)
            else:
                yield inner, "The recomputed result has no such entry"
    elif isinstance(archived, list) and isinstance(fresh, list):
        if len(archived) != len(fresh):
            yield place, f"Archived with {len(archived)} entries, recomputed with {len(fresh)}"
            return
        for index, (old, new) in enumerate(zip(archived, fresh, strict=True), 1):
            yield from _values(f"{place}[{index}]", old, new, sentences)
    elif not _same(place, archived, fresh, sentences):
        yield place, f"Archived as {archived}, recomputed as {fresh}"


def _same(place: str, archived: Any, fresh: Any, sentences: bool) -> bool:
    if isinstance(archived, int | float) and isinstance(fresh, int | float):
        return abs(archived - fresh) <= (MEASUREMENT_TOLERANCE_DB if "_db" in place else 2e-6)
    if not sentences and all(isinstance(text, str) and " " in text for text in (archived, fresh)):
        return True
    return bool(np.array_equal(archived, fresh))


def _variables(
    archived: xr.Dataset, fresh: xr.Dataset, names: Iterable[str], tolerance_db: float
) -> Iterator[Difference]:
    for name in names:
        if name not in archived:
            yield name, "Missing"
        elif name not in fresh:
            yield name, "The recomputed dataset has no such variable"
        elif (again := _aligned(archived[name], fresh[name])) is None:
            yield name, "Its setups, frequencies or labels are not the recomputed ones"
        elif what := _numbers(archived[name], again, tolerance_db, _excused(name, archived)):
            yield name, what


def _aligned(archived: xr.DataArray, fresh: xr.DataArray) -> xr.DataArray | None:
    """``fresh`` in the archived order, less any term that has been added since."""
    if {*archived.dims} != {*fresh.dims}:
        return None
    for dimension in archived.dims:
        old, new = archived[dimension].values, fresh[dimension].values
        if dimension == "frequency":
            if old.shape != new.shape or not np.allclose(old, new, rtol=1e-9, atol=0):
                return None
        elif {*old} == {*new} or (dimension == "term" and {*old} < {*new}):
            fresh = fresh.isel({dimension: [new.tolist().index(label) for label in old]})
        else:
            return None
    return fresh.transpose(*archived.dims)


def _excused(name: str, archived: xr.Dataset) -> np.ndarray | bool:
    """Where ``status`` may differ, because the residual lies on the edge of an error band."""
    if name != "status" or not {"residual", *EDGES} <= {*archived.data_vars}:
        return False
    gaps_db = [abs(archived["residual"] - archived[edge]).values for edge in EDGES]
    return np.asarray((np.array(gaps_db) <= MODEL_TOLERANCE_DB).any(axis=0))


def _numbers(
    archived: xr.DataArray, fresh: xr.DataArray, tolerance_db: float, excused: np.ndarray | bool
) -> str:
    """How two arrays differ, in words; empty if they agree."""
    units = fresh.attrs.get("units")
    relative, absolute = (0.0, tolerance_db) if units == "dB" else (RELATIVE_TOLERANCE, 1e-9)
    old, new = archived.values.astype(float), fresh.values.astype(float)
    wrong = ~(np.isclose(old, new, relative, absolute, equal_nan=True) | excused)
    if not wrong.any():
        return ""
    size = np.zeros(old.shape)
    size[wrong] = np.nan_to_num(np.abs(old[wrong] - new[wrong]), nan=np.inf)
    worst = np.unravel_index(np.argmax(size), size.shape)
    labels = {d: archived[d].values[k] for d, k in zip(archived.dims, worst, strict=True)}
    where = ", ".join(f"{v:g} MHz" if d == "frequency" else f"{d} {v}" for d, v in labels.items())
    unit = "" if units in (None, "1") else f" {units}"
    return (
        f"{wrong.sum()} of {wrong.size} values differ, most at {where}: "
        f"archived as {old[worst]:.4f}{unit}, recomputed as {new[worst]:.4f}{unit}"
    )
