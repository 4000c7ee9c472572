"""Judge a campaign. No chamber model enters this."""

from __future__ import annotations

import json

from anechoic.files import write_text
from anechoic.methods.running import assess
from anechoic.outputs.report.points import points_csv
from anechoic.outputs.workbook.particulars import summary_of
from anechoic.pipeline import store, verdict_changes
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
    write_text(job.path("table"), points_csv(judgement.points, verdict["simulated"]))
    write_text(job.path("json"), json.dumps(verdict, indent=2, ensure_ascii=False) + "\n")
