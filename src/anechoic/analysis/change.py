"""The change since the last validation, in words, for any method. See docs/verdict.md."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from anechoic.analysis.answer import JudgedSetup, which
from anechoic.analysis.distances import near, same_distance
from anechoic.text import counted, signed

if TYPE_CHECKING:
    from anechoic.physics.units import Flags, Floats

HEIGHT_SLACK_M, SPOT_SLACK_M = 0.05, 0.1
SAME_FREQUENCY = 1e-5  # relative: exports round their frequencies
WIDEST_STEP = 0.06  # relative: a sweep says nothing about the inside of a wider step

Verdict = Mapping[str, Any]
Pair = tuple[JudgedSetup, JudgedSetup]  # a setup now, and the same one in the earlier campaign


class PointChange(NamedTuple):
    frequency_mhz: float
    before_db: float
    now_db: float


def last_validation(earlier_verdict: Verdict) -> str:
    """'the last validation (spring, 2025-03-02: pass)'."""
    name, date = earlier_verdict["campaign"], earlier_verdict["date"]
    result = "qualified pass" if earlier_verdict["qualified"] else earlier_verdict["verdict"]
    about = [name] + [date] * bool(date and date != name)
    if earlier_verdict["simulated"]:
        only_reference = earlier_verdict["only_reference_simulated"]
        about.append("simulated reference" if only_reference else "simulated")
    return f"the last validation ({', '.join(about)}: {result})"


def change(
    setups: Sequence[JudgedSetup],
    earlier_setups: Sequence[JudgedSetup],
    earlier_verdict: Verdict,
    quantity: str,
) -> str:
    """The largest change of ``quantity``, such as "deviation", and the results that changed.

    ``earlier_verdict`` is the content of the earlier campaign's ``verdict.json``.
    """
    last = last_validation(earlier_verdict)
    compared = _compare(setups, earlier_setups)
    if not compared:
        return f"No setup shares its geometry and frequencies with one of {last}."
    pair = max(compared, key=lambda each: abs(compared[each].now_db - compared[each].before_db))
    mhz, before_db, now_db = compared[pair]
    before_db, now_db = round(before_db, 2), round(now_db, 2)  # so that the figures add up
    largest = f"no {quantity} has changed by more than 0.01 dB"
    if now_db != before_db:
        largest = (
            f"the largest change in {quantity} is {signed(now_db - before_db)} dB, in "
            f"{pair[0].name} at {mhz:g} MHz (from {signed(before_db)} to {signed(now_db)} dB)"
        )
    results = "; ".join(_changed_results(list(compared), setups))
    return f"Since {last}, {largest}" + f"; {results}" * bool(results) + "."


def _changed_results(pairs: Sequence[Pair], setups: Sequence[JudgedSetup]) -> Iterator[str]:
    """A result is new only if the campaign that passes was measured where the other fails."""

    def clause(chosen: list[JudgedSetup], one: str, many: str) -> Iterator[str]:
        if chosen:
            named = f" ({which(chosen, setups)})" if len(chosen) < len(setups) else ""
            yield f"{counted(len(chosen), 'setup')} {one if len(chosen) == 1 else many}{named}"

    failing: list[JudgedSetup] = []
    passing: list[JudgedSetup] = []
    unmeasured: list[JudgedSetup] = []
    for now, before in pairs:
        if now.fails and not before.fails and _failures_covered(now, by=before).any():
            failing.append(now)
        elif before.fails and not now.fails:
            (passing if _failures_covered(before, by=now).all() else unmeasured).append(now)
    yield from clause(failing, "newly fails", "newly fail")
    yield from clause(passing, "newly passes", "newly pass")
    yield from clause(
        unmeasured,
        "was not measured again everywhere it failed",
        "were not measured again everywhere they failed",
    )
    if alone := len(setups) - len(pairs):
        yield f"{counted(alone, 'setup')} could not be compared"


def _compare(
    setups: Sequence[JudgedSetup], earlier: Sequence[JudgedSetup]
) -> dict[Pair, PointChange]:
    """The largest change in each pair of like setups. Among repeats, a shared name decides."""
    candidates = [(a, b) for a in setups for b in earlier if _same_geometry(a, b)]
    found: dict[Pair, PointChange] = {}
    for pair in sorted(candidates, key=lambda pair: pair[0].name != pair[1].name):
        taken = any(pair[0] is now or pair[1] is before for now, before in found)
        if not taken and (largest := _largest_change(*pair)):
            found[pair] = largest
    return found


def _same_geometry(a: JudgedSetup, b: JudgedSetup) -> bool:
    if a.position and b.position:
        same_place = a.position == b.position
    else:
        same_place = bool(a.spot_m and b.spot_m and math.dist(a.spot_m, b.spot_m) <= SPOT_SLACK_M)
    return (
        same_place
        and a.polarization == b.polarization
        and near(a.height_m, b.height_m, HEIGHT_SLACK_M)
        and same_distance(a.distance_m, b.distance_m)
    )


def _largest_change(now: JudgedSetup, before: JudgedSetup) -> PointChange | None:
    """The point that changed most, or None if the sweeps share no frequencies.

    Only the finer sweep is interpolated. Interpolating the coarser one would show a narrow
    resonance between its points as a change.
    """
    sweeps = _one_value_each(before), _one_value_each(now)
    usable = []
    for (own_mhz, _), (other_mhz, _) in (sweeps, sweeps[::-1]):
        steps = np.diff(own_mhz, prepend=-np.inf, append=np.inf)
        allowed_mhz = np.minimum(1.01 * np.minimum(steps[:-1], steps[1:]), WIDEST_STEP * own_mhz)
        usable.append(own_mhz[_step_around(own_mhz, other_mhz) <= allowed_mhz])
    if not (mhz := np.concatenate(usable[::-1])).size:
        return None
    before_db, now_db = (np.interp(mhz, *sweep) for sweep in sweeps)
    at = np.argmax(np.abs(now_db - before_db))
    return PointChange(float(mhz[at]), float(before_db[at]), float(now_db[at]))


def _one_value_each(setup: JudgedSetup) -> tuple[Floats, Floats]:
    """The frequencies and their values. Where one was measured twice, the worse value counts."""
    worst_first = np.argsort(-np.abs(setup.value_db), kind="stable")
    mhz, first = np.unique(setup.frequency_mhz[worst_first], return_index=True)
    return mhz, setup.value_db[worst_first][first]


def _step_around(mhz: Floats, sweep_mhz: Floats) -> Floats:
    """The sweep's step at each frequency: zero at its own points, and infinite beyond its ends."""
    edges = np.concatenate([[-np.inf], sweep_mhz, [np.inf]])
    index = np.searchsorted(edges, mhz)
    below, above = edges[index - 1], edges[index]
    return np.where(np.minimum(mhz - below, above - mhz) <= SAME_FREQUENCY * mhz, 0, above - below)


def _failures_covered(setup: JudgedSetup, by: JudgedSetup) -> Flags:
    """Whether each failing point of a setup lies within the other's sweep."""
    mhz = setup.frequency_mhz[setup.failing]
    return _step_around(mhz, by.frequency_mhz) <= WIDEST_STEP * mhz
