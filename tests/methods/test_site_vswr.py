"""Site VSWR: its value, its coverage, and the ways in which a failing site might pass."""

import shutil
from functools import partial

import numpy as np
import pytest
from labs import write_yaml
from sites import cross, write_campaign, write_table
from vswr_sites import MHZ, OFFSETS_M, PLACES, levels_db, verdict_of, write_points, write_vswr

import anechoic
from anechoic.errors import InputError
from anechoic.lab.folder import Lab
from anechoic.methods import load_method
from anechoic.methods.running import measure

FALL_DB = 20 * np.log10(1 + OFFSETS_M / 3)[:, None]
BOTH = ("horizontal", "vertical")


def state(verdict):
    return "qualified " * verdict["qualified"] + verdict["verdict"]


def doubts(verdict):
    return {doubt["kind"] for doubt in verdict["doubts"]}


def line_of(folder):
    return measure(Lab.around(folder), folder)[1].lines[0]


@pytest.fixture
def sound(tmp_path):
    return write_vswr(tmp_path)


@pytest.fixture
def single(tmp_path):
    return write_vswr(tmp_path, places=PLACES[:1])


@pytest.mark.parametrize("echo", [0.01, 0.1, 0.33, 0.6])
@pytest.mark.parametrize("distance_m", [1, 3, 10])
def test_one_echo_gives_the_closed_form(tmp_path, echo, distance_m):
    levels = partial(levels_db, echo, noise_db=0, distance_m=distance_m)
    folder, _ = write_vswr(tmp_path, places=PLACES[:1], levels=levels, distance_m=distance_m)
    expected_db = 20 * np.log10((1 + echo) / (1 - echo))
    assert verdict_of(folder)["worst_svswr_db"] == pytest.approx(expected_db, abs=0.02)


@pytest.mark.parametrize(
    ("svswr_db", "expected"), [(5.99, "pass"), (6.0, "pass"), (6.01, "fail"), (6.02, "fail")]
)
@pytest.mark.parametrize("point", [0, 5])
def test_the_edge(sound, svswr_db, expected, point):
    level_db = levels_db()
    level_db[:, 100] = -40 - FALL_DB[:, 0]
    level_db[point, 100] += svswr_db
    write_points(sound[0], "s0", level_db)
    verdict = verdict_of(sound[0])
    assert (state(verdict), verdict["worst_svswr_db"]) == (expected, svswr_db)
    if expected == "fail":
        assert verdict["answer"] == "1 of 6 setups fails (front, horizontal), at 6000 MHz."


def test_a_sound_campaign_passes_whatever_the_defaults_for_nsa(sound, tmp_path):
    validation = {"tolerance_db": 9, "rules": {"positions": "front", "range_mhz": [30, 200]}}
    validation["standard"] = {"name": "Standard 1", "rules_checked_on": "2026-02-02"}
    defaults = {"distance_m": 10, "tx_antenna": "none", "quantity": "attenuation", "column": 9}
    before = verdict_of(sound[0])
    write_yaml(tmp_path / "data/lab.yaml", {"defaults": defaults | {"validation": validation}})
    after = verdict_of(sound[0])
    assert state(before) == state(after) == "pass"
    assert (after["setups"], after["rules"]) == (before["setups"], before["rules"])
    assert "height is not given" in after["summary"]
    assert "recalled" in before["rules_source"]
    assert "Standard 1" in after["rules_source"]


@pytest.mark.parametrize(
    ("heading", "sign", "offset_db", "keys"),
    [
        ("Level (dBm)", 1, 0, {}),
        ("Level (dBuV)", 1, 107, {}),
        ("Field (dBuV/m)", 1, 130, {}),
        ("Attenuation (dB)", -1, 0, {}),
        ("Trace 1 (dB)", 1, 107, {}),
        ("Trace 1 (dB)", -1, 0, {"quantity": "attenuation"}),
    ],
)
def test_levels_and_losses_give_the_same(single, heading, sign, offset_db, keys):
    folder, content = single
    expected_db = line_of(folder).svswr_db
    write_points(folder, "s0", sign * levels_db() + offset_db, heading=heading)
    assert not verdict_of(folder, content | keys)["doubts"]
    np.testing.assert_allclose(line_of(folder).svswr_db, expected_db, atol=1e-5)


def test_a_comb_is_read_at_its_tones(single):
    folder, expected = single[0], line_of(single[0])
    mhz = np.arange(990.0, 18011, 5)
    level_db = np.random.default_rng(0).normal(-110, 1, (6, len(mhz)))
    level_db[:, np.isin(mhz, MHZ)] = levels_db()
    write_points(folder, "s0", level_db, mhz, "Level (dBm)")
    np.testing.assert_array_equal(line_of(folder).frequency_mhz, MHZ)
    np.testing.assert_allclose(line_of(folder).svswr_db, expected.svswr_db, atol=1e-4)


def test_the_peaks_of_a_strong_echo_are_not_tones(tmp_path):
    folder, _ = write_vswr(tmp_path, levels=partial(levels_db, 0.95))
    verdict = verdict_of(folder)
    assert (verdict["verdict"], verdict["points"]) == ("fail", 6 * len(MHZ))


def test_units_are_converted(single):
    folder, expected_db = single[0], line_of(single[0]).svswr_db
    write_points(folder, "s0", levels_db(), heading="Level (dBm)")
    write_table(folder / "s0-3.csv", MHZ, levels_db()[2] + 106.9897, "Level (dBuV)")
    np.testing.assert_allclose(line_of(folder).svswr_db, expected_db, atol=1e-4)


@pytest.mark.parametrize(
    ("mhz", "sign", "heading", "message"),
    [
        (MHZ, 1, "Level (dBm)", "is in dBm, but the first point"),
        (MHZ, -1, "Trace (dB)", "one seems to be attenuation"),
        (MHZ, 1, "S11 (dB)", "a reflection"),
        (MHZ + 20, 1, "S21 (dB)", "not those of the first point"),
        (MHZ[:-1], 1, "S21 (dB)", "not those of the first point"),
    ],
)
def test_a_point_unlike_the_others_is_refused(single, mhz, sign, heading, message):
    write_table(single[0] / "s0-3.csv", mhz, sign * levels_db(mhz=mhz)[2], heading)
    with pytest.raises(InputError, match=message):
        verdict_of(single[0])


def test_an_attenuation_with_no_heading_is_asked_about(single):
    write_points(single[0], "s0", -levels_db(), heading="Trace 1 (dB)")
    with pytest.raises(InputError, match="quantity: attenuation"):
        verdict_of(single[0])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"points": "s0-*.csv"}, "pattern does not say"),
        ({"points": "s0-1.csv"}, "compares several points"),
        ({"offsets_m": [0, 2, 10, 18, 30, 40]}, "centimetres"),
        ({"offsets_m": [0.4, 0.3, 0.18, 0.1, 0.02, 0]}, "must rise"),
        ({"offsets_m": [0, 0.4]}, "6 points, but 2 offsets"),
        ({"tx_antenna": "horn"}, "horn.yaml"),
    ],
)
def test_bad_keys(single, keys, message):
    folder, content = single
    content["setups"][0] |= keys
    with pytest.raises(InputError, match=message):
        verdict_of(folder, content)


@pytest.mark.parametrize(
    ("volume", "required"),
    [
        ({"diameter_m": 1.6}, [("front", 1), ("left", 1), ("right", 1), ("center", 1)]),
        ({"top_m": 0.8}, [("front", 0.4), ("left", 0.4), ("right", 0.4)]),
        (
            {"bottom_m": 0.5, "top_m": 1.5},
            [("front", 1), ("left", 1), ("right", 1), ("front", 1.5)],
        ),
        ({"top_m": 3}, [("front", 1), ("left", 1), ("right", 1), ("front", 3)]),
        ({"bottom_m": 0.6, "top_m": 1.4}, [("front", 1), ("left", 1), ("right", 1)]),
    ],
)
def test_the_positions_follow_the_test_volume(tmp_path, volume, required):
    verdict = verdict_of(write_vswr(tmp_path, volume=volume)[0])
    assert [tuple(each.values()) for each in verdict["required"]] == required
    is_measured = {place[:2] for place in PLACES} == set(required)
    assert state(verdict) == ("pass" if is_measured else "incomplete")


def test_a_top_in_one_polarization_calls_for_the_other(tmp_path):
    verdict = verdict_of(write_vswr(tmp_path, places=[*PLACES, ("front", 2.0, "vertical")])[0])
    assert [each["text"] for each in verdict["missing"]] == ["front, horizontal, 2 m: not measured"]


@pytest.mark.parametrize("mhz", [MHZ[::2], MHZ[:101], MHZ[1:], np.delete(MHZ, 200)])
def test_missing_frequencies(sound, mhz):
    write_points(sound[0], "s0", levels_db(mhz=mhz), mhz)
    assert state(verdict_of(sound[0])) == "incomplete"


def test_a_missing_point_and_a_failure_that_outweighs_it(sound):
    folder, content = sound
    content["setups"][0]["points"].pop()
    verdict = verdict_of(folder, content)
    assert (state(verdict), verdict["missing"][0]["why"]) == ("incomplete", "only 5 of 6 points")
    write_points(folder, "s0", levels_db(0.4))
    assert state(verdict_of(folder)) == "fail"


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"validation": {"tolerance_db": 7}}, "qualified pass"),
        ({"validation": {"tolerance_db": 5}}, "pass"),
        ({"validation": {"guard_band_db": 4}}, "fail"),
        ({"validation": {"rules": {"positions": "front"}}}, "qualified pass"),
        ({"range_mhz": [1000, 6000]}, "incomplete"),
        ({"validation": {"rules": {"range_mhz": [1000, 6000]}}}, "qualified pass"),
        (
            {
                "range_mhz": [1000, 17000],
                "validation": {"waivers": {"range_mhz": [17000, 18000], "reason": "No source"}},
            },
            "qualified pass",
        ),
        ({"offsets_m": [0, 0.05, 0.1, 0.2, 0.3, 0.4]}, "qualified pass"),
        ({"offsets_m": [0, 0.02, 0.1, 0.15, 0.2, 0.3]}, "incomplete"),
        ({"noise_floor": -55}, "qualified pass"),
        ({"noise_floor": -90}, "pass"),
    ],
)
def test_the_labs_own_rules(sound, keys, expected):
    assert state(verdict_of(sound[0], sound[1] | keys)) == expected


def test_bands_with_antennas_that_have_no_factors(sound, tmp_path):
    folder, content = sound
    grids = {"low": MHZ[:101], "high": MHZ[100:]}
    content["bands"] = {band: {"tx_antenna": band} for band in grids}
    for band, mhz in grids.items():
        write_yaml(tmp_path / f"data/antennas/{band}.yaml", {"serial": band})
        for k, setup in enumerate(content["setups"]):
            level_db = levels_db(0.2 if band == "low" else 0.1, k, mhz)
            setup.pop("points", None)
            points = write_points(folder, f"{band}{k}", level_db, mhz)
            setup.setdefault("bands", {})[band] = {"points": points}
    assert state(verdict_of(folder, content)) == "pass"
    campaign, measured = measure(Lab.at(tmp_path), folder)
    assert [antenna.name for antenna in campaign.antennas] == ["low", "high"]
    svswr_db = load_method("site-vswr").datasets(campaign, measured)["horizontal"]["svswr"].values
    low, high = measured.lines[:2]
    assert svswr_db.shape == (3, len(MHZ))
    assert svswr_db[0, 100] == max(low.svswr_db[-1], high.svswr_db[0])
    del content["setups"][1]["bands"]["high"]
    assert "nothing from 6000 to 18000 MHz" in verdict_of(folder, content)["summary"]


def test_one_sweep_may_be_cut_into_bands_that_overlap(sound):
    bands = {"low": {"range_mhz": [1000, 7000]}, "high": {"range_mhz": [6000, 18000]}}
    assert state(verdict_of(sound[0], sound[1] | {"bands": bands})) == "pass"


def test_the_table_of_points_adds_up(single):
    campaign, measured = measure(Lab.around(single[0]), single[0])
    method = load_method("site-vswr")
    (table,) = method.point_tables(measured, method.judge(campaign, measured).curves)
    *levels, largest, smallest = (column.values for column in table.steps)
    np.testing.assert_allclose(levels, levels_db(), atol=1e-6)
    np.testing.assert_allclose(largest, (levels + FALL_DB).max(axis=0))
    np.testing.assert_allclose(largest - smallest, table.result.values, atol=0.00501)
    assert "0.00, 0.06, 0.28, 0.51, 0.83, 1.09 dB" in table.formula


def test_a_campaign_with_no_traces_is_a_plan(single, tmp_path):
    folder, content = single
    del content["setups"][0]["points"]
    write_yaml(folder / "campaign.yaml", content)
    assert anechoic.check(tmp_path) == []
    with pytest.raises(InputError, match="No setup has data"):
        verdict_of(folder)


@pytest.mark.parametrize("echo", [0, 1e-4, 1e-3, 1e-2])
def test_points_that_rightly_differ_by_a_constant_are_no_copies(tmp_path, echo):
    folder, content = write_vswr(tmp_path, levels=partial(levels_db, echo, noise_db=0))
    assert doubts(verdict_of(folder)) <= {"theory-as-measurement"}
    assert state(verdict_of(folder)) == ("pass" if echo > 1e-3 else "qualified pass")
    assert state(verdict_of(folder, content | {"simulated": True})) == "pass"


def test_an_echo_that_all_points_share_is_no_copy(tmp_path):
    def from_behind_the_receiver(seed):
        direct_m = 3 + OFFSETS_M[:, None]
        paths = ((1, direct_m), (0.05, direct_m + 1 + seed / 7))
        field = sum(size * np.exp(-2j * np.pi * MHZ / 299.792458 * m) / m for size, m in paths)
        return 20 * np.log10(np.abs(field) * 30 / MHZ)

    folder, _ = write_vswr(tmp_path, levels=from_behind_the_receiver, simulated=True)
    assert state(verdict_of(folder)) == "pass"


def test_noise_over_part_of_the_sweep_is_a_doubt(sound):
    level_db = levels_db()
    level_db[:, -70:] = np.random.default_rng(1).normal(-70, 0.5, (6, 70))
    write_points(sound[0], "s0", level_db)
    verdict = verdict_of(sound[0])
    assert (state(verdict), doubts(verdict)) == ("qualified pass", {"no-fall-in-part"})


def test_reversed_points_do_not_count_unless_allowed(sound):
    folder, content = sound
    content["setups"][0]["points"].reverse()
    verdict = verdict_of(folder, content)
    assert (state(verdict), doubts(verdict)) == ("incomplete", {"point-order"})
    assert state(verdict_of(folder, content | {"allow": "level"})) == "qualified pass"


def spoiled(how, level_db, rng):
    """Levels that hide a failure: the ways in which a tired or a dishonest lab might."""
    one = level_db[rng.integers(6)]
    return {
        "copied": np.tile(one, (6, 1)),
        "shifted": one - FALL_DB,
        "rounded": (one - FALL_DB).round(2),
        "not moved": one + rng.normal(0, 0.03, level_db.shape),
        "noise": rng.normal(-80, 0.4, level_db.shape),
        "another setup": levels_db(seed=0),
        "another setup, shifted": levels_db(seed=0) + rng.uniform(1, 3),
        "two points": level_db[:2],
        "reversed": level_db[::-1],
    }[how]


@pytest.mark.parametrize("seed", range(3))
def test_a_spoiled_failing_campaign_never_passes(sound, seed):
    (folder, content), rng = sound, np.random.default_rng(seed)
    content["simulated"] = seed == 0
    setup, level_db = content["setups"][rng.integers(1, 6)], levels_db(rng.uniform(0.35, 0.5), 99)
    setup["points"] = write_points(folder, "bad", level_db)
    assert state(verdict_of(folder, content)) == "fail"
    ways = ["copied", "shifted", "rounded", "not moved", "noise", "two points", "reversed"]
    for how in [*ways, "another setup", "another setup, shifted"]:
        setup["points"] = write_points(folder, "bad", spoiled(how, level_db, rng))
        content["allow"] = ["same-trace"] * int(rng.integers(2))
        try:
            found = verdict_of(folder, content)["verdict"]
        except InputError:
            found = "refused"
        assert found != "pass", how


def test_a_copy_of_an_earlier_campaign_is_refused(sound):
    later = shutil.copytree(sound[0], sound[0].with_name("later"))
    with pytest.raises(InputError, match="a trace of the campaign 'vswr'"):
        verdict_of(later, sound[1] | {"date": "2027-03-02"})


def test_traces_of_nsa_are_refused(single):
    mhz = np.arange(30.0, 1001, 5)
    write_points(single[0], "s0", levels_db(mhz=mhz), mhz)
    with pytest.raises(InputError, match="That is the range of NSA"):
        verdict_of(single[0])


def test_a_forgotten_method_is_named(single):
    del single[1]["method"]
    with pytest.raises(InputError, match="Add 'method: site-vswr'"):
        verdict_of(*single)


@pytest.mark.parametrize("has_factors", [True, False])
@pytest.mark.parametrize(
    ("low", "high", "is_vswr"),
    [
        (1000, 18000, True),
        (800, 18000, True),
        (1000, 6000, True),
        (30, 3000, False),
        (30, 6000, False),
    ],
)
def test_nsa_refuses_the_traces_of_site_vswr(tmp_path, low, high, is_vswr, has_factors):
    folder = write_campaign(tmp_path, cross()[:1])
    mhz = np.geomspace(low, high, 200)
    (trace,) = folder.glob("*.csv")
    write_table(trace, mhz, 30 + np.sin(mhz))
    for factors in (tmp_path / "data/antennas").glob("*.csv") if has_factors else ():
        write_table(factors, [20, 1000, 20000], [10, 20, 40], "AF (dB/m)")
    said = " ".join(map(str, anechoic.check(tmp_path)))
    assert ("method: site-vswr" in said) == is_vswr


def test_predict_says_that_it_needs_nsa(single):
    with pytest.raises(InputError, match="Name an NSA campaign"):
        anechoic.predict(single[0] / "campaign.yaml", model="rays", mhz=[1000])
