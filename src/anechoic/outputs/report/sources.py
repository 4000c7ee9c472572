"""Everything that one report is written from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from anechoic.outputs.report.content import Block, figure

if TYPE_CHECKING:
    from anechoic.analysis.verdict.curves import Curve
    from anechoic.ingest.measured import Measured
    from anechoic.lab.campaign import Campaign
    from anechoic.outputs.figures.results import Results
    from anechoic.physics.scene import Room

NEEDED = (
    *("frequency", "setup", "model", "surface", "residual", "status", "surface_contribution"),
    *("antenna_factor_tx_calculated", "antenna_factor_rx_calculated", "crossover_gap"),
    *("resonance_frequency", "resonance_q"),
)


@dataclass(frozen=True, eq=False)
class Sources:
    """``room`` has its linings fitted. ``images`` are the figures that exist, by file stem."""

    campaign: Campaign
    measured: Measured
    verdict: dict[str, Any]
    curves: Sequence[Curve]
    datasets: dict[str, Results]
    room: Room
    images: dict[str, bytes]

    def figure(self, name: str, caption: str) -> list[Block]:
        return [figure(name, caption)] if name in self.images else []
