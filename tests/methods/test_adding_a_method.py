"""A method that is added as one module and one line is served by all the shared code."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pypdf
import pytest
from labs import ROOT, edit, replace_text, write_yaml
from sites import cross, write_campaign, write_table

import anechoic
from anechoic.ingest.measured import Measured
from anechoic.lab.folder import Lab
from anechoic.lab.values import Source
from anechoic.methods.trace_reader import TraceReader

MHZ = np.arange(1000.0, 3001, 50)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Runs Python in a lab folder, with a copy of the package that has the toy method."""
    top = tmp_path_factory.mktemp("checkout")
    package = shutil.copytree(ROOT / "src/anechoic", top / "src/anechoic")
    shutil.copytree(ROOT / "workflow", top / "workflow")
    shutil.copy(Path(__file__).with_name("flatness.py"), package / "methods")
    entry = '    "flatness": "flatness.Flatness",\n'
    replace_text(package / "methods/__init__.py", "METHODS = {\n", "METHODS = {\n" + entry)

    def python(lab, *arguments):
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            cwd=lab,
            env=os.environ | {"PYTHONPATH": str(top / "src")},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            check=False,
        )
        assert "Traceback" not in done.stdout, done.stdout
        return done.returncode, done.stdout

    return python


def levels_db(ripple_db, seed):
    values = np.random.default_rng(seed).uniform(0, ripple_db, len(MHZ))
    values[:2] = 0, ripple_db
    return values - 40


def toy_campaign(lab, name="flat", ripples_db=(1.5, 2.5), seed=0, **keys):
    folder, setups = lab / "data/campaigns" / name, []
    write_yaml(lab / "data/chambers/room.yaml", {"length_m": 24, "width_m": 14, "height_m": 9})
    for k, (each, ripple_db) in enumerate(
        zip(("horizontal", "vertical"), ripples_db, strict=False)
    ):
        write_table(folder / f"{each}.csv", MHZ, levels_db(ripple_db, seed + k), "S21 (dB)")
        setups.append({"name": f"={each}", "polarization": each, "trace": f"{each}.csv"})
    content = {"method": "flatness", "chamber": "room", "date": "2026-03-02", "setups": setups}
    write_yaml(folder / "campaign.yaml", content | keys)
    return folder


def test_it_goes_from_its_traces_to_a_verified_archive_with_no_model_job(run, tmp_path):
    toy_campaign(tmp_path)
    defaults = {"operator": "The lab's operator", "validation": {"tolerance_db": 2}}
    write_yaml(tmp_path / "data/lab.yaml", {"defaults": defaults})
    code, said = run(tmp_path, "-m", "anechoic", "check")
    note, last = said.splitlines()
    assert (code, last) == (0, "flat: ready, 2 of 2 setups measured")
    assert "instruments are not stated" in note
    code, said = run(tmp_path, "-m", "anechoic", "run", "--require-pass")
    assert code == 0, said
    assert "room (flat): pass, ripple 2.50 dB" in said

    results = tmp_path / "results"
    folder = results / "room/flat"
    jobs = {log.stem for log in (results / ".logs").rglob("*.log")}
    (archive,) = (results / "archive").iterdir()
    stages = {"plan_jobs", "verdict", "draw_figures", "report", "workbook", "index"}
    assert jobs == {"flat", *stages, archive.stem}
    verdict = json.loads((folder / "verdict.json").read_bytes())
    assert (verdict["validation_method"], verdict["worst_ripple_db"]) == ("flatness", 2.5)
    assert (folder / "verdict.csv").read_text(encoding="utf-8").splitlines() == [
        "setup,ripple_db,data",
        "'=horizontal,1.500,measured",
        "'=vertical,2.500,measured",
    ]
    first = pypdf.PdfReader(folder / "report.pdf").pages[0]
    assert len(first.images) == 1
    for text in ("PASS", "Flatness of the received level", "The lab's operator"):
        assert text in first.extract_text()
    assert "The largest ripple is 2.50 dB" in (results / "index.html").read_text(encoding="utf-8")

    code, said = run(tmp_path, "-m", "anechoic", "verify", archive)
    assert code == 0, said
    assert "the verdict is pass" in said
    assert "Models: none for this validation method" in said

    (tmp_path / "data/campaigns/flat/vertical.csv").unlink()
    code, said = run(tmp_path, "-m", "anechoic", "run")
    assert code == 1
    assert "room (flat): skipped, for problems in its inputs" in said
    assert "was: pass" in (results / "index.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_its_later_pass_does_not_hide_a_failure_by_another_method(run, tmp_path):
    toy_campaign(tmp_path)
    write_campaign(tmp_path, cross(off_db=5.0)[:1], name="nsa", date="2025-01-01")
    code, said = run(tmp_path, "-m", "anechoic", "run", "--require-pass")
    assert code != 0
    assert "room (flat): pass" in said
    assert "room (nsa): fail" in said
    assert anechoic.open_dataset(tmp_path / "results/room/history.nc").campaign.size == 1


def test_only_a_shared_trace_may_be_read_twice(tmp_path):
    folder = write_campaign(tmp_path, cross()[:1])
    campaign = Lab.at(tmp_path).campaign(folder)
    for name in "ab":
        write_table(folder / f"{name}.csv", MHZ, levels_db(2, 0), "S21 (dB)")
    a, b = (Source.model_construct(file=folder / f"{name}.csv") for name in "ab")

    def notices(*reads):
        reader = TraceReader(campaign)
        for setup, source, shared in reads:
            reader.read(setup, source, shared=shared)
        return reader.measured(Measured).data_notices

    assert notices(("one", a, True), ("two", a, True)) == ()
    (notice,) = notices(("one", a, False), ("one", b, False))
    assert notice.kind.effect == "error"
    assert "of the same setup" in notice.what
    assert "allow" not in notice.remedy


JUDGE_ALL = """
import json, anechoic
from anechoic.lab.folder import Lab
from anechoic.methods.running import assess, measure
lab, found = Lab.at("."), {}
for name, folder in lab.campaign_folders().items():
    try:
        verdict = assess(*measure(lab, folder))[0]
        found[name] = "qualified " * verdict["qualified"] + verdict["verdict"]
    except anechoic.InputError as error:
        found[name] = str(error)
print(json.dumps(found))
"""


def test_the_shared_rules_on_copies_doubts_and_bad_input_hold_for_it(run, tmp_path):
    toy_campaign(tmp_path, "original", date="2025-01-01")
    toy_campaign(tmp_path, "copy")
    toy_campaign(tmp_path, "undated-copy", date=None)
    toy_campaign(tmp_path, "rough", (1, 3.01), seed=10)
    toy_campaign(tmp_path, "half", (1,), seed=20)
    toy_campaign(tmp_path, "lenient", seed=30, limit_db=4)
    toy_campaign(tmp_path, "nsa-key", seed=40, tx_antenna="probe")
    with (toy_campaign(tmp_path, "repeats", seed=50) / "vertical.csv").open("a") as file:
        file.write("3000,-20\n")
    found = json.loads(run(tmp_path, "-c", JUDGE_ALL)[1])
    assert "the same as in a trace of the campaign 'original'" in found.pop("copy")
    assert "The key 'tx_antenna' is not known" in found.pop("nsa-key")
    assert "'repeated: first' or 'last'" in found.pop("repeats")
    assert found == {
        "original": "pass",
        "undated-copy": "qualified pass",
        "rough": "fail",
        "half": "incomplete",
        "lenient": "qualified pass",
    }


def test_an_unknown_method_is_refused_with_the_known_ones(tmp_path):
    folder = write_campaign(tmp_path, cross()[:1], method="NSA")
    assert anechoic.check(tmp_path) == []
    edit(folder / "campaign.yaml", method="time-domain", setups=[{"gate_ns": 3}])
    (problem,) = anechoic.check(tmp_path)
    assert "method" in problem.place
    assert "'time-domain' is not known. Use one of: nsa" in str(problem)
