"""Campaigns with data, which is simulated in a room that has a bare door."""

import numpy as np
import pytest
from improvement.rooms import (
    ROOM,
    TILE,
    diagnosis_of,
    merged,
    patch,
    worst_db,
    write_options,
    write_simulated,
)
from scipy.stats import norm
from sites import verdict_of

import anechoic
from anechoic.diagnosis.results import Cause
from anechoic.improvement.chance import share_passing
from anechoic.improvement.measured_points import thinned
from anechoic.improvement.points import JudgedSweep, Points

# These campaigns are too small to be complete, which one test checks.
pytestmark = pytest.mark.filterwarnings("ignore:.*ll that follows holds only")

MHZ = "40:80:8"
DESCRIBED = ROOM | {"width_m": 5.6}
DOOR = patch("left", "metal", (-1.5, 1), (0, 3))
TRUE_ROOM = DESCRIBED | {"patches": [DOOR]}
OPTIONS = {
    "tile-right": (2000, {"patches": [patch("right", [TILE], (-1.8, 1.4), (0, 3))]}),
    "tile-left": (3000, {"patches": [patch("left", [TILE], (-1.8, 1.4), (0, 3))]}),
    "higher": (1000, {"height_m": 5.3}),
}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    lab = tmp_path_factory.mktemp("lab")
    campaign = write_simulated(lab, DESCRIBED, TRUE_ROOM, MHZ, uncertainty={"instrument_db": 0.2})
    return campaign, write_options(lab, **OPTIONS)


def test_the_fix_for_the_fitted_room_mends_the_true_room(files):
    fitted = DESCRIBED | {"patches": [patch("left", "metal", (-1.4, 1), (0, 3))]}
    found = anechoic.improve(*files, diagnosis=diagnosis_of(fitted), move_volume=False)
    verdict = verdict_of(files[0].parent)
    assert verdict["verdict"] == "fail"
    assert found.before.worst_deviation_db == round(abs(verdict["worst_deviation_db"]), 2)
    assert found.before.margin_db == verdict["worst_margin_db"]
    assert (found.best.name, found.proven) == ("tile-left", True)
    mended_db = worst_db(merged(TRUE_ROOM, OPTIONS["tile-left"][1]), MHZ)
    assert mended_db < 3.5
    assert found.best.worst_deviation_db == pytest.approx(mended_db, abs=0.3)
    assert found.best.chance > 0.9
    assert "simulated deviation, plus the change that 'wave' gives in the fitted room" in str(found)
    texts = [text.get_text() for text in found.figure().texts]
    assert "SIMULATED DATA" in texts
    assert any("fitted room" in text for text in texts)


def test_a_rival_cause_halves_the_chance(files):
    rival = DESCRIBED | {"patches": [DOOR | {"surface": "right"}]}  # which the fix does not touch
    diagnosis = diagnosis_of(TRUE_ROOM, others=[rival])
    found = anechoic.improve(*files, diagnosis=diagnosis, move_volume=False)
    assert found.best.chance == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize("kind", ["unknown", "antenna-factors", "trace-offset", "geometry"])
def test_a_doubt_about_the_measurement_comes_first(files, kind):
    with pytest.warns(UserWarning, match="Before you buy anything"):
        found = anechoic.improve(
            *files, "39:41:1", diagnosis=diagnosis_of(DESCRIBED, kind), budget=1, move_volume=False
        )
    assert str(found).startswith("Before you buy anything")
    assert set(found.frequency_mhz) == {40}


def test_a_pass_at_some_points_is_not_called_a_pass_of_the_validation(files):
    diagnosis = diagnosis_of(TRUE_ROOM)
    found = anechoic.improve(*files, "39:41:1", diagnosis=diagnosis, budget=1, move_volume=False)
    incomplete, narrowed = found.cautions
    assert str(found).startswith(incomplete)
    assert "lacks setups or frequencies" in incomplete
    assert narrowed.endswith("only at 40 MHz. The campaign fails at other frequencies.")
    assert "within the limit at these points" in str(found)


def test_two_walls_that_cannot_be_told_apart_come_first(files):
    left = Cause("surface", "the left", "", "Cover it.", cannot_tell_from=("the right",))
    right = Cause("surface", "the right", "", "Cover it.", cannot_tell_from=("the left",))
    diagnosis = diagnosis_of(TRUE_ROOM, causes=(left, right))
    with pytest.warns(UserWarning, match="find out whether the cause is the left"):
        found = anechoic.improve(*files, diagnosis=diagnosis, budget=1, move_volume=False)
    assert str(found).startswith("Before you buy anything")
    assert sum("The fitted room has this fault" in note for note in found.notes) == 1


def test_what_does_not_fit_the_campaign_is_refused(files):
    with pytest.raises(anechoic.InputError, match="The diagnosis is that of 'other'"):
        anechoic.improve(*files, diagnosis=diagnosis_of(TRUE_ROOM, campaign="other"))
    with pytest.raises(anechoic.InputError, match=r"judges no point .* from 200 to 300 MHz"):
        anechoic.improve(*files, "200,300")
    unlined = {key: value for key, value in DESCRIBED.items() if key != "absorber"}
    with pytest.raises(anechoic.InputError, match="The absorber is not described"):
        anechoic.improve(*files, diagnosis=diagnosis_of(unlined))


def sweep_of(mhz, deviation_db):
    zero = np.zeros(len(mhz))
    return JudgedSweep("a", 0, None, None, mhz, deviation_db, zero, zero + 4)


def test_thinning_keeps_a_resonance_and_the_extremes():
    mhz = np.linspace(30, 200, 5001)
    resonance_db = 6 / (1 + ((mhz - 47.3) / 0.15) ** 2)
    deviation_db = resonance_db + np.random.default_rng(0).normal(0, 0.05, len(mhz))
    deviation_db[4000] = -7
    (found,) = thinned([sweep_of(mhz, deviation_db)])
    assert len(found.frequency_mhz) < 300
    assert (found.known_db + found.spread_db).max() == pytest.approx(deviation_db.max())
    assert (found.known_db - found.spread_db).min() == pytest.approx(-7)
    drawn_db = np.interp(mhz, found.frequency_mhz, found.known_db)
    assert abs(drawn_db - resonance_db)[mhz < 100].max() < 0.4


@pytest.mark.parametrize(("setups", "points"), [(1, 1), (3, 1), (1, 50)])
def test_the_chance_follows_the_normal_distribution(setups, points):
    """Close frequencies of one sweep share their error, and setups do not."""
    mhz = np.linspace(50, 50.2, points)
    judged = Points([sweep_of(mhz, np.full(points, 3.5))] * setups, True, ())
    found = share_passing(judged, [judged.known_db], np.full(setups * points, 0.5))
    assert found == pytest.approx(norm.cdf(1) ** setups, abs=0.04)


def test_from_a_failed_validation_to_a_room_that_passes(tmp_path):
    heights = (("h", 1), ("h", 2), ("v", 1), ("v", 1.5))
    setups = [
        {"position": position, "polarization": polarization, "height_m": height_m}
        for position in ("center", "left", "right")
        for polarization, height_m in heights
    ]
    mhz = "30:90:3"
    campaign = write_simulated(tmp_path / "before", DESCRIBED, TRUE_ROOM, mhz, setups)
    assert verdict_of(campaign.parent)["points_out"]
    found = anechoic.improve(campaign, write_options(tmp_path, **OPTIONS), move_volume=False)
    assert (found.best.name, found.best.passes, found.room_is_fitted) == ("tile-left", True, True)
    mended = merged(TRUE_ROOM, *(OPTIONS[name][1] for name in found.best.options))
    verdict = verdict_of(write_simulated(tmp_path / "after", mended, mended, mhz, setups).parent)
    assert verdict["points_out"] == 0
    assert found.best.margin_db == pytest.approx(verdict["worst_margin_db"], abs=0.4)
