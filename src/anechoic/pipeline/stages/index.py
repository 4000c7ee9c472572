"""Write the page that lists all chambers and campaigns."""

from __future__ import annotations

from anechoic.files import write_text
from anechoic.pipeline.job import Job
from anechoic.pipeline.plan import Plan, read_plan
from anechoic.pipeline.status import index_page, statuses


def run(job: Job) -> None:
    plan = read_plan() or Plan()
    write_text(job.path("page"), index_page(plan, statuses(plan)))
