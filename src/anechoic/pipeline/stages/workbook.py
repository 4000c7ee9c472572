"""Write a campaign's workbook. It is a job of its own, so that the report never waits for it."""

from __future__ import annotations

from anechoic.files import replacing
from anechoic.methods import load_method
from anechoic.outputs.workbook.write import write_workbook
from anechoic.pipeline import store
from anechoic.pipeline.job import Job


def run(job: Job) -> None:
    verdict, curves, _ = store.load(job.path("assessment"))
    measured = store.load(job.path("measured"))
    tables = load_method(verdict["validation_method"]).point_tables(measured, curves)
    with replacing(job.path("workbook")) as partial:
        write_workbook(partial, store.load(job.path("particulars")), tables)
