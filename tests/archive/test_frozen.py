"""What earlier releases read and wrote still opens whole. See scripts/freeze_samples.py.

The sample of format 1 is of NSA. That of format 2 is of site VSWR, with an earlier campaign.
"""

import json

import pytest
import xarray as xr
from archive.support import CAMPAIGN, archives
from labs import ROOT, campaign_file

import anechoic
from anechoic.outputs.archive import agreement, record

pytestmark = pytest.mark.parametrize("version", range(1, record.FORMAT_VERSION + 1))


@pytest.fixture
def sample(version):
    return ROOT / "tests" / "data" / f"format-{version}"


def test_the_archive_verifies(sample):
    (archive,) = archives(sample)
    found = anechoic.verify(archive)
    assert found.files.problems + found.measurement.problems == ()
    assert found.verdict == json.loads(next(sample.rglob("verdict.json")).read_bytes())["verdict"]
    # Error bands may be refined. The two models are fixed formulas, and no variable may go.
    assert found.models.done
    assert [
        str(problem)
        for problem in found.models.problems
        if problem.place in ("sa_model", "residual") or "values differ" not in problem.what
    ] == []


def test_the_lab_folder_gives_its_dataset_again(sample, version):
    assert anechoic.check(sample) == []
    fresh = anechoic.compare(campaign_file(sample, CAMPAIGN))["horizontal"]
    frozen = anechoic.open_dataset(sample / "results/room" / CAMPAIGN / "horizontal.nc")
    if version == 1:
        assert frozen.model.values.tolist() == ["open-site", "one-bounce"]
    else:
        assert frozen.svswr.shape == (1, 21)
    assert [*agreement.measurement(frozen, fresh)] == []


def test_every_dataset_opens_whole(sample, version):
    paths = sorted(sample.rglob("*.nc"))
    history = "history" if version == 1 else "history-site-vswr"
    assert {path.stem for path in paths} == {history, "horizontal"}
    for path in paths:
        plain = xr.load_dataset(path)
        xr.testing.assert_equal(anechoic.open_dataset(path)[[*plain.data_vars]], plain)
