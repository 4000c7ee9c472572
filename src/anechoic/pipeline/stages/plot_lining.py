"""Draw the reflection of a chamber's linings."""

from __future__ import annotations

from anechoic.outputs.figures import lining, style
from anechoic.pipeline import store
from anechoic.pipeline.job import Job


def run(job: Job) -> None:
    description, ensemble = store.load(job.path("request")), store.load(job.path("room"))
    style.save(lining.draw(description, ensemble, job.wildcards["chamber"]), job.path("figure"))
