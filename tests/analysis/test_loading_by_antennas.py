"""The antennas' load on a ringing room, against one cavity mode in closed form."""

from dataclasses import replace

import numpy as np
import pytest
from physics.datasheet_support import TILE

from anechoic.analysis import validity
from anechoic.analysis.loading import loading, ratio_per_field_m
from anechoic.physics import wave, wires
from anechoic.physics.absorbers import METAL, Stack
from anechoic.physics.scene import Link, Patch, Room
from anechoic.physics.units import nsa_db, wavenumber
from anechoic.physics.wires.radiator import radiator

SIZE_M = (6.0, 4.5, 3.0)
BARE = Room(SIZE_M, (METAL,) * 6)
LINK = Link("vertical", (-1.5, 0.3, 1.0), (1.2, -0.6), (1.5,))
MODE_MHZ = 299.792458 / 2 * np.hypot(1 / SIZE_M[0], 1 / SIZE_M[1])
BICONICAL = wires.Biconical(0.087, 0.6, 0.45, 0.26, 6, 0.003, 50.0)


def one_mode(frequency_mhz, q=np.inf):
    """``g`` (antenna, antenna, frequency) through the lowest mode, whose E is vertical."""
    at_m = np.array([LINK.tx_m[:2], LINK.rx_m])
    shape = np.cos(np.pi * at_m / SIZE_M[:2]).prod(axis=1) * 2 / np.sqrt(np.prod(SIZE_M))
    k, mode = wavenumber(frequency_mhz), wavenumber(MODE_MHZ)
    return 4 * np.pi * np.outer(shape, shape)[..., None] / (mode**2 - k**2 + 1j * k * mode / q)


def undamped(frequency_mhz, **keys):
    one = np.ones(len(frequency_mhz))
    keys = {"model_holds": one > 0, "field_error": 0 * one, "height_m": one, "sa_db": one} | keys
    found = validity.invalid_points(BARE, LINK, (None, None), frequency_mhz, **keys)
    return found[validity.Reason.UNDAMPED]


def test_the_returned_field_is_that_of_the_mode():
    mhz = MODE_MHZ * np.array([0.997, 1.003])
    found = wave.predict(BARE, [LINK], mhz).details["returned_field"][0]
    # The mean of both flanks is free of the other modes' smooth part.
    assert found.mean(axis=1) == pytest.approx(np.abs(one_mode(mhz)).mean(axis=2).diagonal(), 0.02)


@pytest.mark.parametrize(
    "room",
    [
        replace(BARE, linings=(METAL,) * 5 + (Stack((TILE,)),)),
        replace(BARE, patches=(Patch(5, ((-2.5, 2.5), (-2.0, 2.0)), Stack((TILE,))),)),
    ],
)
def test_the_returned_field_is_what_the_room_adds_beside_each_antenna(room):
    mhz, scan = MODE_MHZ * np.array([0.99, 1.2]), replace(LINK, heights_m=(1.0, 1.4, 2.0))
    found = wave.predict(room, [scan], mhz)
    for n, height_m in enumerate(found.height_m[0]):
        ends = LINK.tx_m, (*LINK.rx_m, height_m)
        beside = [Link("vertical", (x - 0.05, y, z), (x + 0.05, y), (z,)) for x, y, z in ends]
        inside, ideal = (wave.predict(x, beside, mhz[[n]]).field for x in (room, room.ideal()))
        added = np.abs(inside - ideal)[:, 0]
        assert found.details["returned_field"][0, :, n] == pytest.approx(added, rel=0.1)


@pytest.mark.parametrize(
    "antenna",
    [BICONICAL, replace(BICONICAL, balun_ohm=200.0), wires.Dipole(None, 0.003, 50.0)],
)
def test_the_antenna_factor_gives_the_ratio_of_impedances(antenna):
    mhz = np.array([30.0, 50, 70, 100])
    solved = [radiator(antenna, "horizontal", mhz[[n]]) for n in range(len(mhz))]
    true = np.array([30 * x.k * x.received() ** 2 / abs(x.currents @ x.feed) for x in solved])[:, 0]
    factor_db = wires.antenna_factor_db(antenna, mhz)
    assert ratio_per_field_m(antenna, factor_db, mhz) == pytest.approx(true, rel=0.25)
    without_wires = ratio_per_field_m(None, factor_db, mhz) / true
    assert ((without_wires > 0.75) & (without_wires < 2)).all()


@pytest.mark.parametrize("q", [100, 1000, 30000])
@pytest.mark.parametrize("antenna_ohm", [8 - 140j, 8 + 140j, 8 - 40j])
def test_no_point_of_a_loaded_resonance_is_left_unexplained(q, antenna_ohm):
    mhz, length_m = MODE_MHZ * np.linspace(0.7, 1.3, 2001), 0.7
    g, circuit_ohm = one_mode(mhz, q), antenna_ohm + 50
    z = 30j * wavenumber(mhz) * length_m**2 * g / circuit_ohm
    change_db = 20 * np.log10(np.abs((1 + z[0, 0]) * (1 + z[1, 1]) - z[0, 1] ** 2))
    factor_db = np.full(len(mhz), 20 * np.log10(abs(circuit_ohm) / (50 * length_m)))
    sa_db = nsa_db(g[0, 1], mhz) + 2 * factor_db
    load = loading((None, None), (factor_db,) * 2, mhz, np.abs(g.diagonal().T))

    off = np.abs(change_db) > 2.5
    assert (off & (sa_db > 0)).sum() > off.sum() / 3  # on the flanks
    assert undamped(mhz, loading=load)[off].all()
    outside_db = np.maximum(np.abs(change_db) - 1, 0)
    assert undamped(mhz, loading=load, outside_db=outside_db)[outside_db > 0].all()
    assert not undamped(mhz, loading=load)[np.abs(z[0, 0] + z[1, 1]) < 0.2].any()


def test_biconicals_in_a_bare_room_with_many_modes():
    """The circuit of both antennas is solved in full, with their impedance from the wires."""
    mhz = np.arange(30, 100, 0.47)
    ends = LINK.tx_m, (*LINK.rx_m, LINK.heights_m[0])
    beside = [Link("vertical", (x - 0.05, y, z), (x + 0.05, y), (z,)) for x, y, z in ends]
    found, ideal = (wave.predict(x, [LINK, *beside], mhz) for x in (BARE, BARE.ideal()))
    octaves = [radiator(BICONICAL, "horizontal", part) for part in np.split(mhz, [55])]
    admittance = np.concatenate([x.currents @ x.feed for x in octaves])
    length_m = np.concatenate([x.received() for x in octaves]) / np.abs(admittance)
    scale = 30j * wavenumber(mhz) * length_m**2 * admittance
    a, b = scale * (found.field - ideal.field)[1:]
    change_db = 20 * np.log10(np.abs((1 + a) * (1 + b) - (scale * found.field[0]) ** 2))

    factor_db = wires.antenna_factor_db(BICONICAL, mhz)
    sa_db = nsa_db(found.field[0], mhz) + 2 * factor_db
    load = loading((BICONICAL,) * 2, (factor_db,) * 2, mhz, found.details["returned_field"][0])
    off = np.abs(change_db) > 2  # a usual band
    flagged = undamped(mhz, sa_db=sa_db, loading=load, outside_db=(np.abs(change_db) - 2) * off)
    print(f"outside {off.sum()}, negative {(sa_db < 0)[off].sum()}, flagged {flagged[off].sum()}")
    assert (sa_db < 0)[off].mean() < 0.6
    assert flagged[off].mean() > 0.95


def test_moderate_loading_excuses_only_what_it_can_cause():
    load = np.array([0.05, 0.3, 0.3, 0.3, 0.6])
    outside_db = np.array([0.2, 0, 2, 4, 0])
    found = undamped(np.full(5, 50.0), loading=load, outside_db=outside_db)
    assert found.tolist() == [False, False, True, False, True]
