"""A diagnosis in two sentences, and its limits."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from anechoic.diagnosis.failing_points import Judged
from anechoic.diagnosis.measurement_causes import LEAST_SETUPS
from anechoic.diagnosis.points import rms
from anechoic.diagnosis.results import Cause, DescribedFailure, Size
from anechoic.diagnosis.study import Comparison
from anechoic.physics.units import Floats
from anechoic.text import counted, listed, mhz_range, number


def no_cause(comparison: Comparison) -> Cause:
    """The cause of the kind "none"."""
    points, residual_db = comparison.points, comparison.residual_db
    modelled = "The room as described" if comparison.ensemble.room.linings else "The ideal site"
    setup = points.sweeps[points.sweep[np.abs(residual_db).argmax()]].setup
    return Cause(
        "none",
        "no cause beyond the room as described",
        f"{modelled} accounts for the data, to within {rms(residual_db):.1f} dB r.m.s.",
        f"Measure {setup} again, which has the largest residual: it should repeat within 1 dB.",
    )


def why_not_comparable(comparison: Comparison, judged: Judged, least_points: int) -> Cause | None:
    """A cause of the kind "unknown" if the model cannot speak for this campaign, else None."""
    points, invalid = comparison.points, comparison.invalid
    remedy = (
        "See where the model holds in the campaign's figures, and describe the lining's layers."
    )
    fails_at = [np.isfinite(judged.at(each)[1]).any() for each in (points, invalid)]
    if len(points) + len(invalid) < least_points:
        reason = f"the setups share fewer than {least_points} points from 30 to 1000 MHz"
        remedy = "Measure more frequencies and more setups, all at the same frequencies."
    elif len(points) < max(least_points, len(invalid) / 4):
        reason = f"the model is valid at only {len(points)} of {len(points) + len(invalid)} points"
    elif fails_at == [False, True]:
        reason = "the model is not valid at any failing point"
    else:
        return None
    return Cause("unknown", "an unknown cause", f"We cannot tell the cause: {reason}.", remedy)


def unknown_walls(comparison: Comparison, residual_db: Floats) -> Cause:
    """The cause of the kind "unknown" for a residual, in a room whose walls are not modelled."""
    shared_db = comparison.points.column_means(residual_db)
    return Cause(
        "unknown",
        "an unknown cause",
        f"No absorber is described, so we can only say that {rms(shared_db):.1f} dB r.m.s. of the "
        "residual is shared by all setups, as an antenna's error is, and "
        f"{rms(residual_db - shared_db):.1f} dB depends on the position, as a room's does.",
        "Describe the chamber's 'absorber', or name its 'absorber_type', and diagnose again.",
    )


def lining_of_type(kind: str, sizes: tuple[Size, ...], removed: float) -> Cause:
    """The cause for a lining that was fitted from its type alone."""
    return Cause(
        "lining",
        f"the reflections of the {kind} lining",
        f"A {kind} lining that was fitted to the data, and is the same on every lined surface, "
        f"accounts for {100 * removed:.0f} % of the difference from the ideal site.",
        "Measure the lining's reflectivity, or ask its maker for the curve, and describe it.",
        sizes,
        removed,
    )


def answer(
    causes: Sequence[Cause],
    judged: Judged,
    described: DescribedFailure | None = None,
    only_noise: bool = True,
) -> tuple[str, str]:
    """What was found, and then what follows from it or how to confirm it.

    ``only_noise`` is whether the residual that is left passes for ordinary errors.
    """
    first, others = causes[0], causes[1:]
    if first.kind == "none":
        if described:
            return described.summary, first.summary.replace("The room as described", "That room")
        if judged.fails:
            return first.summary, (
                "The failure is no more than the uncertainties of the measurement and the model "
                "allow, so we cannot say what adds to it."
            )
        if not only_noise:
            return first.summary, "The rest is more than noise, but too small to name a cause for."
        return first.summary, "Nothing points to the antennas, the geometry or a surface."
    rivals = [each for each in others if each.title in first.cannot_tell_from]
    if rivals:
        titles = listed([first.title, *(each.title for each in rivals)])
        return (
            f"The data cannot tell these causes apart: {titles}.",
            f"To test the first: {_lower(first.confirm)}",
        )
    if named := [each.title for each in others if each.kind != "unknown"]:
        return first.summary, f"The data also point to {listed(named)}."
    if others:
        return first.summary, others[0].summary
    if first.kind == "antenna-factors" and judged.by_reference_site:
        return first.summary, "That does not affect the verdict, which rests on a reference site."
    if first.kind == "unknown":
        return first.summary, first.confirm
    return first.summary, f"To confirm it: {_lower(first.confirm)}"


def notes(comparison: Comparison, judged: Judged, after_db: Floats) -> Iterator[str]:
    """What limits the diagnosis, and what the campaign would show without its causes."""
    points, invalid = comparison.points, comparison.invalid
    if len(invalid):
        failing = int(np.isfinite(judged.at(invalid)[1]).sum())
        yield (
            f"The model is not valid at {len(invalid)} of {len(invalid) + len(points)} points "
            f"({mhz_range(invalid.frequency_mhz, 4)}), which were left out"
            + (f"; the campaign fails at {failing} of them." if failing else ".")
        )
    if len(points.setup_names) < LEAST_SETUPS:
        yield (
            f"With only {counted(len(points.setup_names), 'setup')}, an error of the antennas "
            "cannot be told from one of the room. Measure more positions, in both polarizations."
        )
    if not all(all(sweep.wires) for sweep in points.sweeps):
        yield "Antennas without 'wires' have an unknown coupling, which hides small faults."
    effect_db = comparison.residual_db - after_db
    deviation_db = judged.at(points)[0]
    if rms(after_db) > rms(comparison.residual_db):
        before, after = (x - points.column_means(x) for x in (comparison.residual_db, after_db))
        yield (
            "The residual grows only in what all setups share, which the antennas' ordinary errors "
            f"can do. The part that depends on the position falls from {rms(before):.2f} to "
            f"{rms(after):.2f} dB."
        )
    if judged.by_reference_site:
        yield (
            "The verdict compares with a reference site, so the antenna factors do not enter it. "
            "The diagnosis compares with the model, and cannot find a fault of that site."
        )
    elif judged.fails and effect_db.any() and np.isfinite(deviation_db).any():
        worst_db = np.nanmax(np.abs(deviation_db - effect_db))
        yield (
            f"Without the fitted causes, the worst deviation at the compared points would be about "
            f"{worst_db:.1f} dB, against a limit of {number(judged.limit_db)} dB."
        )
    if comparison.solution and comparison.solution.note:
        yield comparison.solution.note


def _lower(sentence: str) -> str:
    return sentence[0].lower() + sentence[1:]
