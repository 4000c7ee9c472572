"""Slips that must be caught, and faults that must be left to the comparison."""

import numpy as np
import pytest


@pytest.mark.parametrize(("heading", "sign"), [("Site attenuation (dB)", -1), ("S21 (dB)", 1)])
def test_a_flipped_sign(bench, heading, sign):
    file = bench.trace("a.csv", sign * bench.sa_db(bench.mhz), heading)
    assert "sign seems to be flipped" in bench.error(file=file)
    bench.reads_true(file=file, quantity="s21" if sign < 0 else "attenuation")
    assert bench.sweep(file=file, allow="level").sa_db[0] < 0
    assert "'allow: level'" in bench.notices


@pytest.mark.parametrize("pad_db", [0, 10, 20, 40])
def test_direct_and_site_swapped(bench, pad_db):
    runs = bench.runs() | {"direct": bench.trace("direct.csv", 100 - pad_db)}
    bench.reads_true(**runs, direct_pad_db=pad_db)
    swapped = {"direct": runs["site"], "site": runs["direct"]}
    assert "swapped" in bench.error(**swapped, direct_pad_db=pad_db)


@pytest.mark.parametrize("unit", ["Hz", "kHz", "GHz"])
def test_a_frequency_unit_off_by_a_thousand(bench, unit):
    file = bench.trace("a.csv", bench.sa_db(bench.mhz), "SA", unit=unit)
    message = bench.error(file=file)
    assert "a.csv" in message
    assert "factor of a thousand" in message
    bench.reads_true(file=file, frequency_unit="MHz")


def test_a_calibration_in_the_wrong_unit(bench):
    bench.antenna("bicon", factors=bench.factors("af.csv", 12, [0.03, 0.2]))
    assert "factor of a thousand" in bench.error(file=bench.attenuation())


def test_one_file_for_two_setups(bench):
    file = bench.attenuation()
    first, second = bench.setup("a", file=file), bench.setup("b", file=f"./{file}", column=2)
    assert "the values are the same as in sa.csv, of the setup 'a'" in bench.error(first, second)
    assert len(bench.measure(first, second | {"allow": "same-trace"}).sweeps) == 2
    copy = bench.setup("b", file=bench.attenuation("copy.csv"))
    assert "of the setup 'a'" in bench.error(first, copy)


@pytest.mark.parametrize("offset_db", [6, -6, 10, -10])
def test_a_forgotten_pad_runs_through(bench, offset_db):
    bench.measure(file=bench.attenuation(offset_db=offset_db))
    assert not bench.notices


@pytest.mark.parametrize("size_db", [25, -25])
def test_a_bad_chamber_runs_through(bench, size_db):
    offset_db = size_db * np.isin(np.arange(len(bench.mhz)), [0, 2, 5, 6, 9, 14, 17, 23, 28, 33])
    sweep = bench.sweep(file=bench.attenuation(offset_db=offset_db))
    np.testing.assert_allclose(sweep.sa_db, bench.sa_db(bench.mhz) + offset_db)


def test_a_sweep_far_from_theory_gets_a_notice(bench):
    bench.measure(file=bench.attenuation(offset_db=30))
    assert "about 30 dB above" in bench.notices


def test_every_problem_at_once_and_each_once(bench):
    bench.antenna("bicon", factors=bench.factors("af.csv", 12, [30, 150]))
    (bench.folder / "empty.csv").touch()
    setups = [bench.setup(k, file=bench.attenuation(f"{k}.csv", k / 10)) for k in range(20)]
    setups += [bench.setup("empty", file="empty.csv"), bench.setup("lone", site="0.csv")]
    messages = bench.errors(*setups)
    assert len(messages) == 3
    for part in ("empty.csv", "no 'direct'", "af.csv"):
        assert sum(part in message for message in messages) == 1


def test_one_message_names_all_files_with_the_same_fault(bench):
    files = [bench.trace(f"{k}.csv", k / 10 - bench.sa_db(bench.mhz), "Loss") for k in range(20)]
    message = bench.error(*(bench.setup(file, file=file) for file in files))
    assert all(file in message for file in files)
