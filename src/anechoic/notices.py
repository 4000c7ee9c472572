"""Notices: what was assumed, converted or left out, and what that means for the verdict.

Every notice is of a ``NoticeKind``, which states its effect. The kinds are listed in
``readers/notice_kinds.py`` and ``lab/notice_kinds.py``, from which docs/notices.md is written.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from anechoic.errors import Problem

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
        """The problem as a notice of this kind."""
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
