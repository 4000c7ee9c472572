"""Which of a file's series to read, when the user names one and when they do not."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from anechoic.errors import refuse
from anechoic.notices import Notice
from anechoic.readers import meaning
from anechoic.readers import notice_kinds as kinds
from anechoic.readers.blocks import Block, Origin, Series, column_letters, settle
from anechoic.readers.meaning import Wanted, parameter_in
from anechoic.readers.names import find_columns, listing, not_found, several_found
from anechoic.readers.ranking import Option, Rank, ranked
from anechoic.readers.retakes import joined, parts_of_traces
from anechoic.readers.rivals import Standing, standings
from anechoic.readers.units import LINEAR

_REAL = re.compile(r"(?i)(?<![a-z])(re|real)(?![a-z])")
_IMAGINARY = re.compile(r"(?i)(?<![a-z])(im|imag|imaginary)(?![a-z])")
_MATERIAL = re.compile(r"(?i)eps|permit|permea|mu|imped|ε|µ|ohm")
_LINEAR = re.compile(r"(?i)\(mag\)|^mag[:(]|lin[ _.]?mag|(?<![a-z])lin(ear)?(?![a-z])")
_ENDS_IN_ANGLE = re.compile(r"(?i)(?<![a-z\d])\d*[05]_deg$")  # "Site_90_deg" is no phase
_MODULUS = re.compile(r"(?i)\|.+\||(?<![a-z])(abs|mag|magnitude|betrag)(?![a-z])")


def choose(
    blocks: list[Block], column: str | int | None, wanted: Wanted | None, notices: list[Notice]
) -> Option:
    """The series that is asked for, or else the likeliest, with a notice of any rival.

    Raises ``InputError`` where none is likelier than the rest.
    """
    options = _options(blocks)
    found = _with_retakes(options if column is None else _named(options, column, notices))
    chosen = found[0] if len(found) == 1 else _best(found, column is not None, wanted, notices)
    name, doubt = chosen.series.name, ""
    is_reflection = chosen.parameter and chosen.parameter[1] == chosen.parameter[2]
    if column is None and is_reflection and wanted != "reflectivity":
        doubt = f"{chosen.parameter} was read, which is a reflection and not a transmission"
    elif column is None and wanted in meaning.MEASUREMENTS and meaning.is_borrowed(name, wanted):
        doubt = f"{name!r} was read, which by its heading is not this measurement"
    if doubt:
        notices.append(
            kinds.COLUMN_HEADING.of(
                chosen.block.origin.problem(doubt, f"Confirm it with {settle('column')}")
            )
        )
    if _may_be_linear(chosen.series):
        what = f"{name!r} states no unit and is never negative: it was taken to be in dB"
        notices.append(
            kinds.DB_ASSUMED.of(
                chosen.block.origin.problem(what, "If it is a ratio, head it 'linear'")
            )
        )
    return chosen


def _best(found: list[Option], named: bool, wanted: Wanted | None, notices: list[Notice]) -> Option:
    file = found[0].block.origin.file
    ranks = dict(zip(found, ranked(found, wanted), strict=True))
    chosen = max(found, key=ranks.__getitem__)
    top, others = ranks[chosen], standings(chosen, ranks, wanted)
    settled = (Standing.SAME_NUMBERS, Standing.LOWER_DETECTOR)
    tied = [option for option in found if ranks[option] == top]
    best = [option for option in tied if others.get(option) not in settled]
    sheets = list(dict.fromkeys(option.block.origin.sheet for option in best))
    if len(sheets) > 1:
        what = f"Several sheets could be meant: {', '.join(map(repr, sheets))}"
        remedy = f"Name one with {settle('sheet')}. To have all judged, put their rows on one sheet"
        raise refuse(file, "", what, remedy)
    damaged = chosen.block.fault or chosen.series.fault  # which is the better message
    if len(best) > 1 and top.usable and not damaged and _is_even_choice(tied, named):
        raise several_found(file, _listed(best))
    if stand_ins := _stand_ins(ranks, top, wanted):
        raise several_found(file, _listed([chosen, *stand_ins]))
    # No verdict rests on a reflectivity, so it raises no question.
    rivals = [o for o in others if others[o] is Standing.RIVAL and wanted != "reflectivity"]
    in_use = [option for option in found if option is not chosen and ranks[option].in_use]
    if rivals:
        notices.append(_doubt(chosen, rivals))
    elif in_use and not (chosen.parameter == "S21" and all(o.parameter for o in in_use)):
        by_rule = Standing.LOWER_DETECTOR in others.values()
        what = f"{listing(_listed([chosen]))} was read; there is also {listing(_listed(in_use))}"
        start = "Choose" if by_rule else "If another is meant, choose it"
        problem = chosen.block.origin.problem(what, f"{start} with {settle('column')}")
        notices.append((kinds.MAXIMUM_CHOSEN if by_rule else kinds.COLUMN_CHOSEN).of(problem))
    return chosen


def _doubt(chosen: Option, rivals: list[Option]) -> Notice:
    """Worded to serve both as a notice beside the values and as the error that stops a campaign."""
    origin = chosen.block.origin
    beside = [option for option in rivals if option.block.origin == origin]
    sheets = list(dict.fromkeys(o.block.origin.sheet for o in rivals if o not in beside))
    candidates = [listing(_listed(beside))] if beside else []
    candidates += [f"the sheet {sheet!r}" for sheet in sheets]
    what = (
        f"Several {'columns' if beside else 'sheets'} could be meant: {listing(_listed([chosen]))} "
        f"is the likeliest, but there is also {', '.join(candidates)}, with other numbers"
    )
    keys = [settle(key) for key, asked in (("sheet", sheets), ("column", beside)) if asked]
    remedy = f"Name the right one with {', and with '.join(keys)}"
    below = [option for option in beside if option.block is not chosen.block]
    if below:
        remedy += ". If the tables are parts of one trace, put their rows under one heading"
    line = int(below[0].block.lines[0]) if below else None
    return kinds.COLUMN_IN_DOUBT.of(origin.problem(what, remedy, line))


def _is_even_choice(best: list[Option], named: bool) -> bool:
    """Whether to refuse these equally likely series. Of an instrument's, the first is read."""
    if best[0].block.origin.sheet is not None:
        return True
    if sum(bool(meaning.SETUP.search(label)) for label in {option.label for option in best}) > 1:
        return True
    if len({option.series.name for option in best}) == 1:
        return False
    return named or not any(option.by_instrument for option in best)


def _with_retakes(found: list[Option]) -> list[Option]:
    """The options, with one for all the parts of a trace that is spread over several tables."""
    groups = parts_of_traces(list(dict.fromkeys(option.block for option in found)))
    first_parts = {parts[0]: joined(parts) for parts in groups}
    tables = Counter(block.origin for block in first_parts)
    options = []
    for option in found:
        whole = first_parts.get(option.block)
        if whole is option.block:
            options.append(option)
        elif whole:
            series = next(one for one in _magnitudes(whole) if one.number == option.series.number)
            label = option.label
            if tables[whole.origin] == 1:
                label = re.sub(r"^block \d+ ", "", label)
            options.append(Option(whole, series, label, option.names))
    return options


def _stand_ins(ranks: dict[Option, Rank], top: Rank, wanted: Wanted | None) -> list[Option]:
    """Theory and the like, where nothing that was measured is of the wanted kind."""
    if wanted is None or top.fit != meaning.OTHER:
        return []
    return [option for option, rank in ranks.items() if rank.usable and rank.fit > top.fit]


def _may_be_linear(series: Series) -> bool:
    if series.unit or not parameter_in(series.name) or (series.values < 0).any():
        return False
    small = not (series.values > 1).any()
    return bool((series.values > 0).any() and (small or _MODULUS.search(series.name)))


def _listed(options: list[Option]) -> list[tuple[int, str]]:
    return [(option.series.number, option.label) for option in options]


def _named(options: list[Option], column: str | int, notices: list[Notice]) -> list[Option]:
    offered = [(option.series.number, option.names) for option in options]
    found = [options[k] for k in find_columns(column, offered)]
    text = str(column).strip()
    if not found and text.isalpha() and text.isupper():
        found = [
            option
            for option in options
            if option.block.origin.sheet and column_letters(option.series.number - 1) == text
        ]
    if not found:
        raise not_found(options[0].block.origin.file, column, _listed(options))
    for option in options:
        if option.series.name == text and option not in found:
            what = f"{text} was taken as a place; column {option.series.number} has that heading"
            notices.append(
                kinds.COLUMN_NUMBER.of(
                    option.block.origin.problem(what, f"Check {settle('column')}")
                )
            )
    return found


def _options(blocks: list[Block]) -> list[Option]:
    """Every series. Its label names its block too, where its own name would not be enough."""
    on_sheet = Counter(block.origin for block in blocks)
    titled = Counter((block.origin, block.title) for block in blocks)
    series_of = [_magnitudes(block) for block in blocks]
    headed = Counter(
        (block.origin, name)
        for block, series in zip(blocks, series_of, strict=True)
        for name in {one.name for one in series}
    )
    options, seen = [], Counter[Origin]()
    for block, series in zip(blocks, series_of, strict=True):
        seen[block.origin] += 1
        numbered = f"block {seen[block.origin]}"
        title = block.title if titled[block.origin, block.title] == 1 else ""
        is_trace = title.lower().startswith("trace")
        for one in series:
            label = one.name or f"column {one.number}"
            if is_trace and not one.name and one is series[0]:
                label = title
            elif headed[block.origin, one.name] > 1:
                label = f"{title or numbered} {label}"
            names = [label, one.name, numbered, f"{numbered} {one.name}", parameter_in(one.name)]
            if on_sheet[block.origin] > 1 or is_trace:
                names += [block.title, f"{block.title} {one.name}"]
            options.append(Option(block, one, label, [name for name in names if name]))
    return options


def _magnitudes(block: Block) -> list[Series]:
    """The block's series, with each real part and its imaginary part as one magnitude."""
    found: list[Series] = []
    for series in block.series:
        last = found[-1] if found else None
        stem = _IMAGINARY.sub("", series.name)
        paired = last and series.name != stem == _REAL.sub("", last.name) != last.name
        if last and paired and not _MATERIAL.search(stem):
            name = re.sub(r"\(\s*\)|\[\s*\]", "", stem).strip(" :_") or "magnitude"
            magnitude = np.hypot(last.values, series.values)
            unit = last.unit if last.unit in LINEAR else "ratio"
            found[-1] = Series(name, unit, magnitude, last.number, last.fault or series.fault)
            continue
        if series.unit == "deg" and _ENDS_IN_ANGLE.search(series.name):
            series = replace(series, unit=None)
        if not series.unit and not (series.values < 0).any():
            modulus = parameter_in(series.name) and _MODULUS.search(series.name)
            if _LINEAR.search(series.name) or (modulus and not (series.values > 1.05).any()):
                series = replace(series, unit="ratio")
        found.append(series)
    return found
