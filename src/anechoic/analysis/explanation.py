"""Whether the room as described produces the measured result. See docs/verdict.md.

Most points of a sweep agree with any reasonable model, so a failure is weighed at its own points.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import TYPE_CHECKING

import numpy as np

from anechoic.analysis.answer import JudgedSetup, failure, frequency_ranges, which
from anechoic.analysis.bands import Status
from anechoic.text import counted, signed

if TYPE_CHECKING:
    from anechoic.physics.units import Flags, Floats

BY_CHANCE = 0.05  # the share of points that may lie outside a band of 95 %
AGREEING = (Status.INSIDE_BAND, Status.EXPLAINED_BY_MUTUAL_IMPEDANCE)


class Finding(Enum):
    """What a model says at a failing point. The value completes "The model ..."."""

    PRODUCED = "fails too, with the same sign, and agrees with the data"
    OTHER_SIZE = "fails too, with the same sign, but disagrees with the data on how much"
    NOT_PRODUCED = "does not fail in this way, and disagrees with the data"
    WITHIN_UNCERTAINTY = "does not fail in this way, but agrees with the data within its band"
    NOT_VALID = "is not valid"
    NOT_COMPARED = "was compared with another value of this frequency, or none"


@dataclass(frozen=True, eq=False)
class ModelledSetup:
    """A setup's judged points, and one model at each of them.

    ``modelled_db`` is the model's own deviation from the ideal site. It, ``residual_db`` and
    ``status`` are NaN at a point that was not compared, such as a frequency's second value.
    """

    measured: JudgedSetup
    limit_db: Floats
    modelled_db: Floats
    residual_db: Floats
    status: Floats

    @property
    def agrees(self) -> Flags:
        return np.isin(self.status, AGREEING)

    @property
    def disagrees(self) -> Flags:
        return self.status == Status.UNEXPLAINED

    @property
    def valid(self) -> Flags:
        return self.agrees | self.disagrees

    @property
    def model_fails(self) -> Flags:
        """Where the model is valid and outside the limit, rounded as a measured point is."""
        return self.valid & (np.abs(self.modelled_db).round(2) > self.limit_db)

    def findings(self) -> dict[Finding, Flags]:
        """Where each finding holds. Every failing point has exactly one."""
        alike = self.model_fails & (self.modelled_db * self.measured.value_db > 0)
        where = {
            Finding.PRODUCED: alike & self.agrees,
            Finding.OTHER_SIZE: alike & self.disagrees,
            Finding.NOT_PRODUCED: ~alike & self.disagrees,
            Finding.WITHIN_UNCERTAINTY: ~alike & self.agrees,
            Finding.NOT_VALID: self.status == Status.MODEL_NOT_VALID,
            Finding.NOT_COMPARED: np.isnan(self.status),
        }
        return {finding: flags & self.measured.failing for finding, flags in where.items()}


@dataclass(frozen=True)
class Points:
    """Some points of a campaign: how many, and their setups and frequencies in words."""

    count: int
    setups: str
    frequencies: str


def _points(setups: Sequence[ModelledSetup], chosen: Sequence[Flags]) -> Points:
    every = [setup.measured for setup in setups]
    own = [setup for setup, flags in zip(every, chosen, strict=True) if flags.any()]
    mhz = np.concatenate([s.frequency_mhz[flags] for s, flags in zip(every, chosen, strict=True)])
    if len(own) < len(every):
        names = which(own, every)
    else:
        names = "every setup" if len(every) > 1 else every[0].name
    judged_mhz = np.concatenate([setup.frequency_mhz for setup in every])
    return Points(len(mhz), names, frequency_ranges(mhz, judged_mhz))


def failing_points(setups: Sequence[ModelledSetup]) -> dict[Finding, Points]:
    """The failing points by what the model says there. Findings that hold nowhere are left out."""
    found = [setup.findings() for setup in setups]
    return {
        finding: _points(setups, chosen)
        for finding in Finding
        for chosen in [[each[finding] for each in found]]
        if any(flags.any() for flags in chosen)
    }


def on_failure(found: dict[Finding, Points]) -> str:
    """Whether the failure is produced in full, in part or not at all, or that this is not known."""
    total = sum(points.count for points in found.values())
    unchecked = sum(found[f].count for f in (Finding.NOT_VALID, Finding.NOT_COMPARED) if f in found)
    if found.keys() == {Finding.PRODUCED}:
        return "The room as described produces this failure in full."
    if Finding.PRODUCED in found:
        all_agree = found.keys() == {Finding.PRODUCED, Finding.WITHIN_UNCERTAINTY}
        return (
            "The room as described produces this failure in part: at "
            f"{found[Finding.PRODUCED].count} of the {total} failing points."
        ) + " At the rest the model does not fail, but still agrees with the data." * all_agree
    if Finding.OTHER_SIZE in found:
        return (
            "The room as described produces this failure only in part: it fails at "
            f"{found[Finding.OTHER_SIZE].count} of the {counted(total, 'failing point')}, but not "
            "by the measured amount."
        )
    if Finding.NOT_PRODUCED in found and not unchecked:
        return "The room as described does not produce this failure."
    if Finding.NOT_PRODUCED in found:
        return (
            "The room as described does not produce this failure where the model can be checked, "
            f"which is at {total - unchecked} of the {total} failing points."
        )
    reason = "the model is not valid, or was not compared, at the failing points"
    if Finding.WITHIN_UNCERTAINTY in found:
        reason = "the model does not fail there, but " + "where it can be checked, " * bool(
            unchecked
        )
        reason += "it differs from the data by less than the uncertainty"
    return f"We cannot tell whether the room as described produces this failure: {reason}."


def on_agreement(setups: Sequence[ModelledSetup]) -> Iterator[str]:
    """For a campaign with no failing point: whether the model agrees with the data."""
    total = sum(len(setup.status) for setup in setups)
    valid = sum(int(setup.valid.sum()) for setup in setups)
    wrong = sum(int(setup.disagrees.sum()) for setup in setups)
    if wrong > BY_CHANCE * valid:
        yield "The room as described does not agree with the data."
    elif 2 * valid < total:
        yield "We cannot tell whether the room as described agrees with the data."
    elif wrong:
        yield "The room as described agrees with the data at most points, but not at all of them."
    else:
        where = " wherever the model is valid" * (valid < total)
        yield f"The room as described agrees with the data{where}."
    if valid < total:
        unchecked = f"{total - valid} of {counted(total, 'point')}"
        yield f"The model is not valid, or was not compared, at {unchecked}."
    if wrong:
        points = _points(setups, [setup.disagrees for setup in setups])
        sizes = [np.where(setup.disagrees, np.abs(setup.residual_db), -1) for setup in setups]
        worst, size = max(zip(setups, sizes, strict=True), key=lambda each: each[1].max())
        at = size.argmax()
        yield (
            f"It disagrees at {wrong} of the {counted(valid, 'point')} where it is valid "
            f"({points.setups}), {points.frequencies}. The largest residual among them is "
            f"{signed(worst.residual_db[at])} dB, in {worst.measured.name} at "
            f"{worst.measured.frequency_mhz[at]:g} MHz."
        )


def on_unmeasured_failure(setups: Sequence[ModelledSetup]) -> str:
    """Whether the model, where it is valid, fails at points that were measured to pass."""
    predicted = [
        replace(
            s.measured,
            value_db=np.nan_to_num(s.modelled_db),
            failing=s.model_fails & ~s.measured.failing,
        )
        for s in setups
    ]
    if any(setup.fails for setup in predicted):
        text = failure(predicted)
        return f"The model predicts a failure that was not measured: {text[0].lower()}{text[1:]}."
    if any(s.measured.fails for s in setups) or not any(s.valid.any() for s in setups):
        return ""
    where = " where it is valid" * (not all(setup.valid.all() for setup in setups))
    return f"The model predicts no failure{where}."
