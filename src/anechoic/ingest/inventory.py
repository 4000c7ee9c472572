"""The traces in a folder, sorted into bands and setups by their names. Used for drafts only."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from anechoic.errors import InputError, refuse
from anechoic.ingest.level_units import TO_DBUV
from anechoic.ingest.name_hints import NameHints, hints_in
from anechoic.ingest.trace_cache import LEAST_MAST_HEIGHTS
from anechoic.readers.api import mast_heights, read_table, read_trace, table_sheets

MAX_FILES = 2000
HIGHEST_TRANSMITTER_M = 2.5  # a greater length in a name is the distance, or a mast height
NOT_TRACES = (".yaml", ".yml", ".md", ".pdf", ".png", ".jpg", ".jpeg", ".bmp", ".docx", ".zip")


@dataclass(frozen=True)
class FolderTrace:
    """One trace: a file, or one of its columns."""

    file: str
    column: int | None
    name: str
    hints: NameHints
    is_level: bool
    span_mhz: tuple[float, float]
    band: str = ""
    sheet: str | None = None


@dataclass
class DraftSetup:
    """The traces of one setup. More than one in a band are a height scan."""

    position: str | None
    polarization: str | None
    height_m: float | None
    distance_m: float | None
    traces: list[FolderTrace] = field(default_factory=list)


def find_traces(folder: Path) -> tuple[list[FolderTrace], list[tuple[str, str]]]:
    """The folder's traces, and (name, reason) for each file or column that was skipped."""
    paths = [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file()
        and path.suffix.lower() not in NOT_TRACES
        and not any(p.startswith((".", "~$", "__MACOSX")) for p in path.relative_to(folder).parts)
    ]
    if len(paths) > MAX_FILES:
        what = f"The folder holds more than {MAX_FILES} files"
        raise refuse(folder, "", what, "Name the folder of one campaign")
    found, skipped = [], []
    for path in paths:
        file = path.relative_to(folder).as_posix()
        sheets: list[str | None] = [None]
        with suppress(InputError):  # said below
            if len(named := table_sheets(path)) > 1:
                sheets = [*named]
        for sheet in sheets:
            try:
                if not file.isprintable():
                    raise refuse(file, "", "The name has characters that YAML cannot hold")
                traces = _traces_in(path, file, sheet)
            except InputError as error:
                skipped.append((f"{file} {sheet or ''}".strip(), error.problems[0].what))
                continue
            for trace in traces:
                if trace.hints.role in ("noise", "table"):
                    why = "It looks like a correction table or a noise floor"
                    skipped.append((trace.name, why))
                else:
                    found.append(trace)
    return _in_bands(found), skipped


def _traces_in(path: Path, file: str, sheet: str | None) -> list[FolderTrace]:
    stem = file.removesuffix(path.suffix) + (f" {sheet}" if sheet else "")

    def found(column: int | None, label: str, unit: str | None, hertz: np.ndarray) -> FolderTrace:
        name = f"{stem} {label}" if column else stem
        guessed = hints_in(name)
        if unit in ("dB/m", "dBi"):
            guessed = replace(guessed, role="table")
        low, high = (float(f"{end / 1e6:.6g}") for end in hertz[[0, -1]])
        return FolderTrace(file, column, name, guessed, unit in TO_DBUV, (low, high), sheet=sheet)

    if len(heights := mast_heights(path, sheet)) >= LEAST_MAST_HEIGHTS:
        trace = read_trace(path, sheet=sheet, column=heights[0])
        return [found(None, trace.label, trace.unit, trace.frequency_hz)]
    try:
        table = read_table(path, sheet=sheet)
    except InputError:
        table = None
    columns = [c for c in table.columns if hints_in(c.name) != NameHints()] if table else []
    if len(columns) < 2:
        try:
            trace = read_trace(path, sheet=sheet)
        except InputError:
            if not table or len(table.columns) < 2:
                raise
            columns = list(table.columns)
        else:
            return [found(None, trace.label, trace.unit, trace.frequency_hz)]
    assert table
    return [found(c.number, c.name, c.unit, table.frequency_hz) for c in columns]


def _in_bands(traces: list[FolderTrace]) -> list[FolderTrace]:
    """Assign bands by the antennas that the names mention, or else by frequency range."""
    sites = [trace for trace in traces if trace.hints.role != "direct"]
    named = {trace.hints.band for trace in sites}
    if len(named) > 1 and None not in named:
        return [replace(trace, band=trace.hints.band or "") for trace in traces]
    spans: list[tuple[float, float]] = []
    for span, _ in Counter(trace.span_mhz for trace in sites).most_common():
        if all(_overlap(span, other) < 0.5 for other in spans):
            spans.append(span)

    def band(trace: FolderTrace) -> str:
        near = [span for span in spans if _overlap(trace.span_mhz, span) >= 0.5]
        if len(spans) < 2 or (len(near) != 1 and trace not in sites):
            return ""
        return "{:g}-{:g}-mhz".format(*near[0])

    return [replace(trace, band=band(trace)) for trace in traces]


def _overlap(one: tuple[float, float], other: tuple[float, float]) -> float:
    """The overlap of two frequency ranges, as a share of the narrower one."""
    shared = min(one[1], other[1]) - max(one[0], other[0])
    narrower = min(one[1] - one[0], other[1] - other[0])
    return shared / narrower if narrower else float(shared >= 0)


def in_setups(sites: list[FolderTrace]) -> list[DraftSetup]:
    """Group site traces into setups, by the position, polarization and lengths in their names.

    Within one band, traces share a setup only if they differ in a mast height.
    """
    alike: dict[tuple[object, ...], list[FolderTrace]] = {}
    for trace in sites:
        words = trace.hints.position, trace.hints.polarization, len(trace.hints.lengths_m)
        alike.setdefault(words, []).append(trace)
    groups: list[DraftSetup] = []
    for traces in alike.values():
        # A length that takes three or more values and goes above any transmitter is the mast's.
        values = [set(v) for v in zip(*(trace.hints.lengths_m for trace in traces), strict=True)]
        varied = ((k, v) for k, v in enumerate(values) if len(v) > 2)
        mast = [k for k, v in varied if min(v) < HIGHEST_TRANSMITTER_M < max(v)]
        own: list[DraftSetup] = []
        for trace in sorted(traces, key=lambda trace: trace.hints.lengths_m):
            lengths = [x for k, x in enumerate(trace.hints.lengths_m) if k not in mast]
            heights = [x for x in lengths if x <= HIGHEST_TRANSMITTER_M]
            new = DraftSetup(
                trace.hints.position,
                trace.hints.polarization,
                heights[0] if len(heights) == 1 else None,
                next((x for x in lengths if x > HIGHEST_TRANSMITTER_M), None),
            )
            slot = trace.band, trace.hints.lengths_m
            group = next((g for g in own if _belongs_in(g, new, slot, bool(mast))), new)
            own += [new] * (group is new)
            group.traces.append(trace)
        groups += own
    return groups


def _belongs_in(
    group: DraftSetup, new: DraftSetup, slot: tuple[str, tuple[float, ...]], scan: bool
) -> bool:
    if (group.height_m, group.distance_m) != (new.height_m, new.distance_m):
        return False
    taken = (t.band == slot[0] and (not scan or t.hints.lengths_m == slot[1]) for t in group.traces)
    return not any(taken)


def direct_for(group: DraftSetup, band: str, directs: list[FolderTrace]) -> FolderTrace | None:
    """The direct trace whose name matches this setup best; None if there is none, or a tie."""

    def score(direct: FolderTrace) -> int:
        heights = [x for x in direct.hints.lengths_m if x <= HIGHEST_TRANSMITTER_M]
        pairs = [
            (direct.band, band),
            (direct.hints.position, group.position),
            (direct.hints.polarization, group.polarization),
            (heights[0] if heights else None, group.height_m),
        ]
        stated = [own == wanted for own, wanted in pairs if own]
        return len(stated) if all(stated) else -1

    scores = [score(direct) for direct in directs]
    best = [d for d, points in zip(directs, scores, strict=True) if 0 <= points == max(scores)]
    return best[0] if len(best) == 1 else None
