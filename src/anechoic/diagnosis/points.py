"""The measured points that a diagnosis works on, and the few of them that it fits."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from anechoic.ingest.measured import Sweep
from anechoic.physics.units import Flags, Floats, Indices

LOWEST_MHZ, HIGHEST_MHZ = 29.5, 1000.5  # the range of a validation, with room for a comb's tones
NEAR = 0.02  # a sweep is interpolated only between points that are this close, relatively
SAME = 0.001  # and a point this close to a frequency is taken as lying on it

# How many frequencies are compared with the model, and how many of those are fitted: below the
# crossover, and above it. Neighbouring frequencies are not independent, so more would add little.
COMPARED = (48, 36)
FITTED = (12, 6)
WORST_ADDED = 2  # further fitted frequencies, where the residual is largest
MOST_FITTED_POINTS = 1500  # the covariance is a dense matrix


@dataclass(frozen=True, eq=False)
class Grid:
    """Points that one call of a model gives: of one pair of antennas, on one side of the crossover.

    ``index`` is their place among all points, and ``cells`` their place in (sweep, frequency).
    """

    sweeps: list[Sweep]
    frequency_mhz: Floats
    full_wave: bool
    index: Indices
    cells: tuple[Indices, Indices]


@dataclass(frozen=True, eq=False)
class Points:
    """Measured NSA in dB, in the order of ``sweeps`` and then of frequency.

    ``sweep`` is each point's index into ``sweeps``.
    """

    sweeps: tuple[Sweep, ...]
    crossover_mhz: float
    sweep: Indices
    frequency_mhz: Floats
    nsa_db: Floats

    def __len__(self) -> int:
        return len(self.sweep)

    def take(self, chosen: Flags) -> Points:
        """Only these points."""
        arrays = self.sweep[chosen], self.frequency_mhz[chosen], self.nsa_db[chosen]
        return replace(self, sweep=arrays[0], frequency_mhz=arrays[1], nsa_db=arrays[2])

    def labels(self, of_sweeps: Sequence[object]) -> Indices:
        """For each point a number, which is the same where these values of the sweeps are."""
        numbers = {value: n for n, value in enumerate(dict.fromkeys(of_sweeps))}
        return np.array([numbers[value] for value in of_sweeps])[self.sweep]

    @cached_property
    def pair(self) -> Indices:
        """A number for each point's pair of antennas, whichever of the two transmits."""
        return self.labels([frozenset(sweep.antennas) for sweep in self.sweeps])

    @cached_property
    def column(self) -> Indices:
        """A number for each point, which is the same for one pair of antennas at one frequency."""
        keys = np.column_stack([self.pair, self.frequency_mhz])
        return np.unique(keys, axis=0, return_inverse=True)[1].ravel()

    def column_means(self, values: Floats) -> Floats:
        """At each point, the mean of ``values`` over its ``column``: what all setups share."""
        return (np.bincount(self.column, values) / np.bincount(self.column))[self.column]

    @cached_property
    def setup_names(self) -> list[str]:
        """Those of the setups that have points."""
        return list(dict.fromkeys(self.sweeps[n].setup for n in np.unique(self.sweep)))

    @cached_property
    def grids(self) -> list[Grid]:
        antennas = self.labels([sweep.antennas for sweep in self.sweeps])
        group = 2 * antennas + (self.frequency_mhz <= self.crossover_mhz)
        found = []
        for number in np.unique(group):
            index = np.flatnonzero(group == number)
            used, rows = np.unique(self.sweep[index], return_inverse=True)
            mhz, columns = np.unique(self.frequency_mhz[index], return_inverse=True)
            sweeps = [self.sweeps[n] for n in used]
            found.append(Grid(sweeps, mhz, bool(number % 2), index, (rows, columns)))
        return found


def rms(values: Floats) -> float:
    """The root mean square, and 0 of nothing."""
    return float(np.sqrt(np.mean(values**2))) if values.size else 0.0


def compared_points(
    sweeps: Sequence[Sweep], crossover_mhz: float, wanted_mhz: Sequence[float] = ()
) -> Points:
    """The sweeps on frequencies that those with the same antennas share.

    A dense sweep is thinned, but keeps ``wanted_mhz``.
    """
    parts: list[tuple[Indices, Floats, Floats]] = [(np.zeros(0, int), np.zeros(0), np.zeros(0))]
    by_pair: dict[frozenset[str], list[Sweep]] = {}
    for sweep in sweeps:
        by_pair.setdefault(frozenset(sweep.antennas), []).append(sweep)
    shared = {x: _shared_frequencies(own, crossover_mhz, wanted_mhz) for x, own in by_pair.items()}
    for n, sweep in enumerate(sweeps):
        mhz = shared[frozenset(sweep.antennas)]
        at = mhz[_covers(sweep, mhz)]
        parts.append((np.full(len(at), n), at, np.interp(at, sweep.frequency_mhz, sweep.nsa_db)))
    return Points(tuple(sweeps), crossover_mhz, *map(np.concatenate, zip(*parts, strict=True)))


def to_be_fitted(points: Points, excess: Floats, wanted_mhz: Sequence[float] = ()) -> Flags:
    """The points at a few evenly spread frequencies, at ``wanted_mhz``, and where ``excess`` peaks.

    So a narrow feature that the model lacks cannot slip between the fitted frequencies.
    """
    every_mhz, column = np.unique(points.frequency_mhz, return_inverse=True)
    thinning = min(1.0, MOST_FITTED_POINTS / (len(points.setup_names) * (sum(FITTED) + 4)))
    counts = [max(3, int(thinning * count)) for count in FITTED]
    chosen = np.isin(every_mhz, _thinned(every_mhz, points.crossover_mhz, counts, wanted_mhz))
    largest = np.zeros(len(every_mhz))
    np.maximum.at(largest, column, excess)
    chosen[np.argsort(-largest)[:WORST_ADDED]] = True
    return chosen[column]


def _shared_frequencies(
    sweeps: list[Sweep], crossover_mhz: float, wanted_mhz: Sequence[float]
) -> Floats:
    """Measured frequencies in the range of a validation, which many of the sweeps cover."""
    mhz = np.unique(np.concatenate([sweep.frequency_mhz for sweep in sweeps]))
    mhz = mhz[(mhz >= LOWEST_MHZ) & (mhz <= HIGHEST_MHZ)]
    coverage = np.sum([_covers(sweep, mhz) for sweep in sweeps], axis=0)
    mhz = mhz[2 * coverage >= coverage.max(initial=0)]
    # Of frequencies that differ only as a generator's tones do from run to run, one is enough.
    first = np.unique(np.round(np.log(mhz) / SAME), return_index=True)[1]
    mhz = np.union1d(mhz[first], np.intersect1d(mhz, wanted_mhz))
    mhz = mhz[(np.diff(np.log(mhz), prepend=0) > SAME / 2) | np.isin(mhz, wanted_mhz)]
    return _thinned(mhz, crossover_mhz, COMPARED, wanted_mhz)


def _covers(sweep: Sweep, mhz: Floats) -> Flags:
    """Where a sweep has a point, or two close ones on either side."""
    own = np.concatenate([[-np.inf], sweep.frequency_mhz, [np.inf]])
    above = np.searchsorted(own, mhz)
    gaps = np.array([mhz - own[above - 1], own[above] - mhz]) / mhz
    return (gaps.min(axis=0) <= SAME) | (gaps.sum(axis=0) <= NEAR)


def _thinned(
    mhz: Floats, crossover_mhz: float, counts: Sequence[int], wanted_mhz: Sequence[float]
) -> Floats:
    """Of the rising ``mhz``, the wanted ones and ``counts`` on each side of the crossover."""

    def nearest(side: Floats, count: int) -> Iterator[float]:
        if len(side) <= count:
            yield from side.tolist()
            return
        # Even steps of the root lie between even and logarithmic ones.
        targets = np.linspace(np.sqrt(side[0]), np.sqrt(side[-1]), count) ** 2
        yield from side[np.abs(side[:, None] - targets).argmin(axis=0)].tolist()

    low = mhz <= crossover_mhz
    if not low.any() or low.all():  # one side has all that there is
        counts = [counts[0], sum(counts)]
    kept = [*nearest(mhz[low], counts[0]), *nearest(mhz[~low], counts[1])]
    return np.union1d(kept, np.intersect1d(mhz, wanted_mhz))
