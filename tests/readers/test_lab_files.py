"""Real files, which are kept beside the repository because of their licences."""

import csv
from pathlib import Path

import numpy as np
import pytest

from anechoic.errors import InputError
from anechoic.readers.api import read_trace

FOLDER = Path(__file__).parents[2].parent / "shared" / "lab-files"
if not FOLDER.is_dir():
    pytest.skip("the real lab files are absent", allow_module_level=True)
ROWS = list(
    csv.DictReader((FOLDER / "expected.tsv").read_text("utf-8").splitlines(), delimiter="\t")
)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_each_reads_as_expected(row):
    flag, _, value = row["options"].partition(" ")
    trace = read_trace(FOLDER / row["file"], **{flag[2:].replace("-", "_"): value} if flag else {})
    assert len(trace.value_db) == int(row["n_points"])
    ends = [*trace.frequency_hz[[0, -1]], *trace.value_db[[0, -1]]]
    expected = [float(row[key]) for key in ("first_hz", "last_hz", "first_db", "last_db")]
    assert ends == pytest.approx(expected, rel=1e-5)
    if flag:
        with pytest.raises(InputError, match=flag):
            read_trace(FOLDER / row["file"])


def test_the_direct_and_site_pair_at_30_mhz():
    names = ("direct_30-199MHz_FSH8", "site_V_30-199MHz_FSH8_resaved", "site_H_30-199MHz_FSH8")
    direct, *sites = (read_trace(FOLDER / f"alse_{name}.csv").value_db[0] for name in names)
    assert direct + 10 - np.array(sites) == pytest.approx([64.215, 65.708], abs=1e-3)
