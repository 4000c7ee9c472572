"""Solve a chamber at low frequencies, once for all campaigns in it."""

from __future__ import annotations

import os
from pathlib import Path

from anechoic.analysis.modelling import solve
from anechoic.pipeline import store
from anechoic.progress import progress_lines


def run(output: Path, request: Path, room: Path) -> None:
    ensemble = store.load(room)
    size = " x ".join(f"{side:g}" for side in ensemble.room.size_m)
    progress = progress_lines(f"Full-wave solution of the {size} m room")
    threads = int(os.environ["ANECHOIC_THREADS"])
    store.save(output, solve(store.load(request), ensemble, threads, progress).to_arrays())
