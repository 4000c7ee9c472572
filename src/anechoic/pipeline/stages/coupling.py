"""Compute the mutual impedance of a campaign's wire antennas."""

from __future__ import annotations

from anechoic.analysis.modelling import run_coupling
from anechoic.pipeline import store
from anechoic.pipeline.job import Job


def run(job: Job) -> None:
    store.save(job.path("answer"), run_coupling(store.load(job.path("request"))))
