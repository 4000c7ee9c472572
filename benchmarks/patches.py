"""Patches in the wave solver: their error, how well it is estimated, and their cost.

    python benchmarks/patches.py independent | refined | sweep | trials | large

``independent`` compares with NGSolve and with relined surfaces, and ``refined`` with a solution two
steps finer. The estimate's factors were set on the ``FITTED`` cases alone. Costs are CPU time.
"""

import resource
import sys
from dataclasses import replace
from pathlib import Path
from time import process_time

import numpy as np
from threadpoolctl import threadpool_limits
from wave_rooms import campaign

from anechoic.physics import wave
from anechoic.physics.absorbers import METAL
from anechoic.physics.scene import Move
from anechoic.physics.wave.solver import solve_ranges

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from physics.patch_rooms import (
    COVERED,
    RIDGES_V,
    SMALL_ROOMS,
    nearly_and_wholly,
    ngsolve_field,
    small_links,
    with_patches,
)
from physics.patch_support import CONES_ON_TILES, DOOR, FERRITE, ROOMS, patch, patched
from physics.wave_support import CHAMBERS, HYBRID, TILES, anywhere, lined, loaded

_NEW = "bare-strip-in-wedges", "door-by-the-ceiling", "hybrid-across-an-edge", "floor-strip"
FITTED = (
    *(name for name in SMALL_ROOMS if name not in _NEW),
    *("tiles on a bare wall", "cones on a bare wall", "hybrid on tiles"),
)
CHAMBERS_WITH_PATCHES = {
    "door and vent in cones": with_patches(
        CHAMBERS["boulder-like"],
        ("left", (-1.6, 0.2), (0, 2.4), METAL),
        ("ceiling", (1.0, 1.6), (-0.3, 0.3), METAL),
    ),
    "wedges by the mast": with_patches(FERRITE, ("floor", (-1.0, 0.4), (-1.2, 1.2), RIDGES_V)),
    "hybrid panels and a door": with_patches(
        lined((8.5, 6.5, 5.2), TILES),
        ("right", (-1.5, 1.5), (0, 3), HYBRID),
        ("ceiling", (-1.2, 2.2), (-1.2, 1.2), HYBRID),
        ("rear", (1.0, 2.2), (0, 2.2), METAL),
    ),
}
SWEEP_MHZ = np.arange(30.0, 101)


def timed(work, *arguments):
    start = process_time()
    return work(*arguments), process_time() - start


def compare(name, found, wanted):
    """Print the errors in dB at valid points, and return whether each is within the estimate."""
    size = np.abs(found.field)
    error, estimate = (
        (x / size)[found.valid] for x in (np.abs(size - np.abs(wanted)), found.error)
    )
    rms_db, worst_db, estimate_db = (
        20 * np.log10(1 + x) for x in (np.sqrt(np.mean(error**2)), error.max(), np.median(estimate))
    )
    print(
        f"{name:30} {'fitted' if name in FITTED else 'other ':6} error {rms_db:.3f} r.m.s.,"
        f" {worst_db:.3f} at worst; median estimate {estimate_db:.3f};"
        f" covered {np.mean(error < estimate):.0%} of {len(error)}",
        flush=True,
    )
    return error < estimate


def independent():
    covered = {}
    for name, (room, mhz) in SMALL_ROOMS.items():
        found = wave.predict(room, small_links(room), np.array([mhz]))
        covered[name] = compare(name, found, ngsolve_field(name)[:, None])
    for name, case in COVERED.items():
        rooms, mhz = nearly_and_wholly(*case), np.array([40.0])
        found, wanted = (wave.predict(x, anywhere(rooms[1], 24), mhz) for x in rooms)
        covered[name] = compare(name, found, wanted.field)
    for fitted in (True, False):
        points = np.concatenate([x for name, x in covered.items() if (name in FITTED) == fitted])
        print(f"{'fitted' if fitted else 'other'} cases: {points.mean():.1%} of {len(points)}")


def refined():
    mhz = np.array([32.0, 58.0, 90.0])
    for name, room in CHAMBERS_WITH_PATCHES.items():
        found = wave.predict(room, campaign(), mhz)
        ranges = solve_ranges(room, wave.plan(room, refine=2), 4.0, only_mhz=mhz)
        finer = wave.Solution(room, ranges, 100.0, 4.0, "")
        compare(name, found, finer.predict(room, campaign(), mhz, found.height_m).field)


def sweep():
    """Twenty scans at 71 frequencies, with the solve; then with the bands' moves and variants."""
    links = campaign()
    moves = []
    for dx, dy, dz in (0.02 * np.eye(3)).tolist():
        moves.append(Move([replace(k, tx_m=tuple(np.add(k.tx_m, (dx, dy, dz)))) for k in links], 0))
        moves.append(Move([replace(k, rx_m=tuple(np.add(k.rx_m, (dx, dy)))) for k in links], dz))
    costs = {}
    for name, room in {"no patches": FERRITE, **ROOMS}.items():
        solution, solving = timed(wave.solve, room)
        _, predicting = timed(solution.predict, room, links, SWEEP_MHZ)
        variants = [loaded(room, factor) for factor in (0.9, 1.1)]
        _, bands = timed(solution.perturbed, room, links, SWEEP_MHZ, moves, variants)
        costs[name] = np.array([solving + predicting, solving + bands])
        ratios = costs[name] / costs["no patches"]
        print(
            f"{name:15} sweep {costs[name][0]:.1f} s ({ratios[0]:.1f} times),"
            f" with bands {costs[name][1]:.1f} s ({ratios[1]:.1f} times); peak {peak_gb():.2f} GB",
            flush=True,
        )


def trials():
    """One more patch in a room that has a door, for twenty scans at four frequencies."""
    room, links, mhz = ROOMS["bare-door"], campaign(), np.array([35.0, 50.0, 70.0, 95.0])
    solution = wave.solve(room)
    for name, lining in (("metal", METAL), ("cones", CONES_ON_TILES)):
        candidates = [patch("right", (x, x + 1.2), (0.6, 2.4), lining) for x in np.arange(-3.0, 3)]
        _, anew = timed(solution.predict, patched(room, DOOR, candidates[0]), links, mhz)
        for coarse in (False, True):
            prepared, first = timed(solution.patch_trials, links, mhz, coarse)
            first += timed(prepared.field, candidates[:1])[1]
            each = np.mean([timed(prepared.field, [x])[1] for x in candidates[1:]])
            print(
                f"{name}, {'coarse' if coarse else 'fine'}: the first {first:.2f} s,"
                f" each further one {each:.3f} s, which is 1/{anew / each:.0f} of `predict`"
            )


def large():
    """A tiled 10 m chamber with a door, and hybrid absorber on its specular areas."""
    room = with_patches(
        lined((20, 12, 8.5), TILES),
        *((wall, (-4, 4), (0, 5), HYBRID) for wall in ("left", "right")),
        ("ceiling", (-4, 4), (-3, 3), HYBRID),
        ("left", (6, 8.5), (0, 3), METAL),
    )
    solution, solving = timed(wave.solve, room)
    mhz = SWEEP_MHZ[solution.crossover_mhz >= SWEEP_MHZ]
    print(f"{solving:.0f} s to solve up to {solution.crossover_mhz:g} MHz", flush=True)
    found, predicting = timed(solution.predict, room, campaign(10.0), mhz)
    error_db = 20 * np.log10(1 + np.percentile(found.error / np.abs(found.field), 95))
    print(
        f"{predicting:.0f} s to predict; peak {peak_gb():.2f} GB,"
        f" planned {wave.plan(room).memory_gb:.2f} GB; own error {error_db:.2f} dB"
    )


def peak_gb():
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


if __name__ == "__main__":
    parts = {part.__name__: part for part in (independent, refined, sweep, trials, large)}
    with threadpool_limits(1):
        for chosen in sys.argv[1:] or parts:
            parts[chosen]()
