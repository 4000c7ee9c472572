"""The chamber that is saved must be the room that was fitted."""

from dataclasses import replace

import numpy as np
import pytest
import yaml
from diagnosis.simulation import chamber, debye, pyramids, tile

from anechoic.diagnosis.faults import EDGES, Fault, changed_room, displaced
from anechoic.diagnosis.fitted_chamber import fitted_keys
from anechoic.lab.chamber_file import chamber_from_keys, standalone_yaml
from anechoic.physics.lining_description import resolve
from anechoic.physics.scene import Link

FOAM = pyramids(0.5, 0.1, debye(1.3, 0.8, 150, 0.001))
PANEL = {"surface": "right", "x_m": [1, 4.5], "z_m": [0, 3], "absorber": [FOAM, tile()]}
DESCRIBED = chamber(
    (9, 6, 5.5),
    {"layers": [tile()], "adjust": {"ferrite_factor": 0.8}},
    (-1.5, 0),
    surfaces={"rear": [FOAM], "front": "metal"},
    patches=[PANEL],
)
FERRITE = ("ferrite_factor", "ferrite_shift")
FAULTS = {
    "lining": Fault("lining", (*FERRITE, "foam_factor", "foam_shift"), (-0.5, 0.3, 0.4, -0.2)),
    "wall": Fault("surface", ("foam_factor", "foam_shift"), (-1.0, 0.2), 0),
    "bare wall": Fault("surface", (), (), 3),
    "door": Fault("surface", EDGES, (-1, 0.5, 0, 2), 2),
    "part": Fault("surface", EDGES + FERRITE, (-2, 1, -1, 1, -1.2, 0.7), 5),
    "size": Fault("geometry", ("room_width",), (0.3,)),
}


def room_of(keys):
    return resolve(chamber_from_keys("room", keys).description).room


def full_form(keys):
    return chamber_from_keys("room", keys).spec.model_dump(exclude_unset=True)


@pytest.mark.parametrize("names", [*([x] for x in FAULTS), ["part", "lining"], ["wall", "lining"]])
def test_the_saved_chamber_is_the_fitted_room(names):
    room, faults = room_of(DESCRIBED), tuple(FAULTS[name] for name in names)
    keys = fitted_keys(full_form(DESCRIBED), room, faults, "march")
    assert keys["fitted_to"] == "march"
    saved, fitted = room_of(yaml.safe_load(standalone_yaml(keys, ""))), changed_room(room, faults)
    assert saved.size_m == pytest.approx(fitted.size_m)
    assert [(x.surface, x.ranges_m) for x in saved.patches] == [
        (x.surface, x.ranges_m) for x in fitted.patches
    ]
    at = np.array([30.0, 100.0, 500.0]), np.asarray(0.8)
    for one, other in zip(saved.all_linings, fitted.all_linings, strict=True):
        assert one.reflection(*at).tm == pytest.approx(other.reflection(*at).tm, abs=1e-3)


def test_a_patch_stays_on_a_wall_that_has_shrunk():
    shorter = Fault("geometry", ("room_length",), (-0.4,))
    keys = fitted_keys(full_form(DESCRIBED), room_of(DESCRIBED), (shorter,), "march")
    assert room_of(keys).patches[0].ranges_m[0] == pytest.approx((1, 4.3))


def test_misplaced_antennas_change_the_links_and_not_the_chamber():
    fault = Fault("geometry", ("distance", "height", "along", "across"), (0.4, 0.1, 0.2, 0.3))
    described = full_form(DESCRIBED)
    assert fitted_keys(described, room_of(DESCRIBED), (fault,), "march") == described
    towards_y = Link("vertical", (0, 0, 1), (0, 3), (1, 4))
    moved = displaced(towards_y, (fault,))
    assert (*moved.tx_m, *moved.rx_m) == pytest.approx((-0.3, 0.2, 1.1, -0.3, 3.6))
    assert replace(moved, tx_m=towards_y.tx_m, rx_m=towards_y.rx_m) == towards_y
