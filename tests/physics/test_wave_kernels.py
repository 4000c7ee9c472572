"""The wave solver's kernels, against the equations of docs/theory-wave.md written out plainly."""

import re
from pathlib import Path

import numpy as np
import pytest
from labs import ROOT
from numpy.polynomial import legendre
from physics.wave_support import MIXED, SMALL, miss

from anechoic.physics import wave
from anechoic.physics.units import wavenumber
from anechoic.physics.wave import frequency_range, schur
from anechoic.physics.wave.air import Air
from anechoic.physics.wave.antennas import Dipoles
from anechoic.physics.wave.box import Box
from anechoic.physics.wave.mesh import Mesh
from anechoic.physics.wave.prolate_basis import ProlateBasis
from anechoic.physics.wave.rational import Rational
from anechoic.physics.wave.sampling import Sampler


def passive_matrices(*shape):
    real, imaginary = np.random.default_rng(0).normal(size=(2, *shape, shape[-1]))
    return real @ real.mT + 10j * (imaginary + imaginary.mT)


def test_the_code_cites_every_equation_of_the_theory_page_and_no_other():
    page = (ROOT / "docs" / "theory-wave.md").read_text(encoding="utf-8")
    numbers = [int(n) for n in re.findall(r"\\text\{\(W(\d+)\)\}", page)]
    assert numbers == list(range(1, len(numbers) + 1))
    source = "".join(x.read_text("utf-8") for x in Path(wave.__file__).parent.glob("*.py"))
    assert {int(n) for n in re.findall(r"\bW(\d+)\b", source)} == set(numbers)


@pytest.mark.parametrize("shape", [(230,), (1, 90), (3, 90)])
@pytest.mark.parametrize("count", [0, 5, 70])
def test_elimination_gives_the_schur_complement_from_the_upper_triangle(shape, count):
    matrix = passive_matrices(*shape)
    inner, coupling = matrix[..., :count, :count], matrix[..., :count, count:]
    wanted = matrix[..., count:, count:] - coupling.mT @ np.linalg.solve(inner, coupling)
    assert miss(schur.symmetric(schur.eliminate(np.triu(matrix), count)), wanted) < 1e-12


@pytest.mark.parametrize("size", [1, 33, 150])
def test_the_inverse_by_halves_is_the_inverse(size):
    matrix = passive_matrices(size)
    assert miss(schur.invert(matrix), np.linalg.inv(matrix)) < 1e-12


def test_the_prolate_basis_is_orthonormal_and_holds_its_derivatives():
    basis = ProlateBasis(2.5, 11)
    x, weight = np.array(legendre.leggauss(60)) * 2.5
    for values in (basis.nodal(x), basis.slope(x)):
        assert miss(values.T * weight @ values, np.eye(values.shape[1])) < 1e-9
    derivative = (basis.nodal(x + 1e-6) - basis.nodal(x - 1e-6)) / 2e-6
    assert miss(basis.slope(x) @ basis.gradient, derivative) < 1e-7
    assert np.abs(basis.nodal(np.array([-2.5, 2.5]))[:, 1:-1]).max() < 1e-9
    assert np.sort(basis.wavenumber)[1:4] == pytest.approx(np.pi / 5 * np.arange(1, 4), rel=1e-3)


def test_the_air_in_closed_form_is_the_schur_complement_of_curl_curl():
    box, k = Box(MIXED, (4, 3, 4)), 1.1
    derivatives = []
    for n, basis in enumerate(box.bases):
        x, y, z = (
            np.pad(basis.gradient, ((0, 1), (0, 0))) if m == n else np.eye(size)
            for m, size in enumerate(box.shape[1:])
        )
        derivatives.append(np.kron(np.kron(x, y), z))
    x, y, z = derivatives
    curl = np.block([[0 * x, -z, y], [z, 0 * x, -x], [-y, x, 0 * x]])
    whole = curl.T @ curl - k**2 * np.eye(len(curl))
    inner, coupling = (whole[np.ix_(box.interior, to)] for to in (box.interior, box.surface))
    wanted = whole[np.ix_(box.surface, box.surface)] - coupling.T @ np.linalg.solve(inner, coupling)
    (found,) = Air(box).matrices(0, np.array([k]))
    assert miss(found, wanted / np.outer(box.scale, box.scale)) < 1e-6


def test_the_interpolant_recovers_functions_with_common_poles():
    residues = np.random.default_rng(0).normal(size=(3, 20))

    def values(mhz):
        return 1 + 1 / (mhz[:, None] - np.array([40 + 5j, 70 + 9j, 120 + 2j])) @ residues

    nodes, between = np.linspace(30, 100, 5), np.linspace(31, 99, 12)
    cardinal = Rational.fit(nodes, values(nodes)).cardinal(between)
    assert miss(cardinal @ values(nodes), values(between)) < 1e-9


def test_the_reaction_equals_its_symmetric_form():
    mhz = np.array([60.0])
    sampler = Sampler(SMALL, Mesh(60, 60, (6, 5, 6), ((4, 4),) * 3, 1), map, lambda: None)
    sampler.add(mhz)
    model, k = sampler.system(), wavenumber(mhz)
    tx = Dipoles(np.array([[[-1.2, 0.3, 1.0]]]), np.array([[0.0, 0.6, 0.8]]))
    rx = Dipoles(np.array([[[1.4, -0.5, 2.1]]]), np.array([[0.6, 0.0, 0.8]]))
    sent, heard = (frequency_range.radiate(model, mhz, each) for each in (tx, rx))
    wanted = []
    responses = sampler.condensation.response(60.0)
    for number, (part, response) in enumerate(zip(model.box.classes, responses, strict=True)):
        (air,) = model.air.matrices(number, k)
        unit = np.eye(len(air))
        lining = 1j * k * (np.linalg.inv(response.astype(complex)) - unit)
        assert np.linalg.norm(response, 2) <= 1
        e_t, h_t, e_r, h_r = (x[part, 0, 0] for x in (*sent.own, *heard.own))
        stationary = (h_r + air @ e_r) @ np.linalg.solve(air + lining, h_t + air @ e_t)
        wanted.append(stationary - e_r @ air @ e_t - (h_r @ e_t + e_r @ h_t) / 2)
    found = frequency_range.received(model, mhz, sent, rx)[:, 0, 0]
    assert miss(found, 2 / (4 * np.pi) * np.array(wanted)) < 1e-4
