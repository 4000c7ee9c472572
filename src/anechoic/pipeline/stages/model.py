"""Run one model on one campaign's geometries and frequencies."""

from __future__ import annotations

from pathlib import Path

from anechoic.analysis.modelling import run_model
from anechoic.pipeline import store


def run(output: Path, request_file: Path, room: Path, solution_file: Path | None = None) -> None:
    request, ensemble, solution = store.load(request_file), store.load(room), None
    if solution_file:
        from anechoic.physics.wave import Solution

        solution = Solution.from_arrays(ensemble.room, store.load(solution_file))
    store.save(output, {request.model: run_model(request, ensemble, solution)})
