"""The uniform slab that replaces tiles with gaps, against a solution of the real cell."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from physics import gapped_cell
from physics.datasheet_support import OTHER_TILE, TILE

from anechoic.lab.absorber_spec import LiningSpec
from anechoic.lab.lining import describe_lining
from anechoic.lab.tables import TableReader
from anechoic.physics.absorbers import Layer, Stack
from anechoic.physics.datasheet import reflectivity_db
from anechoic.physics.lining_description import (
    Datasheet,
    LiningDescription,
    RoomDescription,
    resolve,
)
from anechoic.physics.tile_gaps import TileGaps, with_gaps

SWEEP_MHZ = np.geomspace(30, 1000, 12)
SLAB = {
    "type": "slab",
    "thickness_m": 0.0063,
    "permittivity": 12,
    "permeability": {"debye": {"infinity": 1, "delta": 1100, "relaxation_mhz": 7}},
}


def resolved(description):
    ensemble = resolve(RoomDescription((9, 6, 5), (description,) * 6))
    return [room.linings[0] for room in (ensemble.room, *ensemble.variants)]


@pytest.mark.parametrize("mhz", [30.0, 200.0, 1000.0])
@pytest.mark.parametrize(
    ("tile", "gap_m", "tile_m", "behind_m"),
    [(TILE, 3e-4, 0.1, 0), (TILE, 1e-3, 0.1, 0), (OTHER_TILE, 1e-3, 0.2, 0.012)],
)
def test_the_slab_reflects_as_the_real_cell(tile, gap_m, tile_m, behind_m, mhz):
    materials = tile.permittivity(mhz), tile.permeability(mhz)
    true = gapped_cell.reflection(mhz, *materials, tile.thickness_m, gap_m, tile_m, behind_m)
    stack = with_gaps(Stack((tile, Layer("slab", behind_m))), (TileGaps(0, gap_m, tile_m),))
    assert stack.reflection(mhz, 1.0).te == pytest.approx(true, abs=0.015)


@dataclass(frozen=True)
class Uniaxial(Layer):
    """The slab with the normal components of tile and gap side by side."""

    normal: tuple = ()

    def effective(self, bulk, depth):
        along = self.permittivity(SWEEP_MHZ)
        return bulk, bulk, self.normal[0 if np.array_equal(bulk.ravel(), along) else 1]


def test_the_normal_components_hardly_matter():
    slab = with_gaps(Stack((TILE,)), (TileGaps(0, 1e-3),))
    fill = (0.1 / 0.101) ** 2
    normal = tuple(1 + fill * (m(SWEEP_MHZ) - 1) for m in (TILE.permittivity, TILE.permeability))
    exact = Stack((Uniaxial(**vars(slab.layers[0]), normal=normal),))
    at = SWEEP_MHZ, np.cos(np.radians([0, 30, 60, 80]))[:, None]
    change = np.abs(np.subtract(slab.reflection(*at)[:2], exact.reflection(*at)[:2]))
    assert 0 < change.max() < 0.002


def test_it_is_passive_and_a_vanishing_gap_changes_nothing():
    for gap_m in np.geomspace(1e-9, 5e-3, 8):
        (slab,) = with_gaps(Stack((OTHER_TILE,)), (TileGaps(0, gap_m),)).layers
        assert (slab.permeability(np.geomspace(10, 2e4, 50)).imag < 0).all()
    (slab,) = with_gaps(Stack((TILE,)), (TileGaps(0, 1e-10),)).layers
    assert slab.permeability(SWEEP_MHZ) == pytest.approx(TILE.permeability(SWEEP_MHZ), rel=1e-5)


def test_the_keys_reach_the_lining_and_its_variants():
    spec = LiningSpec.model_validate([{"type": "air", "thickness_m": 0.1}, SLAB | {"gap_m": 5e-4}])
    best, *variants = resolved(describe_lining(spec, TableReader()))
    assert best == with_gaps(Stack((Layer("slab", 0.1), TILE)), (TileGaps(1, 5e-4, 0.1),))
    low_db, high_db = sorted(reflectivity_db(x, 30.0) for x in variants)
    assert low_db < reflectivity_db(best, 30.0) < high_db


def test_a_gap_is_added_to_the_tile_of_the_datasheet_and_not_fitted_away():
    curve = Datasheet(tuple(SWEEP_MHZ), tuple(reflectivity_db(Stack((TILE,)), SWEEP_MHZ)))
    unknown = LiningDescription(Stack((Layer("slab", 0.0063),)), (), curve, ((0,),))
    gaps = (TileGaps(0, 5e-4),)
    true = with_gaps(Stack((TILE,)), gaps)
    best = resolved(replace(unknown, gaps=gaps))[0]
    assert reflectivity_db(best, 30.0) == pytest.approx(reflectivity_db(true, 30.0), abs=0.5)
    assert reflectivity_db(best, 30.0) > curve.reflectivity_db[0] + 10


@pytest.mark.parametrize(
    ("layer", "message"),
    [
        (SLAB | {"gap_m": 0.2}, "0.2 mm is 0.0002"),
        (SLAB | {"gap_m": 2e-4, "tile_m": 0}, "both in metres"),
        ({"type": "air", "thickness_m": 0.1, "gap_m": 2e-4}, "has no 'gap_m'"),
    ],
)
def test_a_gap_that_cannot_be_meant_is_refused(layer, message):
    with pytest.raises(ValueError, match=message):
        LiningSpec.model_validate([layer])
