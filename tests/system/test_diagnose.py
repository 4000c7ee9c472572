"""``anechoic diagnose`` and ``anechoic.diagnose``, on simulated campaigns with hidden causes."""

import csv
import json
import shutil

import numpy as np
import pytest
from labs import ROOT, campaign_file, command, edit, write_yaml
from typer.testing import CliRunner

import anechoic
from anechoic import diagnosing
from anechoic.cli import app

CAUSES = ROOT / "tests" / "data" / "causes"


@pytest.fixture
def lab(tmp_path):
    return shutil.copytree(CAUSES, tmp_path / "lab")


@pytest.fixture
def unlined(lab):
    """With no absorber described, a diagnosis solves no room and is quick."""
    edit(chamber_file(lab), absorber=None)
    return lab


def chamber_file(lab):
    return lab / "data" / "chambers" / "tiled.yaml"


def diagnose(*arguments):
    return CliRunner().invoke(app, ["diagnose", *map(str, arguments)], catch_exceptions=False)


def change_traces(lab, change):
    path = campaign_file(lab, "case-c").with_name("attenuation.csv")
    header, *rows = (line for line in path.read_text().splitlines() if not line.startswith("#"))
    table = np.loadtxt(rows, delimiter=",")
    change(table)
    np.savetxt(path, table, "%.2f", ",", header=header, comments="")


def test_the_saved_room_predicts_setups_that_were_never_measured(lab, tmp_path):
    saved, figure = tmp_path / "new" / "fitted.yaml", tmp_path / "figure.png"
    options = "--json", "--save-chamber", saved, "--figure", figure
    done = command("diagnose", campaign_file(lab, "case-a"), *options)
    assert done.returncode == 0
    content = json.loads(done.stdout)
    assert [cause["kind"] for cause in content["causes"]] == ["lining"]
    assert content["fitted"] is content["simulated"] is content["room_is_fitted"] is True
    assert tmp_path.name not in done.stdout
    assert figure.read_bytes().startswith(b"\x89PNG")
    comment = " ".join(x[2:] for x in saved.read_text("utf-8").splitlines() if x.startswith("#"))
    assert comment.startswith("FITTED")
    for part in (
        "SIMULATED campaign 'case-a'",
        "differs from its description",
        "left out of the fit",
    ):
        assert part in comment

    shutil.copy(saved, chamber_file(lab))
    rows = list(csv.DictReader((lab / "other-setups.csv").read_text().splitlines()))
    mhz = sorted({float(row["frequency_mhz"]) for row in rows})
    with pytest.warns(UserWarning, match="This room was fitted to the campaign"):
        predicted = anechoic.predict(campaign_file(lab, "other-setups"), "wave", mhz)
    nsa_db = predicted.nsa_db.to_series()
    errors_db = [nsa_db[x["setup"], float(x["frequency_mhz"])] - float(x["nsa_db"]) for x in rows]
    assert np.percentile(np.abs(errors_db), 95) < 0.4


@pytest.mark.slow
def test_improve_takes_the_result_and_does_not_diagnose_again(lab, monkeypatch):
    campaign = campaign_file(lab, "case-h")
    found = anechoic.diagnose(campaign)
    assert (found.causes[0]["kind"], found.causes[0]["surface"]) == ("surface", "left")
    assert found.chamber.fitted_to == "case-h"
    assert list(found.chamber.patches[0]["x_m"]) == found.causes[0]["x_m"]

    monkeypatch.delattr("anechoic.methods.nsa.diagnosing.diagnose_campaign")
    cover = {"surface": "left", "x_m": [-2, 0.6], "z_m": [0, 2.8]}
    change = {"patches": [cover | {"absorber": found.chamber.absorber["layers"]}]}
    options = {"options": [{"name": "cover", "cost": 1, "change": change}]}
    path = write_yaml(lab / "options.yaml", json.loads(json.dumps(options)))
    better = anechoic.improve(campaign, path, "120:130:5", diagnosis=found, move_volume=False)
    assert (better.room_is_fitted, better.best.name, better.best.passes) == (True, "cover", True)


@pytest.mark.slow
def test_the_python_result_is_what_the_command_prints(unlined, monkeypatch):
    monkeypatch.chdir(unlined)
    folder = "data/campaigns/case-a"
    found = anechoic.diagnose(folder)
    assert isinstance(found, anechoic.DiagnosisResult)
    assert diagnose(folder).stdout == f"{found}\n"
    assert json.loads(diagnose(folder, "--json").stdout) == found.to_dict()
    assert found.answer.startswith("No absorber is described")
    assert repr(found).startswith("<DiagnosisResult of 'case-a', fitted to simulated data: ")
    assert found.chamber == anechoic.Chamber.read(chamber_file(unlined))
    assert found.figure().get_figwidth() == 7.4

    monkeypatch.chdir(unlined.parent)
    with pytest.raises(anechoic.InputError, match="The campaign reads this file"):
        found.save_chamber(chamber_file(unlined))


def test_with_no_cause_in_the_room_the_described_one_is_saved_over_another_file(unlined):
    other = write_yaml(chamber_file(unlined).with_name("other.yaml"), {"length_m": 1})
    done = diagnose(campaign_file(unlined, "case-c"), "--save-chamber", other)
    assert "Saved the room as described" in done.stderr
    assert other.read_text("utf-8").startswith("# NOT FITTED")
    assert anechoic.Chamber.read(other) == anechoic.Chamber.read(chamber_file(unlined))
    assert sorted(path.name for path in other.parent.iterdir()) == ["other.yaml", "tiled.yaml"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--save-chamber data/antennas/../chambers/tiled.yaml", "The campaign reads this file"),
        ("--save-chamber data/antennas/biconical-factors.csv", "The campaign reads this file"),
        ("--save-chamber data/campaigns/case-a/campaign.yaml", "The campaign reads this file"),
        ("--save-chamber data/chambers", "This is a folder"),
        ("--save-chamber answers.csv/room.yaml", "The file cannot be written"),
        ("--figure figure.pdf", "The figure is a PNG file"),
        ("--figure same.png --save-chamber same.png", "need a file each"),
    ],
)
def test_a_bad_output_is_refused_before_the_fit(lab, monkeypatch, options, message):
    monkeypatch.chdir(lab)
    monkeypatch.delattr(diagnosing, "fit")
    with pytest.raises(anechoic.InputError, match=message):
        diagnose(campaign_file(lab, "case-a"), *options.split())


def test_an_open_site_has_no_chamber_to_save(lab):
    setup = {"polarization": "h", "tx_m": [0, 0, 1], "rx_m": [3, 0], "scan_m": [1, 4]}
    setup["file"] = {"file": "attenuation.csv", "column": "center-h-100"}
    campaign = edit(campaign_file(lab, "case-c"), chamber="open-site", setups=[setup])
    found = anechoic.diagnose(campaign)
    assert found.chamber is None
    with pytest.raises(anechoic.InputError, match="no chamber to save"):
        found.save_chamber(lab / "room.yaml")
    with pytest.raises(anechoic.InputError, match="no chamber to save"):
        diagnose(campaign, "--save-chamber", lab / "room.yaml")


def copy_a_trace(table):
    table[:, 2] = table[:, 1]


def leave_an_amplifier_in(table):
    table[:, 1] -= 40


@pytest.mark.parametrize("blunder", [copy_a_trace, leave_an_amplifier_in])
def test_a_doubt_that_stops_the_verdict_is_only_a_note(unlined, blunder):
    change_traces(unlined, blunder)
    edit(campaign_file(unlined, "case-c"), quantity="attenuation")
    (doubt,) = anechoic.check(unlined)
    done = diagnose(campaign_file(unlined, "case-c"), "--json")
    assert done.exit_code == 0
    assert done.stderr.count(doubt.what) == 1
    assert diagnosing.IN_DOUBT in json.loads(done.stdout)["notes"]
    with pytest.warns(UserWarning, match="attenuation.csv"):
        anechoic.diagnose(campaign_file(unlined, "case-c"))


def test_what_cannot_be_diagnosed_gets_one_message(lab):
    campaign_file(lab, "case-b").with_name("attenuation.csv").write_text("no numbers\n")
    site_vswr = campaign_file(ROOT / "tests" / "data" / "format-2", "visit")
    for campaign, message in {
        campaign_file(lab, "other-setups"): "nothing to diagnose",
        campaign_file(lab, "case-b"): "attenuation.csv",
        lab / "missing.yaml": "missing.yaml",
        site_vswr: "Name an NSA campaign",
    }.items():
        with pytest.raises(anechoic.InputError, match=message) as raised:
            diagnose(campaign)
        assert len(raised.value.problems) == 1
