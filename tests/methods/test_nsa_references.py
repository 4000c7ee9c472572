"""Corrections and the reference site method, and their faults in ``anechoic check``."""

import numpy as np
import pytest
from labs import edit, write_yaml
from sites import GRID_MHZ, at, setup, verdict_of, write_campaign, write_table

import anechoic

PAIR = {"positions": ["center"], "horizontal_m": [1], "vertical_m": [1]}


def pair(position="center", **keys):
    return [setup(position, p, 1.0, **keys) for p in ("horizontal", "vertical")]


def campaign(lab, setups, name="visit", **validation):
    return write_campaign(lab, setups, name, validation={"rules": PAIR} | validation)


def worst(verdict):
    return [s["worst"]["deviation_db"] for s in verdict["setups"]]


def test_corrections_are_subtracted_where_they_apply(tmp_path):
    table = {"file": "c.csv", "polarization": "horizontal", "range_mhz": [30, 180]}
    folder = campaign(tmp_path, pair(off_db=at(30, 5)), corrections=[table, 0.5])
    write_table(folder / "c.csv", [30, 180], [2, 0], "Correction (dB)")
    verdict = verdict_of(folder)
    assert worst(verdict) == pytest.approx([2.5, 4.5], abs=1e-5)
    assert "data/campaigns/visit/c.csv" in verdict["input_sha256"]


def test_a_reference_campaign_cancels_what_both_share(tmp_path):
    def shared(mhz):
        return 6 * np.sin(mhz / 50)

    write_campaign(tmp_path, pair(off_db=shared, noisy=False), "field", "open-site", simulated=True)
    setups = pair(off_db=lambda mhz: shared(mhz) - 3 * np.exp(-np.abs(mhz - 50) / 500), noisy=False)
    verdict = verdict_of(campaign(tmp_path, setups, reference="field"))
    assert (verdict["verdict"], verdict["method"]) == ("pass", "reference-site")
    assert worst(verdict) == pytest.approx([-3, -3], abs=1e-5)
    assert verdict["uncertainty_db"]["antenna_factors"]["largest"] == 0
    assert verdict["simulated"]
    assert {"data/campaigns/field/0.csv", "data/campaigns/field/campaign.yaml"} <= {
        *verdict["input_sha256"]
    }


def test_references_may_be_mutual_or_the_lab_s_default(tmp_path):
    first = campaign(tmp_path, pair(off_db=1, noisy=False), "first", reference="second")
    second = campaign(tmp_path, pair(off_db=3, noisy=False), "second")
    write_yaml(tmp_path / "data/lab.yaml", {"defaults": {"validation": {"reference": "first"}}})
    assert worst(verdict_of(first)) + worst(verdict_of(second)) == pytest.approx(
        [-2, -2, 2, 2], abs=1e-5
    )
    assert verdict_of(campaign(tmp_path, pair(), "first"))["method"] == "nsa"


@pytest.mark.parametrize(("site", "expected"), [("room", "not-applicable"), ("open-site", "pass")])
def test_a_chamber_against_itself_shows_only_repeatability(tmp_path, site, expected):
    write_campaign(tmp_path, pair(off_db=9), "before", site)
    validation = {"rules": PAIR, "reference": "before"}
    verdict = verdict_of(
        write_campaign(tmp_path, pair(off_db=9.5), "now", site, validation=validation)
    )
    assert verdict["verdict"] == expected
    assert ("repeatability" in verdict["summary"]) == (site == "room")


@pytest.mark.parametrize(
    ("name", "keys", "words"),
    [("0.csv", {"quantity": "nsa"}, "own trace"), ("copy.csv", {}, "the reference file copy.csv")],
)
def test_a_campaign_s_own_trace_is_no_reference(tmp_path, name, keys, words):
    folder = campaign(tmp_path, pair(**keys)[:1], reference={"files": name})
    (folder / "copy.csv").write_bytes((folder / "0.csv").read_bytes())
    assert words in anechoic.check(tmp_path)[0].what


def test_reference_files_may_be_attenuation_or_s21(tmp_path):
    files = [{"file": f"{p}.csv", "polarization": p} for p in "hv"]
    folder = campaign(tmp_path, pair(), reference={"files": files})
    h, v = (np.loadtxt(folder / f"{n}.csv", delimiter=",", skiprows=1)[:, 1] for n in (0, 1))
    write_table(folder / "h.csv", GRID_MHZ, h - 1)
    write_table(folder / "v.csv", GRID_MHZ, -(v + 4.01), "S21 (dB)")
    verdict = verdict_of(folder)
    assert worst(verdict) == pytest.approx([1, -4.01], abs=1e-5)
    assert verdict["verdict"] == "fail"


@pytest.mark.parametrize(
    ("validation", "message"),
    [
        ({"tolerence_db": 3}, "Did you mean 'tolerance_db'"),
        ({"guard_band_db": "half"}, "or the word 'uncertainty'"),
        ({"guard_band_db": 4}, "leaves no tolerance"),
        ({"waivers": {"position": "left"}}, "'reason' is missing"),
        ({"waivers": {"reason": "No time"}}, "Say what is waived"),
        ({"corrections": "absent.csv"}, "is missing"),
        ({"corrections": "short.csv"}, "given from 30 to 180 MHz"),
        ({"corrections": "level.csv"}, "in dBm"),
        ({"reference": "feild"}, "Did you mean 'field'"),
        ({"reference": "field"}, "nothing for 'center-v-100' from 30 to 1000 MHz"),
        ({"reference": {"files": "0.csv"}}, "setups with other geometries"),
        ({"reference": {"files": {"file": "short.csv", "polarization": "h"}}}, "from 185 to"),
        ({"rules": {"horizontal_m": [], "vertical_m": []}}, "ask for no setup"),
    ],
)
def test_faults_show_before_any_computing(tmp_path, validation, message):
    write_campaign(tmp_path, pair(off_db=1)[:1], "field", "open-site")
    folder = campaign(tmp_path, pair(), **validation)
    write_table(folder / "short.csv", [30, 180], [2, 1], "Value (dB)")
    write_table(folder / "level.csv", [30, 1000], [-20, -30], "Level (dBm)")
    assert message in "\n".join(map(str, anechoic.check(tmp_path)))


def test_a_reference_needs_the_same_antennas(tmp_path):
    field = write_campaign(tmp_path, pair(off_db=1), "field", "open-site")
    campaign(tmp_path, pair(), reference="field")
    assert not anechoic.check(tmp_path)
    write_yaml(tmp_path / "data/antennas/other.yaml", {"factors": "af.csv"})
    edit(field / "campaign.yaml", rx_antenna="other")
    assert "antennas" in anechoic.check(tmp_path)[0].remedy


def test_two_positions_cannot_share_a_spot(tmp_path):
    setups = pair()
    campaign(tmp_path, [setups[0] | {"position": "left"}, setups[1] | {"position": "front"}])
    assert "stand on the same spot" in anechoic.check(tmp_path)[0].what
