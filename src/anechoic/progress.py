"""Progress of long work, as plain lines, since several jobs share one terminal or log."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable

INTERVAL_S = 3.0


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
