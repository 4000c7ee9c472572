"""Which earlier campaign a report compares with."""

from dataclasses import replace

import numpy as np
import pytest
from labs import replace_text
from sites import setup, write_campaign
from vswr_sites import PLACES, write_vswr

from anechoic.lab.folder import Lab
from anechoic.methods.running import assess, read_one
from anechoic.pipeline.last_validation import Validation, last_before, of_ready, of_skipped

OWN = Validation("own", "room", "nsa", "2026-01-01", False, (30, 1000), 3.0, "oats", False)
OLDEST = replace(OWN, name="oldest", date="2020-01-01")
LAST = replace(OWN, name="last", date="2025-01-01", distance_m=3.06)


def test_the_latest_earlier_campaign_is_chosen():
    later = replace(OWN, name="later", date="2027-01-01")
    assert last_before(OWN, [later, LAST, OWN, OLDEST]) == LAST
    assert last_before(OLDEST, [later, LAST, OWN, OLDEST]) is None


@pytest.mark.parametrize(
    "unlike",
    [
        {"chamber": "hall"},
        {"method": "site-vswr"},
        {"date": OWN.date},
        {"simulated": True},
        {"simulated_reference": True},
        {"distance_m": 10.0},
        {"range_mhz": (1000, 2000)},
        {"name": "oats"},
    ],
    ids=str,
)
def test_an_unlike_campaign_is_passed_over(unlike):
    assert last_before(OWN, [replace(LAST, **unlike), OLDEST]) == OLDEST


def read(folder):
    return read_one(Lab.around(folder), folder)


def test_the_distance_is_the_verdict_s(tmp_path):
    setups = [setup(place, "horizontal", 1.0, distance_m=10) for place in ("center", "left")]
    folder = write_campaign(tmp_path, [setup("rear", "vertical", 1.0), *setups], date="2026-01-01")
    description, measured = read(folder)
    verdict, _ = assess(description.campaign, measured)
    assert of_ready(description.campaign, measured).distance_m == verdict["distance_m"] == 10


def test_a_campaign_with_no_date_or_nothing_to_judge_is_no_validation(tmp_path):
    undated = write_vswr(tmp_path / "a", places=PLACES[:1], date=None)[0]
    entry = setup("center", "horizontal", 1.0, mhz=np.arange(30, 100))
    rules = {"rules": {"range_mhz": [100, 1000]}}
    outside = write_campaign(tmp_path / "b", [entry], date="2026-01-01", validation=rules)
    for description, measured in map(read, (undated, outside)):
        assert of_ready(description.campaign, measured) is None


@pytest.mark.parametrize(
    ("old", "new", "placed"),
    [
        ("s0-1.csv", "absent.csv", True),
        ("polarization", "polarisation", True),
        ("setups:", "setups: [", True),
        ("2026-03-02", "March", False),
    ],
)
def test_a_campaign_with_a_problem_is_placed_as_far_as_it_can_be_read(tmp_path, old, new, placed):
    folder, _ = write_vswr(tmp_path, places=PLACES[:1], simulated=True)
    replace_text(folder / "campaign.yaml", old, new)
    description, _ = read(folder)
    assert description.problems
    expected = Validation("vswr", "room", "site-vswr", "2026-03-02", simulated=True)
    assert of_skipped(description, folder) == (expected if placed else None)
