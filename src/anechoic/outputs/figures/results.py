"""What figures and reports need of a dataset, read without xarray, whose import costs more."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

NEEDED = (
    *("frequency", "setup", "model", "sa_measured", "sa_model", "nsa_deviation", "residual"),
    *("band_lower", "band_upper", "coupled_band_lower", "coupled_band_upper", "status"),
    *("rx_height_model", "full_wave", "crossover_gap", "resonance_frequency", "resonance_q"),
)


@dataclass(frozen=True)
class Results:
    """Arrays and attributes under the dataset's names. Optional variables may be absent."""

    arrays: dict[str, np.ndarray]
    attrs: dict[str, Any]

    @classmethod
    def read(cls, path: Path, names: Sequence[str] = NEEDED) -> Results:
        from anechoic.outputs import netcdf

        with netcdf.reading(path) as file:
            file.set_auto_mask(False)
            arrays = {name: file[name][:] for name in names if name in file.variables}
            attrs = {name: file.getncattr(name) for name in file.ncattrs()}
        return cls(arrays, attrs)

    def __getitem__(self, name: str) -> np.ndarray:
        return self.arrays[name]

    def get(self, name: str) -> np.ndarray:
        """An optional variable; empty if it is absent."""
        return self.arrays.get(name, np.empty(0))

    def index(self, dimension: str, label: str) -> int:
        return self[dimension].tolist().index(label)

    @property
    def setups(self) -> list[str]:
        return [str(name) for name in self["setup"]]

    @property
    def models(self) -> list[str]:
        """From the simplest to the best."""
        return [str(name) for name in self["model"]]

    @property
    def geometry(self) -> dict[str, Any]:
        return json.loads(self.attrs["geometry"])
