"""Judge a campaign. No chamber model enters this."""

from __future__ import annotations

import json
from pathlib import Path

from anechoic.analysis.verdict.decision import assess
from anechoic.files import write_text
from anechoic.lab.folder import Lab
from anechoic.outputs.report.points import points_csv
from anechoic.pipeline import store, verdict_changes
from anechoic.pipeline.tickets import DATA, CampaignTicket, write_receipt


def run(receipt: Path, assessment: Path, ticket_file: Path, measured: Path) -> None:
    ticket: CampaignTicket = store.load(ticket_file)
    lab = Lab(DATA)
    campaign = lab.campaign(Path(ticket.file))
    verdict, curves = assess(lab, campaign, store.load(measured))
    text = json.dumps(verdict, indent=2, ensure_ascii=False) + "\n"
    published = {
        ticket.folder / "verdict.csv": points_csv(curves, verdict["simulated"]),
        ticket.folder / "verdict.json": text,
    }
    store.save(assessment, (text, curves))
    antenna_files = [
        lab.name_of(file)
        for antenna in campaign.antennas
        if not antenna.spec.calibrations
        for file in antenna.files
    ]
    verdict_changes.keep_earlier_verdict(ticket.folder, antenna_files)
    for path, content in published.items():
        write_text(path, content)
    write_receipt(receipt, published)
