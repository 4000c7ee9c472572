"""The report's sections on the chamber, its geometry and the equipment."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from anechoic.lab.absorber_spec import LayerSpec, LiningSpec
from anechoic.lab.campaign_spec import CampaignSpec
from anechoic.lab.values import Equipment
from anechoic.outputs.report import content as c
from anechoic.outputs.report.sources import Sources
from anechoic.physics.scene import SURFACES
from anechoic.text import number, span

EXPIRED, LATER = c.Cell("expired", "bad"), c.Cell("later", "doubt")


def site(s: Sources) -> Iterator[c.Block]:
    spec = s.campaign.chamber.spec
    if spec is None:
        yield c.paragraph("An open site: a ground plane with no walls.")
    else:
        volume = spec.test_volume
        linings: dict[str, list[str]] = {}
        for surface in SURFACES:
            if surface != "floor" or not s.measured.room.ground_plane:
                text = _lining(getattr(spec.surfaces, surface) or spec.absorber)
                linings.setdefault(text, []).append(surface)
        yield c.facts(
            ("Type", spec.type.capitalize().replace("Fully-", "Fully ")),
            ("Shield", f"{spec.length_m:g} × {spec.width_m:g} × {spec.height_m:g} m"),
            (
                "Test volume",
                f"{volume.diameter_m:g} m in diameter, centred at {_point(volume.center_m)} m"
                if volume
                else "Not described. Positions are inferred from where the transmitters stand.",
            ),
            *(
                ("Lining" if len(linings) == 1 else f"Lining: {', '.join(where)}", text)
                for text, where in linings.items()
            ),
        )
    yield from s.figure("room", "The site and the antennas' places, with dimensions in metres.")
    yield c.heading("Geometry")
    yield c.paragraph(
        "Coordinates are in metres from the centre of the floor, with x along the length and z up."
    )
    rows = []
    for name, link in {sweep.setup: sweep.link for sweep in s.measured.sweeps}.items():
        heights = link.heights_m
        mast = f"fixed at {number(heights[0])}"
        if len(heights) > 1:
            steps = "continuous" if link.continuous else f"{len(heights)} heights"
            mast = f"{span([heights[0], heights[-1]])}, {steps}"
        rows.append([name, _point(link.tx_m), _point(link.rx_m), mast, f"{link.distance_m:.2f}"])
    head = ["Setup", "Transmitter (x, y, z)", "Receiver (x, y)", "Its height", "Distance"]
    yield c.table(head, "tsssn", rows)


def _point(coordinates: Sequence[float]) -> str:
    return f"({', '.join(map(number, coordinates))})"


def _lining(lining: LiningSpec | None) -> str:
    if lining is None:
        return "Not described"
    if lining.reflection:
        return f"{lining.depth_m:g} m deep, known from a table of its reflection"
    layers = ", then ".join(map(_layer, lining.layers)) or "bare metal"
    return layers + ", with the maker's datasheet" * bool(lining.datasheet)


def _layer(layer: LayerSpec) -> str:
    if layer.taper_m:
        base = f" on a {layer.base_m:g} m base" * bool(layer.base_m)
        return f"{layer.taper_m:g} m {layer.type}s{base}"
    return f"{1000 * (layer.thickness_m or 0):g} mm {layer.type}"


def items(s: Sources) -> list[tuple[str, Equipment]]:
    antennas = [(f"Antenna {antenna.name}", antenna.spec) for antenna in s.campaign.antennas]
    return [*antennas, *((item.name, item) for item in s.campaign.spec.equipment)]


def calibration_state(item: Equipment, spec: CampaignSpec) -> c.Cell:
    """On the days of the measurement, not on the day the report is read."""
    calibration, first, last = item.calibration, spec.date, spec.end_date or spec.date
    if last and calibration.due and calibration.due < last:
        return EXPIRED
    if first and calibration.date and calibration.date > first:
        return LATER
    return c.Cell("valid", "good") if last and calibration.due else c.Cell("unknown", "muted")


def equipment(s: Sources) -> Iterator[c.Block]:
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
        rows.append([name, *(str(text or "–") for text in texts), state])
    head = ["Item", "Maker and type", "Serial", "Certificate", "Calibrated", "Due", "State"]
    yield c.table(head, "ttttsss", rows)
    yield c.paragraph(
        "The state is that of the calibration during the campaign.",
        "“Later” means that it was made after the campaign began."
        * any(r[-1] == LATER for r in rows),
        "The lab has listed no receiver, generator or cable." * (not spec.equipment),
    )
    uses: dict[tuple[str, ...], list[str]] = {}
    for sweep in s.measured.sweeps:
        range_mhz = span(sweep.frequency_mhz[[0, -1]].tolist())
        uses.setdefault((*sweep.antennas, range_mhz), []).append(sweep.setup)
    count = len(s.verdict["setups"])
    yield c.table(
        ["Transmitting antenna", "Receiving antenna", "Range (MHz)", "Setups"],
        "ttst",
        ([*use, "all" if len(names) == count else ", ".join(names)] for use, names in uses.items()),
    )
