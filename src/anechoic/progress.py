"""Progress of long work, as plain lines, since several jobs share one terminal or log."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

T = TypeVar("T")

INTERVAL_S = 3.0
LEAST_STEPS = 5  # fewer say little about how long the work will take


def progress_lines(title: str) -> Callable[[int, int], None]:
    """A ``progress(done, total)`` that prints a line every few seconds."""
    started = last = time.monotonic()

    def report(done: int, total: int) -> None:
        nonlocal last
        if (now := time.monotonic()) - last >= INTERVAL_S:
            last = now
            line = f"{title}: {done} of {total} steps, {now - started:.0f} s"
            print(line, file=sys.stderr, flush=True)

    return report


def with_progress(steps: Sequence[T], title: str) -> Iterator[T]:
    """Each step in turn, with a line every few seconds on how many are done."""
    report = progress_lines(title)
    for done, step in enumerate(steps):
        if len(steps) >= LEAST_STEPS:
            report(done, len(steps))
        yield step
