"""A fine stepped scan gives the best of all its heights, and works out only a few of them."""

from dataclasses import replace

import numpy as np
import pytest
from labs import BOULDER, ROOT
from physics.wires_support import biconical

from anechoic.lab.folder import Lab
from anechoic.physics import models
from anechoic.physics.scan import strongest_height
from anechoic.physics.scene import POLARIZATIONS, Link, Room
from anechoic.physics.units import nsa_db, wavenumber
from anechoic.physics.wires import Dipole, pair_nsa_db

MILLIMETRES = tuple(np.linspace(1, 4, 3001).round(9).tolist())


def random_heights(random):
    """Even steps, heights at random, or tight groups with gaps between them."""
    low, high = random.uniform(0.3, 1.5), random.uniform(2, 6)
    groups = random.uniform(low, high, (8, 1)) + random.uniform(0, 0.1, (8, 60))
    even = np.arange(low, high, random.choice([0.001, 0.004, 0.01, 0.03]))
    return np.unique((even, random.uniform(low, high, 900), groups)[random.integers(3)])


@pytest.mark.parametrize("seed", range(40))
def test_the_ideal_site_is_the_best_of_every_height(seed):
    random = np.random.default_rng(seed)
    heights, polarization = random_heights(random), POLARIZATIONS[seed % 2]
    tx_m, distance_m = random.uniform(0.5, 2.5), random.choice([0.3, 1, 3, 10, 30])
    link = Link(polarization, (0, 0, tx_m), (distance_m, 0), tuple(heights))
    # Close frequencies have their peaks at the same heights, so the fewest heights are tried.
    mhz = np.exp(random.uniform(np.log(20), np.log(6000))) * np.linspace(1, 1.01, 60)
    open_site = models.model("open-site")
    every = open_site(Room(), [link], mhz.repeat(len(heights)), np.tile(heights, (1, len(mhz))))
    best = np.abs(every.field).reshape(len(mhz), -1).max(axis=1)
    found = open_site(Room(), [link], mhz)
    assert nsa_db(found.field[0], mhz) == pytest.approx(nsa_db(best, mhz), abs=1e-6)
    assert np.isin(found.height_m, heights).all()


@pytest.mark.parametrize("model", ["one-bounce", "rays"])
@pytest.mark.parametrize("polarization", POLARIZATIONS)
def test_a_lined_room_is_the_best_of_every_height(model, polarization):
    campaign = Lab.at(ROOT).campaign(ROOT / "data" / "campaigns" / BOULDER)
    room, predict = campaign.chamber.description.outline(), models.model(model)
    link = Link(polarization, (-1.9, 0.3, 1), (1.1, 0), MILLIMETRES[::5])
    for mhz in np.array([[45.0], [170.0], [900.0]]):
        heights = np.array([link.heights_m])
        every = predict(room, [link], mhz.repeat(heights.size), heights).field
        best_db = nsa_db(np.abs(every).max(axis=1), mhz)
        assert nsa_db(predict(room, [link], mhz).field[0], mhz) == pytest.approx(best_db, abs=1e-3)


@pytest.mark.parametrize("model", ["open-site", "rays"])
def test_setups_share_a_scan_of_the_ideal_site_only_if_they_differ_in_place_alone(model):
    first = Link("horizontal", (0, 0, 1), (3, 0), (1.0, 4.0), continuous=True)
    changes = (
        {"tx_m": (1, 1, 1), "rx_m": (1, 4)},
        {"tx_m": (0, 0, 2)},
        {"rx_m": (3.1, 0)},
        {"polarization": "vertical"},
        {"continuous": False},
    )
    links, mhz = [first, *(replace(first, **x) for x in changes)], np.array([300.0, 70, 900])
    predict = models.model(model)
    alone = np.concatenate([predict(Room(), [link], mhz).field for link in links])
    assert predict(Room(), links, mhz).field == pytest.approx(alone)
    assert alone[1] == pytest.approx(alone[0])


@pytest.mark.parametrize("low_mhz", [30, 300, 1000])
def test_millimetre_steps_need_few_more_heights_than_a_continuous_scan(low_mhz):
    mhz, counts = low_mhz + 0.01 * np.arange(48), []

    def field(index, height_m):
        counts.append(len(height_m))
        lengths = np.hypot(3, [height_m - 1, height_m + 1])
        waves = np.exp(-1j * wavenumber(mhz[index])[:, None, None] * lengths) / lengths
        return waves[:, 0] - waves[:, 1]

    link = Link("horizontal", (0, 0, 1), (3, 0), MILLIMETRES)
    strongest_height(field, replace(link, continuous=True), mhz)
    continuous = counts.pop()
    strongest_height(field, link, mhz)
    assert sum(counts) < 4 * continuous


@pytest.mark.parametrize("antenna", [biconical(200), Dipole(None, 0.0015, 100.0)])
@pytest.mark.parametrize("polarization", POLARIZATIONS)
def test_wire_antennas_give_the_best_of_every_height(antenna, polarization):
    mhz = np.array([80.0, 130, 200, 300])
    link = Link(polarization, (0, 0, 1.5), (3, 0), MILLIMETRES[::10])
    fixed = [replace(link, heights_m=(height,)) for height in link.heights_m]
    best_db = pair_nsa_db(antenna, antenna, fixed, mhz).min(axis=0)
    assert pair_nsa_db(antenna, antenna, [link], mhz)[0] == pytest.approx(best_db, abs=1e-3)
