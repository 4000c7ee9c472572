"""The tutorial, followed with the example's simulated traces."""

import json
import re
import shutil

import pypdf
import pytest
import yaml
from labs import ROOT, command, write_yaml
from PIL import Image

import anechoic

EXAMPLE = ROOT / "data"
FACTORS = {"bicon": "simulated-biconical-factors.csv", "lpda": "simulated-log-periodic.csv"}


@pytest.fixture
def lab(tmp_path):
    lab = anechoic.init(tmp_path / "lab")
    for name in ("campaigns", "chambers", "antennas"):
        shutil.rmtree(lab / "data" / name)
        (lab / "data" / name).mkdir()
    march = lab / "data/campaigns/march"
    traces = EXAMPLE / "campaigns/ferrite-like-2026"
    shutil.copytree(traces, march, ignore=shutil.ignore_patterns("*.yaml"))
    assert command("draft", march).returncode == 0
    setups = yaml.safe_load((march / "campaign.yaml").read_text())["setups"]

    page = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    for adds, path, text in re.findall(r"```\w+\n# (add to )?(data/\S+)\n(.*?)```", page, re.S):
        with (lab / path).open("a" if adds else "w") as file:
            file.write(text)
    with (march / "campaign.yaml").open("a") as file:
        yaml.safe_dump({"simulated": True, "setups": setups}, file)
    for image in (lab / "data/logo.png", march / "setup.jpg"):
        Image.new("RGB", (400, 300), "navy").save(image)
    antenna = yaml.safe_load((lab / "data/antennas/bicon-1.yaml").read_text())
    for name in ("bicon-1", "bicon-2", "lpda-1", "lpda-2"):
        shutil.copy(EXAMPLE / "antennas" / FACTORS[name[:-2]], lab / f"data/antennas/{name}.csv")
        write_yaml(lab / f"data/antennas/{name}.yaml", antenna | {"factors": f"{name}.csv"})
    return lab


def test_the_tutorials_files_have_no_problem(lab):
    done = command("check", cwd=lab)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "not stated" not in done.stderr


@pytest.mark.slow
def test_the_tutorial_ends_in_a_report_and_an_archive_that_verifies(lab):
    done = command("run", cwd=lab)
    assert done.returncode == 0, done.stderr
    assert len(done.stderr.splitlines()) <= 40
    assert "misfit" not in done.stderr
    results = lab / "results/room-1"
    verdict = json.loads((results / "march/verdict.json").read_bytes())
    assert (verdict["verdict"], verdict["qualified"]) == ("pass", False)
    first = pypdf.PdfReader(results / "march/report.pdf").pages[0].extract_text()
    assert "R-0042, revision 1" in first
    assert not re.search("not stated|Missing|No serial|No calibration|Assumed|recalled", first)
    assert (results / "lining.png").is_file()
    (archive,) = (lab / "results/archive").iterdir()
    assert command("verify", archive).returncode == 0
