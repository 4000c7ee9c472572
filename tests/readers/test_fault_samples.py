"""Invented files in the forms of real instruments, each with its right reading."""

from pathlib import Path

import pytest

from anechoic.errors import InputError
from anechoic.readers.api import read_trace

FOLDER = Path(__file__).parents[1] / "data" / "faults"
SWEEP = [30e6, 80e6, 200e6, 500e6, 1000e6]
ATTENUATION = {"wanted": "attenuation"}

# File, options, frequencies, first and last value, unit, and the notices that bear on a verdict.
READ = [
    ("tek_field_strength.csv", {}, SWEEP, 41.25, 32.125, "dBuV/m", []),
    ("anritsu_units0.spa", {}, SWEEP, -41.25, -32.125, "dBm", []),
    ("vnamaster_s11.csv", ATTENUATION, SWEEP, -8.25, -6.425, "dB", ["column-heading"]),
    ("vnamaster_s11_s21.csv", ATTENUATION, SWEEP, -41.25, -32.125, "dB", []),
    ("emc32_comment.Result", {"column": "PK+_MAXH"}, SWEEP, 41.25, 32.125, "dBuV", []),
    ("pairs_on_one_line.csv", {}, SWEEP, 0.4125, 0.3212, None, ["frequency-unit-guessed"]),
    (
        "spectrogram_rows.csv",
        {"column": "sweep 1", "frequency_unit": "Hz"},
        *(SWEEP, -41.25, -32.125, None, []),
    ),
    ("n9340b.CSV", {}, SWEEP, -41.25, -32.125, "dBm", []),
    ("continued_noise.s2p", {}, SWEEP, 20.625, 16.0625, "dB", []),
    *((f"{kind}1.s2p", {}, [30e6, 40e6], -3.522, -3.522, "dB", []) for kind in "ygh"),
]


@pytest.mark.parametrize("row", READ, ids=lambda row: row[0])
def test_each_is_read(row):
    file, options, hertz, first_db, last_db, unit, doubts = row
    trace = read_trace(FOLDER / file, **options)
    assert trace.frequency_hz.tolist() == hertz
    assert trace.value_db[[0, -1]] == pytest.approx([first_db, last_db], abs=5e-4)
    assert trace.unit == unit
    assert [n.kind.name for n in trace.notices if n.kind.effect != "none"] == doubts


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("cw_time_sweep.s2p", "line 3.*not along frequency"),
        ("siglent_zero_span.csv", "line 6.*zero-span"),
        ("spectrogram_rows.csv", "sweep 1 at 9.250.*sweep 3.*--column"),
    ],
)
def test_each_is_refused(file, message):
    with pytest.raises(InputError, match=message):
        read_trace(FOLDER / file)


def test_the_instrument_is_its_model_and_not_the_files_type():
    assert read_trace(FOLDER / "anritsu_units0.spa").metadata["instrument"] == "MS2720T/720"
