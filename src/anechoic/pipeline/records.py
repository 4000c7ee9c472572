"""Records of what each result was computed from.

Snakemake goes by time stamps and by its own notes. It misses a changed file with an old time stamp,
changed code and a result that was edited, and it believes ``--touch``. So each job also writes a
record: the checksums of its inputs, its outputs and the code. ``graph`` has a job run again when
its record no longer holds.
"""

from __future__ import annotations

import glob
import hashlib
import json
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache

from anechoic.files import sha256, write_text
from anechoic.resources import code_digest

StrPath = str | os.PathLike[str]


@dataclass
class Record:
    """Paths are relative to the lab folder.

    ``sources`` are the lab's own files, with their checksums. ``inputs`` and ``outputs`` were
    written by jobs, and have their checksum, size and time stamp. ``listings`` hold a digest of the
    names that each glob pattern matches. A job that is ``inconclusive`` runs again every time.
    """

    code: str = field(default_factory=code_digest)
    sources: dict[str, str] = field(default_factory=dict)
    listings: dict[str, str] = field(default_factory=dict)
    inputs: dict[str, tuple[str, int, int]] = field(default_factory=dict)
    outputs: dict[str, tuple[str, int, int]] = field(default_factory=dict)
    inconclusive: bool = False

    def add_inputs(self, paths: Iterable[StrPath]) -> None:
        """Call this before the files are read."""
        self.inputs |= {os.fspath(path): _describe(path) for path in paths}

    def add_outputs(self, paths: Iterable[StrPath]) -> None:
        """Call this after the files are written."""
        self.outputs |= {os.fspath(path): _describe(path) for path in paths}

    def add_listings(self, patterns: Iterable[str]) -> None:
        self.listings |= {pattern: _listing(pattern) for pattern in patterns}

    def write(self, path: StrPath) -> None:
        write_text(path, json.dumps(vars(self), indent=1))


def current_record(path: str) -> Record | None:
    """The record at ``path`` if everything that it describes is unchanged, and otherwise None."""
    try:
        with open(path, "rb") as file:
            record, written_ns = Record(**json.load(file)), os.fstat(file.fileno()).st_mtime_ns
        holds = (
            record.code == code_digest()
            and all(_listing(pattern) == found for pattern, found in record.listings.items())
            and all(checksum(name) == found for name, found in record.sources.items())
            and all(_input_holds(name, *found) for name, found in record.inputs.items())
            and all(_output_holds(n, *found[:2], written_ns) for n, found in record.outputs.items())
        )
    except (OSError, ValueError, TypeError, AttributeError):  # a file is missing or damaged
        return None
    return record if holds else None


def _input_holds(path: str, recorded: str, size: int, modified_ns: int) -> bool:
    status = os.stat(path)
    return (status.st_size, status.st_mtime_ns) == (size, modified_ns) or checksum(path) == recorded


def _output_holds(path: str, recorded: str, size: int, written_ns: int) -> bool:
    """Snakemake touches a job's outputs, and its record last. What is older is not read again."""
    status = os.stat(path)
    untouched = max(status.st_mtime_ns, status.st_ctime_ns) <= written_ns
    return status.st_size == size and (untouched or checksum(path) == recorded)


def _describe(path: StrPath) -> tuple[str, int, int]:
    status = os.stat(path)
    return checksum(path), status.st_size, status.st_mtime_ns


def checksum(path: StrPath) -> str:
    """A file's SHA-256. A process reads each state of a file only once."""
    status = os.stat(path)
    return _checksum(
        os.fspath(path), status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
    )


@cache
def _checksum(path: str, *_state: int) -> str:
    return sha256(path)


def _listing(pattern: str) -> str:
    names = sorted(glob.glob(pattern, recursive=True))
    return hashlib.sha256(json.dumps(names).encode()).hexdigest()
