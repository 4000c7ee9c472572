"""Find traces that are copies of another setup, the reference site or another campaign.

Each public function returns ``measured`` with a notice for each copy, and with ``copied`` extended.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from anechoic.errors import Problem
from anechoic.ingest.agreement import (
    FINE_STEP_DB,
    LEAST_RUN_POINTS,
    Agreement,
    Values,
    agreeing_pairs,
)
from anechoic.ingest.measured import Measured, RecordedTrace
from anechoic.lab import notice_kinds as kinds
from anechoic.notices import Notice, NoticeKind

NOT_COUNTED_AS_MEASURED = (
    kinds.COPY,
    kinds.COPY_ALLOWED,
    kinds.COPY_IN_PART,
    kinds.COPY_SHIFTED,
    kinds.COPY_IN_SCAN,
    kinds.SAME_ATTENUATION,
)

# A calculated trace bends by less than SMOOTH_DB, on average, from one such step to the next.
RIPPLE_STEP_MHZ, SMOOTH_DB = 50.0, 0.02
LAST_DIGIT_DB = 2e-4  # the rounding of two traces that have four decimals or more

_AGREEMENT = {
    Agreement.WHOLLY: "Apart from any rounding, sign or unit, the values are the same as in {}",
    Agreement.PARTLY: "Over much of the sweep the values are the same as in {}",
    Agreement.SHIFTED: "The values differ only by a constant from those of {}",
}
_MEASURE_AGAIN = "Two measurements never agree so well. Give each {} the trace measured for it"


class _Match(NamedTuple):
    """A trace that agrees with the one that ``source`` describes.

    ``kind`` is the notice to give if the agreement is complete.
    """

    trace: RecordedTrace
    agreement: Agreement
    source: str
    kind: NoticeKind = kinds.COPY


def with_own_copies_marked(measured: Measured) -> Measured:
    """Look for copies within the campaign, and for copies of its reference campaign.

    Within the campaign, the setup that is listed first counts as the original.
    """
    ours = _site_traces(measured)
    matches = list(_matches_within(ours, measured.simulated))
    if reference := measured.reference:
        source = f"a trace of the reference campaign '{reference.campaign}'"
        pairs = agreeing_pairs(ours, _site_traces(reference), until_whole=True)
        matches += [_Match(ours[row], found, source) for row, _, found in pairs]
    return _with_notices(measured, matches)


def with_copies_of_files_marked(
    measured: Measured, files: Sequence[tuple[str, Values]]
) -> Measured:
    """Look for copies of the files that serve as the reference site, each given with its name."""
    ours = _site_traces(measured)
    matches = [
        _Match(ours[row], found, f"the reference file {files[other][0]}")
        for row, other, found in agreeing_pairs(ours, [values for _, values in files])
    ]
    return _with_notices(measured, matches)


def with_copies_of_others_marked(measured: Measured, others: Iterable[Measured]) -> Measured:
    """Look for copies of the lab's other campaigns.

    The files of a campaign that was copied from become inputs of this one, since its verdict now
    depends on them.
    """
    sources = [(other, kind) for other in others if (kind := _kind_of_copy(measured, other))]
    # Each trace is reported against its earliest source, which is the same in an archive.
    sources.sort(key=lambda each: (each[1] != kinds.COPY, each[0].date or "~", each[0].campaign))
    matches, inputs = [], dict(measured.inputs)
    for role in ("site", "direct"):
        ours = [trace for trace in measured.traces if trace.role == role]
        theirs = [(t, *source) for source in sources for t in source[0].traces if t.role == role]
        for row, index, found in agreeing_pairs(ours, [t for t, _, _ in theirs], until_whole=True):
            original, other, kind = theirs[index]
            if role == "direct":
                if kind != kinds.COPY or not _is_reused_direct(ours[row], original, found):
                    continue
                kind = kinds.DIRECT_REUSED
            dated = f" of {other.date}" if other.date else ""
            source = f"a trace of the campaign '{other.campaign}'{dated}"
            matches.append((other, _Match(ours[row], found, source, kind)))
    matches.sort(key=lambda pair: (pair[0].date or "~", pair[0].campaign))
    reported = _most_serious(match for _, match in matches)
    for other, match in matches:
        if any(match is each for each in reported):
            inputs |= other.inputs
    return replace(_with_notices(measured, reported), inputs=dict(sorted(inputs.items())))


def _kind_of_copy(measured: Measured, other: Measured) -> NoticeKind | None:
    """The notice to give if ``measured`` repeats a trace of ``other``; None if it may do so."""
    if other.campaign in (measured.campaign, measured.reference and measured.reference.campaign):
        return None
    if not measured.date:
        return kinds.COPY_UNDATED
    if other.date == measured.date:  # one chamber's data may be judged twice, under other rules
        return None if other.chamber == measured.chamber else kinds.COPY_UNDATED
    return kinds.COPY if other.date and other.date < measured.date else None


def _is_reused_direct(trace: RecordedTrace, original: RecordedTrace, found: Agreement) -> bool:
    """Whether a direct trace is a copy. Flat runs may agree by chance, so it must show noise."""
    fine = max(trace.step_db, original.step_db) <= FINE_STEP_DB
    roughness_db = np.median(np.abs(np.diff(trace.value_db, 2)))
    return found == Agreement.WHOLLY and fine and bool(roughness_db > FINE_STEP_DB)


def _site_traces(measured: Measured) -> list[RecordedTrace]:
    return [trace for trace in measured.traces if trace.role == "site"]


def _matches_within(traces: Sequence[RecordedTrace], simulated: bool) -> Iterator[_Match]:
    pairs = {(row, other): found for row, other, found in agreeing_pairs(traces, traces)}
    pairs = dict.fromkeys(_shifted_within_setups(traces), Agreement.SHIFTED) | pairs
    first_use: dict[tuple[str, str, float], int] = {}
    for row, trace in enumerate(traces):  # the same column twice is a copy, however short
        first = first_use.setdefault((trace.origin, trace.name, trace.frequency_mhz[0]), row)
        pairs[row, first] = Agreement.WHOLLY
    for (row, other), found in sorted(pairs.items()):
        trace, original = traces[row], traces[other]
        is_own_file = (trace.setup, trace.origin) == (original.setup, original.origin)
        if other >= row or (is_own_file and trace.band != original.band):
            continue
        if _agree_by_calculation(trace, original, found):
            if not simulated:
                yield _Match(trace, found, original.name, kinds.THEORY_AS_MEASUREMENT)
        elif trace.setup != original.setup:
            kind = kinds.SAME_ATTENUATION if trace.derived or original.derived else kinds.COPY
            yield _Match(trace, found, f"{original.name}, of the setup '{original.setup}'", kind)
        elif trace.distinct:
            yield _Match(trace, found, f"{original.name}, of the same setup")
        elif found == Agreement.WHOLLY and _in_one_scan(trace, original):
            source = f"{original.name}, of the same height scan"
            yield _Match(trace, found, source, kinds.COPY_IN_SCAN)


def _shifted_within_setups(traces: Sequence[RecordedTrace]) -> Iterator[tuple[int, int]]:
    """Pairs of ``distinct`` traces of one setup that differ by a constant and then a rounding."""
    setups: dict[str, list[int]] = {}
    for row, trace in enumerate(traces):
        is_telling = trace.step_db <= FINE_STEP_DB and len(trace.value_db) >= LEAST_RUN_POINTS
        if trace.distinct and is_telling:
            setups.setdefault(trace.setup, []).append(row)
    for rows in setups.values():
        yield from ((b, a) for a, b in combinations(rows, 2) if _is_shift(traces[a], traces[b]))


def _is_shift(trace: RecordedTrace, other: RecordedTrace) -> bool:
    """Whether two traces on one grid differ by a constant, to their last digit."""
    if not np.array_equal(trace.frequency_mhz, other.frequency_mhz):
        return False
    rounding_db = max(trace.step_db, other.step_db) + LAST_DIGIT_DB
    return bool(np.ptp(trace.value_db - other.value_db) <= rounding_db)


def _agree_by_calculation(trace: RecordedTrace, other: RecordedTrace, found: Agreement) -> bool:
    """Whether two ``distinct`` traces may be this alike because both were calculated.

    With no noise and a weak echo, the points of a setup rightly differ by nearly a constant. What
    betrays a shifted copy is noise or ripple that it shares with its original to the last digit.
    """
    if found == Agreement.WHOLLY or not trace.distinct:
        return False
    if _is_smooth(trace) and _is_smooth(other):
        return True
    is_pair = trace.setup == other.setup and np.array_equal(
        trace.frequency_mhz, other.frequency_mhz
    )
    return is_pair and found == Agreement.SHIFTED and not _is_shift(trace, other)


def _is_smooth(trace: RecordedTrace) -> bool:
    """Whether a trace is free of both noise and ripple."""
    if len(trace.value_db) < 3:
        return False
    stride = max(1, int(RIPPLE_STEP_MHZ / np.median(np.diff(trace.frequency_mhz))))
    bends_db = np.abs(np.diff(trace.value_db[::stride], 2))
    return bool(len(bends_db) and bends_db.mean() <= SMOOTH_DB)


def _in_one_scan(trace: RecordedTrace, other: RecordedTrace) -> bool:
    return trace.scan_step and other.scan_step and trace.band == other.band


def _most_serious(matches: Iterable[_Match]) -> list[_Match]:
    """The most serious match for each site and direct run of each band of each setup."""
    groups: dict[tuple[str, str, str], list[_Match]] = {}
    for match in matches:
        groups.setdefault((match.trace.setup, match.trace.band, match.trace.role), []).append(match)

    def severity(match: _Match) -> tuple[bool, Agreement, bool]:
        is_mild = match.kind in (kinds.COPY_UNDATED, kinds.THEORY_AS_MEASUREMENT)
        return not is_mild, match.agreement, match.kind == kinds.COPY

    return [max(group, key=severity) for group in groups.values()]


def _with_notices(measured: Measured, matches: Iterable[_Match]) -> Measured:
    found = [(match.trace, _notice(match)) for match in _most_serious(matches)]
    copied = [(t.setup, t.band) for t, n in found if n.kind in NOT_COUNTED_AS_MEASURED]
    return replace(
        measured,
        data_notices=(*measured.data_notices, *(notice for _, notice in found)),
        copied=(*measured.copied, *copied),
    )


def _notice(match: _Match) -> Notice:
    trace, kind = match.trace, match.kind
    what = _AGREEMENT[match.agreement].format(match.source)
    remedy = _MEASURE_AGAIN.format("point" if trace.distinct else "setup")
    if kind == kinds.DIRECT_REUSED:
        remedy = "Give the direct trace that was measured along with this campaign"
    elif kind == kinds.THEORY_AS_MEASUREMENT:
        remedy = "No two measurements agree so well. For calculated data, add 'simulated: true'"
    elif kind == kinds.COPY_UNDATED:
        remedy = "Check which campaign the trace belongs to, and each one's 'date' and 'chamber'"
    elif match.agreement == Agreement.SHIFTED:
        kind = kinds.COPY_SHIFTED
    elif match.agreement == Agreement.PARTLY:
        kind = kinds.COPY_IN_PART
    elif kind == kinds.COPY and trace.copy_allowed:
        kind = kinds.COPY_ALLOWED
        remedy = "This was accepted by 'allow: same-trace', and does not count as measured"
    elif kind == kinds.COPY and trace.copy_allowed is not None:
        remedy += ". To go on without it, add 'allow: same-trace'"
    place = "" if trace.role == "direct" else f"setup '{trace.setup}'"
    return kind.of(Problem(trace.file, place, what, remedy))
