"""The report's blocks on the chamber and the equipment, for any method's sections."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from anechoic.lab.campaign_spec import BaseCampaignSpec
from anechoic.lab.chamber import ChamberSpec
from anechoic.lab.patches import place_in_words, surface_title
from anechoic.lab.values import Equipment
from anechoic.outputs import lining_words
from anechoic.outputs.report import content as c
from anechoic.outputs.report.sources import Sources
from anechoic.physics.lining_description import RoomDescription
from anechoic.physics.scene import SURFACES
from anechoic.text import number

EXPIRED, LATER = c.Cell("expired", "bad"), c.Cell("later", "doubt")
MISSING = c.Cell("not stated", "doubt")


def description(s: Sources) -> Iterator[c.Block]:
    """The chamber's size, test volume, linings and patches."""
    spec = s.campaign.chamber.spec
    if spec is None:
        yield c.paragraph("An open site: a ground plane with no walls.")
    else:
        volume = spec.test_volume
        linings: dict[str, list[str]] = {}
        room = s.measured.room
        texts = [*map(lining_words.in_full, room.linings)] or [_undescribed(spec)] * len(SURFACES)
        for surface, text in zip(SURFACES, texts, strict=True):
            if surface != "floor" or not room.ground_plane:
                linings.setdefault(text, []).append(surface)
        yield c.facts(
            ("Type", spec.type.capitalize().replace("Fully-", "Fully ")),
            ("Shield", f"{spec.length_m:g} × {spec.width_m:g} × {spec.height_m:g} m"),
            (
                "Test volume",
                f"{volume.diameter_m:g} m in diameter, centred at {point(volume.center_m)} m"
                if volume
                else "Not described. Positions are inferred from where the transmitters stand.",
            ),
            *(
                ("Lining" if len(linings) == 1 else f"Lining: {', '.join(where)}", text)
                for text, where in linings.items()
            ),
        )
        yield from _patches(room)
        yield from fitted_mark(s)


def fitted_mark(s: Sources) -> Iterator[c.Block]:
    """A sentence if the chamber's description was fitted to a campaign."""
    if note := s.campaign.chamber.fitted_note:
        yield c.paragraph(note)


def _patches(room: RoomDescription) -> Iterator[c.Block]:
    if not room.patches:
        return
    linings = (lining_words.in_full(patch.lining) for patch in room.patches)
    patches = zip(room.outline().patches, linings, strict=True)
    rows = [
        [str(count), patch.name, surface_title(patch.surface), place_in_words(patch), lining]
        for count, (patch, lining) in enumerate(patches, 1)
    ]
    yield c.paragraph(
        "Each of these patches replaces the whole lining in its rectangle. Where two overlap, the "
        "later one counts. The origin is the centre of the floor, the front wall is at +x and the "
        "left at +y."
    )
    yield c.table(["No.", "Patch", "Surface", "Place", "Lining"], "ntsst", rows)


def point(coordinates: Sequence[float]) -> str:
    return f"({', '.join(map(number, coordinates))})"


def _undescribed(spec: ChamberSpec) -> str:
    if not spec.absorber_type:
        return "Not described"
    depth = f", {spec.absorber_depth_m:g} m deep" if spec.absorber_depth_m else ""
    return f"{spec.absorber_type.capitalize()} absorber{depth}, not described further"


def items(s: Sources) -> list[tuple[str, Equipment]]:
    antennas = [(f"Antenna {antenna.name}", antenna.spec) for antenna in s.campaign.antennas]
    return [*antennas, *((item.name, item) for item in s.campaign.spec.equipment)]


def calibration_state(item: Equipment, spec: BaseCampaignSpec) -> c.Cell:
    """Whether the calibration held on the days of the measurement."""
    calibration, first, last = item.calibration, spec.date, spec.end_date or spec.date
    if last and calibration.due and calibration.due < last:
        return EXPIRED
    if first and calibration.date and calibration.date > first:
        return LATER
    return c.Cell("valid", "good") if last and calibration.due else c.Cell("unknown", "muted")


def equipment(s: Sources) -> Iterator[c.Block]:
    """The antennas and instruments, with the state of each one's calibration."""
    spec = s.campaign.spec
    rows: list[list[str | c.Cell]] = []
    for name, item in items(s):
        calibration = item.calibration
        texts = [
            " ".join(filter(None, (item.manufacturer, item.model))),
            item.serial,
            ", ".join(filter(None, (calibration.certificate, calibration.laboratory))),
            calibration.date,
            calibration.due,
        ]
        state = calibration_state(item, spec)
        cells: list[str | c.Cell] = [str(text or "–") for text in texts]
        for column in (1, 3):  # the serial number and the date, which the first page names too
            cells[column] = cells[column] if texts[column] else MISSING
        rows.append([name, *cells, state])
    head = ["Item", "Maker and type", "Serial", "Certificate", "Calibrated", "Due", "State"]
    if not rows:
        yield c.paragraph("The lab has listed no antenna, receiver, generator or cable.")
        return
    yield c.table(head, "ttttsss", rows)
    yield c.paragraph(
        "The state is that of the calibration during the campaign.",
        "“Later” means that it was made after the campaign began."
        * any(r[-1] == LATER for r in rows),
        "The lab has listed no receiver, generator or cable." * (not spec.equipment),
    )
