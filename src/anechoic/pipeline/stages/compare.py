"""Write a campaign's dataset for one polarization: residuals, bands and flags."""

from __future__ import annotations

from dataclasses import replace

from anechoic.errors import refuse
from anechoic.files import write_text
from anechoic.outputs.dataset import build_datasets
from anechoic.outputs.netcdf import write_netcdf
from anechoic.outputs.table import dataset_csv
from anechoic.pipeline import store
from anechoic.pipeline.job import Job
from anechoic.pipeline.planned import load_measured


def run(job: Job) -> None:
    (measured, planned), polarization = load_measured(job), job.wildcards["polarization"]
    sweeps = tuple(sweep for sweep in measured.sweeps if sweep.link.polarization == polarization)
    if not sweeps or not planned.requests:
        what = f"The campaign has no data in {polarization} polarization"
        raise refuse(job.path("dataset"), "", what, "Ask for the other polarization")
    answers = {name: x for path in job.paths("models") for name, x in store.load(path).items()}
    couplings = store.load(job.path("coupling")) if "coupling" in job.files else {}
    measured = replace(measured, sweeps=sweeps)
    dataset = build_datasets(measured, planned.requests.shown, answers, couplings)[polarization]
    write_netcdf(dataset, job.path("dataset"))
    write_text(job.path("table"), dataset_csv(dataset))
