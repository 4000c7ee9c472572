"""The chance that a new validation passes once a choice is built, for a measured campaign.

It is the share of random draws in which every point is within the limit. Each draw takes one of the
rooms that the data allow, and adds an error that is smooth in frequency and differs between sweeps.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from anechoic.diagnosis.results import Diagnosis
from anechoic.errors import InputError
from anechoic.improvement.changes import Keys
from anechoic.improvement.combinations import Choice
from anechoic.improvement.deviations import Deviations
from anechoic.improvement.points import Points
from anechoic.improvement.search import ROUNDING_DB
from anechoic.physics.units import Floats, Indices

DRAWS = 1000
MOST_ROOMS = 6
CRITICAL_FREQUENCIES = 2  # before the change, and as many after it
ERRORS_PER_OCTAVE = 3  # independent ones, in each sweep


def chances(
    deviations: Deviations,
    diagnosis: Diagnosis,
    choices: Sequence[Choice],
    progress: Callable[[int, int], None],
) -> dict[Choice, float]:
    """Each choice's chance, from 0 to 1. It is the same on every run."""
    others = diagnosis.other_rooms
    picked = np.unique(np.linspace(0, len(others) - 1, min(len(others), MOST_ROOMS)).round())
    rooms = _OtherRooms(deviations, [others[int(index)].keys for index in picked])
    left_db = diagnosis.held_out.by_position_db if diagnosis.held_out else diagnosis.by_position_db
    found = {}
    for done, choice in enumerate(choices):
        progress(done, len(choices))
        sigma_db = _standard_error_db(deviations, choice, left_db)
        found[choice] = share_passing(deviations.points, rooms.deviations_db(choice), sigma_db)
    return found


def share_passing(points: Points, by_room_db: Sequence[Floats], sigma_db: Floats) -> float:
    """The share of draws that pass, given each room's deviation and each point's standard error."""
    random, passing = np.random.default_rng(0), np.ones(DRAWS, dtype=bool)
    allowed_db = points.limit_db - points.spread_db + ROUNDING_DB
    rooms_db, room_of_draw = np.array(by_room_db), np.arange(DRAWS) % len(by_room_db)
    for index, sweep in enumerate(points.sweeps):
        own = points.sweep_index == index
        steps = ERRORS_PER_OCTAVE * np.log2(sweep.frequency_mhz / sweep.frequency_mhz[0])
        knots = random.standard_normal((DRAWS, int(steps[-1]) + 2))
        below, angle = steps.astype(int), steps % 1 * np.pi / 2
        error = knots[:, below] * np.cos(angle) + knots[:, below + 1] * np.sin(angle)  # variance 1
        drawn_db = rooms_db[:, own][room_of_draw] + sigma_db[own] * error
        passing &= (np.abs(drawn_db) < allowed_db[own]).all(axis=1)
    return float(passing.mean())


def _standard_error_db(deviations: Deviations, choice: Choice, left_db: float) -> Floats:
    """From the new measurement, the model's own error, and what the fit leaves unexplained.

    The last is carried over with the measured deviation. It is in doubt only as far as the choice
    changes the field, so it counts up to the root mean square change of each sweep.
    """
    points, modeller = deviations.points, deviations.modeller
    before, after = modeller.sweep(deviations.start), modeller.sweep(deviations.site(choice))
    squares = np.bincount(points.sweep_index, (after.nsa_db - before.nsa_db) ** 2)
    change_db = np.sqrt(squares / np.bincount(points.sweep_index))[points.sweep_index]
    model_db = np.hypot(before.error_db, after.error_db) * bool(choice)
    instrument_db = deviations.sites.campaign.spec.uncertainty.instrument_db
    at_95_db = np.hypot(model_db, instrument_db)
    return np.hypot(at_95_db / 2, np.minimum(change_db, left_db))


class _OtherRooms:
    """What a choice would do if the chamber were one of the other rooms that the data allow.

    To save time, they are modelled only where the room fails now, and where the choice is tightest.
    """

    def __init__(self, deviations: Deviations, rooms: Sequence[Keys]) -> None:
        self.deviations, self.rooms = deviations, rooms
        self._nsa_db: dict[tuple[int, Choice, float], Floats] = {}

    def deviations_db(self, choice: Choice) -> list[Floats]:
        """The deviation in the fitted room, and in each other room that can take the choice."""
        points, found = self.deviations.points, [self.deviations.sweep(choice)]
        if not choice:
            return found
        both = points.known_db, found[0]
        critical = {mhz for db in both for mhz in points.tightest_mhz(db, CRITICAL_FREQUENCIES)}
        for room in range(len(self.rooms)):
            deviation_db = found[0].copy()
            try:
                for mhz in critical:
                    at = np.flatnonzero(points.frequency_mhz == mhz)
                    before, after = (self._modelled_db(room, x, mhz, at) for x in ((), choice))
                    deviation_db[at] = points.known_db[at] + after - before
            except InputError:
                continue
            found.append(deviation_db)
        return found

    def _modelled_db(self, room: int, choice: Choice, mhz: float, at: Indices) -> Floats:
        if (room, choice, mhz) not in self._nsa_db:
            sites = self.deviations.sites
            site = sites.build(sites.chamber(choice, self.rooms[room]))
            self._nsa_db[room, choice, mhz] = self.deviations.modeller.probe(site, at)[0]
        return self._nsa_db[room, choice, mhz]
