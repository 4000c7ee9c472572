"""Collecting problems and notices, so that all are reported together and each only once."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from anechoic.errors import InputError, Problem
from anechoic.lab import notice_kinds as kinds
from anechoic.lab.measurement import Measurement
from anechoic.notices import Notice
from anechoic.physics.units import Floats
from anechoic.text import listed, mhz_range


@dataclass
class Findings:
    """``problems`` stop the campaign; ``notices`` say what was assumed or looks odd."""

    problems: list[Problem] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep an ``InputError`` from the block, and go on after it."""
        try:
            yield
        except InputError as error:
            self.problems += error.problems

    def raise_unless_allowed(self, problem: Problem, check: str, keys: Measurement) -> None:
        """Raise a problem that the user may overrule with ``allow``, which leaves a notice."""
        if check not in keys.allow:
            remedy = f"{problem.remedy}. If it is right as it stands, add 'allow: {check}'"
            raise InputError(replace(problem, remedy=remedy))
        self.notices.append(
            kinds.CHECK_OVERRULED.of(
                replace(problem, remedy=f"This was accepted by 'allow: {check}'")
            )
        )


def ends(frequency_mhz: Floats) -> tuple[float, float]:
    """The lowest and the highest frequency."""
    return float(np.min(frequency_mhz)), float(np.max(frequency_mhz))


def points(frequency_mhz: Floats) -> str:
    """Some of a sweep's frequencies, for a message."""
    if len(frequency_mhz) <= 4:
        return f"{listed([f'{f:.9g}' for f in frequency_mhz])} MHz"
    return f"{len(frequency_mhz)} frequencies from {mhz_range(frequency_mhz)}"
