"""Touchstone and CITI."""

import pickle

import numpy as np
import pytest

from anechoic.errors import InputError
from anechoic.readers.api import read_trace

DB = "30 -1 0 -20 10 -21 0 -2 0\n40 -1 0 -40 10 -41 0 -2 0\n"
V2 = "[Version] 2.0\n# MHz S DB R 50\n[Number of Ports] 2\n[Number of Frequencies] 2\n"
CITI = "CITIFILE A.01.00\n#NA VERSION HP8753E\nNAME DATA\nVAR FREQ MAG 2\n"
SEGMENT = "SEG_LIST_BEGIN\nSEG 30000000 40000000 2\nSEG_LIST_END\n"
LIST = "VAR_LIST_BEGIN\n3e7\n4e7\nVAR_LIST_END\n"
RI = "BEGIN\n0.06,-0.08\n-6E-3, 8E-3\nEND\n"

FORMS = {
    "DB": "# MHz S DB R 50\n" + DB,
    "indented option line": "! made up\n  #   MHZ  S  DB  R  50\n" + DB,
    "byte-order mark": "\ufeff# MHz S DB R 50\n" + DB,
    "trailing space": "# MHz S DB R 50.0 \r\n" + DB,
    "trailing comment": "# MHz S DB R 50.0 ! ohms\n" + DB.replace("\n", " ! row\n"),
    "options in any order": "#db r 75 s mhz\n" + DB,
    "comments in other scripts": "! Dämpfung µ 测量\n# MHz S DB R 50\n" + DB,
    "unordered": "# MHz S DB R 50\n" + "".join(reversed(DB.splitlines(True))),
    "continued lines": "# MHz S DB R 50\n" + DB.replace(" 10 ", " 10\n   "),
    "noise data": "# MHz S DB R 50\n" + DB + "30 .7 .6 69 19\n40 2.7 .4 -33 20\n",
    **{
        f"noise data after lines broken at {mark!r}": "# MHz S DB R 50\n"
        + DB.replace(mark, f"\n{mark}")
        + "30 .7 .6 69 19\n40 2.7 .4 -33 20\n"
        for mark in (" 10 ", " -2 ", " -")
    },
    "one line of noise data": "# MHz S DB R 50\n" + DB.replace(" 10 ", " 10\n") + "9 1 1 1 1\n",
    "decimal commas": "# MHz S DB R 50\n" + DB.replace("0 ", "0,0 "),
    "defaults": "#\n.03 1 0 .1 9 1 0 1 0\n.04 1 0 .01 9 1 0 1 0\n",
    "RI with zeros": "# Hz S RI R 50\n3e7 1 0 .06 .08 0 0 0 0\n4e7 1 0 0 -.01 0 0 0 0\n",
    "three ports": "# MHz S DB R 50\n"
    + "".join(f"{f} 1 0 2 0 3 0\n{v} 0 5 0 6 0\n7 0 8 0 9 0\n" for f, v in ((30, -20), (40, -40))),
    "2.0": f"{V2}[Two-Port Data Order] 21_12\n[Reference]\n50\n50\n[Network Data]\n{DB}[End]\n",
    "2.0 by rows": f"{V2}[Two-Port Data Order] 12_21\n[Network Data]\n"
    "30 -1 0 -9 0 -20 0 -2 0\n40 -1 0 -9 0 -40 0 -2 0\n[Noise Data]\n4 .7 .6 69 19\n",
    "2.0 upper half": f"{V2}[Matrix Format] Upper\n[Network Data]\n"
    "30 -1 0 -20 0 -2 0\n40 -1 0 -40 0 -2 0\n",
    "CITI segment": f"{CITI}DATA S[2,1] RI\n{SEGMENT}{RI}",
    "CITI two arrays": f"{CITI}DATA S[1,1] RI\nDATA S[2,1] DBANGLE\n{LIST}{RI}"
    "BEGIN\n-20,5\n-40,5\nEND",
    "CITI two segments": f"{CITI}DATA S[2,1] MAGANGLE\nSEG_LIST_BEGIN\nSEG 3e7 3e7 1\n"
    "SEG 4e7 4e7 1\nSEG_LIST_END\nBEGIN\n.1,5\n.01,5\nEND\n",
    "CITI two packages": f"{CITI}DATA S[1,1] RI\n{LIST}BEGIN\n1,0\n1,0\nEND\n"
    f"{CITI}DATA S[2,1] RI\n{LIST}{RI}",
}


@pytest.mark.parametrize("form", FORMS)
def test_the_transmission_is_found_by_content(write, form):
    trace = read_trace(write(FORMS[form], "no-extension"))
    assert (trace.label, trace.unit) == ("S21", "dB")
    assert trace.frequency_hz.tolist() == [30e6, 40e6]
    assert trace.value_db == pytest.approx([-20, -40])


@pytest.mark.parametrize(("column", "first_db"), [("S12", -21), ("s11", -1), (4, -20)])
def test_other_parameters(write, column, first_db):
    assert read_trace(write(FORMS["DB"]), column=column).value_db[0] == first_db


def test_a_one_port_is_called_a_reflection(write):
    trace = read_trace(write("# MHz S DB R 50\n30 -9 0\n40 -8 0\n50 -7 0\n", "a.s1p"))
    assert trace.value_db.tolist() == [-9, -8, -7]
    assert "reflection" in str(trace.notices)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (f"{V2}[Network Data]\n{DB}", "touchstone-defaults"),
        (FORMS["2.0"] + DB, "rows-after-end"),
    ],
)
def test_what_is_assumed_or_left_out_is_noticed(write, text, kind):
    assert [notice.kind.name for notice in read_trace(write(text)).notices] == [kind]


def test_impedances_are_converted(write):
    # A 50-ohm shunt across a 50-ohm line passes 2/3 of the voltage.
    trace = read_trace(write("# MHz Z RI R 50\n30 1 0 1 0 1 0 1 0\n", "a.s2p"))
    assert trace.value_db == pytest.approx([20 * np.log10(2 / 3)])


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize("ports", [1, 2, 3, 5])
def test_against_scikit_rf(tmp_path, ports, version):
    import skrf

    s = np.random.default_rng(ports).normal(size=(7, ports, ports, 2)) @ [1, 1j]
    network = skrf.Network(f=np.linspace(30e6, 1e9, 7), s=s, f_unit="Hz", name="n")
    for form in ("ri", "ma", "db"):
        path = tmp_path / "network"
        path.write_text(network.write_touchstone(return_string=True, form=form, version=version))
        trace = read_trace(path, column=f"S{ports}1")
        assert trace.frequency_hz == pytest.approx(network.f)
        assert trace.value_db == pytest.approx(network.s_db[:, ports - 1, 0])


def test_a_second_citi_variable_makes_blocks(write):
    text = (
        "CITIFILE A.01.00\nNAME SWEEP\nVAR height MAG 2\nVAR freq MAG 2\nDATA S[2,1] DBANGLE\n"
        f"VAR_LIST_BEGIN\n1\n1.5\nVAR_LIST_END\n{LIST}BEGIN\n-1,0\n-2,0\n-3,0\n-4,0\nEND\n"
    )
    assert read_trace(write(text), column="height 1.5").value_db.tolist() == [-3, -4]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FORMS["DB"][:-12], "line 3.*cut short"),
        (FORMS["DB"].replace("-40", "-4O"), "line 3: '-4O' is not a number"),
        (FORMS["DB"].replace("DB", "MA"), "line 2.*negative"),
        ("! Points: 3\n" + FORMS["DB"], "declares 3 points and holds 2"),
        (FORMS["2.0"].replace("cies] 2", "cies] 3"), "line 4.*declares 3 points"),
        (FORMS["2.0"].replace("Ports] 2", "Ports] 99999999"), "limit"),
        ("# MHz S DB R 50\n", "no data"),
        (FORMS["continued lines"] + "50 -1 0 -20 10\n", "line 6.*cut short"),
        (FORMS["DB"] + FORMS["DB"].replace("MHz", "GHz"), "line 4.*second option line"),
        (FORMS["CITI segment"][:-4], "no END"),
        (FORMS["CITI segment"].replace("0.06,-0.08\n", ""), "declares 2 points and holds 1"),
        (FORMS["CITI segment"].replace("0000 2\n", "0000 2e12\n"), "does not hold"),
        (f"{CITI}DATA S[2,1] RI\n{RI}", "lists no frequencies"),
    ],
)
def test_damage_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        read_trace(write(text, "a.s2p"))


def test_a_pickle_is_never_loaded(write, tmp_path):
    class Makes:
        def __reduce__(self):
            return open, (str(tmp_path / "made"), "w")

    with pytest.raises(InputError):
        read_trace(write(pickle.dumps(Makes()), "a.s2p"))
    assert not (tmp_path / "made").exists()
