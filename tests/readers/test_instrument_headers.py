"""What a header states about its traces: units, parameters, names and the kind of sweep."""

import pytest

from anechoic.errors import InputError
from anechoic.readers.api import read_table, read_trace

POINTS = [(30_000_000, 41.25), (80_000_000, 43.5), (200_000_000, 38.75)]
VALUES = [value for _, value in POINTS]
HEAD = "Frequency (Hz),Level\n"


def rows(pattern="{},{}"):
    return "".join(pattern.format(*point) + "\n" for point in POINTS)


def doubts(trace):
    return [notice.kind.name for notice in trace.notices if notice.kind.effect != "none"]


def tektronix(name, unit):
    head = f"[Trace]\n{name},,{unit},-1,-1\nNumberPoints,3\nXStart,3e7,Hz\nXStop,2e8,Hz\n"
    return head + rows("{1},{0}")


def anritsu(*codes, points=3):
    traces = list(zip("ABC", codes, strict=False))
    setup = "# Begin TRACE {} Setup\nUNITS={}.000000\nUI_DATA_POINTS={}.000000\n# Setup Done\n"
    data = "".join(f"P_{k}={v} , {f / 1e6} MHz\n" for k, (f, v) in enumerate(POINTS))
    return "".join(setup.format(*trace, points) for trace in traces) + "".join(
        f"# Begin TRACE {letter} Data\n{data}# Data Done\n" for letter, _ in traces
    )


@pytest.mark.parametrize(
    ("written", "unit"),
    [
        ("dBuV", "dBuV"),
        ("dBuVPerMeter", "dBuV/m"),
        ("dBµV per metre", "dBuV/m"),
        ("DBUV_M", "dBuV/m"),
        ("dBµV·m⁻¹", "dBuV/m"),
        ("dBmV/m", "dBmV/m"),
        ("dBuAPerMeter", "dBuA/m"),
        ("dBuV/MHz", "dBuV/MHz"),
    ],
)
@pytest.mark.parametrize(
    "form",
    [
        "Frequency (Hz),Level ({})\n",
        "Y Axis Unit,{}\n" + HEAD,
        "Vertical Units: {}\n" + HEAD,
        "Trace Data:(Unit:{})\n" + HEAD,
        "# Level in {}\n" + HEAD,
        "All levels are in {}\n" + HEAD,
        "Trace 1,,{},-1,-1\nx-Unit,Hz\n",
    ],
)
def test_a_stated_unit_is_kept(write, form, written, unit):
    trace = read_trace(write(form.format(written) + rows()))
    assert (trace.value_db.tolist(), trace.unit, trace.notices) == (VALUES, unit, ())


def test_each_trace_has_its_own_unit(write):
    path = write(tektronix("Trace 1", "dBm") + tektronix("Math", "dBuVPerMeter"))
    assert [read_trace(path, column=f"block {k}").unit for k in (1, 2)] == ["dBm", "dBuV/m"]
    path = write(anritsu(0, 3))
    known, unknown = (read_trace(path, column=f"Trace {letter}") for letter in "AB")
    assert (known.unit, doubts(known)) == ("dBm", [])
    assert (unknown.unit, doubts(unknown)) == (None, ["level-unit-unknown"])


def test_a_linear_field_strength_is_converted(write):
    trace = read_trace(write(tektronix("Trace 1", "VoltsPerMeter").replace("41.25", "1")))
    assert (trace.value_db[0], trace.unit) == (120, "dBuV/m")


@pytest.mark.parametrize(
    ("head", "unit", "expected"),
    [
        ("Y Unit,dBxyz\n" + HEAD, None, ["level-unit-unknown"]),
        ("Trace 1,,Amps,-1,-1\n" + HEAD, None, ["level-unit-unknown"]),
        ("Frequency (Hz),Level (dBxyz)\n", None, ["level-unit-unknown"]),
        ("Ref Level,90,dBuV/m\n" + HEAD, "dBuV/m", ["level-unit-guessed"]),
        ("Y Unit,dBuV/m\nFrequency (Hz),Level (dB)\n", "dBuV/m", []),
        ("Ref Level,0,dBm\nUnit under test: A 7\n" + HEAD, None, []),
        ("Format,SWR\nFrequency (Hz),Formatted Data\n", "VSWR", ["not-decibels"]),
    ],
)
def test_a_doubtful_unit_is_noticed(write, head, unit, expected):
    trace = read_trace(write(head + rows()))
    assert (trace.unit, doubts(trace)) == (unit, expected)


def test_an_anritsu_trace_that_is_cut_short_is_refused(write):
    with pytest.raises(InputError, match="declares 4 points and holds 3"):
        read_trace(write(anritsu(0, points=4)))


def test_a_second_setting_on_a_line_is_read(write):
    trace = read_trace(write("Ref,0.00dBm,Ref Offset,10.0\n" + HEAD + rows()))
    assert trace.metadata["level_offset"] == "10 dB"


TIMES = "0,-41\n50,-42\n100,-43\n"
TWO_PORT = "".join(f"{x} -12 20 -30 -40 -31 90 -20 150\n" for x in (0, 0.1, 0.2))
OTHER_SWEEPS = [
    *(f"# {unit} S DB R 50\n{TWO_PORT}" for unit in ("s", "ms", "SEC", "dBm", "deg")),
    f"# us DB R 50\n{TWO_PORT}",
    f"# S DB R 50 s\n{TWO_PORT}",
    f"[Version] 2.0\n# s S DB R 50\n[Number of Ports] 2\n[Network Data]\n{TWO_PORT}",
    f"!S2P File: Measurements: S11, S21, S12, S22:CW Time Sweep\n# GHz S DB R 50\n{TWO_PORT}",
    f"! Sweep type: POWER\n# S DB R 50\n{TWO_PORT}",
    "# MHz S DB R 50\n" + "200 -12 20\n200 -13 20\n200 -14 20\n",
    HEAD + "2e8,-41\n2e8,-42\n2e8,-43\n",
    "Span,0,Hz\n" + HEAD + "2e8,-41\n2e8,-42\n",
    "Center Frequency;2e8;Hz\nSpan;0;Hz\n" + TIMES.replace(",", ";"),
    "Start Frequency,200,MHz\nStop Frequency,200,MHz\n" + TIMES,
    "XStart,0,s\nXStop,100,s\n" + TIMES,
    "Zero Span\n" + TIMES,
    "X Axis Units,us\n" + TIMES,
    *(
        f"{heading},Level\n{TIMES}"
        for heading in ("t/ms", "Stimulus (s)", "Stimulus(dBm)", "Temps")
    ),
    TIMES.replace(",", ",s,"),
    "P_0=41 , 0 ms\nP_1=42 , 50 ms\nP_2=43 , 100 ms\n",
    "PNT,TR1.TIME.ns,TR1.LOG MAG.dB\n1,0,-41\n2,50,-42\n3,100,-43\n",
]


@pytest.mark.parametrize("text", OTHER_SWEEPS)
def test_a_sweep_of_time_or_power_is_refused(write, text):
    with pytest.raises(InputError, match=r"line \d.*Export a sweep over frequency"):
        read_trace(write(text), frequency_unit="MHz")


@pytest.mark.parametrize(
    "head", ["Span,0,Hz\n", "Power Sweep,Off\n", "Sweep Time,0.1,s\n", "Sweep Type,Linear\n"]
)
def test_a_list_of_frequencies_is_no_time_sweep(write, head):
    trace = read_trace(write(head + HEAD + rows()))
    assert (trace.value_db.tolist(), trace.notices) == (VALUES, ())


def test_a_pattern_may_have_one_frequency(write):
    text = "f (MHz),Angle (deg),Gain (dBi)\n30,0,1\n30,90,2\n30,180,3\n"
    assert read_table(write(text), repeats=True).column("gain").values.tolist() == [1, 2, 3]


TWO_TRACES = "Frequency (Hz),Trace 1 (dB),Trace 2 (dB)\n" + rows("{},-3,-{}")
SIDE_BY_SIDE = "PNT,TR{0}.FREQ.HZ,TR{0}.LOG MAG.dB,TR{1}.FREQ.HZ,TR{1}.LOG MAG.dB\n"


@pytest.mark.parametrize(
    "text",
    [
        "! S-PARAMETER,S11,S21\n" + TWO_TRACES,
        "Measurement: S22 S21\n" + TWO_TRACES,
        "# Trace 2: S21\n# Trace 1: S11\n" + TWO_TRACES,
        "Parameter,S11,S21\nx-Unit,Hz\n" + rows("{},-3,-{}"),
        "! Trace Specific Parameters:,TR2,TR4\n! S-PARAMETER,S22,S21\n"
        + SIDE_BY_SIDE.format(2, 4)
        + rows("1,{0},-3,{0},-{1}"),
        f"Meas,S11\n{HEAD}{rows('{},-3')}\nMeas,S21\n{HEAD}{rows('{},-{}')}",
        "! S1P File: Measurement: S21\n# Hz S DB R 50\n" + rows("{} -{} 0"),
    ],
)
def test_the_transmission_is_found_by_the_header(write, text):
    for options in ({"wanted": "attenuation"}, {"column": "S21"}):
        trace = read_trace(write(text), **options)
        assert ((-trace.value_db).tolist(), doubts(trace)) == (VALUES, [])


@pytest.mark.parametrize("head", ["Measurement;S11", "# Meas: s22", "Trace 1: S11", "Trace,S11"])
def test_a_reflection_in_the_header_is_noticed(write, head):
    trace = read_trace(write(f"{head}\n{HEAD}{rows('{},-{}')}"), wanted="attenuation")
    assert "is a reflection" in str(trace.notices)


def test_headings_that_a_person_wrote_are_not_renamed(write):
    table = read_table(write("Parameter,S21\nFrequency (Hz),Front,Left\n" + rows("{},{},1")))
    assert [column.name for column in table.columns] == ["Front", "Left"]


@pytest.mark.parametrize(
    ("names", "units", "row"),
    [
        ("Frequency|Average|MaxPeak|Comment", "Hz|dBm|dBµV|", "{}|1|{}|"),
        ("Frequency|Pol|Average|Comment|MaxPeak|Note", "Hz||dBm||dBµV|", "{}|H|1||{}|"),
        ("Frequency|QuasiPeak|Count|MaxPeak|Comment", "Hz|dBm||dBµV|", "{}|---|7|{}|seen"),
        ("Count|Frequency|MaxPeak|Comment", "-|Hz|dBµV|", "7|{}|{}|"),
    ],
)
@pytest.mark.parametrize("separator", "\t;")
def test_listed_names_and_units_keep_their_places(write, names, units, row, separator):
    text = f"[TableHeader]\nName=|{names}\nUnit=|{units}\n[TableValues]\n{rows(row)}"
    trace = read_trace(write(text.replace("|", separator)), column="MaxPeak")
    assert trace.frequency_hz.tolist() == [frequency for frequency, _ in POINTS]
    assert (trace.value_db.tolist(), trace.unit, trace.notices) == (VALUES, "dBuV", ())


def test_an_empty_last_column_among_spaces(write):
    trace = read_trace(write("f/Hz Average Peak Comment\n" + rows("{} 1 {}")), column="Peak")
    assert trace.value_db.tolist() == VALUES
