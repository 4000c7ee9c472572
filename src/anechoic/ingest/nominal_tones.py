"""Recover the frequencies that a generator was set to, from the peaks that an analyser shows.

An analyser may show a tone about one bin (the spacing of its points) too low or too high, and its
frequency scale may be slightly off. ``resolution_mhz`` is that bin, or a third of a peak's width if
that is more. ``scatter_mhz`` is how far each peak may lie from its tone.
"""

from __future__ import annotations

import numpy as np

from anechoic.physics.units import Floats

LARGEST_SHIFT_BINS = 1.15
LARGEST_SHIFT_STEPS = 0.3  # a comb half way between the multiples of its step is never moved
LARGEST_SCALE_ERROR = 1e-3
ROUND_STEPS = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 7.5, 8, 9, 10)  # times a power of ten


def at_equal_steps(
    peaks_mhz: Floats, scatter_mhz: Floats, resolution_mhz: float, sweep_start_mhz: float
) -> Floats | None:
    """Fit a comb of equally spaced tones to the peaks.

    Returns its nominal frequencies in MHz, including any tones that were missed between the peaks,
    or None if it explains fewer than 95 % of the peaks.
    """
    count, valid = _numbered_peaks(peaks_mhz, scatter_mhz)
    if len(valid) < 3 or not 0 < count[-1] < len(peaks_mhz) / 0.7:
        return None
    # The ends of the sweep may cut the outer peaks in half, which moves their centres.
    inner = slice(1, -1) if len(valid) >= 8 and count[-2] > count[1] else slice(None)
    seen_step, seen_start = np.polyfit(count[inner], valid[inner], 1)
    index = np.round((peaks_mhz - seen_start) / seen_step)
    fits = np.abs(peaks_mhz - seen_start - seen_step * index) <= scatter_mhz
    if fits.mean() < 0.95:
        return None

    step = _nominal_step(seen_step, 1.5 * resolution_mhz / count[-1])
    # Only the part of the step's error that the bins' rounding cannot explain is one of scale.
    rounding = 2 * resolution_mhz / np.sqrt(len(valid)) / count[-1]
    excess = seen_step - step - np.clip(seen_step - step, -rounding, rounding)
    first = seen_start + (seen_step - step - excess) * count[inner].mean()
    rescaled = first / (1 + np.clip(excess / step, -LARGEST_SCALE_ERROR, LARGEST_SCALE_ERROR))
    # A short comb does not show a small error of scale, which moves its first tone all the same.
    unseen_mhz = first * min(1.5 * rounding / step, LARGEST_SCALE_ERROR / 3)
    largest_bins = LARGEST_SHIFT_BINS + unseen_mhz / resolution_mhz
    seen = sorted((first, rescaled))
    start = _nominal_start(seen, step, resolution_mhz, largest_bins, sweep_start_mhz)
    return start + step * np.arange(index[fits][0], index[fits][-1] + 1)


def at_round_frequencies(
    peaks_mhz: Floats, scatter_mhz: Floats, resolution_mhz: float
) -> Floats | None:
    """Round each peak to a multiple of 10, 5, 1, 0.5 or 0.1 MHz, if one of these fits them all.

    This serves a generator whose step changes along the sweep.
    """
    for unit in (10, 5, 1, 0.5, 0.1):
        if unit < 2.6 * np.median(scatter_mhz):
            break
        shifts = [0.0]
        common = unit * np.angle(np.exp(2j * np.pi * peaks_mhz / unit).sum()) / (2 * np.pi)
        largest = min(LARGEST_SHIFT_BINS * resolution_mhz, LARGEST_SHIFT_STEPS * unit)
        if len(peaks_mhz) >= 8 and abs(common) <= largest:  # fewer peaks would fit by chance
            shifts.append(common)
        for shift in shifts:
            nominal = unit * np.round((peaks_mhz - shift) / unit)
            if (np.abs(peaks_mhz - shift - nominal) <= scatter_mhz).all():
                return nominal
    return None


def _numbered_peaks(peaks_mhz: Floats, scatter_mhz: Floats) -> tuple[Floats, Floats]:
    """The peaks that lie whole steps from a neighbour: their numbers in the comb, and their MHz."""
    gaps = np.diff(peaks_mhz)
    usual = np.quantile(gaps, 0.5, method="lower")
    step = gaps[np.abs(gaps / usual - 1) <= 0.51].mean()
    # Counted from peak to peak, so that neither a stray peak nor the step's error adds up.
    clean = np.abs(gaps / step - np.maximum(np.round(gaps / step), 1)) * step
    clean = clean <= 2 * scatter_mhz[1:]
    valid = peaks_mhz[np.append(clean, False) | np.append(False, clean)]
    return np.append(0, np.cumsum(np.round(np.diff(valid) / step))), valid


def _nearest_round_step(step_mhz: float) -> float:
    steps = 10 ** np.floor(np.log10(step_mhz)) * np.array(ROUND_STEPS)
    return round(float(steps[np.abs(steps - step_mhz).argmin()]), 9)


def _nominal_step(seen_mhz: float, tolerance_mhz: float) -> float:
    """A round step within the scale error, or else the one with the fewest decimals that fits."""
    step = _nearest_round_step(seen_mhz)
    if abs(step - seen_mhz) <= tolerance_mhz + LARGEST_SCALE_ERROR * step:
        return step
    rounded = (round(seen_mhz, digits) for digits in range(7))
    return next((s for s in rounded if s > 0 and abs(s - seen_mhz) <= tolerance_mhz), seen_mhz)


def _nominal_start(
    seen_mhz: list[float],
    step_mhz: float,
    resolution_mhz: float,
    largest_bins: float,
    sweep_start_mhz: float,
) -> float:
    """The frequency that the first tone was most likely set to. It is seen within ``seen_mhz``.

    A comb generator gives the multiples of its step, and a stepped generator is usually set to
    them. So a multiple is preferred, unless it is far off while another round frequency is very
    close. The candidates are tried in order, each with the shift in bins that is allowed for it.
    """
    middle = float(np.mean(seen_mhz))

    def nearest(unit: float, origin: float = 0.0) -> float:
        return origin + unit * round((middle - origin) / unit)

    is_round = step_mhz == _nearest_round_step(step_mhz)
    multiple = nearest(step_mhz) if is_round else np.inf
    half_way = nearest(step_mhz, step_mhz / 2) if is_round else np.inf
    starts_and_shifts_in_bins = [
        (multiple, 0.6),
        (nearest(step_mhz, round(sweep_start_mhz * 4) / 4), 0.35),
        (nearest(1 if step_mhz > 2 else 0.25), 0.05),
        (multiple, largest_bins),
        (half_way, 0.3),
        (nearest(1), 0.35),
        (half_way, largest_bins),
        (nearest(0.5), largest_bins),
        *((nearest(10.0**-digits), 0.35) for digits in range(1, 7)),
    ]
    for start, bins in starts_and_shifts_in_bins:
        shift = min(bins * resolution_mhz, LARGEST_SHIFT_STEPS * step_mhz)
        if seen_mhz[0] - shift <= start <= seen_mhz[1] + shift:
            return start
    return middle
