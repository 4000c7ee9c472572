"""What a site VSWR campaign is told about alike setups, a wrong distance and what it lacks."""

import shutil

import numpy as np
import pytest
from sites import cross, write_campaign
from typer.testing import CliRunner
from vswr_sites import PLACES, levels_db, verdict_of, write_vswr

from anechoic import cli
from anechoic.errors import InputError, Problem
from anechoic.lab import notice_kinds as kinds
from anechoic.notices import merged


def with_rooms(*rooms):
    """Each setup has the echo of its room, with noise of its own."""

    def levels(seed):
        clean_db = levels_db(seed=rooms[seed], noise_db=0)
        return clean_db + np.random.default_rng(seed).normal(0, 0.03, clean_db.shape)

    return levels


@pytest.mark.parametrize(
    ("rooms", "simulated", "doubted"),
    [
        ((0, 0, 0, 0, 0, 0), False, True),
        ((0, 0, 2, 3, 4, 5), False, True),  # the antennas were not turned at the front
        ((0, 0, 0, 0, 0, 0), True, False),
        ((0, 1, 2, 3, 2, 3), False, False),  # left mirrors right
    ],
)
def test_the_same_ripple_in_different_setups_qualifies_a_pass(tmp_path, rooms, simulated, doubted):
    verdict = verdict_of(write_vswr(tmp_path, levels=with_rooms(*rooms), simulated=simulated)[0])
    assert (verdict["verdict"], verdict["qualified"]) == ("pass", doubted)
    assert {doubt["kind"] for doubt in verdict["doubts"]} == ({"same-ripple"} if doubted else set())


def test_too_small_a_distance_is_named_with_both_falls(tmp_path):
    verdict = verdict_of(write_vswr(tmp_path, distance_m=1)[0])
    text = verdict["doubts"][0]["text"]
    assert "only 1.1 dB along the line, but at 1 m it must fall by 2.9 dB" in text
    assert "'distance_m'" in text
    assert "each of the 6 required setups has a fault" in verdict["answer"]


def test_a_copied_point_is_called_a_point(tmp_path):
    folder, _ = write_vswr(tmp_path, places=PLACES[:1])
    shutil.copy(folder / "s0-1.csv", folder / "s0-2.csv")
    with pytest.raises(InputError, match="Give each point the trace"):
        verdict_of(folder)


def test_a_note_names_few_files_and_an_error_names_all():
    problems = [Problem(f"{number}.csv", "", "Odd", "Look") for number in range(36)]
    assert merged(map(kinds.LEVELS_ASSUMED.of, problems))[0].what.endswith("5.csv and 30 more")
    assert merged(problems)[0].what.endswith("34.csv and 35.csv")


def test_check_says_what_an_nsa_campaign_will_lack(tmp_path):
    write_campaign(tmp_path, cross()[:-2])
    done = CliRunner().invoke(cli.app, ["check", str(tmp_path)])
    assert "incomplete in 2 of 20 required setups (2 setups: not measured)" in done.output


def test_check_says_what_will_be_missing_and_that_a_date_is_to_come(tmp_path):
    standard = {"name": "CISPR 16-1-4", "rules_checked_on": "2099-02-02"}
    write_vswr(tmp_path, places=PLACES[:5], validation={"standard": standard})
    done = CliRunner().invoke(cli.app, ["check", str(tmp_path)])
    assert done.exit_code == 0
    assert "2099-02-02, is in the future" in done.output
    assert (
        "vswr: ready, 5 of 5 setups measured; the validation will be incomplete in 1 of 6 required "
        "setups (right, vertical, 1 m: not measured)"
    ) in done.output
