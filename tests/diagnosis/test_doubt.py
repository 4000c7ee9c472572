"""What a diagnosis says when the data or the description leave the cause open. All is simulated."""

import pytest
import yaml
from diagnosis.simulation import Campaign, bump, chamber, debye, diagnosed, offset, pyramids, tile

from anechoic.lab.chamber_file import chamber_from_keys

TILED = chamber((8.6, 5.8, 5.5), [tile()], (-1.7, 0))
UNDESCRIBED = {key: value for key, value in TILED.items() if key != "absorber"}
DOOR = {"surface": "left", "x_m": [-0.75, 0.75], "z_m": [0, 2.2], "absorber": "metal"}
WITH_DOOR = TILED | {"patches": [DOOR]}
NAMES = [setup["name"] for setup in Campaign(TILED, TILED).setups]
LOW_MHZ = (30, 35, 40, 45, 50, 55, 60, 65, 70, 80)


def named(diagnosis):
    return [(cause.kind, cause.surface) for cause in diagnosis.causes]


def test_setups_on_the_axis_cannot_tell_left_from_right(tmp_path):
    diagnosis = diagnosed(Campaign(TILED, WITH_DOOR, positions=("center",)).write(tmp_path))
    assert sorted(named(diagnosis)) == [("surface", "left"), ("surface", "right")]
    first, second = diagnosis.causes
    assert (first.cannot_tell_from, second.cannot_tell_from) == ((second.title,), (first.title,))
    assert diagnosis.answer[0].startswith("The data cannot tell these causes apart")
    doors = {room.keys["patches"][0]["surface"] for room in diagnosis.other_rooms}
    assert doors == {"left", "right"}


@pytest.mark.slow
def test_a_fault_that_no_cause_can_imitate_blames_neither_a_wall_nor_the_antennas(tmp_path):
    poor = {surface: [tile(450)] for surface in ("left", "right", "rear")}
    diagnosis = diagnosed(Campaign(TILED, TILED | {"surfaces": poor}).write(tmp_path))
    assert diagnosis.causes[0].kind == "unknown"
    assert set(named(diagnosis)) <= {("unknown", None), *(("surface", x) for x in poor)}


def test_materials_and_factors_within_their_tolerances_are_no_cause(tmp_path):
    campaign = Campaign(
        TILED, TILED | {"absorber": [tile(1010)]}, added_db=bump(1.2, 50), mhz=LOW_MHZ, noise=2
    )
    diagnosis = diagnosed(campaign.write(tmp_path))
    assert named(diagnosis) == [("none", None)]
    assert not diagnosis.room_is_fitted


def test_with_no_absorber_the_shared_part_is_still_separated(tmp_path):
    plain = diagnosed(Campaign(UNDESCRIBED, TILED).write(tmp_path / "plain"))
    assert named(plain) == [("unknown", None)]
    assert plain.answer[0].startswith("No absorber is described")
    assert plain.shared_db**2 + plain.by_position_db**2 == pytest.approx(plain.before_db**2)

    wrong = diagnosed(Campaign(UNDESCRIBED, TILED, added_db=bump(6, 140)).write(tmp_path / "af"))
    assert wrong.causes[0].kind == "antenna-factors"
    assert wrong.causes[0].sizes[0].value == pytest.approx(-6, abs=1)
    assert wrong.by_position_db == pytest.approx(plain.by_position_db, abs=0.01)


@pytest.mark.parametrize("padded", [NAMES[:1], NAMES[::2], NAMES[:15]], ids=len)
def test_the_traces_that_are_off_are_named_even_if_they_are_the_most(tmp_path, padded):
    campaign = Campaign(UNDESCRIBED, TILED, added_db=offset(6, padded), mhz=LOW_MHZ)
    cause = diagnosed(campaign.write(tmp_path)).causes[0]
    assert (cause.kind, list(cause.setups)) == ("trace-offset", padded)


def test_a_pad_in_all_traces_cannot_be_told_from_the_antenna_factors(tmp_path):
    campaign = Campaign(UNDESCRIBED, TILED, added_db=offset(6, NAMES), mhz=LOW_MHZ)
    cause = diagnosed(campaign.write(tmp_path)).causes[0]
    assert cause.kind == "antenna-factors"
    assert "pad" in cause.cannot_tell_from[0]


def test_a_lining_is_fitted_from_its_type(tmp_path):
    true = TILED | {"absorber": [tile(500, 12)]}
    campaign = Campaign(UNDESCRIBED | {"absorber_type": "ferrite"}, true, mhz=LOW_MHZ)
    diagnosis = diagnosed(campaign.write(tmp_path))
    assert named(diagnosis) == [("lining", None)]
    assert diagnosis.held_out.after_db < diagnosis.held_out.before_db / 2
    fitted = Campaign(true, diagnosis.room.keys, mhz=LOW_MHZ)
    assert abs(fitted.true_nsa_db() - campaign.true_nsa_db()).max() < 0.3


def test_a_model_that_is_not_valid_names_no_cause(tmp_path):
    """Only rays can use a table of reflections, and they do not hold between such poor linings."""
    rows = [[mhz, deg, -0.9, 0, -0.9, 0] for mhz in (20, 300) for deg in (0, 40, 80)]
    described = TILED | {"absorber": {"reflection": {"rows": rows}, "depth_m": 0.01}}
    diagnosis = diagnosed(Campaign(described, WITH_DOOR, mhz=(30, 40, 50)).write(tmp_path))
    assert named(diagnosis) == [("unknown", None)]
    assert diagnosis.answer[0].startswith("We cannot tell the cause: the model is")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("true", "more", "causes"),
    [
        (WITH_DOOR, {"added_db": bump(4, 60)}, {"antenna-factors", "surface"}),
        (WITH_DOOR, {"moved_m": (0.4, 0, 0, 0)}, {"geometry", "surface"}),
        (WITH_DOOR | {"absorber": [tile(550)]}, {}, {"lining", "surface"}),
        (TILED | {"width_m": 5.2}, {}, {"geometry"}),
    ],
)
def test_two_causes_at_once_and_a_wrong_size(tmp_path, true, more, causes):
    diagnosis = diagnosed(Campaign(TILED, true, **more).write(tmp_path))
    assert {cause.kind for cause in diagnosis.causes} == causes
    assert {cause.surface for cause in diagnosis.causes} <= {None, "left"}
    chamber_from_keys("fitted", yaml.safe_load(yaml.safe_dump(diagnosis.room.keys)))


@pytest.mark.slow
def test_a_door_among_cones(tmp_path):
    cones = chamber((13, 9.5, 7.5), [pyramids(1.7, 0.2, debye(1.8, 8, 60, 0.012))], (-1.6, 0))
    diagnosis = diagnosed(Campaign(cones, cones | {"patches": [DOOR]}).write(tmp_path))
    assert named(diagnosis) == [("surface", "left")]


def test_swapped_positions_are_not_taken_for_a_shift(tmp_path):
    path = Campaign(TILED, TILED, mhz=LOW_MHZ).write(tmp_path)
    table = path.with_name("attenuation.csv")
    table.write_text(
        table.read_text().replace("front", "#").replace("rear", "front").replace("#", "rear")
    )
    diagnosis = diagnosed(path)
    (cause,) = diagnosis.causes
    assert (cause.kind, cause.title) == ("geometry", "the front and the rear position, swapped")
    assert diagnosis.after_db < diagnosis.before_db
