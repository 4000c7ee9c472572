"""The small files that tell a job what to do, and the receipts that say what it published.

Snakemake deletes a job's outputs before it starts, so results are never declared as outputs: a
job replaces each result whole, and its declared output is a receipt. A failed or killed job thus
leaves the earlier results as they were.
"""

from __future__ import annotations

import json
import shutil
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from anechoic.files import PARTIAL_SUFFIX, remove, sha256, write_text

DATA = Path("data")
RESULTS = Path("results")
WORK = RESULTS / ".work"


@dataclass(frozen=True)
class CampaignTicket:
    """Rewritten only when an input's content or the code changes, whatever the time stamps say."""

    name: str
    chamber: str
    file: str
    inputs: dict[str, str]
    shown: tuple[str, ...]
    code: str

    @property
    def folder(self) -> Path:
        return RESULTS / self.chamber / self.name


@dataclass(frozen=True)
class ChamberTicket:
    """``campaigns`` includes those that were skipped but have earlier results."""

    name: str
    campaigns: tuple[str, ...]
    code: str

    @property
    def folder(self) -> Path:
        return RESULTS / self.name


@dataclass(frozen=True)
class LabTicket:
    """``skipped`` holds the problems of each campaign that could not be read."""

    name: str | None
    chambers: tuple[ChamberTicket, ...]
    skipped: dict[str, tuple[str, ...]]
    plans: tuple[str, ...]
    code: str


def write_receipt(receipt: Path, published: Iterable[Path]) -> None:
    files = {path.as_posix(): [path.stat().st_size, sha256(path)] for path in published}
    write_text(receipt, json.dumps(files, indent=1))


def receipt_files(receipt: Path) -> list[Path]:
    return [Path(name) for name in json.loads(receipt.read_bytes())]


def receipt_checksums(receipt: Path) -> dict[Path, str]:
    return {Path(name): entry[1] for name, entry in json.loads(receipt.read_bytes()).items()}


def tidy(receipts: Iterable[Path]) -> None:
    """Void the receipts of results that are gone or changed, and sweep up after a kill."""
    for receipt in filter(Path.is_file, receipts):
        if not _holds(receipt):
            remove(receipt)
    for partial in sorted(RESULTS.rglob(f".*{PARTIAL_SUFFIX}")):
        if partial.is_dir():
            shutil.rmtree(partial, ignore_errors=True)
        else:
            with suppress(OSError):  # one that is still open is left for the next run
                partial.unlink()


def void_outdated(receipts: Iterable[Path], folders: Iterable[Path]) -> None:
    """Void the receipts that are older than a ticket in one of these folders.

    Snakemake keeps a job whose inputs were changed and changed back. But its receipt would then
    look out of date for ever.
    """
    newest_ns = max((folder / "ticket.npz").stat().st_mtime_ns for folder in folders)
    for receipt in filter(Path.is_file, receipts):
        if receipt.stat().st_mtime_ns < newest_ns:
            remove(receipt)


def _holds(receipt: Path) -> bool:
    """Only a file that was touched after its receipt is read again."""
    try:
        issued_ns = receipt.stat().st_mtime_ns
        for name, (size, checksum) in json.loads(receipt.read_bytes()).items():
            status = Path(name).stat()
            touched = max(status.st_mtime_ns, status.st_ctime_ns) >= issued_ns
            if status.st_size != size or (touched and sha256(Path(name)) != checksum):
                return False
    except (OSError, ValueError, TypeError, AttributeError):
        return False
    return True
