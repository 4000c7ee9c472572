"""Normalized site attenuation (NSA), against theory or a reference site. See docs/verdict.md.

The campaign's keys and its sweeps of site attenuation are in ``lab`` and ``ingest``, because the
chamber models work on them too. Each function here imports only what its own job needs.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from anechoic.methods.interface import ChamberHistory, Method, StoredResults

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from anechoic.analysis.verdict import Judgement
    from anechoic.diagnosis.search import Request
    from anechoic.errors import Problem
    from anechoic.ingest.findings import Findings
    from anechoic.lab.campaign import BaseCampaign, Campaign
    from anechoic.lab.campaign_spec import CampaignSpec
    from anechoic.lab.folder import Lab
    from anechoic.methods.nsa.measured import NsaMeasured
    from anechoic.outputs.point_table import PointTable
    from anechoic.outputs.report.content import MethodReport
    from anechoic.outputs.report.sources import Sources


class Nsa(Method["Campaign", "NsaMeasured"]):
    title = "NSA"
    has_history = True

    @property
    def schema(self) -> type[CampaignSpec]:
        from anechoic.lab.campaign_spec import CampaignSpec

        return CampaignSpec

    def resolve(self, lab: Lab, campaign: BaseCampaign) -> tuple[Campaign, list[Problem]]:
        return lab.with_setups(campaign)

    def read(self, lab: Lab, campaign: Campaign, findings: Findings) -> NsaMeasured | None:
        from anechoic.methods.nsa.reading import read

        return read(lab, campaign, findings)

    def wants_diagnosis(self, campaign: Campaign, measured: NsaMeasured) -> bool:
        from anechoic.methods.nsa.deviation import any_point_fails

        if campaign.spec.diagnose != "on-failure":
            return campaign.spec.diagnose == "always"
        return any_point_fails(measured, campaign.spec.validation)

    def range_mhz(self, campaign: Campaign, measured: NsaMeasured) -> tuple[float, float] | None:
        judged = self.distance_m(campaign, measured) is not None
        return campaign.spec.validation.rules.range_mhz if judged else None

    def distance_m(self, campaign: Campaign, measured: NsaMeasured) -> float | None:
        from anechoic.methods.nsa.coverage import judged_distance_m

        return judged_distance_m(measured, campaign.spec.validation.rules)

    def judge(self, campaign: Campaign, measured: NsaMeasured) -> Judgement:
        from anechoic.methods.nsa.decision import judge

        return judge(campaign, measured)

    def diagnosis_request(
        self, campaign: Campaign, measured: NsaMeasured, verdict: dict[str, Any], curves: Any
    ) -> Request:
        from anechoic.methods.nsa.diagnosing import request_for

        return request_for(campaign, measured.without_provenance(), verdict, curves)

    def change(
        self,
        verdict: dict[str, Any],
        curves: Any,
        earlier_verdict: dict[str, Any],
        earlier_curves: Any,
    ) -> str:
        from anechoic.methods.nsa.answer import change_since

        return change_since(verdict, curves, earlier_verdict, earlier_curves)

    def figures(self, verdict: dict[str, Any], curves: Any) -> Iterable[tuple[str, Figure]]:
        from anechoic.methods.nsa.figures import for_report

        return for_report(verdict, curves)

    def point_tables(self, measured: NsaMeasured, curves: Any) -> Iterable[PointTable]:
        from anechoic.methods.nsa.point_tables import point_tables

        return point_tables(measured, curves)

    def report(self, sources: Sources[Campaign, NsaMeasured]) -> MethodReport:
        from anechoic.methods.nsa.report import method_report

        return method_report(sources)

    def history(self, chamber: str, campaigns: Sequence[StoredResults]) -> ChamberHistory:
        from anechoic.analysis.history import history
        from anechoic.outputs.figures.history import draw
        from anechoic.outputs.history import drifts_in_words, history_dataset, read_campaign

        found = history([read_campaign(*each) for each in campaigns])
        dataset, figure = history_dataset(chamber, found), draw(chamber, found)
        return ChamberHistory(dataset, figure, drifts_in_words(found))
