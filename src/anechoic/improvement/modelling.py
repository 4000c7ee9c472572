"""Run the best model on many sites, and share what they have in common.

Sites that differ only in their patches or in the antennas' places share one wave solution.
"""

from __future__ import annotations

import os
from collections import OrderedDict, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from anechoic.analysis.modelling import BLOCK
from anechoic.analysis.validity import Reason, lining_limit_mhz
from anechoic.improvement.points import Points
from anechoic.improvement.sites import Site
from anechoic.lab.campaign_spec import WaveSpec
from anechoic.physics import models
from anechoic.physics.absorbers import ReflectionTable
from anechoic.physics.scene import Link, Model, Prediction, Room
from anechoic.physics.units import Complexes, Flags, Floats, Indices, nsa_db
from anechoic.physics.wave.planning import LOWEST_MHZ as LOWEST_SOLVED_MHZ
from anechoic.prediction import doubts_about

if TYPE_CHECKING:
    from anechoic.physics.wave import Solution
    from anechoic.physics.wave.patches.trials import PatchTrials

KEPT_SOLUTIONS, KEPT_TRIALS = 4, 6  # the most recently used
# A probe differs from the sweep by the interpolation in frequency and, if it is solved on its own,
# by its mesh. The allowance for that is this much, and this many times its own error estimate.
LEAST_ALLOWANCE_DB, ERRORS_ALLOWED = 0.05, 1.5
NOT_VALID = {reason.value for reason in Reason}


@dataclass(frozen=True, eq=False)
class Swept:
    """A site's NSA at every point, and the model's own error there at 95 %.

    ``calls`` holds the points (link, frequency) of each call of the model, with its answer.
    """

    model: str
    nsa_db: Floats
    error_db: Floats
    calls: list[tuple[Indices, Prediction]]


def best_model(room: Room) -> str:
    """The best model that can run on this room's linings."""
    tabulated = any(isinstance(lining, ReflectionTable) for lining in room.all_linings)
    return models.best(x for x, m in models.MODELS.items() if not (m.needs_layers and tabulated))


class Modeller:
    """The model's NSA at the ``points``, for any site."""

    def __init__(self, points: Points, limits: WaveSpec) -> None:
        self.points, self.limits = points, limits
        self._lowest_mhz = float(points.frequency_mhz.min())
        self._swept: dict[Site, Swept] = {}
        self._solutions: OrderedDict[tuple[Room, float], Solution] = OrderedDict()
        self._trials = lru_cache(KEPT_TRIALS)(_patch_trials)
        self.crossover_mhz = lru_cache(64)(self._crossover_mhz)

    def sweep(self, site: Site) -> Swept:
        """All points, computed as ``anechoic predict`` does."""
        if site not in self._swept:
            name, run = self._model_for(site.room)
            nsa, error = np.zeros((2, len(self.points.frequency_mhz)))
            calls = []
            for cells in self._grids():
                mhz = self.points.frequency_mhz[cells[0]]
                found = run(site.room, self._links(site, cells[:, 0]), mhz)
                nsa[cells], error[cells] = nsa_db(found.field, mhz), _error_db(found)
                calls.append((cells, found))
            self._swept[site] = Swept(name, nsa, error, calls)
        return self._swept[site]

    def probe(self, site: Site, points: Indices) -> tuple[Floats, Floats]:
        """The NSA at points of one frequency, and how far that of ``sweep`` may be from it."""
        room, links = site.room, self._links(site, points)
        mhz = self.points.frequency_mhz[points[:1]]
        crossover_mhz = self.crossover_mhz(room)
        allowance_db = np.full(len(points), LEAST_ALLOWANCE_DB)
        field: Complexes
        if self._is_solved(room, mhz[0]) and (solution := self._kept(room, crossover_mhz)):
            field = self._trials(solution, links, float(mhz[0])).field(room.patches)
        else:
            found = self.at_few_frequencies(room, links, mhz)
            field = found.field
            if self._is_solved(room, mhz[0]):
                allowance_db += ERRORS_ALLOWED * _error_db(found)[:, 0]
        return nsa_db(field, mhz)[:, 0], allowance_db

    def at_few_frequencies(self, room: Room, links: Sequence[Link], mhz: Floats) -> Prediction:
        """The model, with the room solved at these frequencies alone."""
        traits, crossover_mhz = models.MODELS[best_model(room)], self.crossover_mhz(room)
        if mhz.min() > crossover_mhz:
            return models.model(traits.above_crossover or best_model(room))(room, links, mhz)
        limits = {"crossover_mhz": crossover_mhz, "memory_gb": self.limits.memory_gb}
        return traits.load().predict(room, links, mhz, **limits)

    def not_valid(self, site: Site) -> Flags:
        """The points at which the model's answer must not be relied on."""
        found = self.points.frequency_mhz > lining_limit_mhz(site.room)
        for cells, prediction in self.sweep(site).calls:
            links, mhz = self._links(site, cells[:, 0]), self.points.frequency_mhz[cells[0]]
            wires = self.points.sweeps[self.points.sweep_index[cells[0, 0]]].wires
            for doubt, where in doubts_about(site.room, links, wires, mhz, prediction):
                if doubt in NOT_VALID:
                    found[cells] |= where
        return found

    def _links(self, site: Site, points: Indices) -> tuple[Link, ...]:
        return tuple(site.links[index] for index in self.points.sweep_index[points])

    def _grids(self) -> Iterator[Indices]:
        """The points (link, frequency) of the sweeps that share their wires and frequencies."""
        alike: dict[object, list[Indices]] = defaultdict(list)
        for index, sweep in enumerate(self.points.sweeps):
            own = np.flatnonzero(self.points.sweep_index == index)
            alike[sweep.wires, sweep.frequency_mhz.tobytes()].append(own)
        for rows in map(np.array, alike.values()):
            yield from (rows[:, start : start + BLOCK] for start in range(0, rows.shape[1], BLOCK))

    def _crossover_mhz(self, room: Room) -> float:
        """The frequency up to which this room is solved, or 0 if it is not."""
        traits, limits = models.MODELS[best_model(room)], self.limits
        if not traits.solves_room or self._lowest_mhz > limits.crossover_mhz:
            return 0.0
        asked = {"crossover_mhz": limits.crossover_mhz, "memory_gb": limits.memory_gb}
        return traits.load().plan(room, low_mhz=self._lowest_mhz, **asked).crossover_mhz

    def _is_solved(self, room: Room, mhz: float) -> bool:
        return LOWEST_SOLVED_MHZ <= mhz <= self.crossover_mhz(room)

    def _kept(self, room: Room, crossover_mhz: float) -> Solution | None:
        key = replace(room, patches=()), crossover_mhz
        if key in self._solutions:
            self._solutions.move_to_end(key)
        return self._solutions.get(key)

    def _model_for(self, room: Room) -> tuple[str, Model]:
        """The model's name and what to call. The room is solved unless its solution is kept."""
        name, crossover_mhz = best_model(room), self.crossover_mhz(room)
        if not crossover_mhz:
            name = models.MODELS[name].above_crossover or name
            return name, models.model(name)
        if not (solution := self._kept(room, crossover_mhz)):
            bare = replace(room, patches=())
            solution = self._solutions[bare, crossover_mhz] = (
                models.MODELS[name]
                .load()
                .solve(
                    bare,
                    low_mhz=self._lowest_mhz,
                    crossover_mhz=crossover_mhz,
                    memory_gb=self.limits.memory_gb,
                    threads=os.cpu_count() or 1,
                )
            )
            if len(self._solutions) > KEPT_SOLUTIONS:
                self._solutions.popitem(last=False)
        return name, solution.predict


def _patch_trials(solution: Solution, links: Sequence[Link], mhz: float) -> PatchTrials:
    return solution.patch_trials(links, np.array([mhz]))


def _error_db(prediction: Prediction) -> Floats:
    """The model's own error estimate, on the side where it is larger in dB."""
    fraction = prediction.error / np.maximum(np.abs(prediction.field), 1e-30)
    return -20 * np.log10(np.maximum(1 - fraction, 1e-3))
