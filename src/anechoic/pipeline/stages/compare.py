"""Write a campaign's dataset for one polarization, and its CSV table."""

from __future__ import annotations

from dataclasses import replace

from anechoic.analysis.requests import Requests
from anechoic.errors import refuse
from anechoic.files import write_text
from anechoic.ingest.measured import Measured
from anechoic.methods.running import own_datasets
from anechoic.outputs.dataset import build_datasets
from anechoic.outputs.method_dataset import method_dataset_csv
from anechoic.outputs.netcdf import PlainDataset, write_netcdf
from anechoic.outputs.table import dataset_csv
from anechoic.pipeline import store
from anechoic.pipeline.job import Job
from anechoic.pipeline.planned import load_measured


def run(job: Job) -> None:
    (measured, planned), polarization = load_measured(job), job.wildcards["polarization"]
    if planned.requests:
        dataset = _against_models(job, measured, planned.requests, polarization)
    else:
        campaign = store.load(job.path("description")).campaign
        dataset = own_datasets(campaign, measured).get(polarization)
    if dataset is None:
        what = f"The campaign has no data in {polarization} polarization"
        raise refuse(job.path("dataset"), "", what, "Ask for the other polarization")
    write_netcdf(dataset, job.path("dataset"))
    as_csv = dataset_csv if planned.requests else method_dataset_csv
    write_text(job.path("table"), as_csv(dataset))


def _against_models(
    job: Job, measured: Measured, requests: Requests, polarization: str
) -> PlainDataset | None:
    sweeps = tuple(sweep for sweep in measured.sweeps if sweep.link.polarization == polarization)
    answers = {name: x for path in job.paths("models") for name, x in store.load(path).items()}
    couplings = store.load(job.path("coupling")) if "coupling" in job.files else {}
    datasets = build_datasets(replace(measured, sweeps=sweeps), requests.shown, answers, couplings)
    return datasets.get(polarization)
