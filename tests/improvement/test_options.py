"""The options file: its messages, and how its changes are merged."""

import pytest
from improvement.rooms import ROOM, TILE, patch, write_options, write_plan
from labs import ROOT, write_yaml
from sites import write_table

import anechoic
from anechoic.improvement.changes import changed_chamber
from anechoic.improvement.options import read_options


def changed(folder, room, *changes):
    path = write_options(folder, **{f"o{n}": (1, change) for n, change in enumerate(changes)})
    return changed_chamber("room", room, read_options(path), tuple(range(len(changes)))).spec


WIDER = "name: a, cost: 1, change: {width_m: 5}"
DOOR = "surface: left, z_m: [0, 2], absorber: metal"


@pytest.mark.parametrize(
    ("option", "message"),
    [
        (WIDER.replace("a,", "a+b,"), r"line 3, options\[2\].name: '\+' joins"),
        (WIDER.replace("a,", "None,"), "stands for buying nothing"),
        (WIDER.replace("a,", "First,"), r"line 3, options\[2\].name: Options 1 and 2 are both"),
        (WIDER.replace("1,", "-1,"), r"line 3, options\[2\].cost: A cost cannot be negative"),
        (WIDER.replace("1,", "5 k,"), "is not a number"),
        ("name: a, cost: 1, change: {}", "The change is empty"),
        ("name: a, cost: 1", "'change' is missing"),
        (WIDER.replace("width_m", "widht_m"), r"line 3, .*change.widht_m: .*mean 'width_m'"),
        (WIDER.replace("5", "5800"), r"line 3, .*change.width_m: .*millimetres"),
        (WIDER.replace("5", "0.01"), r"line 3, .*change.width_m: The linings fill"),
        (WIDER.replace("width_m: 5", "type: fully-anechoic"), "cannot change the chamber's 'type'"),
        (WIDER.replace("width_m: 5", "absorber: {datasheet: x.csv}"), "x.csv is missing"),
        (
            WIDER.replace("width_m: 5", f"patches: [{{{DOOR}, x_m: [3, 5]}}]"),
            r"line 3, options\[2\].change.patches\[1\].x_m: .* is off the left wall",
        ),
        (WIDER.replace("width_m: 5", f"patches: {{{DOOR}, x_m: [1, 2]}}"), "should be a list"),
    ],
)
def test_a_bad_option_is_named_with_its_line(tmp_path, option, message):
    plan = write_plan(tmp_path, ROOM | {"patches": [patch("right", "metal")]})
    options = tmp_path / "options.yaml"
    first = "name: first, cost: 1, change: {height_m: 6}"
    options.write_text(f"options:\n  - {{{first}}}\n  - {{{option}}}\n", encoding="utf-8")
    with pytest.raises(anechoic.InputError, match=message) as error:
        anechoic.improve(plan, options)
    assert [problem.file for problem in error.value.problems] == [str(options)]


def test_what_cannot_be_improved_is_refused(tmp_path):
    options = write_options(tmp_path, wider=(1, {"width_m": 5}))
    unlined = {key: value for key, value in ROOM.items() if key != "absorber"}
    with pytest.raises(anechoic.InputError, match="The absorber is not described"):
        anechoic.improve(write_plan(tmp_path, unlined), options)
    with pytest.raises(anechoic.InputError, match="'site-vswr' measures no site attenuation"):
        anechoic.improve(ROOT / "data/campaigns/ferrite-like-vswr-2026", options)
    setups = [{"position": "center", "polarization": "h", "height_m": 1}]
    with pytest.raises(anechoic.InputError, match="An open site has no chamber"):
        anechoic.improve(write_plan(tmp_path, setups=setups, chamber="open-site"), options)
    with pytest.raises(anechoic.InputError, match="--budget"):
        anechoic.improve(write_plan(tmp_path), options, budget=0)
    write_yaml(options, {"format_version": 2, "options": []})
    with pytest.raises(anechoic.InputError, match="Upgrade anechoic"):
        anechoic.improve(write_plan(tmp_path), options)


def test_mappings_merge_by_key_and_the_later_option_wins(tmp_path):
    moved = {"width_m": 5, "test_volume": {"center_m": [-1, 0]}}
    spec = changed(tmp_path, ROOM, moved, {"width_m": 6, "surfaces": {"left": "metal"}})
    assert (spec.width_m, spec.length_m) == (6, 8)
    assert (spec.test_volume.center_m, spec.test_volume.diameter_m) == ((-1, 0), 1.2)
    assert (len(spec.surfaces.left.layers), len(spec.absorber.layers)) == (0, 1)


def test_a_new_lining_takes_the_place_of_the_old(tmp_path):
    for name in ("old.csv", "offers/new.csv"):
        write_table(tmp_path / name, [30, 100, 300], [-15, -20, -25], "Reflectivity (dB)")
    old = {"layers": [TILE], "datasheet": tmp_path / "old.csv", "adjust": {"ferrite_factor": 0.5}}
    room, thicker = ROOM | {"absorber": old}, TILE | {"thickness_m": 0.007}
    assert changed(tmp_path, room, {"width_m": 5}).absorber.adjust.ferrite_factor == 0.5
    for form in (thicker, [thicker], {"layers": [thicker]}):
        lining = changed(tmp_path, room, {"absorber": form}).absorber
        assert lining.layers[0].thickness_m == 0.007
        assert (lining.datasheet, lining.adjust.ferrite_factor) == (None, 1)
    lining = changed(tmp_path / "offers", room, {"absorber": {"datasheet": "new.csv"}}).absorber
    assert lining.datasheet.file == tmp_path / "offers/new.csv"
    assert (len(lining.layers), lining.adjust.ferrite_factor) == (1, 1)


def test_patches_are_appended_and_cut_where_a_wall_moves(tmp_path):
    door, vent = patch("left", "metal", (2, 4), name="door"), patch("right", "metal", (3.6, 4))
    cover = {"patches": [door | {"absorber": [TILE]}]}
    spec = changed(tmp_path, ROOM | {"patches": [door, vent]}, cover, {"length_m": 7})
    assert [(each.name, each.x_m, len(each.absorber.layers)) for each in spec.patches] == [
        ("door", (2, 3.5), 0),
        ("door (new)", (2, 3.5), 1),
    ]
