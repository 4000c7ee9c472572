"""Read one campaign's traces and calibrations."""

from __future__ import annotations

from pathlib import Path

from anechoic.errors import refuse
from anechoic.ingest.campaign import measure
from anechoic.lab.folder import Lab
from anechoic.pipeline import store
from anechoic.pipeline.tickets import DATA, CampaignTicket


def run(output: Path, ticket_file: Path) -> None:
    ticket: CampaignTicket = store.load(ticket_file)
    lab = Lab(DATA)
    # Any campaign that this one has copied from is among its inputs.
    folders = [
        folder
        for name, folder in lab.campaign_folders().items()
        if name != ticket.name and any(Path(file).parent == folder for file in ticket.inputs)
    ]
    measured = measure(lab, lab.campaign(Path(ticket.file)), folders)
    if changed := sorted(measured.inputs.items() ^ ticket.inputs.items()):
        raise refuse(changed[0][0], "", "The file changed while the run was going", "Run again")
    store.save(output, measured)
