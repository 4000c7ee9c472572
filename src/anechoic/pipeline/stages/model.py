"""Run one model on one campaign's geometries and frequencies."""

from __future__ import annotations

from anechoic.analysis.modelling import run_model
from anechoic.pipeline import store
from anechoic.pipeline.job import Job


def run(job: Job) -> None:
    request, ensemble, solution = (
        store.load(job.path("request")),
        store.load(job.path("room")),
        None,
    )
    if "solution" in job.files:
        from anechoic.physics.wave import Solution

        solution = Solution.from_arrays(ensemble.room, store.load(job.path("solution")))
    store.save(job.path("answer"), {request.model: run_model(request, ensemble, solution)})
