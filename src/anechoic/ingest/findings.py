"""Collecting problems and notices, so that all are reported together and each only once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from anechoic.errors import InputError, Problem
from anechoic.lab.measurement import Measurement
from anechoic.physics.units import Floats

FILES_NAMED = 40


@dataclass
class Findings:
    """``problems`` stop the campaign; ``notices`` say what was assumed or looks odd."""

    problems: list[Problem] = field(default_factory=list)
    notices: list[Problem] = field(default_factory=list)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep an ``InputError`` from the block, and go on after it."""
        try:
            yield
        except InputError as error:
            self.problems += error.problems

    def note(self, file: object, what: str, remedy: str = "") -> None:
        self.notices.append(Problem(str(file), "", what, remedy))

    def object_to(self, problem: Problem, check: str, keys: Measurement) -> None:
        """Raise a problem that the user may overrule with ``allow``, which leaves a notice."""
        if check not in keys.allow:
            remedy = f"{problem.remedy}. If it is right as it stands, add 'allow: {check}'"
            raise InputError(replace(problem, remedy=remedy))
        self.notices.append(replace(problem, remedy=f"This was accepted by 'allow: {check}'"))


def merged(problems: Iterable[Problem]) -> tuple[Problem, ...]:
    """One message for a finding that is the same in three or more files or places."""
    groups: dict[tuple[str, str], list[Problem]] = {}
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
            also = f"for {listed(files, FILES_NAMED)}"
        result.append(replace(first, what=f"{first.what.rstrip('.')}. The same holds {also}"))
    return tuple(result)


def _near(file: str, other: str) -> str:
    folder = Path(other).parent
    return str(Path(file).relative_to(folder)) if Path(file).is_relative_to(folder) else file


def listed(names: list[str], limit: int = 6) -> str:
    if len(names) > limit:
        return f"{', '.join(names[:limit])} and {len(names) - limit} more"
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def span(frequency_mhz: Floats) -> str:
    low, high = np.min(frequency_mhz), np.max(frequency_mhz)
    return f"{low:.9g} MHz" if low == high else f"{low:.9g} to {high:.9g} MHz"


def points(frequency_mhz: Floats) -> str:
    """Some of a sweep's frequencies, for a message."""
    if len(frequency_mhz) <= 4:
        return f"{listed([f'{f:.9g}' for f in frequency_mhz])} MHz"
    return f"{len(frequency_mhz)} frequencies from {span(frequency_mhz)}"
