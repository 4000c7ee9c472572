"""Split delimited text into rows of cells: find the separator and set comments apart."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator

import numpy as np

from anechoic.readers import anritsu
from anechoic.readers.bulk import Lines, parse_run
from anechoic.readers.cells import Bulk, Row, numbers_in
from anechoic.readers.damage import check_bytes, check_last_line
from anechoic.readers.layouts import with_one_separator
from anechoic.readers.raw_table import Origin, ParsedFile
from anechoic.readers.table_finder import find_tables
from anechoic.readers.units import names_frequency

MAX_LINE_CHARACTERS = 250_000

# In order of preference. Two tabs stand for a run of tabs that only aligns the columns.
_SEPARATORS = {
    "\t": "tabs",
    ";": "semicolons",
    "|": "bars",
    ",": "commas",
    "=": "equals signs",
    " ": "spaces",
}
_TABS = "\t\t"
_COMMENT = re.compile(r"""\s*"?(?:[!%]|#(?![A-Z/0]+[!?]|N/A)|//|\*\s|'\s)+""")
_END_COMMENT = re.compile(r"\s(?:!|#\s|#[a-z]|//).*")
_SURE_DECIMAL = re.compile(rb"[.,](?:[0-9]{1,2}(?![0-9])|[0-9]{4})")
_EXPORT_SIGNATURES = (
    (r"^Type;.*^x-Unit;", "Rohde & Schwarz ASCII export"),
    (r"^Instrument[;,]\s*(FS|FP|Z[NPV])|^freq\[Hz\][;,]\w+:Trc", "Rohde & Schwarz export"),
    (r"^!.{0,20}(Keysight|Agilent)|^X Axis Units,|^Num Points:", "Keysight export"),
    (r"^\[(Prolog|TableValues)\]", "correction table of EMC software"),
)


def read_delimited(text: str, origin: Origin, repeats: bool) -> ParsedFile:
    """Find the tables in delimited text. ``repeats`` is as in ``find_tables``."""
    if numbered := anritsu.has_numbered_points(text):
        text = anritsu.without_point_numbers(text)
    sample = _sample(text)
    if sample and all(re.fullmatch(r'"[^"]+"', line) for line in sample):
        text = text.replace('"', "")  # A spreadsheet held each whole line in one cell.
        sample = _sample(text)
    if len(sample) == 1:
        text = with_one_separator(text, sample[0])
        sample = _sample(text)
    separator = _separator(text, sample)
    lines = Lines(text, origin)
    rows = list(_rows(lines, separator, origin))
    tables = find_tables(rows, origin, separator, repeats)
    if numbered:
        anritsu.apply_setups(tables, text)
    for table in tables:
        check_bytes(table, lines.damaged)
        if table.lines[-1] == rows[-1].line and not text.endswith("\n"):
            check_last_line(table, text)
    makers = (name for sign, name in _EXPORT_SIGNATURES if re.search(f"(?ms){sign}", text[:8192]))
    kind = next(makers, "text table")
    return ParsedFile(f"{kind}, separated by {_SEPARATORS[separator[0]]}", tables)


def _sample(text: str) -> list[str]:
    """About 16 lines that hold digits, taken from all over the text."""
    if len(text) < 8192:
        lines = text.split("\n")
    else:
        starts = range(0, len(text), len(text) // 24)
        lines = [line for k in starts for line in text[k : k + 2048].split("\n", 3)[1:-1]]
        lines = lines or [line[:4096] for line in text.split("\n", 200)[:200]]
    lines = [line for line in lines if re.search(r"\d", line) and not _COMMENT.match(line)]
    return lines[:: len(lines) // 16 or 1]


def _separator(text: str, sample: list[str]) -> str:
    """The separator that a "sep=" line declares, or that best splits the sample into numbers."""
    declared = re.match(r'"?sep=([\t;|,])', text, re.IGNORECASE)
    if declared and any(declared[1] in line for line in sample):
        return declared[1]

    def score(separator: str) -> float:
        total = 0.0
        for line in sample:
            if separator in line or separator == " ":
                cells = _split(line, separator)
                numbers = numbers_in(cells)
                count, leads = len(numbers), 0 in numbers or not cells[0]
                # Digits outside any number tell of a wrong split.
                malformed = sum(bool(re.search(r"\d", cell)) for cell in cells) - count
                total += (count >= 2) * (1 + leads + count / (count + malformed or 1))
        return total

    scores = dict.fromkeys(_SEPARATORS, 0.0)
    for separator in _SEPARATORS:
        scores[separator] = score(separator)
        if not scores["\t"] and scores[separator] == 3 * len(sample) > 0:
            break  # Every line is perfect, and the separators come in order of preference.
    if not any(scores.values()):  # No table, but the right cells make a better message.
        return next((s for s in "\t;," if sample and s in sample[-1]), " ")
    # Splitting "30 000;1,5 2" at spaces can find more numbers; a safer separator still wins.
    firm = [
        s for s in "\t;|,=" if scores[s] > (0.7 if s not in ",=" else 0.999) * max(scores.values())
    ]
    best = firm[0] if firm else " "
    if best == "\t" and scores[" "] > scores["\t"] and not all("\t" in line for line in sample[1:]):
        lacking = [line for line in sample if "\t" not in line]
        if any(len(numbers_in(line.split())) == len(line.split()) > 1 for line in lacking):
            return " "
    return _TABS if best == "\t" and _tabs_align(text, sample) else best


def _tabs_align(text: str, sample: list[str]) -> bool:
    """Whether runs of tabs only line the columns up, and do not stand for empty cells."""
    headings = [
        line for line in text[:4096].split("\n") if names_frequency(line.strip().split("\t")[0])
    ]
    lines = [line for line in sample if len(numbers_in(_split(line, "\t"))) >= 2] + headings[-1:]
    widths = {line.count("\t") for line in lines}
    return len(widths) > 1 and len({len(_split(line, _TABS)) for line in lines}) == 1


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|[^ \t]+', line)]
    if separator == _TABS:
        return [cell.strip() for cell in line.split("\t") if cell.strip()]
    cells = line.split(separator)
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        cells = [
            cell.removeprefix('="').removesuffix('"') if cell[:1] == "=" else cell for cell in cells
        ]
    return [cell.strip() for cell in cells]


def _row(line: str, number: int, separator: str, origin: Origin) -> Row:
    if len(line) > MAX_LINE_CHARACTERS:
        what = f"The line is too long for a table: the limit is {MAX_LINE_CHARACTERS:,} characters"
        raise origin.error(what, "Export the data with one frequency on each line", number)
    mark = _COMMENT.match(line) or (separator != ";" and re.match(r"\s*;", line))
    if mark:
        line = line[mark.end() :].strip(" ")
        line = line.removesuffix('"') if '"' in mark[0] else line
        return Row(number, line, _split(line, separator), comment=True)
    cells = _split(line, separator)
    if ("#" in line or "!" in line or "//" in line) and line.lstrip()[:1].isdigit():
        cells = _split(_END_COMMENT.sub("", line), separator)
    return Row(number, line, cells, numbers_in(cells), spaced=separator == " ")


def _rows(lines: Lines, separator: str, origin: Origin) -> Iterator[Row]:
    """Yield a row for each line. Uniform lines are attached to the row before them as its bulk."""

    def singly(run: range) -> list[Row]:
        return [_row(line, number, separator, origin) for number, line in lines.numbered(run)]

    def quickly(run: range) -> Iterator[Row]:
        if len(run) < 8:
            yield from singly(run)
            return
        # The first lines may be headings, and the table finder needs the last as a row.
        head, body = singly(run[:3]), run[3:-1]
        head[-1].bulk = _bulk(head[-1], lines.raw(body), len(body), separator)
        if head[-1].bulk:
            yield from head + singly(run[-1:])
        elif len(run) > 64:
            step = len(run) // 8 + 1
            for start in range(0, len(run), step):
                yield from quickly(run[start : start + step])
        else:
            yield from head + singly(run[3:])

    for run in lines.runs():
        yield from quickly(run)


def _bulk(model: Row, raw: bytes, count: int, separator: str) -> Bulk | None:
    """Parse ``count`` lines that differ from ``model`` only in their numbers; else None."""
    if len(model.numbers) < 2 or 0 not in model.numbers:
        return None
    if separator == "," and any("," in cell for cell in model.cells):
        if raw.count(b'"') != 2 * len(model.cells) * count or b";" in raw:
            return None
        raw, separator = raw.replace(b'","', b'";"'), ";"  # Every cell is in quotes.
    sure = _SURE_DECIMAL.search(raw[:4096]) if separator != "," else None
    units = [_suffix(model.cells[k]) for k, number in model.numbers.items() if number.unit]
    for unit in sorted(set(units), key=len, reverse=True):
        # Each line must have the unit, and no prefix may be left behind, as the k of kHz.
        spelling = unit.encode("latin-1", errors="replace")
        if raw.count(spelling) != units.count(unit) * count:
            return None
        raw = raw.replace(spelling, b" ")
    mark = "," if separator != "," and b"," in raw else "."
    if mark == "," and (b"." in raw or not sure):
        return None
    words = {k: cell for k, cell in enumerate(model.cells) if k not in model.numbers}
    spaced = separator in (" ", _TABS)
    columns = parse_run(raw, count, None if spaced else separator, len(model.cells), words, mark)
    if columns is None:
        return None
    if separator != "," and not sure:
        steps = np.diff(columns[0])
        if (steps < 0).any() and (steps > 0).any():
            return None  # "900, 1.000" has a thousands mark.
    return Bulk(columns, count, chr(sure[0][0]) if sure else None)


def _suffix(cell: str) -> str:
    return re.sub(r"^[-+\d.,]+(?:[eE][-+]?\d+)?\s*", "", cell)
