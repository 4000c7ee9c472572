"""``open-site`` and ``one-bounce``."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from labs import REFERENCE

import anechoic
from anechoic.physics import one_bounce, open_site
from anechoic.physics.absorbers import METAL, Layer, Reflection, ReflectionTable, Stack
from anechoic.physics.materials import Constant, Debye
from anechoic.physics.scene import Link, Room
from anechoic.physics.units import nsa_db, wavenumber

MHZ = np.array([30.0, 64.0, 171.0])
FOAM = Debye(3, 25, 70, 0.08)
CONES = Stack((Layer("pyramid", 0.7, FOAM),))
WEDGES = Stack((Layer("wedge-u", 0.5, FOAM),))
TILE = Stack((Layer("slab", 0.006, Constant(11), Debye(1, 900, 8)), Layer("slab", 0.012)))
MIXED = Room((10.0, 7.0, 6.0), (CONES, TILE, WEDGES, METAL, METAL, CONES))


class Perfect:
    depth_m, isotropic = 0.5, True

    def reflection(self, frequency_mhz, cosine, azimuth_rad):
        return Reflection(*np.zeros((2, *np.broadcast(frequency_mhz, cosine).shape), dtype=complex))


def lined(lining):
    return Room((10.0, 7.0, 6.0), (lining,) * 4 + (METAL, lining))


@pytest.mark.filterwarnings("ignore:.*does not hold")
@pytest.mark.parametrize("chamber", ["boulder-like", "lexington-like", "ferrite"])
@pytest.mark.parametrize(("model", "tolerance_db"), [("open-site", 0.02), ("one-bounce", 0.1)])
def test_the_reference_chambers(chamber, model, tolerance_db):
    rows = pd.read_csv(REFERENCE / "chambers.csv").query("chamber == @chamber")
    plan = REFERENCE / "data" / "campaigns" / chamber / "campaign.yaml"
    found = anechoic.predict(plan, model, rows.frequency_mhz.unique()).nsa_db.to_series()
    expected = rows.set_index(["setup", "frequency_mhz"])[f"{model.replace('-', '_')}_nsa_db"]
    assert len(expected) == 17 * 25
    assert np.abs(found.loc[expected.index].to_numpy() - expected.to_numpy()).max() < tolerance_db


def test_the_recalled_nsa_tables():
    table = pd.read_csv(REFERENCE / "nsa-tables.csv")
    for (distance, polarization, height, *scan), rows in table.groupby(list(table.columns[:5])):
        link = Link(polarization, (0, 0, height), (distance, 0), tuple(scan), continuous=True)
        mhz = rows.frequency_mhz.to_numpy(float)
        found = nsa_db(open_site.predict(Room(), [link], mhz).field[0], mhz)
        assert np.abs(found - rows.nsa_db).max() < 0.15


def test_free_space_is_the_friis_formula():
    link = Link("vertical", (0, 0, 2), (3, 4), (2.0,))
    found = nsa_db(open_site.predict(Room(ground_plane=False), [link], MHZ).field[0], MHZ)
    assert np.allclose(found, 20 * np.log10(5 * 50 * 5 / (2 * np.pi) / MHZ), atol=0.001)


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(
    st.sampled_from(["horizontal", "vertical"]),
    st.tuples(st.floats(-4, -0.5), st.floats(-2.5, 2.5), st.floats(0.3, 5)),
    st.tuples(st.floats(0.5, 4), st.floats(-2.5, 2.5), st.floats(0.3, 5)),
)
def test_reciprocity(polarization, a, b):
    links = [Link(polarization, a, b[:2], b[2:]), Link(polarization, b, a[:2], a[2:])]
    there, back = one_bounce.predict(MIXED, links, MHZ).field
    assert np.abs(there - back).max() < 1e-3 * np.abs(there).max()


@pytest.mark.parametrize("polarization", ["horizontal", "vertical"])
def test_a_perfect_absorber_gives_the_open_site(polarization):
    links = [Link(polarization, (-2, 0.7, 1.2), (1, -0.4), (1.0, 4.0), continuous=True)]
    found = one_bounce.predict(lined(Perfect()), links, MHZ)
    assert np.allclose(found.field, open_site.predict(Room(), links, MHZ).field)
    assert not found.error.any()


@pytest.mark.parametrize("polarization", ["horizontal", "vertical"])
def test_one_metal_wall_and_the_floor_make_a_corner_reflector(polarization):
    link = Link(polarization, (-2, 0.7, 1.2), (1, -0.9), (2.3,))
    room = Room((10.0, 7.0, 6.0), (Perfect(),) * 3 + (METAL, METAL, Perfect()))
    expected = 0
    for y, z in [(1, 1), (1, -1), (-1, 1), (-1, -1)]:
        path = np.array([1, -0.9, 2.3]) - [-2, 3.5 + y * (0.7 - 3.5), z * 1.2]
        r, dipole = np.linalg.norm(path), link.axis * [y * z, z, y]
        across = dipole - path * (path @ dipole) / r**2
        expected += across @ link.axis * np.exp(-1j * wavenumber(MHZ) * r) / r
    assert np.allclose(one_bounce.predict(room, [link], MHZ).field[0], expected, atol=1e-7)


def test_a_fully_anechoic_room_has_no_up_or_down():
    room = Room((10.0, 7.0, 6.0), (CONES,) * 6, ground_plane=False)
    links = [Link("horizontal", (-2, 1, 3 + s * 1.1), (1, 0), (3 - s * 0.4,)) for s in (1, -1)]
    assert np.allclose(*one_bounce.predict(room, links, MHZ).field)


@pytest.mark.parametrize("polarization", ["horizontal", "vertical"])
def test_the_continuous_scan_is_true_to_0_02_db(polarization):
    scan = Link(polarization, (-2, 0.5, 2), (1, 0), (1.0, 4.0), continuous=True)
    steps = replace(scan, heights_m=tuple(np.linspace(1, 4, 1501)), continuous=False)
    mhz = np.geomspace(30, 1000, 60)
    found, dense = nsa_db(one_bounce.predict(lined(TILE), [scan, steps], mhz).field, mhz)
    assert np.abs(found - dense).max() < 0.02


def test_the_models_own_error_grows_with_the_reflectivity():
    def error(reflection):
        values = ((complex(-reflection),),)
        table = ReflectionTable(0.0, (100.0,), (0.0,), values, values)
        link = Link("vertical", (-2, 0, 1), (1, 0), (1.0,))
        return one_bounce.predict(lined(table), [link], MHZ).error

    assert (np.diff([error(r) for r in (0.1, 0.3, 0.6, 0.9)], axis=0) > 0).all()
