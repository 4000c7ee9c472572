"""CSV files as spreadsheets and scripts read them."""

import codecs
import csv
import io

import pandas as pd
import pytest
from archive.support import tiny_lab
from labs import campaign_file, replace_text

from anechoic.lab.folder import Lab
from anechoic.methods.running import assess, measure
from anechoic.outputs.archive import agreement
from anechoic.outputs.in_memory import compute
from anechoic.outputs.report.points import points_csv
from anechoic.outputs.table import as_text, dataset_csv

FORMULAS = ["=1", " +1", "a;=1", "a; -1", 'a;"@x"', "a\t=1", "a\n=1", "a\r\n+1", "\t=1"]
FORMULAS += ["＝1", "a;＋1", "a;;=1;=2", "a,b;=1", "\tb"]


def table_of(label):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([["setup", "x_db"], [label, "1.000"]])
    return text.getvalue()


@pytest.mark.parametrize("label", [*FORMULAS, "a\r=1", "\rb"])
@pytest.mark.parametrize("delimiter", ",;\t")
def test_no_cell_starts_as_a_formula(label, delimiter):
    table = table_of(as_text(label))
    assert len(list(csv.reader(io.StringIO(table, newline="")))) == 2
    quoted = csv.reader(io.StringIO(table, newline=""), delimiter=delimiter)
    split = (line.split(delimiter) for line in table.splitlines())
    cells = [cell for row in (*quoted, *split) for cell in row]
    assert [cell for cell in cells if cell.lstrip(' "').startswith(tuple("=+-@＝＋"))] == []
    assert not as_text(label).startswith(("\t", "\r"))


@pytest.mark.parametrize("label", ["center-h-100", "a; b", "a=1", "a, -1", "Tür", "a;", "'=1"])
def test_other_names_stay_as_they_are(label):
    assert as_text(label) == label


@pytest.mark.parametrize("label", [*FORMULAS, "Tür"])
def test_a_table_of_release_0_1_0_agrees(label):
    old = table_of(f"'{label}" if label.lstrip().startswith(tuple("=+-@")) else label)
    assert list(agreement.table(old, "\ufeff" + table_of(as_text(label)))) == []
    assert list(agreement.table(old, table_of(as_text(label + "2"))))


@pytest.mark.parametrize("name", ["h", "Tür 測定"])
def test_only_a_file_that_needs_it_has_a_byte_order_mark(tmp_path, name):
    replace_text(campaign_file(tiny_lab(tmp_path), "visit"), "name: h", f"name: {name}")
    lab = Lab.at(tmp_path)
    campaign, measured = measure(lab, campaign_file(tmp_path, "visit"))
    for table in (
        dataset_csv(compute(measured, campaign.lab, ())["horizontal"]).encode(),
        points_csv(assess(campaign, measured)[1].points, simulated=True).encode(),
    ):
        assert table.startswith(codecs.BOM_UTF8) == (name != "h")
        assert set(pd.read_csv(io.BytesIO(table)).setup) == {name}
