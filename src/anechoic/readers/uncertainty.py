"""The column in which a certificate states the uncertainty of its antenna factors."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, field

import numpy as np

from anechoic.readers.choice import choose
from anechoic.readers.formats import parse_file, read_all_text
from anechoic.readers.frequencies import in_hertz
from anechoic.readers.quantities import kind_of, words
from anechoic.readers.ranking import Candidate
from anechoic.readers.raw_table import Column, Floats

MAX_UNCERTAINTY_DB = 6.0  # more is not the uncertainty of a calibration

_UNCERTAINTY = re.compile(
    r"(?i)(?<![a-z])(unc|uncert\w*|\w*unsicher\w*|incertitude|mu)(?![a-z])|±|\+/-"
    r"|^\W*(exp\w*\W+)?u(?:c|exp)?(?![a-z])"
)
_EXPANDED = re.compile(r"(?i)k ?= ?2([.,]0+)?(?![.,]?\d)|95([.,]\d+)? ?%|expanded|erweitert\w*")
_STANDARD = re.compile(
    r"(?i)(?<![a-z])k ?= ?1([.,]0+)?(?![.,]?\d)|(?<!\d)68([.,]\d+)? ?%|1 ?(σ|sigma)"
    r"|(standard|std\.?)[ -]?(unc|(mess)?unsicher)"
)
_OTHER_COVERAGE = re.compile(r"(?i)(?<![a-z])k ?=|%|[+−-]\s*(\W*db\W*)?$|^\W*[+−-]|\([+−-]\)")
_SAYS_NOTHING = words(
    r"db|m(?<=/m)|meas(urement)?|cal(ibration)?|exp|confidence|level|of|in|the|a?c?f|ant(enna)?"
    r"|factors?"
)
_POLARIZATIONS = {"h": words(r"hor\w*|h-?pol"), "v": words(r"ver(t\w*)?|v-?pol")}


@dataclass(frozen=True, eq=False)
class StatedUncertainty:
    """What a certificate states about the uncertainty of its antenna factors.

    ``headings`` names every column that looks like an uncertainty. If exactly one is clearly the
    factors' expanded uncertainty in dB, ``label`` is its heading and the arrays hold its values at
    ascending frequencies. Otherwise those are empty.
    """

    headings: tuple[str, ...] = ()
    label: str = ""
    frequency_hz: Floats = field(default_factory=lambda: np.empty(0))
    value_db: Floats = field(default_factory=lambda: np.empty(0))


@np.errstate(all="ignore")
def read_factor_uncertainty(
    path: str | os.PathLike[str],
    *,
    column: str | int | None = None,
    frequency_unit: str | None = None,
    sheet: str | int | None = None,
) -> StatedUncertainty:
    """The uncertainty beside the factors that ``read_trace`` gives for the same arguments."""
    tables = parse_file(path, sheet, repeats=False).tables
    factors = choose(tables, column, "factor", [])
    beside = [one for t in tables if t.origin == factors.table.origin for one in t.columns]
    headings = tuple(dict.fromkeys(one.name for one in beside if _is_uncertainty(one, factors)))
    fitting = [one for one in factors.table.columns if _is_expanded_for(one, factors)]
    if len(fitting) != 1 or not _is_certain(fitting[0], factors, path):
        return StatedUncertainty(headings)
    rows = np.isfinite(factors.column.values)
    hertz, places = np.unique(
        in_hertz(factors.table, frequency_unit, [])[rows], return_inverse=True
    )
    largest_db = np.zeros(len(hertz))
    np.maximum.at(largest_db, places, fitting[0].values[rows])
    return StatedUncertainty(headings, fitting[0].name, hertz, largest_db)


def _is_uncertainty(column: Column, factors: Candidate) -> bool:
    return column.name != factors.column.name and bool(_UNCERTAINTY.search(column.name))


def _is_expanded_for(column: Column, factors: Candidate) -> bool:
    """Whether the column is an expanded uncertainty whose polarization or distance fits."""
    if not _is_uncertainty(column, factors) or _STANDARD.search(column.name):
        return False
    return _conditions(column.name) <= _conditions(factors.column.name)


def _conditions(heading: str) -> set[str]:
    """The words that tell one set of factors from another, such as "h" and "10"."""
    for pattern in (_EXPANDED, _UNCERTAINTY, _SAYS_NOTHING):
        heading = pattern.sub(" ", heading)
    for letter, pattern in _POLARIZATIONS.items():
        heading = pattern.sub(letter, heading)
    return set(re.findall(r"\d+(?:[.,]\d+)?|[^\W\d_]+", heading.lower()))


def _is_certain(column: Column, factors: Candidate, path: str | os.PathLike[str]) -> bool:
    """Whether the column's unit, values, coverage factor and position all leave no doubt."""
    values = column.values[np.isfinite(factors.column.values)]
    if column.unit not in ("dB", "dB/m") or column.fault:
        return False
    if any(notice.kind.effect != "none" for notice in column.notices):
        return False
    if not ((values > 0) & (values <= MAX_UNCERTAINTY_DB)).all():
        return False
    if _OTHER_COVERAGE.search(_EXPANDED.sub("", column.name).replace("+/-", "")):
        return False
    if not _EXPANDED.search(column.name) and _may_be_standard(column, factors, path):
        return False
    if _conditions(column.name):
        return True
    # With no word to tie it to the factors, it belongs to the columns on its left.
    numbers = range(factors.column.number + 1, column.number)
    between = [one for one in factors.table.columns if one.number in numbers]
    return column.number > factors.column.number and all(
        kind_of(one.name, one.unit) in ("factor", "gain") or _is_uncertainty(one, factors)
        for one in between
    )


def _may_be_standard(column: Column, factors: Candidate, path: str | os.PathLike[str]) -> bool:
    """Whether a lower-case u, a column of coverage factors or a note suggests that k is not 2."""
    if re.match(r"\W*(u(?![a-zA-Z])|[uU]_?c(?![a-z]))", column.name):
        return True
    for one in factors.table.columns:
        if re.fullmatch(r"(?i)\W*(k|coverage.*)\W*", one.name) and one.name != factors.column.name:
            return not (one.values == 2).all()
    text = read_all_text(path)
    return bool(_STANDARD.search(text)) and not _EXPANDED.search(text)
