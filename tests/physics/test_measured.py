"""Against measurements by others. Each table in ``data/reference/measured`` credits its source."""

import numpy as np
import pytest
from physics.datasheet_support import FERRITE, measured

from anechoic.physics import wave
from anechoic.physics.absorbers import METAL, Layer, Stack
from anechoic.physics.datasheet import reflectivity_db
from anechoic.physics.lining_description import (
    Datasheet,
    LiningDescription,
    RoomDescription,
    resolve,
)
from anechoic.physics.scene import Room

READING_DB = 0.4  # how well the tiles' curves were read from their picture
TRIALS = 20_000


def test_a_bare_rooms_peaks_are_nearer_to_the_resonances_than_chance_puts_them():
    peaks_mhz, _ = measured("bare-room-resonances.csv")
    room = Room((3.684, 3.070, 2.467), (METAL,) * 6)
    modes_mhz, _ = wave.solve(room, low_mhz=55, crossover_mhz=150).resonances()

    def distances(mhz):
        return np.abs(modes_mhz / mhz[..., None] - 1).min(axis=-1)

    def rms(mhz):
        return np.sqrt(np.mean(distances(mhz) ** 2, axis=-1))

    print(f"\nmeasured: {rms(peaks_mhz):.2%} r.m.s., median {np.median(distances(peaks_mhz)):.2%}")
    assert np.median(distances(peaks_mhz)) < 0.003
    assert distances(peaks_mhz).max() < 0.02
    assert len(set(np.abs(modes_mhz - peaks_mhz[:, None]).argmin(axis=1))) == len(peaks_mhz)
    chance = np.random.RandomState(0).uniform(size=(TRIALS, len(peaks_mhz)))
    for name, mhz in {
        "anywhere": peaks_mhz[0] + np.ptp(peaks_mhz) * chance,
        "moved by up to 3 %": peaks_mhz * (0.97 + 0.06 * chance),
    }.items():
        as_good = np.count_nonzero(rms(mhz) <= rms(peaks_mhz))
        print(f"{name}: median {np.median(rms(mhz)):.2%}, and {as_good} of {TRIALS} do as well")
        assert as_good < 0.001 * TRIALS


@pytest.mark.parametrize("sample", [1, 2, 3])
def test_a_measured_tile_is_fitted_within_its_reading_error_and_gets_no_notice(sample):
    frequency_mhz, level_db = measured("ferrite-tiles.csv")[[0, sample]]
    curve = Datasheet(tuple(frequency_mhz), tuple(level_db))
    tiles = LiningDescription(Stack((Layer("slab", 0.006),)), (), curve, FERRITE)
    ensemble = resolve(RoomDescription((9, 6, 5), (tiles,) * 6))
    assert not ensemble.notes
    fitted_db = reflectivity_db(ensemble.room.linings[0], frequency_mhz)
    assert np.abs(fitted_db - level_db)[level_db > -25].max() < READING_DB
