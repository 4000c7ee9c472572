"""The report's ray sum, eqs. (9) and (10), which ``open-site`` and ``one-bounce`` share."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from anechoic.physics.far_field_error import far_field_error
from anechoic.physics.reflection_grid import ReflectionGrid, grids
from anechoic.physics.scan import strongest_height
from anechoic.physics.scene import SURFACE_FRAMES, SURFACES, Link, Prediction, Room
from anechoic.physics.units import Complexes, Floats, wavenumber

FLOOR, CEILING = SURFACES.index("floor"), SURFACES.index("ceiling")
MIRRORED_IN_METAL = np.array([-1.0, -1.0, 1.0])  # a dipole's image in the ground plane


def sources(room: Room, link: Link) -> Iterator[tuple[Floats, Floats]]:
    """Position and dipole axis of the transmitter and of its image in the ground plane."""
    yield np.array(link.tx_m), link.axis
    if room.ground_plane:
        yield np.multiply(link.tx_m, [1, 1, -1]), link.axis * MIRRORED_IN_METAL


def faces(room: Room) -> Iterator[tuple[int, int, float]]:
    """Surface, axis and plane of the six faces. Over a ground plane the room is doubled."""
    tips = room.tips_m().ravel()
    for surface in range(len(room.linings)):
        if surface == FLOOR and room.ground_plane:
            yield CEILING, 2, -tips[CEILING]
        else:
            yield surface, surface // 2, tips[surface]


def predict(
    room: Room,
    links: Sequence[Link],
    frequency_mhz: Floats,
    height_m: Floats | None,
    bounces: int,
) -> Prediction:
    """Sum the rays with no bounce off an absorber or, with ``bounces`` 1, at most one."""
    k, every = wavenumber(frequency_mhz), np.arange(len(frequency_mhz))
    walls = grids(room.linings, frequency_mhz) if bounces else []
    fields = [partial(_field, room, walls, link, k) for link in links]
    scanned = height_m is None
    if height_m is None:
        pairs = zip(fields, links, strict=True)
        height_m = np.array([strongest_height(f, link, frequency_mhz) for f, link in pairs])
    g = np.array([f(every, z[:, None])[:, 0] for f, z in zip(fields, height_m, strict=True)])
    error = np.zeros(g.shape)
    if scanned and room.linings:
        error = np.array([far_field_error(room, link, frequency_mhz, bounces) for link in links])
    return Prediction(g, height_m, error, np.ones(g.shape, dtype=bool))


def _field(
    room: Room,
    walls: list[ReflectionGrid],
    link: Link,
    k: Floats,
    rows: np.ndarray,
    height_m: Floats,
) -> Complexes:
    rows = rows[:, None]
    receiver = np.stack(np.broadcast_arrays(*link.rx_m, height_m), axis=-1)

    def ray(start: Floats) -> tuple[Floats, Complexes]:
        path = receiver - start
        length = np.linalg.norm(path, axis=-1)
        return path / length[..., None], np.exp(-1j * k[rows] * length) / length

    total: Complexes = np.zeros((), dtype=complex)
    for position, dipole in sources(room, link):
        direction, wave = ray(position)
        total = total + wave * (dipole @ link.axis - (direction @ dipole) * (direction @ link.axis))
        for surface, axis, plane in faces(room) if walls else ():
            image = position.copy()
            image[axis] = 2 * plane - position[axis]
            direction, wave = ray(image)
            bounce = _bounce(walls[surface], rows, axis, direction, dipole, link.axis)
            total = total + wave * bounce
    return total


def _bounce(
    wall: ReflectionGrid, rows: np.ndarray, axis: int, direction: Floats, tx: Floats, rx: Floats
) -> Complexes:
    """Both pattern factors and the reflection of a ray that leaves a wall along ``direction``."""
    u, v = SURFACE_FRAMES[axis]
    normal, cosine = direction[..., axis], np.abs(direction[..., axis])
    azimuth = np.arctan2(direction[..., v], direction[..., u])
    c, s = np.cos(azimuth), np.sin(azimuth)
    tilt = np.sqrt(np.maximum(1 - cosine**2, 0)) * np.where(normal < 0, -1, 1)
    tx_te, tx_tm = tx[v] * c - tx[u] * s, (tx[u] * c + tx[v] * s) * cosine + tx[axis] * tilt
    rx_te, rx_tm = rx[v] * c - rx[u] * s, (rx[u] * c + rx[v] * s) * cosine - rx[axis] * tilt
    r = wall(rows, cosine, azimuth)
    total = r.te * (tx_te * rx_te) + r.tm * (tx_tm * rx_tm)
    if not wall.isotropic:  # tangential E is the TM amplitude times the cosine
        total += r.te_from_tm * (tx_tm * cosine * rx_te) + r.tm_from_te * (tx_te * rx_tm / cosine)
    return total
