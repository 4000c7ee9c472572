"""Carry out a plan: solve each frequency range on both meshes, within the threads and memory."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import wraps
from typing import ParamSpec, TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from anechoic.physics.scene import Room
from anechoic.physics.units import Floats
from anechoic.physics.wave.frequency_range import SolvedRange
from anechoic.physics.wave.planning import BASE_BYTES, PLANNED_NODES, Plan, bytes_needed
from anechoic.physics.wave.sampling import MOST_NODES, Mapper, Sampler

Progress = Callable[[int, int], None]
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

BLAS = ThreadpoolController().select(user_api="blas")


def one_thread(work: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Limit BLAS to one thread: on small matrices NumPy's and SciPy's pools slow each other."""

    @wraps(work)
    def limited(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with BLAS.limit(limits=1):
            return work(*args, **kwargs)

    return limited


def solve_ranges(
    room: Room,
    plan: Plan,
    memory_gb: float,
    threads: int = 1,
    progress: Progress | None = None,
    only_mhz: Floats | None = None,
) -> list[SolvedRange]:
    """Solve each range of ``plan``. The coarse mesh chooses the nodes for the fine one.

    With ``only_mhz`` the nodes are chosen among those frequencies, and the result holds only there.
    """
    done, total = 0, 2 * PLANNED_NODES * len(plan.meshes)

    def tick() -> None:
        nonlocal done, total
        done += 1
        total = max(total, done + 1)
        if progress:
            progress(done, total)

    ranges = []
    node, working = bytes_needed(room, plan.meshes) if plan.meshes else (1.0, 1.0)
    free = memory_gb * 1e9 - BASE_BYTES
    most_nodes = int(np.clip((free - working) // node, PLANNED_NODES, MOST_NODES))
    workers = int(np.clip((free - most_nodes * node) // working, 1, max(threads, 1)))
    with _workers(workers, threads) as mapper:
        for number, (fine_mesh, coarse_mesh) in enumerate(plan.meshes):
            low, high = fine_mesh.low_mhz, fine_mesh.high_mhz
            candidates = fine_mesh.candidates_mhz()
            if only_mhz is not None:
                candidates = np.unique(only_mhz[(low <= only_mhz) & (only_mhz <= high)])
                if not len(candidates):
                    continue
            sampler = Sampler(room, coarse_mesh, mapper, tick)
            nodes_mhz = sampler.adapt(candidates, most_nodes)
            coarse = sampler.system()
            total = done + len(nodes_mhz) + 1 + 2 * PLANNED_NODES * (len(plan.meshes) - number - 1)
            sampler = Sampler(room, fine_mesh, mapper, tick)
            sampler.add(nodes_mhz)
            ranges.append(SolvedRange(low, high, sampler.system(), coarse, coarse_mesh))
    if progress:
        progress(done + 1, done + 1)
    return ranges


@contextmanager
def _workers(workers: int, threads: int) -> Iterator[Mapper]:
    """A ``map`` that solves ``workers`` frequencies at once. The remaining threads go to BLAS."""
    with BLAS.limit(limits=max(1, threads // workers)):
        if workers == 1:
            yield map
            return
        pool = ThreadPoolExecutor(workers)
        try:
            yield pool.map
        finally:
            pool.shutdown(cancel_futures=True)
