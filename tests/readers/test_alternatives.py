"""A column that could be the measurement is never passed over in silence, and no other is asked."""

import random
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from anechoic import read_trace
from anechoic.errors import InputError

FAULTS = Path(__file__).parents[1] / "data" / "faults"
MHZ = np.arange(30, 330, 10)
SA = (30 + 6 * np.sin(MHZ / 50)).round(2)
RIPPLE = np.cos(MHZ / 7).round(2)
SMALL = 1 + RIPPLE / 4


def rows_of(columns):
    values = np.column_stack([MHZ, *(np.broadcast_to(v, MHZ.shape) for _, v in columns)])
    return [["Frequency (MHz)", *(name for name, _ in columns)], *values.round(6).tolist()]


def text_of(columns):
    return "".join(";".join(map(str, row)) + "\n" for row in rows_of(columns))


def save_book(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, columns in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows_of(columns):
            sheet.append(row)
    book.save(path)
    return path


def effects(trace):
    return {notice.kind.effect for notice in trace.notices} - {"none"}


@pytest.mark.parametrize(
    ("name", "wanted", "ends_db", "effect"),
    [
        ("signal_list.csv", "site", [41.25, 32.125], {"qualifies"}),
        ("acf_level.txt", None, [41.25, 32.125], set()),
        ("turntable.csv", "site", [-41.25, -32.125], set()),
        ("librevna_forms.xlsx", "reflectivity", [-8.25, -6.425], set()),
        ("emc32_comment.Result", "site", [41.25, 32.125], {"qualifies"}),
    ],
)
def test_exports_with_several_columns(name, wanted, ends_db, effect):
    unit = "Hz" if name.startswith(("signal", "acf", "libre")) else None
    trace = read_trace(FAULTS / name, wanted=wanted, frequency_unit=unit)
    assert trace.value_db[[0, -1]] == pytest.approx(ends_db)
    assert effects(trace) == effect


# The first column of each is the one to read.
SOUND = [
    ("attenuation", {"SA (dB)": SA, "Theory (dB)": SA + RIPPLE, "Deviation (dB)": -RIPPLE}),
    ("attenuation", {"Chamber (dB)": SA, "Reference (dB)": SA + 1, "Limit": SA + 4}),
    ("attenuation", {"SA": SA, "Direct": 100 + RIPPLE, "Site": 100 + RIPPLE - SA, "NSA": SA - 22}),
    ("attenuation", {"SA (dB)": SA, "Height (cm)": 200 + 50 * RIPPLE, "Temp": 21 + SMALL}),
    ("attenuation", {"SA (dB)": SA, "Cable loss (dB)": SMALL, "AF (dB/m)": SA - 9, "Corr": SMALL}),
    ("attenuation", {"S21 (dB)": -SA, "Loss (dB)": SA, "Ratio": 10 ** (-SA / 20)}),
    ("attenuation", {"S21 (dB)": -SA, "S12 (dB)": RIPPLE - SA, "S21 (deg)": 170 * RIPPLE}),
    ("nsa", {"NSA": SA, "Ideal": SA + RIPPLE, "Upper": SA + RIPPLE + 4, "Lower": SA + RIPPLE - 4}),
    ("site", {"Level (dBm)": -SA, "Level (dBuV)": 106.99 - SA, "Noise (dBm)": RIPPLE - 90}),
    ("site", {"Site (dBm)": -SA, "Direct (dBm)": RIPPLE, "Attenuation (dB)": SA + RIPPLE}),
    ("site", {"Trace 1": -SA, "Trace 2": -999, "Trace 3": 0}),
    ("site", {"Reading": SA, "Band": MHZ // 200 + 1, "Preamp": MHZ > 99, "Dwell": 20}),
    ("site", {"Horizontal 90 deg": -SA, "Baseline": RIPPLE - 120}),
    ("site", {"Site_45_deg": -SA, "Phase": 170 * RIPPLE}),
    ("direct", {"Direct (dBm)": RIPPLE, "Front H (dBm)": -SA, "Front V (dBm)": -SA - 2}),
    ("factor", {"AF (dB/m)": SA, "Gain (dBi)": RIPPLE, "Numeric": SMALL, "VSWR": SMALL + 1}),
    ("factor", {"AF (dB/m)": SA, "Previous AF (dB/m)": SA + 1, "U (dB)": SMALL}),
    ("loss", {"Loss (dB)": SMALL, "Max loss (dB)": SMALL + 1, "Return loss (dB)": SA}),
    ("gain", {"Gain (dB)": SA, "NF (dB)": SMALL, "P1dB (dBm)": 10 + RIPPLE}),
    (None, {"Level (dBuV)": SA, "Corr. (dB)": SMALL, "Margin (dB)": 60 - SA}),
]


@pytest.mark.parametrize(("wanted", "columns"), SOUND)
@pytest.mark.parametrize("order", [1, -1])
def test_a_sound_export_raises_no_question(write, wanted, columns, order):
    trace = read_trace(write(text_of([*columns.items()][::order])), wanted=wanted)
    assert trace.label == next(iter(columns)) or "Level" in trace.label
    assert not effects(trace)


@pytest.mark.parametrize(
    ("wanted", "likeliest", "rival"),
    [
        ("attenuation", "OATS site attenuation (dB)", "Chamber (dB)"),
        ("attenuation", "SA (dB)", "Baseline (dB)"),
        ("attenuation", "S21 (dB)", "S21 memory (dB)"),
        ("nsa", "NSA", "Reference position"),
        ("site", "Trace 1", "Trace 2"),
        ("site", "Max hold (dBuV)", "Clear write (dBuV)"),
        ("direct", "Direct (dBm)", "Reference (dBm)"),
        ("factor", "AF (dB/m)", "10 m"),
        ("loss", "Cable loss (dB)", "Blue (dB)"),
        ("gain", "Gain (dB)", "Warm (dB)"),
        (None, "Measured SA (dB)", "Reference SA (dB)"),
        (None, "NSA (dB)", "Correction (dB)"),
    ],
)
def test_a_rival_is_named_and_column_settles_it(write, wanted, likeliest, rival):
    path = write(text_of([(likeliest, SA), (rival, SA + 7)]))
    trace = read_trace(path, wanted=wanted)
    [notice] = trace.notices
    assert (trace.label, notice.kind.name) == (likeliest, "column-in-doubt")
    assert all(part in str(notice) for part in (likeliest, rival, "`column:`"))
    assert not read_trace(path, wanted=wanted, column=3).notices


def test_a_name_that_matches_several(write):
    path = write(text_of([("Front SA", SA), ("Front again", SA + 7), ("Front phase", RIPPLE)]))
    assert effects(read_trace(path, wanted="attenuation", column="front")) == {"error"}


def test_another_sheet(tmp_path):
    sheets = {"A": [("SA", SA)], "Limits": [("dB", SA + 4)], "B": [("Chamber", SA + 7)]}
    path = save_book(tmp_path / "a.xlsx", sheets)
    [notice] = read_trace(path, wanted="attenuation").notices
    assert "the sheet 'B', with" in notice.what
    assert "Limits" not in notice.what
    assert "`sheet:`" in notice.remedy
    assert not read_trace(path, wanted="attenuation", sheet="B").notices


@pytest.mark.parametrize(
    ("header", "names", "kind"),
    [
        ("", ("Max Hold (dBm)", "Min Hold (dBm)"), "maximum-chosen"),
        ("", ("Run 1 max (dBm)", "Run 2 avg (dBm)"), "column-in-doubt"),
        ("Trace Type;Maxhold;Clearwrite\n", ("Trace1", "Trace2"), "maximum-chosen"),
        ("Trace Type;Maxhold;Maxhold\n", ("Trace1", "Trace2"), "column-in-doubt"),
    ],
)
def test_a_max_hold_goes_before_the_same_sweep_only(write, header, names, kind):
    path = write(header + text_of([*zip(names, (-SA, -SA - 3), strict=True)]))
    assert [notice.kind.name for notice in read_trace(path, wanted="site").notices] == [kind]


HEADINGS = [
    *("Chamber", "Run 2", "after repair", "Trace 2", "Memory", "", "Data", "Result", "Measured"),
    *("Level", "Retake", "Halle 2", "2026-03-01", "Door open", "New cable", "Floor absorber"),
    *("Phase 2", "Second time", "90 deg", "Height 1.5 m", "Corrected", "Raw", "Final", "Site B"),
    *("with pad", "Average", "Max hold", "Reference position", "Std antenna", "Error corrected"),
]
OWN_HEADINGS = {
    "attenuation": ["Site attenuation", "SA", "S21", "Loss", "SA after cable swap"],
    "nsa": ["NSA", "NSA measured", "NSA old cable run"],
    "site": ["Site", "Amplitude", "V site"],
    "direct": ["Direct", "Thru"],
    None: ["Site attenuation", "NSA", "Reference"],
}
ASIDE = [("Uncertainty (dB)", SMALL), ("Phase (deg)", 170 * RIPPLE), ("Limit (dB)", SA + 4)]


def question(path, wanted):
    """What stops a campaign that reads this file."""
    try:
        notices = read_trace(path, wanted=wanted).notices
    except InputError as error:
        return str(error)
    return " ".join(str(notice) for notice in notices if notice.kind.effect == "error")


@pytest.mark.parametrize("seed", range(10))
def test_a_failing_column_is_never_passed_over(write, seed):
    draw = random.Random(seed)
    for _ in range(60):
        wanted = draw.choice(list(OWN_HEADINGS))
        units = [" (dBm)", " (dBuV)", ""] if wanted in ("site", "direct") else [" (dB)", ""]
        unit = draw.choice(units)
        names = [name and name + unit for name in draw.sample(HEADINGS + OWN_HEADINGS[wanted], 2)]
        if {"Average" + unit, "Max hold" + unit} == {*names}:
            continue  # The maximum is read, and qualifies a pass.
        if wanted == "direct" and any(n.startswith(("Site", "Chamber", "Halle")) for n in names):
            continue  # These are no direct run.
        failing = SA + draw.choice([-9, -7, 7, 9]) * draw.choice([1, MHZ < 70, MHZ == 100])
        columns = [*zip(names, (SA, failing), strict=True), *draw.sample(ASIDE, draw.randrange(3))]
        draw.shuffle(columns)
        stacked = all(names) and draw.random() < 0.3
        text = "\n".join(text_of([one]) for one in columns) if stacked else text_of(columns)
        assert "`column:`" in question(write(text), wanted), (wanted, names, stacked)
