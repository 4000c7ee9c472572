"""A retake or a continuation in the same file is read with the sweep, or asked about."""

import openpyxl
import pytest

from anechoic.readers.api import read_table, read_trace

HEAD = "Frequency (MHz),SA (dB)\n"
SWEEP = range(30, 230, 10)
RETAKES = {"first row": [30], "one row": [100], "two rows": [50, 60], "part": [30, 40, 50, 60]}
GAPS = ["", "\n", "# retake\n", "\nRetake\n", HEAD, "\n" + HEAD]


def rows(mhz, value_db):
    return "".join(f"{f},{value_db}\n" for f in mhz)


def every_value(trace):
    hertz, values = [*trace.frequency_hz, *trace.further_hz], [*trace.value_db, *trace.further_db]
    return sorted((f / 1e6, value) for f, value in zip(hertz, values, strict=True))


def expected(retake):
    return sorted([*((f, 20.5) for f in SWEEP), *((f, 29.5) for f in retake)])


def in_doubt(trace):
    return any(notice.kind.effect == "error" for notice in trace.notices)


@pytest.mark.parametrize("gap", GAPS)
@pytest.mark.parametrize("retake", RETAKES.values(), ids=RETAKES)
@pytest.mark.parametrize("head", [HEAD, ""])
@pytest.mark.parametrize("precedes", [False, True])
def test_a_retake_is_a_repeated_frequency(write, head, retake, gap, precedes):
    parts = [rows(SWEEP, 20.5), rows(retake, 29.5)][:: -1 if precedes else 1]
    path = write(head + gap.join(parts))
    trace = read_trace(path, wanted="attenuation")
    if HEAD in gap and not head:
        assert in_doubt(trace)
        return
    assert every_value(trace) == expected(retake)
    assert not in_doubt(trace)
    settled = read_trace(path, repeated="first" if precedes else "last")
    assert settled.value_db.tolist() == [29.5 if f in retake else 20.5 for f in SWEEP]
    assert not len(settled.further_db)


@pytest.mark.parametrize("gap", GAPS[1:])
@pytest.mark.parametrize("column", [None, "SA", 2])
def test_a_whole_second_sweep(write, gap, column):
    path = write(HEAD + rows(SWEEP, 20.5) + gap + rows(SWEEP, 29.5))
    assert every_value(read_trace(path, column=column)) == expected(SWEEP)
    assert set(read_trace(path, column="block 2").value_db) == {29.5}


@pytest.mark.parametrize("retake", [[30], SWEEP])
def test_a_retake_in_a_workbook(tmp_path, retake):
    book = openpyxl.Workbook()
    for row in [HEAD.split(","), *([f, 20.5] for f in SWEEP), [], *([f, 29.5] for f in retake)]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert every_value(read_trace(tmp_path / "a.xlsx")) == expected(retake)


@pytest.mark.parametrize("gap", ["", "\n! retake\n", "# MHz S DB R 50\n"])
def test_a_retake_in_touchstone(write, gap):
    sweep, retake = (
        "".join(f"{f} -20 0 {db} 0 {db} 0 -20 0\n" for f in mhz)
        for mhz, db in ((SWEEP, 20.5), ([30, 40], 29.5))
    )
    trace = read_trace(write(f"# MHz S DB R 50\n{sweep}{gap}{retake}", "a.s2p"))
    assert every_value(trace) == expected([30, 40])


@pytest.mark.parametrize("order", [1, -1])
def test_a_table_that_continues_the_sweep(write, order):
    parts = [f"BEGIN\n{HEAD}{rows(mhz, 20.5)}END\n" for mhz in (SWEEP[:12], SWEEP[12:])]
    path = write("".join(parts[::order]))
    assert every_value(read_trace(path)) == expected([])
    assert len(read_table(path).frequency_hz) == len(SWEEP)


@pytest.mark.parametrize(
    "second",
    [
        "Vertical\n" + rows([30, 40], 29.5),
        "\n" + rows([25, 35, 45], 29.5),
        "\nFrequency (MHz),Second (dB)\n" + rows([30], 29.5),
        "\nFrequency (GHz),SA (dB)\n" + rows([0.3, 0.4, 0.5], 29.5),
    ],
)
def test_a_table_that_cannot_be_joined_is_asked_about(write, second):
    path = write(HEAD + rows(SWEEP, 20.5) + second)
    assert in_doubt(read_trace(path, wanted="attenuation"))
    assert not read_trace(path, wanted="attenuation", column="block 1").notices
    assert set(read_trace(path, wanted="attenuation", column="block 2").value_db) == {29.5}
