"""What verifying an archive found."""

from __future__ import annotations

from dataclasses import dataclass

from anechoic.errors import Problem
from anechoic.version import __version__

MEASUREMENT_TOLERANCE_DB = 0.001
MODEL_TOLERANCE_DB = 0.01


@dataclass(frozen=True)
class Check:
    """One of the three checks. ``done`` is false if it was skipped, as an earlier one failed."""

    done: bool = False
    problems: tuple[Problem, ...] = ()

    @property
    def ok(self) -> bool:
        return self.done and not self.problems

    def __bool__(self) -> bool:
        return self.ok


@dataclass(frozen=True)
class Verification:
    """Whether the files are intact, the measurement and verdict recompute, and the models do.

    ``release`` wrote the archive, and ``verdict`` is the recomputed one. Either is None if unknown.
    ``has_models`` is false for a validation method that has no chamber models to check.
    """

    files: Check
    measurement: Check = Check()
    models: Check = Check()
    campaign: str | None = None
    simulated: bool = False
    has_models: bool = True
    release: str | None = None
    verdict: str | None = None
    notes: tuple[str, ...] = ()

    @property
    def models_changed(self) -> bool:
        """Whether another release wrote the archive, and its models gave other numbers."""
        return bool(self.models.problems) and self.release != __version__

    @property
    def ok(self) -> bool:
        return self.files.ok and self.measurement.ok and (self.models.ok or self.models_changed)

    @property
    def problems(self) -> tuple[Problem, ...]:
        """All faults. A model that has changed since the archive's release is not a fault."""
        of_models = () if self.models_changed else self.models.problems
        return self.files.problems + self.measurement.problems + of_models

    def __bool__(self) -> bool:
        return self.ok
