"""Patches in the figures, the report, the datasets and the points' status."""

from dataclasses import replace

import numpy as np
import pytest
from outputs.test_figures import (
    PYRAMIDS,
    SCAN,
    assert_text_is_clear,
    colour_at,
    described,
    drawn,
    pixels,
    results,
    with_wave,
    words,
)
from reports import sources_of
from reports import words as block_words
from sites import setup, write_campaign, write_table

from anechoic.analysis import validity
from anechoic.outputs.figures import field, lining, room
from anechoic.outputs.report import causes, site
from anechoic.physics.absorbers import METAL, Layer, Stack
from anechoic.physics.lining_description import Ensemble, LiningDescription, PatchDescription
from anechoic.physics.materials import Constant
from anechoic.physics.scene import SURFACES, Link, Patch, Room
from anechoic.physics.wave import FieldMap

LEFT, FLOOR, CEILING = (SURFACES.index(name) for name in ("left", "floor", "ceiling"))
THIN = Stack((Layer("slab", 0.05, Constant(2, 1)),))
CONES = Patch(LEFT, ((-2, 2), (0, 3)), PYRAMIDS, "cones")
DOOR = Patch(LEFT, ((-1, 0), (0, 2)), METAL, "door")
VENT = Patch(CEILING, ((2, 3), (2, 3)), METAL, "vent")
ROOM = Room((11, 8, 6), (THIN,) * 4 + (METAL, THIN), patches=(CONES, DOOR, VENT))


def labels(figure, panel):
    return {text.get_text() for text in figure.texts if text.get_gid() == f"{panel}/label"}


def test_the_drawing_shows_each_patch_in_its_place():
    figure = room.draw(ROOM, {"a": SCAN}, "", False)
    x, y = np.vstack([shape.get_xy() for shape in drawn(figure, "plan/left patch")]).T
    np.testing.assert_allclose([x.min(), x.max(), y.min(), y.max()], [-2, 2, 3.1, 4])
    assert y[(x > -1) & (x < 0)].min(initial=4) > 3.8  # the later door has no cones before it
    assert drawn(figure, "plan/patch 3 outline")[0].get_bbox().bounds == (2, 2, 1, 1)
    assert drawn(figure, "left/patch 2")[0].get_bbox().bounds == (-1, 0, 1, 2)
    assert labels(figure, "plan") == labels(figure, "side") == {"1 cones", "2 door", "3 vent"}
    assert not drawn(figure, "right/frame")
    assert "2 door: left wall, x −1 to 0 m, z 0 to 2 m; bare metal." in words(figure)
    assert_text_is_clear(figure)


@pytest.mark.parametrize("count", [12, 60])
def test_many_overlapping_patches_with_long_names_stay_legible(count):
    patches = [
        Patch(n % 6, ((-3 + n / 12, -2 + n / 12), (1, 2 + n / 99)), PYRAMIDS, f"{'long ' * 30}{n}")
        for n in range(count)
    ]
    figure = room.draw(replace(ROOM, patches=tuple(patches)), {"a": SCAN}, "", False)
    assert ("47 more patches" in words(figure)) == (count == 60)
    assert figure.get_figheight() < 10.5
    assert_text_is_clear(figure)


def test_the_field_map_is_blank_inside_a_patch_only():
    data = with_wave(results(models=("open-site", "wave")))
    x, y, z = (np.linspace(*ends, 9) for ends in ROOM.tips_m())
    dark = np.full((9, 9), 1e-4 + 0j)
    figure = field.draw(
        data, field.worst_point(data), ROOM, SCAN, FieldMap(x, y, z, dark, dark, 1, 0)
    )
    image = pixels(figure)

    def brightness(x_m):
        return colour_at(figure, image, "plan/frame", x_m, 3.25).sum()

    assert min(map(brightness, np.linspace(0.7, 1.9, 40))) > 400
    assert max(brightness(3), brightness(-0.95)) < 50  # beside the cones, and before the door


def test_a_patch_s_lining_has_its_own_row():
    cones = PatchDescription(LEFT, CONES.ranges_m, LiningDescription(PYRAMIDS), "cones")
    description = replace(described(METAL), patches=(cones,))
    figure = lining.draw(description, Ensemble(description.outline()), "north")
    assert "\nPatch “cones”: 0.8 m pyramids" in words(figure)


@pytest.mark.parametrize(
    ("tx_m", "near"),
    [((1, 2.9, 1), True), ((1, 2.8, 1), False), ((2.2, 3.5, 1), True), ((2.3, 3.5, 1), False)],
)
def test_an_antenna_right_by_a_patch_is_not_valid(tx_m, near):
    link, one = Link("vertical", tx_m, (4, 0), (1.0,)), np.ones(1)
    given = {"model_holds": one > 0, "field_error": 0 * one, "height_m": one, "sa_db": one}
    found = validity.invalid_points(ROOM, link, (None, None), 100 * one, **given)
    assert found[validity.Reason.NEAR_LINING].tolist() == [near]


@pytest.mark.parametrize("absorber", [None, "metal"])
def test_the_report_and_the_dataset_list_the_patches(tmp_path, absorber):
    write_table(
        tmp_path / "data/chambers/sheet.csv", [30, 100, 1000], [-3, -9, -20], "Reflectivity"
    )
    foam = {"type": "slab", "thickness_m": 0.2, "permittivity": [2, 1]}
    mat = {"name": "mat", "surface": "floor", "x_m": [5, 6], "y_m": [-1, 1]}
    patches = [mat | {"absorber": {"layers": [foam], "datasheet": "sheet.csv"}}]
    chamber = {"absorber": absorber, "patches": patches}
    sources = sources_of(write_campaign(tmp_path, [setup("center", "vertical", 1)], room=chamber))
    assert abs(sources.verdict["setups"][0]["worst"]["deviation_db"]) < 0.1  # from the ground plane
    listed = block_words(site.description(sources))
    assert "1 mat floor x 5 to 6 m, y −1 to 1 m 0.2 m slab" in listed
    assert sources.datasets["vertical"].geometry["patches"] == [mat | {"depth_m": 0.2}]
    assert ("“mat” as given" in block_words(causes.linings(sources))) == bool(absorber)


def test_a_drawn_ray_turns_at_the_tips_of_the_patch_that_it_meets():
    def farthest_left_m(*patches):
        return max(path[:, 1].max() for _, path in room.rays(replace(ROOM, patches=patches), SCAN))

    assert farthest_left_m(CONES) == pytest.approx(3.1)
    assert farthest_left_m(replace(CONES, ranges_m=((2, 4), (0, 3)))) == pytest.approx(3.95)
