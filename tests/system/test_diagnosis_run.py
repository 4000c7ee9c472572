"""A run diagnoses a campaign that fails, and a diagnosis that goes wrong costs nothing else."""

import json
import os
import re
import shutil
import signal
import zipfile

import psutil
import pytest
from archive.support import archives
from diagnosis.simulation import Campaign, chamber, tile
from labs import campaign_file, command, edit, write_yaml
from PIL import Image
from reports import Page, pdf_pages
from sites import GRID_MHZ, cross, write_campaign
from system.runs import fingerprints
from system.test_interruptions import PATIENCE_S, family, is_gone, started, wait_for

import anechoic

SETUP = '<b>x</b> #panic("y") $a_b$'
RESULTS = "results/open-site/visit"
LOG = "results/.logs/open-site/visit/diagnose.log"

# Python runs this at its start. It breaks the diagnosis's own process, and no other.
SITECUSTOMIZE = """
import os, signal, sys, time
if "anechoic.pipeline.child_process" in sys.orig_argv:
    import {module}
    {module}.{function} = lambda *_: {fault}
"""


def write_visit(lab, off_db, **keys):
    """On an open site, one trace is off by a constant."""
    setups = cross(mhz=GRID_MHZ[::12])[:12]
    setups[5] |= {"name": SETUP, "off_db": off_db}
    folder = write_campaign(lab, setups, chamber="open-site", simulated=True)
    edit(folder / "campaign.yaml", **{"diagnose": None} | keys)
    return lab


def break_diagnosis(monkeypatch, folder, fault, function="diagnosis.search.diagnose"):
    module, _, name = f"anechoic.{function}".rpartition(".")
    code = SITECUSTOMIZE.format(module=module, function=name, fault=fault)
    (folder / "sitecustomize.py").write_text(code)
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)


def run(lab, *options):
    done = command("run", lab, "--verbose", "--", *options)
    assert done.returncode == 0, done.stderr
    return done.stderr


def text_of(path):
    return " ".join(Page(path.read_text(encoding="utf-8")).text.split())


def diagnosis_in(folder):
    return json.loads((folder / "diagnosis.json").read_bytes())


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    lab = write_visit(tmp_path_factory.mktemp("lab"), 6.0)
    return lab, run(lab)


@pytest.fixture
def lab(finished, tmp_path):
    return shutil.copytree(finished[0], tmp_path / "lab")


def test_a_failure_is_diagnosed_and_the_answer_is_shown(finished):
    lab, terminal = finished
    found = diagnosis_in(lab / RESULTS)
    assert (found["causes"][0]["kind"], found["causes"][0]["setups"]) == ("trace-offset", [SETUP])
    first = found["causes"][0]["summary"]
    assert SETUP in first
    assert f"\n  Diagnosis (fitted): {first}\n" in terminal
    assert f"Diagnosis (fitted): {first}" in text_of(lab / "results/index.html")
    opening = f"does not rest on it. A.1 Diagnosis (fitted) {found['answer']}"
    assert opening in text_of(lab / RESULTS / "report.html")
    pages = pdf_pages((lab / RESULTS / "report.pdf").read_bytes())
    assert SETUP in next(page for page in pages if "This annex is for information" in page)
    assert "Nothing to be done" in run(lab)


def test_the_archive_holds_the_diagnosis_and_verify_does_not_repeat_it(finished):
    (archive,) = archives(finished[0])
    with zipfile.ZipFile(archive) as opened:
        held = {name.rpartition("/")[2]: opened.read(name) for name in opened.namelist()}
    for name in ("diagnosis.json", "diagnosis.png"):
        assert held[name] == (finished[0] / RESULTS / name).read_bytes()
    found = anechoic.verify(archive)
    assert found.ok
    assert any("Its fit is not repeated" in note for note in found.notes)


@pytest.mark.slow
def test_the_other_results_are_the_same_without_a_diagnosis(lab):
    def others():
        """All but the checksum of the edited file, and what follows from it."""
        checksums = json.loads((lab / RESULTS / "verdict.json").read_bytes())["input_sha256"]
        own = checksums["data/campaigns/visit/campaign.yaml"]
        found = {
            path.name: content.encode() if isinstance(content, str) else content
            for path, content in fingerprints(lab).items()
            if path.parent.name == "visit" and path.stem not in ("report", "diagnosis")
        }
        found["validation"] = (lab / RESULTS / "report.html").read_bytes().split(b'id="annex"')[0]
        first_page = pdf_pages((lab / RESULTS / "report.pdf").read_bytes())[0]
        found["first page"] = re.sub(r"1 of \d+$", "", first_page).encode()
        varying = rf"{own}|SV(-[0-9A-F]{{4}}){{3}}".encode()
        return {name: re.sub(varying, b"", content) for name, content in found.items()}

    before = others()
    assert {"verdict.json", "verdict.csv", "horizontal.nc", "vertical.png"} <= before.keys()
    edit(campaign_file(lab, "visit"), diagnose=False)
    assert "Diagnos" not in run(lab)
    assert others() == before
    assert not list((lab / RESULTS).glob("diagnosis.*"))
    assert "A.1 Comparison with the chamber models" in text_of(lab / RESULTS / "report.html")


@pytest.mark.slow
def test_the_fit_is_repeated_for_new_data_but_not_for_particulars(lab):
    before = diagnosis_in(lab / RESULTS)
    edit(campaign_file(lab, "visit"), operator="The operator", date="2026-03-02")
    run(lab, "diagnoses")
    assert "Nothing that the last diagnosis rests on has changed" in (lab / LOG).read_text()
    assert diagnosis_in(lab / RESULTS) == before
    write_visit(lab, -7.0)
    assert "Diagnos" not in run(lab, "verdicts")  # it neither waits, nor shows the earlier one
    run(lab, "diagnoses")
    size = diagnosis_in(lab / RESULTS)["causes"][0]["sizes"][0]
    assert size["value"] == pytest.approx(-7, abs=0.1)


@pytest.mark.slow
def test_a_campaign_that_no_longer_fails_is_diagnosed_only_on_request(lab):
    write_visit(lab, 0.0)
    run(lab, "verdicts")
    assert not list((lab / RESULTS).glob("diagnosis.*"))
    assert "Diagnosing" not in run(lab, "diagnoses")
    write_yaml(lab / "data/lab.yaml", {"defaults": {"diagnose": True}})
    run(lab, "diagnoses")
    assert diagnosis_in(lab / RESULTS)["causes"][0]["kind"] == "none"


def test_a_killed_diagnosis_costs_neither_report_nor_archive(lab, tmp_path, monkeypatch):
    shutil.rmtree(lab / "results")
    with monkeypatch.context() as patched:
        break_diagnosis(patched, tmp_path, "os.kill(os.getpid(), signal.SIGKILL)")
        terminal = run(lab)
    assert terminal.count("could not be made") == 1
    assert LOG in terminal
    assert "killed" in diagnosis_in(lab / RESULTS)["error"]
    assert "could not be made: its process was killed" in text_of(lab / RESULTS / "report.html")
    assert "could not be made" in text_of(lab / "results/index.html")
    Image.open(lab / RESULTS / "diagnosis.png").verify()
    (first,) = archives(lab)
    content = first.read_bytes()
    assert anechoic.verify(first).ok
    assert "Nothing to be done" in run(lab)

    (lab / RESULTS / "diagnosis.json").unlink()
    assert "could not be made" not in run(lab)
    (second,) = set(archives(lab)) - {first}
    assert first.read_bytes() == content
    assert second.name in (lab / "results/index.html").read_text(encoding="utf-8")
    assert anechoic.verify(second).ok
    assert "Nothing to be done" in run(lab)


@pytest.mark.slow
def test_a_figure_that_cannot_be_drawn_is_a_failed_diagnosis(lab, tmp_path, monkeypatch):
    (earlier,) = archives(lab)
    next(lab.rglob("last-diagnosis.pickle")).unlink()
    (lab / RESULTS / "diagnosis.png").unlink()
    break_diagnosis(monkeypatch, tmp_path, "1 / 0", "outputs.figures.diagnosis.draw")
    assert "could not be made" in run(lab)
    assert "ZeroDivisionError" in text_of(lab / RESULTS / "report.html")
    assert "sitecustomize.py" in (lab / LOG).read_text()  # the traceback
    assert archives(lab) == [earlier]


@pytest.mark.slow
def test_ctrl_c_stops_the_diagnosis_and_is_no_failure_of_it(lab, tmp_path, monkeypatch):
    write_visit(lab, 7.0)
    before, fitting = diagnosis_in(lab / RESULTS), tmp_path / "fitting"
    break_diagnosis(monkeypatch, tmp_path, f"(os.mkdir({str(fitting)!r}), time.sleep(600))")

    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with started(lab, "diagnoses", preexec_fn=as_in_a_terminal) as running:
        assert wait_for(fitting.exists, running)
        others = family(running)
        os.killpg(running.pid, signal.SIGINT)
        output = running.stdout.read()
        assert running.wait(PATIENCE_S) == 130
        psutil.wait_procs(others, timeout=1)
        assert all(map(is_gone, others))
    assert "Stopped. The next run goes on from here." in output
    assert "Traceback" not in output
    assert diagnosis_in(lab / RESULTS) == before


@pytest.mark.slow
def test_a_run_finds_a_bare_wall_with_its_own_wave_solution(tmp_path):
    described = chamber((9, 6, 5.7), [tile()], (-1.9, 0))
    Campaign(described, described | {"surfaces": {"left": "metal"}}).write(tmp_path)
    run(tmp_path, "diagnoses")
    found = diagnosis_in(tmp_path / "results/room/simulated")
    assert (found["model"], found["causes"][0]["surface"]) == ("wave", "left")
