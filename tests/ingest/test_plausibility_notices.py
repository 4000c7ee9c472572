"""Inputs that could be used without a word, and be wrong."""

import numpy as np
import pytest

from anechoic.ingest.campaign import plan_notices
from anechoic.lab.folder import Lab


def test_each_key_takes_its_own_column(bench):
    sa_db = bench.sa_db(bench.mhz)
    bench.antenna("bicon", factors=bench.factors("c.csv", {"Balun": 1, "AF": 12}, [20, 1000]))
    sweep = bench.reads_true(file=bench.trace("a.csv", {"Ideal SA": sa_db - 6, "SA": sa_db}))
    assert (sweep.factor_tx_db == 12).all()
    both = bench.trace("b.csv", {"Site (dBuV)": 118 - sa_db, "Direct (dBuV)": 100})
    path = bench.trace("p.csv", {"Cable loss": 2, "Gain": 20})
    bench.reads_true(direct=both, site=both, site_cable_loss_db=path, site_preamp_gain_db=path)


@pytest.mark.parametrize("unit", ["dB/100m", "dB / 100 ft", "dB per 100 m", "dB/m"])
def test_a_loss_for_each_length_is_refused(bench, unit):
    cable = bench.trace("c.csv", 4, f"Attenuation ({unit})")
    assert "this cable's length" in bench.error(**bench.runs(), site_cable_loss_db=cable)


def test_a_decimal_comma_in_a_list(bench):
    bench.measure(**bench.runs())
    path = bench.folder / "campaign.yaml"
    text = path.read_text()
    for written, noticed in (("[1,5]", True), ("[1, 5]", False), ("[1.5,2.5]", False)):
        path.write_text(f"{text}site_pad_db: {written}\n")
        bench.reload()
        assert ("Write 1.5" in bench.notices) == noticed


@pytest.mark.parametrize(("key", "s21"), [("site_cable_loss_db", 3), ("site_preamp_gain_db", -3)])
def test_a_touchstone_file_of_the_wrong_kind(bench, key, s21):
    rows = "".join(f"{mhz} -20 0 {s21} 0 -40 0 -20 0\n" for mhz in (10, 400))
    (bench.folder / "c.s2p").write_text(f"# MHz S DB R 50\n{rows}")
    keys = bench.runs() | {key: "c.s2p"}
    assert "of 3.0 dB, but is given as" in bench.error(**keys)
    bench.measure(**keys, allow="level")


@pytest.mark.parametrize(
    ("heading", "noticed"),
    [
        ("AF vertical", True),
        ("AF V", True),
        ("AF H", False),
        ("AF H and V", False),
        ("VULB", False),
    ],
)
def test_factors_of_the_other_polarization(bench, heading, noticed):
    bench.antenna("bicon", factors=bench.factors("c.csv", 12, [20, 1000], heading))
    bench.measure(**bench.runs())
    assert ("for vertical polarization" in bench.notices) == noticed


@pytest.mark.parametrize(
    ("direct", "site", "notice"),
    [
        ("Ref Level Offset,10", "Ref Level Offset,0", "0 dB, and the direct run's gives 10 dB"),
        ("Ref Offset,10,dB", "Ref Offset,10.0,dB", ""),
        ("Transducer,OFF", "Frequency Offset,5,Hz", ""),
        ("Ext Gain,0", "Ext Gain,20", "external gain of 20 dB"),
        ("Transducer,", "Primary Transducer,K7\nSecondary Transducer,- - -", "'K7' was on"),
    ],
)
def test_settings_that_change_the_level(bench, direct, site, notice):
    runs = bench.runs()
    for name, header in (("direct.csv", direct), ("site.csv", site)):
        path = bench.folder / name
        path.write_text(f"{header}\n\n{path.read_text()}")
    bench.reads_true(**runs)
    assert notice in bench.notices if notice else not bench.notices


@pytest.mark.parametrize(
    ("values", "at"),
    [([18, 14, 105, 11, 15], 50), ([18, 14, 1.05, 11, 15], 50), ([180, 14, 10, 11, 15], 30)],
)
def test_a_slip_in_a_factor_table(bench, values, at):
    bench.antenna("bicon", factors=bench.factors("c.csv", values, [30, 40, 50, 100, 200]))
    bench.measure(**bench.runs(), allow="level")
    assert f"At {at} MHz the value lies" in bench.notices


@pytest.mark.parametrize(
    ("rows", "value", "notice"),
    [
        (slice(4, 5), -200, "values at 50 MHz"),
        (slice(-6, None), 0, "6 frequencies from 175 to 200 MHz"),
        (slice(4, 5), 5, "At 50 MHz"),
        (slice(4, 5), 40, ""),
    ],
)
def test_placeholders_in_a_trace(bench, rows, value, notice):
    runs, level = bench.runs(), 100 - bench.sa_db(bench.mhz)
    level[rows] = value
    bench.trace("site.csv", level)
    bench.measure(**runs)
    assert notice in bench.notices if notice else not bench.notices


def test_a_pattern_takes_any_letter_case(bench):
    for name, less_db in (("m/h100.csv", 3), ("m/H250.CSV", 0), ("m/h400.csv", 5)):
        bench.attenuation(name, less_db)
    assert bench.reads_true(file="m/h*.csv").link.heights_m == (1, 2.5, 4)


@pytest.mark.parametrize("layout", ["by height", "by frequency", "with gaps"])
@pytest.mark.parametrize("columns", ["all", None])
def test_a_mast_log(bench, layout, columns):
    runs = bench.runs()
    rows = [
        (mhz, cm, 100 - bench.sa_db(mhz) - abs(cm - 250) / 50)
        for cm in (100, 250, 400)
        for mhz in bench.mhz
    ]
    text = "".join(
        "\n" * (layout == "with gaps" and bool(mhz == 30)) + f"{mhz},{cm},0,{level:.3f}\n"
        for mhz, cm, level in (sorted(rows) if layout == "by frequency" else rows)
    )
    (bench.folder / "log.csv").write_text(f"f (MHz),Height (cm),Azimuth,Level (dBuV)\n{text}")
    sweep = bench.reads_true(**runs | {"site": {"file": "log.csv", "columns": columns}})
    assert sweep.link.heights_m == (1, 2.5, 4)
    np.testing.assert_array_equal(sweep.frequency_mhz, bench.mhz)


def test_a_direct_trace_alone_is_mentioned(bench):
    for keys, count in (({"direct": bench.runs()["direct"]}, 1), ({}, 0)):
        assert "No setup has data" in bench.error(**keys)
        assert len(plan_notices(Lab(bench.data).campaign(bench.folder))) == count
