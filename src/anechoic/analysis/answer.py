"""The verdict in one sentence, for any validation method. See docs/verdict.md."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from anechoic.text import counted, listed, over_mhz_range, plural

if TYPE_CHECKING:
    from anechoic.physics.units import Flags, Floats

MOST_NAMES, MOST_RANGES = 4, 3
MOST_CHARACTERS = 60  # for two groups of setups; beyond it, names are easier to read
FAR_APART = 1.25  # failures get separate ranges if their frequencies differ by more than this ratio
TRAITS = ("position", "polarization", "height_m")


@dataclass(frozen=True, eq=False, kw_only=True)
class JudgedSetup:
    """One setup's geometry and its judged points, in order of frequency.

    Attributes
    ----------
    position
        Its position in the test volume, or None if it stands at none.
    value_db, failing
        The value that the method compares with its limit, and where that is outside the limit.
    spot_m
        The transmitter's x and y, which identify a setup that has no position.
    """

    name: str
    position: str | None
    polarization: str
    height_m: float
    distance_m: float
    frequency_mhz: Floats
    value_db: Floats
    failing: Flags
    spot_m: tuple[float, float] | None = None

    @property
    def fails(self) -> bool:
        return bool(self.failing.any())


def answer(setups: Sequence[JudgedSetup], lacking: str = "") -> str:
    """The sentence for ``Judgement.answer``, from one or more setups that have judged points.

    ``lacking`` says what an incomplete campaign lacks, as ``shortfall`` does, and is empty for a
    complete one. ``verdict_of`` adds that a pass is qualified.
    """
    incomplete = f"validation is incomplete: {lacking}"
    if any(setup.fails for setup in setups):
        return failure(setups) + f", and the {incomplete}" * bool(lacking) + "."
    extent = over_mhz_range(float(mhz) for s in setups for mhz in s.frequency_mhz[[0, -1]])
    if lacking:
        judged = counted(len(setups), "setup")
        return f"The {incomplete}; no point fails in the {judged} judged, {extent}."
    if len(setups) == 1:
        return f"The only setup passes, {extent}."
    return f"All {len(setups)} setups pass, {extent}."


def not_applicable(reason: str) -> str:
    """The sentence for a campaign with no judged point. ``reason`` is a clause."""
    return f"This campaign is no validation: {reason}."


def qualified(sentence: str, relaxed: bool, doubted: bool) -> str:
    """The sentence of a pass, with what qualifies it."""
    reasons = ["departures from the usual method"] * relaxed + ["doubts about the data"] * doubted
    return f"{sentence.removesuffix('.')}, but the pass is qualified by {' and by '.join(reasons)}."


def shortfall(required: int, *, missing: int = 0, unusable: int = 0, partial: int = 0) -> str:
    """'4 of the 20 required setups are missing and 2 lack frequencies'.

    An ``unusable`` setup was measured, but is a copy or has the wrong geometry. A ``partial`` one
    has gaps in its sweep. If all counts are zero, waivers have left no setup complete.
    """
    states = (
        (missing, "is missing", "are missing"),
        (unusable, "does not count", "do not count"),
        (partial, "lacks frequencies", "lack frequencies"),
    )
    found = [(count, one if count == 1 else many) for count, one, many in states if count]
    if not found:
        return "no required setup is complete"
    if unusable == required:
        each = f"each of the {required} required setups" if required > 1 else "the required setup"
        return f"{each} has a fault in its data or its geometry"
    (count, state), *others = found
    first = f"{count} of the {required} required setups"
    if count == required:
        first = f"all {required} required setups" if required > 1 else "the required setup"
    return listed([f"{first} {state}", *(f"{count} {state}" for count, state in others)])


def failure(setups: Sequence[JudgedSetup]) -> str:
    """'2 of 20 setups fail (rear, vertical), from 42 to 48 MHz'. At least one must fail."""
    failed = [setup for setup in setups if setup.fails]
    count = f"{len(failed)} of {len(setups)} setups {'fails' if len(failed) == 1 else 'fail'}"
    if len(setups) == 1:
        count = f"The only setup fails ({failed[0].name})"
    elif len(failed) < len(setups):
        count += f" ({which(failed, setups)})"
    failing_mhz = np.concatenate([setup.frequency_mhz[setup.failing] for setup in failed])
    judged_mhz = np.concatenate([setup.frequency_mhz for setup in setups])
    return f"{count}, {frequency_ranges(failing_mhz, judged_mhz)}"


def which(chosen: Sequence[JudgedSetup], among: Sequence[JudgedSetup]) -> str:
    """A few words that pick out exactly the ``chosen`` setups, or else their names, worst first."""
    others = [setup for setup in among if setup not in chosen]
    if text := _by_geometry(chosen, others):
        return text
    if len(others) < len(chosen) and (text := _by_geometry(others, chosen)):
        return f"all but {text}"
    if len(chosen) > 2 and (text := _as_two_groups(chosen, others)):
        return text
    if len(chosen) > MOST_NAMES >= len(others) > 0:
        return f"all but {listed(setup.name for setup in others)}"
    ranked = sorted(chosen, key=lambda setup: -np.abs(setup.value_db).max())
    names = [setup.name for setup in ranked]
    return listed(names, limit=MOST_NAMES - 1 if len(names) > MOST_NAMES else None)


def _trait(setup: JudgedSetup, trait: str) -> Any:
    return round(setup.height_m, 2) if trait == "height_m" else getattr(setup, trait)


def _by_geometry(chosen: Sequence[JudgedSetup], others: Sequence[JudgedSetup]) -> str:
    """The fewest traits that fit all ``chosen`` setups and none of the ``others``, if any do."""
    values = {trait: list(dict.fromkeys(_trait(s, trait) for s in chosen)) for trait in TRAITS}
    known = [trait for trait in TRAITS if None not in values[trait]]
    for count in range(1, len(known) + 1):
        for traits in combinations(known, count):
            if not any(all(_trait(s, t) in values[t] for t in traits) for s in others):
                return ", ".join(_in_words(trait, values[trait]) for trait in traits)
    return ""


def _in_words(trait: str, values: list[Any]) -> str:
    if trait == "height_m":
        return f"{plural(len(values), 'height')} {listed(f'{z:g}' for z in sorted(values))} m"
    return listed(values)


def _as_two_groups(chosen: Sequence[JudgedSetup], others: Sequence[JudgedSetup]) -> str:
    """Such as 'rear; left, vertical', or nothing. The shortest description is taken."""
    found = []
    for trait in TRAITS:
        for value in dict.fromkeys(_trait(setup, trait) for setup in chosen):
            first = [setup for setup in chosen if _trait(setup, trait) == value]
            second = [setup for setup in chosen if setup not in first]
            if second and all(parts := [_by_geometry(each, others) for each in (first, second)]):
                found.append("; ".join(parts))
    return min((text for text in found if len(text) <= MOST_CHARACTERS), key=len, default="")


def frequency_ranges(failing_mhz: Floats, judged_mhz: Floats) -> str:
    """'from 42 to 48 MHz and at 310 MHz': a few ranges that hold every failing frequency.

    Two failures are in separate ranges if they are far apart and a judged frequency lies between.
    """
    failing, judged = (np.unique(mhz.round(6)) for mhz in (failing_mhz, judged_mhz))  # to 1 Hz
    ratios = failing[1:] / failing[:-1]
    gaps = np.flatnonzero((ratios > FAR_APART) & (np.diff(np.searchsorted(judged, failing)) > 1))
    widest = gaps[np.argsort(-ratios[gaps], kind="stable")[: MOST_RANGES - 1]]
    runs = np.split(failing, np.sort(widest) + 1)
    return listed(_rounded_outwards(float(run[0]), float(run[-1])) for run in runs)


def _rounded_outwards(low_mhz: float, high_mhz: float) -> str:
    if low_mhz == high_mhz == round(low_mhz, 3):
        return f"at {low_mhz:.9g} MHz"
    steps_per_mhz = 1000 if low_mhz < 10 else 10 if low_mhz < 1000 else 1
    low = math.floor(round(low_mhz * steps_per_mhz, 6)) / steps_per_mhz
    high = math.ceil(round(high_mhz * steps_per_mhz, 6)) / steps_per_mhz
    return f"from {low:.9g} to {high:.9g} MHz"
