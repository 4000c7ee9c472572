"""Two antennas and their images over one band, with every reflection between them.

At each frequency an antenna is reduced to the few current patterns that its feed, its image and
its partner excite, so that each position of the mast costs only a small system.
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
from anechoic.physics.wires.coupling import Path
from anechoic.physics.wires.extent import half_height_m, half_width_m
from anechoic.physics.wires.radiator import INSTRUMENT_OHM, Radiator, radiator

PATTERN_TOLERANCE = 1e-3  # the weakest pattern kept, against the driven current
RETURN_TRIP = 0.25  # a current that the partner induces counts only after going back to it


class Mast(NamedTuple):
    """All that the ideal site knows of a link."""

    distance_m: float
    tx_height_m: float
    rx_heights_m: tuple[float, ...]


@dataclass(frozen=True)
class Reduced:
    """An antenna's patterns, and its response at each height with its own image included."""

    radiator: Radiator
    patterns: Complexes  # (frequency, element, pattern)
    heights_m: Floats
    driven: Complexes  # (height, frequency, pattern, 1)
    admittance: Complexes  # (height, frequency, pattern, pattern)

    def at(self, heights_m: Sequence[float]) -> tuple[Complexes, Complexes]:
        rows = np.searchsorted(self.heights_m, heights_m)
        return self.driven[rows], self.admittance[rows]


def transmission(
    tx: Wires,
    rx: Wires,
    polarization: Polarization,
    masts: Sequence[Mast],
    frequency_mhz: Floats,
    ground_plane: bool,
) -> list[Complexes]:
    """For each mast (frequency, height): S21 times both free-space factors, which is 1 / NSA."""
    sender, receiver = _reduce_both(tx, rx, polarization, masts, frequency_mhz, ground_plane)
    scale = 2 / (INSTRUMENT_OHM * sender.radiator.received() * receiver.radiator.received())
    by_distance = defaultdict(list)
    for mast in masts:
        by_distance[mast.distance_m].append(mast)
    results = {}
    for distance_m, group in by_distance.items():
        tables = []
        for image in (False, True) if ground_plane else (False,):
            rises_m = [np.add(m.rx_heights_m, m.tx_height_m * (1 if image else -1)) for m in group]
            distinct_m, rows = np.unique(np.concatenate(rises_m).round(9), return_inverse=True)
            path = Path(receiver.radiator, sender.radiator, distance_m, image)
            blocks = path.blocks(distinct_m, receiver.patterns, sender.patterns)
            tables.append((blocks, np.split(rows, np.cumsum([len(r) for r in rises_m]))))
        for index, mast in enumerate(group):
            mutual = sum(blocks[rows[index]] for blocks, rows in tables)
            results[mast] = (_received(sender, receiver, mast, np.asarray(mutual)) * scale).T
    return [results[mast] for mast in masts]


def _received(sender: Reduced, receiver: Reduced, mast: Mast, mutual: Complexes) -> Complexes:
    """The receiver's current (height, frequency) for 1 V at the transmitter."""
    tx_driven, tx_admittance = sender.at([mast.tx_height_m])
    rx_driven, rx_admittance = receiver.at(mast.rx_heights_m)
    round_trip = tx_admittance @ (mutual.swapaxes(2, 3) @ (rx_admittance @ mutual))
    current = np.linalg.solve(np.eye(round_trip.shape[-1]) - round_trip, tx_driven)
    return (rx_driven * (mutual @ current.astype(np.complex64))).sum(axis=(2, 3))


def _reduce_both(
    tx: Wires,
    rx: Wires,
    polarization: Polarization,
    masts: Sequence[Mast],
    frequency_mhz: Floats,
    ground_plane: bool,
) -> tuple[Reduced, Reduced]:
    tx_heights_m = np.unique([mast.tx_height_m for mast in masts])
    rx_heights_m = np.unique(np.concatenate([mast.rx_heights_m for mast in masts]))
    if tx == rx:
        tx_heights_m = rx_heights_m = np.union1d(tx_heights_m, rx_heights_m)
    distance_m = min(mast.distance_m for mast in masts)

    def solve(antenna: Wires, heights_m: Floats) -> Radiator:
        to_floor_m = heights_m[0] - half_height_m(antenna, polarization, frequency_mhz).max()
        to_partner_m = distance_m - half_width_m(tx) - half_width_m(rx)
        to_image_m = 2 * to_floor_m if ground_plane else np.inf
        return radiator(antenna, polarization, frequency_mhz, to_image_m, to_partner_m)

    def reduce(own: Radiator, partner: Radiator, heights_m: Floats, others_m: Floats) -> Reduced:
        low, high = heights_m[0] - others_m[-1], heights_m[-1] - others_m[0]
        fields = _probes(Path(own, partner, distance_m, False), low, high)
        if ground_plane:
            low, high = heights_m[0] + others_m[0], heights_m[-1] + others_m[-1]
            fields += _probes(Path(own, partner, distance_m, True), low, high)
            rises_m = np.unique(np.geomspace(2 * heights_m[0], 2 * heights_m[-1], 3))
            fields += [Path(own, own, 0.0, True).field(rise_m) for rise_m in rises_m]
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


def _probes(path: Path, low_m: float, high_m: float) -> list[Complexes]:
    """The partner's field from directions at most 20 degrees apart."""
    low, high = np.arctan2([low_m, high_m], path.distance_m)
    angles = np.linspace(low, high, 1 + int(np.ceil((high - low) / np.radians(20))))
    return [RETURN_TRIP * path.field(path.distance_m * np.tan(angle)) for angle in angles]


def _reduce(own: Radiator, fields: Complexes, heights_m: Floats, ground_plane: bool) -> Reduced:
    """Galerkin's method again, on the driven current and the strongest that ``fields`` induce."""
    strength = np.linalg.norm(own.driven, axis=1)[:, None, None]
    main, others = own.currents[..., None] / strength, own.induced(fields) / strength
    others -= main * ((own.moments_m @ main).conj().swapaxes(1, 2) @ (own.moments_m @ others))
    _, sizes, rows = np.linalg.svd(own.moments_m @ others, full_matrices=False)
    count = np.count_nonzero(sizes.max(axis=0) > PATTERN_TOLERANCE)
    others = others @ rows[:, :count].conj().swapaxes(1, 2)
    basis = np.linalg.qr(np.concatenate([main, others], axis=2))[0]
    patterns = own.moments_m @ basis
    matrix = (basis.swapaxes(1, 2) @ own.matrix_ohm @ basis)[None]
    if ground_plane:
        matrix = matrix + Path(own, own, 0.0, True).blocks(2 * heights_m, patterns, patterns)
    admittance = np.linalg.inv(matrix).astype(np.complex64)
    admittance = np.broadcast_to(admittance, (len(heights_m), *admittance.shape[1:]))
    driven = admittance @ (own.feed @ basis)[..., None].astype(np.complex64)
    return Reduced(own, patterns, heights_m, driven, admittance)
