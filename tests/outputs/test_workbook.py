"""The workbook, read back with two other readers than our own rows' writer."""

import time
import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from labs import write_yaml
from python_calamine import CalamineWorkbook
from sites import GRID_MHZ, at, fixed, setup, write_campaign

from anechoic.lab.folder import Lab
from anechoic.methods import load_method
from anechoic.methods.running import assess, measure
from anechoic.outputs.point_table import Column
from anechoic.outputs.workbook import setup_sheet
from anechoic.outputs.workbook.particulars import summary_of
from anechoic.outputs.workbook.text import sheet_names
from anechoic.outputs.workbook.write import write_workbook

FORMULA = '=HYPERLINK("https://example.org")'


@pytest.fixture(scope="module")
def content(tmp_path_factory):
    lab = tmp_path_factory.mktemp("lab")
    setups = [
        setup("center", "horizontal", 1, off_db=at(45, 4.004)),
        setup("rear", "vertical", 1, off_db=at(47, -4.006)),
        fixed(setup("front", "vertical", 1.5, off_db=at(60, 6))),
    ]
    folder = write_campaign(lab, setups, simulated=True, report_number="0042", operator="#N/A")
    write_yaml(lab / "data/lab.yaml", {"name": FORMULA})
    campaign, measured = measure(Lab.around(folder), folder)
    verdict, judgement = assess(campaign, measured)
    tables = list(load_method("nsa").point_tables(measured, judgement.curves))
    return summary_of(campaign, verdict), tables, verdict


def written(tmp_path, summary, tables):
    write_workbook(tmp_path / "report.xlsx", summary, tables)
    return openpyxl.load_workbook(tmp_path / "report.xlsx")


def points_of(sheet):
    headings, *rows = sheet.iter_rows(min_row=3, values_only=True)
    return [dict(zip(headings, row, strict=True)) for row in rows]


def test_the_summary_agrees_with_the_verdict(tmp_path, content):
    summary, tables, verdict = content
    book = written(tmp_path, summary, tables)
    assert book.sheetnames == ["Summary", "center-h-100", "rear-v-100", "front-v-150"]
    rows = {row[0]: row[1:] for row in book["Summary"].values}
    assert "SIMULATED DATA" in rows
    assert (rows["Verdict"][0], rows["Answer"][0]) == ("fail", verdict["answer"])
    assert (rows["Laboratory"][0], rows["Report number"][0]) == (FORMULA, "0042")
    assert "recalled" in rows["Rules"][0]
    assert [each["result"] for each in verdict["setups"]] == ["pass", "fail", "information"]
    for each in verdict["setups"]:
        result, points, _, low, high, worst_db, worst_mhz, margin_db, _ = rows[each["name"]]
        assert (result, points, [low, high]) == (each["result"], each["points"], each["range_mhz"])
        assert worst_db == round(each["worst"]["deviation_db"], 2)
        assert (worst_mhz, margin_db) == (each["worst"]["frequency_mhz"], each["margin_db"])


@pytest.mark.filterwarnings("error")
def test_a_sheet_with_no_mark_has_no_header_and_prints_its_table_alone(tmp_path, content):
    sheet = written(tmp_path, replace(content[0], mark=""), content[1])["rear-v-100"]
    assert not sheet.oddHeader
    assert sheet.print_area.replace("$", "").endswith(sheet.dimensions)


def test_a_sheet_has_every_point_and_marks_those_that_fail(tmp_path, content, monkeypatch):
    monkeypatch.setattr(setup_sheet, "ROWS_AT_ONCE", 7)
    book = written(tmp_path, *content[:2])
    sheet = book["rear-v-100"]
    points = points_of(sheet)
    assert [point["Frequency (MHz)"] for point in points] == GRID_MHZ.tolist()
    for point in points:
        nsa_db = point["SA (dB)"] - point["AF Tx (dB/m)"] - point["AF Rx (dB/m)"]
        assert point["Deviation (dB)"] == pytest.approx(nsa_db - point["Theory (dB)"], abs=0.026)
    (failed,) = [point for point in points if point["Result"] != "pass"]
    assert list(failed.values())[-6:] == [-4.01, -4, 4, -0.01, "fail", "worst"]
    assert [row[0].value for row in sheet.iter_rows(min_row=4) if row[0].fill.fill_type] == [47]
    assert [sheet[cell].number_format for cell in ("A4", "B4")] == ["General", "0.00"]
    assert sheet.freeze_panes == "B4"
    assert "SIMULATED DATA" in sheet["A1"].value
    unjudged = points_of(book["front-v-150"])
    assert {(p["Result"], p["Margin (dB)"]) for p in unjudged} == {("information", None)}
    again = CalamineWorkbook.from_path(tmp_path / "report.xlsx").get_sheet_by_name(sheet.title)
    assert again.to_python()[3 + 17] == list(failed.values())


@pytest.mark.parametrize(
    ("two_sided", "limits"), [(True, ["Lower limit", "Upper limit"]), (False, ["Limit"])]
)
def test_the_chart_draws_the_result_and_its_limits(tmp_path, content, two_sided, limits):
    result = Column("Ratio", "dB", np.linspace(0, 5, len(GRID_MHZ)))
    table = replace(content[1][0], setup="Bob's, rear!", result=result, two_sided=two_sided)
    sheet = written(tmp_path, content[0], [table]).worksheets[1]
    (chart,) = sheet._charts
    for series, name in zip(chart.series, ["Ratio", *limits], strict=True):
        assert series.xVal.numRef.f == f"'Bob''s, rear!'!$A$4:$A${3 + len(GRID_MHZ)}"
        letter = series.yVal.numRef.f.split("$")[1]
        assert sheet[f"{letter}3"].value == f"{name} (dB)"


def test_a_users_text_stays_text(tmp_path, content):
    names = [FORMULA, "+1", "https://example.org", "bell\a<b>&", "%s {0} </sheetData>"]
    book = written(tmp_path, content[0], [replace(content[1][0], setup=name) for name in names])
    listed = [row[0] for row in book["Summary"].values][-len(names) :]
    assert listed == [name.replace("\a", "[U+0007]") for name in names]
    for cell in (cell for sheet in book for row in sheet.iter_rows(max_row=30) for cell in row):
        assert cell.data_type in "sn"
        assert not cell.hyperlink


def test_sheet_names_are_legal_and_distinct():
    setups = ["summary", "History", "a/b", "A:B", "'", "'x'", "x" * 40, "x" * 41, "😀" * 20]
    assert sheet_names(setups) == [
        *("summary (2)", "History (2)", "a-b", "A-B (2)", "Setup", "x"),
        *("x" * 31, "x" * 27 + " (2)", "😀" * 15),
    ]


def test_a_method_with_no_tables_gets_the_summary_alone(tmp_path, content):
    assert written(tmp_path, content[0], []).sheetnames == ["Summary"]


def test_the_same_inputs_give_the_same_bytes(tmp_path, content, monkeypatch):
    write_workbook(tmp_path / "first.xlsx", *content[:2])
    monkeypatch.setattr(time, "time", lambda: 2e9)
    write_workbook(tmp_path / "second.xlsx", *content[:2])
    assert (tmp_path / "first.xlsx").read_bytes() == (tmp_path / "second.xlsx").read_bytes()
    with zipfile.ZipFile(tmp_path / "first.xlsx") as file:
        assert file.read("docProps/core.xml").count(b"1970-01-01T00:00:00Z") == 2
