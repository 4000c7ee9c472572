"""Collecting problems and notices, so that all are reported together and each only once."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from anechoic.errors import InputError, Problem
from anechoic.lab import notice_kinds as kinds
from anechoic.lab.measurement import Measurement
from anechoic.notices import Notice, NoticeKind


@dataclass
class Findings:
    """``problems`` stop the campaign; ``notices`` say what was assumed or looks odd."""

    problems: list[Problem] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Catch an ``InputError`` in the block, keep its problems, and carry on after the block."""
        try:
            yield
        except InputError as error:
            self.problems += error.problems

    def raise_problems(self) -> None:
        """Raise one ``InputError`` with all the problems that were collected, if there are any."""
        if self.problems:
            raise InputError(*self.problems)

    def note(
        self, kind: NoticeKind, problem: Problem, span_mhz: tuple[float, float] | None = None
    ) -> None:
        """Add a notice. ``span_mhz`` limits it to those frequencies."""
        self.notices.append(kind.of(problem, span_mhz))

    def raise_unless_allowed(self, problem: Problem, check: str, keys: Measurement) -> None:
        """Raise the problem, or only note it if the user lists ``check`` under ``allow``."""
        if check not in keys.allow:
            remedy = f"{problem.remedy}. If the data are right, add 'allow: {check}'"
            raise InputError(replace(problem, remedy=remedy))
        remedy = f"This was accepted by 'allow: {check}'"
        self.note(kinds.CHECK_OVERRULED, replace(problem, remedy=remedy))
