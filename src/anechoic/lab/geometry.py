"""Where a setup's antennas stand, and whether they can stand there."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from anechoic.lab.campaign_spec import CampaignSpec, SetupSpec
from anechoic.lab.chamber import Chamber, VolumeSpec
from anechoic.lab.patches import exposed, name_at, surface_title
from anechoic.physics.scene import Link, Room

SHORTEST_LINK_M = 0.1
POSITION_TOLERANCE_M = 0.1

# Ahead (towards the receiver) and to the left, in radii of the test volume.
OFFSETS = {"center": (0, 0), "front": (1, 0), "rear": (-1, 0), "left": (0, 1), "right": (0, -1)}


def place(setup: SetupSpec, campaign: CampaignSpec, chamber: Chamber) -> Link:
    """The coordinates of a setup's antennas in metres, as given or from its ``position``.

    Raises ``ValueError`` if the chamber has no test volume for that position.
    """
    scan = setup.scan_m
    if setup.tx_m and setup.rx_m:
        tx, rx = setup.tx_m, setup.rx_m
    else:
        volume = chamber.spec.test_volume if chamber.spec else None
        if not chamber.spec and setup.position != "center":
            raise ValueError(
                "An open site has no test volume, so its only 'position' is 'center'. "
                "Give 'tx_m' and 'rx_m' for any other"
            )
        if chamber.spec and volume is None:
            raise ValueError(
                f"'position' needs a test volume, and the chamber '{chamber.name}' has none. "
                "Add 'test_volume: {center_m: [x, y], diameter_m: d}' to it, "
                "or give 'tx_m' and 'rx_m'"
            )
        assert setup.position
        assert setup.height_m
        volume = volume or VolumeSpec(center_m=(0, 0), diameter_m=1)
        start, end = in_volume(volume, setup.position, setup.distance_m or campaign.distance_m)
        tx, rx = (*start, setup.height_m), (*end, setup.height_m)
        if chamber.description.ground_plane:
            scan = scan or campaign.scan_m or campaign.validation.rules.scan_m
    heights = scan or rx[2:]
    if scan and setup.scan_step_m:
        steps = np.arange(scan[0], scan[1] + 1e-9, setup.scan_step_m)
        heights = tuple(np.unique(np.append(steps, scan[1]).round(9)).tolist())
    continuous = bool(scan) and not setup.scan_step_m
    return Link(setup.polarization, tx, (rx[0], rx[1]), tuple(heights), continuous)


def in_volume(
    volume: VolumeSpec, position: str, distance_m: float
) -> tuple[tuple[float, float], tuple[float, float]]:
    """The transmitter's and the receiver's (x, y) for a position in the test volume."""
    tx = complex(*OFFSETS[position]) * volume.diameter_m / 2
    rx = tx + distance_m
    if volume.receiver == "on-axis":
        if distance_m <= abs(tx.imag):
            raise ValueError("The distance is less than the test volume's radius. Check both")
        rx = complex(tx.real + np.sqrt(distance_m**2 - tx.imag**2))

    def in_room(point: complex) -> tuple[float, float]:
        point = complex(*volume.center_m) + point * np.exp(1j * np.radians(volume.bearing_deg))
        return round(float(point.real), 9) + 0.0, round(float(point.imag), 9) + 0.0

    return in_room(tx), in_room(rx)


def position_of(link: Link, chamber: Chamber) -> str | None:
    """The position in the test volume, such as "front", where the transmitter stands; else None."""
    volume = chamber.spec.test_volume if chamber.spec else None
    if volume is None:
        return None
    far = 2 * volume.diameter_m
    off = {p: np.hypot(*np.subtract(in_volume(volume, p, far)[0], link.tx_m[:2])) for p in OFFSETS}
    closest = min(off, key=off.__getitem__)
    return closest if off[closest] <= POSITION_TOLERANCE_M else None


def faults(link: Link, room: Room) -> Iterator[tuple[str, str, str]]:
    """Yield (key, message, remedy) for each antenna outside the room, in its lining or a patch."""
    if link.distance_m < SHORTEST_LINK_M:
        yield "rx_m", "The two antennas stand on the same spot", "Check 'tx_m' and 'rx_m'"
    origin = "Coordinates are in metres from the centre of the floor, with x along the length"
    ends = [(*link.rx_m, z) for z in (link.heights_m[0], link.heights_m[-1])]
    shown = exposed(room)
    limits = (
        (room.shield_m(), "outside the room, at or beyond"),
        (shown.tips_m(), "inside the lining of"),
    )
    for key, who, points in (("tx_m", "transmitter", [link.tx_m]), ("rx_m", "receiver", ends)):
        outside = (
            (point, axis, bounds[axis], where)
            for bounds, where in limits
            for point in points
            for axis in range(3)
            if not bounds[axis][0] < point[axis] < bounds[axis][1]
        )
        for point, axis, (low, high), where in outside:
            surface = surface_title(2 * axis + int(point[axis] > low))
            at = ", ".join(f"{value:g}" for value in point)
            span = f"between {low:g} and {high:g}" if np.isfinite(high) else f"above {low:g}"
            what = f"The {who} at [{at}] is {where} the {surface}: {'xyz'[axis]} must be {span}"
            in_scan = key == "rx_m" and axis == 2 and len(link.heights_m) > 1
            yield "scan_m" if in_scan else key, what, origin
            break
        else:
            yield from islice(_in_patches(key, who, points[0], points[-1][2], room), 1)


def _in_patches(
    key: str, who: str, lowest_m: tuple[float, float, float], top_m: float, room: Room
) -> Iterator[tuple[str, str, str]]:
    """The faults of an antenna that is in a patch anywhere from ``lowest_m`` up to ``top_m``."""
    x, y, bottom_m = lowest_m
    for part in exposed(room).patches:
        extent = room.extent_m(part)
        point = (x, y, float(np.clip(extent[2, 0], bottom_m, top_m)))
        if not ((extent[:, 0] <= point) & (point <= extent[:, 1])).all():
            continue
        axis, side = divmod(part.surface, 2)
        at = ", ".join(f"{value:g}" for value in point)
        what = (
            f"The {who} at [{at}] is inside the patch '{name_at(room, part, point)}' on the "
            f"{surface_title(part.surface)}, whose tips are at {'xyz'[axis]} = "
            f"{extent[axis, 1 - side]:g}"
        )
        remedy = "Check the antenna's place, and the patch's ranges and depth in the chamber's file"
        yield "scan_m" if axis == 2 and top_m > bottom_m else key, what, remedy
