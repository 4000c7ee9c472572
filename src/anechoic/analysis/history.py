"""A chamber across its campaigns: how far each setup has drifted since it was first measured.

Nothing here depends on the validation method. A campaign is a verdict and any number of curves.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from anechoic.physics.units import Flags, Floats

SAME_PLACE_M = 0.05
SAME_FREQUENCY = 1e-4  # relative difference
SAME_FACTORS_DB = 0.02
# Values are interpolated only between frequencies within this ratio. The usual steps are at most
# 5 %, and a wider step could hide a resonance.
WIDEST_STEP = 1.051
LONGEST_AXIS = 2000  # frequencies in the history, unless a single sweep needs more

# The rows of the array that `_on_axis` returns, and one more that the baseline has.
DEVIATION, FACTORS, FACTOR_UNCERTAINTY, OTHER_UNCERTAINTY, CAMPAIGN = range(5)


@dataclass(frozen=True, eq=False)
class Series:
    """One setup of one campaign. Arrays are (frequency,), and uncertainties are at 95 %.

    Attributes
    ----------
    place_m
        The numbers that identify its geometry. For NSA these are the transmitter's x, y and z,
        then the receiver's x, y, lowest z and highest z.
    deviation_db
        The quantity whose drift is followed. For NSA, the deviation from theory, uncorrected.
    factors_db
        The sum of both antenna factors. A change in it shows that an antenna was recalibrated.
    other_uncertainty_db
        The uncertainty that is independent from one campaign to the next.
    """

    setup: str
    polarization: str
    place_m: tuple[float, ...]
    frequency_mhz: Floats
    deviation_db: Floats
    factors_db: Floats
    factor_uncertainty_db: Floats
    other_uncertainty_db: Floats


@dataclass(frozen=True, eq=False)
class CampaignResults:
    """What the history keeps of one campaign.

    Attributes
    ----------
    date
        In ISO format, or empty if the campaign gives none.
    current
        False if the campaign's inputs cannot be read at present, and these are earlier results.
    limit_db
        The tolerance less any guard band, at the point that decides the verdict.
    adjustment
        In words, how the verdict's deviation differs from that of the series, if it does.
    """

    name: str
    date: str
    simulated: bool
    current: bool
    verdict: str
    worst_deviation_db: float
    tolerance_db: float
    series: tuple[Series, ...]
    limit_db: float = np.nan
    adjustment: str = ""
    qualified: bool = False


@dataclass(frozen=True, eq=False)
class History:
    """All campaigns on one grid. Arrays are (campaign, setup, frequency), and NaN where unknown.

    Attributes
    ----------
    campaigns
        By date. Those with no date come last.
    setups
        The first series of each distinct geometry, under a unique name.
    thinned
        Whether ``frequency_mhz`` is only a share of all frequencies, with values interpolated.
    uncertainty_db
        That of the drift, at 95 %.
    baseline
        The index of the campaign that the drift is counted from: the first to measure the point.
    """

    campaigns: tuple[CampaignResults, ...]
    setups: dict[str, Series]
    frequency_mhz: Floats
    thinned: bool
    deviation_db: Floats
    drift_db: Floats
    uncertainty_db: Floats
    baseline: Floats

    @cached_property
    def flagged(self) -> Floats:
        """1 where the drift is beyond its uncertainty, 0 where not, and NaN where there is none."""
        beyond = np.abs(self.drift_db).round(2) > self.uncertainty_db.round(2)
        return np.where(np.isfinite(self.drift_db), beyond, np.nan)

    @property
    def points_drifted(self) -> np.ndarray:
        """For each campaign, the number of points whose drift is beyond its uncertainty."""
        return (self.flagged == 1).sum(axis=(1, 2), dtype="i4")

    @property
    def points_compared(self) -> np.ndarray:
        """For each campaign, the number of points that an earlier campaign measured too."""
        return np.isfinite(self.drift_db).sum(axis=(1, 2))


def history(campaigns: Sequence[CampaignResults]) -> History:
    """Compare each campaign, point by point, with the first that measured the same point.

    Simulated and measured campaigns are never compared with each other.
    """
    ordered = tuple(sorted(campaigns, key=lambda each: (not each.date, each.date, each.name)))
    setups, rows = _match_setups(ordered)
    axis_mhz, thinned = _common_axis([series for each in ordered for series in each.series])
    shape = len(ordered), len(setups), len(axis_mhz)
    deviation, drift, uncertainty, baseline = (np.full(shape, np.nan, "f4") for _ in range(4))
    # The first value at each frequency, for each setup and for simulated and measured data.
    firsts: dict[tuple[int, bool], Floats] = defaultdict(
        lambda: np.full((CAMPAIGN + 1, len(axis_mhz)), np.nan)
    )
    for number, campaign in enumerate(ordered):
        for row, series in zip(rows[number], campaign.series, strict=True):
            values, is_own_point = _on_axis(series, axis_mhz)
            now, first = (
                np.where(is_own_point | thinned, values, np.nan),
                firsts[row, campaign.simulated],
            )
            at = number, row
            deviation[at], drift[at] = now[DEVIATION], now[DEVIATION] - first[DEVIATION]
            uncertainty[at] = _drift_uncertainty_db(now, first)
            baseline[at] = np.where(np.isfinite(drift[at]), first[CAMPAIGN], np.nan)
            new = np.isnan(first[DEVIATION]) & np.isfinite(values[DEVIATION])
            first[:CAMPAIGN, new], first[CAMPAIGN, new] = values[:, new], number
    return History(ordered, setups, axis_mhz, thinned, deviation, drift, uncertainty, baseline)


def _drift_uncertainty_db(now: Floats, first: Floats) -> Floats:
    """The error of a calibration that both campaigns used is the same in both, and cancels."""
    recalibrated = np.abs(now[FACTORS] - first[FACTORS]) > SAME_FACTORS_DB
    factors = recalibrated * np.hypot(now[FACTOR_UNCERTAINTY], first[FACTOR_UNCERTAINTY])
    return np.hypot(factors, np.hypot(now[OTHER_UNCERTAINTY], first[OTHER_UNCERTAINTY]))


def _match_setups(
    campaigns: Sequence[CampaignResults],
) -> tuple[dict[str, Series], list[list[int]]]:
    """The distinct setups, and for each campaign the index of each of its series among them.

    Two setups are the same if their geometry and polarization are, whatever their names.
    """
    setups: dict[str, Series] = {}
    places: list[list[float]] = []
    rows = []
    for campaign in campaigns:
        taken: list[int] = []
        for series in campaign.series:
            place = [*series.place_m, series.polarization == "vertical"]
            apart_m = np.abs(np.reshape(places, (-1, len(place))) - place).max(axis=1)
            close = np.flatnonzero(apart_m <= SAME_PLACE_M + 1e-9)
            known = list(setups.values())
            free = [row for row in close.tolist() if row not in taken]
            if free:  # two setups may share a geometry, each with a part of the frequency range
                taken.append(max(free, key=lambda row: _likeness(known[row], series)))
                continue
            label = series.setup
            while label in setups:
                label += f" ({campaign.name})"
            taken.append(len(setups))
            setups[label] = series
            places.append(place)
        rows.append(taken)
    return setups, rows


def _likeness(a: Series, b: Series) -> tuple[float, bool]:
    """The overlap of their frequency ranges in MHz, and then whether they have the same name."""
    ends = np.array([a.frequency_mhz[[0, -1]], b.frequency_mhz[[0, -1]]])
    return ends[:, 1].min() - ends[:, 0].max(), a.setup == b.setup


def _common_axis(every: Sequence[Series]) -> tuple[Floats, bool]:
    """The history's frequencies, and whether some were left out to keep the dataset small."""
    if not every:
        return np.empty(0), False
    union = np.unique(np.concatenate([series.frequency_mhz for series in every]))
    most = max(LONGEST_AXIS, 2 * max(len(series.frequency_mhz) for series in every))
    if len(union) <= most:
        return union, False
    return union[np.linspace(0, len(union) - 1, most).round().astype(int)], True


def _on_axis(series: Series, axis_mhz: Floats) -> tuple[Floats, Flags]:
    """Interpolate a series to the history's frequencies.

    Returns
    -------
    values
        (4, frequency), in the order ``DEVIATION`` to ``OTHER_UNCERTAINTY``. NaN outside the series
        and within its wide steps. The difference between an interpolated deviation and that of
        the nearer measured point is added to the uncertainty.
    is_own_point
        (frequency,): whether the series was measured at exactly that frequency.
    """
    own = series.frequency_mhz
    above = np.searchsorted(own, axis_mhz).clip(0, len(own) - 1)
    below = (above - 1).clip(0)
    nearer = np.where(axis_mhz - own[below] < own[above] - axis_mhz, below, above)
    same = np.abs(own[nearer] / axis_mhz - 1) <= SAME_FREQUENCY
    between = (own[below] < axis_mhz) & (axis_mhz < own[above])
    between &= own[above] <= WIDEST_STEP * own[below]
    arrays = (
        series.deviation_db,
        series.factors_db,
        series.factor_uncertainty_db,
        series.other_uncertainty_db,
    )
    values = np.array([np.interp(axis_mhz, own, array) for array in arrays])
    interpolation_db = values[DEVIATION] - series.deviation_db[nearer]
    values[OTHER_UNCERTAINTY] = np.hypot(values[OTHER_UNCERTAINTY], interpolation_db)
    return np.where(same | between, values, np.nan), own[nearer] == axis_mhz
