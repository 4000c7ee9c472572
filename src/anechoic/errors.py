"""What is wrong with a user's input: the file, the place and the remedy."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """One thing that a user has to know or to mend."""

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
