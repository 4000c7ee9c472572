"""Site attenuation of two wire antennas on the ideal site, for many links and frequencies."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from anechoic.physics.interpolation import apply_weights, resample
from anechoic.physics.scan import strongest_height
from anechoic.physics.scene import POLARIZATIONS, Link
from anechoic.physics.units import SPEED_OF_LIGHT, Complexes, Flags, Floats, wavenumber
from anechoic.physics.wires.antennas import Wires
from anechoic.physics.wires.extent import half_height_m, half_length_m, half_width_m, usable
from anechoic.physics.wires.pair import ScanGeometry, transmission
from anechoic.physics.wires.radiator import chunks, octaves

CLEARANCE = 0.04  # the least gap to the floor or the partner, in half lengths
HEIGHTS_PER_WAVELENGTH = 16  # echoes between an antenna and the floor ripple the scan
LARGEST_STEP_M = 0.15
PEAK_REFINEMENT = 6
STEPPED_OVERSAMPLING = 2  # a fine stepped scan is interpolated from this many times the heights
FINEST_STEP = 0.004  # a denser sweep is interpolated from frequencies this far apart, relatively


def pair_nsa_db(
    tx: Wires,
    rx: Wires,
    links: Sequence[Link],
    frequency_mhz: Floats,
    *,
    ground_plane: bool = True,
) -> Floats:
    """Site attenuation at each link's strongest height, less both free-space antenna factors.

    The result is (link, frequency), in dB. It is NaN where an antenna is not ``usable``, and where
    one would touch the floor or its partner at any height of the link.
    """
    frequency_mhz, place = np.unique(np.asarray(frequency_mhz, dtype=float), return_inverse=True)
    strongest = np.full((len(links), len(frequency_mhz)), np.nan)
    holds = usable(tx, frequency_mhz) & usable(rx, frequency_mhz)
    for polarization in POLARIZATIONS:
        rows = np.flatnonzero([link.polarization == polarization for link in links])
        if not len(rows):
            continue
        fits = holds & [
            _clear(tx, rx, links[int(row)], frequency_mhz, ground_plane) for row in rows
        ]
        for fitting in np.unique(fits[:, fits.any(axis=0)], axis=1).T:
            chosen = [links[int(row)] for row in rows[fitting]]
            for octave in octaves(frequency_mhz, np.flatnonzero((fitting == fits.T).all(axis=1))):
                values = _strongest(tx, rx, chosen, frequency_mhz[octave], ground_plane)
                strongest[np.ix_(rows[fitting], octave)] = values
    return -20 * np.log10(np.maximum(strongest, 1e-30))[:, place]


def _clear(tx: Wires, rx: Wires, link: Link, frequency_mhz: Floats, ground_plane: bool) -> Flags:
    """Where both antennas stay clear of the floor and of each other."""
    clear = np.ones(len(frequency_mhz), dtype=bool)
    for antenna, height_m in ((tx, link.tx_m[2]), (rx, min(link.heights_m))):
        margin_m = CLEARANCE * half_length_m(antenna, frequency_mhz)
        clear &= link.distance_m - half_width_m(tx) - half_width_m(rx) >= 2 * margin_m
        if ground_plane:
            clear &= height_m - half_height_m(antenna, link.polarization, frequency_mhz) >= margin_m
    return clear


def _strongest(
    tx: Wires, rx: Wires, links: Sequence[Link], frequency_mhz: Floats, ground_plane: bool
) -> Floats:
    """The largest 1 / NSA (link, frequency) over an octave, for links of one polarization."""
    keys = [
        (_scan_geometry(link, frequency_mhz[-1]), link.heights_m, link.continuous) for link in links
    ]
    scans = list(dict.fromkeys(scan for scan, _, _ in keys))
    low, high = frequency_mhz[0], frequency_mhz[-1]
    # The floor's echo must also turn by well under a radian from one frequency to the next.
    echo_m = 2 * max(scan.distance_m + max(scan.tx_height_m, *scan.rx_heights_m) for scan in scans)
    steps = max(np.log(high / low) / FINEST_STEP, float(wavenumber(high - low)) * echo_m)
    dense = len(frequency_mhz) > steps + 6
    grid_mhz = np.geomspace(low, high, int(steps) + 6) if dense else frequency_mhz
    parts = [
        transmission(tx, rx, links[0].polarization, scans, chunk, ground_plane)
        for chunk in chunks(grid_mhz, tx, rx)
    ]
    peaks = {}
    for key, link in dict(zip(keys, links, strict=True)).items():
        scan = key[0]
        signal = np.concatenate([part[scans.index(scan)] for part in parts])
        rises_m = np.subtract(scan.rx_heights_m, scan.tx_height_m)
        signal *= np.exp(1j * np.outer(wavenumber(grid_mhz), np.hypot(scan.distance_m, rises_m)))
        if dense:
            signal = resample(grid_mhz, signal, frequency_mhz)
        if link.continuous or len(scan.rx_heights_m) == len(set(link.heights_m)):
            peaks[key] = _peak(signal, link.continuous)
        else:
            peaks[key] = _peak_of_steps(signal, scan, link, frequency_mhz)
    return np.array([peaks[key] for key in keys])


def _scan_geometry(link: Link, highest_mhz: float) -> ScanGeometry:
    """The heights to solve for: the link's own, or an even grid for a continuous or fine scan."""
    heights_m = np.unique(link.heights_m)
    wavelength_m = SPEED_OF_LIGHT / (1e6 * highest_mhz)
    step_m = min(LARGEST_STEP_M, wavelength_m / HEIGHTS_PER_WAVELENGTH, link.distance_m / 8)
    count = max(5, int(np.ceil(np.ptp(heights_m) / step_m)) + 1)
    if not link.continuous:
        count *= STEPPED_OVERSAMPLING
    if len(heights_m) > (1 if link.continuous else count):
        heights_m = np.linspace(heights_m[0], heights_m[-1], count)
    return ScanGeometry(
        round(link.distance_m, 9), round(link.tx_m[2], 9), tuple(heights_m.round(9))
    )


def _peak_of_steps(
    signal: Complexes, scan: ScanGeometry, link: Link, frequency_mhz: Floats
) -> Floats:
    """The largest magnitude of each row at the link's heights, which lie between the mast's."""
    heights_m = np.unique(link.heights_m)
    weights = resample(np.array(scan.rx_heights_m), np.eye(signal.shape[1]), heights_m)

    def field(rows: np.ndarray, at_m: Floats) -> Complexes:
        return apply_weights(weights[np.searchsorted(heights_m, at_m)], signal[rows].T).T

    best = np.searchsorted(heights_m, strongest_height(field, link, frequency_mhz))
    return np.abs(np.einsum("fh,fh->f", signal, weights[best]))


def _peak(signal: Complexes, continuous: bool) -> Floats:
    """The largest magnitude of each row; between its even samples too, if ``continuous``."""
    count = signal.shape[1]
    if not continuous or count == 1:
        return np.abs(signal).max(axis=1)
    between = np.linspace(0, count - 1, PEAK_REFINEMENT * (count - 1) + 1)
    weights = resample(np.arange(count, dtype=float), np.eye(count), between).T
    blocks = np.array_split(signal, 1 + len(signal) // 256)
    return np.concatenate([np.abs(rows @ weights).max(axis=1) for rows in blocks])
