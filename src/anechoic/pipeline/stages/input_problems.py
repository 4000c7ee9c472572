"""Fail, so that a run with a problem in its inputs exits with 1. The summary lists the problems."""

from __future__ import annotations

import sys

from anechoic.pipeline.job import Job
from anechoic.pipeline.plan import Plan, read_plan


def run(job: Job) -> None:
    for problem in (read_plan() or Plan()).problems:
        print(f"error: {problem}", file=sys.stderr)
    sys.exit(1)
