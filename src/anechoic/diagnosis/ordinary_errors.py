"""The errors of a sound campaign in a sound room, as one covariance over the fitted points.

Every cause is fitted together with them: see section 2 of docs/theory-diagnosis.md. All figures
here are standard uncertainties in dB.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import linalg

from anechoic.diagnosis.faults import ROOM_SIZES, Fault
from anechoic.diagnosis.first_order import FirstOrder
from anechoic.diagnosis.full_model import WALL_TOLERANCE_M, Modelled
from anechoic.diagnosis.points import Points
from anechoic.ingest.measured import Measured
from anechoic.physics.patches import simplified
from anechoic.physics.scene import Room
from anechoic.physics.units import Floats, Indices

# What all setups share at one frequency is left free, so that no room is blamed for it.
SHARED_DB = 4.0
LEAST_NOISE_DB, MOST_NOISE_DB = 0.1, 0.35  # of one reading
NOISE_SPAN_MHZ = 21.0  # over this, a room changes the attenuation smoothly
TRACE_DB = 0.1  # a ripple of one trace, as from a cable that was moved
UNKNOWN_WALLS_DB = 1.2  # the ripple of one trace in a room whose walls are not modelled
# The ratio of frequencies, as its logarithm, over which an error stays about the same.
TRACE_SPAN, COUPLING_SPAN = 0.12, 0.25

OFFSET_PENALTY = 14.0  # for giving one trace an offset of its own
SMALLEST_OFFSET_DB = 1.0
USUAL_CHI_SQUARED = 0.85  # per point, for the ordinary errors are set generously
PATTERNED_CHI_SQUARED = 3.0
STRUCTURE = 4.0  # neighbouring points of a misfit beyond the ordinary errors count as one


class Misfit(NamedTuple):
    """How well a residual passes for ordinary errors, given free ``offsets`` on those sweeps.

    ``cost`` is minus twice the log likelihood, with the penalty for the offsets.
    """

    cost: float
    chi_squared: float
    offsets: tuple[int, ...]


class OrdinaryErrors:
    """The covariance of the residual at ``points``, where the full model gave ``described``.

    ``variants`` are the room with its materials at their 95 % limits. ``first_order`` is None if
    the room has walls that are not modelled. ``noise_db`` is that of one reading.

    Attributes
    ----------
    own_db
        The uncertainty of each point, apart from what all setups share and the room's tolerances.
    ordinary_db
        The same without the walls that are not modelled.
    """

    def __init__(
        self,
        measured: Measured,
        points: Points,
        described: Modelled,
        first_order: FirstOrder | None,
        variants: tuple[Room, ...],
        noise_db: float,
    ) -> None:
        self.points, self.noise_db = points, noise_db
        apart = np.abs(np.subtract.outer(*[np.log(points.frequency_mhz)] * 2))
        ripple_db = np.hypot(described.model_db, TRACE_DB if first_order else UNKNOWN_WALLS_DB)
        by_trace = np.outer(ripple_db, ripple_db) * np.exp(-apart / TRACE_SPAN)
        by_trace += (measured.instrument_db / 2) ** 2
        self._tolerances = np.zeros((len(points), 0))
        if first_order:
            moved = first_order.by_displacement * measured.position_m / np.sqrt(2)
            by_trace += moved @ moved.T
            self._tolerances = np.column_stack([moved, *_tolerances(first_order, variants)])
        by_coupling = np.outer(*[described.coupling_error_db] * 2)
        by_coupling *= np.exp(-((apart / COUPLING_SPAN) ** 2) / 2)

        own = by_trace * _same(points.sweep) + by_coupling * _same(_coupling_groups(points))
        own[np.diag_indices_from(own)] += noise_db**2
        self.own_db = np.sqrt(own.diagonal())
        self.ordinary_db = np.sqrt(own.diagonal() - UNKNOWN_WALLS_DB**2 * (not first_order))
        self.covariance = own + self._tolerances @ self._tolerances.T
        self.covariance += SHARED_DB**2 * _same(points.column)
        lower = linalg.cholesky(self.covariance, lower=True)
        self._whitening = linalg.solve_triangular(lower, np.eye(len(points)), lower=True)
        self._sweeps = np.unique(points.sweep)
        self._offsets = self._whitening @ (points.sweep[:, None] == self._sweeps)

    def misfit(self, residual_db: Floats) -> Misfit:
        """The least cost of a residual, with an offset on each trace where that lowers it."""
        white = self._whitening @ residual_db
        chosen: list[int] = []
        best = Misfit(self.cost(white @ white), float(white @ white), ())
        left = self._offsets.copy()
        # More than half of the traces look like the others, with an error that all share.
        while len(self._sweeps) > 2 and 2 * len(chosen) + 2 <= len(self._sweeps):
            norms = np.maximum(np.linalg.norm(left, axis=0), 1e-6)
            pick = int(np.argmax(np.abs(white @ left) / norms))
            direction = left[:, pick] / norms[pick]
            if abs(white @ direction) / norms[pick] < SMALLEST_OFFSET_DB:
                break
            white = white - direction * (white @ direction)
            left -= np.outer(direction, direction @ left)
            chosen.append(int(self._sweeps[pick]))
            cost = self.cost(white @ white) + OFFSET_PENALTY * len(chosen)
            if cost < best.cost:
                best = Misfit(cost, float(white @ white), tuple(sorted(chosen)))
        return best

    def cost(self, chi_squared: float) -> float:
        """Chi squared as far as ordinary errors go, and growing only slowly beyond that.

        A larger misfit shows that the model lacks something, which may also imitate a cause.
        """
        count = len(self.points)
        if chi_squared <= count:
            return float(chi_squared)
        return float(count + count / STRUCTURE * np.log1p(STRUCTURE * (chi_squared / count - 1)))

    def is_usual(self, misfit: Misfit) -> bool:
        """Whether a misfit is no more than a sound campaign in a sound room has."""
        return misfit.chi_squared <= USUAL_CHI_SQUARED * len(self.points)

    def is_patterned(self, misfit: Misfit) -> bool:
        """Whether a misfit is far beyond that."""
        return misfit.chi_squared > PATTERNED_CHI_SQUARED * len(self.points)

    def inflation(self, chi_squared: float) -> float:
        """By how much such a misfit multiplies the variances: the inverse slope of ``cost``."""
        return 1 + STRUCTURE * max(chi_squared / len(self.points) - 1, 0)

    def whitening(self, offsets: tuple[int, ...] = ()) -> Floats:
        """The matrix that turns a residual into independent errors of size 1, less the offsets."""
        basis = np.linalg.qr(self._offsets[:, np.searchsorted(self._sweeps, offsets)])[0]
        return self._whitening - basis @ (basis.T @ self._whitening)

    def offsets_db(self, residual_db: Floats, offsets: tuple[int, ...]) -> tuple[Floats, Floats]:
        """The offsets of these sweeps, and their uncertainties."""
        inverse = np.linalg.pinv(self._offsets[:, np.searchsorted(self._sweeps, offsets)])
        return inverse @ self._whitening @ residual_db, np.linalg.norm(inverse, axis=1)

    def shared_error_db(self) -> Floats:
        """The uncertainty of what all setups share, for each ``Points.column``."""
        columns = self.points.column[:, None] == np.arange(self.points.column.max() + 1)
        white = self._whitening @ columns * SHARED_DB**2
        return np.sqrt(np.maximum(SHARED_DB**2 - np.sum(white**2, axis=0), 0))

    def within_tolerances_db(self, residual_db: Floats) -> Floats:
        """The part of a residual that the tolerances of the room and the positions account for."""
        white = self._whitening @ self._tolerances
        return self._tolerances @ np.clip(white.T @ self._whitening @ residual_db, -3, 3)


def reading_noise_db(points: Points, residual_db: Floats) -> float:
    """The noise of one reading, from how far five neighbours in a trace are from a cubic curve.

    In a sparse sweep a large fault adds to it, so it is best taken from what a fit leaves.
    """
    own_db, mhz = residual_db - points.column_means(residual_db), points.frequency_mhz
    window = np.arange(len(points) - 4)[:, None] + np.arange(5)
    close = np.ptp(mhz[window], axis=1) <= NOISE_SPAN_MHZ
    window = window[close & (np.ptp(points.sweep[window], axis=1) == 0)]
    if len(window) < 20:
        return LEAST_NOISE_DB
    # The weights of a fourth divided difference.
    weights = 1 / np.prod(mhz[window, None] - mhz[window][:, None] + np.eye(5), axis=2)
    rough_db = np.sum(weights * own_db[window], axis=1) / np.linalg.norm(weights, axis=1)
    spread_db = 1.48 * np.median(np.abs(rough_db))  # the median ignores a few sharp resonances
    return float(np.clip(spread_db, LEAST_NOISE_DB, MOST_NOISE_DB))


def _same(labels: Indices) -> Floats:
    return (labels[:, None] == labels).astype(float)


def _coupling_groups(points: Points) -> Indices:
    """Setups that differ only in where they stand have the same mutual impedance."""
    return points.labels(
        [
            (x.antennas, x.link.polarization, round(x.link.tx_m[2], 1), round(x.link.distance_m, 1))
            for x in points.sweeps
        ]
    )


def _tolerances(first_order: FirstOrder, variants: tuple[Room, ...]) -> Iterator[Floats]:
    """The change by one standard uncertainty of the materials, of each surface's, and of a size."""
    room = first_order.room
    for variant in map(simplified, variants):
        share = 1 / (2 * np.sqrt(len(variants)))
        yield share * first_order.change_of_field_db(first_order.field(variant))
        for surface in first_order.cells:
            own = enumerate(zip(room.linings, variant.linings, strict=True))
            linings = tuple(other if n == surface else lining for n, (lining, other) in own)
            field = first_order.field(replace(room, linings=linings))
            yield share / 2 * first_order.change_of_field_db(field)
    for name in ROOM_SIZES if room.linings else ():
        yield first_order.change_db((Fault("geometry", (name,), (WALL_TOLERANCE_M,)),))
