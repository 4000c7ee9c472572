"""The setups of a site VSWR draft, from the numbers in the traces' names."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from anechoic.ingest.draft_yaml import comment, file_entry, indented, quoted
from anechoic.ingest.inventory import HIGHEST_TRANSMITTER_M, FolderTrace
from anechoic.ingest.levels import says_loss
from anechoic.ingest.method_ranges import other_method
from anechoic.ingest.name_hints import NameHints, hints_in
from anechoic.readers.api import read_trace

OFFSETS_CM = (0, 2, 10, 18, 30, 40)
POINTS = len(OFFSETS_CM)
_NUMBER = re.compile(r"\d+(?:\.\d+)?")


@dataclass(frozen=True)
class DraftLine:
    """The points of one setup in one band. ``name`` is what their names share.

    ``offsets_cm`` is empty if the names number the points instead of giving their places.
    """

    name: str
    points: tuple[FolderTrace, ...]
    offsets_cm: tuple[int, ...] = ()

    @property
    def hints(self) -> NameHints:
        """Site VSWR has no rear position, so an R alone means right, and a B says nothing."""
        name = re.sub(r"(?i)(?<![a-z])r(?![a-z])", "right", self.name)
        return hints_in(re.sub(r"(?i)(?<![a-z])b(?![a-z])", " ", name))

    @property
    def height_m(self) -> float | None:
        heights = [x for x in self.hints.lengths_m if x <= HIGHEST_TRANSMITTER_M]
        return heights[0] if len(heights) == 1 else None


def is_site_vswr(traces: Sequence[FolderTrace]) -> bool:
    """Whether most traces lie in the range of site VSWR, and almost wholly outside that of NSA."""
    return 2 * sum(bool(other_method(trace.span_mhz, "nsa")) for trace in traces) > len(traces)


def campaign_lines(folder: Path, traces: Sequence[FolderTrace]) -> Iterator[str]:
    """The draft's lines from ``distance_m`` to the last setup."""
    lines = _in_lines(traces)
    bands = {t.band: t.span_mhz for t in sorted(traces, key=lambda trace: trace.span_mhz)}
    distances = {x for line in lines for x in line.hints.lengths_m if x > HIGHEST_TRANSMITTER_M}
    distance = "TODO" if len(distances) > 1 else f"{min(distances, default=3):g}"
    yield f"distance_m: {distance}  # from the receiver to the first point"
    yield f"offsets_m: {[cm / 100 for cm in OFFSETS_CM]}  # of the points, nearest first"
    yield "# The antennas are optional, and need no factors:"
    yield from ("# tx_antenna: NAME", "# rx_antenna: NAME")
    if len(bands) > 1:
        yield "bands:"
        for band, (low, high) in bands.items():
            yield f"  {band}: {{range_mhz: [{low:g}, {high:g}]}}"
    yield "setups:"
    names: set[str] = set()
    for number, setup in enumerate(_in_setups(lines), 1):
        hints, height_m = setup[0].hints, setup[0].height_m
        keys = [
            f"position: {hints.position or 'TODO  # front, left, right or center'}",
            f"height_m: {height_m or 'TODO  # of the source'}",
            f"polarization: {hints.polarization or 'TODO  # horizontal or vertical'}",
        ]
        if hints.position and hints.polarization and height_m:
            name = f"{hints.position}-{hints.polarization[0]}-{100 * height_m:.0f}"
            keys += [f"name: {quoted(f'{name} ({number})')}"] * (name in names)
            names.add(name)
        keys += ["bands:"] * (len(bands) > 1)
        for line in setup:
            points = list(_point_lines(folder, line))
            band = line.points[0].band
            keys += indented([f"{band}:", *indented(points)]) if len(bands) > 1 else points
        yield from indented([f"- {keys[0]}", *indented(keys[1:])])


def _in_lines(traces: Sequence[FolderTrace]) -> list[DraftLine]:
    """Group traces whose names differ only in a number that counts or places the points."""
    families: dict[tuple[str, str, str], list[tuple[float, FolderTrace]]] = {}
    for trace in traces:
        for number in _NUMBER.finditer(trace.name):
            key = trace.name[: number.start()], trace.name[number.end() :], trace.band
            families.setdefault(key, []).append((float(number[0]), trace))
    lines, left = [], dict.fromkeys(traces)
    by_size = sorted(families.items(), key=lambda item: -len(item[1]))
    for (before, after, _), family in by_size:
        family.sort(key=lambda member: member[0])
        numbers, points = np.array([n for n, _ in family]), tuple(t for _, t in family)
        offsets_cm = _as_offsets_cm(numbers)
        are_counted = numbers[-1] - numbers[0] < POINTS and not (numbers % 1).any()
        if 1 < len(points) <= POINTS and (offsets_cm or are_counted) and set(points) <= set(left):
            lines.append(DraftLine(f"{before} {after}", points, () if are_counted else offsets_cm))
            left = {trace: None for trace in left if trace not in points}
    # The rest, such as an instrument's running numbers, go six at a time.
    alike: dict[tuple[str, str], list[FolderTrace]] = {}
    for trace in sorted(left, key=lambda t: re.sub(r"\d+", lambda n: n[0].zfill(12), t.name)):
        alike.setdefault((_NUMBER.sub(" ", trace.name), trace.band), []).append(trace)
    for (name, _), rest in alike.items():
        for start in range(0, len(rest), POINTS):
            lines.append(DraftLine(name, tuple(rest[start : start + POINTS])))
    return lines


def _as_offsets_cm(numbers: np.ndarray) -> tuple[int, ...]:
    """The usual offsets that these numbers stand for, in cm, mm or m; empty if they do not."""
    for to_cm in (1, 0.1, 100):
        for start in (0, numbers[0]):  # offsets, or distances from the receiver
            found = ((numbers - start) * to_cm).round(3).tolist()
            if set(found) <= set(OFFSETS_CM):
                return tuple(map(int, found))
    return ()


def _in_setups(lines: Sequence[DraftLine]) -> list[list[DraftLine]]:
    """Join the lines of different bands that name the same place and polarization."""

    def place(line: DraftLine) -> tuple[object, ...]:
        return line.hints.position, line.hints.polarization, line.height_m

    setups: list[list[DraftLine]] = []
    for line in lines:
        for setup in setups:
            is_free = all(other.points[0].band != line.points[0].band for other in setup)
            if is_free and place(setup[0]) == place(line):
                setup.append(line)
                break
        else:
            setups.append([line])
    return setups


def _point_lines(folder: Path, line: DraftLine) -> Iterator[str]:
    points, how = line.points, "by the offsets in their names"
    if not line.offsets_cm:
        # Some labs count the points from the receiver, and some towards it.
        how = "guessed from which end has the stronger signal"
        if _mean_level_db(folder, points[0]) < _mean_level_db(folder, points[-1]):
            points = points[::-1]
    elif line.offsets_cm != OFFSETS_CM:
        yield f"offsets_m: {[cm / 100 for cm in line.offsets_cm]}"
    lacking = f"; only {len(points)} of {POINTS} were found" * (len(points) < POINTS)
    yield f"points:  {comment(f'nearest first, {how}{lacking}')}"
    yield from (f"  - {file_entry(point)}" for point in points)


def _mean_level_db(folder: Path, point: FolderTrace) -> float:
    column = str(point.column) if point.column else None
    trace = read_trace(folder / point.file, sheet=point.sheet, column=column)
    return float(trace.value_db.mean()) * (-1 if says_loss(trace) else 1)
