"""The verdict at its edges: the limit, missing setups, gaps and layouts."""

import json
import random

import numpy as np
import pytest
from sites import (
    GRID_MHZ,
    HEIGHTS,
    at,
    cross,
    fixed,
    setup,
    verdict_of,
    write_campaign,
)

from anechoic.lab.validation import Rules
from anechoic.methods.coverage import gaps
from anechoic.methods.nsa.wording import RULE_NAMES

ONE = {"positions": ["center"], "horizontal_m": [1], "vertical_m": []}


@pytest.fixture
def judged(tmp_path):
    def judge(setups, room=None, chamber="room", **validation):
        folder = write_campaign(tmp_path, setups, chamber=chamber, room=room, validation=validation)
        return verdict_of(folder)

    return judge


def one(**keys):
    return [setup("center", "horizontal", 1.0, **keys)]


def lacking(verdict, key="missing"):
    return {(x["position"], x["polarization"], x["height_m"]) for x in verdict[key]}


@pytest.mark.parametrize(
    ("off_db", "expected"),
    [(3.99, "pass"), (4.0, "pass"), (-4.0, "pass"), (4.01, "fail"), (-4.01, "fail")],
)
def test_one_point_at_the_limit_decides(judged, off_db, expected):
    setups = cross()
    setups[13]["off_db"] = at(85, off_db)
    verdict = judged(setups)
    assert verdict["verdict"] == expected
    assert verdict["worst_deviation_db"] == pytest.approx(off_db, abs=1e-5)
    assert verdict["worst_margin_db"] == round(4 - abs(off_db), 2)
    assert (verdict["worst"]["setup"], verdict["worst"]["frequency_mhz"]) == ("left-h-200", 85)
    assert (verdict["points"], verdict["points_out"]) == (4020, expected == "fail")
    assert json.loads(json.dumps(verdict, allow_nan=False)) == verdict


@pytest.mark.parametrize("distance_m", [3, 10])
def test_a_continuous_scan_has_the_textbook_theory(judged, distance_m):
    setups = [setup("center", *h, distance_m, scan_step_m=None, noisy=False) for h in HEIGHTS]
    verdict = judged(setups, rules={"positions": "center"})
    assert abs(verdict["worst_deviation_db"]) < 0.005
    assert (verdict["verdict"], verdict["distance_m"]) == ("pass", distance_m)


def test_the_lining_does_not_enter(judged):
    setups = one(off_db=1.5)
    bare, lined = (judged(setups, room) for room in ({}, {"absorber": "metal"}))
    assert bare | {"input_sha256": 0} == lined | {"input_sha256": 0}


@pytest.mark.parametrize("position", ["center", "front", "left"])
def test_a_missing_position_is_named_from_the_layout_alone(judged, position):
    setups = [s for s in cross(bearing=complex(np.exp(2j))) if not s["name"].startswith(position)]
    random.Random(1).shuffle(setups)
    verdict = judged([s | {"name": f"run {n}"} for n, s in enumerate(setups)])
    assert verdict["verdict"] == "incomplete"
    assert lacking(verdict) == {(position, *height) for height in HEIGHTS}


def test_receivers_may_stay_on_the_axis(judged):
    setups = [s | {"rx_m": [s["rx_m"][0], 0.0]} for s in cross()]
    assert judged(setups)["verdict"] == "pass"


def test_five_spots_in_a_row_are_no_cross(judged):
    setups = cross()
    for entry in setups[12:]:
        x = 2 * entry["tx_m"][1]
        entry["tx_m"], entry["rx_m"] = [x - 1, 0.0, entry["tx_m"][2]], [x + 2, 0.0]
    assert {position for position, *_ in lacking(judged(setups))} == {"left", "right"}


def test_names_settle_two_spots_on_a_line(judged):
    setups = [setup(position, "vertical", 1.0) for position in ("front", "rear")]
    assert [s["position"] for s in judged(setups)["setups"]] == ["front", "rear"]


def test_a_test_volume_overrules_the_layout(judged):
    verdict = judged(cross(), {"test_volume": {"center_m": [-1, 0], "diameter_m": 2}})
    assert {position for position, *_ in lacking(verdict)} == {"front", "rear", "left", "right"}
    assert "none of the test volume's positions" in verdict["notices"][0]


def test_a_failure_outranks_what_is_missing(judged):
    verdict = judged(one(off_db=at(30, -5)))
    assert (verdict["verdict"], len(verdict["missing"])) == ("fail", 19)


@pytest.mark.parametrize(
    ("keys", "why"),
    [
        ({"scan_m": [1, 2]}, "scanned from 1 to 2 m"),
        ({"distance_m": 5}, "measured at 5 m"),
        ({"scan_step_m": 3}, "in steps of 3 m"),
    ],
)
def test_a_setup_with_another_geometry_fills_no_place(judged, keys, why):
    verdict = judged([*one(**keys), *cross()[1:]])
    assert [why in lack["text"] for lack in verdict["missing"]] == [True]


def test_a_gap_in_one_sweep_is_named(judged):
    setups = cross()
    setups[2]["mhz"] = GRID_MHZ[GRID_MHZ != 305]
    verdict = judged(setups)
    assert verdict["verdict"] == "incomplete"
    [lack] = verdict["missing"]
    assert (lack["setups"], lack["gaps_mhz"]) == (["center-v-100"], [[300, 310]])
    assert "300 to 310 MHz" in lack["text"]


@pytest.mark.parametrize(
    ("mhz", "expected"),
    [
        (GRID_MHZ, []),
        (GRID_MHZ * (1 + 2e-6), []),
        (np.arange(29.5, 1001), []),
        (GRID_MHZ[1:], [(30, 31)]),
        (GRID_MHZ[:-1], [(990, 1000)]),
        (GRID_MHZ[GRID_MHZ != 99], [(98, 100)]),
        (GRID_MHZ[GRID_MHZ != 100], [(99, 105)]),
        (GRID_MHZ[GRID_MHZ != 500], [(495, 510)]),
        (np.arange(30, 1001, 5.0), [(30, 100)]),
        (np.array([200.0]), [(30, 1000)]),
    ],
)
def test_steps(mhz, expected):
    assert gaps(mhz, Rules()) == expected


def test_two_setups_may_share_one_sweep(judged):
    halves = one(name="low", mhz=GRID_MHZ[GRID_MHZ <= 200]) + one(mhz=GRID_MHZ[GRID_MHZ >= 200])
    assert judged(halves, rules=ONE)["verdict"] == "pass"


def test_points_outside_the_range_are_not_judged_but_told(judged):
    verdict = judged(one(mhz=np.r_[25, GRID_MHZ], off_db=at(25, 9)), rules=ONE)
    assert (verdict["verdict"], verdict["rules_changed"]) == ("pass", list(ONE))
    assert "of which 1 would be outside" in verdict["notices"][0]


def test_a_pass_on_the_lab_s_own_terms_says_so(judged):
    plain = judged(cross())
    assert (plain["qualified"], plain["departures"], plain["notices"]) == (False, [], [])
    eased = {"tolerance_db": 6, "rules": {"range_mhz": [30, 200]}, "corrections": 1}
    verdict = judged(cross(off_db=at(600, 9)), **eased)
    assert (verdict["verdict"], verdict["qualified"]) == ("pass", True)
    for words in (
        "points from 30 to 200 MHz",
        "from ±4 to ±6 dB",
        "corrections",
        "+8.00 dB at 600",
    ):
        assert words in verdict["summary"]
    assert "_" not in verdict["summary"]
    assert RULE_NAMES.keys() == Rules.model_fields.keys()


@pytest.mark.parametrize("token", [{"position": "center"}, {"range_mhz": [32, 1000]}])
def test_waivers_cannot_make_a_validation_of_a_token(judged, token):
    waivers = [{"reason": "None"} | each for each in (token, {"polarization": "vertical"})]
    rules = ONE | {"vertical_m": [1]}
    verdict = judged(one(mhz=[30, 31, 32]), rules=rules, waivers=waivers)
    assert (verdict["verdict"], verdict["missing"]) == ("incomplete", [])
    assert "1 of the 2 required setups was measured" in verdict["summary"]


def test_the_summary_names_what_is_missing(judged):
    summary = judged(cross()[1:-4])["summary"]
    assert "Missing: the right position and center horizontal at 1 m (not measured)" in summary


@pytest.mark.parametrize(("step_m", "rules"), [(0.5, {}), (1, {"scan_step_m": 1})])
def test_a_coarse_scan_within_the_rule_counts_with_a_notice(judged, step_m, rules):
    verdict = judged(one(scan_step_m=step_m), rules=ONE | rules)
    assert verdict["verdict"] == "pass"
    assert f"wavelength above {150 / step_m:.0f} MHz" in verdict["notices"][0]


def test_free_space_heights_that_lie_close_are_told(judged):
    setups = [fixed(setup("center", p, z)) for z in (1, 1.11, 1.22) for p in dict(HEIGHTS)]
    verdict = judged(setups, {"type": "fully-anechoic"}, rules={"positions": "center"})
    assert "only 0.22 m high" in verdict["notices"][0]
    assert verdict["notices"][0] in verdict["summary"]


def test_fixed_heights_are_for_information(judged):
    far_off = fixed(one(name="fixed", off_db=9)[0])
    alone = judged([far_off])
    assert (alone["verdict"], alone["worst_deviation_db"]) == ("not-applicable", None)
    assert alone["setups"][0]["worst"]["deviation_db"] == pytest.approx(9, abs=1e-5)
    assert judged([far_off, *one()], rules=ONE)["verdict"] == "pass"


def test_a_fully_anechoic_room_is_judged_against_free_space(judged):
    room = {"type": "fully-anechoic"}
    setups = [
        fixed(setup(position, polarization, height_m, off_db=1))
        for height_m in (1, 1.5, 2)
        for position in ("center", "front", "rear", "left", "right")
        for polarization in ("horizontal", "vertical")
    ]
    verdict = judged(setups, room)
    assert (verdict["verdict"], verdict["method"]) == ("pass", "free-space-nsa")
    assert verdict["worst_deviation_db"] == pytest.approx(1, abs=1e-5)
    assert [x["height_m"] for x in judged(setups[:20], room)["missing"]] == [None] * 10


def test_waivers_excuse_only_what_they_name(judged):
    setups = cross()[:-4]
    setups[0]["mhz"] = GRID_MHZ[(GRID_MHZ < 88) | (GRID_MHZ > 108)]
    right = {"position": "right", "reason": "The door"}
    assert lacking(judged(setups, waivers=right)) == {("center", "horizontal", 1)}
    partly = judged(setups, waivers=[right, {"range_mhz": [87, 100], "reason": "Radio"}])
    assert partly["missing"][0]["gaps_mhz"] == [[100, 110]]
    verdict = judged(setups, waivers=[right, {"range_mhz": [87, 110], "reason": "Radio"}])
    assert verdict["verdict"] == "pass"
    assert [lack["reason"] for lack in verdict["waived"]] == ["Radio", *["The door"] * 4]


def test_a_waiver_never_excuses_a_failure(judged):
    waiver = {"position": "center", "reason": "Awkward"}
    assert judged(one(off_db=5), rules=ONE, waivers=waiver)["verdict"] == "fail"


def test_tolerance_and_guard_band(judged):
    setups = one(off_db=3.5)
    assert judged(setups, rules=ONE, tolerance_db=3.49)["verdict"] == "fail"
    assert judged(setups, rules=ONE, guard_band_db=0.5)["worst_margin_db"] == 0
    assert judged(setups, rules=ONE, guard_band_db=0.51)["verdict"] == "fail"
    verdict = judged(setups, rules=ONE, guard_band_db="uncertainty")
    budget = {term: sizes["at_worst"] for term, sizes in verdict["uncertainty_db"].items()}
    assert budget.pop("combined") == pytest.approx(np.linalg.norm([*budget.values()]), abs=1e-5)
    largest = verdict["uncertainty_db"]["combined"]["largest"]
    assert verdict["worst_margin_db"] == pytest.approx(0.5 - largest, abs=0.006)
    assert verdict["points_within_uncertainty_of_tolerance"] == 201


def test_the_headline_gives_the_limit_that_a_guard_band_leaves(judged):
    setups = one(off_db=at(50, 3.01))
    assert judged(setups, rules=ONE)["headline"] == "worst +3.01 dB at 50 MHz"
    guarded = judged(setups, rules=ONE, guard_band_db=1)["headline"]
    assert guarded == "worst +3.01 dB at 50 MHz against a limit of 3 dB"
