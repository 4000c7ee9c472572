"""Judge a campaign. No chamber model enters this."""

from __future__ import annotations

import json
from pathlib import Path

from anechoic.files import remove, write_text
from anechoic.methods.running import assess
from anechoic.outputs.report.points import points_csv
from anechoic.outputs.workbook.particulars import summary_of
from anechoic.pipeline import layout, store, verdict_changes
from anechoic.pipeline.job import Job
from anechoic.pipeline.planned import load_measured


def run(job: Job) -> None:
    description, (measured, _) = store.load(job.path("description")), load_measured(job)
    campaign = description.campaign
    verdict, judgement = assess(campaign, measured)
    store.save(job.path("assessment"), (verdict, judgement.curves, judgement.range_mhz))
    store.save(job.path("particulars"), summary_of(campaign, verdict))
    undated = (antenna for antenna in campaign.antennas if not antenna.spec.calibrations)
    antenna_files = [campaign.name_of(file) for each in undated for file in each.files]
    verdict_changes.keep_earlier_verdict(job.path("json").parent, antenna_files)
    if not description.wants_diagnosis:  # one that is there is of earlier inputs
        for pattern in (layout.DIAGNOSIS, layout.DIAGNOSIS_FIGURE):
            remove(Path(pattern.format(**job.wildcards)))
    write_text(job.path("table"), points_csv(judgement.points, verdict["simulated"]))
    write_text(job.path("json"), json.dumps(verdict, indent=2, ensure_ascii=False) + "\n")
