"""Archive a campaign, unless an archive of these inputs is there already."""

from __future__ import annotations

import json
from pathlib import Path

from anechoic.outputs.archive.writing import archive_once, new_record
from anechoic.pipeline import layout
from anechoic.pipeline.job import Job


def run(job: Job) -> None:
    record = new_record(json.loads(job.path("identity").read_bytes()))
    results = job.paths("verdict", "datasets", "tables", "figures", "lining", "report", "workbook")
    results += job.paths("diagnosis")
    checksums = {path: job.record.inputs[str(path)][0] for path in results}
    written = archive_once(record, checksums, Path(layout.ARCHIVE).parent, scratch=layout.WORK)
    job.record.add_outputs([written])
