"""Two antennas and their images in the floor, with every reflection between them.

At each frequency an antenna is reduced to a few modes: the current distributions that its feed, its
image and its partner excite. Each height of the receiver then costs only a small linear system.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from anechoic.physics.scene import Polarization
from anechoic.physics.units import Complexes, Floats
from anechoic.physics.wires.antennas import Wires
from anechoic.physics.wires.coupling import CouplingPath
from anechoic.physics.wires.extent import half_height_m, half_width_m
from anechoic.physics.wires.radiator import INSTRUMENT_OHM, Radiator, radiator

MODE_TOLERANCE = 1e-3  # the weakest mode kept, against the driven current
RETURN_TRIP = 0.25  # a current that the partner induces counts only after going back to it


class ScanGeometry(NamedTuple):
    """A link on the ideal site, where its place and bearing on the floor do not matter."""

    distance_m: float
    tx_height_m: float
    rx_heights_m: tuple[float, ...]


@dataclass(frozen=True)
class ReducedAntenna:
    """An antenna's modes, and its response at each height with its own image included."""

    radiator: Radiator
    modes: Complexes  # (frequency, element, mode)
    heights_m: Floats
    driven: Complexes  # (height, frequency, mode, 1)
    admittance: Complexes  # (height, frequency, mode, mode)

    def at(self, heights_m: Sequence[float]) -> tuple[Complexes, Complexes]:
        rows = np.searchsorted(self.heights_m, heights_m)
        return self.driven[rows], self.admittance[rows]


def transmission(
    tx: Wires,
    rx: Wires,
    polarization: Polarization,
    scans: Sequence[ScanGeometry],
    frequency_mhz: Floats,
    ground_plane: bool,
) -> list[Complexes]:
    """For each scan, 1 / NSA as a complex ratio (frequency, height), eq. (A7).

    It is S21 times both free-space antenna factors. The frequencies rise, and lie within an octave.
    """
    sender, receiver = _reduce_both(tx, rx, polarization, scans, frequency_mhz, ground_plane)
    scale = 2 / (INSTRUMENT_OHM * sender.radiator.received() * receiver.radiator.received())
    by_distance = defaultdict(list)
    for scan in scans:
        by_distance[scan.distance_m].append(scan)
    results = {}
    for distance_m, group in by_distance.items():
        tables = []
        for image in (False, True) if ground_plane else (False,):
            rises_m = [np.add(m.rx_heights_m, m.tx_height_m * (1 if image else -1)) for m in group]
            distinct_m, rows = np.unique(np.concatenate(rises_m).round(9), return_inverse=True)
            path = CouplingPath(receiver.radiator, sender.radiator, distance_m, image)
            impedances = path.impedances(distinct_m, receiver.modes, sender.modes)
            tables.append((impedances, np.split(rows, np.cumsum([len(r) for r in rises_m]))))
        for index, scan in enumerate(group):
            mutual = sum(impedances[rows[index]] for impedances, rows in tables)
            results[scan] = (_received(sender, receiver, scan, np.asarray(mutual)) * scale).T
    return [results[scan] for scan in scans]


def _received(
    sender: ReducedAntenna, receiver: ReducedAntenna, scan: ScanGeometry, mutual: Complexes
) -> Complexes:
    """Minus the receiver's current of eq. (A6), (height, frequency), in A for 1 V sent."""
    tx_driven, tx_admittance = sender.at([scan.tx_height_m])
    rx_driven, rx_admittance = receiver.at(scan.rx_heights_m)
    round_trip = tx_admittance @ (mutual.swapaxes(2, 3) @ (rx_admittance @ mutual))
    current = np.linalg.solve(np.eye(round_trip.shape[-1]) - round_trip, tx_driven)
    return (rx_driven * (mutual @ current.astype(np.complex64))).sum(axis=(2, 3))


def _reduce_both(
    tx: Wires,
    rx: Wires,
    polarization: Polarization,
    scans: Sequence[ScanGeometry],
    frequency_mhz: Floats,
    ground_plane: bool,
) -> tuple[ReducedAntenna, ReducedAntenna]:
    tx_heights_m = np.unique([scan.tx_height_m for scan in scans])
    rx_heights_m = np.unique(np.concatenate([scan.rx_heights_m for scan in scans]))
    if tx == rx:
        tx_heights_m = rx_heights_m = np.union1d(tx_heights_m, rx_heights_m)
    distance_m = min(scan.distance_m for scan in scans)

    def solve(antenna: Wires, heights_m: Floats) -> Radiator:
        to_floor_m = heights_m[0] - half_height_m(antenna, polarization, frequency_mhz).max()
        to_partner_m = distance_m - half_width_m(tx) - half_width_m(rx)
        to_image_m = 2 * to_floor_m if ground_plane else np.inf
        return radiator(antenna, polarization, frequency_mhz, to_image_m, to_partner_m)

    def reduce(
        own: Radiator, partner: Radiator, heights_m: Floats, others_m: Floats
    ) -> ReducedAntenna:
        low, high = heights_m[0] - others_m[-1], heights_m[-1] - others_m[0]
        fields = _probes(CouplingPath(own, partner, distance_m, False), low, high)
        if ground_plane:
            low, high = heights_m[0] + others_m[0], heights_m[-1] + others_m[-1]
            fields += _probes(CouplingPath(own, partner, distance_m, True), low, high)
            rises_m = np.unique(np.geomspace(2 * heights_m[0], 2 * heights_m[-1], 3))
            fields += [CouplingPath(own, own, 0.0, True).field(rise_m) for rise_m in rises_m]
        return _reduce(own, np.stack(fields, axis=2), heights_m, ground_plane)

    sender = solve(tx, tx_heights_m)
    if tx == rx:
        both = reduce(sender, sender, tx_heights_m, rx_heights_m)
        return both, both
    receiver = solve(rx, rx_heights_m)
    return (
        reduce(sender, receiver, tx_heights_m, rx_heights_m),
        reduce(receiver, sender, rx_heights_m, tx_heights_m),
    )


def _probes(path: CouplingPath, low_m: float, high_m: float) -> list[Complexes]:
    """The partner's field from directions at most 20 degrees apart."""
    low, high = np.arctan2([low_m, high_m], path.distance_m)
    angles = np.linspace(low, high, 1 + int(np.ceil((high - low) / np.radians(20))))
    return [RETURN_TRIP * path.field(path.distance_m * np.tan(angle)) for angle in angles]


def _reduce(
    own: Radiator, fields: Complexes, heights_m: Floats, ground_plane: bool
) -> ReducedAntenna:
    """Project an antenna's equations on its modes.

    The modes are the driven current, and the leading singular vectors of the currents that
    ``fields`` (frequency, element, case) induce.
    """
    strength = np.linalg.norm(own.driven, axis=1)[:, None, None]
    main, others = own.currents[..., None] / strength, own.induced(fields) / strength
    others -= main * ((own.moments_m @ main).conj().swapaxes(1, 2) @ (own.moments_m @ others))
    _, sizes, rows = np.linalg.svd(own.moments_m @ others, full_matrices=False)
    count = np.count_nonzero(sizes.max(axis=0) > MODE_TOLERANCE)
    others = others @ rows[:, :count].conj().swapaxes(1, 2)
    basis = np.linalg.qr(np.concatenate([main, others], axis=2))[0]
    modes = own.moments_m @ basis
    matrix = (basis.swapaxes(1, 2) @ own.matrix_ohm @ basis)[None]
    if ground_plane:
        matrix = matrix + CouplingPath(own, own, 0.0, True).impedances(2 * heights_m, modes, modes)
    admittance = np.linalg.inv(matrix).astype(np.complex64)
    admittance = np.broadcast_to(admittance, (len(heights_m), *admittance.shape[1:]))
    driven = admittance @ (own.feed @ basis)[..., None].astype(np.complex64)
    return ReducedAntenna(own, modes, heights_m, driven, admittance)
