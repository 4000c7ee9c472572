"""The change since the last validation, in words, for any method. See docs/verdict.md."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from anechoic.analysis.answer import MOST_NAMES, JudgedSetup, which
from anechoic.analysis.standing_failures import not_measured_again, same_place
from anechoic.text import counted, listed, signed

if TYPE_CHECKING:
    from anechoic.physics.units import Flags, Floats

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
    verdict: Verdict | None = None,
    *,
    by_peak: bool = False,
) -> str:
    """The largest change of ``quantity``, such as "deviation", and the results that changed.

    The verdicts are the content of each campaign's ``verdict.json``. ``by_peak`` compares each
    setup's largest value, for a quantity whose ripple moves along the frequency axis.
    """
    last = last_validation(earlier_verdict)
    compared = _compare(setups, earlier_setups)
    left_out = {each["name"] for each in not_measured_again(earlier_verdict, [verdict or {}])}
    paired = {before.name for _, before in compared}
    omitted = _omitted([each for each in earlier_setups if each.name in left_out - paired])
    if not compared:
        return f"No setup shares its geometry and frequencies with one of {last}.{omitted}"
    largest = _of_peaks(list(compared), quantity) if by_peak else _of_points(compared, quantity)
    results = "; ".join(_changed_results(list(compared), setups, left_out))
    return f"Since {last}, {largest}" + f"; {results}" * bool(results) + f".{omitted}"


def _of_points(compared: Mapping[Pair, PointChange], quantity: str) -> str:
    pair = max(compared, key=lambda each: abs(compared[each].now_db - compared[each].before_db))
    mhz, before_db, now_db = compared[pair]
    before_db, now_db = round(before_db, 2), round(now_db, 2)  # so that the figures add up
    if now_db == before_db:
        return f"no {quantity} has changed by more than 0.01 dB"
    return (
        f"the largest change in {quantity} is {signed(now_db - before_db)} dB, in "
        f"{pair[0].name} at {mhz:g} MHz (from {signed(before_db)} to {signed(now_db)} dB)"
    )


def _of_peaks(pairs: Sequence[Pair], quantity: str) -> str:
    peaks = [(now.name, _peak_db(before, now), _peak_db(now, before)) for now, before in pairs]
    (name, before_db, now_db), *others = sorted(peaks, key=lambda each: -abs(each[2] - each[1]))
    if now_db == before_db:
        return f"no setup's largest {quantity} has changed by more than 0.01 dB"
    text = (
        f"the largest {quantity} of {name} has {'risen' if now_db > before_db else 'fallen'} by "
        f"{abs(now_db - before_db):.2f} dB (from {before_db:.2f} to {now_db:.2f} dB)"
    )
    if others:
        next_db = abs(others[0][2] - others[0][1])
        text += f", and that of no other setup has changed by more than {max(next_db, 0.01):.2f} dB"
    return text


def _peak_db(setup: JudgedSetup, other: JudgedSetup) -> float:
    """A setup's largest value at the frequencies that the other's sweep covers too."""
    shared = _covered(setup.frequency_mhz, other)
    return round(float(setup.value_db[shared if shared.any() else ~shared].max()), 2)


def _omitted(failed: Sequence[JudgedSetup]) -> str:
    """A further sentence on the setups that failed and have no counterpart, if there are any."""
    if not failed:
        return ""
    names = listed((setup.name for setup in failed), limit=MOST_NAMES)
    return (
        f" {counted(len(failed), 'setup')} that failed then "
        f"{'was' if len(failed) == 1 else 'were'} not measured again ({names})."
    )


def _changed_results(
    pairs: Sequence[Pair], setups: Sequence[JudgedSetup], left_out: Collection[str]
) -> Iterator[str]:
    """A result is new only if the campaign that passes was measured where the other fails.

    ``left_out`` names the earlier setups that were not measured again everywhere they failed.
    """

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
            repeated = before.name not in left_out and _failures_covered(before, by=now).all()
            (passing if repeated else unmeasured).append(now)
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
    candidates = [(a, b) for a in setups for b in earlier if same_place(vars(a), vars(b))]
    found: dict[Pair, PointChange] = {}
    for pair in sorted(candidates, key=lambda pair: pair[0].name != pair[1].name):
        taken = any(pair[0] is now or pair[1] is before for now, before in found)
        if not taken and (largest := _largest_change(*pair)):
            found[pair] = largest
    return found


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
    return _covered(setup.frequency_mhz[setup.failing], by)


def _covered(mhz: Floats, by: JudgedSetup) -> Flags:
    return _step_around(mhz, by.frequency_mhz) <= WIDEST_STEP * mhz
