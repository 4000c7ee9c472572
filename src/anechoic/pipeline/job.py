"""One job's files, as its rule names them, and the command line that carries them to the stage."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from anechoic.pipeline.records import Record

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])


@dataclass
class Job:
    """``files`` holds the paths under each name in the rule's ``input`` and ``output``.

    If the rule has an output ``record``, the job's record is written there when the stage is done.
    ``runtime_min`` is the rule's resource ``runtime``, for a stage that keeps a time limit.
    """

    files: dict[str, list[Path]]
    wildcards: dict[str, str] = field(default_factory=dict)
    threads: int = 1
    runtime_min: float | None = None
    record: Record = field(default_factory=Record)

    def path(self, name: str) -> Path:
        """The one file of this name."""
        (path,) = self.files[name]
        return path

    def paths(self, *names: str) -> list[Path]:
        """All files of these names. A name that the job lacks has none."""
        return [path for name in names for path in self.files.get(name, ())]


def command(stage: str, leave_out: Sequence[str] = ()) -> Callable[..., list[str]]:
    """A function for a rule's ``params`` that gives the command of the stage of this name.

    The inputs named in ``leave_out`` grow with the lab, and cmd.exe takes only 8,191 characters.
    The stage finds those files itself.
    """

    def words(wildcards: Any, input: Any, output: Any, threads: int) -> list[str]:
        return [
            *(sys.executable, "-P", "-m", "anechoic.pipeline", stage, f"--threads={threads}"),
            *_options("wildcard", wildcards.items()),
            *_options("input", (item for item in input.items() if item[0] not in leave_out)),
            *_options("output", output.items()),
        ]

    return with_stored_signature(words)


def with_stored_signature(function: FunctionT) -> FunctionT:
    """Snakemake inspects a function's signature at every call. A stored one is quicker."""
    function.__signature__ = inspect.signature(function)  # type: ignore[attr-defined]
    return function


def _options(option: str, named: Iterable[tuple[str, Any]]) -> Iterator[str]:
    for name, values in named:
        for value in [values] if isinstance(values, str) else values:
            yield f"--{option}={name}={value}"
