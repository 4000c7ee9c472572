"""A run says when it has changed a verdict, and a new calibration leaves the past as it was."""

import json
import os

import numpy as np
import pytest
import xarray as xr
from archive.support import archives, tiny_lab, write_table
from labs import campaign_file, command, edit

import anechoic
from anechoic.pipeline.verdict_changes import (
    KEPT_FOLDER,
    describe_changes,
    forget_changes,
    keep_earlier_verdict,
)

ANTENNA, CERTIFICATE, TRACE = "data/antennas/a.yaml", "../certificates/a.csv", "data/h.csv"
INPUTS = {ANTENNA: "1", CERTIFICATE: "1", TRACE: "1"}


def publish(results, verdict, changes=None, qualified=False, chamber="room"):
    """What the verdict's job does. In ``changes``, None removes an input."""
    folder = results / chamber / "visit"
    keep_earlier_verdict(folder, [ANTENNA, CERTIFICATE])
    inputs = {name: sha for name, sha in (INPUTS | (changes or {})).items() if sha}
    content = {"verdict": verdict, "qualified": qualified, "simulated": False}
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "verdict.json").write_text(json.dumps(content | {"input_sha256": inputs}))


def headlines(results):
    return [line.split(" changed ")[1] for line in describe_changes(results) if line[0] != " "]


def test_a_first_or_unchanged_verdict_is_no_change(tmp_path):
    publish(tmp_path, "pass")
    publish(tmp_path, "pass", {TRACE: "2"})
    assert describe_changes(tmp_path) == []


def test_changed_added_and_removed_inputs_are_named_once(tmp_path):
    publish(tmp_path, "pass", {"old.csv": "1"})
    publish(tmp_path, "fail", {TRACE: "2", "b.csv": "1", "a.csv": "1"})
    assert describe_changes(tmp_path) == [
        "room (visit): the verdict changed from pass to fail",
        "  Input changed: data/h.csv",
        "  Inputs added: a.csv, b.csv",
        "  Input removed: old.csv",
    ]
    forget_changes(tmp_path)
    assert describe_changes(tmp_path) == []


@pytest.mark.parametrize("name", [ANTENNA, CERTIFICATE])
def test_a_changed_antenna_points_to_calibrations(tmp_path, name):
    publish(tmp_path, "pass")
    publish(tmp_path, "fail", {name: "2"})
    assert "'calibrations'" in describe_changes(tmp_path)[-1]


def test_with_the_same_inputs_the_release_is_named(tmp_path):
    publish(tmp_path, "pass")
    publish(tmp_path, "incomplete")
    assert "No input changed: this release" in describe_changes(tmp_path)[-1]


def test_every_change_since_the_last_summary_is_reported(tmp_path):
    publish(tmp_path, "pass")
    publish(tmp_path, "pass", {TRACE: "2"}, qualified=True)
    publish(tmp_path, "pass")
    assert headlines(tmp_path) == ["from pass to qualified pass", "from qualified pass to pass"]


def test_a_job_that_dies_before_writing_has_changed_nothing(tmp_path):
    publish(tmp_path, "pass")
    keep_earlier_verdict(tmp_path / "room/visit", [])
    assert describe_changes(tmp_path) == []
    publish(tmp_path, "fail")
    assert headlines(tmp_path) == ["from pass to fail"]


def test_a_campaign_is_followed_to_another_chamber_and_back(tmp_path):
    for seconds, (chamber, verdict) in enumerate([("a", "pass"), ("b", "fail"), ("a", "pass")]):
        publish(tmp_path, verdict, chamber=chamber)
        os.utime(tmp_path / chamber / "visit/verdict.json", (1e9 + 10 * seconds,) * 2)
    assert headlines(tmp_path) == ["from pass to fail", "from fail to pass"]


@pytest.mark.parametrize("damage", ["", "[]", "{}", '{"earlier": [1]}'])
def test_damaged_files_stop_nothing(tmp_path, damage):
    publish(tmp_path, "pass")
    publish(tmp_path, "pass")
    for file in [tmp_path / "room/visit/verdict.json", *(tmp_path / KEPT_FOLDER).iterdir()]:
        file.write_text(damage)
    assert describe_changes(tmp_path) == []
    publish(tmp_path, "pass")
    publish(tmp_path, "fail")
    assert headlines(tmp_path) == ["from pass to fail"]


@pytest.mark.slow
def test_replacing_a_certificate_is_reported_and_listing_both_restores_the_past(tmp_path):
    lab = tiny_lab(tmp_path / "lab")
    edit(lab / "data/lab.yaml", models=["open-site"])
    edit(lab / "data/chambers/room.yaml", absorber=None)
    antenna, results = lab / "data/antennas/dipole.yaml", lab / "results/room/visit"

    def run(code=0):
        done = command("run", lab)
        assert done.returncode == code, done.stderr
        return done.stderr

    def verdict():
        return json.loads((results / "verdict.json").read_bytes()) | {"input_sha256": None}

    assert "verdict changed" not in run()
    first, (first_archive,) = verdict(), archives(lab)
    assert first["verdict"] == "incomplete"

    # The certificate is replaced, and a job after the verdict fails.
    write_table(antenna.with_name("new.csv"), "Antenna factor (dB/m)", [14.0, 15.0, 16.0])
    edit(antenna, factors="new.csv")
    (results / "report.html").unlink()
    (results / "report.html").mkdir()
    last_lines = run(code=1).splitlines()[-7:]
    assert last_lines[:4] == [
        "room (visit): the verdict changed from incomplete to fail (simulated)",
        "  Input changed: data/antennas/dipole.yaml",
        "  Input added: data/antennas/new.csv",
        "  Input removed: data/antennas/dipole.csv",
    ]
    (results / "report.html").rmdir()

    # Both certificates are listed, and the same chamber is measured again with the new one.
    old = {"date": "2025-06-03", "certificate": "OLD-25", "factors": "dipole.csv"}
    new = {"date": "2026-06-01", "certificate": "NEW-26", "factors": "new.csv"}
    edit(antenna, factors=None, calibrations=[new, old])
    later = campaign_file(lab, "later")
    write_table(later.with_name("h.csv"), "Site attenuation (dB)", [44.4, 43.3, 42.1])
    later.write_bytes(campaign_file(lab, "visit").read_bytes())
    edit(later, date="2026-07-01")
    output = run()
    assert output.count("verdict changed") == 1
    assert "from fail to incomplete" in output
    assert verdict() == first
    for name, used, unused in (("visit", "OLD-25", "NEW-26"), ("later", "NEW-26", "OLD-25")):
        report = (results.with_name(name) / "report.html").read_text(encoding="utf-8")
        assert used in report
        assert unused not in report
    drift_db = xr.load_dataset(lab / "results/room/history.nc")["drift"].values
    assert drift_db[np.isfinite(drift_db)] == pytest.approx([0.1, 0.2, 0.1], abs=1e-3)
    of_visit = [archive for archive in archives(lab) if archive.name.startswith("visit")]
    assert len(of_visit) == 2
    assert first_archive in of_visit
    assert [anechoic.verify(archive).ok for archive in of_visit] == [True, True]

    assert "verdict changed" not in run()
