"""Judge a campaign. No chamber model enters this."""

from __future__ import annotations

import json
from pathlib import Path

from anechoic.analysis.verdict import judge
from anechoic.files import write_text
from anechoic.lab.folder import Lab
from anechoic.pipeline import store
from anechoic.pipeline.tickets import DATA, CampaignTicket, write_receipt


def run(receipt: Path, ticket_file: Path, measured: Path) -> None:
    ticket: CampaignTicket = store.load(ticket_file)
    lab = Lab(DATA)
    verdict = judge(lab, lab.campaign(Path(ticket.file)), store.load(measured))
    result = ticket.folder / "verdict.json"
    write_text(result, json.dumps(verdict, indent=2, ensure_ascii=False) + "\n")
    write_receipt(receipt, [result])
