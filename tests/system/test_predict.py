import io
from dataclasses import replace

import pandas as pd
import pytest
from labs import (
    REFERENCE,
    campaign_file,
    command,
    edit,
    example_lab,
    replace_text,
    write_yaml,
)

import anechoic
from anechoic.analysis.requests import requests_for
from anechoic.lab.folder import Lab
from anechoic.methods.running import measure
from anechoic.prediction import parse_frequencies, predict

PLANS = REFERENCE / "data" / "campaigns"


def test_the_command_prints_csv(tmp_path):
    setup = {"tx_m": [0, 0, 1], "rx_m": [3, 0], "scan_m": [1, 4]}
    setups = [setup | {"name": n, "polarization": p} for n, p in [("=1+1", "h"), ("a, b", "v")]]
    plan = write_yaml(tmp_path / "plan.yaml", {"chamber": "open-site", "setups": setups})
    done = command("predict", plan, "--model", "open-site", "--mhz", "30:40:5")
    table = pd.read_csv(io.StringIO(done.stdout))
    assert list(table) == ["setup", "frequency_mhz", "nsa_db", "coupling_db"]
    assert table.setup.tolist() == ["'=1+1"] * 3 + ["a, b"] * 3
    assert table.query("frequency_mhz == 30").nsa_db.round(1).tolist() == [15.8, 8.2]
    assert table.coupling_db.isna().all()


def test_the_deviation_is_the_difference_from_the_ideal_site():
    plan, mhz = PLANS / "ferrite" / "campaign.yaml", "150,120,150"
    room, ideal = (anechoic.predict(plan, model, mhz) for model in ("rays", "open-site"))
    assert "deviation_db" not in room
    expected_db = (room.nsa_db - ideal.nsa_db).values
    found = anechoic.predict(plan, "rays", mhz, deviation=True)
    assert found.deviation_db.values == pytest.approx(expected_db)
    done = command("predict", plan, "--model", "rays", "--mhz", mhz, "--deviation")
    table = pd.read_csv(io.StringIO(done.stdout))
    assert list(table) == ["setup", "frequency_mhz", "nsa_db", "coupling_db", "deviation_db"]
    assert table.deviation_db.values == pytest.approx(expected_db.ravel(), abs=0.001)


def test_a_fault_ends_in_a_message():
    done = command(
        "predict", "campaign.yaml", "--model", "ray", "--mhz", "30", cwd=PLANS / "ferrite"
    )
    assert (done.returncode, done.stdout) == (1, "")
    assert "Did you mean 'rays'?" in done.stderr


def test_the_near_field_is_not_counted_twice():
    plan = PLANS / "biconical-50" / "campaign.yaml"
    far, near = (anechoic.predict(plan, model, "50,30") for model in ("open-site", "rays"))
    assert abs(far.nsa_db + far.coupling_db - near.nsa_db - near.coupling_db).max() < 1e-9
    at = {"setup": "3m-h-100", "frequency": 30}
    assert far.coupling_db.sel(at) == pytest.approx(1.9, abs=0.3)
    assert near.coupling_db.sel(at) == pytest.approx(0, abs=0.3)


def test_a_chamber_model_needs_an_absorber(tmp_path):
    lab = example_lab(tmp_path)
    edit(lab / "data" / "chambers" / "boulder-like.yaml", absorber=None)
    with pytest.raises(anechoic.InputError, match="needs the 'absorber'"):
        anechoic.predict(campaign_file(lab), "one-bounce", 30)
    assert anechoic.compare(campaign_file(lab))["vertical"].model.values.tolist() == ["open-site"]


def test_frequency_lists():
    assert parse_frequencies("30, 35,40").tolist() == [30, 35, 40]
    assert parse_frequencies("30:30.3:0.1,50:61:10").tolist() == [30, 30.1, 30.2, 30.3, 50, 60]


@pytest.mark.parametrize(
    "text", ["", "30:40", "40:30:1", "30:40:0", "nan", "-5", "3e7", "30:1000:1e-9"]
)
def test_bad_frequency_lists(text):
    with pytest.raises(anechoic.InputError, match="--mhz"):
        parse_frequencies(text)


def test_the_csv_is_utf_8_in_any_locale(tmp_path, monkeypatch):
    setup = {"name": "Küche", "polarization": "h", "tx_m": [0, 0, 1], "rx_m": [3, 0, 1]}
    plan = write_yaml(tmp_path / "plan.yaml", {"chamber": "open-site", "setups": [setup]})
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    assert "Küche,30," in command("predict", plan, "--model", "open-site", "--mhz", "30").stdout


def notices(lab, model, mhz):
    return "\n".join(map(str, predict(campaign_file(lab), model, parse_frequencies(mhz)).notices))


def test_it_says_where_a_model_does_not_hold(tmp_path):
    lab = example_lab(tmp_path)
    assert notices(lab, "one-bounce", "150") == ""
    text = notices(lab, "one-bounce", "40,150")
    assert "At 40 MHz in fixed-h-150, fixed-v-100, center-h-100 and 3 more" in text
    assert "Try 'wave'" in text
    assert "the coupling is left empty" in notices(lab, "open-site", "1000")


def test_wires_that_reach_into_the_lining(tmp_path):
    lab = example_lab(tmp_path)
    edit(lab / "data/antennas/biconical.yaml", wires={"type": "dipole", "wire_radius_m": 0.002})
    replace_text(campaign_file(lab), "[-1.9, 0.0, 1.5]", "[-1.9, 2.6, 1.5]")
    assert "At 100 MHz in fixed-h-150, an antenna is right by" in notices(lab, "rays", "100,200")
    status = anechoic.compare(campaign_file(lab))["horizontal"].status.sel(model="one-bounce")
    assert (status.sel(frequency=100) == 2).values.tolist() == [True, False, False]


def test_a_resonance_that_real_antennas_would_damp(tmp_path):
    lab = example_lab(tmp_path)
    edit(lab / "data/chambers/boulder-like.yaml", absorber="metal")
    lowest_mhz = 299.792458 / 2 * (1 / 11**2 + 1 / 8**2) ** 0.5
    assert "rings so sharply" in notices(lab, "wave", f"{lowest_mhz + 0.01}")
    assert "rings so sharply" in notices(lab, "wave", f"{0.98 * lowest_mhz}")  # on its flank


def test_a_dataset_flags_loaded_points_whose_attenuation_is_positive(tmp_path, monkeypatch):
    lab = example_lab(tmp_path, models=("wave",))
    edit(lab / "data/chambers/boulder-like.yaml", absorber="metal")
    found = anechoic.compare(campaign_file(lab))["horizontal"].sel(
        model="wave", frequency=slice(100)
    )
    monkeypatch.setattr("anechoic.analysis.comparison.loading", lambda *_: 0.0)
    unloaded = anechoic.compare(campaign_file(lab))["horizontal"].sel(
        model="wave", frequency=slice(100)
    )
    changed = found.status != unloaded.status
    assert (changed & (unloaded.status == 3) & (found.sa_model > 0)).any()
    assert not (changed & (found.status != 2)).any()


def test_a_sweep_from_20_mhz_shares_the_chambers_solution(tmp_path):
    folder = example_lab(tmp_path)
    lab = Lab.at(folder)
    usual = measure(lab, campaign_file(folder))[1]
    lower = replace(
        usual, sweeps=[replace(s, frequency_mhz=s.frequency_mhz - 10) for s in usual.sweeps]
    )
    first, second = (requests_for(each, ["wave"], 100, 4).solve for each in (usual, lower))
    assert first == second is not None
