"""A chamber's ``patches``: what is read, and what is refused."""

import numpy as np
import pytest

import anechoic
from anechoic.lab import geometry
from anechoic.physics.absorbers import METAL
from anechoic.physics.scene import SURFACES, Link

SIZE = {"length_m": 9, "width_m": 6, "height_m": 5.7}
DOOR = {"name": "door", "surface": "left", "x_m": [-1.6, 0.2], "z_m": [0, 2.4], "absorber": "metal"}


def slab(depth_m):
    return {"type": "slab", "thickness_m": depth_m, "permittivity": [2, 1]}


def built(*patches, **keys):
    return anechoic.Chamber(**SIZE | {"absorber": slab(0.1), "patches": patches} | keys)._chamber


def faults(chamber, tx_m, rx_m=(3, 0), heights_m=(1, 4)):
    link = Link("vertical", tx_m, rx_m, heights_m, continuous=len(heights_m) > 1)
    return [fault[:2] for fault in geometry.faults(link, chamber.description.outline())]


@pytest.mark.parametrize(
    ("surface", "ranges", "extent_m"),
    [
        ("front", {"y_m": [-1, 2], "z_m": [0, 3]}, [[4, 4.5], [-1, 2], [0, 3]]),
        ("rear", {"z_m": [0, 3], "y_m": [-1, 2]}, [[-4.5, -4], [-1, 2], [0, 3]]),
        ("left", {"x_m": [-1, 2], "z_m": [0, 3]}, [[-1, 2], [2.5, 3], [0, 3]]),
        ("right", {"x_m": [-4.5, 4.5], "z_m": [0, 5.7]}, [[-4.5, 4.5], [-3, -2.5], [0, 5.7]]),
        ("ceiling", {"x_m": [-1, 2], "y_m": [0, 3]}, [[-1, 2], [0, 3], [5.2, 5.7]]),
        ("floor", {"x_m": [-1, 2], "y_m": [0, 3]}, [[-1, 2], [0, 3], [0, 0.5]]),
    ],
)
def test_a_patch_lies_where_its_keys_say(surface, ranges, extent_m):
    room = built({"surface": surface, "absorber": slab(0.5), **ranges}).description.outline()
    assert room.patches[0].name == "patch 1"
    np.testing.assert_allclose(room.extent_m(room.patches[0]), extent_m)
    assert room.ideal().ground_plane
    assert room.linings[SURFACES.index("floor")] == METAL


@pytest.mark.parametrize(
    ("change", "key", "message"),
    [
        ("x_m: [4, 5], z_m: [0, 2]", ".x_m", "off the left wall: x must be between -4.5 and 4.5"),
        ("x_m: [5, 7], z_m: [0, 2]", ".x_m", "not from a corner"),
        ("x_m: [0, 1], z_m: [-0.1, 2]", ".z_m", "z must be between 0 and 5.7"),
        ("x_m: [-160, 20], z_m: [0, 2]", ".x_m", "centimetres, write [-1.6, 0.2]"),
        ("x_m: [0, 1], z_m: [0, 240]", ".z_m[2]", "2.4 for centimetres"),
        ("y_m: [0, 1], z_m: [0, 2]", "", "needs 'x_m' and 'z_m', and this has 'y_m' and 'z_m'"),
        ("x_m: [0, 1], y_m: [2, 3], z_m: [0, 2]", "", "needs 'x_m' and 'z_m'"),
        ("x_m: [0, 1]", "", "and this has 'x_m'."),
        ("x_m: [1, -1], z_m: [0, 2]", ".x_m", "reversed. Write [-1, 1]"),
        ("x_m: [1, 1], z_m: [0, 2]", ".x_m", "The range is empty"),
        ("x_m: [0,5, 1,5], z_m: [0, 2]", ".x_m", "not decimal commas"),
        ("x_m: [2, 3], z_m: [0, 2], name: Door", ".name", "Patches 1 and 2 are both called"),
    ],
)
def test_a_bad_patch_gets_one_message_with_its_line(tmp_path, change, key, message):
    path = tmp_path / "room.yaml"
    path.write_text(
        "length_m: 9\nwidth_m: 6\nheight_m: 5.7\npatches:\n"
        "  - {name: door, surface: left, x_m: [0, 1], z_m: [0, 2], absorber: metal}\n"
        f"  - {{surface: left, absorber: metal, {change}}}\n"
    )
    with pytest.raises(anechoic.InputError) as caught:
        anechoic.Chamber.read(path)
    (problem,) = map(str, caught.value.problems)
    assert str(path) in problem
    assert f"line 6, patches[2]{key}" in problem
    assert message in problem


def test_patches_must_leave_room_between_opposite_surfaces():
    left = DOOR | {"name": "a", "absorber": slab(3.5)}
    right = left | {"name": "b", "surface": "right"}
    with pytest.raises(anechoic.InputError, match="'a' runs into 'b' on the opposite surface"):
        built(left, right)
    built(left, right | {"x_m": [0.2, 2]})  # side by side
    with pytest.raises(anechoic.InputError, match="'a' fills the room as far as the right wall"):
        built(left | {"absorber": [slab(3), slab(2.9)]})


def test_an_antenna_may_stand_beside_a_patch_but_not_in_it():
    chamber = built(DOOR | {"name": "cones", "absorber": slab(1)})
    assert not faults(chamber, (-2, 2.5, 1))
    assert not faults(chamber, (0, 2.5, 2.5))
    assert faults(chamber, (0, 2.5, 1)) == [
        (
            "tx_m",
            "The transmitter at [0, 2.5, 1] is inside the patch 'cones' on the left wall, "
            "whose tips are at y = 2",
        )
    ]


def test_a_scan_may_not_pass_through_a_patch():
    shelf = DOOR | {"name": "shelf", "z_m": [2, 2.4], "absorber": slab(1)}
    ((key, what),) = faults(built(shelf), (-3, 0, 1), (0, 2.5))
    assert (key, "[0, 2.5, 2]" in what) == ("rx_m", True)
    above = {"surface": "ceiling", "x_m": [2, 4], "y_m": [-1, 1], "absorber": slab(2)}
    assert faults(built(above), (-3, 0, 1))[0][0] == "scan_m"
    assert not faults(built(above), (-3, 0, 1), heights_m=(1, 3.5))


def test_a_later_patch_frees_the_space_of_an_earlier_one():
    cones = DOOR | {"name": "cones", "x_m": [-3, 3], "absorber": slab(1)}
    assert not faults(built(cones, DOOR), (0, 2.5, 1))
    assert faults(built(DOOR, cones), (0, 2.5, 1))
    assert "'door' has no effect" in str(built(DOOR, cones).notices)
    assert "has no effect" not in str(built(cones, DOOR).notices)


def test_the_message_names_the_right_one_of_two_patches_that_adjoin():
    first = DOOR | {"name": "a", "x_m": [-1, 0], "absorber": slab(1)}
    chamber = built(first, first | {"name": "b", "x_m": [0, 1]})
    assert "patch 'b'" in faults(chamber, (0.5, 2.5, 1))[0][1]


def test_patches_without_an_absorber_are_checked_but_not_modelled():
    chamber = built(DOOR | {"absorber": slab(1)}, absorber=None)
    assert "drawn but not modelled" in str(chamber.notices)
    assert faults(chamber, (0, 2.5, 1))
    room = anechoic.Chamber(**SIZE, patches=[DOOR])
    setup = anechoic.Setup(polarization="vertical", tx_m=[-1, 0, 1], rx_m=[2, 0, 1])
    with pytest.raises(anechoic.InputError, match="needs the 'absorber'"):
        room.predict(setup, "rays", 100)


def test_patches_survive_a_copy_of_the_chamber():
    chamber = anechoic.Chamber(**SIZE, absorber=slab(0.1), patches=[DOOR])
    assert chamber.replace(width_m=7).replace(width_m=6) == chamber
    assert chamber.replace(patches=None).patches == ()


def test_a_patch_s_table_must_cover_the_sweep(tmp_path):
    table = tmp_path / "foam.csv"
    table.write_text("Frequency (MHz),permittivity,loss\n30,2,1\n100,2,1\n")
    patch = DOOR | {"absorber": slab(0.3) | {"permittivity": table}}
    chamber = anechoic.Chamber(**SIZE, absorber=slab(0.1), patches=[patch])
    setup = anechoic.Setup(polarization="vertical", tx_m=[-1, 0, 1], rx_m=[2, 0, 1])
    assert table in chamber._chamber.files
    with pytest.raises(anechoic.InputError, match="The table covers 30 to 100 MHz"):
        chamber.predict(setup, "rays", 200)
