"""The field that a room with patches returns to each antenna from itself.

``SolvedRange.predict`` gives it at almost no cost for the room without its patches. That serves
unless the patches decide how the room rings. They are then solved again, with a source at each
transmitter and at several heights on each mast.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from anechoic.physics.scene import SURFACES, Link, Room
from anechoic.physics.units import Floats, wavenumber
from anechoic.physics.wave import antennas, dipoles
from anechoic.physics.wave.frequency_range import reflected_on
from anechoic.physics.wave.patches.sweep import Patches, PatchSweep

LARGE_SHARE = 0.1  # of the shield's area
HEIGHT_STEP_M = 0.6  # a fifth of the wavelength at 100 MHz
APART_M = 0.05  # from a source to where its field is taken, since a link needs a bearing


def patches_matter(room: Room) -> bool:
    """Whether absorber lies on a bare wall or ceiling, or much of the absorber is left out."""
    if not room.patches or room.size_m is None:
        return False
    floor, size_m = SURFACES.index("floor"), np.array(room.size_m)
    bare_m2 = sum(np.ptp(x.ranges_m, axis=1).prod() for x in room.patches if not x.lining.depth_m)
    return bool(bare_m2 > LARGE_SHARE * 2 * size_m @ np.roll(size_m, 1)) or any(
        not lining.depth_m for surface, lining in enumerate(room.linings) if surface != floor
    )


def with_patches(
    patches: Patches, links: Sequence[Link], frequency_mhz: Floats, height_m: Floats
) -> Floats:
    """Its size in 1/m as (link, transmitter or receiver, frequency), at the scans' ``height_m``."""
    masts_m = [
        np.linspace(low, high, 1 + int(np.ceil((high - low) / HEIGHT_STEP_M)))
        for low, high in ((min(link.heights_m), max(link.heights_m)) for link in links)
    ]
    wanted = [
        [_probe(link, link.tx_m), *(_probe(link, (*link.rx_m, z)) for z in mast_m.tolist())]
        for link, mast_m in zip(links, masts_m, strict=True)
    ]
    probes = list(dict.fromkeys(probe for each in wanted for probe in each))
    system, k = patches.solved.fine, wavenumber(frequency_mhz)[:, None]
    sources, points = antennas.link_dipoles(system.box, probes, frequency_mhz)
    field = reflected_on(system, frequency_mhz, sources, points)
    field += dipoles.from_bare_walls(
        system.box, k, (sources.at_m + points.at_m) / 2, sources.direction
    )
    sweep = PatchSweep(patches, probes, frequency_mhz, None)
    probe_m = np.broadcast_to([probe.heights_m for probe in probes], field.T.shape)
    size = dict(zip(probes, np.abs(field.T + sweep.fine.at(probe_m)), strict=True))

    found = np.empty((len(links), 2, len(frequency_mhz)))
    for row, ((tx, *rx), mast_m) in enumerate(zip(wanted, masts_m, strict=True)):
        weights = [np.interp(height_m[row], mast_m, unit) for unit in np.eye(len(rx))]
        found[row] = size[tx], np.sum(np.multiply(weights, [size[x] for x in rx]), axis=0)
    return found


def _probe(link: Link, at_m: tuple[float, float, float]) -> Link:
    """A link between two points on either side of ``at_m``, turned as ``link`` is."""
    source, (x, y, z) = (at_m + np.outer([-0.5, 0.5], APART_M * link.bearing)).tolist()
    return Link(link.polarization, tuple(source), (x, y), (z,))
