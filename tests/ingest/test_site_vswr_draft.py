"""Drafting a site VSWR campaign, and the example of one."""

import runpy
import shutil
import sys

import pytest
import yaml
from labs import ROOT
from sites import write_table
from vswr_sites import MHZ, levels_db, verdict_of

from anechoic.errors import InputError
from anechoic.ingest.draft import draft_text

EXAMPLE = "campaigns/ferrite-like-vswr-2026"


@pytest.mark.parametrize(
    ("pattern", "numbers", "height_m"),
    [
        ("right_V_1m_p{}.csv", [6, 5, 4, 3, 2, 1], 1),
        ("right-v-100/{}.csv", [1, 2, 3, 4, 5, 6], 1),
        ("R{}V.csv", [6, 5, 4, 3, 2, 1], "TODO"),
        ("right vert {}cm 1.5m.csv", [0, 2, 10, 18, 30, 40], 1.5),
        ("right_v_{}mm.csv", [0, 20, 100, 180, 300, 400], "TODO"),
        ("right_v_1m_{}m.csv", [3.0, 3.02, 3.1, 3.18, 3.3, 3.4], 1),
    ],
)
@pytest.mark.parametrize(("sign", "heading"), [(1, "S21 (dB)"), (-1, "Attenuation (dB)")])
def test_points_are_grouped_and_ordered(tmp_path, pattern, numbers, height_m, sign, heading):
    names = [pattern.format(number) for number in numbers]
    for name, level_db in zip(names, levels_db(), strict=True):
        write_table(tmp_path / name, MHZ, sign * level_db, heading)
    content = yaml.safe_load(draft_text(tmp_path))
    assert content["method"] == "site-vswr"
    assert content["setups"] == [
        {"position": "right", "height_m": height_m, "polarization": "vertical", "points": names}
    ]


def test_bands_are_joined_and_running_numbers_go_six_at_a_time(tmp_path):
    for band, mhz in {"a": MHZ[:101], "b": MHZ[100:]}.items():
        for number in range(12):
            level_db = levels_db(seed=number // 6, mhz=mhz)[number % 6]
            write_table(tmp_path / band / f"trace{number + 1}.csv", mhz, level_db, "S21 (dB)")
    _, second = yaml.safe_load(draft_text(tmp_path))["setups"]
    assert second["position"] == "TODO"
    assert [band["points"] for band in second["bands"].values()] == [
        [f"{band}/trace{number}.csv" for number in range(7, 13)] for band in "ab"
    ]


def test_a_completed_draft_of_the_example_gives_the_example(tmp_path):
    for part in ("chambers", EXAMPLE):
        shutil.copytree(ROOT / "data" / part, tmp_path / "data" / part)
    folder = tmp_path / "data" / EXAMPLE
    expected = verdict_of(folder)
    assert (expected["verdict"], expected["qualified"], expected["simulated"]) == (
        "pass",
        False,
        True,
    )
    content = yaml.safe_load(draft_text(folder)) | {"chamber": "ferrite-like", "date": "2026-05-13"}
    with pytest.raises(InputError, match="unfinished draft"):
        verdict_of(folder, content)
    assert verdict_of(folder, content | {"draft": False})["setups"] == expected["setups"]


def test_the_script_makes_the_example(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data/chambers", tmp_path / "chambers")
    monkeypatch.setattr(sys, "argv", ["make", "--data", str(tmp_path)])
    runpy.run_path(str(ROOT / "scripts/make_site_vswr_example.py"), run_name="__main__")
    for path in (ROOT / "data" / EXAMPLE).iterdir():
        assert path.read_text().startswith("# Simulated by anechoic")
        assert (tmp_path / EXAMPLE / path.name).read_text() == path.read_text()
