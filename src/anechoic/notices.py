"""Notices: what was assumed, converted or left out, and what that means for the verdict.

Every notice is of a ``NoticeKind``, which states its effect. The kinds are listed in
``readers/notice_kinds.py`` and ``lab/notice_kinds.py``, from which docs/notices.md is written.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, TypeVar

from anechoic.errors import InputError, Problem
from anechoic.text import listed

FILES_NAMED_IN_ERROR, FILES_NAMED_IN_NOTE = 40, 5  # each file with an error has to be mended

ProblemT = TypeVar("ProblemT", bound=Problem)
Effect = Literal["none", "qualifies", "error"]


@dataclass(frozen=True)
class NoticeKind:
    """A kind of finding, and its effect when it concerns a file that the verdict rests on.

    ``qualifies`` turns a pass into a qualified pass, and ``error`` stops the campaign.
    ``meaning`` is a phrase for the manual and for the verdict's summary.
    """

    name: str
    effect: Effect
    meaning: str

    def of(self, problem: Problem, span_mhz: tuple[float, float] | None = None) -> Notice:
        """The problem as a notice of this kind. ``span_mhz`` limits it to those frequencies."""
        return Notice(
            problem.file, problem.place, problem.what, problem.remedy, kind=self, span_mhz=span_mhz
        )


@dataclass(frozen=True, kw_only=True)
class Notice(Problem):
    """A finding about input that could still be read.

    ``span_mhz`` is given if the finding concerns only those frequencies.
    """

    kind: NoticeKind
    span_mhz: tuple[float, float] | None = None

    def concerns(self, low_mhz: float, high_mhz: float) -> bool:
        """Whether the finding touches this range of frequencies."""
        return not self.span_mhz or (self.span_mhz[0] <= high_mhz and self.span_mhz[1] >= low_mhz)


def merged(problems: Iterable[ProblemT]) -> tuple[ProblemT, ...]:
    """Drop duplicates, and merge a message that recurs in three or more places into one."""
    groups: dict[tuple[str, str], list[ProblemT]] = {}
    for problem in dict.fromkeys(problems):
        groups.setdefault((problem.what, problem.remedy), []).append(problem)
    result = []
    for first, *others in groups.values():
        if len(others) < 2:
            result += [first, *others]
            continue
        files = [_near(f, first.file) for f in dict.fromkeys(p.file for p in others)]
        also = f"in {len(others)} more places"
        if any(other.file != first.file for other in others):
            is_note = isinstance(first, Notice) and first.kind.effect != "error"
            also = f"for {listed(files, FILES_NAMED_IN_NOTE if is_note else FILES_NAMED_IN_ERROR)}"
        result.append(replace(first, what=f"{first.what.rstrip('.')}. The same holds {also}"))
    return tuple(result)


def raise_errors(notices: Iterable[Notice]) -> None:
    """Raise an ``InputError`` with the notices whose effect is to stop the campaign, if any."""
    if errors := merged(notice for notice in notices if notice.kind.effect == "error"):
        raise InputError(*errors)


def _near(file: str, other: str) -> str:
    folder = Path(other).parent
    return str(Path(file).relative_to(folder)) if Path(file).is_relative_to(folder) else file
