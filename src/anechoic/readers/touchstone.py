"""Touchstone 1 and 2.

The numbers are read here so that a fault has a line number, and so that unordered frequencies
are not mistaken for the start of noise data.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from math import isqrt

import numpy as np

from anechoic.errors import InputError
from anechoic.notices import Notice
from anechoic.readers import notice_kinds as kinds
from anechoic.readers.bulk import Lines, parse_run
from anechoic.readers.cells import Row
from anechoic.readers.damage import cut_last_line
from anechoic.readers.header_fields import HeaderFields
from anechoic.readers.network_parameters import normalized, scattering
from anechoic.readers.raw_table import (
    COPY_AGAIN,
    Column,
    Floats,
    Origin,
    ParsedFile,
    RawTable,
    quoted,
)
from anechoic.readers.sweep_axis import check_stated_sweep, runs_along
from anechoic.readers.units import HERTZ, SECONDS, parse_unit

_OPTION = r"[kmg]?hz|[syzgh]|db|ma|ri|r(?:[ \t]*[-+(\d.][-+\d.,ej)]*)+"
_OPTION_LINE = re.compile(rf"(?im)^[ \t]*#((?:[ \t]*(?>{_OPTION})(?![a-z]))*+)[ \t]*(?:!.*)?$")
_ANY_OPTION_LINE = re.compile(
    r"(?im)^[ \t]*#[ \t]*((?:\S+[ \t]+){1,3}(?:db|ma|ri)[ \t]+r[ \t]*\d[^!\n]{0,20}"
    r"|\S+[ \t]+[syzgh][ \t]+(?:db|ma|ri)[ \t]*)(?:!|$)"
)
_ONE_PARAMETER = re.compile(r"(?i)(?:measurements?|param(?:eter)?s?)\W+(S\d\d)(?![\s,;]*S\d|\d)")
_KEYWORD = re.compile(r"\[([^\]]*)\]\s*(.*)")
_PORTS_IN_NAME = re.compile(r"(?i)\.[syzgh](\d{1,2})p$")


def is_touchstone(text: str, file: str) -> bool:
    """Whether the text has a Touchstone option line, or the file's name and rows suggest one.

    A bare "#" could be a comment, so it counts only together with other signs.
    """
    start, named = text[:65536], _PORTS_IN_NAME.search(file)
    if not (named or "#" in start or "[" in start):
        return False
    start = re.sub(r"(?m)^[ \t]*!.*\n", "", start).lstrip()
    if re.match(r"(?i)\[version\]\s*2", start):
        return True
    if _other_stimulus(start[:4096]):
        return True
    option = _OPTION_LINE.match(start) or (named and _OPTION_LINE.search(start))
    if re.search(r"(?im)^[ \t]*#\s*[kmg]?hz\s+s\s+(db|ma|ri)\s+r\s", start[:4096]):
        return True
    if not option:
        return bool(named and re.match(r"([-+.\deE]+[ \t]+){2}[-+.\deE]+\s", start))
    words = option[1].lower().split()
    if named or {"s", "ri", "ma", "r"} & set(words):
        return True
    row = start[option.end() :].lstrip().partition("\n")[0]
    return not words and len(row.split()) == 9 and not re.search("[a-df-z]", row)


def _other_stimulus(text: str) -> str | None:
    """The unit of a time, power or phase sweep, which analysers write in place of "Hz"."""
    option = _ANY_OPTION_LINE.search(text)
    words = option[1].split() if option else []
    if any(parse_unit(word) in HERTZ for word in words):
        return None
    if parameters := [word for word in words if word.lower() in "syzgh"]:
        words.remove(parameters[-1])
    return next((word for word in words if parse_unit(word) in (*SECONDS, "dBm", "deg")), None)


@dataclass
class _Sections:
    """A file's option line, keywords (value and line, by name), leading comments and numbers."""

    options: list[str] | None = None
    keywords: dict[str, tuple[str, int]] = field(default_factory=dict)
    comments: list[Row] = field(default_factory=list)
    data: list[tuple[int, Floats]] = field(default_factory=list)
    """Lines that hold equally many numbers, with the number of the first."""
    after_end: int | None = None
    """The first line of numbers after [End]."""

    def keyword(self, name: str) -> str:
        return self.keywords.get(name, ("", 0))[0].lower()

    def integer(self, name: str, origin: Origin) -> int | None:
        if name not in self.keywords:
            return None
        value, line = self.keywords[name]
        if not re.fullmatch(r"0*[1-9][0-9]{0,8}", value):
            raise origin.error(f"{quoted(value)} is not a {name}", "Correct the line", line)
        return int(value)


def read_touchstone(text: str, origin: Origin) -> ParsedFile:
    """Read one table, with a column for the magnitude of each S-parameter in dB."""
    sections = _sections(text, origin)
    if not sections.data:
        raise origin.error("The Touchstone file holds no data", COPY_AGAIN)
    if not text.endswith("\n") and (cut := cut_last_line(text)):
        raise origin.error(*cut, text.count("\n") + 1)
    options = sections.options or []
    unit = next((parse_unit(word) for word in options if parse_unit(word) in HERTZ), "GHz")
    form = next((word for word in options if word in ("db", "ri")), "ma")
    kind = next((word for word in options if word in ("y", "z", "g", "h")), "s")
    pairs, records, lines = _records(sections, origin)
    first, second = records[:, 1::2], records[:, 2::2]
    if kind != "s":
        value_db = _converted(sections, kind, _complex(first, second, form), pairs, origin)
    elif form == "db":
        value_db = first
    else:
        value_db = 20 * np.log10(np.hypot(first, second) if form == "ri" else np.abs(first))
    columns = [
        Column(f"S{i}{j}" if max(i, j) < 10 else f"S{i},{j}", "dB", value_db[:, k], 2 * k + 2)
        for k, pair in enumerate(pairs)
        for i, j in {pair, pair[::-1] if len(pairs) != max(pairs)[0] ** 2 else pair}
    ]
    if len(columns) == 1 and kind == "s":
        _name_as_measured(columns[0], sections.comments)
    fields = HeaderFields().updated(sections.comments)
    table = RawTable(origin, records[:, 0], unit, lines, columns, metadata=fields.metadata)
    if declared := sections.integer("number of frequencies", origin):
        table.check_count(declared, sections.keywords["number of frequencies"][1])
    elif fields.count:
        table.check_count(fields.count, fields.lines["count"])
    table.notices += _assumptions(sections, table)
    if kind == "s" and form == "ma" and (first < 0).any():
        what = "A linear magnitude is negative, so the option line does not describe the data"
        line = int(lines[(first < 0).any(axis=1)][0])
        table.fault = origin.problem(what, "Put DB or RI in the line that starts with #", line)
    check_stated_sweep(table, sections.comments, fields)
    version = "2" if "version" in sections.keywords else "1"
    content = f"{max(pairs)[0]}-port {kind.upper()}-parameters as {form.upper()}"
    return ParsedFile(f"Touchstone {version}, {content}", [table])


def _name_as_measured(column: Column, comments: list[Row]) -> None:
    """An analyser saves any single trace as a one-port, and names the parameter in a comment."""
    stated = {found.upper() for row in comments for found in _ONE_PARAMETER.findall(row.text)}
    if len(stated) == 1 and stated != {column.name}:
        column.name = f"{stated.pop()} (saved as {column.name})"


def _assumptions(sections: _Sections, table: RawTable) -> Iterator[Notice]:
    problem = table.origin.problem
    if sections.options is None:
        what = "There is no option line, so GHz, magnitude and angle were assumed"
        yield kinds.TOUCHSTONE_DEFAULTS.of(problem(what, "Add one, such as '# Hz S DB R 50'"))
    ordered = sections.keyword("two-port data order") in ("12_21", "21_12")
    if sections.keyword("version").startswith("2") and len(table.columns) == 4 and not ordered:
        forward, backward = (one.values for one in table.columns[1:3])
        if not np.allclose(forward, backward):
            what = "The order of the parameters is not stated, so S21 was taken to precede S12"
            remedy = "Add '[Two-Port Data Order] 21_12' or '[Two-Port Data Order] 12_21'"
            yield kinds.TOUCHSTONE_DEFAULTS.of(problem(what, remedy))
    if "mixed-mode order" in sections.keywords:
        what = "The parameters are mixed-mode, and are numbered by their place in the matrix"
        yield kinds.MIXED_MODE.of(problem(what, "", sections.keywords["mixed-mode order"][1]))
    if sections.after_end:
        what = "The numbers after [End] were skipped"
        yield kinds.ROWS_AFTER_END.of(problem(what, "Move or delete them", sections.after_end))


def _take_options(sections: _Sections, line: str, number: int, origin: Origin) -> None:
    """Read a line that starts with "#", which is the option line or else a comment."""
    if unit := _other_stimulus(line):
        raise InputError(runs_along(unit, origin, number))
    option = _OPTION_LINE.match(line)
    words = option[1].lower().split() if option else []
    if sections.options is None and option:
        sections.options = words
    elif sections.options is None and re.search(r"(?i)hz\s+[syzgh]\s", line):
        remedy = "Write it like '# Hz S DB R 50'"
        raise origin.error(f"{quoted(line)} is not an option line", remedy, number)
    elif sections.data and {word for word in words if word.isalpha()} - {*(sections.options or [])}:
        what = "A second option line gives other units or another form"
        raise origin.error(what, "Keep each sweep in its own file", number)


def _sections(text: str, origin: Origin) -> _Sections:
    sections, section = _Sections(), "network data"
    lines = Lines(text, origin)

    def singly() -> Iterator[tuple[int, str]]:
        """The lines that cannot be read in bulk."""
        for run in lines.runs():
            if len(run) >= 8 and section == "network data":
                width = len(lines.raw(run[:1]).split())
                if columns := parse_run(lines.raw(run), len(run), None, width, {}):
                    sections.data.append((run.start + 1, np.column_stack([*columns.values()])))
                    continue
            yield from lines.numbered(run)

    for number, line in singly():
        if "!" in line:
            line, _, comment = line.partition("!")
            if not sections.data and len(sections.comments) < 200:
                sections.comments.append(Row(number, comment, [], comment=True))
        line = line.strip()
        if not line:
            continue
        if line[0] == "#":
            _take_options(sections, line, number, origin)
        elif line[0] == "[" and (keyword := _KEYWORD.match(line)):
            name = " ".join(keyword[1].lower().split())
            sections.keywords[name] = keyword[2], number
            if name in ("network data", "noise data", "reference", "begin information", "end"):
                section = name
        elif section == "network data":
            if sections.options is None and not sections.data and line[0].isalpha():
                continue  # A title that lacks its "!".
            sections.data.append((number, np.array([_numbers(line, number, origin)])))
        elif section == "reference":
            value, start = sections.keywords[section]
            sections.keywords[section] = f"{value} {line}", start
        elif section == "end" and line[0].isdigit():
            sections.after_end = sections.after_end or number
    if "version" in sections.keywords and sections.options is None:
        raise origin.error(
            "The option line is missing or damaged", "Add one, such as '# Hz S DB R 50'"
        )
    return sections


def _records(
    sections: _Sections, origin: Origin
) -> tuple[list[tuple[int, int]], Floats, np.ndarray]:
    """Arrange the numbers by frequency.

    Returns the ports (i, j) of each parameter, an array with a row for each frequency (the
    frequency, then two numbers a parameter), and each row's line number.
    """
    values = np.concatenate([table.ravel() for _, table in sections.data])
    heights, widths = np.array([table.shape for _, table in sections.data]).T
    counts = np.repeat(widths, heights)
    lines = np.concatenate([np.arange(first, first + len(table)) for first, table in sections.data])
    ports = sections.integer("number of ports", origin) or _ports(counts, origin)
    if ports > 99:
        raise origin.error(f"The file has {ports} ports, and the limit is 99", "Export fewer")
    if ports == 2 and not sections.keyword("version").startswith("2"):
        counts = counts[: _lines_before_noise(values, counts)]
    pairs = _pairs(ports, sections)
    width = 1 + 2 * len(pairs)
    if (counts == width).all():
        return pairs, values[: counts.sum()].reshape(-1, width), lines[: len(counts)]
    ends = np.cumsum(counts)
    starts = ends - counts
    overrun = starts // width != (ends - 1) // width
    if overrun.any() or ends[-1] % width:
        at = int(np.argmax(overrun)) if overrun.any() else len(counts) - 1
        at = int(np.flatnonzero(starts[: at + 1] % width == 0)[-1])
        what = f"This frequency of a {ports}-port does not have its {width - 1} numbers"
        raise origin.error(f"{what}: the file is damaged or cut short", COPY_AGAIN, int(lines[at]))
    lines = lines[: len(counts)][starts % width == 0]
    return pairs, values[: ends[-1]].reshape(-1, width), lines


def _lines_before_noise(values: Floats, counts: np.ndarray) -> int:
    """The number of lines before a two-port's noise data. ``counts`` are the numbers a line.

    Noise data are final lines of five numbers, starting at a frequency that was already passed.
    They follow a complete record of nine numbers, whose own last line may hold five too.
    """
    others = np.flatnonzero(counts != 5)
    if len(others):
        for line in range(int(others[-1]) + 1, len(counts))[:2]:
            end = int(counts[:line].sum())
            if end % 9:
                continue
            # Where the frequencies descend, one such line may be the start of one that was cut.
            cut = line + 1 == len(counts) and counts[0] == 5 and values[end - 9] < values[0]
            if values[end] <= values[:end:9].max() and not cut:
                return line
    return len(counts)


def _numbers(line: str, number: int, origin: Origin) -> list[float]:
    values = []
    for word in line.replace(",", " " if "." in line else ".").replace(";", " ").split():
        try:
            values.append(float(word.replace("_", "?")))
        except ValueError:
            raise origin.error(f"{quoted(word)} is not a number", COPY_AGAIN, number) from None
    return values


def _ports(counts: np.ndarray, origin: Origin) -> int:
    """Infer the number of ports from the count of numbers in each line, or the file's name.

    A frequency's first line has an odd count of numbers, and its other lines even ones.
    """
    odd = np.flatnonzero(counts % 2)
    width = int(counts[: odd[1]].sum() if len(odd) > 1 else counts.sum())
    ports = isqrt(width // 2)
    named = _PORTS_IN_NAME.search(origin.file)
    stated = int(named[1]) if named else 0
    if width == 2 * ports**2 + 1 and (len(odd) > 1 or not stated):
        return max(ports, 1)
    return stated or max(ports, 2)


def _pairs(ports: int, sections: _Sections) -> list[tuple[int, int]]:
    """The ports (i, j) of each parameter, in the order in which the file lists them."""
    pairs = [(i, j) for i in range(1, ports + 1) for j in range(1, ports + 1)]
    if sections.keyword("matrix format") == "lower":
        return [(i, j) for i, j in pairs if j <= i]
    if sections.keyword("matrix format") == "upper":
        return [(i, j) for i, j in pairs if j >= i]
    if ports == 2 and sections.keyword("two-port data order") != "12_21":
        return [(j, i) for i, j in pairs]
    return pairs


def _complex(first: Floats, second: Floats, form: str) -> np.ndarray:
    if form == "ri":
        return first + 1j * second
    return (10 ** (first / 20) if form == "db" else first) * np.exp(1j * np.radians(second))


def _converted(
    sections: _Sections, kind: str, values: np.ndarray, pairs: list[tuple[int, int]], origin: Origin
) -> Floats:
    """The S-parameters in dB. Touchstone 1 holds normalized values, and 2 ohms and siemens."""
    ports = max(pairs)[0]
    if kind in "gh" and ports != 2:
        what = f"{kind.upper()}-parameters describe a two-port, and this is a {ports}-port"
        raise origin.error(what, "Export S-parameters")
    rows, columns = np.array(pairs).T - 1
    matrices = np.empty((len(values), ports, ports), dtype=complex)
    matrices[:, columns, rows] = values  # The other half, where only one is given.
    matrices[:, rows, columns] = values
    if sections.keyword("version").startswith("2"):
        matrices = normalized(matrices, kind, _reference_ohm(sections, ports, origin))
    try:
        return 20 * np.log10(np.abs(scattering(matrices, kind)[:, rows, columns]))
    except np.linalg.LinAlgError:
        what = f"The {kind.upper()}-parameters cannot be converted"
        raise origin.error(what, "Export S-parameters") from None


def _reference_ohm(sections: _Sections, ports: int, origin: Origin) -> Floats:
    """Each port's reference resistance, from [Reference] or else from the option line."""
    option = re.search(r"(?<![a-z])r(?!i)([^a-df-z]*j?)", " ".join(sections.options or []))
    written, line = sections.keywords.get("reference", (option[1] if option else "50", None))
    try:
        ohms = np.array(written.split(), dtype=float)
    except ValueError:
        ohms = np.empty(0)
    if len(ohms) not in (1, ports) or not (ohms > 0).all():
        what = f"{quoted(written.strip())} is not a reference resistance for each of {ports} ports"
        raise origin.error(what, "Correct it, or export S-parameters", line)
    return np.broadcast_to(ohms, ports)
