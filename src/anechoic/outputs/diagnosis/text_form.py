"""A diagnosis as text for a terminal."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Iterator

from anechoic.diagnosis.results import Cause, Diagnosis, Size
from anechoic.text import listed, number, signed

WIDTH = 99
MOST_CANDIDATES, MOST_SIZES = 5, 8

# The signs of our own sentences that some consoles lack.
ASCII_SIGNS = str.maketrans({"−": "-", "±": "+/-", "²": "2", "“": "'", "”": "'", "…": "..."})
WITHIN_A_QUANTITY = re.compile(r"(?<=\d) (?=(dB|MHz|m2?)\b|%|\+/-)|(?<=\+/-) ")
NO_BREAK = "\N{NO-BREAK SPACE}"


def as_text(diagnosis: Diagnosis) -> str:
    """The answer and its grounds, in wrapped lines. Only users' names are not ASCII."""
    blocks = [
        [" ".join(diagnosis.answer)],
        [provenance(diagnosis)],
        *(list(_cause(diagnosis, n)) for n in range(len(diagnosis.causes))),
        [*_residual(diagnosis), *_described_failure(diagnosis)],
        list(_ranking(diagnosis)),
        [f"Note: {note}" for note in diagnosis.notes],
    ]
    return "\n\n".join("\n".join(map(_wrapped, block)) for block in blocks if block)


def provenance(diagnosis: Diagnosis) -> str:
    """Sentences that mark the diagnosis as fitted, and its data as simulated if they are."""
    return (
        f"{'Simulated data. ' * diagnosis.simulated}This diagnosis of '{diagnosis.campaign}' is "
        f"fitted, with the model '{diagnosis.model}'. It has no bearing on the verdict."
    )


def held_out_in_words(diagnosis: Diagnosis) -> str:
    """One sentence on the setups that were left out of the fit, or none if nothing was fitted."""
    if check := diagnosis.held_out:
        return (
            f"On setups left out of the fit, in {check.groups} groups, the residual goes from "
            f"{check.before_db:.2f} to {check.after_db:.2f} dB r.m.s., or "
            f"{check.by_position_db:.2f} dB without the part that all setups share."
        )
    if diagnosis.room_is_fitted:
        return "There are too few setups to check the fit on some that were left out of it."
    return ""


def size_in_words(size: Size) -> str:
    """Such as 'area 4.3 ± 0.5 m²', to the decimal place that the uncertainty supports."""
    if not math.isfinite(size.uncertainty):
        return f"{size.name} {number(size.value, 2)} {size.unit} (uncertainty not known)"
    decimals = 1 if size.uncertainty >= 0.3 else 2 if size.uncertainty >= 0.005 else 3
    value = signed(size.value, decimals).removeprefix("+")
    return f"{size.name} {value} ± {size.uncertainty:.{decimals}f} {size.unit}"


def _cause(diagnosis: Diagnosis, index: int) -> Iterator[str]:
    """The lines on one cause, without the sentences that the answer has said already."""
    cause, answer = diagnosis.causes[index], " ".join(diagnosis.answer).lower()
    confirm = cause.confirm[:1].lower() + cause.confirm[1:]
    if cause.kind == "none":
        yield f"To confirm it: {confirm}"
        return
    title = "an unknown cause" if cause.kind == "unknown" else cause.title
    yield f"{index + 1}. {title[0].upper()}{title[1:]}{_removes(cause)}"
    if cause.summary.lower() not in answer:
        yield f"   {cause.summary}"
    if cause.sizes:
        sizes = [size_in_words(size) for size in cause.sizes[:MOST_SIZES]]
        sizes += [f"and {len(cause.sizes) - MOST_SIZES} more"] * (len(cause.sizes) > MOST_SIZES)
        yield f"   Size (± at 95 %): {'; '.join(sizes)}."
    if cause.cannot_tell_from:
        yield f"   It cannot be told from {listed(cause.cannot_tell_from)}."
    if cause.confirm.lower() not in answer:
        yield f"   {'Next step' if cause.kind == 'unknown' else 'To confirm it'}: {confirm}"


def _removes(cause: Cause) -> str:
    if cause.kind == "unknown":
        return ""
    return f": removes {100 * cause.residual_removed:.0f} % of the residual's mean square"


def _residual(diagnosis: Diagnosis) -> Iterator[str]:
    if not diagnosis.before_db > 0:
        return
    after = f" The fitted causes leave {diagnosis.after_db:.2f} dB."
    yield (
        f"The residual, measured less modelled, is {diagnosis.before_db:.2f} dB r.m.s.: all setups "
        f"share {diagnosis.shared_db:.2f} dB, and {diagnosis.by_position_db:.2f} dB depends on the "
        f"position.{after * (diagnosis.after_db != diagnosis.before_db)} "
        + held_out_in_words(diagnosis)
    )


def _described_failure(diagnosis: Diagnosis) -> Iterator[str]:
    if not (failure := diagnosis.described_failure):
        return
    if failure.summary not in diagnosis.answer:
        yield failure.summary
    if failure.shares_db:
        shares = ", ".join(f"{name} {signed(share, 1)}" for name, share in failure.shares_db)
        yield (
            f"What each surface as described adds to {failure.setup} at "
            f"{number(failure.frequency_mhz)} MHz, in dB (model '{failure.model}'): {shares}."
        )


def _ranking(diagnosis: Diagnosis) -> Iterator[str]:
    shown = diagnosis.candidates[:MOST_CANDIDATES]
    if not shown:
        return
    yield (
        f"Candidates tried ({len(shown)} of {len(diagnosis.candidates)}), which are not findings. "
        "The score is 2 ln(odds) against the room as described, less a penalty for each fitted "
        "value." + " A ~ marks a first-order estimate." * (not all(each.solved for each in shown))
    )
    yield "     score  residual"
    for each in shown:
        mark = "" if each.solved else "~"
        score, left = f"{mark}{round(each.score, 0) + 0.0:.0f}", f"{mark}{each.residual_db:.2f} dB"
        yield f"  {score:>8}  {left:>8}  {each.title}"


def _wrapped(line: str) -> str:
    """Wrap with the line's own indent. A control character becomes a space."""
    line = "".join(c if c.isprintable() else " " for c in line.translate(ASCII_SIGNS))
    indent = " " * (len(line) - len(line.lstrip()))
    line = WITHIN_A_QUANTITY.sub(NO_BREAK, line)
    lines = textwrap.fill(line, WIDTH, subsequent_indent=indent, break_on_hyphens=False)
    return lines.replace(NO_BREAK, " ")
