"""A chamber across its campaigns: how far each setup has moved since it was first measured."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from anechoic.physics.units import Floats

SAME_PLACE_M = 0.05
SAME_FREQUENCY = 1e-4  # relative
WIDEST_BRACKET = 1.051  # the usual steps are at most 5 %; across more a resonance could hide
SAME_FACTORS_DB = 0.02
LONGEST_AXIS = 2000


@dataclass(frozen=True, eq=False)
class Series:
    """One setup of one campaign. Uncertainties are at 95 %.

    ``place_m`` is the transmitter's x, y and z, then the receiver's x, y, lowest and highest z.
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
    """A campaign. One that is not ``current`` could not be read, and has its earlier results.

    ``limit_db`` is the tolerance less any guard band, at the point that decides. ``adjustment``
    says how the verdict's deviation differs from that of the series, which is against theory.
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
    """Arrays are (visit, setup, frequency). ``baseline`` is an index into ``visits``."""

    visits: tuple[CampaignResults, ...]
    setups: dict[str, Series]
    frequency_mhz: Floats
    thinned: bool
    deviation_db: Floats
    drift_db: Floats
    uncertainty_db: Floats
    baseline: Floats

    @property
    def flagged(self) -> Floats:
        """1 where the drift is beyond its uncertainty, 0 where not, and NaN where there is none."""
        beyond = np.abs(self.drift_db).round(2) > self.uncertainty_db.round(2)
        return np.where(np.isfinite(self.drift_db), beyond, np.nan)


def history(visits: Sequence[CampaignResults]) -> History:
    """Simulated and measured campaigns are never compared with each other."""
    ordered = tuple(sorted(visits, key=lambda visit: (visit.date or "~", visit.name)))
    setups, rows = _match(ordered)
    axis, thinned = _axis([series for visit in ordered for series in visit.series])
    shape = len(ordered), len(setups), len(axis)
    deviation, drift, uncertainty, baseline = (np.full(shape, np.nan, "f4") for _ in range(4))
    firsts: dict[tuple[int, bool], Floats] = {}
    for number, visit in enumerate(ordered):
        for row, series in zip(rows[number], visit.series, strict=True):
            values, exact = _on_axis(series, axis)
            now = np.where(exact | thinned, values, np.nan)
            first = firsts.setdefault((row, visit.simulated), np.full((5, len(axis)), np.nan))
            at = number, row
            deviation[at], drift[at] = now[0], now[0] - first[0]
            # The error of a calibration that both campaigns used is the same in both, and cancels.
            recalibrated = np.abs(now[1] - first[1]) > SAME_FACTORS_DB
            factors = recalibrated * np.hypot(now[2], first[2])
            uncertainty[at] = np.hypot(factors, np.hypot(now[3], first[3]))
            baseline[at] = np.where(np.isfinite(drift[at]), first[4], np.nan)
            new = np.isnan(first[0]) & np.isfinite(values[0])
            first[:4, new], first[4, new] = values[:, new], number
    return History(ordered, setups, axis, thinned, deviation, drift, uncertainty, baseline)


def _match(visits: Sequence[CampaignResults]) -> tuple[dict[str, Series], list[list[int]]]:
    """Setups are the same if their geometry is, whatever their names."""
    setups: dict[str, Series] = {}
    places, rows = np.empty((0, 8)), []
    for visit in visits:
        taken: list[int] = []
        for series in visit.series:
            place = [*series.place_m, series.polarization == "vertical"]
            close = np.flatnonzero(np.abs(places - place).max(axis=1) <= SAME_PLACE_M + 1e-9)
            known = list(setups.values())
            free = [row for row in close.tolist() if row not in taken]
            if free:  # two setups may share a geometry and split the sweep
                taken.append(max(free, key=lambda row: _shared_mhz(known[row], series)))
                continue
            label = series.setup
            while label in setups:
                label += f" ({visit.name})"
            taken.append(len(setups))
            setups[label], places = series, np.vstack([places, place])
        rows.append(taken)
    return setups, rows


def _shared_mhz(a: Series, b: Series) -> tuple[float, bool]:
    ends = np.array([a.frequency_mhz[[0, -1]], b.frequency_mhz[[0, -1]]])
    return ends[:, 1].min() - ends[:, 0].max(), a.setup == b.setup


def _axis(every: Sequence[Series]) -> tuple[Floats, bool]:
    """All frequencies, or a share of them if differing grids would make the dataset too large."""
    union = np.unique(np.concatenate([series.frequency_mhz for series in every]))
    most = max(LONGEST_AXIS, 2 * max(len(series.frequency_mhz) for series in every))
    if len(union) <= most:
        return union, False
    return union[np.linspace(0, len(union) - 1, most).round().astype(int)], True


def _on_axis(series: Series, axis: Floats) -> tuple[Floats, np.ndarray]:
    """The series' four arrays, interpolated between close points only, and where it has a point.

    Interpolation adds to the uncertainty: the step to the nearer point.
    """
    own = series.frequency_mhz
    above = np.searchsorted(own, axis).clip(0, len(own) - 1)
    below = (above - 1).clip(0)
    nearer = np.where(axis - own[below] < own[above] - axis, below, above)
    same = np.abs(own[nearer] / axis - 1) <= SAME_FREQUENCY
    between = (
        (own[below] < axis) & (axis < own[above]) & (own[above] <= WIDEST_BRACKET * own[below])
    )
    arrays = (
        series.deviation_db,
        series.factors_db,
        series.factor_uncertainty_db,
        series.other_uncertainty_db,
    )
    values = np.array([np.interp(axis, own, array) for array in arrays])
    values[3] = np.hypot(values[3], values[0] - series.deviation_db[nearer])
    return np.where(same | between, values, np.nan), own[nearer] == axis
