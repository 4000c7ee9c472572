"""Chambers and setups that are built in Python."""

import doctest
import re

import numpy as np
import pytest
import xarray as xr
import yaml
from labs import BOULDER, REFERENCE, ROOT, write_yaml

import anechoic
from anechoic import Chamber, InputError, Setup, planning

SIZE = {"length_m": 9, "width_m": 6, "height_m": 5.5}
FOAM = {"type": "pyramid", "taper_m": 1.0, "period_m": 0, "permittivity": [2, 1]}
SCAN = {"polarization": "h", "tx_m": [-1.5, 0, 1], "rx_m": [1.5, 0], "scan_m": [1, 4]}
CHAMBER_FILES = [
    path
    for folder in (ROOT / "data", ROOT / "docs" / "planning", REFERENCE / "data")
    for path in sorted(folder.glob("chambers/*.yaml"))
]


def test_the_manuals_example_prints_what_its_page_says(capsys):
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    code, printed = re.search(r"```python\n([^`]*)```\s+```text\n([^`]*)```", page).groups()
    exec(code, {})
    assert capsys.readouterr().out == printed


def test_the_docstrings_examples():
    failed, attempted = doctest.testmod(planning)
    assert attempted
    assert not failed


def test_it_predicts_the_same_as_the_files():
    file = ROOT / "data" / "campaigns" / BOULDER / "campaign.yaml"
    campaign = yaml.safe_load(file.read_text(encoding="utf-8"))
    geometry = ("name", "polarization", "tx_m", "rx_m", "scan_m", "position", "height_m")
    setups = [Setup(**{key: each.get(key) for key in geometry}) for each in campaign["setups"]]
    found = Chamber.read(ROOT / "data" / "chambers" / "boulder-like.yaml").predict(
        setups,
        "rays",
        [180, 150],
        antennas={"pair": ROOT / "data" / "antennas" / "biconical.yaml"},
        lab={"defaults": {"tx_antenna": "pair", "rx_antenna": "pair"}},
    )
    assert np.isfinite(found.coupling_db).all()
    xr.testing.assert_identical(found, anechoic.predict(file, "rays", [180, 150]))


@pytest.mark.parametrize("path", CHAMBER_FILES, ids=lambda path: path.stem)
def test_a_copy_of_a_chamber_is_the_same_chamber(path):
    chamber = Chamber.read(path)
    assert chamber.replace() == chamber
    assert chamber.replace(width_m=20) != chamber
    assert chamber.width_m != 20


def test_tables_are_still_found_after_a_change_of_folder(tmp_path, monkeypatch):
    (tmp_path / "foam.csv").write_text("frequency_mhz,real,loss\n100,2,1\n200,2,1\n300,2,1\n")
    monkeypatch.chdir(tmp_path)
    tabulated = Chamber(**SIZE, absorber=FOAM | {"permittivity": "foam.csv"})
    monkeypatch.chdir(tmp_path.parent)
    (layer,) = tabulated.replace(width_m=7).to_dict()["absorber"]["layers"]
    assert layer["permittivity"]["file"].samefile(tmp_path / "foam.csv")


def test_keys_can_be_read_but_not_set():
    chamber = Chamber(**SIZE)
    assert (chamber.width_m, chamber.type, chamber.absorber) == (6, "semi-anechoic", None)
    assert not hasattr(chamber, "depth_m")
    with pytest.raises(AttributeError, match=r"replace\(width_m="):
        chamber.width_m = 7


def test_the_model_and_the_frequencies_the_wrong_way_round():
    with pytest.raises(InputError, match="There is no model"):
        Chamber(**SIZE).predict(Setup(**SCAN), [30, 40], "rays")


def test_values_of_python_and_numpy():
    assert Setup(**SCAN | {"tx_m": np.array([-1.5, 0, 1]), "scan_m": (1, 4)}) == Setup(**SCAN)
    foam = FOAM | {"permittivity": 2 - 1j, "taper_m": np.float32(1)}
    assert Chamber(**SIZE, absorber=[foam]) == Chamber(**SIZE, absorber=FOAM)
    assert Chamber(**SIZE, absorber=FOAM).replace(absorber=None) == Chamber(**SIZE)
    with pytest.raises(InputError, match="material with gain"):
        Chamber(**SIZE, absorber=FOAM | {"permittivity": 2 + 1j})
    with pytest.raises(InputError, match="Setup, scan_m: A set has no order"):
        Setup(**SCAN | {"scan_m": {1, 4}})


@pytest.mark.parametrize(
    "change",
    [
        {"widht_m": 6},
        {"width_m": 6000},
        {"width_m": True},
        {"width_m": 1.5},
        {"height_m": None},
        {"absorber": FOAM | {"taper_m": "long"}},
    ],
)
def test_the_messages_are_those_of_a_file(change, tmp_path):
    keys = SIZE | {"absorber": FOAM} | change
    with pytest.raises(InputError) as in_python:
        Chamber(**keys)
    with pytest.raises(InputError) as in_file:
        Chamber.read(write_yaml(tmp_path / "room.yaml", keys))
    (ours,), (theirs,) = in_python.value.problems, in_file.value.problems
    assert (ours.what.lower(), ours.remedy) == (theirs.what.lower(), theirs.remedy)
    assert (ours.file, ours.place) == ("Chamber", theirs.place.partition(", ")[2])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"tx_m": [-4, 0, 1]}, r"setups\[1\].tx_m: .* inside the lining of the rear wall"),
        ({"tx_antenna": "horn"}, "There is no antenna 'horn'. Pass its file"),
    ],
)
def test_a_setup_that_cannot_be_placed(change, message):
    with pytest.raises(InputError, match=message):
        Chamber(**SIZE, absorber=FOAM).predict(Setup(**SCAN | change), "rays", 100)


def test_a_notice_is_a_warning_at_the_callers_line():
    with pytest.warns(UserWarning, match="'one-bounce' does not hold") as caught:
        Chamber(**SIZE, absorber="metal").predict(Setup(**SCAN), "one-bounce", 30)
    assert caught[0].filename == __file__
