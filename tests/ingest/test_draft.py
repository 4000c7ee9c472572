"""Drafting a campaign from a folder of traces."""

import re
import shutil

import numpy as np
import openpyxl
import pytest
import yaml
from labs import ROOT

from anechoic.commands.draft import draft
from anechoic.errors import InputError
from anechoic.ingest.draft import draft_text
from anechoic.ingest.name_hints import NameHints, hints_in
from anechoic.lab.folder import Lab
from anechoic.lab.todos import WANTED
from anechoic.methods.running import measure
from anechoic.pipeline.survey import survey


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("center-h-100", NameHints("horizontal", "center", lengths_m=(1,))),
        ("LPDA/Back_Vert_1p5m_3m", NameHints("vertical", "rear", "log-periodic", None, (1.5, 3))),
        ("leftHor150cm", NameHints("horizontal", "left", lengths_m=(1.5,))),
        ("2026-03-02 Mitte V 1,5 m 30-200MHz", NameHints("vertical", "center", lengths_m=(1.5,))),
        ("front_V_1m5_200-1000", NameHints("vertical", "front", lengths_m=(1.5,))),
        ("right_H_1_5m", NameHints("horizontal", "right", lengths_m=(1.5,))),
        ("Direct_bicon_10dB_pad", NameHints(band="biconical", role="direct")),
        ("left_V_1m_10dB", NameHints("vertical", "left", lengths_m=(1,))),
        ("left_V_150_6dB", NameHints("vertical", "left", lengths_m=(1.5,))),
        ("left_V_2m_30MHz", NameHints("vertical", "left", lengths_m=(2,))),
        ("Level (dBuV)", NameHints()),
        ("Level (dBµV)", NameHints()),
        ("cable 2", NameHints(role="table")),
        ("H and V", NameHints()),
        ("TRACE001", NameHints()),
    ],
)
def test_names(name, expected):
    assert hints_in(name) == expected


def drafted(bench):
    draft(bench.folder)
    return yaml.safe_load((bench.folder / "campaign.yaml").read_text(encoding="utf-8"))


def test_a_completed_draft_of_the_example_gives_the_example(tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    lab, folder = Lab(tmp_path / "data"), tmp_path / "data/campaigns/ferrite-like-2026"
    expected = {(s.setup, s.band): s for s in measure(lab, folder)[1].sweeps}
    path = folder / "campaign.yaml"
    path.unlink()
    draft(folder)
    text = path.read_text().replace("chamber: TODO", "chamber: ferrite-like")
    text = text.replace("date: TODO", "date: 2026-05-11").replace("# direct_pad", "direct_pad")
    for name in ("biconical", "log-periodic"):
        text = re.sub("antenna: TODO", f"antenna: simulated-{name}", text, count=2)
    path.write_text(text)
    with pytest.raises(InputError, match="unfinished draft"):
        lab.campaign(folder)
    path.write_text(text.replace("draft: true\n", ""))
    sweeps = measure(lab, folder)[1].sweeps
    assert len(sweeps) == len(expected) == 40
    for sweep in sweeps:
        assert sweep.link == expected[sweep.setup, sweep.band].link
        np.testing.assert_array_equal(sweep.sa_db, expected[sweep.setup, sweep.band].sa_db)


def test_a_draft_never_overwrites(bench, capsys):
    bench.attenuation()
    (bench.folder / "Campaign.yml").write_text("mine")
    with pytest.raises(InputError, match="never overwritten"):
        draft(bench.folder)
    draft(bench.folder, show=True)
    assert "file: sa.csv" in capsys.readouterr().out
    assert sorted(path.name for path in bench.folder.iterdir()) == ["Campaign.yml", "sa.csv"]


def test_no_traces(bench):
    for folder, message in ((bench.folder, "No site trace"), (bench.folder / "x", "not a folder")):
        with pytest.raises(InputError, match=message):
            draft(folder)


def test_odd_names_stay_text_and_no_file_goes_unmentioned(bench):
    names = ["#1: {x}.csv", "null", "é, 2.csv"]
    for name in names:
        bench.attenuation(name)
    bench.trace("noise.csv", 3)
    (bench.folder / "notes.txt").write_text("Rain.")
    setups = drafted(bench)["setups"]
    assert [setup["file"] for setup in setups] == names
    assert {setup["polarization"] for setup in setups} == {"TODO"}
    assert (bench.folder / "campaign.yaml").read_text(encoding="utf-8").count("# Not used") == 2


def test_bands_by_sweep_and_a_direct_run_for_each_polarization(bench):
    for number, mhz in enumerate((bench.mhz, np.arange(200, 1001, 50))):
        for name in ("H_left_1m", "V_left_1m", "H_thru", "V_thru"):
            bench.trace(f"{name}_{number}.csv", 80, mhz=mhz)
    content = drafted(bench)
    assert [band["range_mhz"] for band in content["bands"].values()] == [[30, 200], [200, 1000]]
    assert content["setups"][1]["bands"]["200-1000-mhz"] == {
        "site": "V_left_1m_1.csv",
        "direct": "V_thru_1.csv",
    }


def test_scans_and_columns(bench):
    for tx in (1, 2):
        for rx in (100, 200, 300, 400):
            bench.attenuation(f"center_H_{tx}m_rx{rx}.csv")
    bench.trace("front.csv", {"V 1 m": 30, "V 1.5 m": 31})
    setups = {setup["name"]: setup["file"] for setup in drafted(bench)["setups"]}
    assert setups["center-h-200"] == [f"center_H_2m_rx{rx}00.csv" for rx in (1, 2, 3, 4)]
    assert setups["front-v-150"] == {"file": "front.csv", "column": 3}
    assert len(setups) == 4


def test_a_workbook_with_a_setup_on_each_sheet(bench):
    book = openpyxl.Workbook()
    book.active.append(["Site validation"])
    for name in ("center H 1m", "left V 1.5m"):
        sheet = book.create_sheet(name)
        for row in (["f (MHz)", "SA (dB)"], [30, 40], [200, 20]):
            sheet.append(row)
    book.save(bench.folder / "day.xlsx")
    setups = yaml.safe_load(draft_text(bench.folder))["setups"]
    assert {setup["name"]: setup["file"] for setup in setups} == {
        "center-h-100": {"file": "day.xlsx", "sheet": "center H 1m"},
        "left-v-150": {"file": "day.xlsx", "sheet": "left V 1.5m"},
    }


ANSWERS = {
    "chamber": "open-site",
    "date": "2026-03-02",
    "tx_antenna": "bicon",
    "rx_antenna": "bicon",
    "direct": "thru.csv",
    "polarization": "horizontal",
    "position": "center",
    "height_m": "1",
    "distance_m": "3",
}


@pytest.mark.parametrize("is_marked", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_every_todo_is_listed_once_until_it_is_filled_in(bench, seed, is_marked):
    for number, mhz in enumerate((bench.mhz, np.arange(200, 1001, 50))):
        for name in ("TRACE", "left_V_1m_10m", "left_H_1m_3m"):
            bench.trace(f"{name}_{'ab'[number]}.csv", 80, mhz=mhz)
    lines = draft_text(bench.folder).splitlines()
    lines = [line for line in lines if is_marked or line != "draft: true"]
    left = {n: m[1] for n, line in enumerate(lines, 1) if (m := re.search(r"(\w+): TODO", line))}
    assert set(left.values()) == set(ANSWERS)
    bench.trace("thru.csv", 100)
    for number in np.random.default_rng(seed).permutation(list(left)):
        (bench.folder / "campaign.yaml").write_text("\n".join(lines), encoding="utf-8")
        problems = survey(Lab(bench.data)).problems
        assert len(problems) == len(left) + is_marked
        for problem, (line, key) in zip(problems, left.items(), strict=False):
            assert re.fullmatch(rf"line {line}, (.*\.)?{key}", problem.place)
            assert problem.what == "This is still TODO"
            assert ("bicon" if "antenna" in key else WANTED[key]) in problem.remedy
        assert ("delete the line 'draft: true'" in str(problems[-1])) == is_marked
        lines[number - 1] = lines[number - 1].replace("TODO", ANSWERS[left.pop(number)])


def test_other_mistakes_are_listed_with_the_todos(bench):
    errors = bench.errors(file=bench.attenuation(), date="TODO", chamber="TODO", operater="Kim")
    assert len(errors) == 3
    assert "Did you mean 'operator'?" in errors[-1]


def test_todo_is_plain_text_in_a_finished_campaign(bench):
    setup = bench.setup("TODO", file=bench.attenuation(), tx_antenna=bench.antenna("TODO"))
    bench.reads_true(setup, notes="TODO", conditions="TODO: ask for the humidity")
    errors = bench.errors(setup, notes="TODO: the door", operator="TODO", draft=True)
    assert [error.split(": ")[0].split(", ")[-1] for error in errors] == [
        "operator",
        "setups[1].name",
        "draft",
    ]
