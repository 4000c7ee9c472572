"""Draw a campaign's room and antennas."""

from __future__ import annotations

from pathlib import Path

from anechoic.outputs.figures import room, style
from anechoic.pipeline import store
from anechoic.pipeline.tickets import write_receipt


def run(receipt: Path, ticket_file: Path, measured_file: Path, room_file: Path) -> None:
    ticket, measured = store.load(ticket_file), store.load(measured_file)
    links = {sweep.setup: sweep.link for sweep in measured.sweeps}
    subtitle = style.campaign_line(measured.campaign, measured.chamber, measured.date)
    figure = room.draw(store.load(room_file).room, links, subtitle, measured.simulated)
    style.save(figure, picture := ticket.folder / "room.png")
    write_receipt(receipt, [picture])
