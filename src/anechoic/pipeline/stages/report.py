"""Write a campaign's report, as HTML and as PDF."""

from __future__ import annotations

import json
import sys
from pathlib import Path

from anechoic.errors import Problem
from anechoic.files import write_bytes, write_text
from anechoic.lab.folder import Lab
from anechoic.outputs.figures.results import Results
from anechoic.outputs.report.build import build_report
from anechoic.outputs.report.html import report_html
from anechoic.outputs.report.pdf import report_pdf
from anechoic.outputs.report.sources import NEEDED, Sources
from anechoic.pipeline import store
from anechoic.pipeline.tickets import DATA, CampaignTicket, receipt_files, write_receipt


def run(
    receipt: Path, ticket_file: Path, measured: Path, assessment: Path, room: Path, *receipts: Path
) -> None:
    ticket: CampaignTicket = store.load(ticket_file)
    lab, (verdict, curves) = Lab(DATA), store.load(assessment)
    # By the receipts, so that no file left from earlier inputs gets in.
    files = [path for each in receipts for path in receipt_files(each)]
    sources = Sources(
        lab,
        lab.campaign(Path(ticket.file)),
        store.load(measured),
        json.loads(verdict),
        curves,
        {path.stem: Results.read(path, NEEDED) for path in files if path.suffix == ".nc"},
        store.load(room).room,
        {path.stem: path.read_bytes() for path in files if path.suffix == ".png"},
    )
    report = build_report(sources)
    html, pdf = ticket.folder / "report.html", ticket.folder / "report.pdf"
    content, lacking = report_pdf(report)
    write_text(html, report_html(report))
    write_bytes(pdf, content)
    if lacking:
        codes = ", ".join(f"U+{ord(c):04X}" for c in lacking[:8]) + " and more" * (len(lacking) > 8)
        what = f"No installed font has {codes}, so the PDF gives these numbers in their place"
        remedy = "Install a font for that script, such as Noto, delete the PDF and run again"
        print(f"note: {Problem(str(pdf), '', what, remedy)}", file=sys.stderr)
    write_receipt(receipt, [html, pdf])
