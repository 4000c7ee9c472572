"""Write a chamber's history: a dataset and a figure across its campaigns."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator
from pathlib import Path

from anechoic.analysis.history import CampaignResults, history
from anechoic.errors import InputError, refuse
from anechoic.files import write_text
from anechoic.outputs.figures import history as history_figure
from anechoic.outputs.figures import style
from anechoic.outputs.history import drifts_in_words, history_dataset, read_campaign
from anechoic.outputs.netcdf import write_netcdf
from anechoic.physics.scene import POLARIZATIONS
from anechoic.pipeline import layout
from anechoic.pipeline.job import Job
from anechoic.pipeline.status import read_verdict


def run(job: Job) -> None:
    chamber = job.wildcards["chamber"]
    if not (campaigns := list(_read_campaigns(job, chamber))):
        what = "No campaign of this chamber has results that can be read"
        raise refuse(job.path("dataset"), "", what, "Mend the problems in their inputs")
    found = history(campaigns)
    write_netcdf(history_dataset(chamber, found), job.path("dataset"))
    style.save(history_figure.draw(chamber, found), job.path("figure"))
    write_text(job.path("drifts"), json.dumps(drifts_in_words(found)))


def _read_campaigns(job: Job, chamber: str) -> Iterator[CampaignResults]:
    """The input ``campaigns`` maps each name to the polarizations that have a dataset.

    It has None for a campaign that is skipped for problems in its inputs. Such a campaign stays
    in the history with its earlier results, if they can be read.
    """
    for name, polarizations in json.loads(job.path("campaigns").read_bytes()).items():
        folder = Path(layout.CAMPAIGN.format(chamber=chamber, campaign=name))
        if current := polarizations is not None:
            files = [folder / f"{each}.nc" for each in polarizations]
        else:
            files = [path for each in POLARIZATIONS if (path := folder / f"{each}.nc").is_file()]
        job.record.add_inputs(path for path in [*files, folder / "verdict.json"] if path.is_file())
        verdict = read_verdict(folder)
        try:
            if files or verdict:
                yield read_campaign(name, files, verdict, current)
        except InputError as error:
            if current:
                raise
            print(f"note: left out of the history: {error}", file=sys.stderr)
