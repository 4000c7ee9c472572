"""Decide whether a column that was not chosen could also be the wanted quantity.

``ranking`` finds the likeliest column. This module is the cautious counterpart: every other column
counts as an alternative unless its heading, unit or numbers show that it is something else. An
alternative stops a campaign until the user names the column.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from enum import Enum, auto

import numpy as np

from anechoic.readers import quantities
from anechoic.readers.column_comparison import (
    looks_alike,
    same_numbers,
    shared_values,
    typical_excess_db,
)
from anechoic.readers.quantities import MEASURED, MEASUREMENTS, SUITS, Wanted, words
from anechoic.readers.ranking import FEW_ROWS, Candidate, Rank, lists_markers
from anechoic.readers.units import LINEAR, is_decibel

DETECTOR_SLACK_DB = 1.0  # how far another detector may read above the peak detector
FAR_DB = 20.0  # a baseline this far from the measurement is the noise or the direct run

_LIMIT = words(
    r"limits?|lim|grenzwert|margins?|tolerance|tol|bound|unc|uncert\w*|\w*unsicher\w*|incertitude"
)
_THEORY = words(
    r"th[eé]o\w*|ideal\w*|predicted|expected|simulat\w*|modell?ed|model(?=\W*$|\W+(db|n?sa))"
    r"|target|soll\w*|nom(inal)?|spec(ified|ification)?"
)
_REFERENCE = words(
    r"ref(eren[cz]e?)?(?![\W_]*(pos|point|run))|prev(ious)?|last[ _](year|cal\w*)|vorjahr"
)
_EARLIER_STATE = words(r"baseline|prior|old|former")
_OTHER_QUANTITY = words(
    r"nf|isolation|numeric|num|beam ?width|f/b|front.to.back|humidity|pressure|impedance|coverage"
    r"|o?p1 ?db|[io]?ip3|length|turntable|table|pass|ok|status|flag"
)
_RUN = words(
    r"after|before|nach|vor|retake|repeat\w*|re-?test|run"
    # Here the word describes how a run was set up, as in "With reference antenna".
    r"|(ref\w*|limit|nominal|target)[\W_]*(antenn\w+|dipoles?|cables?|height|distance|pos\w*)"
)
_CHANGE = words(r"with(out)?|mit|ohne|new|neue?[rs]?|old|chamber|absorbers?|ferrites?")
_CHAMBER = words(r"chamber|kammer|halle|sac|room")
_OTHER_TABLE = re.compile(
    r"(?i)\W*(limits?( lines?)?|uncertaint(y|ies)( budget)?|deviations?|margins?|phase"
    r"|noise( floor)?|ambient|temperature)\W*"
)
_THEORY_TABLE = re.compile(r"(?i)\W*(theory|theoretical|ideal)( n?sa| site| values)?\W*")
_EDGE = re.compile(r"(?i)(?<![a-z])(upper|lower|max|min|high|low)(?![a-z])|[+-] ?\d")
_PEAK = r"max(imum)?[ _-]?(h(old)?|peak)?|(?<!quasi.)(?<!min.)(pos\w*[ _-]?)?peak|pk"
_BELOW_PEAK = (
    r"min(imum)?[ _-]?(h(old)?|peak)?|cl(ea)?r[ _/-]?wr(ite)?|write|live|c?avg?|average|rms"
    r"|quasi[ _-]?peak|qp[kd]?|sample"
)
_MAXIMUM, _BELOW_MAXIMUM = words(_PEAK), words(_BELOW_PEAK)
_MAX_HOLD = words(r"max(imum)?[ _-]?h(old)?")
_DETECTOR_OR_TRACE = words(rf"{_BELOW_PEAK}|{_PEAK}|(trace|trc?)[ _]?(\d+|[a-f])?|level|db\w*")


class Relation(Enum):
    """How another column relates to the chosen one."""

    OTHER_QUANTITY = auto()
    SAME_NUMBERS = auto()
    LOWER_DETECTOR = auto()
    """The same sweep through a detector or trace mode that reads below the maximum."""
    ALTERNATIVE = auto()


def relations(
    chosen: Candidate, ranks: Mapping[Candidate, Rank], wanted: Wanted | None
) -> dict[Candidate, Relation]:
    """How each other column that has values relates to ``chosen``. ``ranks`` holds all columns."""
    others = [candidate for candidate in ranks if candidate is not chosen and candidate.has_values]
    limit_lines = _limit_lines(others)
    has_direct = any(_kind(candidate) == "direct" for candidate in ranks)

    def relation(other: Candidate) -> Relation:
        if same_numbers(chosen, other):
            return Relation.SAME_NUMBERS
        if (
            other in limit_lines
            or _is_in_other_table(chosen, other, wanted)
            or _is_no_level(chosen, other, ranks)
            or _is_for_comparison(chosen, other, ranks[chosen], wanted)
            or _is_other_parameter(chosen, other)
            or _is_other_kind(chosen, other, ranks, wanted)
            or (has_direct and _is_other_run(chosen, other, wanted))
            or _is_auto_peak_minimum(chosen, other)
        ):
            return Relation.OTHER_QUANTITY
        if _is_lower_detector(chosen, other, wanted):
            return Relation.LOWER_DETECTOR
        return Relation.ALTERNATIVE

    return {other: relation(other) for other in others}


def _kind(candidate: Candidate) -> str:
    return quantities.kind_of(candidate.column.name, candidate.column.decibel_unit)


def _limit_lines(candidates: list[Candidate]) -> set[Candidate]:
    """Find two limit lines a constant distance apart, such as "Upper" and "Lower"."""
    edges = [candidate for candidate in candidates if _EDGE.search(candidate.column.name)]
    if len(edges) != 2:
        return set()
    one, other, complete = shared_values(*edges)
    return {*edges} if complete and len(one) > 2 and np.ptp(one - other) < 0.11 else set()


def _is_in_other_table(chosen: Candidate, other: Candidate, wanted: Wanted | None) -> bool:
    """Whether ``other`` is in a marker list, a header, or a table named for something else."""
    mine, theirs = chosen.table, other.table
    if mine is theirs:
        return False
    if lists_markers(theirs) and not lists_markers(mine):
        return True
    for title in {theirs.title, theirs.origin.sheet or ""} - {mine.title, mine.origin.sheet}:
        if _OTHER_TABLE.fullmatch(title) or (wanted and _THEORY_TABLE.fullmatch(title)):
            return True
    apart = theirs.frequency.max() < mine.frequency.min() / 2
    apart = apart or theirs.frequency.min() > 2 * mine.frequency.max()
    return bool(apart and not theirs.headed and len(theirs.frequency) <= FEW_ROWS)


def _is_no_level(chosen: Candidate, other: Candidate, ranks: Mapping[Candidate, Rank]) -> bool:
    """Whether ``other`` is a phase, a height, an uncertainty, a limit, a count or the like."""
    name, unit = other.column.name, other.column.unit
    if ranks[chosen].varied and not ranks[other].varied:
        return True
    if _LIMIT.search(name) and not (MEASURED.search(name) or _RUN.search(name)):
        return True
    if unit and not is_decibel(unit) and unit not in LINEAR:
        return True
    if ranks[other].usable and (unit in quantities.LEVEL_UNITS or not _OTHER_QUANTITY.search(name)):
        return False
    # Such words also describe runs, as in "Phase 2" or "Second time".
    return ranks[chosen].usable and not looks_alike(chosen, other)


def _is_for_comparison(
    chosen: Candidate, other: Candidate, rank: Rank, wanted: Wanted | None
) -> bool:
    """Whether ``other`` is a theory, a reference or an earlier result beside a measurement.

    Never true if ``wanted`` is None, since a reference file is read for exactly such a column.
    """
    name, my_name = other.column.name, chosen.column.name
    if wanted is None or not rank.not_for_comparison or MEASURED.search(name) or _RUN.search(name):
        return False
    if _THEORY.search(name):
        return True
    if wanted not in MEASUREMENTS and _MAXIMUM.search(name) and not _MAXIMUM.search(my_name):
        return True  # The maker's guaranteed value.
    if not quantities.is_for_comparison(name, wanted):
        return False
    settled = bool(MEASURED.search(my_name)) or abs(typical_excess_db(chosen, other)) > FAR_DB
    if _EARLIER_STATE.search(name):
        return settled
    named = rank.fit == SUITS or bool(_CHAMBER.search(my_name))
    return bool(_REFERENCE.search(name)) and (settled or named)


def _is_other_parameter(chosen: Candidate, other: Candidate) -> bool:
    """Whether ``other`` is another S-parameter beside S21, or the reverse path of ``chosen``."""
    mine, theirs = chosen.parameter, other.parameter
    if not mine or not theirs or mine == theirs:
        return False
    return mine == "S21" or theirs == f"S{mine[2]}{mine[1]}"


def _is_other_kind(
    chosen: Candidate, other: Candidate, ranks: Mapping[Candidate, Rank], wanted: Wanted | None
) -> bool:
    """Whether the heading or unit of ``other`` names an unwanted quantity, as gain for factors."""
    mine, theirs, name = _kind(chosen), _kind(other), other.column.name
    suits = ranks[chosen].fit == SUITS
    if not theirs or theirs == mine:
        return False
    if theirs == "reflection":
        return wanted != "reflectivity"
    is_level = mine == "level" or chosen.column.unit in quantities.LEVEL_UNITS
    if is_level and wanted in ("site", "direct"):
        unsuited = theirs not in ("site", "direct", "level")
    elif theirs == "correction":
        unsuited = is_level if wanted is None else suits or wanted in MEASUREMENTS
    elif theirs == "level":
        unsuited = wanted not in (None, "site", "direct") and (suits or wanted not in MEASUREMENTS)
    else:
        unsuited = ranks[other].fit <= quantities.OTHER and ranks[other].fit < ranks[chosen].fit
    if not unsuited or theirs in ("direct", "level") or other.column.unit == "dB/m":
        return unsuited
    if wanted not in (None, *MEASUREMENTS):
        return True
    # A run may be named for what was changed: "New cable", "Floor absorber".
    if _RUN.search(name) or _CHANGE.search(name):
        return False
    if theirs == "site":
        return not is_level and other.column.unit in quantities.LEVEL_UNITS
    if theirs in quantities.MEASURED_KINDS:
        return bool(other.column.unit) if is_level else suits
    return not looks_alike(chosen, other)


def _is_other_run(chosen: Candidate, other: Candidate, wanted: Wanted | None) -> bool:
    """Whether ``other`` is another step of the same measurement, in a table with a direct run.

    Such a table may hold the direct level, the site level and the attenuation between them.
    """
    mine, theirs, name = _kind(chosen), _kind(other), other.column.name
    if mine == wanted and wanted in ("site", "direct") and theirs in ("attenuation", "loss"):
        return not _RUN.search(name)
    if wanted == "direct":
        names_setup = quantities.SETUP.search(name) or _CHAMBER.search(name)
        lower = typical_excess_db(chosen, other) < (0 if names_setup else -FAR_DB)
        return mine == "direct" != theirs and (theirs == "site" or lower)
    if wanted == "site":
        return theirs == "direct" != mine
    return wanted is not None and theirs in ("site", "direct") and mine not in ("site", "direct")


def _is_auto_peak_minimum(chosen: Candidate, other: Candidate) -> bool:
    """The auto-peak detector writes each point's maximum, and then its minimum."""
    detector = chosen.table.metadata.get("detector", "").lower()
    return "auto" in detector and other.table is chosen.table and not other.column.name


def _is_lower_detector(chosen: Candidate, other: Candidate, wanted: Wanted | None) -> bool:
    """Whether ``chosen`` is a peak or max hold, and ``other`` a lower reading of the same sweep."""
    mine, theirs = (
        f"{candidate.column.name} {candidate.column.mode}" for candidate in (chosen, other)
    )
    if wanted not in (None, *MEASUREMENTS) or chosen.table.origin != other.table.origin:
        return False
    not_held = _MAX_HOLD.search(mine) and _MAXIMUM.search(theirs) and not _MAX_HOLD.search(theirs)
    lower = not_held or (_MAXIMUM.search(mine) and _BELOW_MAXIMUM.search(theirs))
    if not lower or _subject(mine) != _subject(theirs):
        return False
    chosen_db, other_db, complete = shared_values(chosen, other)
    return complete and bool((other_db <= chosen_db + DETECTOR_SLACK_DB).all())


def _subject(heading: str) -> list[str]:
    """What a heading says besides its detector, trace and unit."""
    return re.findall(r"[^\W_]+", _DETECTOR_OR_TRACE.sub(" ", heading).lower())
