"""Write a campaign's datasets: residuals, bands and flags."""

from __future__ import annotations

from pathlib import Path

from anechoic.files import write_text
from anechoic.outputs.dataset import build_datasets, write_netcdf
from anechoic.outputs.table import dataset_csv
from anechoic.physics.models import MODELS
from anechoic.physics.scene import POLARIZATIONS
from anechoic.pipeline import store
from anechoic.pipeline.tickets import CampaignTicket, write_receipt


def run(receipt: Path, ticket_file: Path, measured: Path, *answer_files: Path) -> None:
    ticket: CampaignTicket = store.load(ticket_file)
    found = {key: answer for path in answer_files for key, answer in store.load(path).items()}
    answers = {name: found.pop(name) for name in MODELS if name in found}
    datasets = build_datasets(store.load(measured), ticket.shown, answers, couplings=found)
    published = []
    for polarization in POLARIZATIONS:
        netcdf, table = (ticket.folder / f"{polarization}.{kind}" for kind in ("nc", "csv"))
        if polarization in datasets:
            write_netcdf(datasets[polarization], netcdf)
            write_text(table, dataset_csv(datasets[polarization]))
            published += [netcdf, table]
        else:
            netcdf.unlink(missing_ok=True)
            table.unlink(missing_ok=True)
    write_receipt(receipt, published)
