"""The index, the history, the closing lines and the exit code, on one lab that has been run."""

import json
import re
import shutil
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pytest
import xarray as xr
from labs import command, edit, replace_text, write_yaml
from sites import at, setup, write_campaign
from typer.testing import CliRunner

from anechoic import cli, launch
from anechoic.analysis.history import history
from anechoic.outputs.figures.history import draw
from anechoic.outputs.history import read_campaign
from anechoic.pipeline import layout
from anechoic.pipeline.records import Record
from anechoic.pipeline.status import read_verdict
from anechoic.pipeline.summary import summary

OLD, NEW = "old <i>#1", "new"
RULES = {"positions": "center", "horizontal_m": 1, "vertical_m": []}


def visit(lab, name, date, off_db, noisy=True):
    entry = setup("center", "horizontal", 1.0, off_db=off_db, noisy=noisy)
    return write_campaign(lab, [entry], name, date=date, validation={"rules": RULES})


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    lab = tmp_path_factory.mktemp("lab")
    visit(lab, OLD, "2025-01-01", 0.0, noisy=False)
    visit(lab, NEW, "2026-01-01", at(50, 4.01))
    plan = {"chamber": "room", "setups": [setup("center", "vertical", 1.0)]}
    write_yaml(lab / "data/campaigns/idea/campaign.yaml", plan)
    return lab, command("run", lab, "--require-pass", "--", "--cores", "2")


@pytest.fixture
def lab(finished, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(finished[0], tmp_path / "lab"))
    return Path()


def exit_code(monkeypatch, *options):
    monkeypatch.setattr(launch, "run", lambda *_, **__: 0)
    return CliRunner().invoke(cli.app, ["run", ".", *options]).exit_code


def test_a_run_ends_with_each_verdict_and_its_report(finished):
    _, done = finished
    assert done.returncode == 3
    assert "--require-pass exits with 3, decided by room (new): fail." in done.stderr
    assert "room (new): fail, worst +4.01 dB at 50 MHz\n" in done.stderr
    assert "\n  results/room/new/report.html" in done.stderr.replace("\\", "/")
    told = " ".join(done.stderr.split())
    assert "from 30 to 1000 MHz" in told
    assert "is beyond the uncertainty at 1 of 201 points; the most is +4.01 dB at 50 MHz" in told
    assert "pass (qualified), worst 0.00 dB" in told
    assert f"room ({OLD}): pass" in done.stderr


def test_the_index_says_which_method_was_not_measured(finished):
    page = (finished[0] / "results/index.html").read_text(encoding="utf-8")
    assert re.search(r">Site VSWR</td>\s*<td[^>]*>not measured</td>", page)


def test_the_index_links_to_files_that_exist(finished):
    results = finished[0] / "results"
    page = (results / "index.html").read_text(encoding="utf-8")
    targets = [results / unquote(t) for t in re.findall('(?:href|src)="([^"#]+)"', page)]
    assert all(path.is_file() for path in targets)
    assert {results / "room" / name / "report.pdf" for name in (OLD, NEW)} <= {*targets}
    assert "<i>" not in page
    assert "idea" in page
    assert "qualified pass" in page
    assert "earlier inputs" not in page


def test_the_history_flags_the_point_that_moved(finished):
    history = xr.load_dataset(finished[0] / "results/room/history.nc")
    assert history["campaign"].values.tolist() == [OLD, NEW]
    assert history["verdict"].values.tolist() == ["pass", "fail"]
    assert history["time"].values[1] == np.datetime64("2026-01-01")
    assert history["frequency"].values[history["drift_flag"].values[1, 0] == 1].tolist() == [50]
    assert (history.attrs["format_version"], history.attrs["Conventions"][:3]) == (1, "CF-")


def test_the_points_are_in_a_table(finished):
    rows = (finished[0] / "results/room/new/verdict.csv").read_text().splitlines()
    [failed] = [row.split(",") for row in rows if ",fail," in row]
    named = dict(zip(rows[0].split(","), failed, strict=True))
    assert (named["frequency_mhz"], named["deviation_db"], len(rows)) == ("50", "4.010", 202)


def test_an_old_verdict_is_not_passed_off_as_this_run_s(lab, monkeypatch):
    visit(lab, NEW, "2026-01-01", 0.0)
    lines = summary()
    assert "room (new): no verdict from this run" in lines
    assert "fail" not in lines
    assert "was: fail" in Path("results/index.html").read_text(encoding="utf-8")
    assert exit_code(monkeypatch, "--require-pass") == 4


def test_a_skipped_campaign_and_a_missing_report_are_told(lab):
    edit(lab / "data/campaigns" / OLD / "campaign.yaml", chambre="room")
    (layout.WORK / "chambers/room/new/report.record").unlink()
    done = command("run", lab, "--", "verdicts")
    lines = done.stderr
    assert done.returncode == 1
    assert f"room ({OLD}): skipped" in lines
    assert "No report from this run" in lines
    page = Path("results/index.html").read_text(encoding="utf-8")
    assert "these results stem from earlier inputs" in page
    assert "chambre" in page


@pytest.mark.parametrize(
    ("latest", "code"), [("fail", 3), ("incomplete", 4), ("pass", 0), ("not-applicable", 0)]
)
def test_the_latest_validation_sets_the_exit_code(lab, monkeypatch, latest, code):
    amend(lab, NEW, verdict=latest)
    assert exit_code(monkeypatch, "--require-pass") == code
    assert exit_code(monkeypatch) == 0


def amend(lab, name, **keys):
    """Change a verdict as if its job had written it so."""
    file = lab / "results/room" / name / "verdict.json"
    file.write_text(json.dumps(json.loads(file.read_bytes()) | keys))
    (record := Record()).add_outputs([file])
    record.write(layout.VERDICT_RECORD.format(chamber="room", campaign=name))


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ({}, {}, 0),
        ({}, {"distance_m": 3.1}, 0),
        ({}, {"distance_m": 10.0}, 3),
        ({"setups": [{"result": "fail", "distance_m": 10.0}]}, {}, 3),
        ({}, {"simulated": True}, 3),
        ({}, {"simulated": True, "only_reference_simulated": True}, 3),
        ({"simulated": True}, {"simulated": True}, 0),
        ({"simulated": True, "date": None}, {}, 0),
        ({"verdict": "not-applicable"}, {"simulated": True}, 4),
    ],
)
def test_only_a_like_validation_replaces_a_failure(lab, monkeypatch, old, new, code):
    amend(lab, OLD, **{"verdict": "fail"} | old)
    amend(lab, NEW, verdict="pass", **new)
    assert exit_code(monkeypatch, "--require-pass") == code


def test_a_guard_band_s_limit_is_drawn(lab):
    point = {"frequency_mhz": 50, "deviation_db": 3.01, "limit_db": 3}
    amend(lab, NEW, guard_band_db=1, worst=point, tightest=point, corrected=True)
    folder = lab / "results/room" / NEW
    last = read_campaign(NEW, [folder / "horizontal.nc"], read_verdict(folder), True)
    figure = draw("room", history([last]))
    (guard,) = (artist for artist in figure.artists if artist.get_gid() == "worst/guard")
    assert list(guard.get_ydata()) == [3, 3]
    assert any(text.get_text().endswith("\ncorrected") for text in figure.texts)


def test_a_verdict_that_was_edited_is_not_believed(lab, monkeypatch):
    replace_text(lab / "results/room/new/verdict.json", '"verdict": "fail"', '"verdict": "pass"')
    assert exit_code(monkeypatch, "--require-pass") == 4


def test_a_reference_site_is_not_on_trial(lab, monkeypatch):
    changes = {
        OLD: {"verdict": "incomplete", "date": None},
        NEW: {"verdict": "pass", "reference_campaign": OLD},
    }
    for (name, change), code in zip(changes.items(), (3, 0), strict=True):
        amend(lab, name, **change)
        assert exit_code(monkeypatch, "--require-pass") == code
