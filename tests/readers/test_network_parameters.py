"""Y, Z, G and H parameters in Touchstone files, against closed forms."""

import numpy as np
import pytest

from anechoic.errors import InputError
from anechoic.readers.api import read_trace

# Chain matrices A, B, C, D in ohms and siemens. None is symmetric, and the last is not reciprocal.
SERIES, SHUNT = 30 + 40j, 1 / (120 - 15j)
CHAINS = {
    "series then shunt": (1 + SERIES * SHUNT, SERIES, SHUNT, 1),
    "shunt then series": (1, SERIES, SHUNT, 1 + SERIES * SHUNT),
    "amplifier": (0.02 + 0.01j, 7 - 3j, 0.0004j, 0.3),
}


def parameters(kind, a, b, c, d):
    det = a * d - b * c
    rows, divisor = {
        "Z": ([[a, det], [1, d]], c),
        "Y": ([[d, -det], [-1, a]], b),
        "H": ([[b, det], [-1, c]], d),
        "G": ([[c, -det], [1, b]], a),
    }[kind]
    return np.array(rows, dtype=complex) / divisor


def expected_db(chain, r1, r2):
    a, b, c, d = chain
    through = 2 * np.sqrt(r1 * r2)
    numerators = {
        "S11": a * r2 + b - c * r1 * r2 - d * r1,
        "S21": through,
        "S12": through * (a * d - b * c),
        "S22": -a * r2 + b - c * r1 * r2 + d * r1,
    }
    denominator = a * r2 + b + c * r1 * r2 + d * r1
    return {name: 20 * np.log10(abs(n / denominator)) for name, n in numerators.items()}


def line(values, form):
    first = {"RI": values.real, "MA": abs(values), "DB": 20 * np.log10(abs(values))}[form]
    second = values.imag if form == "RI" else np.angle(values, deg=True)
    return "30 " + " ".join(f"{x:.17g} {y:.17g}" for x, y in zip(first, second, strict=True)) + "\n"


def read_all(path, names=("S11", "S21", "S12", "S22")):
    traces = {name: read_trace(path, column=name) for name in names}
    assert not any(trace.notices for trace in traces.values())
    return {name: trace.value_db[0] for name, trace in traces.items()}


@pytest.mark.parametrize("chain", CHAINS.values(), ids=CHAINS)
@pytest.mark.parametrize("kind", "ZYHG")
class TestTwoPorts:
    @pytest.mark.parametrize(("ohm", "form"), [(50, "RI"), (75, "MA"), (1, "DB")])
    def test_version_1_is_normalized(self, write, kind, chain, ohm, form):
        a, b, c, d = chain
        values = parameters(kind, a, b / ohm, c * ohm, d).T.ravel()
        path = write(f"# MHz {kind} {form} R {ohm}\n{line(values, form)}", "a.s2p")
        assert read_all(path) == pytest.approx(expected_db(chain, ohm, ohm))

    @pytest.mark.parametrize(
        ("order", "reference", "ohms"),
        [("21_12", "", (75, 75)), ("12_21", "[Reference] 25\n100\n", (25, 100))],
    )
    def test_version_2_is_in_ohms_and_siemens(self, write, kind, chain, order, reference, ohms):
        values = parameters(kind, *chain).ravel("C" if order == "12_21" else "F")
        text = (
            f"[Version] 2.0\n# MHz {kind} RI R 75\n[Number of Ports] 2\n{reference}"
            f"[Two-Port Data Order] {order}\n[Network Data]\n{line(values, 'RI')}[End]\n"
        )
        assert read_all(write(text, "a.ts")) == pytest.approx(expected_db(chain, *ohms))


@pytest.mark.parametrize(("kind", "value"), [("Z", 3), ("Y", 1 / 3)])
def test_a_one_port_of_150_ohms_reflects_half(write, kind, value):
    path = write(f"# MHz {kind} RI R 50\n30 {value} 0\n", "a.s1p")
    assert read_all(path, ["S11"]) == pytest.approx({"S11": 20 * np.log10(0.5)})


def test_half_the_matrix_of_a_three_port(write):
    # Three 50-ohm resistors in a delta are a matched splitter, which passes half the voltage.
    text = (
        "[Version] 2.0\n# MHz Y RI\n[Number of Ports] 3\n[Matrix Format] Lower\n[Network Data]\n"
        "30 .04 0\n-.02 0 .04 0\n-.02 0 -.02 0 .04 0\n"
    )
    values = read_all(write(text), ["S21", "S13", "S32"])
    assert list(values.values()) == pytest.approx([20 * np.log10(0.5)] * 3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# MHz H RI R 50\n30 1 0\n40 1 0\n", "describe a two-port"),
        ("# MHz Z RI R 50\n30 -1 0\n40 1 0\n", "cannot be converted"),
        ("[Version] 2.0\n# MHz Z RI\n[Reference] 0\n[Network Data]\n3 1 0\n4 1 0\n", "line 3: '0'"),
    ],
)
def test_what_has_no_s_parameters_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        read_trace(write(text))
