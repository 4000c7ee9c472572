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


def test_only_what_depends_on_a_change_reruns(lab):
    os.utime(campaign_file(lab))
    replace_text(lab / "data/chambers/lexington-like.yaml", "12.6", "12.7")
    assert pending(lab) == set()

    backdated(campaign_file(lab).parent / "fixed-h-150.csv", "35.37", "35.38")
    rules = pending(lab)
    assert {"ingest", "compare"} <= rules
    assert not {"model", "room", "coupling"} & rules

    backdated(lab / "data/chambers/boulder-like.yaml", "0.11", "0.12")
    rules = pending(lab)
    assert {"room", "model"} <= rules
    assert "coupling" not in rules


def test_a_bad_campaign_stops_no_other_and_keeps_its_results(lab):
    name = "Prüfung {2} 'new'"
    shutil.copytree(campaign_file(lab).parent, campaign_file(lab, name).parent)
    assert not {"model", "coupling"} & pending(lab)
    replace_text(campaign_file(lab), "polarization", "polarisation")
    before = contents(lab / RESULTS)

    done = command("run", lab)
    assert done.returncode == 1
    assert done.stderr.count("Did you mean 'polarization'?") == 1
    assert contents(lab / RESULTS) == before
    new, old = (
        xr.load_dataset(lab / "results/boulder-like" / n / "vertical.nc") for n in (name, BOULDER)
    )
    xr.testing.assert_equal(new, old)


def test_a_deleted_result_comes_back_without_snakemakes_records(lab):
    shutil.rmtree(lab / ".snakemake")
    (lab / RESULTS / "vertical.csv").unlink()
    assert "compare" in pending(lab)


def test_the_checkouts_profile_is_the_packaged_one():
    assert contents(ROOT / "profiles" / "default") == contents(ROOT / "workflow/profiles/default")
