"""What ``plan_jobs`` adds to one campaign's readings."""

from __future__ import annotations

from dataclasses import dataclass, replace

from anechoic.analysis.requests import Requests
from anechoic.ingest.measured import Measured
from anechoic.notices import Notice
from anechoic.pipeline import store
from anechoic.pipeline.job import Job


@dataclass(frozen=True)
class Planned:
    """What is known of a campaign only once it has been compared with the lab's others.

    ``data_notices``, ``copied`` and ``inputs`` replace those of its ``Measured``; they differ if it
    has copied another campaign's trace. ``requests`` is None if its method has no chamber models.
    """

    requests: Requests | None
    data_notices: tuple[Notice, ...]
    copied: tuple[tuple[str, str], ...]
    inputs: dict[str, str]


def load_measured(job: Job) -> tuple[Measured, Planned]:
    """From the job's inputs ``measured`` and ``planned``."""
    planned: Planned = store.load(job.path("planned"))
    measured = replace(
        store.load(job.path("measured")),
        data_notices=planned.data_notices,
        copied=planned.copied,
        inputs=planned.inputs,
    )
    return measured, planned
