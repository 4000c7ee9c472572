"""Nothing that was dropped, guessed or copied leads to a plain pass."""

import shutil

import numpy as np
import openpyxl
import pytest
import yaml
from labs import edit, write_yaml
from sites import (
    FACTOR_DB,
    GRID_MHZ,
    cross,
    setup,
    textbook_nsa_db,
    verdict_of,
    write_campaign,
    write_table,
)

import anechoic
from anechoic.lab.folder import Lab
from anechoic.pipeline.survey import survey

RULES = {"positions": ["center", "front"], "horizontal_m": [1], "vertical_m": [1]}
DATE = "2026-03-02"


def campaign(lab, name="visit", off_db=0.0, chamber="room", validation=None, **keys):
    """Four setups, which the rules make a complete set. The last one is ``off_db`` out."""
    setups = [setup(p, pol, 1.0) for p in RULES["positions"] for pol in ("horizontal", "vertical")]
    setups[-1]["off_db"] = off_db
    validation = {"rules": RULES} | (validation or {})
    return write_campaign(
        lab, setups, name, chamber, validation=validation, **{"date": DATE} | keys
    )


def values(path):
    return np.loadtxt(path, delimiter=",", skiprows=1)[:, 1]


def change_setup(folder, index, **keys):
    setups = yaml.safe_load((folder / "campaign.yaml").read_text())["setups"]
    setups[index] = {k: v for k, v in (setups[index] | keys).items() if v is not None}
    edit(folder / "campaign.yaml", setups=setups)


def outcome(folder):
    """The verdict, or ``error``. That the rules were changed does not count as qualifying it."""
    try:
        verdict = verdict_of(folder)
    except anechoic.InputError:
        return "error"
    return (
        "qualified pass"
        if verdict["verdict"] == "pass" and verdict["doubts"]
        else verdict["verdict"]
    )


def doubts(folder):
    return {doubt["kind"] for doubt in verdict_of(folder)["doubts"]}


def save_again(source, target, rng):
    """Write a copy of a trace that shares its numbers and not its bytes."""
    sign, decimals = rng.choice([1, -1]), rng.integers(1, 6)
    unit, scale = [("MHz", 1), ("Hz", 1e6), ("GHz", 1e-3)][rng.integers(3)]
    head = f"Frequency ({unit});{'Attenuation' if sign > 0 else 'S21'} (dB)"
    rows = zip(GRID_MHZ * scale, sign * values(source), strict=True)
    target.write_text("\n".join([head, *(f"{f:.9g};{v:.{decimals}f}" for f, v in rows), ""]))


# Ways to hide the failing trace 3.csv. Each gets the lab, the campaign, a passing trace for the
# same setup, the failing points, and a random generator.


def repeat_after(lab, folder, good, bad, rng):
    failing = values(folder / "3.csv")
    write_table(folder / "3.csv", [*GRID_MHZ, *GRID_MHZ[bad]], [*good, *failing[bad]])


def repeat_before(lab, folder, good, bad, rng):
    failing = values(folder / "3.csv")
    write_table(folder / "3.csv", [*GRID_MHZ[bad], *GRID_MHZ], [*failing[bad], *good])


def repeat_in_place(lab, folder, good, bad, rng):
    mhz, both = np.r_[GRID_MHZ, GRID_MHZ[bad]], np.r_[good, values(folder / "3.csv")[bad]]
    order = np.lexsort((rng.random(len(mhz)), mhz))
    write_table(folder / "3.csv", mhz[order], both[order])


def overlapping_bands(lab, folder, good, bad, rng):
    first, last = np.flatnonzero(bad)[[0, -1]]
    write_table(folder / "low.csv", GRID_MHZ[: last + 1], good[: last + 1])
    write_table(folder / "high.csv", GRID_MHZ[first:], values(folder / "3.csv")[first:])
    names = rng.permutation(["low", "high"]).tolist()
    change_setup(folder, 3, file=None, bands={name: {"file": f"{name}.csv"} for name in names})


def second_column(lab, folder, good, bad, rng):
    columns = [
        (rng.choice(["Site attenuation", "OATS SA", "S21 loss", "Run 1", "Trace 1"]), good),
        (
            rng.choice(
                ["Chamber", "Run 2", "Trace 2", "With reference antenna", "At limit height"]
            ),
            values(folder / "3.csv"),
        ),
    ][:: rng.choice([1, -1])]
    head = ",".join(["Frequency (MHz)", *(f"{name} (dB)" for name, _ in columns)])
    table = np.column_stack([GRID_MHZ, *(column for _, column in columns)])
    np.savetxt(folder / "3.csv", table, "%.4f", ",", header=head, comments="")


def copy_of_another_setup(lab, folder, good, bad, rng):
    save_again(folder / "1.csv", folder / "3.csv", rng)


def copy_of_an_earlier_campaign(lab, folder, good, bad, rng):
    earlier = campaign(lab, "earlier", chamber=str(rng.choice(["room", "hall"])), date="2025-01-09")
    save_again(earlier / "3.csv", folder / "3.csv", rng)


def copy_as_reference_campaign(lab, folder, good, bad, rng):
    reference = campaign(lab, "field", chamber="open-site", date=f"202{rng.integers(5, 8)}-03-02")
    save_again(folder / "3.csv", reference / "3.csv", rng)
    edit(folder / "campaign.yaml", validation={"rules": RULES, "reference": "field"})


def copy_as_reference_file(lab, folder, good, bad, rng):
    reference = campaign(lab / "elsewhere", "field", chamber="open-site")
    files = []
    for k in range(4):
        save_again((folder if k == 3 else reference) / f"{k}.csv", folder / f"r{k}.csv", rng)
        place = {"position": RULES["positions"][k // 2], "polarization": "hv"[k % 2]}
        files.append({"file": f"r{k}.csv"} | place)
    edit(folder / "campaign.yaml", validation={"rules": RULES, "reference": {"files": files}})


def hidden_sheet(lab, folder, good, bad, rng):
    book = openpyxl.Workbook()
    for sheet, column in ((book.active, good), (book.create_sheet(), values(folder / "3.csv"))):
        for row in [("Frequency (MHz)", "SA (dB)"), *zip(GRID_MHZ, column, strict=True)]:
            sheet.append(row)
    sheet.sheet_state = "hidden"
    book.save(folder / "3.xlsx")
    change_setup(folder, 3, file="3.xlsx")


def copy_as_nsa(lab, folder, good, bad, rng):
    """With sloping factors, so that the NSA is no shifted attenuation."""
    factors_db = FACTOR_DB + np.array([-0.05, 0.05])
    write_table(lab / "data/antennas/af.csv", [10, 2000], factors_db, "AF (dB/m)")
    nsa_db = values(folder / "1.csv") - 2 * np.interp(GRID_MHZ, [10, 2000], factors_db)
    write_table(folder / "3.csv", GRID_MHZ, nsa_db.round(rng.integers(2, 5)), "NSA (dB)")
    change_setup(folder, 3, quantity="nsa")


def shifted_copy_as_reference(lab, folder, good, bad, rng):
    reference = campaign(lab, "field", chamber="open-site")
    write_table(reference / "3.csv", GRID_MHZ, values(folder / "3.csv") + rng.uniform(-3, 3))
    edit(folder / "campaign.yaml", validation={"rules": RULES, "reference": "field"})


SPOILERS = (
    *(hidden_sheet, copy_as_nsa, shifted_copy_as_reference),
    *(repeat_after, repeat_before, repeat_in_place, overlapping_bands, second_column),
    *(copy_of_another_setup, copy_of_an_earlier_campaign),
    *(copy_as_reference_campaign, copy_as_reference_file),
)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("spoil", SPOILERS)
def test_a_spoilt_failing_campaign_never_passes(tmp_path, spoil, seed):
    rng = np.random.default_rng([seed, SPOILERS.index(spoil)])
    start, index = rng.integers(1, 150), np.arange(len(GRID_MHZ))
    bad = (index >= start) & (index < start + rng.choice([1, 2, 10, 40]))
    off_db = bad * rng.choice([-1, 1]) * rng.uniform(4.2, 12)
    folder = campaign(tmp_path, off_db=off_db)
    assert outcome(folder) == "fail"
    spoil(tmp_path, folder, values(folder / "3.csv") - off_db, bad, rng)
    assert outcome(folder) in ("fail", "error", "incomplete")
    edit(folder / "campaign.yaml", allow=["same-trace", "level", "frequency-range"])
    assert outcome(folder) in ("fail", "error", "incomplete")


def test_a_sound_campaign_passes_beside_others_with_no_notice(tmp_path):
    campaign(tmp_path, "earlier", date="2025-01-09")
    campaign(tmp_path, "field", chamber="open-site")
    folder = campaign(tmp_path, validation={"reference": "field"})
    verdict = verdict_of(folder)
    assert (outcome(folder), verdict["doubts"], verdict["notices"]) == ("pass", [], [])
    assert not any("earlier" in name for name in verdict["input_sha256"])


@pytest.mark.parametrize(
    ("repeated", "expected", "points"),
    [(None, "fail", 1), ("first", "pass", 0), ("last", "fail", 0)],
)
def test_each_value_at_a_repeated_frequency_is_judged(tmp_path, repeated, expected, points):
    folder = campaign(tmp_path, repeated=repeated)
    sound = values(folder / "3.csv")
    write_table(folder / "3.csv", [30, *GRID_MHZ], [sound[0], sound[0] + 9, *sound[1:]])
    verdict = verdict_of(folder)
    assert (outcome(folder), verdict["points"]) == (expected, 4 * len(GRID_MHZ) + points)
    if expected == "fail":
        assert verdict["worst_deviation_db"] == pytest.approx(9, abs=1e-5)


def test_the_segments_of_a_sweep_keep_their_own_direct_levels(tmp_path):
    """The generator is 5 dB stronger in the second segment, and both hold 200 MHz."""
    folder = campaign(tmp_path)
    joint = int(np.searchsorted(GRID_MHZ, 200))
    rows = np.r_[: joint + 1, joint : len(GRID_MHZ)]
    direct_db = np.where(np.arange(len(rows)) > joint, 105.0, 100.0)
    write_table(folder / "d.csv", GRID_MHZ[rows], direct_db, "Level (dBuV)")
    site_db = direct_db - values(folder / "3.csv")[rows]
    write_table(folder / "s.csv", GRID_MHZ[rows], site_db, "Level (dBuV)")
    change_setup(folder, 3, file=None, direct="d.csv", site="s.csv")
    assert outcome(folder) == "pass"
    assert abs(verdict_of(folder)["worst_deviation_db"]) < 0.06


def test_each_value_of_a_repeated_antenna_factor_is_judged(tmp_path):
    folder = campaign(tmp_path)
    factors = FACTOR_DB + np.array([0, 0, 2.5, 0])
    write_table(tmp_path / "data/antennas/af.csv", [10, 200, 200, 2000], factors, "AF (dB/m)")
    assert verdict_of(folder)["worst_deviation_db"] == pytest.approx(-5, abs=0.06)


@pytest.mark.parametrize(("apart_db", "expected"), [(0.2, "qualified pass"), (3, "error")])
def test_a_reference_with_two_values_at_one_frequency(tmp_path, apart_db, expected):
    field = campaign(tmp_path, "field", chamber="open-site")
    sound = values(field / "0.csv")
    write_table(field / "0.csv", [30, *GRID_MHZ], [sound[0], sound[0] + apart_db, *sound[1:]])
    folder = campaign(tmp_path, validation={"reference": "field"})
    assert outcome(folder) == expected
    edit(field / "campaign.yaml", repeated="first")
    assert outcome(folder) == "pass"


def two_bands(lab, folder, high_off_db=0.0):
    """Split the last setup at 150 to 250 MHz, with antennas of 5 dB higher factors above."""
    write_table(lab / "data/antennas/high.csv", [100, 2000], [FACTOR_DB + 5] * 2, "AF (dB/m)")
    write_yaml(lab / "data/antennas/high.yaml", {"factors": "high.csv"})
    sound, low, high = values(folder / "3.csv"), GRID_MHZ <= 250, GRID_MHZ >= 150
    write_table(folder / "low.csv", GRID_MHZ[low], sound[low])
    write_table(folder / "high.csv", GRID_MHZ[high], (sound + 10 + high_off_db * low)[high])
    upper = {"file": "high.csv", "tx_antenna": "high", "rx_antenna": "high"}
    change_setup(folder, 3, file=None, bands={"low": {"file": "low.csv"}, "high": upper})


@pytest.mark.parametrize("by_reference", [False, True])
@pytest.mark.parametrize(("off_db", "expected"), [(0, "pass"), (9, "fail")])
def test_both_of_two_overlapping_bands_are_judged(tmp_path, by_reference, off_db, expected):
    two_bands(tmp_path, campaign(tmp_path, "field", chamber="open-site"))
    folder = campaign(tmp_path, validation={"reference": "field" if by_reference else None})
    two_bands(tmp_path, folder, off_db)
    verdict = verdict_of(folder)
    assert (outcome(folder), verdict["points"]) == (expected, 4 * len(GRID_MHZ) + 21)
    assert verdict["worst_deviation_db"] == pytest.approx(off_db, abs=0.06)


def test_one_reference_file_serves_two_overlapping_bands(tmp_path):
    field = campaign(tmp_path / "elsewhere", "field", chamber="open-site")
    files = [{"file": str(field / f"{k}.csv"), "polarization": "hv"[k]} for k in (0, 1)]
    files.append({"file": "stitched.csv", "polarization": "v", "position": "front"})
    folder = campaign(tmp_path, validation={"reference": {"files": files}})
    write_table(folder / "stitched.csv", GRID_MHZ, values(field / "3.csv") + 10 * (GRID_MHZ > 250))
    two_bands(tmp_path, folder)
    assert abs(verdict_of(folder)["worst_deviation_db"]) < 0.06


def test_an_overlap_that_cannot_be_judged_asks_for_the_ranges(tmp_path):
    two_bands(tmp_path, campaign(tmp_path))
    write_table(tmp_path / "data/antennas/high.csv", [200, 2000], [FACTOR_DB + 5] * 2, "AF (dB/m)")
    (problem,) = anechoic.check(tmp_path)
    assert "'high' overlaps another" in problem.what
    assert "range_mhz" in problem.remedy


def test_a_band_with_a_coarse_scan_fills_no_place(tmp_path):
    folder = campaign(tmp_path)
    two_bands(tmp_path, folder)
    bands = yaml.safe_load((folder / "campaign.yaml").read_text())["setups"][3]["bands"]
    bands["low"] |= {"mast_heights_m": [1, 4], "range_mhz": [30, 150]}
    change_setup(folder, 3, bands=bands)
    assert "in steps of 3 m" in verdict_of(folder)["missing"][0]["text"]


def test_an_allowed_copy_fills_no_place(tmp_path):
    folder = campaign(tmp_path)
    shutil.copy(folder / "1.csv", folder / "3.csv")
    (problem,) = anechoic.check(tmp_path)
    assert (problem.place, "allow: same-trace" in problem.remedy) == ("setup 'front-v-100'", True)
    change_setup(folder, 3, allow="same-trace")
    verdict = verdict_of(folder)
    assert (verdict["verdict"], verdict["setups_measured"]) == ("incomplete", 3)
    assert verdict["missing"][0]["text"] == "front, vertical, 1 m: a copy of another trace"


@pytest.mark.parametrize(
    ("keys", "of_copy", "of_original"),
    [
        ({"date": "2027-03-02"}, "error", "pass"),
        ({"date": "2027-03-02", "allow": "same-trace"}, "incomplete", "pass"),
        ({"date": None}, "qualified pass", "pass"),
        ({"chamber": "open-site"}, "qualified pass", "qualified pass"),
        ({}, "pass", "pass"),
    ],
)
def test_a_copied_campaign(tmp_path, keys, of_copy, of_original):
    original = campaign(tmp_path)
    copy = shutil.copytree(original, original.with_name("copy"))
    edit(copy / "campaign.yaml", **keys)
    assert (outcome(copy), outcome(original)) == (of_copy, of_original)
    if of_copy in ("incomplete", "qualified pass"):
        assert "data/campaigns/visit/0.csv" in verdict_of(copy)["input_sha256"]


def write_theory(path):
    nsa_db = textbook_nsa_db("vertical", 1.0, np.linspace(1, 4, 31), 3.0, GRID_MHZ)
    write_table(path, GRID_MHZ, (nsa_db + 2 * FACTOR_DB).round(2))


def test_a_retake_that_nothing_names_gets_a_notice(tmp_path):
    folder = campaign(tmp_path)
    for name in ("3-retake.csv", "30.csv", "3-photo.jpg"):
        (folder / name).touch()
    (notice,) = survey(Lab.at(tmp_path)).notices
    assert (notice.file, "retake of 3.csv" in notice.what) == (str(folder / "3-retake.csv"), True)


def rewrite(path, old, new):
    path.write_text(path.read_text().replace(old, new, 1))


@pytest.mark.parametrize(
    ("kind", "spoil", "settle"),
    [
        ("frequency-unit-guessed", lambda f: rewrite(f, " (MHz)", ""), {"frequency_unit": "MHz"}),
        ("sign-guessed", lambda f: write_table(f, GRID_MHZ, -values(f), "dB"), {"quantity": "s21"}),
        ("values-blank", lambda f: rewrite(f, "\n31,", "\n30.5,\n31,"), None),
        ("theory-as-measurement", write_theory, {}),
        ("other-polarization", lambda f: rewrite(f, "Site", "Horizontal site"), None),
    ],
)
def test_a_guess_or_a_gap_qualifies_a_pass_until_it_is_settled(tmp_path, kind, spoil, settle):
    folder = campaign(tmp_path)
    spoil(folder / "3.csv")
    assert (outcome(folder), doubts(folder)) == ("qualified pass", {kind})
    assert "(3.csv)" in verdict_of(folder)["summary"]
    if settle:
        change_setup(folder, 3, **settle)
        assert outcome(folder) == "pass"


def test_one_doubt_turns_a_plain_pass_into_a_qualified_one(tmp_path):
    folder = write_campaign(tmp_path, cross())
    assert [verdict_of(folder)[key] for key in ("verdict", "qualified")] == ["pass", False]
    rewrite(folder / "7.csv", " (MHz)", "")
    assert [verdict_of(folder)[key] for key in ("verdict", "qualified")] == ["pass", True]


def test_a_doubt_about_the_reference_site_qualifies_a_pass(tmp_path):
    rewrite(campaign(tmp_path, "field", chamber="open-site") / "0.csv", " (MHz)", "")
    assert outcome(campaign(tmp_path, validation={"reference": "field"})) == "qualified pass"


def test_doubts_beside_the_verdict_have_no_effect(tmp_path):
    folder = campaign(tmp_path)
    (folder / "3.csv").write_text((folder / "3.csv").read_text() + "1010,\n")
    write_table(tmp_path / "data/antennas/gain.csv", [20, 1100], [1, 2], "Gain (dBi)")
    rewrite(tmp_path / "data/antennas/gain.csv", " (MHz)", "")
    edit(tmp_path / "data/antennas/probe.yaml", gain="gain.csv")
    assert outcome(folder) == "pass"
