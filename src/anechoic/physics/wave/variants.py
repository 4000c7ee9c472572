"""What a small change in the linings' materials does, without a new solution.

By reciprocity the change in ``g`` is the change in each face's admittance, taken between the fields
of the two antennas. Faces count as flat and endless for this, so what happens behind the tips where
two linings overlap is left out.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from anechoic.physics.absorbers import Stack
from anechoic.physics.scene import SURFACE_FRAMES, Room
from anechoic.physics.units import Complexes, Floats, wavenumber
from anechoic.physics.wave import band
from anechoic.physics.wave.air import times
from anechoic.physics.wave.antennas import Dipoles
from anechoic.physics.wave.box import axes, stacks
from anechoic.physics.wave.model import Model

SMALL = 0.5  # of what the lining absorbs
WAVENUMBERS, AZIMUTHS = 24, 5


def same_shape(room: Room, other: Room) -> bool:
    """Whether two rooms have the same shield and the same tips."""
    if other.size_m != room.size_m or len(stacks(other)) != len(room.linings):
        return False
    return bool(np.allclose(room.tips_m(), other.tips_m(), rtol=0, atol=1e-9))


def is_small(room: Room, other: Room, frequency_mhz: Floats) -> bool:
    """Whether the change is small enough to be taken to first order."""
    at = np.geomspace(frequency_mhz.min(), frequency_mhz.max(), 8), np.asarray(1.0)
    for old, new in set(zip(stacks(room), stacks(other), strict=True)):
        if old != new:
            before, after = (np.array(stack.reflection(*at)[:2]) for stack in (old, new))
            if np.any(np.abs(after - before) > SMALL * (1.05 - np.abs(before))):
                return False
    return True


class Sensitivity:
    """The fields of pairs of antennas, as TM and TE standing waves on each face."""

    def __init__(self, model: Model, frequency_mhz: Floats, tx: Dipoles, rx: Dipoles) -> None:
        self.model, self.frequency_mhz = model, frequency_mhz
        self._waves = [self._standing_waves(axis) for axis in range(3)]
        sent, heard = (band.radiate(model, frequency_mhz, each) for each in (tx, rx))
        self._tx = list(self._on_faces(sent.own.electric + sent.scattered))
        self._rx = list(self._on_faces(heard.own.electric + heard.scattered))

    def _standing_waves(self, axis: int) -> tuple[Floats, Floats, Floats]:
        """Wavenumbers, and the maps to them from slope and from nodal coefficients."""
        faces = self.model.faces
        used = np.ix_(faces.functions(axis, axis), faces.functions(axis, -1))
        slope, size, nodal = np.linalg.svd(self.model.box.spans[axis].gradient[used])
        spare = len(nodal) - len(slope)  # a constant has no slope
        slope = np.pad(slope.T, ((0, spare), (0, 0)))
        return np.pad(size, (0, spare)), slope.astype(np.float32), nodal.astype(np.float32)

    def _on_faces(self, surface: Complexes) -> Iterator[Complexes]:
        """For each axis (TM or TE, side, wave, frequency, antenna)."""
        for n, frame in enumerate(SURFACE_FRAMES):
            (k_u, slope_u, nodal_u), (k_v, slope_v, nodal_v) = (self._waves[a] for a in frame)
            fields = []
            for gather, first, second in zip(
                self.model.faces.gather[n], (slope_u, nodal_u), (nodal_v, slope_v), strict=True
            ):
                face = times(gather.T, surface).view(np.float32)
                face = first @ face.reshape(2, first.shape[1], -1)
                face = second @ face.reshape(2, len(first), second.shape[1], -1)
                fields.append(face.reshape(2, len(k_u) * len(k_v), -1))
            angle = np.arctan2(k_v, k_u[:, None]).reshape(-1, 1).astype(np.float32)
            (u, v), c, s = fields, np.cos(angle), np.sin(angle)
            both = np.stack([c * u + s * v, c * v - s * u]).view(np.complex64)
            yield both.reshape(2, 2, len(angle), *surface.shape[1:])

    def change(self, other: Room) -> Complexes:
        """What to add to ``g`` (frequency, antenna)."""
        total = np.zeros(self._tx[0].shape[3:], dtype=complex)
        largest = float(np.sqrt(2) * max(waves[0].max() for waves in self._waves))
        grid = tuple(self.frequency_mhz.tolist()), largest
        for n, (old, new) in enumerate(zip(self.model.box.axes, axes(other), strict=True)):
            k_u, k_v = np.ix_(*(self._waves[a][0] for a in SURFACE_FRAMES[n]))
            for side, pair in enumerate(zip(old.linings, new.linings, strict=True)):
                if pair[0] == pair[1]:
                    continue
                table = _admittance_change(*pair, *grid)
                place = np.sqrt(np.hypot(k_u, k_v).ravel() / largest)
                turn = np.arctan2(k_v, k_u).ravel() * 2 / np.pi
                shares = (
                    _linear(place, WAVENUMBERS)[..., None] * _linear(turn, table.shape[3])[:, None]
                )
                change = shares.reshape(len(place), -1) @ table.reshape(2, 2, -1, table.shape[-1])
                change = change.astype(np.complex64)[..., None]
                tx, rx = self._tx[n][:, side], self._rx[n][:, side]
                total += np.sum(rx * (change[:, 0] * tx[0] + change[:, 1] * tx[1]), axis=(0, 1))
        return -1j * wavenumber(self.frequency_mhz)[:, None] * self.model.gain * total


def _linear(at: Floats, count: int) -> Floats:
    """Weights (point, node) of linear interpolation between nodes spread from 0 to 1."""
    return np.maximum(1 - np.abs(at[:, None] * (count - 1) - np.arange(count)), 0)


@lru_cache(maxsize=8)
def _admittance_change(
    old: Stack, new: Stack, frequency_mhz: tuple[float, ...], largest: float
) -> Complexes:
    """As (TM or TE, TM or TE, wavenumber, azimuth, frequency), exact for one wall on its own."""
    azimuths = 1 if old.isotropic and new.isotropic else AZIMUTHS
    before, after = (_impedance(stack, frequency_mhz, largest, azimuths) for stack in (old, new))
    inverse = np.linalg.inv(before)
    return np.moveaxis(inverse @ (before - after) @ inverse, (-2, -1), (0, 1))


@lru_cache(maxsize=16)
def _impedance(
    stack: Stack, frequency_mhz: tuple[float, ...], largest: float, azimuths: int
) -> Complexes:
    """The lining in parallel with the half-space in front of it."""
    mhz = np.array(frequency_mhz)
    along = largest * np.linspace(0, 1, WAVENUMBERS)[:, None, None] ** 2
    # A little loss in the air keeps waves at grazing incidence finite.
    cosine = np.sqrt(1 - (along / wavenumber(mhz)) ** 2 - 0.2j)
    r = stack.reflection(mhz, cosine, np.linspace(0, np.pi / 2, azimuths)[:, None])
    entries = (1 + r.tm) * cosine, r.tm_from_te / cosine, r.te_from_tm * cosine, (1 + r.te) / cosine
    shape = (WAVENUMBERS, azimuths, len(mhz))
    return np.stack([np.broadcast_to(e / 2, shape) for e in entries], -1).reshape(*shape, 2, 2)
