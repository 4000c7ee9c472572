"""Everything that one report is written from."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from anechoic.outputs.report.content import Block, figure

if TYPE_CHECKING:
    from anechoic.ingest.measured import Measured
    from anechoic.lab.campaign import BaseCampaign
    from anechoic.outputs.archive.record import Earlier
    from anechoic.outputs.figures.results import Results
    from anechoic.physics.scene import Room

CampaignT = TypeVar("CampaignT", bound="BaseCampaign")
MeasuredT = TypeVar("MeasuredT", bound="Measured")

# The variables that a report reads from the datasets.
NEEDED = (
    *("frequency", "setup", "model", "residual", "status"),
    *("antenna_factor_tx_calculated", "antenna_factor_rx_calculated", "crossover_gap"),
    *("resonance_frequency", "resonance_q"),
)


@dataclass(frozen=True, eq=False)
class Sources(Generic[CampaignT, MeasuredT]):
    """What a report may draw on.

    Attributes
    ----------
    verdict
        The content of ``verdict.json``.
    curves, judged_range_mhz
        ``curves`` and ``range_mhz`` of the method's ``Judgement``.
    images
        The figures as PNG, by name.
    datasets, room
        The comparison with the chamber models by polarization, and the room with its linings
        fitted. They are empty and None if no model ran.
    change
        A sentence on the change since the chamber's last validation. Empty if there was none.
    earlier
        Which campaign that was. The report's identifier covers it.
    diagnosis
        The annex's section on the diagnosis. Empty if the campaign is not diagnosed.
    """

    campaign: CampaignT
    measured: MeasuredT
    verdict: dict[str, Any]
    curves: Any
    judged_range_mhz: tuple[float, float]
    images: dict[str, bytes]
    datasets: dict[str, Results]
    room: Room | None
    change: str = ""
    earlier: Earlier | None = None
    diagnosis: tuple[Block, ...] = ()

    def figure(self, name: str, caption: str) -> list[Block]:
        """The figure of this name as a list of one block, or of none if it was not drawn."""
        return [figure(name, caption)] if name in self.images else []
