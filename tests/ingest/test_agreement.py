"""Copies are told by their numbers, and two measurements are never taken for one."""

import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from anechoic.ingest.agreement import Agreement, agreeing_pairs, rounding_step_db

MHZ = np.linspace(30, 1000, 401)


def measurement(seed, noise_db=0.02, mhz=MHZ):
    noise = np.random.default_rng(seed).uniform(-noise_db, noise_db, len(mhz))
    return 40 - 12 * np.log10(mhz / 30) + np.sin(mhz / 70) + noise


def trace(value_db, mhz=MHZ):
    return SimpleNamespace(frequency_mhz=mhz, value_db=value_db, step_db=rounding_step_db(value_db))


def found(one, other):
    forward, backward = (
        [x for *_, x in agreeing_pairs([a], [b])] for a, b in ((one, other), (other, one))
    )
    assert forward == backward
    return forward[0] if forward else Agreement.NONE


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    "save",
    [
        lambda db: trace(db),
        lambda db: trace(db.round(2)),
        lambda db: trace(db.round(1)),
        lambda db: trace(db.round()),
        lambda db: trace(-db),
        lambda db: trace((db - 107).round(2)),
        lambda db: trace(db + 90 + 10 * np.log10(50)),
        lambda db: trace(db.astype("f4").astype(float)),
        lambda db: trace(db[50:300:3], MHZ[50:300:3]),
        lambda db: trace(db, MHZ.round(1)),
    ],
)
def test_a_copy_is_found_however_it_was_saved(seed, save):
    original = measurement(seed)
    assert found(trace(original), save(original)) == Agreement.WHOLLY


def test_a_shifted_an_edited_and_a_spliced_copy():
    original, other = measurement(1), measurement(2) + 3
    assert found(trace(original), trace((original + 2.345).round(2))) == Agreement.SHIFTED
    edited = original + 5 * (np.arange(len(MHZ)) % 17 == 0)
    assert found(trace(original), trace(edited)) == Agreement.PARTLY
    assert found(trace(original), trace(np.where(MHZ < 180, original, other))) == Agreement.PARTLY


@pytest.mark.parametrize("decimals", [1, 2, 3, 6])
@pytest.mark.parametrize("count", [3, 26, 401, 10_001])
def test_measurements_of_one_setup_are_not_alike(decimals, count):
    mhz = np.linspace(30, 1000, count)
    noise_db = max(0.02, 10.0**-decimals)
    traces = [trace(measurement(k, noise_db, mhz).round(decimals), mhz) for k in range(20)]
    assert [pair for pair in agreeing_pairs(traces, traces) if pair[0] != pair[1]] == []


def test_smooth_curves_that_touch_are_not_alike():
    smooth = measurement(0, noise_db=0)
    assert found(trace(smooth), trace(smooth + ((MHZ - 200) / 500) ** 4)) == Agreement.NONE


def test_shared_placeholders_are_no_copy():
    one, other = (np.where(MHZ > 150, -200, measurement(seed)) for seed in (1, 2))
    assert found(trace(one), trace(other)) == Agreement.NONE


def test_the_search_for_copies_imports_neither_the_schemas_nor_the_readers():
    code = "import sys, anechoic.ingest.copies, anechoic.ingest.measured; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "anechoic.ingest.agreement" in modules
    assert not {"pydantic", "anechoic.readers"} & set(modules)
