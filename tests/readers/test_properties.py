"""Any table reads back equal from any form, and no damage gets past as a traceback or unseen."""

import contextlib
import math

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from readers.test_network_files import FORMS
from readers.test_text_forms import NOTICED, PLAIN
from readers.test_workbooks import save_ods, save_xls, save_xlsx

from anechoic.errors import InputError
from anechoic.readers import bulk
from anechoic.readers.api import read_table, read_trace


def seeded(examples):
    return settings(
        max_examples=examples,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )


@st.composite
def tables(draw):
    """Whole kilohertz, and one to three columns in thousandths of a decibel."""
    count = draw(st.sampled_from([1, 2, 3, 7, 12, 60]))
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    step = draw(st.sampled_from([1, 125, 1000, 10_000]))
    khz = 30_000 + step * np.sort(random.choice(2000, count, replace=False))
    grain = draw(st.sampled_from([1, 100, 1000]))
    width = draw(st.integers(1, 3))
    return khz, random.integers(-120_000, 120_000, (count, width)) // grain * grain / 1000


@st.composite
def text_forms(draw):
    separator = draw(st.sampled_from([",", ", ", ";", "; ", "\t", " ", "    ", "|"]))
    quote = draw(st.booleans())
    commas = "," not in separator or quote
    return {
        "separator": separator,
        "quote": '"' * quote,
        "decimal": draw(st.sampled_from(".," if commas else ".")),
        "thousands": commas and draw(st.booleans()),
        "style": draw(st.sampled_from([".10g", ".6f", ".10E", "+.10e"])),
        "unit": draw(st.sampled_from([("Hz", 1e3), ("kHz", 1), ("MHz", 1e-3), ("GHz", 1e-6)])),
        "unit_in": draw(st.sampled_from(["heading", "row", "cell"])),
        "title": draw(
            st.sampled_from(["", "Run 3, 14.5.2026\n\n", "# Prüfung 2\n", "RBW;10;kHz\n"])
        ),
        "footer": draw(st.sampled_from(["", "\n\n", "\nSigned\n"])),
        "trailing": draw(st.booleans()),
        "descending": draw(st.booleans()),
        "end": draw(st.sampled_from(["\n", "\r\n", "\r"])),
        "encoding": draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])),
    }


def as_text(khz, values, form):
    (unit, scale), place, quote = form["unit"], form["unit_in"], form["quote"]

    def number(value):
        grouped = form["thousands"] and form["style"] == ".6f"
        text = format(value, "," * grouped + form["style"])
        return text.translate(str.maketrans(".,", ",.")) if form["decimal"] == "," else text

    names = [f"Trace{k + 1}" for k in range(values.shape[1])]
    head = [["Frequency", *names]]
    if place == "heading":
        head = [[f"Frequency({unit})", *(f"{name}(dBµV)" for name in names)]]
    elif place == "row":
        head.append([unit, *["dBµV"] * len(names)])
    hertz, level = (unit, "dBµV") if place == "cell" else ("", "")
    rows = [
        [number(f * scale) + hertz, *(number(v) + level for v in row)]
        for f, row in zip(khz, values, strict=True)
    ]
    lines = [
        form["separator"].join(f"{quote}{cell}{quote}" for cell in row)
        + form["separator"] * form["trailing"]
        for row in head + (rows[::-1] if form["descending"] else rows)
    ]
    text = form["title"] + "\n".join(lines) + "\n" + form["footer"]
    return text.replace("\n", form["end"]).encode(form["encoding"])


@seeded(200)
@given(tables(), text_forms())
def test_text_reads_back_equal(write, table, form):
    khz, values = table
    path = write(as_text(khz, values, form))
    for k in range(values.shape[1]):
        trace = read_trace(path, column=f"trace {k + 1}")
        assert trace.frequency_hz.tolist() == (khz * 1e3).tolist()
        assert trace.value_db.tolist() == values[:, k].tolist()
        assert trace.unit == "dBuV"


@seeded(12)
@given(tables(), st.sampled_from([save_xlsx, save_xls, save_ods]), st.integers(0, 3))
def test_workbooks_read_back_equal(tmp_path, table, save, margin):
    khz, values = table
    rows = [["f (kHz)", *"ABC"[: values.shape[1]]], *np.column_stack([khz, values]).tolist()]
    sheet = [["Title"]] * margin + [[None] * margin + row for row in rows]
    read = read_table(save(tmp_path / "book", {"Data": sheet}))
    assert read.frequency_hz.tolist() == (khz * 1e3).tolist()
    assert np.array_equal(np.column_stack([column.values for column in read.columns]), values)


def declaring(khz, values):
    """The trace in each form that states its length or marks its end."""
    count, pairs = len(khz), list(zip(khz * 1000, values[:, 0], strict=True))

    def rows(pattern):
        return "".join(pattern.format(f, v) + "\n" for f, v in pairs)

    return [
        f"Type;FSW;\nx-Unit;Hz;\ny-Unit;dBm;\nValues;{count};\n" + rows("{};{:.3f};"),
        f"Number of Points,{count}\nX Axis Units,Hz\nDATA\n" + rows("{},{:.3f}"),
        "BEGIN CH1_DATA\nFreq(Hz),S21(DB)\n" + rows("{},{}") + "END\n",
        f"[Version] 2.0\n# Hz S DB R 50\n[Number of Ports] 2\n[Number of Frequencies] {count}\n"
        "[Network Data]\n" + rows("{} 0 0 {} 0 0 0 0 0") + "[End]\n",
        f"CITIFILE A.01.00\nVAR FREQ MAG {count}\nDATA S[2,1] DBANGLE\nVAR_LIST_BEGIN\n"
        + (rows("{}") + "VAR_LIST_END\nBEGIN\n" + rows("{1},0") + "END\n"),
    ]


@seeded(200)
@given(tables(), st.integers(0, 4), st.floats(0, 1))
def test_a_declared_trace_reads_whole_or_is_reported(write, table, form, share):
    khz, values = table
    text = declaring(khz, values)[form]
    whole = read_trace(write(text))
    assert whole.frequency_hz.tolist() == (khz * 1e3).tolist()
    assert whole.value_db.tolist() == values[:, 0].tolist()
    with contextlib.suppress(InputError):
        cut = read_trace(write(text[: round(len(text) * share**0.25)]))
        assert cut.notices or cut.value_db.tolist() == whole.value_db.tolist()


SAMPLES = [text.encode() for text, _ in (*PLAIN.values(), *NOTICED.values())]
SAMPLES += [text.encode() for text in FORMS.values()]
SCRAPS = [
    b"",
    b"\x00",
    b"\n",
    b'"',
    b",",
    b";",
    b" ",
    b"-",
    b"1e999",
    b"nan",
    b"\xff\xfe",
    b"[",
    b"#",
]
EDITS = st.tuples(
    st.floats(0, 1), st.integers(0, 12), st.sampled_from(SCRAPS) | st.binary(max_size=4)
)


@seeded(400)
@given(st.sampled_from(SAMPLES), st.lists(EDITS, min_size=1, max_size=4))
def test_damaged_bytes_give_a_sound_trace_or_a_message(write, data, edits):
    for share, length, scrap in edits:
        at = int(share * len(data))
        data = data[:at] + scrap + data[at + length :]
    path = write(data)
    with contextlib.suppress(InputError):
        read_table(path)
    try:
        trace = read_trace(path)
    except InputError as error:
        problems = error.problems
    else:
        problems = trace.notices
        assert np.isfinite(trace.value_db).all()
        assert (np.diff(trace.frequency_hz) > 0).all()
    assert all(problem.file == str(path) and problem.what for problem in problems)


@pytest.mark.parametrize("row", [1, 2, 3, 4, 9_000, 19_999, 20_000])
def test_one_bad_row_in_a_long_trace_is_located(write, row):
    lines = ["f (kHz);Level"] + [f"{30_000 + k};41,25" for k in range(20_000)]
    lines[row] += "x"
    with pytest.raises(InputError, match=f"line {row + 1}, column 2"):
        read_trace(write("\n".join(lines)))


@pytest.mark.parametrize(
    "row", ["{};{!r};", "{};{!r};dBµV", "{},Hz, {!r}, dBm,", " {}  {!r}", '"{}","{!r}"']
)
def test_both_bulk_parsers_give_the_very_numbers(write, monkeypatch, row):
    values = np.random.default_rng(0).normal(40, 20, 500).tolist()
    text = "".join(row.format(30_000_000 + k, v) + "\n" for k, v in enumerate(values))
    path = write(text if "Hz" in row else text.replace(".", ","))
    for threshold in (0, math.inf):
        monkeypatch.setattr(bulk, "_WORTH_CALLING_BYTES", threshold)
        monkeypatch.setattr(bulk, "_WORTH_IMPORTING_BYTES", threshold)
        assert read_trace(path).value_db.tolist() == values


@pytest.mark.parametrize("threshold", [0, math.inf])
@pytest.mark.parametrize("spoilt", ["{};41,5;dBuV", "{};4x;dBm", "{};41,5,1;dBm", ";41;dBm"])
def test_bulk_parsers_miss_no_odd_row(write, monkeypatch, threshold, spoilt):
    monkeypatch.setattr(bulk, "_WORTH_CALLING_BYTES", threshold)
    monkeypatch.setattr(bulk, "_WORTH_IMPORTING_BYTES", threshold)
    rows = [(spoilt if k == 50 else "{};41,5;dBm").format(30_000_000 + k) for k in range(100)]
    with pytest.raises(InputError, match="line 51,"):
        read_trace(write("\n".join(rows) + "\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [("1\n" * (bulk.MAX_LINES + 1), "too many lines"), ("1," * 2**21, "too long")],
    ids=["lines", "columns"],
)
def test_limits(write, text, message):
    with pytest.raises(InputError, match=message):
        read_trace(write(text))
