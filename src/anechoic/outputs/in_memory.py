"""Compute a campaign's datasets in one process, without the workflow and its files."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from anechoic.analysis import modelling
from anechoic.analysis.requests import requests_for
from anechoic.ingest.measured import Measured
from anechoic.lab.campaign_spec import LabSpec
from anechoic.outputs.dataset import build_datasets
from anechoic.physics.lining_description import resolve

if TYPE_CHECKING:
    import xarray as xr


def compute(
    measured: Measured, lab: LabSpec, models: Sequence[str] | None = None, threads: int = 1
) -> dict[str, xr.Dataset]:
    """The datasets that the workflow would write, by polarization.

    ``models`` replaces the list in the lab's settings.
    """
    wanted = lab.models if models is None else models
    requests = requests_for(measured, wanted, lab.wave.crossover_mhz, lab.wave.memory_gb)
    ensemble = resolve(measured.room)
    answers = {}
    for request in requests.models:
        solution = modelling.solve(request.solve, ensemble, threads) if request.solve else None
        answers[request.model] = modelling.run_model(request, ensemble, solution)
    couplings = modelling.run_coupling(requests.coupling) if requests.coupling else {}
    datasets = build_datasets(measured, requests.shown, answers, couplings)
    return {polarization: dataset.to_xarray() for polarization, dataset in datasets.items()}
