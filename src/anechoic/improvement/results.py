"""What ``improve`` finds. All of it is computed, and none of it enters a verdict."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from anechoic.improvement.options import title_of
from anechoic.physics.units import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """What a validation would find in a changed room.

    Attributes
    ----------
    worst_deviation_db, worst_setup, worst_frequency_mhz
        The size of the largest deviation, without its sign, and where it is.
    margin_db
        The least distance from the limit, which is negative outside it.
    passes
        Whether that is at least the margin that the options file asks for.
    points_not_valid, not_valid_mhz
        At how many points the model does not hold, and their lowest and highest frequency.
    deviation_db
        The deviation at each of ``Improvement.frequency_mhz``, with its sign.
    """

    worst_deviation_db: float
    worst_setup: str
    worst_frequency_mhz: float
    margin_db: float
    passes: bool
    points_not_valid: int
    not_valid_mhz: tuple[float, float] | None
    deviation_db: Floats = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The figures, as JSON can hold them."""
        return {k: v for k, v in vars(self).items() if k not in ("deviation_db", "chamber")}


@dataclass(frozen=True, eq=False, kw_only=True)
class ChoiceResult(Result):
    """A row of the table.

    Attributes
    ----------
    options
        The names, in the order of their file. ``name`` joins them.
    chance
        That a new validation passes, from 0 to 1. Only the first rows of a measured campaign
        have one.
    chamber
        The keys of the changed chamber, as ``anechoic.Chamber`` takes them.
    """

    options: tuple[str, ...]
    cost: float
    chance: float | None
    chamber: dict[str, Any] = field(repr=False)

    @property
    def name(self) -> str:
        return title_of(self.options)


@dataclass(frozen=True, eq=False, kw_only=True)
class PlacementResult(Result):
    """The best place that was found for the test volume, with no option bought.

    ``change`` is ready for an option. Unless ``setups_follow``, some setups are given by
    coordinates, and have to be moved and turned with the volume by hand.
    """

    change: dict[str, Any]
    setups_follow: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Improvement:
    """The result of `anechoic.improve`. ``print`` it for the answer in words.

    Attributes
    ----------
    measured, room_is_fitted
        Whether the campaign has data, and whether a diagnosis has changed its chamber.
    required_margin_db
        The ``margin_db`` of the options file.
    choices
        All that were computed in full: those that pass by cost, and then the others by their
        margin. ``best`` is the first, and ``before`` is the one with no option.
    rejected
        The cost of each choice that was rejected at a few frequencies, and the most margin in dB
        that it can have.
    proven
        Whether computing all ``combinations`` would give the same ``best``.
    tried, sweeps
        How many choices were looked at, and the work that this took, as a budget counts it.
    placement_searched, placement
        Whether other places for the test volume were tried, and the best if it beats the present.
    cautions, notes
        What to settle before buying anything, and what else to know.
    setups, frequency_mhz, limit_db
        For each judged point.
    """

    campaign: str
    chamber: str
    model: str
    simulated: bool
    measured: bool
    room_is_fitted: bool
    required_margin_db: float
    choices: tuple[ChoiceResult, ...] = field(repr=False)
    rejected: tuple[tuple[float, float], ...] = field(repr=False)
    proven: bool
    combinations: int
    tried: int
    sweeps: float
    placement_searched: bool
    placement: PlacementResult | None
    cautions: tuple[str, ...]
    notes: tuple[str, ...]
    setups: tuple[str, ...] = field(repr=False)
    frequency_mhz: Floats = field(repr=False)
    limit_db: Floats = field(repr=False)

    @property
    def best(self) -> ChoiceResult:
        return self.choices[0]

    @property
    def before(self) -> ChoiceResult:
        return next(choice for choice in self.choices if not choice.options)

    def __str__(self) -> str:
        from anechoic.improvement.wording import summary

        return "\n".join(summary(self))

    def to_dict(self) -> dict[str, Any]:
        """What ``anechoic improve --json`` prints."""
        arrays = ("rejected", "setups", "frequency_mhz", "limit_db")
        return {
            "format_version": FORMAT_VERSION,
            **{key: value for key, value in vars(self).items() if key not in arrays},
            "choices": [{"name": each.name, **each.to_dict()} for each in self.choices],
            "placement": self.placement and self.placement.to_dict(),
        }

    def figure(self, path: str | os.PathLike[str] | None = None) -> Figure:
        """The deviation before and after, and cost against margin. A ``path`` saves it as PNG."""
        from anechoic.improvement.figure import draw
        from anechoic.outputs.figures.style import save

        figure = draw(self)
        if path is not None:
            save(figure, Path(path))
        return figure
