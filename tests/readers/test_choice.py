"""Which column is read, and headings, units and marks that bear on its meaning."""

import numpy as np
import pytest

from anechoic import read_trace
from anechoic.errors import InputError

MHZ = (30, 60, 90, 120)
RIGHT = [14, 12, 11, 13]


def table(*headings):
    """The column marked ``>`` holds ``RIGHT``, and one marked ``-`` is blank."""
    rows = [["f (MHz)", *(heading.lstrip(">-") for heading in headings)]]
    for mhz, value in zip(MHZ, RIGHT, strict=True):
        cells = ({">": value, "-": ""}.get(h[0], value + 2 + k) for k, h in enumerate(headings))
        rows.append([mhz, *cells])
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("wanted", "headings"),
    [
        (None, ("Ideal (dB)", ">Result (dB)")),
        (None, ("Nominal AF", "Last year AF", ">AF", "Difference")),
        (None, ("Attenuation (dB)", "Gain (dBi)", ">k (dB/m)")),
        (None, ("AF (dB/m)", "Cable (dB)", ">Level (dBuV)")),
        (None, ("Return loss (dB)", ">Insertion loss (dB)")),
        (None, ("Min (dBm)", "Avg (dBm)", ">Max (dBm)")),
        (None, ("SA Clear-Write", ">SA Max Hold")),
        (None, (">Level (dB)", "-Spare (dB)")),
        ("attenuation", ("Reference SA", "Limit", "NSA", "Site (dBm)", ">SA")),
        ("nsa", ("SA", "NSA_theor", ">NSA_meas")),
        ("site", ("Direct (dBm)", ">Site (dBm)")),
        ("direct", ("Site (dBm)", ">Reference (dBm)")),
        ("factor", ("Measured gain (dB)", "Balun loss", ">Nominal antenna factor")),
        ("gain", ("AF (dB/m)", ">Gain (dBi)")),
        ("loss", ("Return loss", "Max loss", ">Cable loss")),
        ("reflectivity", ("Gain", "Insertion loss", ">Reflectivity")),
    ],
)
def test_the_column_that_suits(write, wanted, headings):
    trace = read_trace(write(table(*headings)), wanted=wanted)
    assert trace.value_db.tolist() == RIGHT
    assert "there is also" in trace.notices[0].what


@pytest.mark.parametrize(
    ("wanted", "headings", "message"),
    [
        (None, ("AF 2023", "AF 2025"), "Several columns.*column:"),
        ("attenuation", ("Before (dB)", "After (dB)"), "Several columns.*column:"),
        ("nsa", ("Theoretical NSA", "Site attenuation"), "Several columns.*column:"),
        (None, ("Raw", "-AF"), "'AF' is blank"),
        ("attenuation", ("Theory (dB)", "-Measured (dB)"), "'Measured .dB.' is blank"),
        ("volume", ("Level",), "not a kind of column"),
    ],
)
def test_a_real_doubt_is_refused(write, wanted, headings, message):
    with pytest.raises(InputError, match=message):
        read_trace(write(table(*headings)), wanted=wanted)


def test_equal_columns_are_no_doubt(write):
    assert read_trace(write(table(">Raw", ">Final"))).value_db.tolist() == RIGHT


def test_theory_alone_is_questioned(write):
    path = write(table(">Theoretical SA"))
    assert "not this measurement" in read_trace(path, wanted="attenuation").notices[0].what
    assert not read_trace(path, wanted="attenuation", column=2).notices


def test_markers_give_way_to_the_trace(write):
    text = "Markers\nf (MHz),Level\n60,12\n90,11\n\n" + table(">Level")
    assert read_trace(write(text)).value_db.tolist() == RIGHT


@pytest.mark.parametrize("column", ["Factor", "Faktor"])
def test_headings_in_two_languages(write, column):
    rows = table("a", ">b").partition("\n")[2]
    path = write("Frequency,Gain,Factor\nFrequenz,Gewinn,Faktor\nMHz,dBi,dB/m\n" + rows)
    assert read_trace(path, column=column).value_db.tolist() == RIGHT


@pytest.mark.parametrize("mark", ["*", " **", "†", "*)", "¹⁾"])
def test_footnote_marks(write, mark):
    text = table(">AF").replace("30,", f"30{mark},").replace(",13", f",13{mark}")
    trace = read_trace(write(f"{text}{mark.strip()} not accredited\n"))
    assert (trace.frequency_hz / 1e6).tolist() == list(MHZ)
    assert trace.value_db.tolist() == RIGHT
    assert sum("footnote" in notice.what for notice in trace.notices) == 2


@pytest.mark.parametrize("heading", ["|S21|", "abs(S21)", "S21 magnitude"])
def test_a_small_modulus_is_linear(write, heading):
    trace = read_trace(write(f"MHz,{heading}\n30,0.1\n90,0.01\n"))
    assert trace.value_db == pytest.approx([-20, -40])


@pytest.mark.parametrize(("heading", "value"), [("|S21|", 12), ("S21", 0.5)])
def test_what_may_be_linear_is_questioned(write, heading, value):
    trace = read_trace(write(f"MHz,{heading}\n30,{value}\n90,{value}\n"))
    assert trace.value_db[0] == value
    assert "taken to be in dB" in trace.notices[0].what


@pytest.mark.parametrize("word", ["dBm", "dBµV", "  dBm     "])
def test_a_long_trace_with_unit_cells_is_checked_on_every_row(write, word):
    pytest.importorskip("pandas")
    rows = [f"{30_000_000 + k},Hz,{k % 7}.25,{word},\n" for k in range(5000)]
    np.testing.assert_array_equal(
        read_trace(write("".join(rows))).value_db, np.arange(5000) % 7 + 0.25
    )
    rows[3000] = rows[3000].replace(word, "dBmV")
    with pytest.raises(InputError, match=r"line 3001.*mixes"):
        read_trace(write("".join(rows)))
