"""Height scans, bands and frequency grids."""

import numpy as np
import pytest

HEIGHTS_M = (1.0, 2.0, 3.0, 4.0)


def scan_db(bench):
    """Attenuation at four heights, of which a different one is best at each frequency."""
    return [bench.sa_db(bench.mhz) + 2 * ((np.arange(len(bench.mhz)) + k) % 4) for k in range(4)]


def test_a_scan_as_a_list_of_files_in_any_sign(bench):
    forms = ["SA", 1], ["S21", -1], ["SA", 1], ["S21", -1]
    files = [
        bench.trace(f"{name}.csv", sign * sa, heading)
        for name, (heading, sign), sa in zip("abcd", forms, scan_db(bench), strict=True)
    ]
    assert bench.reads_true(file=files).link.continuous
    assert "'mast_heights_m'" in bench.notices
    link = bench.reads_true(file=files, mast_heights_m=[1, 1.5, 2.5, 4]).link
    assert (link.heights_m, link.continuous, bench.notices) == ((1, 1.5, 2.5, 4), False, "")
    assert bench.reads_true(bench.setup(file=files, scan_step_m=1)).link.heights_m == HEIGHTS_M
    assert not bench.notices
    assert "4 traces for the 2" in bench.error(file=files, mast_heights_m=[1, 4])
    assert "outside the scan" in bench.error(file=files, mast_heights_m=[1, 2, 3, 5])
    assert "listed 2 times" in bench.error(file=[*files, files[0]])
    fixed = bench.setup(file=files, rx_m=[3, 0, 1], scan_m=None)
    assert "fixed height" in bench.error(fixed)


def test_a_scan_as_a_pattern(bench):
    for height, sa in zip(HEIGHTS_M, scan_db(bench), strict=True):
        bench.trace(f"scan [1]/tx1m_{100 * height:.0f}cm.csv", 100 - sa)
    direct = bench.trace("direct.csv", 100)
    measured = bench.measure(site="scan [1]/*.csv", direct=direct)
    np.testing.assert_allclose(measured.sweeps[0].sa_db, bench.sa_db(bench.mhz))
    assert measured.sweeps[0].link.heights_m == HEIGHTS_M
    assert sum("scan [1]/" in name for name in measured.inputs) == 4
    assert "No file matches" in bench.error(site="scan/*.csv", direct=direct)
    assert "must stay inside" in bench.error(site="../*/*.csv", direct=direct)
    assert "both 'direct' and 'site'" in bench.error(site="*.csv", direct=direct)


def test_a_scan_as_columns(bench):
    columns = {f"{h} m (dBuV)": 100 - sa for h, sa in zip(HEIGHTS_M, scan_db(bench), strict=True)}
    site = {"file": bench.trace("scan.csv", columns), "columns": "all"}
    assert bench.reads_true(site=site, direct=bench.trace("d.csv", 100)).link.heights_m == HEIGHTS_M
    bench.trace("scan.csv", columns | {"Direct (dBuV)": 100})
    direct = {"file": "scan.csv", "column": "Direct"}
    assert "would take 'Direct" in bench.error(site=site, direct=direct)
    bench.reads_true(site=site | {"columns": [2, 3, 4, 5]}, direct=direct)


def test_a_scan_on_different_grids(bench):
    fine = bench.attenuation("fine.csv", mhz=np.arange(30, 200.1, 0.68))
    sweep = bench.reads_true(file=[fine, bench.attenuation("coarse.csv", 3)])
    np.testing.assert_array_equal(sweep.frequency_mhz, bench.mhz)
    short = bench.attenuation("short.csv", 3, bench.mhz[:20])
    assert "its height scan covers" in bench.error(file=[fine, short])
    bench.reads_true(file=[fine, short], range_mhz=[30, 125])


def two_bands(bench, low_mhz, high_mhz, low_range=None, high_range=None):
    bench.antenna("lpda", factors=bench.factors("lpda.csv", 14, [150, 1000]))
    bands = {
        "low": {"range_mhz": low_range},
        "high": {"range_mhz": high_range, "tx_antenna": "lpda", "rx_antenna": "lpda"},
    }
    files = {
        "low": {"file": bench.attenuation("low.csv", mhz=low_mhz)},
        "high": {"file": bench.attenuation("high.csv", 4, high_mhz)},
    }
    return [bench.setup(bands=files)], {"bands": bands}


def test_a_frequency_in_two_bands_goes_to_the_first(bench):
    setups, keys = two_bands(bench, bench.mhz, np.arange(200, 501, 10))
    low, high = bench.measure(*setups, **keys).sweeps
    assert (low.frequency_mhz[-1], high.frequency_mhz[0], bench.notices) == (200, 210, "")
    assert (low.factor_tx_db[0], high.factor_tx_db[0], high.band) == (12, 14, "high")


def test_overlapping_bands(bench):
    grids = bench.mhz, np.arange(151, 501, 7)
    setups, keys = two_bands(bench, *grids)
    assert bench.measure(*setups, **keys).sweeps[1].frequency_mhz[0] == 207
    assert "Two bands cover 151 to 200 MHz" in bench.notices
    setups, keys = two_bands(bench, *grids, [30, 170], [170, 400])
    low, high = bench.measure(*setups, **keys).sweeps
    assert (low.frequency_mhz[-1], *high.frequency_mhz[[0, -1]]) == (170, 172, 396)
    setups, keys = two_bands(bench, bench.mhz, bench.mhz[-5:])
    assert "leaves no frequency" in bench.error(*setups, **keys)


@pytest.mark.parametrize(("count", "decimals"), [(631, 1), (631, 2), (401, 5), (37, 0)])
def test_rounded_grids_leave_no_twins(bench, count, decimals):
    exact = np.linspace(30, 199, count)
    rounded, kept = bench.measure(
        bench.setup("rounded", file=bench.attenuation("a.csv", 1, exact.round(decimals))),
        bench.setup("exact", file=bench.attenuation("b.csv", 0, exact)),
    ).sweeps
    np.testing.assert_array_equal(rounded.frequency_mhz, kept.frequency_mhz)
    np.testing.assert_allclose(kept.frequency_mhz, exact, atol=1e-6)


def test_unrelated_grids_stay_as_they_are(bench):
    grids = np.linspace(30, 200, 401), np.linspace(30, 200, 601)
    setups = [bench.setup(k, file=bench.attenuation(f"{k}.csv", k, grids[k])) for k in (0, 1)]
    for sweep, grid in zip(bench.measure(*setups).sweeps, grids, strict=True):
        np.testing.assert_allclose(sweep.frequency_mhz, grid, atol=1e-6)


def test_the_direct_trace_is_interpolated_but_not_extrapolated(bench):
    site = bench.trace("site.csv", 100 - bench.mhz / 50 - bench.sa_db(bench.mhz))
    for ends in ([25, 215], [30.04, 199.96]):
        mhz = np.linspace(*ends, 21)
        bench.reads_true(site=site, direct=bench.trace("d.csv", 100 - mhz / 50, mhz=mhz))
        assert "interpolated" in bench.notices
    short = bench.trace("d.csv", 100, mhz=np.linspace(30, 199, 21))
    assert "'range_mhz: [30, 195]'" in bench.error(site=site, direct=short)


def test_a_dropout_in_the_direct_trace(bench):
    runs = bench.runs()
    bench.trace("direct.csv", 100 - 30 * (bench.mhz == 100))
    bench.measure(**runs)
    assert "jumps by more than 6 dB after 95 and 100 MHz" in bench.notices


def test_trimming(bench):
    file = bench.attenuation(mhz=np.array([10, 29.9991, 50, 100.001, 2000]))
    assert "nothing is extrapolated" in bench.error(file=file)
    assert bench.reads_true(file=file, range_mhz=[30, 100]).frequency_mhz.tolist() == [30, 50, 100]
    assert "no point in 200 to 300 MHz" in bench.error(file=file, range_mhz=[200, 300])


def test_limits_of_a_sweep(bench):
    file = bench.trace("a.csv", 30, "SA", np.arange(0, 200, 10))
    assert "0 Hz" in bench.error(file=file)
    assert bench.sweep(file=file, range_mhz=[30, 100]).frequency_mhz[0] == 30
    file = bench.attenuation(mhz=30 + np.arange(100_002) / 1000)
    assert "the limit is 100,001" in bench.error(file=file)
    assert len(bench.sweep(file=file, range_mhz=[30, 130]).frequency_mhz) == 100_001


def test_a_patterns_table_must_cover_the_sweep(bench):
    bench.antenna("bicon", gain=bench.factors("gain.csv", 6, [100, 1000], "Gain (dBi)"))
    assert "gain.csv" in bench.error(file=bench.attenuation())
