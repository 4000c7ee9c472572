"""Draw one polarization of a campaign against its models."""

from __future__ import annotations

from pathlib import Path

from anechoic.pipeline import store
from anechoic.pipeline.tickets import CampaignTicket, receipt_files, write_receipt


def run(receipt: Path, ticket_file: Path, compared: Path) -> None:
    ticket: CampaignTicket = store.load(ticket_file)
    polarization = receipt.stem.removeprefix("plot-")
    netcdf, picture = (ticket.folder / f"{polarization}.{kind}" for kind in ("nc", "png"))
    published = []
    if netcdf in receipt_files(compared):
        from anechoic.outputs.figures import comparison, style
        from anechoic.outputs.figures.results import Results

        style.save(comparison.draw(Results.read(netcdf)), picture)
        published.append(picture)
    else:
        picture.unlink(missing_ok=True)
    write_receipt(receipt, published)
