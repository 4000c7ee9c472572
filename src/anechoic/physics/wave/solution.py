"""Solve a room once, and predict from the solution for any antennas and frequencies.

docs/theory-wave.md derives the method from the problem (W1) and its weak form (W4, W5). Numbers of
that kind throughout this package are its equations.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from anechoic.physics import rays
from anechoic.physics.patches import simplified
from anechoic.physics.scene import Link, Move, Perturbed, Prediction, Room
from anechoic.physics.splice import splice
from anechoic.physics.units import Complexes, Flags, Floats, nsa_db
from anechoic.physics.wave import antennas, maps, resonances, returned_field, sensitivities, storage
from anechoic.physics.wave.frequency_range import SolvedRange, reflected_on
from anechoic.physics.wave.mesh import Mesh
from anechoic.physics.wave.patches.room import Patches
from anechoic.physics.wave.patches.sweep import PatchSweep
from anechoic.physics.wave.patches.trials import PatchTrials
from anechoic.physics.wave.planning import LOWEST_MHZ, highest_mhz, plan, solvable
from anechoic.physics.wave.solver import Progress, one_thread, solve_ranges
from anechoic.physics.wave.variants import Variants, same_shape

Arrays = dict[str, np.ndarray]


class Solution:
    """The wave solution of ``room`` up to ``crossover_mhz``, and rays above it.

    ``note`` says why the crossover is lower than was asked, and is empty if it is not.
    """

    def __init__(
        self,
        room: Room,
        ranges: list[SolvedRange],
        crossover_mhz: float,
        memory_gb: float,
        note: str,
    ) -> None:
        self.room, self.crossover_mhz, self.note = simplified(room), crossover_mhz, note
        self._ranges, self._memory_gb = ranges, memory_gb
        self._poles: Complexes | None = None
        self._variants: dict[Mesh, Variants] = {}
        self._expected: tuple[Room, ...] = ()
        self._patches: dict[Mesh, Patches] = {}

    @one_thread
    def predict(
        self,
        room: Room,
        links: Sequence[Link],
        frequency_mhz: Floats,
        height_m: Floats | None = None,
    ) -> Prediction:
        """The ``Model`` signature.

        Where ``room`` differs from the solved one in its materials alone and ``height_m`` is given,
        the difference is solved on the coarse mesh. A room that differs in its patches alone needs
        no new solution. Any other room is solved anew.

        ``details["full_wave"]`` is 1 where the answer is not rays, and after a scan
        ``details["crossover_gap_db"]`` is the wave NSA less the rays' at the crossover.
        ``details["returned_field"]`` (link, 2, frequency) is then the size of the ``g`` that the
        walls return to the transmitter and to the receiver from itself. It is 0 for rays.
        """
        frequency_mhz = np.asarray(frequency_mhz, dtype=float)
        shape = (len(links), len(frequency_mhz))
        if height_m is not None:
            height_m = np.broadcast_to(height_m, shape)
        room = simplified(room)
        if room != self.room and self._serves_with_other_patches(room):
            repatched = Solution(room, self._ranges, self.crossover_mhz, self._memory_gb, self.note)
            return repatched.predict(room, links, frequency_mhz, height_m)
        if room != self.room and (height_m is None or not same_shape(self.room, room)):
            top_mhz, gb = self.crossover_mhz, self._memory_gb
            return predict(
                room, links, frequency_mhz, height_m, crossover_mhz=top_mhz, memory_gb=gb
            )

        def part(solved: SolvedRange | None, here: Flags) -> Arrays:
            mhz, heights = frequency_mhz[here], None if height_m is None else height_m[:, here]
            if solved is None:
                return _arrays(rays.predict(room, links, mhz, heights))
            patches = self._patches_of(solved)
            sweep = PatchSweep(patches, links, mhz, heights) if patches else None
            found = solved.predict(
                links, mhz, heights, on_mast=sweep.fine.on_mast if sweep else None
            )
            arrays = _arrays(sweep.added_to(found, heights is None) if sweep else found)
            if room != self.room:
                ends = antennas.link_dipoles(solved.coarse.box, links, mhz, heights)
                system = self._variants_of(solved).system(room)
                change = reflected_on(system, mhz, *ends) - reflected_on(solved.coarse, mhz, *ends)
                arrays["field"] += change.T
                if sweep:
                    (change,) = sweep.changes_by_materials([(room, system)], found.height_m)
                    arrays["field"] += change
            return arrays

        arrays = self._whole_sweep(part, links, frequency_mhz)
        return self._prediction(arrays, links, frequency_mhz, scanned=height_m is None)

    @one_thread
    def perturbed(
        self,
        room: Room,
        links: Sequence[Link],
        frequency_mhz: Floats,
        moves: Sequence[Move],
        variants: Sequence[Room],
    ) -> Perturbed:
        """``predict`` for the solved room, with the fields after each move and in each variant."""
        room, variants = simplified(room), [simplified(each) for each in variants]
        if room != self.room:
            raise ValueError("The wave solution belongs to another room. Solve the room again.")
        frequency_mhz = np.asarray(frequency_mhz, dtype=float)
        alike = np.array([same_shape(room, other) for other in variants], dtype=bool)
        rooms = list(compress(variants, alike))

        def part(solved: SolvedRange | None, here: Flags) -> Arrays:
            arguments = links, frequency_mhz[here], moves, rooms
            if solved is None:
                found = rays.perturbed(room, *arguments)
            else:
                found = sensitivities.perturbed(
                    self._variants_of(solved), *arguments, self._patches_of(solved)
                )
            return _arrays(found.nominal) | {"moved": found.moved, "varied": found.varied}

        arrays = self._whole_sweep(part, links, frequency_mhz)
        nominal = self._prediction(arrays, links, frequency_mhz, scanned=True)
        moved, varied = (
            np.zeros((len(x), *nominal.field.shape), complex) for x in (moves, variants)
        )
        moved[:], varied[alike] = arrays.get("moved", 0), arrays.get("varied", 0)
        for n in np.flatnonzero(~alike).tolist():
            varied[n] = self.predict(variants[n], links, frequency_mhz, nominal.height_m).field
        return Perturbed(nominal, moved, varied)

    @one_thread
    def patch_trials(
        self, links: Sequence[Link], frequency_mhz: Floats, coarse: bool = False
    ) -> PatchTrials:
        """Prepare to try many further patches, for these links at a few solved frequencies.

        ``coarse`` solves the patches on the coarse mesh, which is quicker and good enough to rank
        them. The room without patches is always that of the fine mesh.
        """
        frequency_mhz = np.asarray(frequency_mhz, dtype=float)
        masks = list(self._by_range(frequency_mhz))
        ranges = [x for n in range(len(frequency_mhz)) for x, here in masks if here[n]]
        if not ranges or len(ranges) < len(frequency_mhz):
            raise ValueError(
                f"Patches can be tried from {LOWEST_MHZ:g} to {self.crossover_mhz:g} MHz only."
            )
        return PatchTrials(self.room, ranges, links, frequency_mhz, coarse)

    def _serves_with_other_patches(self, room: Room) -> bool:
        """Whether ``room`` differs only in patches whose layers hold up to the crossover."""
        same_linings = replace(room, patches=self.room.patches) == self.room
        return same_linings and solvable(room) and highest_mhz(room)[0] >= self.crossover_mhz

    def _whole_sweep(
        self,
        part: Callable[[SolvedRange | None, Flags], Arrays],
        links: Sequence[Link],
        frequency_mhz: Floats,
    ) -> Arrays:
        """Splice ``part`` of each solved range, and ``part(None, ...)`` where rays take over."""
        if not (links and len(frequency_mhz)):
            empty = np.zeros((len(links), len(frequency_mhz)))
            return _arrays(Prediction(empty + 0j, empty, empty, empty == 0))
        ranges = [*self._by_range(frequency_mhz), (None, ~self._full_wave(frequency_mhz))]
        return splice([(here, part(solved, here)) for solved, here in ranges if here.any()])

    def _prediction(
        self, arrays: Arrays, links: Sequence[Link], frequency_mhz: Floats, scanned: bool
    ) -> Prediction:
        """The arrays with the details ``full_wave`` and, after a scan, ``crossover_gap_db``."""
        field = arrays["field"].astype(complex, copy=False)
        valid = arrays["valid"] & ((frequency_mhz >= LOWEST_MHZ) | (not self.room.linings))
        details = {"full_wave": np.broadcast_to(self._full_wave(frequency_mhz), field.shape) + 0.0}
        if scanned:
            gap_db = self._gap_db(links, field[:, frequency_mhz == self.crossover_mhz])
            details["crossover_gap_db"] = np.repeat(gap_db[:, None], len(frequency_mhz), axis=1)
            details["returned_field"] = self._returned_field(arrays, links, frequency_mhz)
        return Prediction(field, arrays["height_m"], arrays["error"], valid, details)

    def _returned_field(
        self, arrays: Arrays, links: Sequence[Link], frequency_mhz: Floats
    ) -> Floats:
        found = arrays["returned_field"]
        if links and returned_field.patches_matter(self.room):
            for solved, here in self._by_range(frequency_mhz):
                if patches := self._patches_of(solved):
                    at = frequency_mhz[here], arrays["height_m"][:, here]
                    found[..., here] = returned_field.with_patches(patches, links, *at)
        return found

    def _variants_of(self, solved: SolvedRange) -> Variants:
        return self._variants.setdefault(solved.coarse_mesh, Variants(solved))

    def _patches_of(self, solved: SolvedRange) -> Patches | None:
        if self.room.patches and solved.coarse_mesh not in self._patches:
            self._patches[solved.coarse_mesh] = Patches(solved, self.room)
        return self._patches.get(solved.coarse_mesh)

    def _full_wave(self, frequency_mhz: Floats) -> Flags:
        return (frequency_mhz >= LOWEST_MHZ) & (frequency_mhz <= self.crossover_mhz)

    def _by_range(self, frequency_mhz: Floats) -> Iterator[tuple[SolvedRange, Flags]]:
        """Yield each range with a mask of its frequencies. Lower ranges are solved on demand."""
        left = self._full_wave(frequency_mhz)
        if left.any() and frequency_mhz[left].min() < self._ranges[0].low_mhz:
            top_mhz = self._ranges[0].low_mhz
            lower = plan(
                self.room,
                low_mhz=frequency_mhz[left].min(),
                crossover_mhz=top_mhz,
                memory_gb=np.inf,
            )
            self._ranges = solve_ranges(self.room, lower, self._memory_gb) + self._ranges
        for solved in reversed(self._ranges):
            here = left & (frequency_mhz >= solved.low_mhz)
            left = left & ~here
            if here.any():
                yield solved, here

    def _gap_db(self, links: Sequence[Link], known: Complexes) -> Floats:
        """Each link's wave NSA less its ray NSA at the crossover.

        ``known`` is the wave field there, (link, 1), or is empty if that is yet to be computed.
        """
        if not (links and self._ranges and self._ranges[-1].high_mhz == self.crossover_mhz):
            return np.full(len(links), np.nan)
        mhz = np.array([self.crossover_mhz])
        if not known.size:
            return self.predict(self.room, links, mhz).details["crossover_gap_db"][:, 0]
        traced = rays.predict(self.room, links, mhz)
        return (nsa_db(known[:, :1], mhz) - nsa_db(traced.field, mhz))[:, 0]

    @one_thread
    def resonances(self) -> tuple[Floats, Floats]:
        """The frequency in MHz and the Q of each resonance that is sharp and strong enough to see.

        That is a Q above 5, and a peak of over a quarter of the direct field at 3 m.
        """
        if self._poles is None:
            found = (resonances.find(each, self._patches_of(each)) for each in self._ranges)
            self._poles = np.concatenate([np.zeros(0, complex), *found])
        return self._poles.real.copy(), self._poles.real / (2 * self._poles.imag)

    def field_map(self, link: Link, frequency_mhz: float) -> maps.FieldMap:
        """The field of the link's transmitter in a plan view and a side view."""
        for solved, _ in self._by_range(np.array([frequency_mhz], dtype=float)):
            patches = self._patches_of(solved)
            return maps.field_map(solved.fine, self.room.tips_m(), link, frequency_mhz, patches)
        raise ValueError(f"The wave solution does not reach {frequency_mhz:g} MHz.")

    def expect(self, variants: Sequence[Room]) -> None:
        """Name the variants that ``to_arrays`` solves and stores for all campaigns."""
        self._expected = tuple(x for x in map(simplified, variants) if same_shape(self.room, x))

    @one_thread
    def to_arrays(self) -> dict[str, np.ndarray]:
        """The solution, its resonances and expected variants, as arrays for ``numpy.savez``."""
        frequency_mhz, q = self.resonances()
        arrays: dict[str, np.ndarray] = {}
        for number, solved in enumerate(self._ranges):
            arrays |= self._variants_of(solved).pack(f"variants_{number}", self._expected)
        return arrays | {
            "format": np.array(storage.FORMAT),
            "room": storage.fingerprint(self.room),
            "crossover_mhz": np.array(self.crossover_mhz),
            "memory_gb": np.array(self._memory_gb),
            "note": np.array(self.note),
            "poles_mhz": frequency_mhz * (1 + 0.5j / q),
            **storage.pack(self._ranges),
        }

    @classmethod
    def from_arrays(cls, room: Room, arrays: Mapping[str, np.ndarray]) -> Solution:
        """The inverse of ``to_arrays``, for the same room."""
        if "format" not in arrays or arrays["format"] != storage.FORMAT:
            raise ValueError("The wave solution is stored in another format. Solve the room again.")
        room = simplified(room)
        stored, wanted = arrays["room"], storage.fingerprint(room)
        if stored.shape != wanted.shape or not np.allclose(stored, wanted, rtol=1e-9, atol=1e-9):
            raise ValueError("The wave solution belongs to another room. Solve the room again.")
        facts = float(arrays["crossover_mhz"]), float(arrays["memory_gb"]), str(arrays["note"])
        solution = cls(room, storage.unpack(room, arrays), *facts)
        solution._poles = arrays["poles_mhz"]
        for number, solved in enumerate(solution._ranges):
            solution._variants_of(solved).unpack(f"variants_{number}", arrays)
        return solution


@one_thread
def solve(
    room: Room,
    *,
    low_mhz: float = 30.0,
    crossover_mhz: float = 100.0,
    memory_gb: float = 4.0,
    threads: int = 1,
    progress: Progress | None = None,
    refine: int = 0,
) -> Solution:
    """Solve a room for all antennas and all frequencies from ``low_mhz`` to the crossover.

    ``progress(done, total)`` is called after each step; the total is revised on the way. Each
    step of ``refine`` adds two functions across the air on each axis, and one through each lining.
    """
    room = simplified(room)
    chosen = plan(
        room, low_mhz=low_mhz, crossover_mhz=crossover_mhz, memory_gb=memory_gb, refine=refine
    )
    ranges = solve_ranges(room, chosen, memory_gb, threads, progress)
    return Solution(room, ranges, chosen.crossover_mhz, memory_gb, chosen.note)


@one_thread
def predict(
    room: Room,
    links: Sequence[Link],
    frequency_mhz: Floats,
    height_m: Floats | None = None,
    *,
    crossover_mhz: float = 100.0,
    memory_gb: float = 4.0,
    threads: int = 1,
) -> Prediction:
    """Solve a room for these frequencies alone, and predict.

    ``crossover_gap_db`` is NaN unless the frequencies lie on both sides of the crossover.
    """
    if not room.linings:
        return rays.predict(room, links, frequency_mhz, height_m)
    room, mhz = simplified(room), np.asarray(frequency_mhz, dtype=float)
    high_mhz = min(crossover_mhz, mhz.max(initial=0.0))
    low_mhz = mhz[mhz >= LOWEST_MHZ].min(initial=high_mhz + 1)
    chosen = plan(room, low_mhz=low_mhz, crossover_mhz=high_mhz, memory_gb=memory_gb)
    only_mhz = np.append(mhz, chosen.crossover_mhz)
    ranges = solve_ranges(room, chosen, memory_gb, threads, only_mhz=only_mhz)
    if ranges and chosen.crossover_mhz == high_mhz:  # no gap is taken short of the crossover
        chosen = replace(chosen, crossover_mhz=crossover_mhz)
    solution = Solution(room, ranges, chosen.crossover_mhz, memory_gb, chosen.note)
    return solution.predict(room, links, mhz, height_m)


def _arrays(prediction: Prediction) -> Arrays:
    links, frequencies = prediction.field.shape
    returned = prediction.details.get("returned_field", np.zeros((links, 2, frequencies)))
    arrays = {name: getattr(prediction, name) for name in ("field", "height_m", "error", "valid")}
    return arrays | {"returned_field": returned}
