"""How likely each of a file's series is to be the one meant."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from anechoic.readers import meaning
from anechoic.readers.blocks import Block, Floats, Series
from anechoic.readers.meaning import Wanted, words
from anechoic.readers.units import LINEAR, is_decibel

_ASIDE = re.compile(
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
_PLACEHOLDER_DB = 400
_MOST_PEAKS = 40

FEW_ROWS = 12  # as many as a list of markers has


@dataclass(eq=False)
class Option:
    """A series that could be read, and the names that it answers to."""

    block: Block
    series: Series
    label: str
    names: list[str]

    @property
    def parameter(self) -> str:
        return meaning.parameter_in(self.series.name)

    @property
    def has_values(self) -> bool:
        """Whether it holds more than blanks, placeholders and zeros."""
        return bool((np.abs(real_values(self.series)) > 0).any())

    @property
    def by_instrument(self) -> bool:
        name = self.series.name
        return not name or bool(self.parameter or _BY_INSTRUMENT.search(name))


class Rank(NamedTuple):
    """Earlier fields weigh more."""

    usable: bool
    in_use: bool
    whole: bool
    """Not a list of markers or peaks."""
    measured: bool
    """Where a measurement is wanted: not a theory, a limit or an earlier result."""
    fit: int
    own: bool
    """The same for a table, in which nominal factors still go before a measured gain."""
    varied: bool
    """Not a setting or a count: whole numbers that stay the same, or rise by one."""
    transmission: int
    hold: int
    filled: bool


def real_values(series: Series) -> Floats:
    """The values, with NaN for the numbers that instruments write where they have none."""
    values = series.values
    if series.unit and not is_decibel(series.unit):
        return np.where(np.abs(values) < 9e30, values, np.nan)
    if values[0] <= -200 and len(values) > 1 and (values == values[0]).all():
        return np.full(len(values), np.nan)
    if values.min() > -_PLACEHOLDER_DB and values.max() < _PLACEHOLDER_DB:
        return values.copy()
    return np.where(np.abs(values) < _PLACEHOLDER_DB, values, np.nan)


def ranked(options: list[Option], wanted: Wanted | None) -> list[Rank]:
    columns = [(option.series.name, option.series.unit) for option in options]
    longest = max((option.block for option in options), key=lambda block: len(block.frequency))
    return [
        _rank(option, fit, wanted, longest)
        for option, fit in zip(options, meaning.fits(columns, wanted), strict=True)
    ]


def _rank(option: Option, fit: int, wanted: Wanted | None, longest: Block) -> Rank:
    series, name, parameter = option.series, option.series.name, option.parameter
    values = real_values(series)
    first = series is option.block.series[0]
    # An empty column that a person headed is a mistake to report, not a spare trace.
    blank = bool(np.isnan(series.values).all())
    forgotten = blank and bool(name) and not _REMARK.search(name)
    forgotten = forgotten and (first or fit == meaning.SUITS or is_decibel(series.unit))
    counts = first and not series.unit and len(values) > 3 and series.values[0] in (0, 1)
    counts = counts and bool((np.diff(series.values) == 1).all())
    in_use = (forgotten or option.has_values) and not counts
    in_use = in_use and not _BOOKKEEPING.search(name)
    if series.unit:
        level = is_decibel(series.unit) or series.unit in LINEAR
    else:
        level = not _NOT_A_LEVEL.search(_SETTING.sub(" ", name))
    own = not meaning.is_borrowed(name, wanted)
    return Rank(
        usable=in_use and level and not _ASIDE.search(name),
        in_use=in_use,
        whole=not _is_extract(option.block, longest),
        measured=own or wanted not in (None, *meaning.MEASUREMENTS),
        fit=fit,
        own=own,
        varied=not _is_tally(series),
        transmission=(
            1 if not parameter else 3 if parameter == "S21" else 2 * (parameter[1] != parameter[2])
        ),
        hold=_hold(series),
        filled=first or not blank,
    )


def lists_markers(block: Block) -> bool:
    """Whether a block is headed as a list of markers or peaks, and is short enough for one."""
    headings = (block.title, *(one.name for one in block.series))
    return len(block.frequency) <= _MOST_PEAKS and any(map(_MARKERS.search, headings))


def _is_tally(series: Series) -> bool:
    values = series.values
    if series.unit or meaning.kind_of(series.name, None) or not (values % 1 == 0).all():
        return False
    if _LABEL.fullmatch(series.name) and 0 <= values.min() <= values.max() <= 9:
        return True
    if len(values) < 4:
        return False
    steps = np.diff(values)
    counts = 0 <= values[0] <= 1 and np.isin(steps, (0, 1)).all()
    return bool(counts or not steps.any() or np.isin(values, (0, 1)).all())


def _is_extract(block: Block, longest: Block) -> bool:
    if block is longest or block.origin != longest.origin:
        return False
    count, most = len(block.frequency), len(longest.frequency)
    few = count <= min(FEW_ROWS, most / 10) or count <= 2 < most
    return few or bool(_EXTRACT.search(block.title))


def _hold(series: Series) -> int:
    """Of received levels the highest is wanted. Elsewhere a maximum is a tolerance."""
    if _HIGHEST.search(series.name):
        received = series.unit in meaning.LEVEL_UNITS or "hold" in series.name.lower()
        return 1 if received else -1
    return -1 if _LOWEST.search(series.name) else 0
