"""Frequencies along a line, fields that end in NUL, and rows that could be lost."""

import openpyxl
import pytest

from anechoic.errors import InputError
from anechoic.readers.api import read_trace

MHZ = list(range(30, 1000, 25))
HERTZ = [f * 10**6 for f in MHZ]
VALUES = [40 + k % 7 / 4 for k in range(len(MHZ))]
HEAD = "Frequency (MHz),Level (dBuV)\n"


def joined(*cells, separator=","):
    return separator.join(map(str, cells)) + "\n"


def pairs(frequencies, each_line=99, separator=","):
    cells = [cell for pair in zip(frequencies, VALUES, strict=True) for cell in pair]
    starts = range(0, len(cells), 2 * each_line)
    return "".join(joined(*cells[k : k + 2 * each_line], separator=separator) for k in starts)


def doubts(trace):
    return {notice.kind.name for notice in trace.notices if notice.kind.effect != "none"}


def sweeps(corner, frequencies, label="{}.5"):
    """Twelve sweeps, of which the seventh holds the values."""
    rows = [joined(label.format(k), *(v + k - 7 for v in VALUES)) for k in range(1, 13)]
    return joined(corner, *frequencies) + "".join(rows)


NO_UNIT, GUESSED = "frequency-unit-guessed", "frequency-column-guessed"
ALONG_A_LINE = {
    "pairs": (pairs(HERTZ), None, {NO_UNIT}),
    "pairs between tabs": (pairs(HERTZ, separator="\t"), None, {NO_UNIT}),
    "pairs in MHz": (pairs(MHZ, separator=" "), None, {NO_UNIT, GUESSED}),
    "pairs under headings": (HEAD.replace("MHz", "Hz") + pairs(HERTZ), None, set()),
    "pairs under a title": ("Sweep" + "," * 77 + "\n" + pairs(HERTZ), None, {NO_UNIT}),
    "pairs with a blank": ("2e7,n/a," + pairs(HERTZ), None, {NO_UNIT, "values-blank"}),
    "pairs between semicolons": (pairs(HERTZ, 1).replace("\n", ";"), None, {NO_UNIT}),
    "spaced pairs between commas": (pairs(HERTZ, 1, " ").replace("\n", ", "), None, {NO_UNIT}),
    "two pairs a line": (pairs(HERTZ, 2), None, {NO_UNIT}),
    "four pairs a line": (pairs(HERTZ, 4), None, {NO_UNIT}),
    "two bare lines": (joined(*HERTZ) + joined(*VALUES), None, {NO_UNIT}),
    "two bare lines in MHz": (joined(*MHZ) + joined(*VALUES), None, {NO_UNIT, GUESSED}),
    "one sweep": (joined("time", *HERTZ) + joined(0, *VALUES), None, {NO_UNIT}),
    "spectrogram": (sweeps("Time (s)", HERTZ), "sweep 7", {NO_UNIT}),
    "spectrogram in MHz": (sweeps("Time", MHZ), "7.5", {NO_UNIT, GUESSED}),
    "unit in the corner": (sweeps("Time / Frequency (Hz)", HERTZ), "sweep 7", set()),
    "frequency in the corner": (sweeps("Frequency (Hz)", HERTZ), "sweep 7", set()),
    "units on the line": (sweeps("Height (m)", [f"{f} MHz" for f in MHZ]), "7.5", set()),
    "empty corner": (sweeps("", HERTZ), "sweep 7", {NO_UNIT}),
    "time stamps": (sweeps("Stamp", HERTZ, "2026-01-02 10:00:{:02}"), "sweep 7", {NO_UNIT}),
    "named rows": (sweeps("", HERTZ, "Height {} m"), "Height 7 m", {NO_UNIT}),
}


@pytest.mark.parametrize("form", ALONG_A_LINE)
def test_frequencies_along_a_line(write, form):
    text, column, expected = ALONG_A_LINE[form]
    trace = read_trace(write(text), column=column)
    assert trace.frequency_hz.tolist() == HERTZ
    assert trace.value_db.tolist() == VALUES
    assert doubts(trace) == expected


def test_a_table_that_could_run_either_way_is_refused(write):
    with pytest.raises(InputError, match=r"line 1.*along this line or down the first column"):
        read_trace(write(sweeps("Height", MHZ)))


@pytest.mark.parametrize(
    "text",
    [
        "30,41,42,43,44,45\n",
        "Markers,1e8,2e8,3e8\nf (MHz),A,B,C\n30,41,42,43\n",
        "f (MHz),A,B,C,D,E\n30,41,80,43,200,45\n",
        "f (MHz),1,2,3,4\n30,41,42,43,44\n",
        "30,41,42,43,44\n40,41,42,43,44\n",
    ],
)
def test_a_wide_row_stays_a_row(write, text):
    trace = read_trace(write(text), column=2, frequency_unit="MHz")
    assert (trace.frequency_hz[0], trace.value_db[0]) == (30e6, 41)
    assert len(trace.value_db) <= 2


ROWS = pairs(MHZ, 1)
TERMINATED = (HEAD + ROWS).replace(",", "\0,").replace("\n", "\0\r\n")


@pytest.mark.parametrize(
    "text",
    [
        TERMINATED,
        TERMINATED.replace(",", ";").replace(".", ","),
        TERMINATED.replace(",", "\t"),
        "Setting\0,On\0\n" * 500 + TERMINATED,
        (HEAD + ROWS).replace("\n", "\n\0"),
        HEAD + "".join(f"{f:\0<10},{v:\0<10}\n" for f, v in zip(MHZ, VALUES, strict=True)),
        HEAD.replace(",", "\0,") + ROWS,
    ],
    ids=range(7),
)
def test_fields_may_end_in_nul(write, text):
    trace = read_trace(write(text))
    assert (trace.value_db.tolist(), trace.unit, trace.notices) == (VALUES, "dBuV", ())


@pytest.mark.parametrize(
    "text",
    [
        TERMINATED.replace("55\0,40.25", "55\0,4\0\0\0\0", 1),
        TERMINATED.replace("55\0,40.25", "55\0,4\0.25", 1),
        HEAD + ROWS.replace("55,40.25", "55,40.2\0", 1),
    ],
    ids=range(3),
)
def test_nul_that_overwrote_a_digit_is_damage(write, text):
    with pytest.raises(InputError, match="line 3"):
        read_trace(write(text))


def test_a_retake_below_the_table_is_not_lost(write):
    trace = read_trace(write(HEAD + ROWS + "\n30,55.5,again\n"))
    assert trace.further_db.tolist() == [55.5]


def test_the_right_half_of_a_folded_table_keeps_its_notices(write):
    text = "f (MHz),AF,f (MHz),AF\n30,1,50,3*\n40,2,60,4\n"
    assert "footnote" in str(read_trace(write(text)).notices)


def test_an_unheaded_sheet_with_the_same_frequencies_is_noticed(tmp_path):
    book = openpyxl.Workbook()
    retake = book.create_sheet("Retake")
    book.active.append(["Frequency (MHz)", "Level (dBuV)"])
    for frequency, value in zip(MHZ, VALUES, strict=True):
        book.active.append([frequency, value])
        retake.append([frequency, value + 9])
    book.save(tmp_path / "a.xlsx")
    assert doubts(read_trace(tmp_path / "a.xlsx")) == {"sheet-passed-over"}
    assert doubts(read_trace(tmp_path / "a.xlsx", sheet=1)) == set()
