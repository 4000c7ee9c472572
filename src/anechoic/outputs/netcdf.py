"""Read and write the package's NetCDF files.

Importing xarray and pandas takes longer than most jobs of the workflow, so the jobs hold a dataset
as a ``PlainDataset`` and use the NetCDF library directly. The files are those that xarray writes.

The NetCDF library is never given a path with letters outside ASCII. On Windows it may fail on such
a path, as under a user's name with an accent.
"""

from __future__ import annotations

import contextlib
import os
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import netCDF4
import numpy as np

from anechoic.errors import refuse
from anechoic.files import replacing

if TYPE_CHECKING:
    import xarray as xr

FORMAT_VERSION = 1
MISSING_FLAG = -1  # a flag is NaN in memory where it is missing, and this in the file's bytes
COMPRESS_ABOVE = 1000  # values in a variable


class Variable(NamedTuple):
    """An array, the names of its axes and its attributes."""

    dims: tuple[str, ...]
    values: np.ndarray
    attrs: dict[str, Any]


class PlainDataset:
    """The contents of an ``xarray.Dataset``, under the same attribute names, without xarray.

    ``data_vars`` and ``coords`` map names to ``(dims, values, attrs)``, as in xarray's constructor.
    """

    def __init__(
        self, data_vars: Mapping[str, tuple], coords: Mapping[str, tuple], attrs: Mapping[str, Any]
    ) -> None:
        self.data_vars = {name: _variable(*parts) for name, parts in data_vars.items()}
        self.coords = {name: _variable(*parts) for name, parts in coords.items()}
        self.attrs = dict(attrs)

    def __getitem__(self, name: str) -> Variable:
        return self.coords[name] if name in self.coords else self.data_vars[name]

    def __contains__(self, name: str) -> bool:
        return name in self.coords or name in self.data_vars

    def index(self, dimension: str, label: str) -> int:
        """Where a label, such as a setup's name, lies along its dimension."""
        return self.coords[dimension].values.tolist().index(label)

    def to_xarray(self) -> xr.Dataset:
        import xarray as xr

        return xr.Dataset(self.data_vars, self.coords, self.attrs)


def _variable(dims: str | tuple[str, ...], values: Any, attrs: Mapping[str, Any]) -> Variable:
    return Variable((dims,) if isinstance(dims, str) else dims, np.asarray(values), dict(attrs))


def write_netcdf(dataset: PlainDataset | xr.Dataset, path: Path) -> None:
    """Write a campaign's dataset or a history. If that fails, any earlier file stays as it was."""
    with replacing(path) as partial:
        try:
            with writing(partial) as file:
                file.setncatts(dataset.attrs)
                for name in (*dataset.data_vars, *dataset.coords):
                    _write_variable(file, dataset, str(name))
        except RuntimeError as error:  # how the NetCDF library reports a full disk
            raise OSError(None, str(error), str(path)) from error


def _write_variable(file: netCDF4.Dataset, dataset: PlainDataset | xr.Dataset, name: str) -> None:
    variable = dataset[name]
    dims, values, attrs = tuple(map(str, variable.dims)), variable.values, dict(variable.attrs)
    for dimension, size in zip(dims, values.shape, strict=True):
        if dimension not in file.dimensions:
            file.createDimension(dimension, size)
    options: dict[str, Any] = {}
    if name in dataset.data_vars:
        if values.dtype.kind == "f":
            options = {"fill_value": np.nan, "zlib": values.size > COMPRESS_ABOVE, "complevel": 1}
            if "flag_values" in attrs:
                values = np.nan_to_num(values, nan=MISSING_FLAG).astype("i1")
                options["fill_value"] = MISSING_FLAG
        # The CF conventions list on each variable its coordinates that are not dimensions.
        if auxiliary := sorted(
            str(other)
            for other, coordinate in dataset.coords.items()
            if coordinate.dims != (other,) and set(coordinate.dims) <= set(dims)
        ):
            attrs["coordinates"] = " ".join(auxiliary)
    is_text = values.dtype.kind in "OU"
    stored = file.createVariable(name, str if is_text else values.dtype, dims, **options)
    stored.setncatts(attrs)
    stored.set_auto_maskandscale(False)
    if values.size:
        stored[...] = values.astype(object) if is_text else values


def read_dataset(path: Path, names: Collection[str] | None = None) -> PlainDataset:
    """Load a dataset without xarray. A missing value is NaN, also in a flag. Times stay numbers.

    With ``names``, only those variables are read, as far as the file has them, and the coordinates.
    """
    data_vars: dict[str, Variable] = {}
    coords: dict[str, Variable] = {}
    with _checked(path) as file:
        file.set_auto_maskandscale(False)
        listed = (getattr(each, "coordinates", "").split() for each in file.variables.values())
        coordinates = set(file.dimensions).union(*listed)
        for name, stored in file.variables.items():
            if names is None or name in names or name in coordinates:
                (coords if name in coordinates else data_vars)[name] = _read_variable(stored)
        return PlainDataset(data_vars, coords, vars(file))


def _read_variable(stored: netCDF4.Variable) -> Variable:
    values, attrs = stored[...], dict(vars(stored))
    attrs.pop("coordinates", None)
    if attrs.pop("_FillValue", None) == MISSING_FLAG:
        values = np.where(values == MISSING_FLAG, np.float32(np.nan), values)
    return Variable(stored.dimensions, values, attrs)


def open_dataset(path: str | os.PathLike[str]) -> xr.Dataset:
    """Load a dataset of this or an earlier release into memory, and close its file.

    Parameters
    ----------
    path
        A campaign's ``horizontal.nc`` or ``vertical.nc``, or a chamber's history.

    Raises
    ------
    InputError
        If the file cannot be read, is not one of ours, or comes from a later release.
    """
    import xarray as xr

    with _checked(path) as file:
        dataset = xr.open_dataset(xr.backends.NetCDF4DataStore(file)).load().drop_encoding()
    dataset.set_close(None)
    return dataset


@contextlib.contextmanager
def _checked(path: str | os.PathLike[str]) -> Iterator[netCDF4.Dataset]:
    """Open a file whose format this release knows, or raise ``InputError``."""
    try:
        with reading(Path(path).expanduser()) as file:
            version = getattr(file, "format_version", None)
            if version is not None and version <= FORMAT_VERSION:
                yield file
                return
    except (OSError, ValueError) as error:
        what = f"The dataset cannot be opened: {getattr(error, 'strerror', None) or error}"
        raise refuse(path, "", what, "Check the path, or run the workflow again") from None
    if version is None:
        raise refuse(path, "", "This is not a dataset of anechoic", "Open it with xarray")
    what = f"This release reads format versions up to {FORMAT_VERSION}, not {version}"
    raise refuse(path, "", what, "Upgrade anechoic")


def reading(path: Path) -> netCDF4.Dataset:
    """Open a file. Where its path is not ASCII, Python reads it and the library gets the bytes."""
    if str(path.absolute()).isascii():
        return netCDF4.Dataset(path.absolute())
    return netCDF4.Dataset("in-memory.nc", memory=path.read_bytes())


@contextlib.contextmanager
def writing(path: Path) -> Iterator[netCDF4.Dataset]:
    """Create a file whose own name is ASCII. Its folder is the current one until it is closed.

    A file that the library builds in memory would lose the order of its variables, and could not
    be appended to.
    """
    with contextlib.chdir(path.parent), netCDF4.Dataset(path.name, "w", format="NETCDF4") as file:
        yield file
