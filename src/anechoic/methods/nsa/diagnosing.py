"""Ask for the diagnosis of an NSA campaign. Nothing in it bears on the verdict."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from anechoic.diagnosis.failing_points import Judged
from anechoic.diagnosis.search import Request, diagnose
from anechoic.methods.nsa.answer import judged_setups
from anechoic.methods.running import assess

if TYPE_CHECKING:
    from anechoic.diagnosis.results import Diagnosis
    from anechoic.lab.campaign import Campaign
    from anechoic.methods.nsa.curves import Curve
    from anechoic.methods.nsa.measured import NsaMeasured


def diagnose_campaign(
    campaign: Campaign, measured: NsaMeasured, progress: Callable[[int, int], None] | None = None
) -> Diagnosis:
    """Judge a campaign, and diagnose it with the best model that its lining allows."""
    verdict, judgement = assess(campaign, measured)
    return diagnose(request_for(campaign, measured, verdict, judgement.curves), progress)


def request_for(
    campaign: Campaign, measured: NsaMeasured, verdict: Mapping[str, Any], curves: Sequence[Curve]
) -> Request:
    """The request for a campaign with this content of ``verdict.json``, and these curves."""
    limit_db = campaign.spec.validation.tolerance_db
    judged = Judged(judged_setups(verdict, curves), limit_db, measured.has_reference_site)
    spec = campaign.chamber.spec
    keys = spec.model_dump(exclude_unset=True) if spec else None
    return Request(measured, judged, keys, campaign.lab.wave)
