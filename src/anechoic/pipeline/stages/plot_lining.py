"""Draw the reflection of a chamber's linings."""

from __future__ import annotations

from pathlib import Path

from anechoic.physics.absorbers import METAL
from anechoic.pipeline import store
from anechoic.pipeline.tickets import ChamberTicket, write_receipt


def run(receipt: Path, ticket_file: Path, request: Path, room: Path) -> None:
    ticket: ChamberTicket = store.load(ticket_file)
    description, picture = store.load(request), ticket.folder / "lining.png"
    published = []
    if any(each.lining != METAL for each in description.linings):
        from anechoic.outputs.figures import lining, style

        style.save(lining.draw(description, store.load(room), ticket.name), picture)
        published.append(picture)
    else:
        picture.unlink(missing_ok=True)
    write_receipt(receipt, published)
