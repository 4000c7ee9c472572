"""From files, in their signs and units, to site attenuation."""

import numpy as np
import openpyxl
import pytest
from labs import write_yaml

from anechoic.readers import api


@pytest.mark.parametrize(
    ("heading", "sign"),
    [
        ("Site attenuation (dB)", 1),
        ("Dämpfung", 1),
        ("value", 1),
        ("S21 (dB)", -1),
        ("Transmission", -1),
        ("S21 insertion loss", 1),
        ("S21 insertion loss", -1),
    ],
)
def test_a_plain_file_needs_no_key(bench, heading, sign):
    bench.reads_true(file=bench.trace("a.csv", sign * bench.sa_db(bench.mhz), heading))
    assert not bench.notices


def test_touchstone(bench):
    gain = 10 ** (-bench.sa_db(bench.mhz) / 20)
    rows = [f"{f} .5 0 0 {g} 0 {g} .5 0" for f, g in zip(bench.mhz, gain, strict=True)]
    (bench.folder / "a.s2p").write_text("\n".join(["# MHz S RI R 50", *rows, ""]))
    bench.reads_true(file="a.s2p")
    assert not bench.notices
    assert "a reflection" in bench.error(file="a.s2p", column="S11")


def test_an_unlabelled_negative_trace_is_s21_with_a_notice(bench):
    file = bench.trace("a.csv", -bench.sa_db(bench.mhz), "Trace 1")
    bench.reads_true(file=file)
    assert "'quantity: s21'" in bench.notices
    bench.reads_true(file=file, quantity="S21")
    assert not bench.notices


def test_behind_an_amplifier_the_sign_tells_nothing(bench):
    file = bench.trace("a.csv", 45 - bench.sa_db(bench.mhz), "Trace 1")
    assert "'quantity: s21'" in bench.error(file=file, site_preamp_gain_db=45)
    bench.reads_true(file=file, site_preamp_gain_db=45, quantity="s21")


def test_a_level_is_no_attenuation(bench):
    file = bench.trace("a.csv", -bench.sa_db(bench.mhz), "Level (dBm)")
    assert "Give it as 'site'" in bench.error(file=file)
    bench.reads_true(file=file, quantity="s21")


def test_nsa_does_not_lose_its_factors_twice(bench):
    file = bench.trace("a.csv", bench.sa_db(bench.mhz) - 24, "NSA (dB)")
    assert "'quantity: nsa'" in bench.error(file=file)
    bench.reads_true(file=file, quantity="nsa")


@pytest.mark.parametrize("direct_unit", ["dBm", "dBµV", "dBmV"])
@pytest.mark.parametrize("site_unit", ["dBm", "dBuV"])
def test_levels_in_mixed_units(bench, direct_unit, site_unit):
    one_milliwatt = {"dBm": 0, "dBuV": 106.99, "dBµV": 106.99, "dBmV": 46.99}
    site = one_milliwatt[site_unit] - bench.sa_db(bench.mhz)
    bench.reads_true(
        direct=bench.trace("d.csv", one_milliwatt[direct_unit], f"Level ({direct_unit})"),
        site=bench.trace("s.csv", site, f"Level ({site_unit})"),
    )
    assert not bench.notices


def test_a_level_with_no_unit(bench):
    runs = bench.runs()
    bench.trace("direct.csv", 100, "Level")
    bench.reads_true(**runs)
    assert "dBuV was assumed" in bench.notices
    bench.trace("direct.csv", -6.99, "Level")
    assert "107 dB apart" in bench.error(**runs)
    bench.reads_true(site="site.csv", direct={"file": "direct.csv", "unit": "dbm"})


def test_two_runs_saved_as_losses(bench):
    bench.reads_true(
        direct=bench.trace("d.csv", 3, "Insertion loss (dB)"),
        site=bench.trace("s.csv", 3 + bench.sa_db(bench.mhz), "Insertion loss (dB)"),
    )


def test_field_strength_is_refused(bench):
    runs = bench.runs()
    bench.trace("site.csv", 70, "Level (dBuV/m)")
    assert "transducer factor" in bench.error(**runs)


@pytest.mark.parametrize("sign", [1, -1])
def test_each_correction_is_undone(bench, sign):
    cable = 1 + bench.mhz / 100
    table = bench.trace("cable.csv", sign * np.array([1, 4]), "Loss (dB)", [0, 300])
    gain = bench.trace("gain.csv", sign * 30, "Gain (dB)")
    bench.reads_true(
        direct=bench.trace("d.csv", 100 - 10 - 0.4 + 12),
        site=bench.trace("s.csv", 100 - bench.sa_db(bench.mhz) - 6 - 3 - cable - 0.5 + 30),
        direct_pad_db="10 dB",
        direct_cable_loss_db=sign * 0.4,
        direct_preamp_gain_db=12,
        site_pad_db=[6, sign * 3],
        site_cable_loss_db=[table, 0.5],
        site_preamp_gain_db=gain,
    )
    assert not bench.notices


def test_a_correction_table_of_both_signs_or_too_short(bench):
    table = bench.trace("cable.csv", np.array([-3, 3]), "Loss (dB)", [30, 200])
    assert "both signs" in bench.error(**bench.runs(), site_cable_loss_db=table)
    bench.trace("cable.csv", 2, "Loss (dB)", [30, 150])
    assert "'range_mhz: [30, 150]'" in bench.error(**bench.runs(), site_cable_loss_db=table)


def test_keys_are_inherited_and_overridden(bench):
    write_yaml(bench.data / "lab.yaml", {"defaults": {"direct_pad_db": 10}})
    sa_db = bench.sa_db(bench.mhz)
    sweeps = bench.measure(
        bench.setup("shared", site=bench.trace("a.csv", 100 - sa_db)),
        bench.setup(
            "own",
            site=bench.trace("b.csv", 80 - sa_db),
            direct=bench.trace("own.csv", 80),
            direct_pad_db=0,
        ),
        bench.setup("ready", file=bench.attenuation()),
        bench.setup("not yet"),
        direct=bench.trace("direct.csv", 90),
    ).sweeps
    np.testing.assert_allclose([sweep.sa_db for sweep in sweeps], [sa_db] * 3)
    assert "without the shared 'direct'" in bench.notices


def test_a_workbook_with_one_column_a_setup(bench):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Day 1")
    sheet.append(["f", "A (dBuV)", "B (dBuV)", "Through (dBuV)"])
    for mhz, sa in zip(bench.mhz, bench.sa_db(bench.mhz), strict=True):
        sheet.append([mhz / 1000, 100 - sa, 99 - sa, 100])
    book.save(bench.folder / "day.xlsx")
    options = {"sheet": "Day 1", "frequency_unit": "GHz"}
    setups = bench.setup("a", column="A"), bench.setup("b", column=3)
    for keys in (
        {"site": "day.xlsx", "direct": {"file": "day.xlsx", "column": "Through"}} | options,
        {
            "site": {"file": "day.xlsx", "column": "Through"} | options,
            "direct": bench.trace("direct.csv", 100),
        },
    ):
        a, b = bench.measure(*setups, **keys).sweeps
        np.testing.assert_allclose([a.sa_db, b.sa_db - 1], [bench.sa_db(bench.mhz)] * 2)


def test_runs_come_in_pairs(bench):
    runs = bench.runs()
    assert "no 'direct'" in bench.error(site=runs["site"])
    assert "no 'site'" in bench.error(
        bench.setup(direct=runs["direct"]), bench.setup("two", **runs)
    )
    assert "either 'file'" in bench.error(file="site.csv", **runs)


def test_shared_files_are_read_once_and_notices_passed_on(bench, monkeypatch):
    read, original = [], api.read_trace
    monkeypatch.setattr(
        api, "read_trace", lambda path, **keys: read.append(path) or original(path, **keys)
    )
    sa_db = bench.sa_db(bench.mhz)
    setups = [bench.setup(n, site=bench.trace(f"{n}.csv", n - sa_db)) for n in (99, 100, 101)]
    (bench.folder / "direct.csv").write_text("30,100\n200,100\n")
    bench.measure(*setups, direct={"file": "direct.csv", "unit": "dBuV"})
    assert len(read) == len(set(read)) == 5
    assert bench.notices.count("MHz was assumed") == 1
