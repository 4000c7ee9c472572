import datetime
import subprocess
import zipfile

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from anechoic.errors import InputError
from anechoic.readers import workbook
from anechoic.readers.api import read_table, read_trace


def save_xlsx(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "Hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def save_xls(path, sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                sheet.write(i, j, value)
    book.save(str(path))
    return path


def save_ods(path, sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for row in rows:
            line = table.TableRow()
            for value in row or [None]:
                cell = table.TableCell()
                if isinstance(value, str):
                    cell = table.TableCell(valuetype="string")
                    cell.addElement(text.P(text=value))
                elif value is not None:
                    cell = table.TableCell(valuetype="float", value=value)
                line.addElement(cell)
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    book.save(str(path))
    return path


def setups(offset):
    return [
        ["Site attenuation, 3 m"],
        [None, "Temperature", 21.5, "Humidity", 40],
        [],
        [None, "Frequency", "Front", "Left"],
        [None, "MHz", "dB", "dB"],
        [None, 30, 35.125 + offset, 36.5 + offset],
        [None, 1000, 41.0 + offset, f"{42 + offset},25"],
        [],
        [None, "Checked on the day"],
    ]


BOOK = {"Cover": [["Chamber 2"], ["Year", 2026]], "Horizontal": setups(0), "Vertical": setups(10)}


@pytest.fixture
def book(tmp_path):
    return save_xlsx(tmp_path / "book.xlsx", BOOK)


@pytest.mark.parametrize("save", [save_xlsx, save_xls, save_ods])
def test_sheet_and_column_are_chosen(tmp_path, save):
    path = save(tmp_path / "misnamed.csv", BOOK)
    for sheet, column in [("vertical", "LEFT"), (3, 4), ("3", "D")]:
        trace = read_trace(path, sheet=sheet, column=column)
        assert trace.frequency_hz.tolist() == [30e6, 1e9]
        assert trace.value_db.tolist() == [46.5, 52.25]
        assert (trace.unit, trace.notices) == ("dB", ())
    assert read_table(path, sheet="Horizontal").column("front").values.tolist() == [35.125, 41]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "'Horizontal', 'Vertical'.*sheet:.*--sheet"),
        ({"sheet": "Vertical"}, r"'Front \(dB\)' \(column 3\).*--column"),
        ({"sheet": "Diagonal"}, "no sheet 'Diagonal'.*'Cover'"),
        ({"sheet": "Cover"}, "No table.*'Cover'"),
    ],
)
def test_doubts_name_their_key(book, options, message):
    with pytest.raises(InputError, match=message):
        read_trace(book, **options)


def test_the_only_visible_table_needs_no_name(tmp_path):
    rows = [["f (MHz)", "AF"], [30, 12]]
    sheets = {"Cover": [["Certificate"], [2026, 17]], "Hidden": [rows[0], [30, 0.5]], "Data": rows}
    trace = read_trace(save_xlsx(tmp_path / "a.xlsx", sheets))
    assert (trace.value_db.tolist(), trace.description) == ([12], "xlsx workbook, sheet 'Data'")


def test_csv_pasted_into_one_column(tmp_path):
    path = save_xlsx(tmp_path / "a.xlsx", {"S": [["f (MHz);AF"], ["30;12,5"], ["40;13"]]})
    assert read_trace(path).value_db.tolist() == [12.5, 13]


def test_a_value_that_became_a_date_is_located(tmp_path):
    rows = [["f (MHz)", "AF"], [30, 12], [40, datetime.date(2026, 2, 13)]]
    with pytest.raises(InputError, match="sheet 'S', cell B3: '2026-02-13'"):
        read_trace(save_xlsx(tmp_path / "a.xlsx", {"S": rows}))


def test_a_workbook_is_unpacked_once_until_it_changes(book, monkeypatch):
    runs, run = [], subprocess.run
    monkeypatch.setattr(subprocess, "run", lambda *a, **k: runs.append(a) or run(*a, **k))
    for sheet in ("Horizontal", "Vertical"):
        for column in ("Front", "Left"):
            read_trace(book, sheet=sheet, column=column)
    assert len(runs) == 1
    save_xlsx(book, {"Vertical": setups(20)})
    assert read_trace(book, column="Front").value_db[0] == 55.125


@pytest.mark.parametrize("save", [save_xlsx, save_xls, save_ods])
def test_a_cut_workbook_is_refused_quietly(tmp_path, save, capfd):
    path = save(tmp_path / "book", BOOK)
    path.write_bytes(path.read_bytes()[:1500])
    with pytest.raises(InputError, match="damaged"):
        read_trace(path)
    assert capfd.readouterr().err == ""


def test_the_unpacked_size_is_limited(book, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile(book, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/media/padding", bytes(2**21))
    with pytest.raises(InputError, match="unpack to 2 MiB, and the limit is 1 MiB"):
        read_trace(book)


def test_a_distant_cell_does_not_exhaust_memory(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = 1, 2
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="too large"):
        read_trace(tmp_path / "a.xlsx")
