"""Draw a campaign's room and antennas."""

from __future__ import annotations

from pathlib import Path

from anechoic.lab.folder import Lab
from anechoic.outputs.figures import room, style
from anechoic.pipeline import store
from anechoic.pipeline.tickets import DATA, write_receipt


def _volume(chamber: str) -> room.Volume | None:
    lab = Lab(DATA)
    file = lab.names("chambers").get(chamber)
    spec = lab.chamber(file).spec if file else None
    volume = spec.test_volume if spec else None
    return (*volume.center_m, volume.diameter_m) if volume else None


def run(receipt: Path, ticket_file: Path, measured_file: Path, room_file: Path) -> None:
    ticket, measured = store.load(ticket_file), store.load(measured_file)
    links = {sweep.setup: sweep.link for sweep in measured.sweeps}
    subtitle = style.campaign_line(measured.campaign, measured.chamber, measured.date)
    figure = room.draw(
        store.load(room_file).room, links, subtitle, measured.simulated, _volume(measured.chamber)
    )
    style.save(figure, picture := ticket.folder / "room.png")
    write_receipt(receipt, [picture])
