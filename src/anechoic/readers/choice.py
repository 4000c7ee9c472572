"""Choose which of a file's columns to read."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from anechoic.errors import refuse
from anechoic.notices import Notice
from anechoic.readers import notice_kinds as kinds
from anechoic.readers import quantities
from anechoic.readers.alternatives import Relation, relations
from anechoic.readers.column_names import find_columns, listing, not_found, several_found
from anechoic.readers.quantities import MEASUREMENTS, Wanted, parameter_in
from anechoic.readers.ranking import Candidate, Rank, ranked
from anechoic.readers.raw_table import Column, Origin, RawTable, column_letters, key_or_flag
from anechoic.readers.retakes import joined, parts_of_traces
from anechoic.readers.units import LINEAR

_REAL = re.compile(r"(?i)(?<![a-z])(re|real)(?![a-z])")
_IMAGINARY = re.compile(r"(?i)(?<![a-z])(im|imag|imaginary)(?![a-z])")
_MATERIAL = re.compile(r"(?i)eps|permit|permea|mu|imped|ε|µ|ohm")
_LINEAR = re.compile(r"(?i)\(mag\)|^mag[:(]|lin[ _.]?mag|(?<![a-z])lin(ear)?(?![a-z])")
_ENDS_IN_ANGLE = re.compile(r"(?i)(?<![a-z\d])\d*[05]_deg$")  # "Site_90_deg" is no phase
_MODULUS = re.compile(r"(?i)\|.+\||(?<![a-z])(abs|mag|magnitude|betrag)(?![a-z])")


def choose(
    tables: list[RawTable], column: str | int | None, wanted: Wanted | None, notices: list[Notice]
) -> Candidate:
    """Choose the column that the user names, or else the likeliest for the ``wanted`` quantity.

    Doubts and alternatives are appended to ``notices``. Raises ``InputError`` if no column has that
    name, or if several are equally likely.
    """
    candidates = _candidates(tables)
    found = _with_retakes(candidates if column is None else _matching(candidates, column, notices))
    chosen = found[0] if len(found) == 1 else _likeliest(found, column is not None, wanted, notices)
    name, doubt = chosen.column.name, ""
    is_reflection = chosen.parameter and chosen.parameter[1] == chosen.parameter[2]
    if column is None and is_reflection and wanted != "reflectivity":
        doubt = f"{chosen.parameter} was read, which is a reflection and not a transmission"
    elif column is None and wanted in MEASUREMENTS and quantities.is_for_comparison(name, wanted):
        doubt = f"{name!r} was read, which by its heading is not this measurement"
    if doubt:
        notices.append(
            chosen.table.origin.notice(
                kinds.COLUMN_HEADING, doubt, f"Confirm it with {key_or_flag('column')}"
            )
        )
    if _may_be_linear(chosen.column):
        what = f"{name!r} states no unit and is never negative: it was taken to be in dB"
        notices.append(
            chosen.table.origin.notice(kinds.DB_ASSUMED, what, "If it is a ratio, head it 'linear'")
        )
    return chosen


def _likeliest(
    found: list[Candidate], named: bool, wanted: Wanted | None, notices: list[Notice]
) -> Candidate:
    """The best ranked of several columns. ``named`` says that all match the user's ``column``."""
    file = found[0].table.origin.file
    ranks = dict(zip(found, ranked(found, wanted), strict=True))
    chosen = max(found, key=ranks.__getitem__)
    top, others = ranks[chosen], relations(chosen, ranks, wanted)
    settled = (Relation.SAME_NUMBERS, Relation.LOWER_DETECTOR)
    tied = [candidate for candidate in found if ranks[candidate] == top]
    best = [candidate for candidate in tied if others.get(candidate) not in settled]
    sheets = list(dict.fromkeys(candidate.table.origin.sheet for candidate in best))
    if len(sheets) > 1:
        what = f"Several sheets could be meant: {', '.join(map(repr, sheets))}"
        remedy = (
            f"Name one with {key_or_flag('sheet')}. To have all judged, put their rows on one sheet"
        )
        raise refuse(file, "", what, remedy)
    damaged = chosen.table.fault or chosen.column.fault  # that is reported instead
    if len(best) > 1 and top.usable and not damaged and _must_refuse_tie(tied, named):
        raise several_found(file, _labels(best))
    if for_comparison := _comparison_columns(ranks, top, wanted):
        raise several_found(file, _labels([chosen, *for_comparison]))
    # No verdict rests on a reflectivity, so it raises no question.
    alternatives = [
        o for o in others if others[o] is Relation.ALTERNATIVE and wanted != "reflectivity"
    ]
    in_use = [other for other in found if other is not chosen and ranks[other].in_use]
    if alternatives:
        notices.append(_ambiguity_notice(chosen, alternatives))
    elif in_use and not (chosen.parameter == "S21" and all(o.parameter for o in in_use)):
        by_rule = Relation.LOWER_DETECTOR in others.values()
        what = f"{listing(_labels([chosen]))} was read; there is also {listing(_labels(in_use))}"
        start = "Choose" if by_rule else "If another is meant, choose it"
        problem = chosen.table.origin.problem(what, f"{start} with {key_or_flag('column')}")
        notices.append((kinds.MAXIMUM_CHOSEN if by_rule else kinds.COLUMN_CHOSEN).of(problem))
    return chosen


def _ambiguity_notice(chosen: Candidate, alternatives: list[Candidate]) -> Notice:
    """Worded to serve both as a notice beside the values and as the error that stops a campaign."""
    origin = chosen.table.origin
    beside = [candidate for candidate in alternatives if candidate.table.origin == origin]
    sheets = list(dict.fromkeys(o.table.origin.sheet for o in alternatives if o not in beside))
    others_named = [listing(_labels(beside))] if beside else []
    others_named += [f"the sheet {sheet!r}" for sheet in sheets]
    what = (
        f"Several {'columns' if beside else 'sheets'} could be meant: {listing(_labels([chosen]))} "
        f"is the likeliest, but there is also {', '.join(others_named)}, with other numbers"
    )
    keys = [key_or_flag(key) for key, asked in (("sheet", sheets), ("column", beside)) if asked]
    remedy = f"Name the right one with {', and with '.join(keys)}"
    below = [candidate for candidate in beside if candidate.table is not chosen.table]
    if below:
        remedy += ". If the tables are parts of one trace, put their rows under one heading"
    line = int(below[0].table.lines[0]) if below else None
    return origin.notice(kinds.COLUMN_IN_DOUBT, what, remedy, line)


def _must_refuse_tie(best: list[Candidate], named: bool) -> bool:
    """Whether to refuse equally likely columns. Of an instrument's traces the first is read."""
    if best[0].table.origin.sheet is not None:
        return True
    if len({one.label for one in best if quantities.SETUP.search(one.label)}) > 1:
        return True
    if len({candidate.column.name for candidate in best}) == 1:
        return False
    return named or not any(candidate.by_instrument for candidate in best)


def _with_retakes(found: list[Candidate]) -> list[Candidate]:
    """Merge the candidates that are parts of one trace, spread over several tables."""
    groups = parts_of_traces(list(dict.fromkeys(candidate.table for candidate in found)))
    first_parts = {parts[0]: joined(parts) for parts in groups}
    table_count = Counter(table.origin for table in first_parts)
    candidates = []
    for candidate in found:
        whole = first_parts.get(candidate.table)
        if whole is candidate.table:
            candidates.append(candidate)
        elif whole:
            column = next(
                one for one in _magnitudes(whole) if one.number == candidate.column.number
            )
            label = candidate.label
            if table_count[whole.origin] == 1:
                label = re.sub(r"^block \d+ ", "", label)
            candidates.append(Candidate(whole, column, label, candidate.names))
    return candidates


def _comparison_columns(
    ranks: dict[Candidate, Rank], top: Rank, wanted: Wanted | None
) -> list[Candidate]:
    """The theory or reference columns of the wanted kind, if no measured column is of it."""
    if wanted is None or top.fit != quantities.OTHER:
        return []
    return [candidate for candidate, rank in ranks.items() if rank.usable and rank.fit > top.fit]


def _may_be_linear(column: Column) -> bool:
    """Whether an S-parameter with no unit could be a linear magnitude rather than decibels."""
    if column.unit or not parameter_in(column.name) or (column.values < 0).any():
        return False
    small = not (column.values > 1).any()
    return bool((column.values > 0).any() and (small or _MODULUS.search(column.name)))


def _labels(candidates: list[Candidate]) -> list[tuple[int, str]]:
    return [(candidate.column.number, candidate.label) for candidate in candidates]


def _matching(
    candidates: list[Candidate], column: str | int, notices: list[Notice]
) -> list[Candidate]:
    """The candidates that ``column`` names: by heading, by number or by a sheet's letter."""
    offered = [(candidate.column.number, candidate.names) for candidate in candidates]
    found = [candidates[k] for k in find_columns(column, offered)]
    text = str(column).strip()
    if not found and text.isalpha() and text.isupper():
        on_sheets = (one for one in candidates if one.table.origin.sheet)
        found = [one for one in on_sheets if column_letters(one.column.number - 1) == text]
    if not found:
        raise not_found(candidates[0].table.origin.file, column, _labels(candidates))
    for candidate in candidates:
        if candidate.column.name == text and candidate not in found:
            number = candidate.column.number
            what = f"{text} was taken as a column number, but also heads column {number}"
            notices.append(
                candidate.table.origin.notice(
                    kinds.COLUMN_NUMBER, what, f"Check {key_or_flag('column')}"
                )
            )
    return found


def _candidates(tables: list[RawTable]) -> list[Candidate]:
    """Every column of every table. A label includes the table's title if it would be ambiguous."""
    on_sheet = Counter(table.origin for table in tables)
    titled = Counter((table.origin, table.title) for table in tables)
    columns_of = [_magnitudes(table) for table in tables]
    headed = Counter(
        (table.origin, name)
        for table, columns in zip(tables, columns_of, strict=True)
        for name in {one.name for one in columns}
    )
    candidates, seen = [], Counter[Origin]()
    for table, columns in zip(tables, columns_of, strict=True):
        seen[table.origin] += 1
        numbered = f"block {seen[table.origin]}"
        title = table.title if titled[table.origin, table.title] == 1 else ""
        is_trace = title.lower().startswith("trace")
        for one in columns:
            label = one.name or f"column {one.number}"
            if is_trace and not one.name and one is columns[0]:
                label = title
            elif headed[table.origin, one.name] > 1:
                label = f"{title or numbered} {label}"
            names = [label, one.name, numbered, f"{numbered} {one.name}", parameter_in(one.name)]
            if on_sheet[table.origin] > 1 or is_trace:
                names += [table.title, f"{table.title} {one.name}"]
            candidates.append(Candidate(table, one, label, [name for name in names if name]))
    return candidates


def _magnitudes(table: RawTable) -> list[Column]:
    """The table's columns, with each pair of real and imaginary parts merged into a magnitude."""
    found: list[Column] = []
    for column in table.columns:
        last = found[-1] if found else None
        stem = _IMAGINARY.sub("", column.name)
        paired = last and column.name != stem == _REAL.sub("", last.name) != last.name
        if last and paired and not _MATERIAL.search(stem):
            name = re.sub(r"\(\s*\)|\[\s*\]", "", stem).strip(" :_") or "magnitude"
            magnitude = np.hypot(last.values, column.values)
            unit = last.unit if last.unit in LINEAR else "ratio"
            found[-1] = Column(name, unit, magnitude, last.number, last.fault or column.fault)
            continue
        if column.unit == "deg" and _ENDS_IN_ANGLE.search(column.name):
            column = replace(column, unit=None)
        if not column.unit and not (column.values < 0).any():
            modulus = parameter_in(column.name) and _MODULUS.search(column.name)
            if _LINEAR.search(column.name) or (modulus and not (column.values > 1.05).any()):
                column = replace(column, unit="ratio")
        found.append(column)
    return found
