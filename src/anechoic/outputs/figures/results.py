"""The arrays and attributes of a campaign's dataset, as the figures and the report use them."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from anechoic.outputs.netcdf import read_dataset
from anechoic.physics.models import MODELS, solving_room

NEEDED = (
    *("sa_measured", "sa_model", "nsa_deviation", "residual"),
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
        """Read these variables, as far as the file has them, and all coordinates."""
        dataset = read_dataset(path, names)
        variables = dataset.coords | dataset.data_vars
        return cls({name: each.values for name, each in variables.items()}, dataset.attrs)

    def __getitem__(self, name: str) -> np.ndarray:
        return self.arrays[name]

    def get(self, name: str) -> np.ndarray:
        """An optional variable; empty if it is absent."""
        return self.arrays.get(name, np.empty(0))

    def index(self, dimension: str, label: str) -> int:
        """Where a label, such as a setup's name, lies along its dimension."""
        return self[dimension].tolist().index(label)

    @property
    def setups(self) -> list[str]:
        return [str(name) for name in self["setup"]]

    @property
    def models(self) -> list[str]:
        """From the simplest to the best. The last is called the leading model."""
        return [str(name) for name in self["model"]]

    @property
    def full_wave_model(self) -> str | None:
        """The model that the variables ``full_wave`` and ``resonance_*`` belong to, if any."""
        return solving_room(name for name in self.models if name in MODELS)

    @property
    def geometry(self) -> dict[str, Any]:
        return json.loads(self.attrs["geometry"])
