"""Whether an unpacked bag's files are those that were put into it."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import bagit

from anechoic.errors import Problem, refuse
from anechoic.files import sha256
from anechoic.outputs.archive.names import relocated
from anechoic.outputs.archive.record import DIGEST_LENGTH, RECORD, Record, read_record
from anechoic.outputs.archive.unpacking import unpack, unpacked_places

TAG_MANIFEST = "tagmanifest-sha256.txt"
TAG_FILES = ("bagit.txt", "bag-info.txt", "manifest-sha256.txt", TAG_MANIFEST)

CHANGED = "Changed: its SHA-256 is not the one recorded"
MISSING = "Missing"
ADDED = "Added: it is not listed"

logging.getLogger("bagit").addHandler(logging.NullHandler())  # its findings are reported below


def open_bag(archive: Path, bag: Path) -> tuple[Record | None, dict[str, str], list[Problem]]:
    """Unpack into ``bag``. Returns the record, each file's SHA-256, and the files' faults.

    Faults name files as the archive does. The record, also the copy in ``bag``, and the checksums
    name them as they were unpacked, which differs for a name that Windows cannot hold.
    """
    faults = dict.fromkeys(unpack(archive, bag), "Changed: it is damaged inside the zip")
    places = unpacked_places(archive)
    files = {name: bag / place for name, place in places.items()}
    found = {name: sha256(path) for name, path in files.items()}
    info = files["bag-info.txt"].read_bytes() if "bag-info.txt" in found else b""
    if RECORD not in found and b"anechoic" not in info:
        what = "This is not an archive of anechoic: it holds no data/archive.json"
        raise refuse(archive, "", what, "Name a zip from results/archive")
    read = read_record(bag, archive)
    listed = _against_record(archive, *read, found) if read else _no_record(found)
    for name, what in (*_against_manifests(files, found), *listed):
        faults.setdefault(name, what)
    record = read[0] if read else None
    if record and any(name != place for name, place in places.items()):
        record = relocated(record, places)
        (bag / RECORD).write_bytes(record.to_json())
    elif not faults:  # the library can check only a bag whose files have kept their names
        faults.update(_against_bagit(bag))
    problems = [Problem(name, "", what) for name, what in sorted(faults.items())]
    return record, {places[name]: checksum for name, checksum in found.items()}, problems


def _against_manifests(files: dict[str, Path], found: dict[str, str]) -> Iterator[tuple[str, str]]:
    yield from ((name, MISSING) for name in TAG_FILES if name not in found)
    payload = {name for name in found if name.startswith("data/")}
    tags = found.keys() - payload - {TAG_MANIFEST}
    for manifest, present in (("manifest-sha256.txt", payload), (TAG_MANIFEST, tags)):
        if manifest in found:
            lines = filter(None, files[manifest].read_bytes().splitlines())
            rows = [re.fullmatch(rb"([0-9a-fA-F]{64})[ \t]+\*?(.+)", line) for line in lines]
            if not all(rows):
                yield manifest, "Changed: a line of it cannot be read"
            listed = {r[2].decode(errors="replace"): r[1].decode().lower() for r in rows if r}
            yield from _differences(listed, found, present)


def _against_record(
    archive: Path, record: Record, digest: str, found: dict[str, str]
) -> Iterator[tuple[str, str]]:
    listed = {e.file: e.sha256 for e in (*record.inputs.values(), *record.results.values())}
    present = {name for name in found if name.startswith("data/")} - {RECORD, "data/README.txt"}
    yield from _differences(listed, found, present)
    named = re.fullmatch(rf".*-([0-9a-f]{{{DIGEST_LENGTH}}})\.zip", archive.name)
    if digest != record.digest:
        yield RECORD, f"Changed: its inputs have the digest {record.digest}, not {digest}"
    elif named and named[1] != digest:
        yield archive.name, f"The name does not belong to this content, which is {record.name}"


def _no_record(found: dict[str, str]) -> Iterator[tuple[str, str]]:
    yield RECORD, "Changed: it cannot be read" if RECORD in found else MISSING


def _differences(
    listed: dict[str, str], found: dict[str, str], present: Iterable[str]
) -> Iterator[tuple[str, str]]:
    for name, checksum in listed.items():
        if found.get(name) != checksum:
            yield name, CHANGED if name in found else MISSING
    yield from ((name, ADDED) for name in present if name not in listed)


def _against_bagit(bag: Path) -> Iterator[tuple[str, str]]:
    """The library's own check. It comes last, because it stops at one fault and names no file."""
    try:
        bagit.Bag(str(bag)).validate()
    except (bagit.BagError, ValueError, LookupError, TypeError, AttributeError) as error:
        yield "bagit.txt", f"This is not a valid BagIt bag: {error}"
