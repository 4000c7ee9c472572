"""Write a chamber's history: a dataset and a figure across its campaigns."""

from __future__ import annotations

import json
import sys
from pathlib import Path

from anechoic.errors import InputError, refuse
from anechoic.files import write_text
from anechoic.outputs.figures import history, style
from anechoic.outputs.history import drifts_in_words, history_dataset, read_campaign
from anechoic.outputs.netcdf import write_netcdf
from anechoic.physics.scene import POLARIZATIONS
from anechoic.pipeline import layout
from anechoic.pipeline.job import Job
from anechoic.pipeline.status import read_verdict


def run(job: Job) -> None:
    """The list of campaigns gives each one's polarizations, or None for one that is skipped."""
    chamber, visits = job.wildcards["chamber"], []
    for name, polarizations in json.loads(job.path("campaigns").read_bytes()).items():
        folder = Path(layout.CAMPAIGN.format(chamber=chamber, campaign=name))
        files = [folder / f"{each}.nc" for each in polarizations or POLARIZATIONS]
        files = [path for path in files if polarizations or path.is_file()]
        job.record.add_inputs(path for path in [*files, folder / "verdict.json"] if path.is_file())
        try:
            if files:
                visits.append(read_campaign(name, files, read_verdict(folder), bool(polarizations)))
        except InputError as error:
            if polarizations:
                raise
            print(f"note: left out of the history: {error}", file=sys.stderr)
    if not visits:
        what = "No campaign of this chamber has results that can be read"
        raise refuse(job.path("dataset"), "", what, "Mend the problems in their inputs")
    dataset = history_dataset(chamber, visits)
    write_netcdf(dataset, job.path("dataset"))
    style.save(history.draw(dataset), job.path("figure"))
    write_text(job.path("drifts"), json.dumps(dict(drifts_in_words(dataset))))
