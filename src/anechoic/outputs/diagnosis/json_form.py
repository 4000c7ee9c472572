"""The content of ``diagnosis.json``, which ``anechoic diagnose --json`` prints too."""

from __future__ import annotations

import math
from typing import Any

from anechoic.diagnosis.results import Cause, DescribedFailure, Diagnosis, HeldOut
from anechoic.physics.scene import SURFACE_FRAMES, SURFACES

FORMAT_VERSION = 1


def as_json(diagnosis: Diagnosis) -> dict[str, Any]:
    """The diagnosis without its curves and rooms, as plain values. An unknown number is None."""
    held_out, failure = diagnosis.held_out, diagnosis.described_failure
    residual_db = {
        "before": diagnosis.before_db,
        "after": diagnosis.after_db,
        "shared": diagnosis.shared_db,
        "by_position": diagnosis.by_position_db,
    }
    compared = diagnosis.before_db > 0
    return {
        "format_version": FORMAT_VERSION,
        "campaign": diagnosis.campaign,
        "chamber": diagnosis.chamber,
        "simulated": bool(diagnosis.simulated),
        "fitted": True,
        "answer": " ".join(diagnosis.answer),
        "causes": [_cause(cause) for cause in diagnosis.causes],
        "model": diagnosis.model or None,
        "room_is_fitted": bool(diagnosis.room_is_fitted),
        "residual_rms_db": {k: _rounded(x) for k, x in residual_db.items()} if compared else None,
        "held_out": _held_out(held_out) if held_out else None,
        "described_failure": _described_failure(failure) if failure else None,
        "candidates": [
            {
                "title": candidate.title,
                "score": _rounded(candidate.score, 1),
                "residual_rms_db": _rounded(candidate.residual_db),
                "solved": bool(candidate.solved),
            }
            for candidate in diagnosis.candidates
        ],
        "notes": list(diagnosis.notes),
    }


def failed_as_json(campaign: str, chamber: str, simulated: bool, reason: str) -> dict[str, Any]:
    """The same keys for a diagnosis that could not be finished, and the ``reason`` as ``error``."""
    cause = Cause(
        "unknown",
        "an unknown cause",
        "The diagnosis could not be finished, so it names no cause.",
        "Run 'anechoic diagnose' on this campaign to try again.",
    )
    answer = cause.summary, "The verdict does not depend on it."
    empty = Diagnosis(campaign, chamber, simulated, "", None, answer, (cause,))
    return as_json(empty) | {"error": reason}


def _cause(cause: Cause) -> dict[str, Any]:
    place: dict[str, Any] = {}
    if cause.surface:
        place["surface"] = cause.surface
        axes = SURFACE_FRAMES[SURFACES.index(cause.surface) // 2]
        for axis, ends_m in zip(axes, cause.rectangle_m or (), strict=False):
            place[f"{'xyz'[axis]}_m"] = [_rounded(end) for end in ends_m]
    if cause.setups:
        place["setups"] = list(cause.setups)
    return {
        "kind": cause.kind,
        **place,
        "title": cause.title,
        "summary": cause.summary,
        "sizes": [
            {
                "name": size.name,
                "value": _rounded(size.value, 3),
                "uncertainty": _rounded(size.uncertainty, 3),
                "unit": size.unit,
            }
            for size in cause.sizes
        ],
        "residual_removed": _rounded(cause.residual_removed, 3),
        "cannot_tell_from": list(cause.cannot_tell_from),
        "confirm": cause.confirm,
    }


def _held_out(held_out: HeldOut) -> dict[str, Any]:
    return {
        "groups": int(held_out.groups),
        "before_rms_db": _rounded(held_out.before_db),
        "after_rms_db": _rounded(held_out.after_db),
        "after_by_position_rms_db": _rounded(held_out.by_position_db),
    }


def _described_failure(failure: DescribedFailure) -> dict[str, Any]:
    resonance = None
    if failure.resonance:
        mhz, quality_factor = failure.resonance
        resonance = {"frequency_mhz": _rounded(mhz), "q": _rounded(quality_factor, 1)}
    return {
        "summary": failure.summary,
        "setup": failure.setup,
        "frequency_mhz": _rounded(failure.frequency_mhz, 6),
        "deviation_db": _rounded(failure.deviation_db),
        "model": failure.model,
        "shares_db": {surface: _rounded(share) for surface, share in failure.shares_db},
        "resonance": resonance,
    }


def _rounded(value: float, decimals: int = 2) -> float | None:
    return round(float(value), decimals) + 0.0 if math.isfinite(value) else None
