"""The causes that lie in the measurement, and what no cause accounts for."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from anechoic.diagnosis.fitting import Fit
from anechoic.diagnosis.points import Points, rms
from anechoic.diagnosis.results import Cause, Size
from anechoic.diagnosis.study import Study
from anechoic.physics.units import Flags, Floats
from anechoic.text import counted, listed, number, plural, signed

FLAT = 0.4  # an error is constant if it varies by less than this share of itself
SHARED_BY_A_ROOM = 4.0  # a room's null can be this many times its r.m.s. scatter in all setups
LEAST_SETUPS = 4  # fewer cannot show that an error is the same in all of them

# A point is unexplained beyond this many of its standard uncertainties, with this floor in dB added
# in quadrature: a real room holds masts and cables that no model here has.
OUTLIER, OUTLIER_FLOOR_DB = 3.0, 1.2
SCATTER_FLOOR_DB = 0.6  # the same for the root mean square of all points
PATTERN_FLOOR_DB = 0.75  # a residual that is clearly no noise matters from this root mean square


@dataclass(frozen=True, eq=False)
class Remainder:
    """What a fit of the room leaves at the fitted points, taken apart.

    Attributes
    ----------
    offsets
        The sweeps that are off by a constant, each with that offset and its standard uncertainty.
    shared_db, shared_error_db, allowed_db
        At each point: what all setups share, its standard uncertainty, and the most that the
        stated uncertainties allow.
    own_db
        The rest, less what the tolerances of the room account for.
    blamed_pairs
        The values of ``Points.pair`` whose antenna factors are beyond their uncertainty.
    unexplained
        The points that nothing accounts for.
    """

    offsets: dict[int, tuple[float, float]]
    shared_db: Floats
    shared_error_db: Floats
    allowed_db: Floats
    own_db: Floats
    blamed_pairs: tuple[int, ...]
    unexplained: Flags


def remainder(study: Study, fit: Fit) -> Remainder:
    """Find the offsets and the antenna factors' errors in what ``fit`` leaves."""
    errors, points = study.errors, study.points
    left_db = study.residual_db - fit.change_db
    offsets = _constant_offsets(study, left_db, fit.misfit.offsets)
    if others := _others_are_off(points, left_db, offsets):
        offsets = _constant_offsets(study, left_db, others)
    left_db = left_db - offset_db(points, offsets)
    left_db = left_db - errors.within_tolerances_db(left_db)
    shared_db = points.column_means(left_db)
    own_db, error_db = left_db - shared_db, errors.shared_error_db()[points.column]
    allowed_db = allowed_shared_db(points, study.comparison.measured.instrument_db)

    beyond = np.abs(shared_db) > np.hypot(allowed_db, 2 * error_db)
    blamed = np.unique(points.pair[beyond & _setups_agree(study, shared_db, own_db, allowed_db)])
    is_blamed = np.isin(points.pair, blamed)
    unexplained = _unexplained(study, fit, own_db, shared_db * ~is_blamed) | (beyond & ~is_blamed)
    return Remainder(
        offsets, shared_db, error_db, allowed_db, own_db, tuple(blamed.tolist()), unexplained
    )


def _setups_agree(study: Study, shared_db: Floats, own_db: Floats, allowed_db: Floats) -> Flags:
    """Where many setups, in both polarizations, share an error that cannot be the room's."""
    points = study.points
    # A fault of the room that is not understood also adds to what the setups share.
    from_room_db = np.sqrt(max(rms(own_db) ** 2 - rms(study.errors.ordinary_db) ** 2, 0))
    vertical = np.array([x.link.polarization == "vertical" for x in points.sweeps])[points.sweep]
    share_vertical = points.column_means(vertical.astype(float))
    return (
        (np.abs(shared_db) > allowed_db + SHARED_BY_A_ROOM * from_room_db)
        & (np.abs(shared_db) > 3 * np.sqrt(points.column_means(own_db**2)))
        & (np.bincount(points.column)[points.column] >= LEAST_SETUPS)
        & (share_vertical > 0)
        & (share_vertical < 1)
    )


def _unexplained(study: Study, fit: Fit, own_db: Floats, shared_db: Floats) -> Flags:
    """The outliers; and the largest points if the whole residual is too large to be ordinary."""
    errors = study.errors
    limit_db = np.hypot(OUTLIER * errors.ordinary_db, OUTLIER_FLOOR_DB)
    found = np.abs(own_db) > limit_db
    if found.sum() == 1:  # one point in hundreds may be a little beyond by chance
        found &= np.abs(own_db) > 1.5 * limit_db
    is_scattered = rms(own_db) > np.hypot(rms(errors.ordinary_db), SCATTER_FLOOR_DB)
    is_patterned = errors.is_patterned(fit.misfit) and rms(own_db + shared_db) > PATTERN_FLOOR_DB
    if is_scattered or is_patterned:
        excess = np.abs(own_db + shared_db) / errors.ordinary_db
        found |= excess >= min(2 * OUTLIER, excess.max())
    return found


def offset_db(points: Points, offsets: dict[int, tuple[float, float]]) -> Floats:
    """The offset at each point."""
    return np.array([offsets.get(n, (0.0,))[0] for n in range(len(points.sweeps))])[points.sweep]


def allowed_shared_db(points: Points, instrument_db: float) -> Floats:
    """At each point, the 95 % uncertainty of the antenna factors' sum and of the instruments."""
    factors_db = np.empty(len(points))
    for n, sweep in enumerate(points.sweeps):
        own = points.sweep == n
        known = sweep.frequency_mhz, sweep.factor_uncertainty_db
        factors_db[own] = np.interp(points.frequency_mhz[own], *known)
    return np.hypot(points.column_means(factors_db), instrument_db)


def trace_offset(points: Points, found: Remainder) -> Cause:
    """The cause for ``found.offsets``, which must not be empty."""
    sweeps = {points.sweeps[n]: each for n, each in found.offsets.items()}
    names = [f"{x.setup} ({x.band})" if x.band else x.setup for x in sweeps]
    sizes = tuple(
        Size(f"offset of {name}", offset, 2 * error, "dB")
        for name, (offset, error) in zip(names, sweeps.values(), strict=True)
    )
    amounts = [f"{name} by {signed(x.value, 1)} dB" for name, x in zip(names, sizes, strict=True)]
    largest = max(range(len(sizes)), key=lambda n: abs(sizes[n].value))
    return Cause(
        "trace-offset",
        f"an offset on {counted(len(sizes), 'trace')}",
        f"The attenuation of {counted(len(sizes), 'trace')} is off by a constant, as a pad or a "
        f"changed setting would make it: {listed(amounts, 4)}.",
        f"Measure {names[largest]} again, with a fresh direct reading.",
        sizes,
        setups=tuple(dict.fromkeys(sweep.setup for sweep in sweeps)),
    )


def antenna_factors(points: Points, found: Remainder, pair: int) -> Cause:
    """The cause for one of ``found.blamed_pairs``."""
    own = np.flatnonzero(points.pair == pair)
    at = own[np.argmax((np.abs(found.shared_db) - found.allowed_db)[own])]
    names = list(dict.fromkeys(points.sweeps[points.sweep[at]].antennas))
    antennas = f"{plural(len(names), 'antenna')} {listed(f'“{name}”' for name in names)}"
    mhz, error_db = number(points.frequency_mhz[at]), float(found.shared_db[at])
    flat = np.std(found.shared_db[own]) < FLAT * abs(np.mean(found.shared_db[own]))
    summary = (
        f"All setups with the {antennas} show {abs(error_db):.1f} dB too "
        f"{'much' if error_db > 0 else 'little'} attenuation at {mhz} MHz"
        f"{', and about as much throughout' * bool(flat)}, where the stated uncertainties allow "
        f"{found.allowed_db[at]:.1f} dB."
    )
    return Cause(
        "antenna-factors",
        f"the factors of the {antennas}",
        summary,
        f"Measure one setup at {mhz} MHz with another calibrated pair of antennas, and a fresh "
        "direct reading.",
        (
            Size(
                f"error of the factors' sum at {mhz} MHz",
                -error_db,
                2 * float(found.shared_error_db[at]),
                "dB",
            ),
        ),
        cannot_tell_from=("a pad or cable loss that is wrong in all these traces",) * bool(flat),
    )


def unknown(points: Points, found: Remainder, after_others: bool) -> Cause:
    """The cause for ``found.unexplained``, which must hold a point. It may follow other causes."""
    where = np.flatnonzero(found.unexplained)
    residual_db = found.own_db + found.shared_db * ~np.isin(points.pair, found.blamed_pairs)
    at = where[np.abs(residual_db[where]).argmax()]
    setup, mhz = points.sweeps[points.sweep[at]].setup, number(points.frequency_mhz[at])
    count = len({points.sweeps[n].setup for n in points.sweep[where]})
    error_db = float(np.hypot(found.shared_error_db[at], found.allowed_db[at] / 2))
    return Cause(
        "unknown",
        "an unknown cause",
        f"The data {'still ' * after_others}disagree with the model in {counted(count, 'setup')}, "
        f"by up to {abs(residual_db[at]):.1f} dB ({setup} at {mhz} MHz), and no cause that was "
        "tried accounts for that.",
        f"Measure {setup} again around {mhz} MHz, with the cables laid another way and nothing "
        "loose in the room.",
        (Size(f"residual of {setup} at {mhz} MHz", float(residual_db[at]), 2 * error_db, "dB"),),
    )


def _others_are_off(
    points: Points, left_db: Floats, offsets: dict[int, tuple[float, float]]
) -> tuple[int, ...]:
    """The other sweeps of the same antennas, if it is these that agree with the model."""
    own = np.isin(points.sweep, list(offsets))
    others = np.isin(points.pair, points.pair[own]) & ~own
    if not others.any():
        return ()
    own_db = max(abs(left_db[points.sweep == n].mean()) for n in offsets)
    if 2 * own_db >= abs(left_db[others].mean()):
        return ()
    return tuple(np.unique(points.sweep[others]).tolist())


def _constant_offsets(
    study: Study, left_db: Floats, sweeps: tuple[int, ...]
) -> dict[int, tuple[float, float]]:
    """Those of the offsets that leave their traces flat. A dip or a slope is no offset."""
    points, fitted = study.points, np.transpose(study.errors.offsets_db(left_db, sweeps))
    found = {n: (value, error) for n, (value, error) in zip(sweeps, fitted.tolist(), strict=True)}
    rest_db = left_db - offset_db(points, found)
    rest_db -= study.errors.within_tolerances_db(rest_db)
    rest_db -= points.column_means(rest_db)
    return {n: x for n, x in found.items() if rms(rest_db[points.sweep == n]) < FLAT * abs(x[0])}
