"""Site VSWR from 1 to 18 GHz. See docs/site-vswr.md.

Each function here imports only what its own job needs.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from anechoic.methods.interface import ChamberHistory, Method, StoredResults

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from anechoic.analysis.verdict import Judgement
    from anechoic.errors import Problem
    from anechoic.ingest.findings import Findings
    from anechoic.lab.campaign import BaseCampaign
    from anechoic.lab.folder import Lab
    from anechoic.methods.site_vswr.campaign import VswrCampaign
    from anechoic.methods.site_vswr.measured import VswrMeasured
    from anechoic.methods.site_vswr.spec import VswrCampaignSpec
    from anechoic.outputs.netcdf import PlainDataset
    from anechoic.outputs.point_table import PointTable
    from anechoic.outputs.report.content import MethodReport
    from anechoic.outputs.report.sources import Sources


class SiteVswr(Method["VswrCampaign", "VswrMeasured"]):
    title = "Site VSWR"
    has_history = True

    @property
    def schema(self) -> type[VswrCampaignSpec]:
        from anechoic.methods.site_vswr.spec import VswrCampaignSpec

        return VswrCampaignSpec

    def resolve(self, lab: Lab, campaign: BaseCampaign) -> tuple[VswrCampaign, list[Problem]]:
        from anechoic.methods.site_vswr.campaign import resolve

        return resolve(lab, campaign)

    def read(self, lab: Lab, campaign: VswrCampaign, findings: Findings) -> VswrMeasured | None:
        from anechoic.methods.site_vswr.reading import read

        return read(campaign)

    def range_mhz(
        self, campaign: VswrCampaign, measured: VswrMeasured
    ) -> tuple[float, float] | None:
        low, high = campaign.spec.validation.rules.range_mhz
        swept = (line.frequency_mhz for line in measured.lines)
        return (low, high) if any(((mhz >= low) & (mhz <= high)).any() for mhz in swept) else None

    def distance_m(self, campaign: VswrCampaign, measured: VswrMeasured) -> float | None:
        """That of the nearest position, which is the front."""
        return min((line.distance_m for line in measured.lines), default=None)

    def judge(self, campaign: VswrCampaign, measured: VswrMeasured) -> Judgement:
        from anechoic.methods.site_vswr.decision import judge

        return judge(campaign, measured)

    def datasets(
        self, campaign: VswrCampaign, measured: VswrMeasured
    ) -> Mapping[str, PlainDataset]:
        from anechoic.methods.site_vswr.datasets import datasets

        return datasets(campaign, measured)

    def change(
        self,
        verdict: dict[str, Any],
        curves: Any,
        earlier_verdict: dict[str, Any],
        earlier_curves: Any,
    ) -> str:
        from anechoic.methods.site_vswr.decision import change_since

        return change_since(verdict, curves, earlier_verdict, earlier_curves)

    def figures(self, verdict: dict[str, Any], curves: Any) -> Iterable[tuple[str, Figure]]:
        from anechoic.methods.site_vswr.figures import for_report

        return for_report(verdict, curves)

    def point_tables(self, measured: VswrMeasured, curves: Any) -> Iterable[PointTable]:
        from anechoic.methods.site_vswr.tables import point_tables

        return point_tables(measured, curves)

    def report(self, sources: Sources[VswrCampaign, VswrMeasured]) -> MethodReport:
        from anechoic.methods.site_vswr.report import method_report

        return method_report(sources)

    def history(self, chamber: str, campaigns: Sequence[StoredResults]) -> ChamberHistory:
        from anechoic.methods.site_vswr.history import chamber_history

        return chamber_history(chamber, campaigns)
