"""Which of a file's series to read, when the user names one and when they do not."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from anechoic.errors import Problem, refuse
from anechoic.readers.blocks import Block, Floats, Origin, Series, column_letters, settle
from anechoic.readers.names import find_columns, listing, not_found, several_found
from anechoic.readers.units import LINEAR, is_decibel

_PARAMETER = re.compile(r"(?i)(?<![a-z\d])S[ _(\[]?(\d)[,;]?(\d)(?!\d)")
_REAL = re.compile(r"(?i)(?<![a-z])(re|real)(?![a-z])")
_IMAGINARY = re.compile(r"(?i)(?<![a-z])(im|imag|imaginary)(?![a-z])")
_MATERIAL = re.compile(r"(?i)eps|permit|permea|mu|imped|ε|µ|ohm")
_LINEAR = re.compile(r"(?i)\(mag\)|^mag[:(]|lin[ _.]?mag|(?<![a-z])lin(ear)?(?![a-z])")
_ASIDE = re.compile(
    r"(?i)(?<![a-z])(phase|unc|uncert\w*|\w*unsicher\w*|tolerance|limit|margin|bound|std\w*"
    r"|dev(iation)?)(?![a-z])|±|\+/-|^u\b|^\W*k ?= ?2"
)
_NOT_A_LEVEL = re.compile(
    r"(?i)(?<![a-z])(ang(le)?|arg|deg|delay|v?swr|height|azimuth|temp\w*|[rv]bw|imag|im|time|count"
    r"|wavelength|marker)(?![a-z])"
)
_BOOKKEEPING = re.compile(r"(?i)^(no|nr|n|id|index|point|pnt|row|#)\W*$|phase|\(deg\)|^ang:")
_GAIN = re.compile(r"(?i)gain|gewinn|(?<![a-z])db[id](?![a-z])")
_SETUP = re.compile(
    r"(?i)(?<![^\W\d_])(hor\w*|ver[t.]\w*|[hv](-?pol)?|v?direct|v?site|front|back|rear|left|right"
    r"|cent(er|re)|tx|rx)(?![a-z])|\d ?c?m(?![a-z])|^[\d.,]+$"
)
_PLACEHOLDER_DB = 400


@dataclass(eq=False)
class Option:
    """A series that could be read, and the names that it answers to."""

    block: Block
    series: Series
    label: str
    names: list[str]

    @property
    def parameter(self) -> str:
        return _parameter(self.series.name)


def real_values(series: Series) -> Floats:
    """The values, with NaN for the numbers that instruments write where they have none."""
    values = series.values
    if series.unit and not is_decibel(series.unit):
        return np.where(np.abs(values) < 9e30, values, np.nan)
    if (values == values[0]).all() and values[0] <= -200 and len(values) > 1:
        return np.full(len(values), np.nan)
    return np.where(np.abs(values) < _PLACEHOLDER_DB, values, np.nan)


def choose(blocks: list[Block], column: str | int | None, notices: list[Problem]) -> Option:
    """The series that is asked for, or the one that stands out; a real doubt is an error."""
    file = blocks[0].origin.file
    options = _options(blocks)
    found = options if column is None else _named(options, column, notices)
    if len(found) == 1 and (column is not None or len(options) == 1):
        return _noting_reflection(found[0], column, notices)
    ranks = [_rank(option) for option in found]
    top = max(ranks)
    best = [option for option, rank in zip(found, ranks, strict=True) if rank == top]
    sheets = list(dict.fromkeys(option.block.origin.sheet for option in best))
    if len(sheets) > 1:
        what = f"Several sheets could be meant: {', '.join(map(repr, sheets))}"
        raise refuse(file, "", what, f"Name one with {settle('sheet')}")
    labels = {option.label for option in best}
    if len(best) > 1 and top.measured:
        # Instruments store spare traces beside the first; people set equals side by side.
        by_people = sheets[0] is not None or sum(bool(_SETUP.search(x)) for x in labels) > 1
        named_alike = column is not None and len({option.series.name for option in best}) > 1
        if by_people or named_alike:
            raise several_found(file, _listed(best))
    others = [
        option
        for option, rank in zip(found, ranks, strict=True)
        if option is not best[0] and rank.in_use
    ]
    settled = best[0].parameter == "S21" and len(best) == 1 and all(o.parameter for o in others)
    if others and not settled:
        what = f"{listing(_listed(best[:1]))} was read; there is also {listing(_listed(others))}"
        notices.append(best[0].block.origin.problem(what, f"Choose with {settle('column')}"))
    return _noting_reflection(best[0], column, notices)


def _noting_reflection(option: Option, column: str | int | None, notices: list[Problem]) -> Option:
    if column is None and option.parameter and option.parameter[1] == option.parameter[2]:
        what = f"{option.parameter} was read, which is a reflection and not a transmission"
        notices.append(option.block.origin.problem(what, f"Confirm it with {settle('column')}"))
    return option


def _listed(options: list[Option]) -> list[tuple[int, str]]:
    return [(option.series.number, option.label) for option in options]


def _named(options: list[Option], column: str | int, notices: list[Problem]) -> list[Option]:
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
            notices.append(option.block.origin.problem(what, f"Check {settle('column')}"))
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
            names = [label, one.name, numbered, f"{numbered} {one.name}", _parameter(one.name)]
            if on_sheet[block.origin] > 1 or is_trace:
                names += [block.title, f"{block.title} {one.name}"]
            options.append(Option(block, one, label, [name for name in names if name]))
    return options


def _parameter(name: str) -> str:
    match = _PARAMETER.search(name)
    return f"S{match[1]}{match[2]}" if match else ""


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
        if not series.unit and _LINEAR.search(series.name) and not (series.values < 0).any():
            series = replace(series, unit="ratio")
        found.append(series)
    return found


class _Rank(NamedTuple):
    """How likely a series is to be the one meant. Earlier fields weigh more."""

    measured: bool
    in_use: bool
    transmission: int
    not_gain: bool
    """Certificates list a gain beside the antenna factor."""


def _rank(option: Option) -> _Rank:
    series, name, parameter = option.series, option.series.name, option.parameter
    values = real_values(series)
    # An empty first column that a person headed is a mistake to report, not a spare trace.
    first = series is option.block.series[0]
    forgotten = first and bool(np.isnan(series.values).all()) and _is_personal(name)
    counts = not series.unit and len(values) > 3 and bool((np.diff(series.values) == 1).all())
    counts = counts and series.values[0] in (0, 1) and first
    in_use = (forgotten or bool((np.abs(values) > 0).any())) and not counts
    in_use = in_use and not _BOOKKEEPING.search(name)
    if series.unit:
        level = is_decibel(series.unit) or series.unit in LINEAR
    else:
        level = not _NOT_A_LEVEL.search(name)
    transmission = (
        1 if not parameter else 3 if parameter == "S21" else 2 * (parameter[1] != parameter[2])
    )
    measured = in_use and level and not _ASIDE.search(name)
    return _Rank(measured, in_use, transmission, not _GAIN.search(name))


def _is_personal(name: str) -> bool:
    return bool(name) and not re.search(r"(?i)trace|comment|note|remark|bemerk", name)
