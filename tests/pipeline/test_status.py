"""Which campaigns decide whether a chamber passes, where site VSWR is among them."""

import pytest

from anechoic.outputs.report.index import CampaignStatus
from anechoic.pipeline.status import deciding


def campaign(year, result, method="site-vswr", range_mhz=(1000, 18000), distance_m=3.0):
    verdict = {
        "verdict": result,
        "date": f"{year}-01-01",
        "rules": {"range_mhz": list(range_mhz)},
        "setups": [{"result": result, "distance_m": distance_m}],
    }
    verdict |= {"distance_m": distance_m} if method == "nsa" else {}
    return CampaignStatus(str(year), method, verdict, True, True, False, ())


def years(*campaigns):
    return {int(each.name) for each in deciding(campaigns)}


@pytest.mark.parametrize("result", ["fail", "incomplete"])
@pytest.mark.parametrize(("one", "other"), [("nsa", "site-vswr"), ("site-vswr", "nsa")])
def test_only_a_pass_by_the_same_method_replaces_a_result(result, one, other):
    earlier = campaign(2025, result, one)
    assert years(campaign(2026, "pass", other), earlier) == {2025, 2026}
    assert years(campaign(2026, "pass", one), earlier) == {2026}


def test_a_pass_at_another_distance_does_not_replace_a_failure():
    assert years(campaign(2026, "pass", distance_m=1), campaign(2025, "fail")) == {2025, 2026}


def test_later_campaigns_must_cover_the_range_between_them():
    failed = campaign(2024, "fail")
    low = campaign(2025, "pass", range_mhz=(1000, 6000))
    high = campaign(2026, "pass", range_mhz=(6000, 18000))
    assert years(low, failed) == {2024, 2025}
    assert years(high, failed) == {2024, 2026}
    assert years(high, low, failed) == {2025, 2026}
