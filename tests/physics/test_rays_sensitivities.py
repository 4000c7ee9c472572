"""The one-pass changes of ``rays`` and ``wave``, against running each model again."""

from dataclasses import replace

import numpy as np
import pytest
from physics.rays_support import BLACK
from physics.wave_support import SCAN, SMALL, TILED, TILES, WEDGES, lined, loaded, miss, solved

from anechoic.physics import rays, wave
from anechoic.physics.patterns import Pattern
from anechoic.physics.scene import Room
from anechoic.physics.wave import variants

HYBRID = Pattern((30.0, 1000.0), gain_dbi=(0.0, 7.0), phase_centre_m=(0.3, -0.2))
LINKS = [
    SCAN,
    replace(SCAN, polarization="vertical"),
    replace(SCAN, heights_m=(1.7,), tx_pattern=HYBRID, rx_pattern=HYBRID),
]
STEPS_M = 0.02 * np.eye(3)
MOVES = [
    *(rays.Move([replace(k, tx_m=tuple(k.tx_m + x)) for k in LINKS], 0.0) for x in STEPS_M),
    *(rays.Move([replace(k, rx_m=tuple(k.rx_m + x[:2])) for k in LINKS], x[2]) for x in STEPS_M),
]
LOW_MHZ = np.array([33.0, 58.0, 91.0])


def check(model, found, room, mhz, others):
    """The nominal answer is the model's own, and each change is right to a tenth."""
    nominal = model(room, LINKS, mhz)
    for name in ("field", "height_m", "error", "valid"):
        assert getattr(found.nominal, name) == pytest.approx(getattr(nominal, name), rel=2e-3)
    height_m = nominal.height_m
    moved = [model(room, x.links, mhz, height_m + x.rise_m).field for x in MOVES]
    varied = [model(other, LINKS, mhz, height_m).field for other in others]
    for quick, anew in ((found.moved, moved), *zip(found.varied, varied, strict=True)):
        assert miss(quick - nominal.field, anew - nominal.field) < 0.1


@pytest.mark.parametrize(
    ("room", "mhz"),
    [
        (TILED, np.geomspace(900, 60, 12)),
        (SMALL, np.linspace(200, 300, 60)),
        (lined((9.0, 7.0, 6.0), WEDGES), np.array([120.0, 250.0])),
    ],
    ids=["tiles", "dense", "wedges"],
)
def test_rays_change_as_a_new_sum_does(room, mhz):
    others = [loaded(room, 1.2), lined(room.size_m, TILES if room != TILED else WEDGES)]
    found = rays.perturbed(room, LINKS, mhz, MOVES, others)
    check(rays.predict, found, room, mhz, others)
    surface_contribution_db = rays.surface_contribution(room, LINKS, mhz, found.nominal.height_m)
    assert found.nominal.details["surface_contribution_db"] == pytest.approx(
        surface_contribution_db.swapaxes(0, 1), abs=1e-3
    )


@pytest.mark.parametrize("room", [Room(), lined(SMALL.size_m, BLACK)], ids=["open", "black"])
def test_with_no_reflections_the_changes_are_exact(room):
    found = rays.perturbed(room, LINKS, LOW_MHZ, MOVES, [room])
    assert np.array_equal(found.varied[0], found.nominal.field)
    for move, field in zip(MOVES, found.moved, strict=True):
        height_m = found.nominal.height_m + move.rise_m
        assert field == pytest.approx(rays.predict(Room(), move.links, LOW_MHZ, height_m).field)


def test_the_wave_changes_as_a_new_prediction_does():
    lopsided = replace(SMALL, linings=(loaded(SMALL, 0.5).linings[0], *SMALL.linings[1:]))
    others, mhz = [loaded(SMALL, 1.1), lopsided], np.append(LOW_MHZ, 250.0)
    found = solved(SMALL).perturbed(SMALL, LINKS, mhz, MOVES, others)
    check(solved(SMALL).predict, found, SMALL, mhz, others)


def test_expected_variants_are_stored_and_not_solved_again(monkeypatch):
    others = [loaded(TILED, 0.9), loaded(TILED, 1.1)]
    solution = wave.solve(TILED)
    solution.expect(others)
    stored = wave.Solution.from_arrays(TILED, solution.to_arrays())
    with monkeypatch.context() as patch:
        patch.delattr(variants, "Sampler")
        found = stored.perturbed(TILED, LINKS, LOW_MHZ, MOVES, others[::-1])
    monkeypatch.setattr(variants, "KEPT_BYTES", 0)
    wanted = wave.solve(TILED).perturbed(TILED, LINKS, LOW_MHZ, MOVES, others[::-1])
    assert found.varied == pytest.approx(wanted.varied, rel=1e-3)
    assert miss(*found.varied) > 0.01


@pytest.mark.parametrize("span_mhz", [(30, 100), (60, 61)])
def test_a_dense_wave_sweep_agrees_with_its_single_frequencies(span_mhz):
    mhz = np.linspace(*span_mhz, 40)
    whole = solved(SMALL).predict(SMALL, LINKS, mhz).field[:, ::13]
    assert whole == pytest.approx(solved(SMALL).predict(SMALL, LINKS, mhz[::13]).field, rel=2e-4)
