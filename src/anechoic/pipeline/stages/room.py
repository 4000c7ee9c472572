"""Fit the linings that are given by a datasheet, and make the variants for the material term."""

from __future__ import annotations

from anechoic.physics.lining_description import resolve
from anechoic.pipeline import store
from anechoic.pipeline.job import Job


def run(job: Job) -> None:
    store.save(job.path("answer"), resolve(store.load(job.path("request"))))
