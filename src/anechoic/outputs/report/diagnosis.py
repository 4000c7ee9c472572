"""The annex's section on the diagnosis. All of it is fitted, and none bears on the verdict."""

from __future__ import annotations

from collections.abc import Iterator

from anechoic.diagnosis.results import Cause, DescribedFailure, Diagnosis
from anechoic.outputs.diagnosis.text_form import size_in_words
from anechoic.outputs.report import content as c
from anechoic.physics.models import MODELS
from anechoic.text import listed, signed

TITLE = "Diagnosis (fitted)"
FIGURE = "diagnosis"


def section(diagnosis: Diagnosis) -> Iterator[c.Block]:
    """The answer, and then what it rests on."""
    answer = " ".join(diagnosis.answer)
    yield c.paragraph(answer)
    yield c.paragraph(
        f"This section is fitted to the campaign's {'simulated ' * diagnosis.simulated}data, with "
        f"the model “{diagnosis.model}”. It changes neither the verdict nor the comparison with "
        "the room as described. Confirm a cause before paying for a repair."
    )
    for cause in diagnosis.causes:
        yield from _cause(cause, answer)
    if diagnosis.described_failure:
        yield from _described_failure(diagnosis.described_failure, answer)
    if is_compared := diagnosis.before_db > 0:
        yield from _residual(diagnosis)
    if diagnosis.notes:
        yield c.heading("Notes")
        yield c.bullets(diagnosis.notes)
    yield from _commands(diagnosis)
    if is_compared:  # last, because it fills most of a page
        yield c.figure(FIGURE, "The residual, and where the fitted diagnosis points.")


def failure(reason: str) -> Iterator[c.Block]:
    """In place of ``section``. The ``reason`` is a clause, such as "the memory ran out"."""
    yield c.paragraph(
        f"The diagnosis could not be made: {reason}.",
        "The verdict and the rest of this report do not depend on it.",
    )


def _unless_in(answer: str, sentence: str) -> str | None:
    return None if sentence.lower() in answer.lower() else sentence


def _cause(cause: Cause, answer: str) -> Iterator[c.Block]:
    is_named = cause.kind not in ("none", "unknown")
    removed = f"{100 * cause.residual_removed:.0f} % of the residual's mean square"
    sizes = "\n".join(map(size_in_words, cause.sizes))
    facts = c.facts(
        ("Finding", _unless_in(answer, cause.summary)),
        ("Sizes (± at 95 %)", sizes or None),
        ("It removes", removed if is_named else None),
        ("Cannot be told from", listed(cause.cannot_tell_from) if cause.cannot_tell_from else None),
        ("To confirm it" if is_named else "Next step", _unless_in(answer, cause.confirm)),
    )
    if facts.rows:
        yield c.heading(f"Fitted cause: {cause.title}" if is_named else _capitalized(cause.title))
        yield facts


def _described_failure(described: DescribedFailure, answer: str) -> Iterator[c.Block]:
    resonance = "None covers this point."
    if described.resonance:
        resonance = "{:.1f} MHz, with a Q of {:.0f}".format(*described.resonance)
    point = f"{described.frequency_mhz:g} MHz in {described.setup}"
    yield c.heading("Why the room as described fails")
    yield c.facts(
        ("Finding", _unless_in(answer, described.summary)),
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
    before = (
        f"{diagnosis.before_db:.2f} dB r.m.s.: all setups share {diagnosis.shared_db:.2f} dB, and "
        f"{diagnosis.by_position_db:.2f} dB depends on the position"
    )
    is_fitted = any(cause.residual_removed for cause in diagnosis.causes)
    left_out = "This check could not be made, so the fit is judged only on the data that it saw."
    if held_out := diagnosis.held_out:
        left_out = (
            f"{held_out.before_db:.2f} dB r.m.s. before the fit, and {held_out.after_db:.2f} dB "
            f"after it, or {held_out.by_position_db:.2f} dB without the part that all setups "
            f"share. Each of {held_out.groups} groups of setups was predicted from the others."
        )
    yield c.heading("The residual")
    yield c.paragraph(
        "This is measured less modelled NSA at the points that the diagnosis compares. Here the "
        "model includes the antennas' mutual impedance, if their wires are described."
    )
    yield c.facts(
        ("Before the fit", before),
        ("After the fit", f"{diagnosis.after_db:.2f} dB r.m.s." if is_fitted else None),
        ("Setups left out", left_out if is_fitted else None),
    )


def _commands(diagnosis: Diagnosis) -> Iterator[c.Block]:
    """Both commands need a room whose walls are modelled."""
    if not diagnosis.room or not MODELS[diagnosis.model].needs_lining:
        return
    saved = "Save the fitted room" if diagnosis.room_is_fitted else "Save the room"
    yield c.heading("To go on")
    yield c.facts(
        (saved, "anechoic diagnose CAMPAIGN.yaml --save-chamber ROOM.yaml"),
        ("Find the cheapest fix", "anechoic improve CAMPAIGN.yaml OPTIONS.yaml"),
    )


def _capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]
