"""Doubts: the notices about the data that turn a pass into a qualified pass."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from anechoic.notices import Notice, merged

KINDS_NAMED = 3


def doubts_among(notices: Iterable[Notice], range_mhz: tuple[float, float]) -> list[Notice]:
    """The notices that have an effect on the verdict, and concern the judged frequencies."""
    found = (n for n in notices if n.kind.effect != "none" and n.concerns(*range_mhz))
    return list(dict.fromkeys(found))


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
