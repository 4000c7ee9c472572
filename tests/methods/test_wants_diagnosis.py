"""Which campaigns a run diagnoses is settled before the verdict, and must agree with it."""

import pytest
from labs import edit, write_yaml
from sites import GRID_MHZ, at, fixed, setup, write_campaign

from anechoic.lab.folder import Lab
from anechoic.methods import load_method
from anechoic.methods.running import assess, measure


def wanted_and_failed(lab, off_db, scans=True, **keys):
    entry = setup("center", "vertical", 1.0, mhz=GRID_MHZ[:20], off_db=at(40, off_db), noisy=False)
    folder = write_campaign(lab, [entry if scans else fixed(entry)])
    edit(folder / "campaign.yaml", **{"diagnose": None} | keys)
    campaign, measured = measure(Lab.around(folder), folder)
    wanted = load_method("nsa").wants_diagnosis(campaign, measured)
    return wanted, assess(campaign, measured)[1].failed


@pytest.mark.parametrize(
    ("off_db", "keys", "fails"),
    [
        (4.0, {}, False),
        (-4.01, {}, True),
        (9.0, {"scans": False}, False),
        (3.6, {"validation": {"guard_band_db": 0.5}}, True),
        (3.6, {"validation": {"guard_band_db": "uncertainty"}}, True),
        (1.0, {"validation": {"guard_band_db": "uncertainty"}}, False),
    ],
)
def test_by_default_it_is_those_that_fail(tmp_path, off_db, keys, fails):
    assert wanted_and_failed(tmp_path, off_db, **keys) == (fails, fails)


@pytest.mark.parametrize(
    ("own", "off_db", "wanted"),
    [(None, 1, True), ("on-failure", 1, False), ("Never", 5, False), (False, 5, False)],
)
def test_the_campaigns_key_overrides_the_labs(tmp_path, own, off_db, wanted):
    write_yaml(tmp_path / "data/lab.yaml", {"defaults": {"diagnose": True}})
    assert wanted_and_failed(tmp_path, off_db, diagnose=own)[0] == wanted
