"""A chamber with NSA and site VSWR campaigns: its index, histories, reports and archives."""

import html
import json
import re
import shutil
from functools import partial
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr
from archive.support import edit_record, extract, mend, repack
from labs import command, replace_text
from PIL import Image
from sites import setup, write_campaign
from vswr_sites import PLACES, levels_db, write_vswr

import anechoic
from anechoic.pipeline.summary import summary

RULES = {"rules": {"positions": "front"}}
NSA_RULES = {"rules": {"positions": "center", "horizontal_m": 1, "vertical_m": []}}


def vswr(lab, name, date, echo, **keys):
    levels = partial(levels_db, echo, noise_db=0)
    return write_vswr(lab, name, PLACES[:2], levels, date=date, validation=RULES, **keys)[0]


def closed_form_db(echo):
    return 20 * np.log10((1 + echo) / (1 - echo))


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """Site VSWR passed in 2024 and failed in 2025, and NSA passed in 2026."""
    lab = tmp_path_factory.mktemp("lab")
    entry = setup("center", "horizontal", 1.0, tx_m=[-1.5, 0, 1], rx_m=[1.5, 0])
    write_campaign(lab, [entry], "nsa", date="2026-01-01", validation=NSA_RULES)
    vswr(lab, "first", "2024-01-01", 0.1)
    folder = vswr(lab, "second", "2025-01-01", 0.4, logo="logo.png", photographs=["room.jpg"])
    for name in ("logo.png", "room.jpg"):
        Image.new("RGB", (300, 200), "teal").save(folder / name)
    return lab, command("run", lab, "--require-pass", "--", "--cores", "2")


@pytest.fixture
def lab(finished, tmp_path):
    return shutil.copytree(finished[0], tmp_path / "lab")


def text_of(page):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", page.read_text(encoding="utf-8"))).split())


def report(lab, name):
    return text_of(lab / "results/room" / name / "report.html")


def archives(lab, name):
    return sorted((lab / "results/archive").glob(f"{name}-*.zip"))


def test_a_later_pass_by_nsa_does_not_hide_the_failure(finished):
    lab, done = finished
    assert done.returncode == 3, done.stderr
    answer = json.loads((lab / "results/room/second/verdict.json").read_bytes())["answer"]
    assert answer.startswith("2 of 2 setups fail")
    assert re.search(rf"room \(second\): fail.*\n  {re.escape(answer)}\n", done.stderr)
    assert len(done.stderr.splitlines()) <= 40
    index = text_of(lab / "results/index.html")
    assert "room NSA, 3 m qualified pass 2026-01-01" in index
    assert f"Site VSWR, 3 m fail 2025-01-01 {answer} second" in index


def test_a_crowded_terminal_keeps_every_deciding_answer(finished, monkeypatch):
    monkeypatch.chdir(finished[0])
    monkeypatch.setattr("anechoic.pipeline.summary.MOST_LINES", 12)
    lines = summary().splitlines()
    assert len(lines) <= 12
    assert any(line.startswith("  2 of 2 setups fail") for line in lines)
    assert any(line.startswith("room (nsa): pass") for line in lines)


def test_the_change_is_in_the_report_the_index_and_the_terminal(finished):
    lab, done = finished
    start = "Since the last validation (first, 2024-01-01"
    for text in (report(lab, "second"), text_of(lab / "results/index.html"), done.stderr):
        assert text.count(start) == 1
    assert "last validation" not in report(lab, "first") + report(lab, "nsa")


def test_each_method_has_its_own_history(finished):
    folder = finished[0] / "results/room"
    assert anechoic.open_dataset(folder / "history.nc").campaign.values.tolist() == ["nsa"]
    history = anechoic.open_dataset(folder / "history-site-vswr.nc")
    assert history.verdict.values.tolist() == ["pass", "fail"]
    expected_db = closed_form_db(np.array([0.1, 0.4]))
    np.testing.assert_allclose(history.worst_svswr, expected_db, atol=0.02)
    np.testing.assert_allclose(history.svswr.max(["setup", "frequency"]), expected_db, atol=0.02)
    np.testing.assert_allclose(history.change[1], history.svswr.diff("campaign")[0], atol=1e-5)
    assert history.sizes["setup"] == 2
    assert (folder / "history-site-vswr.png").is_file()


def test_the_dataset_is_the_one_that_compare_returns(finished):
    lab = finished[0]
    written = anechoic.open_dataset(lab / "results/room/second/vertical.nc")
    assert (written.format_version, written.validation_method) == (1, "site-vswr")
    xr.testing.assert_equal(written, anechoic.compare(lab / "data/campaigns/second")["vertical"])
    table = np.genfromtxt(lab / "results/room/second/vertical.csv", delimiter=",", names=True)
    np.testing.assert_allclose(table["svswr_db"], written.svswr[0], atol=0.001)
    np.testing.assert_allclose(
        table["relative_level_6_db"], written.relative_level[0].sel(point=6), atol=0.001
    )


def test_the_archive_verifies_alone_and_names_the_earlier_campaign(finished, tmp_path):
    (first,), (second,) = (archives(finished[0], name) for name in ("first", "second"))
    found = anechoic.verify(shutil.copy(second, tmp_path))
    assert (found.problems, found.ok, found.verdict, found.has_models) == ((), True, "fail", False)
    earlier, later = (
        json.loads((extract(each, tmp_path / each.stem) / "data/archive.json").read_bytes())
        for each in (first, second)
    )
    assert later["earlier"]["digest"] == earlier["input_digest"]
    assert earlier["input_digest"] in report(finished[0], "second")
    assert {"logo.png", "room.jpg"} <= {Path(name).name for name in later["inputs"]}
    assert {"report.xlsx", "vertical.nc", "vertical.csv", "vertical.png"} <= later["results"].keys()


def alter_dataset(bag):
    with netCDF4.Dataset(bag / "data/lab/results/room/second/vertical.nc", "a") as file:
        file["svswr"][0, 7] -= 0.01


def alter_text(path, old, new):
    return lambda bag: replace_text(bag / "data/lab" / path, old, new)


def alter_earlier(bag):
    edit_record(bag, lambda record: record["earlier"].update(campaign="another"))


@pytest.mark.parametrize(
    ("alter", "named"),
    [
        (alter_dataset, "vertical.nc"),
        (alter_text("results/room/second/verdict.json", '"fail"', '"pass"'), "verdict.json"),
        (alter_text("results/room/second/vertical.csv", ",1000,", ",1000,1"), "vertical.csv"),
        (alter_text("data/campaigns/second/s0-2.csv", "\n1000,-", "\n1000,-1"), "archive.json"),
        (alter_earlier, "archive.json"),
    ],
)
def test_an_alteration_is_found_even_with_its_checksums_mended(finished, tmp_path, alter, named):
    (archive,) = archives(finished[0], "second")
    alter(bag := extract(archive, tmp_path / "unpacked"))
    mend(bag)
    found = anechoic.verify(repack(bag, tmp_path / archive.name))
    assert not found.ok
    assert named in {Path(problem.file).name for problem in found.problems}


def states(lab):
    files = [*(lab / "results/room").glob("*/*"), *(lab / "results/archive").iterdir()]
    return {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in files}


@pytest.mark.slow
def test_a_later_campaign_leaves_the_earlier_results_untouched(lab):
    before = states(lab)
    vswr(lab, "third", "2026-06-01", 0.2)
    done = command("run", lab, "--require-pass")
    assert done.returncode == 0, done.stderr
    assert before.items() < states(lab).items()
    assert "Since the last validation (second, 2025-01-01: fail)" in report(lab, "third")


@pytest.mark.slow
def test_a_report_follows_its_earlier_campaign(lab):
    def rerun(code):
        done = command("run", lab)
        assert done.returncode == code, done.stderr
        return report(lab, "second")

    original = report(lab, "second")
    vswr(lab, "first", "2024-01-01", 0.2)
    changed = rerun(0)
    (lab / "data/campaigns/first/s0-1.csv").unlink()
    skipped = rerun(1)
    assert "the earlier campaign first, of 2024-01-01, has problems in its inputs" in skipped
    assert "Since the last validation" not in skipped
    identifiers = {re.search(r"SV-[-\w]{14}", text)[0] for text in (original, changed, skipped)}
    assert len(identifiers) == len(archives(lab, "second")) == 3
    vswr(lab, "first", "2024-01-01", 0.1)
    assert rerun(0) == original
    assert len(archives(lab, "second")) == 3
