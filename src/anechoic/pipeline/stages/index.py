"""Write the page that lists all chambers and campaigns."""

from __future__ import annotations

from pathlib import Path

from anechoic.files import write_text
from anechoic.pipeline import store
from anechoic.pipeline.standing import INDEX, index_page
from anechoic.pipeline.tickets import write_receipt


def run(receipt: Path, ticket_file: Path) -> None:
    write_text(INDEX, index_page(store.load(ticket_file)))
    write_receipt(receipt, [INDEX])
