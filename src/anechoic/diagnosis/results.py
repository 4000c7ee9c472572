"""What a diagnosis finds. All of it is fitted to the data, and none of it enters a verdict.

Every job that shows a diagnosis loads these classes, so they import little.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

from anechoic.physics.units import Floats

Kind = Literal[
    "none", "antenna-factors", "trace-offset", "geometry", "lining", "surface", "unknown"
]
Rectangle = tuple[tuple[float, float], tuple[float, float]]  # as ``Patch.ranges_m``


@dataclass(frozen=True)
class Size:
    """One fitted quantity, with its ``uncertainty`` at 95 %."""

    name: str
    value: float
    uncertainty: float
    unit: str


@dataclass(frozen=True)
class Cause:
    """One cause that the data support.

    Attributes
    ----------
    title
        A few words, such as "part of the left wall".
    summary, confirm
        One sentence each: what was found, and the one measurement that would confirm it.
    residual_removed
        The fraction of the residual's mean square that it removes.
    surface, rectangle_m
        For the kind "surface": its name, and the part of it unless it is the whole.
    setups
        For the kind "trace-offset": their names.
    cannot_tell_from
        The titles of other causes that fit about as well.
    """

    kind: Kind
    title: str
    summary: str
    confirm: str
    sizes: tuple[Size, ...] = ()
    residual_removed: float = 0.0
    surface: str | None = None
    rectangle_m: Rectangle | None = None
    setups: tuple[str, ...] = ()
    cannot_tell_from: tuple[str, ...] = ()


@dataclass(frozen=True)
class Candidate:
    """One explanation that was fitted, whether or not it was accepted.

    ``score`` is twice the logarithm of its odds against the room as described, after the penalty
    for its freedom. ``residual_db`` is the root mean square that it leaves at the fitted points.
    One that is not ``solved`` was ruled out to first order, and its figures are estimates.
    """

    title: str
    score: float
    residual_db: float
    solved: bool = True


@dataclass(frozen=True, eq=False)
class SweepResidual:
    """Measured less modelled NSA in dB: with the room as described, and with the causes fitted.

    A point where the model is not valid is NaN.
    """

    setup: str
    polarization: str
    frequency_mhz: Floats
    before_db: Floats
    after_db: Floats


@dataclass(frozen=True, eq=False)
class SharedResidual:
    """The part of the residual that all setups with one pair of ``antennas`` share.

    ``allowed_db`` is what the stated uncertainties allow it at 95 %.
    """

    antennas: tuple[str, str]
    frequency_mhz: Floats
    value_db: Floats
    allowed_db: Floats


@dataclass(frozen=True, eq=False)
class SurfaceEvidence:
    """Where on one surface a stronger reflection would account for the residual.

    ``edges_m`` bounds the cells on the two room axes of ``SURFACE_FRAMES``. ``removed`` (u, v) is
    the largest fraction, 0 to 1, of the unexplained residual that a small patch there removes.
    """

    surface: str
    edges_m: tuple[Floats, Floats]
    removed: Floats


@dataclass(frozen=True)
class HeldOut:
    """The root mean square residual in dB of setups that were left out of the fit.

    Each of ``groups`` of setups is left out in turn, and predicted from the others.
    ``by_position_db`` is ``after_db`` without the part that all setups share.
    """

    groups: int
    before_db: float
    after_db: float
    by_position_db: float


@dataclass(frozen=True)
class DescribedFailure:
    """Why the room as described fails, at the worst point where it does so as measured.

    ``shares_db`` is each surface's name with the attenuation that ``model`` gives, less what it
    would give if that surface absorbed everything. ``resonance`` is the frequency in MHz and the Q
    of a resonance that covers the point. ``summary`` says it in one sentence.
    """

    setup: str
    frequency_mhz: float
    deviation_db: float
    model: str
    shares_db: tuple[tuple[str, float], ...]
    resonance: tuple[float, float] | None
    summary: str


@dataclass(frozen=True, eq=False)
class FittedRoom:
    """A chamber with the fitted causes in it. ``keys`` are those of its YAML file, in full form."""

    keys: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """The result for one campaign.

    Attributes
    ----------
    answer
        Two plain sentences.
    causes
        Best first, and never empty.
    candidates
        All that were fitted, best first.
    model
        The name of the model that was fitted.
    before_db, after_db
        The residual's root mean square, without and with the causes.
    shared_db, by_position_db
        The two parts of ``before_db``: what all setups share, and the rest.
    held_out
        None if there are too few setups to leave any out, or if no cause was fitted.
    room
        The best estimate of the chamber. It is the described one if no cause lies in the room, and
        None on an open site.
    other_rooms
        Further rooms that the data allow, all about as likely as each other: rival causes, and
        draws from the uncertainty of the sizes. Empty if nothing in the room was fitted.
    room_is_fitted
        Whether ``room`` differs from the described one.
    notes
        Limits of this diagnosis, one sentence each.
    """

    campaign: str
    chamber: str
    simulated: bool
    model: str
    room: FittedRoom | None
    answer: tuple[str, str] = ("", "")
    causes: tuple[Cause, ...] = ()
    candidates: tuple[Candidate, ...] = ()
    before_db: float = 0.0
    after_db: float = 0.0
    shared_db: float = 0.0
    by_position_db: float = 0.0
    held_out: HeldOut | None = None
    described_failure: DescribedFailure | None = None
    residuals: tuple[SweepResidual, ...] = ()
    shared: tuple[SharedResidual, ...] = ()
    evidence: tuple[SurfaceEvidence, ...] = ()
    other_rooms: tuple[FittedRoom, ...] = ()
    room_is_fitted: bool = False
    notes: tuple[str, ...] = ()
