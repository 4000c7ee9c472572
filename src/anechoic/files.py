"""Writing files whole or not at all, and naming them by their content."""

from __future__ import annotations

import errno
import hashlib
import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from anechoic.errors import refuse

PARTIAL_SUFFIX = ".partial"

# Names a file that exists until the next run starts. A job that outlives its run, after a kill or
# on a cluster, finds it gone and so cannot put an old result over a new one.
PERMIT_VARIABLE = "ANECHOIC_PERMIT"


def replacing(path: Path) -> AbstractContextManager[Path]:
    """Give a hidden file beside ``path`` to write, which takes its place only on success."""
    return _publishing(path, Path.replace)


def creating(path: Path) -> AbstractContextManager[Path]:
    """As ``replacing``, but raise ``FileExistsError`` rather than overwrite a file."""
    return _publishing(path, _rename_if_absent)


def partial_in(folder: Path) -> Path:
    """A new name for unfinished work, which the next run sweeps up if this one is killed."""
    return folder / f".{os.urandom(6).hex()}{PARTIAL_SUFFIX}"


@contextmanager
def _publishing(path: Path, publish: Callable[[Path, Path], object]) -> Iterator[Path]:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = partial_in(path.parent)
    try:
        yield partial
        with partial.open("rb+") as written:
            os.fsync(written.fileno())
        if (permit := os.environ.get(PERMIT_VARIABLE)) and not Path(permit).exists():
            raise refuse(path, "", "Not written, because a later run has taken over")
        publish(partial, path)
    except OSError as error:
        if error.errno and error.filename in (None, str(partial)):  # as when the disk is full
            error.filename, error.filename2 = str(path), None
        raise
    finally:
        with suppress(OSError):
            partial.unlink()


def _rename_if_absent(partial: Path, path: Path) -> None:
    try:
        os.link(partial, path)
    except OSError:  # it exists, or the file system has no hard links
        if os.path.lexists(path):
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), str(path)) from None
        partial.rename(path)


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as partial:
        partial.write_bytes(content)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode())


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
