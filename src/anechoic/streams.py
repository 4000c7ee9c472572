"""Standard output in any encoding. Windows gives a pipe or a file its code page, such as cp1252."""

from __future__ import annotations

import io
import os
import stat
import sys


def escape_unprintable() -> None:
    """Have a message show a character that the encoding lacks as an escape, and not crash.

    Python does so on standard error already.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def print_data(text: str) -> None:
    """Print CSV or YAML as the bytes that a file of ours would hold: UTF-8, with line feeds."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    sys.stdout.write(text)


def output_starts_a_file() -> bool:
    """Whether standard output goes to an empty file, rather than to a terminal or a pipe."""
    try:
        status = os.fstat(sys.stdout.fileno())
    except (OSError, ValueError):
        return False
    return stat.S_ISREG(status.st_mode) and status.st_size == 0
