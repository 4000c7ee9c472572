"""A copy is recognised even while its original has a problem of its own."""

import shutil

import pytest
from labs import edit, replace_text
from sites import cross, verdict_of, write_campaign

import anechoic

FAULTS = {
    "a missing trace": lambda folder: (folder / "1.csv").unlink(),
    "an unknown antenna": lambda folder: edit(folder / "campaign.yaml", tx_antenna="lost"),
    "broken YAML": lambda folder: replace_text(folder / "campaign.yaml", "setups:", "setups: ["),
}


@pytest.mark.parametrize("fault", FAULTS.values(), ids=FAULTS)
def test_a_copy_of_a_faulty_campaign_is_refused_and_new_data_pass(tmp_path, fault):
    march = write_campaign(tmp_path, cross(), name="march", date="2026-03-02")
    april = shutil.copytree(march, march.with_name("april"))
    edit(april / "campaign.yaml", date="2026-04-02")
    may = write_campaign(tmp_path, cross(), name="may", date="2026-05-02")
    fault(march)
    with pytest.raises(anechoic.InputError, match="the campaign 'march' of 2026-03-02"):
        verdict_of(april)
    assert any("april" in problem.file for problem in anechoic.check(tmp_path))
    verdict = verdict_of(may)
    assert (verdict["verdict"], verdict["qualified"]) == ("pass", False)


def test_an_unknown_chamber_is_listed_with_the_other_problems(tmp_path):
    folder = write_campaign(tmp_path, cross()[:1])
    (folder / "0.csv").unlink()
    edit(folder / "campaign.yaml", chamber="room-9")
    chamber, trace = anechoic.check(tmp_path)
    assert "room-9" in chamber.what
    assert "0.csv" in trace.what
