"""Draw one polarization of a campaign against its models, and the field at its worst point."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from anechoic.pipeline import store
from anechoic.pipeline.tickets import CampaignTicket, receipt_files, write_receipt

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from anechoic.outputs.figures.results import Results


def run(receipt: Path, ticket_file: Path, compared: Path, *for_field: Path) -> None:
    """``for_field`` is empty unless the wave model ran."""
    ticket: CampaignTicket = store.load(ticket_file)
    polarization = receipt.stem.removeprefix("plot-")
    netcdf = ticket.folder / f"{polarization}.nc"
    curves, field = (ticket.folder / f"{kind}{polarization}.png" for kind in ("", "field-"))
    published = []
    if netcdf in receipt_files(compared):
        from anechoic.outputs.figures import comparison, style
        from anechoic.outputs.figures.results import Results

        results = Results.read(netcdf)
        style.save(comparison.draw(results), curves)
        published.append(curves)
        if for_field and (figure := _field(results, *for_field)):
            style.save(figure, field)
            published.append(field)
    for stale in {curves, field}.difference(published):
        stale.unlink(missing_ok=True)
    write_receipt(receipt, published)


def _field(results: Results, measured: Path, room_file: Path, solution: Path) -> Figure | None:
    from anechoic.outputs.figures import field
    from anechoic.physics.wave import Solution

    if not (worst := field.worst_point(results)):
        return None
    link = next(
        sweep.link
        for sweep in store.load(measured).sweeps
        if sweep.setup == worst.setup and worst.frequency_mhz in sweep.frequency_mhz
    )
    room = store.load(room_file).room
    found = Solution.from_arrays(room, store.load(solution)).field_map(link, worst.frequency_mhz)
    return field.draw(results, worst, room, link, found)
