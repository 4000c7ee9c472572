"""Everything that one report is written from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from anechoic.outputs.report.content import Block, figure

if TYPE_CHECKING:
    import xarray as xr

    from anechoic.analysis.verdict.curves import Curve
    from anechoic.ingest.measured import Measured
    from anechoic.lab.campaign import Campaign
    from anechoic.lab.folder import Lab
    from anechoic.physics.scene import Room


@dataclass(frozen=True, eq=False)
class Sources:
    """``room`` has its linings fitted. ``images`` are the figures that exist, by file stem."""

    lab: Lab
    campaign: Campaign
    measured: Measured
    verdict: dict[str, Any]
    curves: Sequence[Curve]
    datasets: dict[str, xr.Dataset]
    room: Room
    images: dict[str, bytes]

    def figure(self, name: str, caption: str) -> list[Block]:
        return [figure(name, caption)] if name in self.images else []
