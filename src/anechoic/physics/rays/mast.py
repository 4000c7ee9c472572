"""The field along one receiving mast."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from anechoic.physics.rays.images import Images, positions
from anechoic.physics.scene import Link
from anechoic.physics.units import Complexes, Floats, wavenumber

NODE_SPACING_M = 0.75


def phase_centres(link: Link, frequency_mhz: Floats) -> tuple[Floats, Floats]:
    """Both antennas at each frequency, (3, frequency). The receiver's height is left at zero."""
    tx_back_m, rx_back_m = (
        pattern.setback_m(frequency_mhz) if pattern else np.zeros(len(frequency_mhz))
        for pattern in (link.tx_pattern, link.rx_pattern)
    )
    bearing = link.bearing[:, None]
    return (
        np.array(link.tx_m)[:, None] - bearing * tx_back_m,
        np.array([*link.rx_m, 0.0])[:, None] + bearing * rx_back_m,
    )


def direct_field(
    link: Link, ground_plane: bool, frequency_mhz: Floats, height_m: Floats
) -> Complexes:
    """The direct ray and the ground plane's, in closed form. Heights are (frequency or 1, H)."""
    tx_m, rx_m = phase_centres(link, frequency_mhz)
    distance_m = np.hypot(*(rx_m - tx_m)[:2])[:, None]
    k = wavenumber(frequency_mhz)[:, None]
    vertical = link.polarization == "vertical"
    total = np.zeros((), dtype=complex)
    for side in (1, -1) if ground_plane else (1,):
        rise_m = height_m - side * link.tx_m[2]
        length_m = np.hypot(distance_m, rise_m)
        along = vertical * rise_m / length_m
        kr = k * length_m
        term = 1 - along**2 - (1 - 3 * along**2) * (1j + 1 / kr) / kr
        for pattern in (link.tx_pattern, link.rx_pattern):
            if pattern and pattern.directive:
                term *= pattern.over_dipole(frequency_mhz[:, None], distance_m / length_m, along)
        total = total + term * np.exp(-1j * kr) * ((1 if vertical else side) / length_m)
    return total


def nodes_m(low_m: float, high_m: float) -> Floats:
    """The heights at which the reflected rays' amplitudes are worked out."""
    if high_m - low_m < 1e-9:
        return np.array([low_m])
    count = 2 + round((high_m - low_m) / NODE_SPACING_M)
    return (low_m + high_m) / 2 - (high_m - low_m) / 2 * np.cos(np.linspace(0, np.pi, count))


@dataclass(frozen=True)
class Reflected:
    """``amplitude`` is (frequency, node, ray)."""

    k: Floats
    nodes_m: Floats
    amplitude: Complexes
    level_m2: Floats
    image_height_m: Floats

    def weights(self, height_m: Floats) -> Floats:
        n = self.nodes_m
        gaps = n[:, None] - n + np.eye(len(n))
        ratio = (height_m[:, None, None] - n) / gaps
        ratio[:, np.arange(len(n)), np.arange(len(n))] = 1
        return ratio.prod(axis=2).astype(np.float32)

    def each(self, height_m: Floats) -> Complexes:
        length_m = np.sqrt(self.level_m2 + (height_m[:, None] - self.image_height_m) ** 2)
        amplitude = (self.weights(height_m)[:, None] @ self.amplitude)[:, 0]
        return amplitude * np.exp(-1j * self.k[:, None] * length_m)

    def on_mast(self, index: Images, height_m: Floats) -> Complexes:
        length_m = np.sqrt(
            self.level_m2[index, :, None] + (height_m - self.image_height_m[:, None]) ** 2
        )
        phase = (self.k[index, None, None] * length_m).astype(np.float32)
        wave = np.cos(phase) - 1j * np.sin(phase)
        return np.sum((self.amplitude[index] @ wave) * self.weights(height_m).T, axis=1)


def reflected(link, frequency_mhz, images, planes_m, nodes, amplitude) -> Reflected:
    tx_m, rx_m = phase_centres(link, frequency_mhz)
    image_m = positions(images, planes_m, tx_m)
    path_m = (rx_m[:, None] - image_m).transpose(0, 2, 1)
    level_m2 = path_m[0] ** 2 + path_m[1] ** 2
    rise_m = nodes[:, None] - image_m[2, :, 0]
    length_m = np.sqrt(level_m2[:, None] + rise_m**2)
    amplitude = amplitude.transpose(2, 1, 0) / length_m
    for pattern, signs in (
        (link.tx_pattern, 1 - 2 * (images.T % 2)),
        (link.rx_pattern, -np.ones((3, 1))),
    ):
        if pattern and pattern.directive:
            forward, along = (
                ((path_m[0] * v[0] + path_m[1] * v[1])[:, None] + rise_m * v[2]) / length_m
                for v in (signs * link.bearing[:, None], signs * link.axis[:, None])
            )
            amplitude *= pattern.over_dipole(frequency_mhz[:, None, None], forward, along)
    return Reflected(
        wavenumber(frequency_mhz), nodes, amplitude.astype(np.complex64), level_m2, image_m[2, :, 0]
    )
