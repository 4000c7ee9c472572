"""Solve a chamber at low frequencies, once for all campaigns in it."""

from __future__ import annotations

from anechoic.analysis.modelling import solve
from anechoic.pipeline import store
from anechoic.pipeline.job import Job
from anechoic.progress import progress_lines


def run(job: Job) -> None:
    request, ensemble = store.load(job.path("request")), store.load(job.path("room"))
    solution = solve(request, ensemble, job.threads, progress_lines("Full-wave solution"))
    store.save(job.path("answer"), solution.to_arrays())
