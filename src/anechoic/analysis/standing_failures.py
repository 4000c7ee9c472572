"""Whether later campaigns have measured again where an earlier one failed. See docs/history.md.

Everything here is read from the campaigns' ``verdict.json``.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from anechoic.analysis.distances import near, same_distance

HEIGHT_SLACK_M, SPOT_SLACK_M = 0.05, 0.1
FREQUENCY_SLACK = 1e-4  # relative: exports round their frequencies

Json = Mapping[str, Any]


def failure_stands(verdict: Json, later: Sequence[Json]) -> bool:
    """Whether a setup in the test volume failed, and no ``later`` campaign has dealt with that.

    A complete NSA validation under the usual rules deals with every failure at its distance.
    """
    complete_at_m = [each["distance_m"] for each in later if _is_usual_complete_nsa(each)]
    return any(
        setup.get("in_volume", True)
        and not any(same_distance(setup["distance_m"], m) for m in complete_at_m)
        for setup in not_measured_again(verdict, later)
    )


def not_measured_again(verdict: Json, later: Sequence[Json]) -> Iterator[Json]:
    """The failing setups with a failing frequency that no ``later`` campaign has at their place."""
    repeats = [setup for each in later for setup in _setups_that_count(each)]
    for setup in verdict.get("setups", ()):
        # The verdict of a skipped campaign may stem from a release that wrote no ``failing_mhz``.
        if failing_mhz := setup.get("failing_mhz"):
            there = (each for each in repeats if same_place(setup, each))
            swept_mhz = [stretch for each in there for stretch in each["swept_mhz"]]
            if not all(covered(stretch, swept_mhz) for stretch in failing_mhz):
                yield setup


def same_place(a: Json, b: Json) -> bool:
    """Whether two setups share their position or spot, polarization, height and distance."""
    if a["position"] and b["position"]:
        same_spot = a["position"] == b["position"]
    else:
        a_m, b_m = a.get("spot_m"), b.get("spot_m")
        same_spot = bool(a_m and b_m and math.dist(a_m, b_m) <= SPOT_SLACK_M)
    return (
        same_spot
        and a["polarization"] == b["polarization"]
        and near(a["height_m"], b["height_m"], HEIGHT_SLACK_M)
        and same_distance(a["distance_m"], b["distance_m"])
    )


def covered(range_mhz: Sequence[float], by: Iterable[Sequence[float]]) -> bool:
    """Whether the ranges ``by`` hold all of ``range_mhz`` between them."""
    reached_mhz, end_mhz = range_mhz
    for low_mhz, high_mhz in sorted(map(tuple, by)):
        if low_mhz <= reached_mhz * (1 + FREQUENCY_SLACK):
            if high_mhz * (1 + FREQUENCY_SLACK) >= end_mhz:
                return True
            reached_mhz = max(reached_mhz, high_mhz)
    return False


def _setups_that_count(verdict: Json) -> list[Json]:
    shortfalls = [*verdict.get("missing", ()), *verdict.get("waived", ())]
    faulty = {name for each in shortfalls if not each["gaps_mhz"] for name in each["setups"]}
    return [s for s in verdict.get("setups", ()) if s.get("swept_mhz") and s["name"] not in faulty]


def _is_usual_complete_nsa(verdict: Json) -> bool:
    return bool(
        verdict.get("validation_method") == "nsa"
        and verdict.get("setups_complete")
        and not any(verdict[key] for key in ("missing", "waived", "rules_changed"))
    )
