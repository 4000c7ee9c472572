"""Write a chamber's history for one validation method: a dataset and a figure."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from anechoic.errors import InputError, refuse
from anechoic.files import write_text
from anechoic.methods import load_method
from anechoic.methods.interface import StoredResults
from anechoic.outputs.figures import style
from anechoic.outputs.netcdf import read_dataset, write_netcdf
from anechoic.physics.scene import POLARIZATIONS
from anechoic.pipeline import layout
from anechoic.pipeline.job import Job
from anechoic.pipeline.status import read_verdict


def run(job: Job) -> None:
    chamber, listed = job.wildcards["chamber"], json.loads(job.path("campaigns").read_bytes())
    if not (campaigns := list(_stored_results(job, chamber, listed["campaigns"]))):
        what = "No campaign of this chamber has results that can be read"
        raise refuse(job.path("dataset"), "", what, "Mend the problems in their inputs")
    history = load_method(listed["method"]).history(chamber, campaigns)
    write_netcdf(history.dataset, job.path("dataset"))
    style.save(history.figure, job.path("figure"))
    write_text(job.path("drifts"), json.dumps(history.drifts))


def _stored_results(
    job: Job, chamber: str, campaigns: Mapping[str, Sequence[str] | None]
) -> Iterator[StoredResults]:
    """``campaigns`` maps each name to the polarizations that have a dataset.

    It has None for a campaign that is skipped for problems in its inputs. Such a campaign stays
    in the history with its earlier results, if they can be read.
    """
    for name, polarizations in campaigns.items():
        folder = Path(layout.CAMPAIGN.format(chamber=chamber, campaign=name))
        files = [folder / f"{each}.nc" for each in polarizations or POLARIZATIONS]
        if not (current := polarizations is not None):
            files = [path for path in files if path.is_file()]
        job.record.add_inputs(path for path in [*files, folder / "verdict.json"] if path.is_file())
        try:
            for path in () if current else files:
                read_dataset(path)
        except InputError as error:
            print(f"note: left out of the history: {error}", file=sys.stderr)
            continue
        if (verdict := read_verdict(folder)) or files:
            yield StoredResults(name, files, verdict, current)
