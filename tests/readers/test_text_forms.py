"""One invented trace, in the forms in which instruments, software and people write it."""

import pytest

from anechoic.errors import InputError
from anechoic.readers.api import read_table, read_trace

HERTZ = [30e6, 200.5e6, 1000e6]
VALUES = [12.5, 14.25, 23.0]
MHZ = "30,12.5\n200.5,14.25\n1000,23\n"
HZ = "30000000,12.5\n200500000,14.25\n1000000000,23\n"
HEAD = "Frequency (MHz),AF (dB/m)\n"


def german(text):
    return text.replace(",", ";").replace(".", ",")


def each_row(pattern, rows=MHZ):
    return "".join(pattern.format(*row.split(",")) + "\n" for row in rows.split())


RS_HEAD = "Type;ESR-7;\nDate;03.Feb 26;\nStart;30000000;Hz\nStop;1000000000;Hz\nRBW;120000;Hz\n"
RS_TRACE = "Trace Mode;MAX HOLD;\nx-Unit;Hz;\ny-Unit;dBµV;\nValues;3;\n"
RS_ROWS = german(each_row("{},{},", HZ))
RS_BLANK = "TRACE 1:\nTrace Mode;BLANK;\n"
PNA = "!CSV A.01.01\n!Keysight Technologies,N5222B,MY1,A.13\n!Source: Standard\n\nBEGIN CH1_DATA\n"
FIELDFOX = "! DATA Freq,{}\n! FREQ UNIT {}\n! DATA UNIT dB\nBEGIN\n{}END\n"

# Read with nothing assumed, so with no notice.
PLAIN = {
    "comma": (HEAD + MHZ, "dB/m"),
    "semicolon": (german(HEAD + MHZ), "dB/m"),
    "tab": ((HEAD + MHZ).replace(",", "\t"), "dB/m"),
    "space": ((HEAD + MHZ).replace(",", " "), "dB/m"),
    "space and decimal comma": (german(HEAD + MHZ).replace(";", "  "), "dB/m"),
    "wordy heading over spaces": (
        "Frequency MHz Antenna factor dB/m\n" + each_row("{} {}"),
        "dB/m",
    ),
    "tabs that align": ("f/MHz\tAF/dB\n30\t\t12.5\n200.5\t\t14.25\n1000\t23\n", "dB"),
    "tabs and spaces": ("f/MHz\tAF/dB\n30\t12.5\n200.5   14.25\n1000\t23\n", "dB"),
    "markdown": ("| f (MHz) | AF (dB/m) |\n|---|---:|\n" + each_row("| {} | {} |"), "dB/m"),
    "quoted decimal comma": (HEAD + '"30","12,5"\n"200,5","14,25"\n"1000","23"\n', "dB/m"),
    "whole lines quoted": ('"f (MHz),AF (dB/m)"\n' + each_row('"{},{}"'), "dB/m"),
    "thousands comma": (HEAD + '30,12.5\n200.5,14.25\n"1,000",23\n', "dB/m"),
    "thousands point": ("f [MHz];AF\n30;12,5\n200,5;14,25\n1.000;23\n", None),
    "thousands points": ("f [Hz];AF\n30.000.000;12,5\n200.500.000;14,25\n1.000.000.000;23\n", None),
    "thousands spaces": ("f [kHz];AF\n30 000;12,5\n200\u202f500;14,25\n1\xa0000\xa0000;23\n", None),
    "thousands apostrophes": ("f [kHz];AF\n30'000;12.5\n200'500;14.25\n1'000'000;23\n", None),
    "three decimals": ("f [MHz];AF\n30,000;12,500\n200,500;14,250\n1000,000;23,000\n", None),
    "fortran exponents": ("f/GHz dB\n3.0D-2 1.25D1\n2.005D-1 14.25\n1 23\n", "dB"),
    "units row": ("Frequency,Level\nMHz,dBuV\n" + MHZ, "dBuV"),
    "only units": ("MHz,dB(1/m)\n" + MHZ, "dB/m"),
    "snake case": ("frequency_hz,value_db\n" + HZ, "dB"),
    "run together": ("FreqMHz,Level_dBm\n" + MHZ, "dBm"),
    "words": ("Frequenz in MHz;Pegel in dBµV/m\n" + german(MHZ), "dBuV/m"),
    "russian": ("Частота, МГц;Уровень, дБмкВ\n" + german(MHZ), "dBuV"),
    "chinese": ("频率（MHz）,天线系数（dB/m）\n" + MHZ, "dB/m"),
    "mangled micro": ("f (MHz),Level (dBÂµV)\n" + MHZ, "dBuV"),
    "vertical is not volts": ("f (MHz),SA (V)\n" + MHZ, None),
    "unit in prose": (
        "Frequency in MHz, level in dBm, taken by day\n\n" + each_row("{};{}"),
        "dBm",
    ),
    "units on values": ("30 MHz,12.5 dB\n200500kHz,14.25 dB\n1 GHz,23dB\n", "dB"),
    "units between spaces": ("30 MHz 12.5 dB\n200.5 MHz 14.25 dB\n1 GHz 23 dB\n", "dB"),
    "prefixes": ("30M,12.5\n200.5M,14.25\n1G,23\n", None),
    "descending": (HEAD + "1000,23\n200.5,14.25\n30,12.5\n", "dB/m"),
    "reversed columns": ("AF (dB/m),Frequency (MHz)\n" + each_row("{1},{0}"), "dB/m"),
    "row numbers": ("No.,f (MHz),AF\n1,30,12.5\n2,200.5,14.25\n3,1000,23\n", None),
    "time stamps": ("Time,f (MHz),Level\n" + each_row("2026-01-02 10:00:00,{},{}"), None),
    "remarks": ("f (MHz),AF,Remark\n30,12.5,ok\n200.5,14.25,\n1000,23,see note 2\n", None),
    "comments": ("# f (MHz)  AF\n30 12.5 # low\n# 40 99\n200.5 14.25\n\n1000 23 ! top\n", None),
    "titles and notes": (f"Certificate 17\n2026,1,15\n\n{HEAD}{MHZ}\nPage 1 of 1\n", "dB/m"),
    "headings on each page": (f"{HEAD}30,12.5\n200.5,14.25\n\n{HEAD}1000,23\n", "dB/m"),
    "folded": ("f (MHz),AF,,f (MHz),AF\n30,12.5,,1000,23\n200.5,14.25,,,\n", None),
    "turned": ("Frequency (MHz),30,200.5,1000\nAF (dB/m),12.5,14.25,23\n", "dB/m"),
    "R&S receiver": ("sep=;\n" + RS_HEAD + RS_BLANK + "TRACE 2:\n" + RS_TRACE + RS_ROWS, "dBuV"),
    "R&S with points": (RS_HEAD + "Trace 1:;;\n" + RS_TRACE + each_row("{};{};", HZ), "dBuV"),
    "R&S handheld": (
        "Name;Sweep;\nCenter Frequency;515000000;Hz\nSpan;970000000;Hz\nMarker 1;5,5;Hz\n;;\n"
        "Freq. [Hz];Magnitude [dBuV]; \n" + german(each_row("{},{}, ", HZ)),
        "dBuV",
    ),
    "R&S transducer": (
        "sep=;\nType;RS_TransducerFactor;\nName;Bicon\nXAxisScaling;LINEAR\nYAxisUnit;LEVEL_DB\n"
        "x-Unit;Hz\nNoOfPoints;3\n" + each_row("{};{}", HZ),
        "dB",
    ),
    "R&S network analyser": ("# Version 1.00\n#\nfreq[Hz];db:Trc1_S21;\n" + RS_ROWS, "dB"),
    "Keysight PNA": (PNA + "Freq(Hz),S21 Log Mag(dB)\n" + HZ + "END\n", "dB"),
    "Keysight PNA in GHz": (PNA + "Freq(GHz),S21(DB)\n.03,12.5\n.2005,14.25\n1,23\nEND", "dB"),
    "Keysight FieldFox": (
        FIELDFOX.format("S11", "Hz", HZ.replace(",", ",-")) + FIELDFOX.format("S21", "MHz", MHZ),
        "dB",
    ),
    "Keysight X-series": (
        "AllTrace\nA.25,N9038A\n526 EMC ,01\nNumber of Points,3\nTrace Math Offset,0,0\n"
        "Trace Name,Trace1,Trace2\nX Axis Units,Hz\nY Axis Units,dBm\nDATA\n"
        + each_row("{},-1000,{}", HZ),
        "dBm",
    ),
    "Keysight correction": (
        "Amplitude Correction\nBicon\nA.02,N9020A\nFrequency Unit,MHz\nAntenna Unit,None\n"
        "Frequency Interpolation,Linear\nDATA\n" + MHZ,
        None,
    ),
    "Keysight ESA": (
        "Num Points:  ,0003\n\n,Trace 1,Trace 2\nHz,dBuV,dBuV\n" + each_row("{}, {}, -2.1e+03", HZ),
        "dBuV",
    ),
    "Rigol": ("Trace1,\nFreq,,Amp,,\n" + each_row("   {},Hz,   {}, dBm,", HZ), "dBm"),
    "Siglent": (
        "Machine Model,SSA3021X\nNumber of Points,3\nStart Frequency,30000000,Hz\n"
        "Stop Frequency,1000000000,Hz\nY Axis Unit,dBm\nTrace Name,Trace A\nTrace Data\n" + HZ,
        "dBm",
    ),
    "Anritsu": (
        "# Begin TRACE A Data\nP_0=12.5 , 30 MHz\nP_1=14.25 , 200.5 MHz\nP_2=23 , 1000 MHz\n",
        None,
    ),
    "Tektronix": (
        "NumberPoints,3\nXStart,30000000,Hz\nXStop,1000000000,Hz\n" + each_row("{1},{0}", HZ),
        None,
    ),
    "unused column": ("f (MHz),AF,Checked\n" + each_row("{},{},"), None),
    "split prefix": ("Frequency (M Hz),AF\n" + MHZ, None),
    "with uncertainties": (HEAD + each_row("{},{} ± 0.5"), "dB/m"),
    "numbers in a remark": ("f (MHz),AF,Note\n" + each_row("{},{},at 21 °C and 40 %"), None),
    "EMC32": (
        "[TableSettings]\nTableType= 43 Transducer\nColumns= 2\nRows= 3\n[TableHeader]\n"
        "Name=\tFrequency\tCorrection\nUnit=\tMHz\tdB\nDetector=\t0\t0\nColWidth=\t1200\t1200\n"
        "[TableValues]\n" + each_row("{}\t{}"),
        "dB",
    ),
    "REMI": (
        "[Prolog]\nName=Korrektur 2\nParam0=bis 3000MHz: Y=0,1 dB\nXUnit=MHz\nYUnit=dB\n"
        " \n[Points]\n" + each_row(" {}E+0000  {}E+0000 27.05.2026 16:04:03 /*"),
        "dB",
    ),
}


@pytest.mark.parametrize("form", PLAIN)
def test_forms_that_leave_no_doubt(write, form):
    text, unit = PLAIN[form]
    trace = read_trace(write(text))
    assert trace.frequency_hz.tolist() == HERTZ
    assert trace.value_db.tolist() == VALUES
    assert trace.unit == unit
    assert trace.notices == ()


NOTICED = {
    "no unit, MHz": (MHZ, "MHz was assumed.*frequency_unit:.*--frequency-unit"),
    "no unit, Hz": ("[Frequency][AF]\n" + each_row("{}\t{}", HZ), "Hz was assumed"),
    "unordered": (HEAD + "200.5,14.25\n30,12.5\n1000,23\n", "out of order"),
    "equal repeat": (HEAD + MHZ + "1000,23\n", "line 5: 1000 MHz is repeated with the same"),
    "unequal repeat": (HEAD + MHZ + "1000,25\n", "up to 2 apart; the first"),
    "blank first value": (HEAD + "20,\n" + MHZ, "line 2.*20 MHz, which was left out"),
    "placeholders": (HEAD + "10,n/a\n20,#DIV/0!\n" + MHZ + "2000,-999\n3000,9.91e37\n", "3 more"),
    "note among rows": (HEAD + MHZ.replace("1000", "Second antenna\n1000"), "line 4.*skipped"),
    "summary row": (HEAD + MHZ + "Mean,16.6\n", "line 5.*skipped"),
    "counted rows": ("1,30,12.5\n2,200.5,14.25\n3,1000,23\n", "count rows"),
    "gain first": (
        "f (MHz),Gain (dBi),AF (dB/m)\n" + each_row("{},1.5,{}"),
        "also 'Gain.*--column",
    ),
    "uncertainty first": ("f (MHz),Uncertainty (dB),Loss (dB)\n" + each_row("{},1.5,{}"), "also"),
    "two sweeps": (HEAD + MHZ + "\n" + each_row("{},1"), "read as one"),
    "auto peak": (RS_HEAD + "TRACE 1:\n" + RS_TRACE + each_row("{};{};1", HZ), "'TRACE 1'.*also"),
    "short of its span": ("Start,30,MHz\nStop,3,GHz\n" + HEAD + MHZ, "may be cut short"),
    "mpylab": (
        "FUNIT: Hz\nUNIT: dB\n" + each_row("{} [1, -6] [{}, -5] [40, -4]", HZ),
        "'nominal'",
    ),
}


@pytest.mark.parametrize("form", NOTICED)
def test_what_is_assumed_is_said(write, form):
    text, notice = NOTICED[form]
    trace = read_trace(write(text))
    assert trace.frequency_hz.tolist() == HERTZ
    assert trace.value_db.tolist() == VALUES
    with pytest.raises(InputError, match=notice):
        raise InputError(*trace.notices)


FIXED = HEAD + "".join(f"{f}.000,1.2500E+01\n" for f in range(30, 50))
REFUSED = {
    "empty": ("", "is empty"),
    "headings alone": (HEAD, "No table"),
    "one column": ("f (MHz)\n30\n40\n", "No table"),
    "MHz or GHz": ("1,20\n18,40\n", "MHz or GHz.*frequency_unit:.*--frequency-unit"),
    "Hz or kHz": ("30000,20\n1000000,40\n", "Hz, kHz or MHz"),
    "Hz called MHz": (HEAD + HZ, "cannot be MHz.*frequency_unit:"),
    "spoilt value": (HEAD + MHZ.replace("14.25", "ca. 14"), "line 3, column 2: 'ca. 14'"),
    "spoilt first value": (HEAD + MHZ.replace("12.5", "12.5.1"), "line 2, column 2"),
    "footnote mark": (HEAD + MHZ.replace("23", "23²"), "line 4, column 2"),
    "spoilt frequency": (HEAD + MHZ.replace("200.5", "2OO.5"), "line 3, column 1"),
    "spoilt first frequency": (HEAD + MHZ.replace("30,", "3O,"), "line 2, column 1"),
    "spoilt last frequency": (HEAD + MHZ.replace("1000", "10O0"), "line 4, column 1"),
    "missing frequency": (HEAD + MHZ.replace("200.5", ""), "line 3, column 1"),
    "missing first frequency": ("f (MHz),A,B\n,1,2\n40,1,2\n50,1,2\n", "line 2, column 1"),
    "accountant's minus": ("f (MHz),A,B\n" + each_row("{},({}),1"), "line 2, column 2"),
    "overwritten line end": (HEAD + "30,1,\x00\x00\x002\n50,3,\n", "binary or damaged"),
    "trailing minus": (HEAD + each_row("{},{}-"), "'23-' is not a number"),
    "negative frequency": (HEAD + "-" + MHZ, "line 2: -30 is not a frequency"),
    "NUL in a number": (HEAD + MHZ.replace("14.25", "1\x004.25"), "line 3.*not text"),
    "one comma, two jobs": (HEAD + "30,12,5\n200,14,25\n1000,23,0\n", "number of columns"),
    "bare thousands comma": (HEAD + MHZ.replace("1000", "1,000"), "line 4.*number of columns"),
    "bare thousands space": ("f/MHz AF\n30 12.5\n40 13\n1 000 23\n", "line 4.*number of columns"),
    "gap between spaces": ("f/MHz A B\n30 1 2\n40 1 2\n50   2\n", "line 4.*number of columns"),
    "both marks": ("f (MHz);AF\n30,5;1\n40.5;2\n1,000;3\n", "line 4.*1 or 1000"),
    "mixed level units": ("30 MHz,1 dBm\n40 MHz,108 dBuV\n", "line 2.*mixes dBm and dBuV"),
    "two distances": (
        "f (MHz),AF,\n,3m,10m\n" + each_row("{},{},1"),
        "'AF 10m'.*column:.*--column",
    ),
    "empty first column": ("f (MHz),AF,Gain\n" + each_row("{},,{}"), "'AF' is blank"),
    "only placeholders": (HEAD + each_row("{},-999"), "is blank"),
    "long table": ("f (MHz),Level\n" + MHZ + each_row("{},1"), "several different values"),
    "frequency last, unheaded": ("14,30\n12,200\n23,1000\n", "column 1 or in column 2"),
    "zero span": ("x-Unit;s;\ny-Unit;dBm;\nValues;2;\n0;1\n1;2\n", "not along frequency"),
    "time series": ("Time (s),Level\n" + MHZ, "not along frequency"),
    "fewer than declared": (
        RS_HEAD + RS_TRACE.replace(";3;", ";4;") + RS_ROWS,
        "4 points and holds 3",
    ),
    "no END": (PNA + "Freq(Hz),S21(DB)\n" + HZ, "no END"),
    "cut within a number": (FIXED[:-7], "line 21.*cut short"),
    "negative volts": ("f (MHz),Level (mV)\n30,-1\n", "negative"),
    "a page": ("<!DOCTYPE html><p>30,1", "HTML"),
}


@pytest.mark.parametrize("form", REFUSED)
def test_doubt_and_damage_are_refused(write, form):
    text, message = REFUSED[form]
    with pytest.raises(InputError, match=f"trace.csv.*{message}"):
        read_trace(write(text))


OTHER = each_row("{},1")
DISTANCES = "f (MHz),AF (dB/m),,\n,13m,3m,1.3 m\n" + each_row("{},1,{},2")
CHOSEN = [
    (DISTANCES, "3m"),
    (DISTANCES, "3 M"),
    (DISTANCES, 3),
    (DISTANCES, "3"),
    ("f (MHz),1.0,1.5\n" + each_row("{},1,{}"), "1.5"),
    ("f (MHz),Height,\n,100,150\n" + each_row("{},1,{}"), "150"),
    (",Horizontal,,Vertical,\nf (MHz),A,B,A,B\n" + each_row("{},1,2,{},3"), "vertical a"),
    (f"Horizontal\n{HEAD}{OTHER}\nVertical\n{HEAD}{MHZ}", "Vertical"),
    (f"{HEAD}Horizontal\n{OTHER}Vertical\n{MHZ}", "Vertical"),
    (f"{HEAD}{OTHER}\n{MHZ}", "block 2"),
    ("Pol,f (MHz),Level\n" + each_row("H,{0},1\nV,{0},{1}"), "V"),
    ("f (MHz),A,f (MHz),B\n" + each_row("7{0},1,{0},{1}"), "B"),
    (
        f"TRACE 1:\n{RS_TRACE}{german(each_row('{},1,', HZ))}TRACE 2:\n{RS_TRACE}{RS_ROWS}",
        "Trace 2",
    ),
    (FIELDFOX.format("S11", "MHz", MHZ) + FIELDFOX.format("S21", "MHz", OTHER), "s11"),
    (PNA + "Freq(Hz),S21(DB),S21(DEG)\n" + each_row("{},{},45", HZ) + "END\n", "S21"),
    ("f (MHz),A,B\n30,oops,12.5\n200.5,1,14.25\n1000,2,23\n", "B"),
]


@pytest.mark.parametrize(("text", "column"), CHOSEN)
def test_columns_and_blocks_are_chosen_by_name(write, text, column):
    trace = read_trace(write(text), column=column)
    assert trace.frequency_hz.tolist() == HERTZ
    assert trace.value_db.tolist() == VALUES


@pytest.mark.parametrize("column", ["5m", 1, 0, 9, "AF", ""])
def test_a_column_that_is_not_one_lists_those_that_are(write, column):
    with pytest.raises(InputError, match=r"13m' \(column 2\).*--column"):
        read_trace(write(DISTANCES), column=column)


@pytest.mark.parametrize(
    ("text", "value_db", "unit"),
    [
        ("f (MHz),Level (mV)\n30,10\n", 80, "dBuV"),
        ("f (MHz),Power (W)\n30,1e-4\n", -10, "dBm"),
        ("x-Unit;Hz;\ny-Unit;V;\nValues;1;\n3e7;0,001\n", 60, "dBuV"),
        ("f (MHz),AF (1/m)\n30,10\n", 20, "dB/m"),
        (
            "freq[Hz];re:Trc1_S11;im:Trc1_S11;re:Trc2_S21;im:Trc2_S21;\n3e7;1;0;.06;-.08;\n",
            -20,
            "dB",
        ),
        ("Freq(Hz),S21(REAL),S21(IMAG)\n3e7,-0.006,0.008\n", -40, "dB"),
        ("Freq(Hz),S21(MAG),S21(DEG)\n3e7,0.1,80\n", -20, "dB"),
    ],
)
def test_linear_values_become_decibels(write, text, value_db, unit):
    trace = read_trace(write(text))
    assert (trace.value_db[0], trace.unit) == (pytest.approx(value_db), unit)
    assert "converted" in str(trace.notices)


def test_the_users_unit_overrules_the_files(write):
    trace = read_trace(write(HEAD + HZ), frequency_unit="hz")
    assert trace.frequency_hz.tolist() == HERTZ
    assert "says MHz" in str(trace.notices)
    with pytest.raises(InputError, match="'THz' is not a unit"):
        read_trace(write(MHZ), frequency_unit="THz")


def test_a_last_value_that_may_be_cut_is_noticed(write):
    trace = read_trace(write(HEAD + "30,1.25\n40,1.375\n50,2.25\n60,2.75\n70,1"))
    assert "may be cut short" in str(trace.notices)


def test_header_facts_are_kept(write):
    trace = read_trace(write(RS_HEAD + "Serial Number: 0042\x00\n" + RS_TRACE + RS_ROWS))
    facts = {"instrument": "ESR-7", "serial": "0042", "date": "03.Feb 26", "rbw": "120000 Hz"}
    assert trace.metadata == facts
    assert "Rohde & Schwarz" in trace.description


def test_a_material_table_is_not_converted(write):
    text = "f (MHz),eps',eps'',Conductivity (S/m),Note\n200,1500,,5.8e7,x\n30,2.5,0.4,0.01,y\n"
    table = read_table(write(text))
    assert table.frequency_hz.tolist() == [30e6, 200e6]
    assert [column.unit for column in table.columns] == [None, None, "S/m"]
    assert table.column("EPS'").values.tolist() == [2.5, 1500]
    assert table.column("eps''").values == pytest.approx([0.4, float("nan")], nan_ok=True)
    assert table.column("conductivity") is table.column(4)
    assert table.column(4).values.tolist() == [0.01, 5.8e7]
    with pytest.raises(InputError, match="no column of values 'mu'"):
        table.column("mu")


@pytest.mark.parametrize("gap", ["", "\n"])
def test_a_long_table_keeps_its_rows(write, gap):
    text = f"Angle (deg),f (GHz),Gain (dBi)\n0,1,5\n0,2,6\n0,3,7\n{gap}90,1,-5\n90,2,-6\n90,3,-7\n"
    table = read_table(write(text), repeats=True)
    assert table.frequency_hz.tolist() == [1e9, 2e9, 3e9] * 2
    assert table.column("angle").values.tolist() == [0, 0, 0, 90, 90, 90]
    assert table.column("gain").values.tolist() == [5, 6, 7, -5, -6, -7]
