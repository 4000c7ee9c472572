from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from labs import REFERENCE
from scipy.linalg import expm

from anechoic.lab.folder import Lab
from anechoic.physics import absorbers
from anechoic.physics.absorbers import METAL, Crossover, Layer, ReflectionTable, Stack
from anechoic.physics.far_field import AZIMUTHS
from anechoic.physics.lining_description import LiningDescription, RoomDescription, Samples, resolve
from anechoic.physics.materials import Constant, Debye, Tabulated, conduction_loss, mean
from anechoic.physics.reflection_series import basis
from anechoic.physics.sampled_reflection import sample_reflection
from anechoic.physics.units import wavenumber

FOAM = Debye(3, 25, 70, 0.08)
MHZ = np.array([30.0, 77.0, 240.0])[:, None]
COSINE = np.cos(np.radians([0, 25, 60, 85]))


def reference_lining(name):
    lab = Lab.at(REFERENCE)
    return lab.chamber(lab.names("chambers")[name]).description.linings[0].lining


@pytest.mark.parametrize("chamber", ["boulder-like", "lexington-like", "ferrite"])
def test_reflection_matches_the_reference(chamber):
    rows = pd.read_csv(REFERENCE / "reflection.csv").query("chamber == @chamber")
    cosine = np.cos(np.radians(rows.angle_deg.to_numpy()))
    found = reference_lining(chamber).reflection(rows.frequency_mhz.to_numpy(), cosine)
    assert len(rows) == 35
    assert np.abs(found.te - (rows.te_real + 1j * rows.te_imag)).max() < 0.005
    assert np.abs(found.tm - (rows.tm_real + 1j * rows.tm_imag)).max() < 0.005


def test_metal_behind_an_air_gap_only_delays():
    assert np.allclose(METAL.reflection(MHZ, COSINE)[:2], -1)
    found = Stack((Layer("slab", 0.7),)).reflection(MHZ, COSINE)
    assert np.allclose(found[:2], -np.exp(-2j * wavenumber(MHZ) * 0.7 * COSINE))


def test_a_thick_lossy_slab_gives_fresnel():
    eps, mu = 6 - 9j, 2 - 1j
    found = Stack((Layer("slab", 50, Constant(6, 9), Constant(2, 1)),)).reflection(MHZ, COSINE)
    normal = np.sqrt(eps * mu - 1 + COSINE**2)
    assert np.allclose(found.te, (mu * COSINE - normal) / (mu * COSINE + normal))
    assert np.allclose(found.tm, (normal - eps * COSINE) / (normal + eps * COSINE))


def test_a_salisbury_screen_absorbs_at_a_quarter_wave():
    sheet = Layer("slab", 1e-5, Debye(1, 0, 1, 1 / (376.73 * 1e-5)))
    screen = Stack((sheet, Layer("slab", 299.792458 / 100 / 4)))
    assert abs(screen.reflection(np.array(100.0), 1.0).te) < 1e-4


def test_the_taper_has_enough_slices(monkeypatch):
    lining = reference_lining("boulder-like")
    mhz = np.array([30.0, 100.0, 1000.0])[:, None]
    coarse = lining.reflection(mhz, COSINE)
    monkeypatch.setattr(absorbers, "TAPER_SLICES", 2000)
    assert np.abs(np.subtract(coarse[:2], lining.reflection(mhz, COSINE)[:2])).max() < 0.001


@pytest.mark.parametrize("shape", ["wedge-u", "wedge-v"])
def test_wedges_match_a_four_by_four_solution_in_the_walls_own_axes(shape):
    mhz, theta, azimuth, length = 65.0, 0.9, 0.5, 0.6
    k, eps = float(wavenumber(mhz)), complex(FOAM(np.array(mhz)))
    p, q = np.sin(theta) * np.cos(azimuth), np.sin(theta) * np.sin(azimuth)
    # Maxwell's equations for (Ex, Ey, Hx, Hy), carried from the metal to the tips.
    fields = np.array([[0, 0], [0, 0], [1, 0], [0, 1]], dtype=complex)
    edges = 1 - np.linspace(0, 1, 601) ** 2
    for fill, step in zip((edges[1:] + edges[:-1]) / 2, -np.diff(edges), strict=True):
        along, across = 1 + fill * (eps - 1), 1 / (1 - fill + fill / eps)
        ex, ey = (along, across) if shape == "wedge-u" else (across, along)
        system = [
            [0, 0, p * q / along, 1 - p * p / along],
            [0, 0, q * q / along - 1, -p * q / along],
            [-p * q, p * p - ey, 0, 0],
            [ex - q * q, p * q, 0, 0],
        ]
        fields = expm(1j * k * length * step * np.array(system)) @ fields
    turn = np.array([[p, q], [-q, p]]) / np.sin(theta)
    e, h = turn @ fields[:2], turn @ np.array([fields[3], -fields[2]])
    h = h * np.array([[np.cos(theta)], [1 / np.cos(theta)]])
    expected = (e - h) @ np.linalg.inv(e + h)

    r = Stack((Layer(shape, length, FOAM),)).reflection(np.array(mhz), np.cos(theta), azimuth)
    assert abs(r.te_from_tm) > 0.1
    assert np.abs(np.array([[r.tm, r.tm_from_te], [r.te_from_tm, r.te]]) - expected).max() < 0.002


materials = st.one_of(
    st.builds(Constant, st.floats(1, 100), st.floats(0, 1000)),
    st.builds(Debye, st.floats(1, 10), st.floats(0, 2000), st.floats(1, 500), st.floats(0, 2)),
)
layers = st.builds(
    Layer,
    st.sampled_from(["slab", "pyramid", "wedge-u", "wedge-v"]),
    st.floats(0.001, 2.5),
    materials,
    st.one_of(st.just(Constant(1)), materials),
)


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(st.lists(layers, min_size=1, max_size=3), st.floats(0, np.pi))
def test_a_passive_lining_never_reflects_more_than_one(stack, azimuth):
    mhz = np.geomspace(10, 1000, 5)[:, None]
    r = Stack(tuple(stack)).reflection(mhz, COSINE, azimuth)
    amplitudes = np.broadcast_arrays(r.tm, r.tm_from_te / COSINE, r.te_from_tm * COSINE, r.te)
    matrices = np.stack(amplitudes, axis=-1).reshape(-1, 2, 2)
    assert np.linalg.norm(matrices, 2, axis=(1, 2)).max() <= 1 + 1e-6


@pytest.mark.parametrize("shape", ["pyramid", "wedge-v"])
def test_the_series_follows_the_lining_between_its_samples(shape):
    lining = Stack((Layer(shape, 0.9, FOAM), Layer("slab", 0.1, FOAM)))
    cosine, azimuth = np.random.default_rng(1).uniform([0.05, -3], [1, 3], (50, 2)).T
    table = sample_reflection(lining, MHZ.ravel(), AZIMUTHS)
    real, imag = table.series
    terms = basis(real.shape[1], table.azimuths, np.cos(azimuth), np.sin(azimuth), cosine)
    mean, split, *cross = (real + 1j * imag).swapaxes(1, 2) @ terms
    found = split - mean, -split - mean, -sum(cross) / cosine, -sum(cross) * cosine
    for got, exact in zip(found, lining.reflection(MHZ, cosine, azimuth), strict=True):
        assert np.abs(got - exact).max() < 0.005


def test_the_series_follows_a_dense_sweep_and_does_not_ring_at_a_jump():
    below, above = (Stack((Layer("pyramid", 0.9, x),)) for x in (FOAM, Debye(2, 10, 50, 0.05)))
    lining, mhz = Crossover(below, above, 400.0), np.linspace(30, 1000, 801)
    cosine = np.linspace(0.2, 1, 9)
    real, imag = sample_reflection(lining, mhz).series
    mean, split = (real + 1j * imag).swapaxes(1, 2) @ basis(real.shape[1], 1, 0, 0, cosine)
    assert np.abs(split - mean - lining.reflection(mhz[:, None], cosine).te).max() < 1e-3


def test_a_reflection_table_stands_in_for_its_lining():
    lining = reference_lining("lexington-like")
    mhz, angle = np.arange(30.0, 201, 2), np.arange(0.0, 86, 5)
    parts = lining.reflection(mhz[:, None], np.cos(np.radians(angle)))[:2]
    te, tm = (tuple(map(tuple, part)) for part in parts)
    table = ReflectionTable(lining.depth_m, tuple(mhz), tuple(angle), te, tm)
    at = np.array([30.0, 47.0, 133.3])[:, None], np.cos(np.radians([0, 12, 52.5, 88]))
    assert np.abs(np.subtract(table.reflection(*at)[:2], lining.reflection(*at)[:2])).max() < 0.01


def test_a_table_of_constant_conductivity_is_exact_between_its_rows():
    mhz = np.array([30.0, 300.0])
    table = Tabulated(tuple(mhz), (5, 5), tuple(conduction_loss(0.1, mhz)))
    assert np.allclose(table(MHZ), Debye(5, 0, 1, 0.1)(MHZ))


def test_samples_give_their_mean_and_twice_their_deviation():
    losses = [9.0, 10.0, 10.5, 12.5]
    samples = tuple(Constant(4, loss) for loss in losses)
    stack = Stack((Layer("pyramid", 1, mean(samples)),))
    lining = LiningDescription(stack, (Samples((0,), "permittivity", samples),))
    description = RoomDescription((9, 6, 5), (lining,) * 6, False)

    def losses_of(rooms):
        return np.array([-r.linings[0].layers[0].permittivity(np.array(50.0)).imag for r in rooms])

    ensemble = resolve(description)
    assert losses_of([ensemble.room]) == pytest.approx(10.5)
    assert np.abs(losses_of(ensemble.variants) - 10.5).max() == pytest.approx(
        2 * np.std(losses, ddof=1)
    )

    wild = (Constant(4, 0.1), Constant(4, 20))
    lining = LiningDescription(stack, (Samples((0,), "permittivity", wild),))
    assert losses_of(resolve(replace(description, linings=(lining,) * 6)).variants).min() > -1e-9
