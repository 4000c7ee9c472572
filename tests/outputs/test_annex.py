"""The annex says whether the room as described produces the result."""

from dataclasses import replace

import numpy as np
import pytest
from sites import GRID_MHZ, setup, write_campaign

from anechoic.analysis.bands import Status
from anechoic.lab.folder import Lab
from anechoic.methods import load_method
from anechoic.methods.nsa.annex import conclusion
from anechoic.methods.running import assess, measure
from anechoic.outputs.figures.results import Results
from anechoic.outputs.in_memory import compute
from anechoic.outputs.netcdf import write_netcdf
from anechoic.outputs.report.model_points import model_points
from anechoic.outputs.report.sources import NEEDED, Sources

INSIDE, COUPLED, NOT_VALID, UNEXPLAINED = Status
MHZ = GRID_MHZ[90:130]  # 200 to 395 MHz
SLAB = {"type": "slab", "thickness_m": 0.3, "permittivity": [2, 2], "permeability": [2, 2]}


def sources_of(lab, off_db, room=None, models=("rays",)):
    entry = setup("center", "vertical", 1.0, mhz=MHZ, off_db=off_db, noisy=False)
    folder = write_campaign(lab, [entry], room=room, simulated=True)
    campaign, measured = measure(Lab.around(folder), folder)
    write_netcdf(compute(measured, campaign.lab, models)["vertical"], lab / "vertical.nc")
    datasets = {"vertical": Results.read(lab / "vertical.nc", NEEDED)}
    verdict, judgement = assess(campaign, measured)
    return Sources(campaign, measured, verdict, judgement.curves, (30, 1000), {}, datasets, None)


def starting(*values, rest=0.0):
    return np.append(values, [rest] * (len(MHZ) - len(values)))


@pytest.fixture(scope="module")
def failing(tmp_path_factory):
    """A well lined room, whose first two points fail for a reason that it does not describe."""
    return sources_of(tmp_path_factory.mktemp("lab"), starting(6, 5), {"absorber": [SLAB]})


@pytest.fixture(scope="module")
def passing(tmp_path_factory):
    return sources_of(tmp_path_factory.mktemp("lab"), starting(1), {"absorber": [SLAB]})


def with_models(given, **models):
    """Put in each model's deviation and status at the first points."""
    dataset = given.datasets["vertical"]
    ideal_db = dataset["residual"][0, 0]
    residual = [ideal_db, *(ideal_db - starting(*db) for db, _ in models.values())]
    status = [starting(), *(starting(*codes) for _, codes in models.values())]
    arrays = {
        "model": np.array(["open-site", *models]),
        "residual": np.array(residual)[:, None],
        "status": np.array(status)[:, None],
    }
    return replace(given, datasets={"vertical": Results(dataset.arrays | arrays, dataset.attrs)})


def opening(given):
    return next(conclusion(given)).text


def test_the_annex_opens_with_the_failing_points_however_many_others_agree(failing):
    own = load_method("nsa").report(failing)
    first, table, *_ = next(filter(None, own.annex.values()))
    assert (failing.datasets["vertical"]["status"][-1] == INSIDE).sum() == len(MHZ) - 2
    assert first.text.startswith("The room as described does not produce this failure. ")
    assert [cell.text for cell in table.rows[0][1:]] == ["2", "center-v-100", "from 200 to 205 MHz"]
    assert not any("model" in title for title in own.sections)


@pytest.mark.parametrize(
    ("modelled_db", "status", "expected"),
    [
        ((5.8, 5), (INSIDE, COUPLED), "produces this failure in full."),
        ((5.8, 0), (INSIDE, UNEXPLAINED), "in part: at 1 of the 2 failing points."),
        ((5.8, 5), (INSIDE, NOT_VALID), "in part: at 1 of the 2 failing points."),
        ((5.8, 3.9), (INSIDE,) * 2, "At the rest the model does not fail, but still agrees"),
        ((12, 11), (UNEXPLAINED,) * 2, "only in part: it fails at 2 of the 2 failing points, but"),
        ((-6, -5), (UNEXPLAINED,) * 2, "does not produce this failure."),
        ((0, 5), (UNEXPLAINED, NOT_VALID), "not produce this failure where the model can be"),
        ((6, 5), (NOT_VALID,) * 2, "We cannot tell whether the room as described produces"),
        ((4.004, 3.9), (INSIDE,) * 2, "failure: the model does not fail there"),
    ],
)
def test_what_the_model_says_at_the_failing_points_decides(failing, modelled_db, status, expected):
    assert expected in opening(with_models(failing, rays=(modelled_db, status)))


@pytest.mark.parametrize(
    ("modelled_db", "status", "expected"),
    [
        ((1,), (), "agrees with the data. The model predicts no failure."),
        ((9,), (NOT_VALID,), "predicts no failure where it is valid."),
        ((3,), (UNEXPLAINED,), "It disagrees at 1 of the 40 points where it is valid"),
        ((3,) * 3, (UNEXPLAINED,) * 3, "does not agree with the data."),
        ((), (NOT_VALID,) * 21, "We cannot tell whether the room as described agrees"),
        ((0, -5), (0, UNEXPLAINED), "not measured: the only setup fails (center-v-100), at 205"),
    ],
)
def test_a_pass_is_compared_with_the_model_too(passing, modelled_db, status, expected):
    assert expected in opening(with_models(passing, rays=(modelled_db, status)))


def test_with_no_absorber_described_the_annex_cannot_tell(tmp_path):
    assert opening(sources_of(tmp_path, starting(6), models=())).startswith(
        "We cannot tell whether the room as described produces this failure. No absorber"
    )


def test_a_second_value_of_a_frequency_does_not_take_the_status_of_the_first(passing):
    mhz = np.array([200, 200, 202.5, 205, 999])
    found = model_points(passing.datasets["vertical"], "rays", "center-v-100", mhz)
    assert np.isfinite(found.status).tolist() == [True, False, False, True, False]
