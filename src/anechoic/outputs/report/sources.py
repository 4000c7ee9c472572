"""Everything that one report is written from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import netCDF4
import numpy as np

from anechoic.outputs.report.content import Block, figure

if TYPE_CHECKING:
    from anechoic.analysis.verdict.curves import Curve
    from anechoic.ingest.measured import Measured
    from anechoic.lab.campaign import Campaign
    from anechoic.lab.folder import Lab
    from anechoic.physics.scene import Room

NEEDED = (
    *("frequency", "setup", "model", "surface", "residual", "status", "surface_contribution"),
    *("antenna_factor_tx_calculated", "antenna_factor_rx_calculated", "crossover_gap"),
    *("resonance_frequency", "resonance_q"),
)


@dataclass(frozen=True, eq=False)
class Compared:
    """What the report needs of a dataset. Importing xarray would add a fifth to the job."""

    arrays: dict[str, np.ndarray]
    attrs: dict[str, Any]

    @classmethod
    def read(cls, path: Path) -> Compared:
        with netCDF4.Dataset(path) as file:
            file.set_auto_mask(False)
            arrays = {name: file[name][:] for name in NEEDED if name in file.variables}
            return cls(arrays, {name: file.getncattr(name) for name in file.ncattrs()})

    def index(self, dimension: str, label: str) -> int:
        return self.arrays[dimension].tolist().index(label)


@dataclass(frozen=True, eq=False)
class Sources:
    """``room`` has its linings fitted. ``images`` are the figures that exist, by file stem."""

    lab: Lab
    campaign: Campaign
    measured: Measured
    verdict: dict[str, Any]
    curves: Sequence[Curve]
    datasets: dict[str, Compared]
    room: Room
    images: dict[str, bytes]

    def figure(self, name: str, caption: str) -> list[Block]:
        return [figure(name, caption)] if name in self.images else []
