"""Bad input gets one message that names the file, the place and the remedy."""

import os

import pytest
from labs import BOULDER, campaign_file, edit, example_lab, replace_text

import anechoic

CHAMBER = "chambers/boulder-like.yaml"
ANTENNA = "antennas/biconical.yaml"
CAMPAIGN = f"campaigns/{BOULDER}/campaign.yaml"
DEBYE = "\n      debye: {infinity: 4, delta: 40, relaxation_mhz: 50, conductivity_s_per_m: 0.3}"

CASES = [
    (CAMPAIGN, "[-1.9, 0.0, 1.5]", "[-6, 0, 1.5]", ["line 9, setups[1].tx_m", "outside the room"]),
    (CAMPAIGN, "[-1.9, 0.0, 1.5]", "[-1.9, 3.5, 1.5]", ["inside the lining of the left wall"]),
    (CAMPAIGN, "[-1.9, 0.0, 1.5]", "[-1.9, 0, 0]", ["floor"]),
    (CAMPAIGN, "[-1.9, 0.0, 1.5]", "[-1900, 0, 1.5]", ["millimetres", "-1.9"]),
    (CAMPAIGN, "[-1.9, 0.0, 1.5]", "[-1,9, 0, 1,5]", ["decimal commas"]),
    (CAMPAIGN, "[-1.9, 0.0, 1.5]", "[1.1, 0, 1]", ["same spot"]),
    (CAMPAIGN, "[-1.9, 0.0, 1.5]", "[.nan, 0, 1]", ["not a number"]),
    (CAMPAIGN, "[1, 4]", "[1, 5.5]", ["scan_m", "lining of the ceiling"]),
    (CAMPAIGN, "[1, 4]", "[4, 1]", ["[low, high]"]),
    (CAMPAIGN, "    scan_m: [1, 4]\n", "", ["'rx_m: [x, y]' with 'scan_m'"]),
    (CAMPAIGN, "fixed-h-150.csv", "fixed-h-15.csv", ["line 11", "missing", "'fixed-h-150.csv'"]),
    (CAMPAIGN, "polarization:", "polarisation:", ["line 8", "Did you mean 'polarization'?"]),
    (CAMPAIGN, "horizontal", "horizontl", ["Did you mean 'horizontal'?"]),
    (CAMPAIGN, "chamber: boulder-like", "chamber: boulder", ["Did you mean 'boulder-like'?"]),
    (CAMPAIGN, "tx_antenna: biconical", "tx_antenna: bicon", ["line 4", "'biconical'"]),
    (CAMPAIGN, "name: fixed-v-100", "name: fixed-h-150", ["Two setups are named"]),
    (CAMPAIGN, "2026-03-02", "02/03/2026", ["2026-02-03 or 2026-03-02"]),
    (CAMPAIGN, "2026-03-02", "2026-13-02", ["not a date"]),
    (CAMPAIGN, "simulated: true", "date: 2026-03-03", ["line 3", "given twice"]),
    (CAMPAIGN, "simulated: true", "format_version: 2", ["Upgrade"]),
    (CAMPAIGN, "    polarization", "\tpolarization", ["line 8", "tabs"]),
    (CAMPAIGN, "true", "!!python/object/apply:os.getcwd []", ["tag", "not allowed"]),
    (CAMPAIGN, "true", "[" * 40 + "]" * 40, ["nest more than 32"]),
    (CAMPAIGN, "true", "[" * 50_000, ["nest"]),
    (CAMPAIGN, "true", "&a [*a]", ["alias"]),
    (CAMPAIGN, "true", "true\n#" + "x" * 2_000_000, ["larger than 2 MB"]),
    (CHAMBER, "11.0", "11000", ["line 2, length_m", "millimetres"]),
    (CHAMBER, "11.0", "11,0", ["decimal point"]),
    (CHAMBER, "taper_m: 0.8", "taper_m: 80", ["millimetres"]),
    (CHAMBER, "taper_m: 0.8", "taper_m: 3.95", ["fill the whole room"]),
    (CHAMBER, "taper_m", "thickness_m", ["has no 'thickness_m'"]),
    (CHAMBER, "relaxation_mhz", "relaxation", ["Did you mean 'relaxation_mhz'?"]),
    (CHAMBER, "per_m: 0.3", "per_m: -0.3", ["gain"]),
    (CHAMBER, "delta: 40", "delta: -40", ["gain"]),
    (CHAMBER, DEBYE, " [4, -2]", ["gain"]),
    (CHAMBER, DEBYE, " 3-2j", ["[real, loss]"]),
    (CHAMBER, "delta: 40", "delta: 40,5", ["with a decimal point"]),
    (CHAMBER, DEBYE, "", ["no material"]),
    (CHAMBER, "absorber:", "surfaces:\n front:", ["No lining is given for: rear, right"]),
    (ANTENNA, "wire_radius_m: 0.003", "wire_radius_m: 3", ["millimetres"]),
    (ANTENNA, ", count: 6", "", ["also needs: count"]),
    ("lab.yaml", "one-bounce", "onebounce", ["Did you mean 'one-bounce'?"]),
]


@pytest.fixture
def lab(tmp_path):
    return example_lab(tmp_path)


@pytest.mark.parametrize(("file", "old", "new", "words"), CASES, ids=[c[3][-1] for c in CASES])
def test_one_fault_gives_one_message(lab, file, old, new, words):
    replace_text(lab / "data" / file, old, new)
    (problem,) = anechoic.check(lab)
    assert problem.file == str(lab / "data" / file)
    for word in words:
        assert word in str(problem)


def test_the_example_has_no_problem(tmp_path):
    assert anechoic.check(anechoic.init(tmp_path)) == []


def test_a_sweep_outside_the_calibration_is_never_extrapolated(lab):
    replace_text(lab / "data" / "antennas" / "biconical-factors.csv", "30,13.0\n", "")
    (problem,) = anechoic.check(lab)
    assert "biconical-factors.csv" in str(problem)
    assert "35" in str(problem)


def test_all_problems_come_at_once(lab):
    replace_text(lab / "data" / "chambers" / "lexington-like.yaml", "width_m", "widht_m")
    replace_text(campaign_file(lab), "[-1.9, 0.0, 1.5]", "[-9, 0, 1.5]")
    (campaign_file(lab).parent / "center-v-100.csv").write_text("no numbers here\n")
    (lab / "data" / "campaigns" / "forgotten").mkdir()
    text = "\n".join(map(str, anechoic.check(lab)))
    for word in ("widht_m", "outside the room", "center-v-100.csv", "no campaign.yaml"):
        assert word in text


def test_aliases_cannot_blow_up(lab):
    levels = [f"a{k + 1}: &a{k + 1} [{f'*a{k}, ' * 9}]" for k in range(12)]
    campaign_file(lab).write_text("\n".join(["a0: &a0 [x]", *levels]))
    (problem,) = anechoic.check(lab)
    assert "200,000 values" in problem.what


def test_a_position_needs_a_test_volume(lab):
    edit(campaign_file(lab), setups=[{"position": "left", "height_m": 1, "polarization": "v"}])
    (problem,) = anechoic.check(lab)
    assert "test_volume" in str(problem)


def test_init_overwrites_nothing(lab):
    before = campaign_file(lab).read_bytes()
    with pytest.raises(anechoic.InputError, match="exists already"):
        anechoic.init(lab)
    assert campaign_file(lab).read_bytes() == before


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no such names")
@pytest.mark.parametrize("name", ["a\\b", "a\udcffb"])
def test_a_name_that_no_result_can_have(lab, name):
    campaign_file(lab).parent.rename(lab / "data" / "campaigns" / name)
    (problem,) = anechoic.check(lab)
    assert problem.remedy == "Rename it"
