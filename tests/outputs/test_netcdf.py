"""The light writer, reader and CSV formatter, against xarray and Python's own formatting."""

import csv
import io

import numpy as np
import pytest
import xarray as xr
from labs import ROOT

import anechoic
from anechoic.outputs.netcdf import read_dataset, write_netcdf
from anechoic.outputs.table import dataset_csv

# Written by xarray, in the first release.
SAMPLES = sorted((ROOT / "tests" / "data" / "format-1").rglob("*.nc"))
HORIZONTAL = next(path for path in SAMPLES if path.name == "horizontal.nc")


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_a_file_read_and_written_without_xarray_is_the_same_file(sample, tmp_path):
    plain = read_dataset(sample)
    xr.testing.assert_identical(plain.to_xarray(), xr.load_dataset(sample, decode_times=False))
    write_netcdf(plain, tmp_path / "copy.nc")
    first, copy = (xr.load_dataset(x, decode_cf=False) for x in (sample, tmp_path / "copy.nc"))
    xr.testing.assert_identical(first, copy)
    assert all(first[name].dtype == copy[name].dtype for name in first.variables)


def test_missing_flags_and_an_empty_dimension_survive(tmp_path):
    plain = read_dataset(HORIZONTAL)
    plain["status"].values[0, 0, 0] = np.nan
    none = xr.Variable("none", np.zeros(0))
    write_netcdf(dataset := plain.to_xarray().assign(nothing=none), tmp_path / "copy.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "copy.nc"), dataset)
    xr.testing.assert_identical(read_dataset(tmp_path / "copy.nc").to_xarray(), dataset)


def test_only_the_named_variables_are_read():
    plain = read_dataset(HORIZONTAL, ["residual", "no-such-variable"])
    assert list(plain.data_vars) == ["residual"]
    assert plain.index("model", "open-site") == 0


@pytest.mark.parametrize(
    ("attrs", "message"), [({}, "not a dataset of anechoic"), ({"format_version": 2}, "Upgrade")]
)
@pytest.mark.parametrize("read", [read_dataset, anechoic.open_dataset])
def test_a_foreign_or_later_file_is_refused(read, attrs, message, tmp_path):
    xr.Dataset(attrs=attrs).to_netcdf(tmp_path / "other.nc")
    with pytest.raises(anechoic.InputError, match=message):
        read(tmp_path / "other.nc")


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.0, "0.000"),
        (-0.0004, "0.000"),
        (-0.0006, "-0.001"),
        (-12.05, "-12.050"),
        (999.9994, "999.999"),
        (-999.9996, "-1000.000"),
        (np.inf, "inf"),
        (np.nan, ""),
    ],
)
def test_the_table_has_three_decimals(value, text):
    plain = read_dataset(HORIZONTAL)
    plain["sa_model"].values[0, 0, 0] = value
    first = next(csv.DictReader(io.StringIO(dataset_csv(plain))))
    assert first["sa_model_db"] == text
    assert first["residual_db"] == f"{plain['residual'].values[0, 0, 0]:.3f}"
