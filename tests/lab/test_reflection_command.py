"""``anechoic reflection``."""

import numpy as np
import pytest
from labs import ROOT, write_yaml
from typer.testing import CliRunner

from anechoic.cli import app
from anechoic.errors import InputError

CHAMBERS = ROOT / "tests/data/reference/data/chambers"
SIZE = {"length_m": 9, "width_m": 6, "height_m": 5}


def run(chamber, *options):
    return CliRunner().invoke(app, ["reflection", str(chamber), *options], catch_exceptions=False)


def numbers(result):
    return np.loadtxt(result.stdout.splitlines(), delimiter=",", skiprows=1, ndmin=2)


def test_it_prints_the_real_array_in_rising_order():
    found = numbers(run(CHAMBERS / "heavy-cones.yaml", "--mhz", "50,30", "--deg", "45,0"))
    assert found[:, :2].tolist() == [[30, 0], [30, 45], [50, 0], [50, 45]]
    assert found[1, 2:] == pytest.approx([-0.6364, 0.5684, -0.2185, 0.7199], abs=0.005)


def test_a_large_grid_comes_from_the_table_and_agrees():
    few = numbers(run(CHAMBERS / "hybrid.yaml", "--mhz", "300", "--deg", "0:80:10"))
    many = numbers(run(CHAMBERS / "hybrid.yaml", "--mhz", "30:300:5", "--deg", "0:80:10"))
    assert many[-9:] == pytest.approx(few, abs=0.003)


def test_the_output_reads_back_as_a_lining(tmp_path):
    options = "--mhz", "30,60", "--deg", "0:60:30"
    first = run(CHAMBERS / "hybrid.yaml", *options)
    (tmp_path / "table.csv").write_text(first.stdout, encoding="utf-8")
    absorber = {"reflection": "table.csv", "depth_m": 0.5863}
    write_yaml(tmp_path / "room.yaml", SIZE | {"absorber": absorber})
    assert numbers(run(tmp_path / "room.yaml", *options)) == pytest.approx(numbers(first), abs=2e-5)
    assert "covers only 30 to 60 MHz" in run(tmp_path / "room.yaml", "--mhz", "90").stderr


def test_surfaces_and_patches_are_chosen_by_name(tmp_path):
    door = {"name": "door", "surface": "left", "x_m": [0, 1], "z_m": [0, 2], "absorber": "metal"}
    foam = [{"type": "slab", "thickness_m": 0.3, "permittivity": [3, 3]}]
    keys = {"absorber": foam, "surfaces": {"rear": "metal"}, "patches": [door]}
    write_yaml(tmp_path / "room.yaml", SIZE | keys)
    found = {
        name: numbers(run(tmp_path / "room.yaml", "--mhz", "100", "--surface", name))[0, 2]
        for name in ("door", "rear", "floor", "left")
    }
    default = numbers(run(tmp_path / "room.yaml", "--mhz", "100"))[0, 2]
    assert default > -0.9
    assert found == {"door": -1, "rear": -1, "floor": -1, "left": default}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--deg", "90"), "out of range"),
        (("--deg", "nan"), "out of range"),
        (("--deg", "0:80"), "not a list of angles"),
        (("--deg", "0:80:1e-6"), "Widen the step"),
        (("--surface", "roof"), "no surface or patch 'roof'"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        run(CHAMBERS / "ferrite.yaml", "--mhz", "30", *options)
