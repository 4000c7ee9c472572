"""Rank a file's columns by how likely each is to be the one that the user means."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from anechoic.readers import quantities
from anechoic.readers.quantities import Wanted, words
from anechoic.readers.raw_table import Column, RawTable, counts_rows
from anechoic.readers.units import LINEAR, is_decibel

_AUXILIARY = re.compile(
    r"(?i)(?<![a-z])(phase|unc|uncert\w*|\w*unsicher\w*|tolerance|limit|margin|bound|std\w*"
    r"|dev(iation)?|delta|diff(erence)?|error|abweichung)(?![a-z])|±|δ|\+/-|^u\b|^\W*k ?= ?2"
)
_NOT_A_LEVEL = words(
    r"ang(le)?|arg|deg|delay|v?swr|height|azimuth|temp\w*|[rv]bw|imag|im|time|count|wavelength"
    r"|marker|distance"
)
# How the antennas stood or the receiver was set, as in "Vertical, 90 deg" or "Height 1.5 m".
_SETTING = re.compile(
    r"(?i)((height|distance|angle|azimuth|[rv]bw)[ _:=]*)?(?<![a-z\d.])\d+([.,]\d+)?[ _-]?"
    r"(deg(rees?)?|°|[cm]?m|[km]?hz)(?![a-z])|(height|angle|azimuth)[ _:=]*(0|\d[\d.,]+)"
)
_BOOKKEEPING = re.compile(r"(?i)^(no|nr|n|id|index|point|pnt|row|#)\W*$|phase|\(deg\)|^ang:")
_LABEL = re.compile(
    r"(?i)\W*(sig(nal)?|mrk|mkr|trc?|trace|ch(annel)?|band|(sub)?range|seg(ment)?|sweep|scan|step"
    r"|pos(ition)?|pol|port|line|item|status|flag)[\W_]*(no|nr|number|id|index)?\W*"
)
_MARKERS = words(r"markers?|peaks? ?(list|table)")
_EXTRACT = words(r"markers?|peaks? ?(list|table)|final (results?|meas\w*)")
_BY_INSTRUMENT = words(
    r"trace|trc?|ch|mem(ory)?|formatted|data|hold|write|blank|view|(max|min|quasi)?-?peak|pk|qpk?"
    r"|avg?|average|rms"
)
_REMARK = re.compile(r"(?i)trace|comment|note|remark|bemerk")
_HIGHEST = words(r"max(imum)?[ _-]?(h(old)?|peak)?")
_LOWEST = words(r"min(imum)?[ _-]?(h(old)?|peak)?")
_MOST_PEAKS = 40

FEW_ROWS = 12  # as many as a list of markers has


@dataclass(eq=False)
class Candidate:
    """A column that could be read. ``label`` is for messages; any of ``names`` selects it."""

    table: RawTable
    column: Column
    label: str
    names: list[str]

    @property
    def parameter(self) -> str:
        return quantities.parameter_in(self.column.name)

    @property
    def has_values(self) -> bool:
        """Whether it holds more than blanks, placeholders and zeros."""
        return bool((np.abs(self.column.without_placeholders()) > 0).any())

    @property
    def by_instrument(self) -> bool:
        """Whether the heading looks like an instrument's, and not like one that a person typed."""
        name = self.column.name
        return not name or bool(self.parameter or _BY_INSTRUMENT.search(name))


class Rank(NamedTuple):
    """A sort key for columns: higher is likelier, and earlier fields weigh more."""

    usable: bool
    """It holds levels, and not phases, uncertainties, limits or the like."""
    in_use: bool
    """It is no spare trace, row number or index."""
    full_sweep: bool
    """It is not a list of markers or peaks."""
    measured: bool
    """If a measurement is wanted: it is not a theory, a limit or an earlier result."""
    fit: int
    """How well its heading suits the wanted quantity: ``OTHER``, ``POSSIBLE`` or ``SUITS``."""
    not_for_comparison: bool
    """As ``measured``, for any quantity. Nominal factors still beat a measured gain."""
    varied: bool
    """It is not a setting or a count: whole numbers that stay the same, or rise by one."""
    transmission: int
    """3 for S21, 2 for another transmission, 1 for no S-parameter, 0 for a reflection."""
    hold: int
    filled: bool


def ranked(candidates: list[Candidate], wanted: Wanted | None) -> list[Rank]:
    """The rank of each candidate, in the same order."""
    columns = [(candidate.column.name, candidate.column.unit) for candidate in candidates]
    longest = max((one.table for one in candidates), key=lambda table: len(table.frequency))
    return [
        _rank(candidate, fit, wanted, longest)
        for candidate, fit in zip(candidates, quantities.fits(columns, wanted), strict=True)
    ]


def _rank(candidate: Candidate, fit: int, wanted: Wanted | None, longest: RawTable) -> Rank:
    column, name, parameter = candidate.column, candidate.column.name, candidate.parameter
    first = column is candidate.table.columns[0]
    # An empty column that a person headed is a mistake to report, not a spare trace.
    blank = bool(np.isnan(column.values).all())
    forgotten = blank and bool(name) and not _REMARK.search(name)
    forgotten = forgotten and (first or fit == quantities.SUITS or is_decibel(column.unit))
    counts = first and not column.unit and len(column.values) > 3 and counts_rows(column.values)
    in_use = (forgotten or candidate.has_values) and not counts
    in_use = in_use and not _BOOKKEEPING.search(name)
    if column.unit:
        level = is_decibel(column.unit) or column.unit in LINEAR
    else:
        level = not _NOT_A_LEVEL.search(_SETTING.sub(" ", name))
    not_for_comparison = not quantities.is_for_comparison(name, wanted)
    return Rank(
        usable=in_use and level and not _AUXILIARY.search(name),
        in_use=in_use,
        full_sweep=not _is_marker_list(candidate.table, longest),
        measured=not_for_comparison or wanted not in (None, *quantities.MEASUREMENTS),
        fit=fit,
        not_for_comparison=not_for_comparison,
        varied=not _is_count_or_setting(column),
        transmission=(
            1 if not parameter else 3 if parameter == "S21" else 2 * (parameter[1] != parameter[2])
        ),
        hold=_hold(column),
        filled=first or not blank,
    )


def lists_markers(table: RawTable) -> bool:
    """Whether a table is headed as a list of markers or peaks, and is short enough for one."""
    headings = (table.title, *(one.name for one in table.columns))
    return len(table.frequency) <= _MOST_PEAKS and any(map(_MARKERS.search, headings))


def _is_count_or_setting(column: Column) -> bool:
    values = column.values
    if column.unit or quantities.kind_of(column.name, None) or not (values % 1 == 0).all():
        return False
    if _LABEL.fullmatch(column.name) and 0 <= values.min() <= values.max() <= 9:
        return True
    if len(values) < 4:
        return False
    steps = np.diff(values)
    counts = 0 <= values[0] <= 1 and np.isin(steps, (0, 1)).all()
    return bool(counts or not steps.any() or np.isin(values, (0, 1)).all())


def _is_marker_list(table: RawTable, longest: RawTable) -> bool:
    if table is longest or table.origin != longest.origin:
        return False
    count, most = len(table.frequency), len(longest.frequency)
    few = count <= min(FEW_ROWS, most / 10) or count <= 2 < most
    return few or bool(_EXTRACT.search(table.title))


def _hold(column: Column) -> int:
    """1 for a maximum of received levels, -1 for a minimum or any other maximum, and else 0."""
    if _HIGHEST.search(column.name):
        received = column.unit in quantities.LEVEL_UNITS or "hold" in column.name.lower()
        return 1 if received else -1
    return -1 if _LOWEST.search(column.name) else 0
