"""What is wrong with a user's input: the file, the place and the remedy."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from anechoic.streams import escape_unprintable

CLOSE_THE_FILE = (
    "If it is open in another program, close it and run again. If not, check the permissions"
)


@dataclass(frozen=True)
class Problem:
    """One thing that a user has to know or to correct.

    ``place`` is a line, key, cell or column in ``file``. ``what`` says what was found there, and
    ``remedy`` what to do about it. All but ``what`` may be empty.
    """

    file: str
    place: str
    what: str
    remedy: str = ""

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        text = " ".join(
            part if part.endswith((".", "?")) else f"{part}."
            for part in (self.what, self.remedy)
            if part
        )
        return f"{where}: {text}" if where else text


class InputError(ValueError):
    """Input that cannot be used. ``problems`` holds everything that was found."""

    def __init__(self, *problems: Problem) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refuse(file: object, place: str, what: str, remedy: str = "") -> InputError:
    """An error for a single problem, to be raised by the caller."""
    return InputError(Problem(str(file), place, what, remedy))


@contextmanager
def exit_with_message() -> Iterator[None]:
    """Exit with a plain message, not a traceback, on bad input or an operating-system error.

    Every command, every job and the workflow itself run inside this.
    """
    escape_unprintable()
    try:
        yield
    except InputError as error:
        sys.exit("\n".join(f"error: {problem}" for problem in error.problems))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except OSError as error:
        remedy = "Check the free disk space and the permissions, then run again"
        if isinstance(error, PermissionError):
            remedy = CLOSE_THE_FILE
        what = error.strerror or str(error)
        sys.exit(f"error: {Problem(str(error.filename or ''), '', what, remedy)}")
    except KeyboardInterrupt:
        sys.exit(130)
