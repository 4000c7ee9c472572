"""Write a chamber's history: a dataset and a figure across its campaigns."""

from __future__ import annotations

import sys
from pathlib import Path

from anechoic.errors import InputError
from anechoic.outputs.dataset import write_netcdf
from anechoic.outputs.figures import history, style
from anechoic.outputs.history import drifts_in_words, history_dataset, read_visit
from anechoic.physics.scene import POLARIZATIONS
from anechoic.pipeline import store
from anechoic.pipeline.plan import identifier
from anechoic.pipeline.standing import DRIFTS, read_verdict
from anechoic.pipeline.tickets import WORK, ChamberTicket, write_receipt


def run(receipt: Path, ticket_file: Path) -> None:
    ticket: ChamberTicket = store.load(ticket_file)
    computed = store.load(WORK / "plan.npz").chambers[identifier(ticket.name)]
    visits = []
    for name in ticket.campaigns:
        folder, current = ticket.folder / name, identifier(name) in computed
        files = [path for p in POLARIZATIONS if (path := folder / f"{p}.nc").is_file()]
        try:
            if files:
                visits.append(read_visit(name, files, read_verdict(folder), current))
        except InputError as error:
            if current:
                raise
            print(f"note: left out of the history: {error}", file=sys.stderr)
    published = [ticket.folder / "history.nc", ticket.folder / "history.png"] if visits else []
    drifts: tuple[tuple[str, str], ...] = ()
    if visits:
        dataset = history_dataset(ticket.name, visits)
        write_netcdf(dataset, published[0])
        style.save(history.draw(dataset), published[1])
        drifts = tuple(drifts_in_words(dataset))
    store.save(receipt.with_name(DRIFTS), drifts)
    write_receipt(receipt, published)
