"""Whole runs of the workflow. Each test starts from a copy of one finished lab."""

import hashlib
import json
import os
import re
import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from labs import BOULDER, REFERENCE, ROOT, campaign_file, command, example_lab, replace_text
from system.runs import results

import anechoic

RESULTS = f"results/boulder-like/{BOULDER}"


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    lab = example_lab(tmp_path_factory.mktemp("lab"))
    before = contents(lab / "data")
    shutil.copyfile(ROOT / "Snakefile", lab / "Snakefile")  # as in a checkout
    shutil.copytree(ROOT / "workflow", lab / "workflow")
    done = command(cwd=lab, module="snakemake")
    assert done.returncode == 0, done.stderr
    assert contents(lab / "data") == before
    return lab


@pytest.fixture
def lab(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "lab")


def pending(lab):
    """The rules that a run would start."""
    done = command("run", lab, "--", "--dry-run")
    assert done.returncode == 0, done.stderr
    return set(re.findall(r"^(\w+) +\d+$", done.stdout + done.stderr, re.MULTILINE)) - {"total"}


def backdated(path, old, new):
    replace_text(path, old, new)
    os.utime(path, (1e9, 1e9))


@pytest.mark.parametrize("polarization", ["horizontal", "vertical"])
def test_the_numbers_in_the_datasets(finished, polarization):
    d = xr.load_dataset(finished / RESULTS / f"{polarization}.nc")
    reference = pd.read_csv(REFERENCE / "chambers.csv").query("chamber == 'boulder-like'")
    table = pd.read_csv(finished / RESULTS / f"{polarization}.csv")
    assert d.model.values.tolist() == ["open-site", "one-bounce"]
    assert d.sizes["setup"] == 3
    for setup in d.setup.values:
        path = campaign_file(finished).parent / f"{setup}.csv"
        trace = pd.read_csv(path, comment="#").to_numpy()
        s, rows = d.sel(setup=setup), reference[reference.setup == setup]
        one_bounce = s.sel(model="one-bounce")
        factors = s.antenna_factor_tx + s.antenna_factor_rx
        assert np.allclose(s.frequency, trace[:, 0])
        assert np.allclose(s.sa_measured, trace[:, 1])
        assert np.allclose(factors.sel(frequency=[30, 33, 200]), [26, 26.24, 32.6])
        assert np.allclose(
            s.nsa_deviation, trace[:, 1] - factors - rows.open_site_nsa_db.values, atol=0.02
        )
        assert np.allclose(one_bounce.sa_model - factors, rows.one_bounce_nsa_db, atol=0.1)
        assert np.allclose(one_bounce.residual, trace[:, 1] - one_bounce.sa_model)
        listed = table[(table.setup == setup) & (table.model == "one-bounce")]
        assert np.allclose(listed.residual_db, one_bounce.residual, atol=0.001)
        hashes = json.loads(d.attrs["input_sha256"])
        assert (
            hashes[path.relative_to(finished).as_posix()]
            == hashlib.sha256(path.read_bytes()).hexdigest()
        )
    assert d.band_term.dims == ("term", "model", "setup", "frequency")
    assert all({"units", "long_name"} <= variable.attrs.keys() for variable in d.data_vars.values())
    assert (d.attrs["format_version"], d.attrs["simulated"]) == (1, 1)
    assert set(table.data) == {"simulated"}
    assert (finished / RESULTS / f"{polarization}.png").read_bytes().startswith(b"\x89PNG")
    xr.testing.assert_allclose(anechoic.compare(campaign_file(finished))[polarization], d)


def executed(lab, *options, code=0):
    """Run the workflow, and give the stages that ran."""
    done = command("--printshellcmds", *options, cwd=lab, module="snakemake")
    assert done.returncode == code, done.stderr
    return set(re.findall(r"-m anechoic\.pipeline (\w+)", done.stderr))


def test_a_dry_run_lists_what_depends_on_a_change_and_writes_nothing(lab):
    os.utime(campaign_file(lab))
    assert pending(lab) == set()
    replace_text(lab / "data/chambers/lexington-like.yaml", "12.6", "12.7")
    assert pending(lab) == {"plan_jobs", "index", "all"}

    backdated(campaign_file(lab).parent / "fixed-h-150.csv", "35.37", "35.38")
    before = {path: path.stat().st_mtime_ns for path in (lab / "results").rglob("*")}
    rules = pending(lab)
    assert {"ingest", "verdict", "compare", "report"} <= rules
    assert not {"model", "room", "coupling"} & rules
    assert {path: path.stat().st_mtime_ns for path in (lab / "results").rglob("*")} == before


def test_only_what_depends_on_a_change_reruns(lab):
    backdated(campaign_file(lab).parent / "fixed-h-150.csv", "35.37", "35.38")
    assert executed(lab, "datasets") == {"ingest", "plan_jobs", "compare"}
    backdated(lab / "data/chambers/boulder-like.yaml", "0.11", "0.12")
    assert executed(lab, "--until", "model") == {"ingest", "plan_jobs", "room", "model"}


def test_every_result_is_a_declared_output_with_a_log(finished):
    table = command("--summary", cwd=finished, module="snakemake").stdout
    rows = {row[0]: row for row in (line.split("\t") for line in table.splitlines())}
    for name in results(finished):
        _, _, _, log, status, plan = rows[name.as_posix()]
        assert ((finished / log).is_file(), status, plan) == (True, "ok", "no update")


def test_lint_asks_only_for_conda_environments(finished):
    done = command("--lint", cwd=finished, module="snakemake")
    titles = set(re.findall(r"^    \* (.*):$", done.stdout + done.stderr, re.MULTILINE))
    assert titles == {"Specify a conda environment or container for each rule."}


def test_a_bad_campaign_stops_no_other_and_keeps_its_results(lab):
    name = "Prüfung {2} <a> 'new'"
    shutil.copytree(campaign_file(lab).parent, campaign_file(lab, name).parent)
    replace_text(campaign_file(lab), "polarization", "polarisation")
    before = contents(lab / RESULTS)

    done = command("run", lab)
    assert done.returncode == 1
    assert done.stderr.count("Did you mean 'polarization'?") == 1
    assert len(done.stderr.splitlines()) < 25
    assert contents(lab / RESULTS) == before
    new, old = (
        xr.load_dataset(lab / "results/boulder-like" / n / "vertical.nc") for n in (name, BOULDER)
    )
    xr.testing.assert_equal(new, old)
    assert "verdict" not in executed(lab, f"{RESULTS}/verdict.json", code=1)


def test_deleted_and_edited_results_come_back_without_snakemakes_records(lab):
    shutil.rmtree(lab / ".snakemake")
    (lab / RESULTS / "vertical.csv").unlink()
    backdated(lab / RESULTS / "verdict.json", '"fail"', '"pass"')
    assert executed(lab, "datasets", "verdicts") == {"compare", "verdict"}


def test_deleting_all_output_spares_the_archives(lab):
    executed(lab, "--delete-all-output")
    assert {name.suffix for name in results(lab)} == {".zip"}


def test_the_checkouts_profile_is_the_packaged_one():
    assert contents(ROOT / "profiles" / "default") == contents(ROOT / "workflow/profiles/default")
