"""Open NetCDF files without giving the NetCDF library a path with letters outside ASCII.

On Windows it may fail on such a path, as under a user's name with an accent.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from pathlib import Path

import netCDF4


def reading(path: Path) -> netCDF4.Dataset:
    """Where the path is not ASCII, Python reads the file and the library gets its bytes."""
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
