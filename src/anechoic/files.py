"""Write files atomically, so that no reader sees half of one, and compute checksums."""

from __future__ import annotations

import errno
import hashlib
import os
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from anechoic.errors import CLOSE_THE_FILE, refuse

PARTIAL_SUFFIX = ".partial"

# Names a file that exists until the next run starts. A job that outlives its run, after a kill or
# on a cluster, finds it gone and so cannot put an old result over a new one.
PERMIT_VARIABLE = "ANECHOIC_PERMIT"

# Windows lets nobody replace or delete a file that is open. A virus scanner soon closes it again.
RETRY_WAITS_S = (0.05, 0.1, 0.2, 0.4, 0.8)


def replacing(path: Path) -> AbstractContextManager[Path]:
    """Yield a temporary path to write to. It replaces ``path`` only if the block succeeds."""
    return _publishing(path, Path.replace)


def creating(path: Path) -> AbstractContextManager[Path]:
    """As ``replacing``, but raise ``FileExistsError`` rather than overwrite a file."""
    return _publishing(path, _rename_if_absent)


def partial_in(folder: Path) -> Path:
    """A new temporary name in ``folder``. If a run is killed, the next one deletes such files."""
    return folder / f".{os.urandom(6).hex()}{PARTIAL_SUFFIX}"


@contextmanager
def _publishing(path: Path, publish: Callable[[Path, Path], object]) -> Iterator[Path]:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = partial_in(path.parent)

    def publish_if_permitted() -> None:
        if (permit := os.environ.get(PERMIT_VARIABLE)) and not Path(permit).exists():
            raise refuse(path, "", "Not written, because a later run has taken over")
        publish(partial, path)

    try:
        yield partial
        _retry_while_open(path, lambda: _flush_to_disk(partial))
        _retry_while_open(path, publish_if_permitted)
    except OSError as error:
        if error.errno and error.filename in (None, str(partial), partial.name):  # a full disk
            error.filename, error.filename2 = str(path), None
        raise
    finally:
        with suppress(OSError):
            partial.unlink()


def _flush_to_disk(path: Path) -> None:
    with path.open("rb+") as written:
        os.fsync(written.fileno())


def _retry_while_open(path: Path, change: Callable[[], object]) -> None:
    """Make a change to ``path``, waiting briefly for any other program to close the file."""
    for wait_s in (0, *RETRY_WAITS_S):
        time.sleep(wait_s)
        with suppress(PermissionError):
            change()
            return
    what = "This file is in use or protected, and was left as it was"
    raise refuse(path, "", what, CLOSE_THE_FILE)


def _rename_if_absent(partial: Path, path: Path) -> None:
    try:
        os.link(partial, path)
    except OSError:  # it exists, or the file system has no hard links
        if os.path.lexists(path):
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), str(path)) from None
        partial.rename(path)


def remove(path: Path) -> None:
    """Delete a file if it is there."""
    _retry_while_open(path, lambda: path.unlink(missing_ok=True))


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as partial:
        partial.write_bytes(content)


def write_text(path: str | os.PathLike[str], text: str) -> None:
    write_bytes(Path(path), text.encode())


def sha256(path: str | os.PathLike[str]) -> str:
    with open(path, "rb") as file:  # noqa: PTH123 - a run reads thousands
        return hashlib.file_digest(file, "sha256").hexdigest()
