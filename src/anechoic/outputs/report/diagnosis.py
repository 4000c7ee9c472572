"""The annex's section on the diagnosis. All of it is fitted, and none bears on the verdict."""

from __future__ import annotations

import math
from collections.abc import Iterator

from anechoic.diagnosis.results import Cause, DescribedFailure, Diagnosis, Size
from anechoic.outputs.report import content as c
from anechoic.physics.models import MODELS
from anechoic.text import listed, signed

TITLE = "Diagnosis (fitted)"
FIGURE = "diagnosis"
MOST_DECIMALS = 3


def section(diagnosis: Diagnosis) -> Iterator[c.Block]:
    """The answer, and then what it rests on."""
    yield c.paragraph(*diagnosis.answer)
    yield c.paragraph(
        f"This section is fitted to the campaign's {'simulated ' * diagnosis.simulated}data, with "
        f"the model “{diagnosis.model}”. It changes neither the verdict nor the comparison with "
        "the room as described. Confirm a cause before paying for a repair."
    )
    for cause in diagnosis.causes:
        yield from _cause(cause)
    if diagnosis.described_failure:
        yield from _described_failure(diagnosis.described_failure)
    yield from _residual(diagnosis)
    if diagnosis.notes:
        yield c.heading("Notes")
        yield c.bullets(diagnosis.notes)
    yield from _commands(diagnosis)


def failure(reason: str) -> Iterator[c.Block]:
    """In place of ``section``. The ``reason`` is a clause, such as "the memory ran out"."""
    yield c.paragraph(
        f"The diagnosis could not be made: {reason}.",
        "The verdict and the rest of this report do not depend on it.",
    )


def _cause(cause: Cause) -> Iterator[c.Block]:
    is_named = cause.kind not in ("none", "unknown")
    removed = f"{100 * cause.residual_removed:.0f} % of the residual's mean square"
    sizes = "\n".join(map(_size, cause.sizes))
    yield c.heading(f"Fitted cause: {cause.title}" if is_named else _capitalized(cause.title))
    yield c.facts(
        ("Finding", cause.summary),
        ("Sizes (± at 95 %)", sizes or None),
        ("It removes", removed if is_named else None),
        ("Cannot be told from", listed(cause.cannot_tell_from) if cause.cannot_tell_from else None),
        ("To confirm it" if is_named else "Next step", cause.confirm),
    )


def _size(size: Size) -> str:
    """Such as "area: 4.3 ± 0.3 m²", with the decimals that the uncertainty's first digit needs."""
    if not math.isfinite(size.value + size.uncertainty):
        return f"{size.name}: not determined"
    least = 10.0**-MOST_DECIMALS
    decimals = max(1, -math.floor(math.log10(max(size.uncertainty, least))))
    value = signed(size.value, decimals).removeprefix("+")
    return f"{size.name}: {value} ± {max(size.uncertainty, least):.{decimals}f} {size.unit}".strip()


def _described_failure(described: DescribedFailure) -> Iterator[c.Block]:
    resonance = "None covers this point."
    if described.resonance:
        resonance = "{:.1f} MHz, with a Q of {:.0f}".format(*described.resonance)
    point = f"{described.frequency_mhz:g} MHz in {described.setup}"
    yield c.heading("Why the room as described fails")
    yield c.facts(
        ("Finding", described.summary),
        ("Point", f"{signed(described.deviation_db)} dB at {point}"),
        ("Resonance", resonance if MODELS[described.model].solves_room else None),
    )
    yield c.paragraph(
        f"A surface's share is the attenuation in dB that “{described.model}” gives at that point, "
        "less what it would give if the surface and its patches absorbed everything. The shares "
        "are of the room as described, are not fitted, and need not add up. The front wall is at "
        "+x and the left at +y."
    )
    names, shares_db = zip(*described.shares_db, strict=True)
    row = ["Share (dB)", *(signed(share_db, 1) for share_db in shares_db)]
    yield c.table(["Surface", *map(_capitalized, names)], "t" + "n" * len(names), [row])


def _residual(diagnosis: Diagnosis) -> Iterator[c.Block]:
    if not any(math.isfinite(x) for sweep in diagnosis.residuals for x in sweep.before_db):
        return
    before = (
        f"{diagnosis.before_db:.2f} dB r.m.s.: all setups share {diagnosis.shared_db:.2f} dB, and "
        f"{diagnosis.by_position_db:.2f} dB depends on the position"
    )
    is_fitted = any(cause.residual_removed for cause in diagnosis.causes)
    left_out = "This check could not be made, so the fit is judged only on the data that it saw."
    if held_out := diagnosis.held_out:
        left_out = (
            f"{held_out.before_db:.2f} dB r.m.s. before the fit, and {held_out.after_db:.2f} dB "
            f"after it. Each of {held_out.groups} groups of setups was predicted from the others."
        )
    yield c.heading("The residual: measured less modelled")
    yield c.facts(
        ("Before the fit", before),
        ("After the fit", f"{diagnosis.after_db:.2f} dB r.m.s." if is_fitted else None),
        ("Setups left out of the fit", left_out if is_fitted else None),
    )
    yield c.figure(FIGURE, "The diagnosis, fitted to the data. Its numbers are in diagnosis.json.")


def _commands(diagnosis: Diagnosis) -> Iterator[c.Block]:
    """Both commands need a room whose walls are modelled."""
    if not diagnosis.room or not MODELS[diagnosis.model].needs_lining:
        return
    saved = "with the fitted causes in it" if diagnosis.room_is_fitted else "here as described"
    yield c.heading("To go on")
    yield c.facts(
        (f"Save the room, {saved}", "anechoic diagnose CAMPAIGN.yaml --save-chamber ROOM.yaml"),
        ("Find the cheapest of your options", "anechoic improve CAMPAIGN.yaml OPTIONS.yaml"),
    )


def _capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]
