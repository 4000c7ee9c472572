"""One cell of a real array, against other solutions and the laws that it must keep."""

from dataclasses import replace

import numpy as np
import pytest
from physics.periodic_support import (
    NAMES,
    array,
    reference_points,
    reference_stack,
    wedge_by_fourier_modes,
)

from anechoic.physics.absorbers import Layer
from anechoic.physics.materials import VACUUM, Constant, Debye
from anechoic.physics.periodic.cell import scatter
from anechoic.physics.units import wavenumber

FOAM = Debye(2, 12, 60, 0.04)
COSINES = np.array([1.0, 0.7, 0.3])
SHAPES = "pyramid", "wedge-u", "wedge-v"


def on_power(specular, cosine):
    """The matrix between waves of unit power."""
    root = np.stack([cosine**-0.5, cosine**0.5], axis=-1)
    return root[..., :, None] * specular / root[..., None, :]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("every", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_the_reference_arrays(name, every):
    for mhz, (cosine, expected) in reference_points(name).items():
        if every or mhz in (30, 100, 300):
            found = scatter([reference_stack(name)], mhz, cosine).reflection
            assert np.abs([found.te[0], found.tm[0]] - expected).max() < 0.02, mhz


@pytest.mark.parametrize("shape", ["wedge-u", "wedge-v"])
def test_a_small_period_gives_the_graded_layer_of_wedges(shape):
    """It is exact for wedges, and so checks magnetic foam, a cover and the signs of cross terms."""
    stack = array(shape, FOAM, period_m=0.002, permeability=Constant(1.5, 0.4))
    stack = replace(stack, layers=(Layer("slab", 0.05, Constant(3, 0.5)), *stack.layers))
    found = scatter([stack], 80.0, COSINES, 0.6, refine=1).reflection
    graded = stack.reflection(80.0, COSINES, 0.6)
    assert np.abs(graded.te_from_tm).min() > 0.02
    assert np.abs(np.array(found)[:, 0] - graded).max() < 0.004


def test_pyramids_approach_the_graded_layer_as_the_period_shrinks():
    errors = []
    for period_m in (0.3, 0.1, 0.03):
        stack = replace(reference_stack("heavy-cones"), period_m=period_m)
        found = scatter([stack], 30.0, COSINES[:1]).reflection
        errors.append(abs(found.te[0, 0] - stack.reflection(30.0, 1.0).te))
    assert errors[0] > 0.15 > errors[1] > 0.02 > errors[2]


@pytest.mark.parametrize(("mhz", "azimuth"), [(100.0, 0.0), (100.0, 0.7), (800.0, 0.4)])
def test_wedges_against_coupled_waves(mhz, azimuth):
    stack = array("wedge-v", Constant(3, 2))
    expected = wedge_by_fourier_modes(3 - 2j, 0.3, 0.6, 0.1, wavenumber(mhz), 0.6, azimuth)
    assert np.abs(scatter([stack], mhz, np.array([0.6]), azimuth).specular - expected).max() < 0.004


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("azimuth", [0.0, 0.5])
def test_lossless_foam_returns_all_power(shape, azimuth):
    stack = array(shape, Constant(2.0), period_m=0.5, taper_m=0.3)
    stack = replace(stack, layers=(Layer("slab", 0.02, Constant(3.0)), *stack.layers))
    found = scatter(
        [stack], 1000.0 if shape == "wedge-u" else 450.0, COSINES[1:], azimuth, refine=-1
    )
    specular = np.sum(np.abs(on_power(found.specular, COSINES[1:])) ** 2, axis=-2)
    assert found.diffracted.max() > 0.05
    assert specular + found.diffracted == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("shape", SHAPES)
def test_lossy_foam_is_passive_and_reciprocal(shape):
    found = scatter([array(shape, FOAM)], 400.0, COSINES[1:], 0.4, refine=-1)
    matrix = on_power(found.specular, COSINES[1:])
    assert np.linalg.norm(matrix, 2, axis=(-2, -1)).max() < 1
    assert np.abs(matrix[..., 0, 1]).max() > 0.003
    assert matrix[..., 0, 1] == pytest.approx(matrix[..., 1, 0], abs=1e-4)


def test_the_whole_cell_agrees_with_the_two_halves_along_either_row():
    stack = array("pyramid", FOAM)
    halves = scatter([stack], 100.0, COSINES[1:2]).specular
    whole = scatter([stack], 100.0, COSINES[1:2], np.array([1e-9, np.pi / 2])).specular
    assert np.abs(whole - halves).max() < 1e-3


def test_tapers_of_air_on_bare_metal_only_delay_the_wave():
    stack = array("pyramid", VACUUM)
    found = scatter([replace(stack, layers=stack.layers[:1])], 200.0, COSINES).reflection
    expected = -np.exp(-2j * wavenumber(200.0) * 0.6 * COSINES)
    assert np.abs(np.array(found[:2]) - expected).max() < 0.003


def test_refining_converges():
    stack = array("pyramid", Debye(3, 25, 50, 0.15), period_m=0.4, taper_m=1.0)
    found = [scatter([stack], 60.0, COSINES[::2], refine=n).specular for n in (-1, 0, 1, 2)]
    errors = [np.abs(each - found[-1]).max() for each in found[:-1]]
    assert errors[0] > errors[1] > 2 * errors[2]
    assert errors[1] < 0.01
