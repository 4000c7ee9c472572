"""An earlier failure decides until its place has been measured again."""

import numpy as np
import pytest
from sites import GRID_MHZ, at, cross, setup, write_campaign
from vswr_sites import MHZ, PLACES, levels_db, write_points, write_vswr

from anechoic.lab.folder import Lab
from anechoic.methods import load_method
from anechoic.methods.running import assess, measure
from anechoic.outputs.report.index import CampaignStatus, ChamberStatus, index_html
from anechoic.pipeline.status import deciding

TOP = [("front", 2.0, "horizontal"), ("front", 2.0, "vertical")]


def outcome(*folders):
    """The deciding campaigns' names, the later report's change, and the index."""
    assessed = [assess(*measure(Lab.around(folder), folder)) for folder in folders]
    (old, before), (new, now) = assessed
    assert (old["verdict"], new["verdict"]) == ("fail", "pass")
    method = new["validation_method"]
    found = [CampaignStatus(v["campaign"], method, v, True, True, False, ()) for v in (new, old)]
    chamber = ChamberStatus(found, deciding(found), [])
    return (
        {each.name for each in chamber.deciding},
        load_method(method).change(new, now.curves, old, before.curves),
        index_html(None, {"room": chamber}, {method: "Method"}, [], {}),
    )


def failing_first(seed):
    return levels_db(0.4 if seed == 0 else 0.15, seed)


def vswr(lab, before, now, **keys):
    old, _ = write_vswr(lab, "old", before, failing_first, date="2025-01-01")
    return old, write_vswr(lab, "new", now, seed=20, **keys)[0]


@pytest.mark.parametrize(
    ("volume", "expected"), [({}, {"old", "new"}), ({"bottom_m": 0.8, "top_m": 1.2}, {"new"})]
)
def test_a_failing_height_cannot_be_left_out_unless_the_volume_ends_below(
    tmp_path, volume, expected
):
    names, change, index = outcome(*vswr(tmp_path, TOP + PLACES, PLACES, volume=volume))
    assert names == expected
    assert change.endswith("1 setup that failed then was not measured again (front-h-200).")
    assert ("This failure stands" in index) == ("old" in expected)


def test_a_failing_position_cannot_be_ruled_out(tmp_path):
    rules = {"rules": {"positions": ["left", "right"]}}
    assert outcome(*vswr(tmp_path, PLACES, PLACES[2:], validation=rules))[0] == {"old", "new"}


def test_failing_frequencies_cannot_be_waived(tmp_path):
    waiver = {"range_mhz": [11950, 12300], "reason": "A radar"}
    old, new = vswr(tmp_path, PLACES, PLACES, validation={"waivers": [waiver]})
    kept = (MHZ < 12000) | (MHZ > 12250)
    write_points(new, "s0", levels_db(seed=20)[:, kept], MHZ[kept])
    names, change, _ = outcome(old, new)
    assert names == {"old", "new"}
    assert "was not measured again everywhere it failed" in change


def test_a_repeated_setup_replaces_its_failure_and_its_peak_is_compared(tmp_path):
    names, change, index = outcome(*vswr(tmp_path, PLACES, PLACES))
    assert names == {"new"}
    before_db, now_db = (20 * np.log10((1 + echo) / (1 - echo)) for echo in (0.4, 0.15))
    fall_db = float(change.partition("site VSWR of front-h-100 has fallen by ")[2].split()[0])
    assert fall_db == pytest.approx(before_db - now_db, abs=0.15)
    assert "Method, 3 m" in index
    assert ">+" not in index


def nsa(lab, failing, now, **validation):
    before = [s for s in cross() if s["name"] != failing["name"]] + [failing]
    old = write_campaign(lab, before, "old", date="2025-01-01")
    return old, write_campaign(lab, now, "new", date="2026-01-01", validation=validation)


@pytest.mark.parametrize(
    ("left_out", "expected"), [("rear", {"old", "new"}), ("left", {"new"})], ids=["there", "not"]
)
def test_an_nsa_failure_stands_if_its_position_is_waived(tmp_path, left_out, expected):
    failing = setup("rear", "vertical", 1.0, off_db=at(45, 5))
    now = [s for s in cross() if left_out not in s["name"]]
    waivers = [{"position": left_out, "reason": "No room"}]
    names, change, _ = outcome(*nsa(tmp_path, failing, now, waivers=waivers))
    assert names == expected
    assert ("not measured again (rear-v-100)" in change) == ("old" in expected)


def test_an_nsa_failure_stands_outside_a_narrowed_range(tmp_path):
    failing = setup("rear", "vertical", 1.0, off_db=at(GRID_MHZ[0], 5))
    folders = nsa(tmp_path, failing, cross(), rules={"range_mhz": [80, 1000]})
    assert outcome(*folders)[0] == {"old", "new"}


def test_a_usual_complete_nsa_validation_replaces_a_failure_at_an_extra_height(tmp_path):
    failing = setup("rear", "vertical", 2.5, off_db=at(45, 5))
    assert outcome(*nsa(tmp_path, failing, cross()))[0] == {"new"}
