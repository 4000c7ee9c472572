"""Stepped and comb spectra, and the noise floor."""

import csv
import shutil

import numpy as np
import pytest
from labs import ROOT

LAB_FILES = ROOT.parent / "shared" / "lab-files"
EVERY_MHZ = np.arange(30.0, 201)


def spectrum(grid, tones, level_db, seed, floor_db=10.0, width_mhz=0.0):
    """A peak detector's view: each tone in its nearest bin, on Rayleigh noise held a few times."""
    random = np.random.default_rng(seed)
    trace = floor_db + 10 * np.log10(random.exponential(size=(4, len(grid))).max(axis=0))
    for tone, level in zip(tones, np.broadcast_to(level_db, len(tones)), strict=True):
        apart = np.abs(grid - tone)
        shape = -12 * (apart / width_mhz) ** 2 if width_mhz else np.full(len(grid), -np.inf)
        shape[apart.argmin()] = 0
        trace = np.maximum(trace, level + shape)
    return trace


def comb_runs(bench, tones, count=801, site_count=None, width_mhz=0.0, site_db=None):
    direct, site = (np.linspace(30, 200, n) for n in (count, site_count or count))
    site_db = 100 - bench.sa_db(tones) if site_db is None else site_db
    return {
        "direct": bench.trace("d.csv", spectrum(direct, tones, 100, 1, 30, width_mhz), mhz=direct),
        "site": bench.trace("s.csv", spectrum(site, tones, site_db, 2, 10, width_mhz), mhz=site),
    }


@pytest.mark.parametrize(
    ("tones", "options"),
    [
        (EVERY_MHZ, {}),
        (EVERY_MHZ, {"count": 341}),
        (EVERY_MHZ, {"count": 401}),
        (EVERY_MHZ, {"count": 631, "site_count": 1001}),
        (np.arange(30, 201, 5.0), {"count": 10_001, "width_mhz": 1}),
        (np.arange(31.25, 200, 2.5), {"count": 2001}),
        (np.arange(32, 200, 4.0), {"count": 501}),
        (np.arange(50, 201, 50.0), {}),
        (np.append(np.arange(30, 100.0), np.arange(100, 201, 5)), {}),
    ],
)
def test_tones_are_detected(bench, tones, options):
    sweep = bench.reads_true(**comb_runs(bench, tones, **options))
    np.testing.assert_array_equal(sweep.frequency_mhz, tones)
    assert f"only its {len(tones)} tones" in bench.notices


@pytest.mark.parametrize("count", [201, 251, 256, 301, 321])
def test_a_comb_with_too_few_points_needs_its_tones_stated(bench, count):
    runs = comb_runs(bench, EVERY_MHZ, count)
    assert "cannot be told apart. State them, such as 'tones: 1'" in bench.error(**runs)
    sweep = bench.sweep(**runs, tones=1)
    np.testing.assert_array_equal(sweep.frequency_mhz, EVERY_MHZ)
    # A tone on the border of two points may be taken for its neighbour, 0.36 dB away at most.
    np.testing.assert_allclose(sweep.sa_db, bench.sa_db(EVERY_MHZ), atol=0.36)


def test_tones_in_logarithmic_steps(bench):
    tones = np.geomspace(31, 199, 60)
    sweep = bench.sweep(**comb_runs(bench, tones, 2001))
    np.testing.assert_allclose(sweep.frequency_mhz, tones, atol=0.05)
    np.testing.assert_allclose(sweep.sa_db, bench.sa_db(tones), atol=1e-6)


@pytest.mark.parametrize("key", [4, {"step_mhz": 4, "start_mhz": 32}, list(range(32, 201, 4))])
def test_stated_tones(bench, key):
    tones = np.arange(32, 201, 4)
    sweep = bench.reads_true(**comb_runs(bench, tones), tones=key)
    np.testing.assert_array_equal(sweep.frequency_mhz, tones)
    assert not bench.notices


def test_two_stated_tones_are_read_in_the_direct_trace_too(bench):
    bench.reads_true(**comb_runs(bench, np.array([50, 100])), tones=[50, 100])


def test_wrong_tones_and_none(bench):
    runs = comb_runs(bench, np.arange(32, 201, 4))
    assert "nothing above its noise" in bench.error(**runs, tones={"step_mhz": 4, "start_mhz": 30})
    assert "'tones: none'" in bench.error(**bench.runs(), tones=10)
    assert "None of the tones" in bench.error(**runs, tones=1000)
    assert len(bench.sweep(**runs, tones="none").frequency_mhz) == 801


def test_one_run_is_a_comb_and_the_other_a_list(bench):
    tones = np.arange(30, 201, 5.0)
    runs = comb_runs(bench, tones)
    clean = bench.runs()
    for keys in (runs | {"site": clean["site"]}, runs | {"direct": clean["direct"]}):
        np.testing.assert_array_equal(bench.reads_true(**keys).frequency_mhz, tones)


def test_a_missed_tone_is_left_out_and_named(bench):
    site_db = np.where(EVERY_MHZ == 77, -99, 100 - bench.sa_db(EVERY_MHZ))
    sweep = bench.reads_true(**comb_runs(bench, EVERY_MHZ, site_db=site_db))
    assert set(EVERY_MHZ) - set(sweep.frequency_mhz) == {77}
    assert "above the noise at 77 MHz" in bench.notices


def test_a_comb_direct_trace_must_cover_the_sweep(bench):
    runs, grid = comb_runs(bench, EVERY_MHZ), np.linspace(30, 150, 601)
    bench.trace("d.csv", spectrum(grid, EVERY_MHZ[:121], 100, 3), mhz=grid)
    assert "nothing is extrapolated" in bench.error(**runs)
    assert len(bench.reads_true(**runs, range_mhz=[30, 150]).frequency_mhz) == 121


@pytest.mark.parametrize("seed", range(8))
def test_a_resonant_room_is_no_comb(bench, seed):
    random, mhz = np.random.default_rng(seed), np.linspace(30, 200, (171, 1601)[seed % 2])
    modes = random.uniform(30, 200, (40, 1))
    field = (random.normal(size=(40, 1)) / (1 + 2j * 500 * (mhz / modes - 1))).sum(axis=0)
    s21_db = 20 * np.log10(np.abs(1 + 30 * field)) - bench.sa_db(mhz)
    assert len(bench.sweep(file=bench.trace("a.csv", s21_db, "S21", mhz)).sa_db) == len(mhz)


@pytest.mark.parametrize("floor", [55, "-51.99 dBm", "noise.csv"])
def test_a_trace_near_the_noise_floor(bench, floor):
    bench.trace("noise.csv", -51.99, "Level (dBm)")
    bench.reads_true(**bench.runs(), noise_floor=floor)
    assert "within 10 dB of the noise floor at 30, 35, 40 and 45 MHz" in bench.notices
    bench.reads_true(**bench.runs(), noise_floor=floor, noise_margin_db=3)
    assert not bench.notices


@pytest.mark.parametrize("floor", [49, -49])
def test_the_noise_floor_of_a_ratio(bench, floor):
    bench.reads_true(file=bench.attenuation(), noise_floor=floor)
    assert "noise floor at 30 MHz" in bench.notices


@pytest.mark.skipif(not LAB_FILES.is_dir(), reason="needs the real instrument files")
@pytest.mark.parametrize("tones", [None, 1])
def test_a_real_stepped_pair(bench, tones):
    direct, horizontal, vertical = (
        shutil.copy(path, bench.folder) for path in sorted(LAB_FILES.glob("alse_*"))
    )
    setups = bench.setup("h", site=horizontal), bench.setup("v", site=vertical, polarization="v")
    sweeps = bench.measure(*setups, direct=direct, direct_pad_db=10, tones=tones).sweeps
    # The stated losses are differences of two levels, each rounded to 0.001 dB.
    assert [sweep.sa_db[0] for sweep in sweeps] == pytest.approx([65.708, 64.215], abs=1e-3)

    def strongest_in_each_megahertz(name):
        with (bench.folder / name).open(encoding="latin-1") as file:
            rows = [
                row[:2] for row in csv.reader(file, delimiter=";") if row and row[0][:1].isdigit()
            ]
        hertz, level = np.char.replace(rows, ",", ".").astype(float).T
        return np.array([level[np.abs(hertz / 1e6 - f) < 0.5].max() for f in range(30, 200)])

    for sweep, name in zip(sweeps, (horizontal, vertical), strict=True):
        np.testing.assert_array_equal(sweep.frequency_mhz, np.arange(30, 200))
        loss = strongest_in_each_megahertz(direct) + 10 - strongest_in_each_megahertz(name)
        np.testing.assert_allclose(sweep.sa_db, loss, atol=1e-9)


def analyser(grid, tones, level_db, seed, late_bins=0.0, scale=0.0, rbw_bins=0.02):
    """Each point is the largest level in its bin, through a Gaussian resolution filter."""
    bin_mhz = grid[1] - grid[0]
    shown = tones * (1 + scale) + late_bins * bin_mhz
    outside = np.maximum(np.abs(grid[:, None] - shown) / bin_mhz - 0.5, 0)
    signal = (level_db - 12 * (outside / rbw_bins) ** 2).max(axis=1)
    return np.maximum(signal, spectrum(grid, [], [], seed))


def analyser_runs(bench, tones, grids, late_bins, **errors):
    levels = {"direct": np.full(len(tones), 100), "site": 100 - bench.sa_db(tones)}
    return {
        run: bench.trace(f"{run}.csv", analyser(grid, tones, db, seed, late, **errors), mhz=grid)
        for seed, ((run, db), grid, late) in enumerate(
            zip(levels.items(), grids, late_bins, strict=True)
        )
    }


@pytest.mark.parametrize("late_bins", [-0.45, -0.25, 0.25, 0.45])
def test_a_comb_seen_early_or_late_keeps_its_frequencies(bench, late_bins):
    tones, grid = np.arange(200, 1001, 5.0), np.linspace(200, 1000, 631)
    sweep = bench.reads_true(**analyser_runs(bench, tones, [grid] * 2, [late_bins] * 2))
    np.testing.assert_array_equal(sweep.frequency_mhz, tones)


@pytest.mark.parametrize("seed", range(40))
def test_any_analyser_gives_the_nominal_tones(bench, seed):
    random = np.random.default_rng(seed)
    step = random.choice([0.5, 1, 2, 2.5, 5, 10, 20])
    first = step * (np.ceil(random.uniform(30, 200) / step) + random.choice([0, 0, 0.5]))
    tones = first + step * np.arange(random.integers(20, min(170, 790 / step)))
    low, high = tones[0] - step, tones[-1] + step
    points_a_tone = np.exp(random.uniform(np.log(4), np.log(30), 2))
    grids = [np.linspace(low, high, int(n * (len(tones) + 1))) for n in points_a_tone]
    late_bins = random.uniform(-1, 1, 2)
    bin_mhz, unit = grids[0][1] - low, 1 if step > 2 else 0.25
    scale = random.uniform(-1, 1) * min(3e-4, 0.1 * step / high)
    seen = first * (1 + scale) + late_bins[0] * bin_mhz
    elsewhere = unit * round(seen / unit)
    if elsewhere != first and (first % step or abs(seen - elsewhere) < 0.25 * bin_mhz):
        late_bins[0] *= 0.2  # or the traces would as well be those of another round comb
    rbw_bins = random.uniform(0.02, points_a_tone.min() / 10)
    runs = analyser_runs(bench, tones, grids, late_bins, scale=scale, rbw_bins=rbw_bins)
    np.testing.assert_array_equal(bench.reads_true(**runs).frequency_mhz, tones)


@pytest.mark.parametrize(
    ("first", "step", "count", "late_bins"),
    [
        (30.5, 1, 341, 0),
        (30.5, 1, 401, 0.25),
        (30.5, 1, 631, -0.25),
        (30.5, 1, 631, 0.7),
        (30.25, 1, 631, 0),
        (30.3, 1, 2001, 0),
        (31, 5, 171, 0),
        (32, 5, 201, 0.2),
        (30, 4, 201, 0.3),
        (30, 4.85, 201, 0),
    ],
)
def test_a_comb_off_the_multiples_of_its_step_is_not_moved(bench, first, step, count, late_bins):
    tones, grid = np.arange(first, 199.9, step).round(6), np.linspace(30, 200, count)
    sweep = bench.reads_true(**analyser_runs(bench, tones, [grid] * 2, [late_bins] * 2))
    np.testing.assert_array_equal(sweep.frequency_mhz, tones)


@pytest.mark.parametrize("late_bins", [-0.9, 0.4])
def test_a_late_generator_whose_step_changes(bench, late_bins):
    tones = np.append(np.arange(30, 100.0), np.arange(100, 201, 5))
    runs = analyser_runs(bench, tones, [np.linspace(28, 202, 801)] * 2, [late_bins] * 2)
    np.testing.assert_array_equal(bench.reads_true(**runs).frequency_mhz, tones)


def test_stated_tones_are_read_where_the_analyser_shows_them(bench):
    tones, grid = np.arange(200, 1001, 5.0), np.linspace(190, 1010, 631)
    runs = analyser_runs(bench, tones, [grid] * 2, [1, -1], scale=3e-4)
    sweep = bench.reads_true(**runs, tones=5, range_mhz=[200, 1000])
    np.testing.assert_array_equal(sweep.frequency_mhz, tones)


def test_the_flank_of_a_tone_beyond_the_sweep_is_not_its_level(bench):
    tones, grid = np.arange(200, 1001, 5.0), np.linspace(200, 1000, 1001)
    sweep = bench.reads_true(**analyser_runs(bench, tones, [grid] * 2, [0, 1], rbw_bins=0.5))
    np.testing.assert_array_equal(sweep.frequency_mhz, tones[:-1])
    assert "at 1000 MHz: left out" in bench.notices
