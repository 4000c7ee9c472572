"""The findings about the data that keep a pass from being a plain one."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from anechoic.analysis.verdict.curves import Curve
from anechoic.errors import Problem
from anechoic.ingest.measured import Measured
from anechoic.lab import notice_kinds as kinds
from anechoic.notices import Notice, merged

KINDS_NAMED = 3
THEORY_DB, THEORY_POINTS = 0.007, 20  # two decimals leave 0.005 dB


def doubts_among(notices: Iterable[Notice], range_mhz: tuple[float, float]) -> list[Notice]:
    """The notices that have an effect on the verdict, and concern the judged frequencies."""
    found = (n for n in notices if n.kind.effect != "none" and n.concerns(*range_mhz))
    return list(dict.fromkeys(found))


def theory_notices(measured: Measured, curves: Sequence[Curve]) -> Iterator[Notice]:
    """No measurement follows the theory to the last digit, so such a trace is a calculation."""
    files = {trace.setup: trace.file for trace in reversed(measured.traces) if trace.role == "site"}
    for curve in (curve for curve in curves if curve.setup in files and not measured.simulated):
        apart_db = (curve.measured_db - curve.expected_db)[curve.judged & ~curve.by_reference]
        if len(apart_db) >= THEORY_POINTS and np.abs(apart_db).max() <= THEORY_DB:
            what = f"The attenuation is that of the ideal site within {THEORY_DB:g} dB throughout"
            remedy = "Check the file and 'column'. For calculated data, add 'simulated: true'"
            yield kinds.THEORY_AS_MEASUREMENT.of(Problem(files[curve.setup], "", what, remedy))


def doubts_as_json(
    doubts: Sequence[Notice], name_of: Callable[[Path], str]
) -> list[dict[str, str]]:
    """For ``verdict.json``. ``name_of`` gives a file's name in the lab folder."""
    named = merged(replace(doubt, file=name_of(Path(doubt.file))) for doubt in doubts)
    return [{"kind": doubt.kind.name, "file": doubt.file, "text": str(doubt)} for doubt in named]


def doubts_in_words(doubts: Sequence[Notice]) -> Iterator[str]:
    """A sentence for the summary, with each kind of doubt and the files that it concerns."""
    files: dict[str, dict[str, None]] = {}
    for doubt in doubts:
        files.setdefault(doubt.kind.meaning, {})[doubt.file] = None
    parts = [
        f"{meaning} ({f'{len(names)} files' if len(names) > 1 else Path(*names).name})"
        for meaning, names in files.items()
    ]
    if parts:
        more = "; and more" * (len(parts) > KINDS_NAMED)
        yield f"In doubt: {'; '.join(parts[:KINDS_NAMED])}{more}.".replace("`", "'")
