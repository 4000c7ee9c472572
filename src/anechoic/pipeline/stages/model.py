"""Run one model on one campaign's geometries and frequencies."""

from __future__ import annotations

from anechoic.analysis.modelling import run_model
from anechoic.physics.models import MODELS
from anechoic.pipeline import store
from anechoic.pipeline.job import Job


def run(job: Job) -> None:
    request, ensemble = store.load(job.path("request")), store.load(job.path("room"))
    solution = None
    if request.solve:
        arrays = store.load(job.path("solution"))
        solution = MODELS[request.model].load().Solution.from_arrays(ensemble.room, arrays)
    store.save(job.path("answer"), {request.model: run_model(request, ensemble, solution)})
