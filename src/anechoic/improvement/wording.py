"""An ``Improvement`` in words."""

from __future__ import annotations

import json
from collections.abc import Iterator

from anechoic.improvement.results import ChoiceResult, Improvement, Result
from anechoic.text import counted, mhz_range, over_mhz_range


def price(cost: float) -> str:
    return f"{cost:.15g}"


def basis(found: Improvement) -> str:
    """What the figures rest on."""
    if not found.measured:
        return f"computed with the model '{found.model}' alone"
    data = "simulated" if found.simulated else "measured"
    room = "fitted" if found.room_is_fitted else "described"
    return f"the {data} deviation, plus the change that '{found.model}' gives in the {room} room"


def summary(found: Improvement) -> Iterator[str]:
    """The lines for the terminal, the most important first."""
    yield from found.cautions
    yield from _answer(found)
    yield from _placement(found)
    yield f"The figures are {basis(found)}, {over_mhz_range(found.frequency_mhz)}."
    yield from (f"note: {note}" for note in found.notes)


def _answer(found: Improvement) -> Iterator[str]:
    best, asked_db = found.best, found.required_margin_db
    margin = f" with a margin of {asked_db:g} dB" * bool(asked_db)
    choice = f"'{best.name}', at a cost of {price(best.cost)}"
    if best.passes and not best.options:
        yield f"The room passes{margin} as it is. Its {_worst(best)}."
    elif best.passes:
        cheapest = "The cheapest choice that passes" if found.proven else "A choice that passes"
        yield f"{cheapest}{margin} is {choice}. Its {_worst(best)}."
    else:
        none = "No choice passes" if found.proven else "No choice was found that passes"
        yield f"{none}{margin}. The nearest miss is {choice}. Its {_worst(best)}."
    if best.options:
        yield f"With no option the {_worst(found.before)}."
    if not found.proven:
        yield (
            f"This is not proven the {'cheapest' if best.passes else 'nearest'}: the budget ran "
            f"out after {found.tried:,} of {found.combinations:,} choices. --budget raises it "
            f"from this run's {counted(round(found.sweeps), 'sweep')}."
        )
    for each in found.choices:
        if each.points_not_valid and (each.passes or each is best):
            yield _not_valid(f"'{each.name}'", each)
    if chances := [_chance(each) for each in found.choices if each.chance is not None]:
        these = " at these points" * bool(found.cautions)
        yield f"The chance that a new validation is within the limit{these}: {'; '.join(chances)}."


def _worst(result: Result) -> str:
    return (
        f"worst deviation is {result.worst_deviation_db:.2f} dB, in {result.worst_setup} at "
        f"{result.worst_frequency_mhz:.6g} MHz"
    )


def _not_valid(subject: str, result: Result) -> str:
    assert result.not_valid_mhz
    return (
        f"Do not rely on the figure for {subject}: the model does not hold at "
        f"{counted(result.points_not_valid, 'point')} ({mhz_range(result.not_valid_mhz, 4)})."
    )


def _chance(choice: ChoiceResult) -> str:
    """To the nearest 5 %, and never certain."""
    assert choice.chance is not None
    percent = 5 * round(20 * choice.chance)
    words = {0: "under 5", 100: "over 95"}.get(percent, f"about {percent}")
    return f"{words} % with '{choice.name}'"


def _placement(found: Improvement) -> Iterator[str]:
    if place := found.placement:
        outcome = "passes" if place.passes else "helps, but does not pass"
        yield f"Moving the test volume, with nothing bought, {outcome}. The {_worst(place)}:"
        yield "  change: " + json.dumps(place.change).replace('"', "")
        if not place.setups_follow:
            yield "Setups that are given by coordinates have to be moved and turned with it."
        if place.points_not_valid:
            yield _not_valid("that place", place)
    elif found.placement_searched:
        yield "No better place was found for the test volume and the measuring axis."
