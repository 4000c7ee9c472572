"""``anechoic verify``."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

import typer

PROBLEMS_SHOWN = 20  # of a recomputation; every changed file is named


def verify(
    archive: Annotated[
        Path, typer.Argument(metavar="ARCHIVE.zip", help="A file from results/archive.")
    ],
) -> None:
    """Check an archive's files, recompute its results and compare. Exits 0 if they agree.

    A model that has been corrected since the archive's release is reported, and is no fault.
    """
    sys.dont_write_bytecode = True  # nothing is written outside the temporary folder
    from anechoic.outputs.archive import outcome
    from anechoic.verification import verify as verification

    if sys.stderr.isatty():
        print("Checking and recomputing. A full-wave model can take minutes.", file=sys.stderr)
    found = verification.verify(archive)
    if found.campaign:
        kind = "simulated" if found.simulated else "measured"
        _say(f"Campaign {found.campaign} ({kind} data), archived by anechoic {found.release}")
    for note in found.notes:
        _say(f"note: {note}")
    for title, check, good, bad in (
        ("Files", found.files, "intact", "NOT INTACT"),
        (
            "Measurement and verdict",
            found.measurement,
            f"agree within {outcome.MEASUREMENT_TOLERANCE_DB} dB; the verdict is {found.verdict}",
            "DO NOT AGREE",
        ),
        (
            "Models",
            found.models,
            f"agree within {outcome.MODEL_TOLERANCE_DB} dB"
            if found.has_models
            else "none for this validation method",
            f"changed since {found.release}, which is no fault"
            if found.models_changed
            else "DO NOT AGREE",
        ),
    ):
        _say(f"{title}: {good if check.ok else bad if check.done else 'not checked'}")
        shown = check.problems if check is found.files else check.problems[:PROBLEMS_SHOWN]
        for problem in shown:
            _say(f"  {problem}")
        if more := len(check.problems) - len(shown):
            _say(f"  and {more} more")
    _say(f"{archive}: {'verified' if found.ok else 'NOT VERIFIED'}")
    raise typer.Exit(0 if found.ok else 1)


def _say(line: str) -> None:
    """Names come from the archive, so none may start a line of its own or steer the terminal."""
    print("".join(c if c.isprintable() else ascii(c)[1:-1] for c in line))
