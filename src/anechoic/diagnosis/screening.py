"""Find where to start: the values of each form of fault that the first-order model likes best."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from anechoic.diagnosis.faults import (
    DISPLACEMENTS,
    EDGES,
    ROOM_SIZES,
    Fault,
    changed_room,
    claims,
)
from anechoic.diagnosis.fitting import Fit, FittingProblem, penalty
from anechoic.diagnosis.results import SurfaceEvidence
from anechoic.physics.absorbers import Lining
from anechoic.physics.adjustment import adjustable
from anechoic.physics.scene import SURFACES
from anechoic.physics.units import Floats, Indices

# Adjustments to start from, as (factor, shift) or (factor, degrees). The first two are poor enough
# to show in a part of a surface.
STARTS = {
    "ferrite": ((0.35, 1), (0.12, 6), (0.7, 1), (0.4, 2.5), (1.6, 1)),
    "foam": ((0.02, 1), (0.2, 1), (0.6, 1), (0.5, 0.3), (1, 3), (2, 1), (5, 1)),
    "reflection": ((2, 0), (4, 0), (1.3, 0), (1.5, 60), (1.5, -60), (0.6, 0)),
}
FAR_FACTORS = {
    "ferrite_factor": (0.4,),
    "foam_factor": (0.15, 0.45, 2.5),
    "reflection_factor": (2,),
}
FAR_M = 0.45
DOOR_SIZES_M = (1.0, 1.5, 2.0, 2.5), (2.0, 2.5)  # widths and heights
FORMS_OF_A_SURFACE = 3
BARE_CORNERS, LINED_CORNERS = 10, 7  # on each axis of a surface, in the search of all rectangles
RECTANGLES_AT_ONCE = 200


class Screening:
    """The search for one more fault, beside those of the solved fit ``known``."""

    def __init__(self, problem: FittingProblem, known: Fit) -> None:
        self.first_order, self.faults = problem.first_order, known.faults
        self.room = changed_room(self.first_order.room, known.faults)
        self._whitening = problem.errors.whitening(known.misfit.offsets).astype(np.float32)
        self._left_db = problem.residual_db - known.change_db
        self._field = self.first_order.field(self.room)
        self._known_db = self.first_order.change_db(known.faults)

    def starts(self) -> Iterator[Fault]:
        """The likeliest forms of fault, of the kinds and surfaces that are not yet blamed."""
        taken = claims(self.faults)
        if ("geometry", None) not in taken:
            singles = [(name,) for name in DISPLACEMENTS + ROOM_SIZES * bool(self.room.linings)]
            for names in (*singles, ("distance", "along"), DISPLACEMENTS):
                yield Fault("geometry", names, (0.0,) * len(names))
        if ("lining", None) not in taken:
            yield from self._of_lining()
        for surface in self.first_order.cells:
            if ("surface", surface) not in taken:
                yield from sorted(self._of_surface(surface), key=self._cost)[:FORMS_OF_A_SURFACE]

    def far_starts(self) -> Iterator[Fault]:
        """Faults that the first order may not lead to: doors, and changes that are large."""
        taken = claims(self.faults)
        walls = (n for n in self.first_order.cells if n // 2 < 2 and ("surface", n) not in taken)
        doors = sorted(map(self._best_door, walls), key=self._cost)
        unchanged = float(self._chi_squared(0 * self._left_db))
        yield from (x for x in doors[:2] if self._cost(x) - penalty((x,)) < unchanged)
        for names in self._materials() if ("lining", None) not in taken else ():
            for factor in FAR_FACTORS[names[0]]:
                yield Fault("lining", names, (float(np.log(factor)), 0.0))
        if ("geometry", None) not in taken:
            sizes = ROOM_SIZES * bool(self.room.linings and not self.faults)
            for name in ("distance", "along", "across", *sizes):
                yield from (Fault("geometry", (name,), (x,)) for x in (FAR_M, -FAR_M))

    def evidence(self) -> Iterator[SurfaceEvidence]:
        """For each cell, how much a bare patch of up to 2 x 2 m around it removes."""
        before = self._chi_squared(np.zeros(len(self._left_db)))
        for surface, cells in self.first_order.cells.items():
            removed = np.zeros(cells.shape)
            bare = self._lining_of(Fault("surface", (), (), surface))
            for reach in (0, 1, 2):
                u, v = (
                    np.clip(np.arange(count)[:, None] + np.array([-reach, reach + 1]), 0, count)
                    for count in cells.shape
                )
                found = self._with_rectangles(surface, bare, u, v)
                removed = np.maximum(removed, 1 - found / before)
            yield SurfaceEvidence(SURFACES[surface], cells.edges_m, removed)

    def _materials(self) -> list[tuple[str, ...]]:
        return list(dict.fromkeys(x for each in self.room.all_linings for x in _materials(each)))

    def _of_lining(self) -> Iterator[Fault]:
        found = [self._best(_adjustments(None, names)) for names in self._materials()]
        yield from found
        if len(found) > 1:
            names = tuple(name for each in found for name in each.names)
            yield Fault("lining", names, tuple(x / 2 for each in found for x in each.values))

    def _of_surface(self, surface: int) -> Iterator[Fault]:
        bare = Fault("surface", (), (), surface)
        yield bare
        yield self._best_rectangle(bare)
        for names in _materials(self.room.linings[surface]):
            adjustments = _adjustments(surface, names)
            yield self._best(adjustments)
            yield self._best([self._best_rectangle(each) for each in adjustments[:2]])

    def _best(self, faults: list[Fault]) -> Fault:
        return min(faults, key=self._cost)

    def _cost(self, fault: Fault) -> float:
        change_db = self.first_order.change_db((*self.faults, fault))
        return float(self._chi_squared(change_db - self._known_db)) + penalty((fault,))

    def _best_rectangle(self, whole: Fault) -> Fault:
        """The fault of a ``whole`` surface, in the best of all rectangles on a grid."""
        assert whole.surface is not None
        edges_m = self.first_order.cells[whole.surface].edges_m
        most = LINED_CORNERS if whole.adjustment else BARE_CORNERS
        corners = (np.linspace(0, len(x) - 1, min(len(x), most)) for x in edges_m)
        u, v = (np.array([*combinations(each.round().astype(int), 2)]) for each in corners)
        return self._best_between(whole, u, v)

    def _best_door(self, wall: int) -> Fault:
        """The best bare rectangle of a door's size that stands on the floor."""
        pairs = []
        for edges_m, sizes_m in zip(
            self.first_order.cells[wall].edges_m, DOOR_SIZES_M, strict=True
        ):
            last = len(edges_m) - 1
            cells = np.clip(np.round(np.divide(sizes_m, edges_m[1] - edges_m[0])), 1, last)
            pairs.append(
                np.array([(a, b) for a, b in combinations(range(last + 1), 2) if b - a in cells])
            )
        u, v = pairs
        return self._best_between(Fault("surface", (), (), wall), u, v[v[:, 0] == 0])

    def _best_between(self, whole: Fault, u: Indices, v: Indices) -> Fault:
        """The fault of a ``whole`` surface, in the best rectangle between these corners."""
        assert whole.surface is not None
        edges_m = self.first_order.cells[whole.surface].edges_m
        found = self._with_rectangles(whole.surface, self._lining_of(whole), u, v)
        row, column = np.unravel_index(found.argmin(), found.shape)
        values = (*edges_m[0][u[row]].tolist(), *edges_m[1][v[column]].tolist(), *whole.values)
        return Fault("surface", EDGES + whole.names, values, whole.surface)

    def _lining_of(self, whole: Fault) -> Lining:
        assert whole.surface is not None
        return changed_room(self.room, (whole,)).linings[whole.surface]

    def _with_rectangles(self, surface: int, lining: Lining, u: Indices, v: Indices) -> Floats:
        """Chi squared with ``lining`` between each pair of corners ``u`` and each pair ``v``."""
        first_order = self.first_order
        contrast = first_order.contrast(self.room, surface, lining, self.room)
        sums = first_order.corner_sums(surface)
        strips = (sums[:, v[:, 1]] - sums[:, v[:, 0]]) * contrast
        before_db, found = first_order.change_of_field_db(self._field), []
        for some in np.array_split(u, min(len(u), 1 + len(u) * len(v) // RECTANGLES_AT_ONCE)):
            field = strips[some[:, 1]] - strips[some[:, 0]] + self._field
            found.append(self._chi_squared(first_order.change_of_field_db(field) - before_db))
        return np.concatenate(found)

    def _chi_squared(self, change_db: Floats) -> Floats:
        left = (self._left_db - change_db).astype(np.float32)
        white = left.reshape(-1, left.shape[-1]) @ self._whitening.T
        return np.sum(white**2, axis=1).reshape(left.shape[:-1])


def _materials(lining: Lining) -> list[tuple[str, ...]]:
    """The two names that adjust each material of a lining."""
    names = adjustable(lining)
    return [names[n : n + 2] for n in range(0, len(names), 2)]


def _adjustments(surface: int | None, names: tuple[str, ...]) -> list[Fault]:
    """The ``STARTS`` of one material, on one surface or else in the whole lining."""
    return [
        Fault(
            "lining" if surface is None else "surface",
            names,
            tuple(
                float(x if name.endswith("_deg") else np.log(x))
                for name, x in zip(names, start, strict=True)
            ),
            surface,
        )
        for start in STARTS[names[0].partition("_")[0]]
    ]
