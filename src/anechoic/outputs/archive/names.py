"""Which names may stand in a bag, and where each file goes in it."""

from __future__ import annotations

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import PurePosixPath

from anechoic.outputs.archive.record import Entry, Record

# What a zip or a manifest would not give back as it was written.
_AWKWARD = re.compile(r"[\x00-\x1f\x7f\x85\u2028\u2029\ud800-\udfff\\]|%(?=0[AD])|\s\Z")

# What Windows does not allow in a name, and the names that it keeps for devices.
_FORBIDDEN = re.compile(r'[\x00-\x1f<>:"\\|?*]|[. ]\Z')
_DEVICE = re.compile(r"(?i)\A(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[0-9¹²³])(?= *(\.|\Z))")


def stays_inside(name: str) -> bool:
    """Whether this path is relative and only leads down.

    On Windows it must also pass through ``portable_paths`` before it is joined to a folder.
    """
    on_a_drive = re.match("[A-Za-z]:/", name)
    return not on_a_drive and "\0" not in name and not {"", ".", ".."} & {*name.split("/")}


def portable_name(name: str) -> str:
    """A file's or a folder's name, with ``~`` for each character that Windows does not allow.

    A device's name gets one after it. No digit is added, since a name may give a mast height.
    """
    return _DEVICE.sub(r"\1~", _FORBIDDEN.sub("~", name))


def portable_paths(paths: Iterable[str]) -> dict[str, str]:
    """For each path, one that Windows can hold beside all the others; most stay as they are.

    Where names in one folder differ only by letter case, all but one get ``~`` before the suffix.
    """
    paths = list(paths)
    chosen = {"": ""}  # for each path and each folder above it
    uses: Counter[tuple[str, str]] = Counter()
    for path in sorted(paths, reverse=True):  # so that a name in lower case is the one to stay
        above = ""
        for part in path.split("/"):
            folder, above = chosen[above], f"{above}/{part}"
            if above not in chosen:
                chosen[above] = f"{folder}/{_unused(portable_name(part), folder, uses)}"
    return {path: chosen[f"/{path}"].removeprefix("/") for path in paths}


def _unused(name: str, folder: str, uses: Counter[tuple[str, str]]) -> str:
    """A name that is new to this folder. ``uses`` counts how often each was asked for."""
    while True:
        key = folder, unicodedata.normalize("NFC", name).upper()
        earlier = uses[key]
        uses[key] += 1
        if not earlier:
            return name
        suffix = PurePosixPath(name).suffix
        name = name.removesuffix(suffix) + "~" * earlier + suffix


def plain(name: str) -> str:
    """The name, or a unique substitute if a zip or a manifest could not hold it as it is."""
    if not _AWKWARD.search(name):
        return name
    mark = hashlib.sha256(ascii(name).encode()).hexdigest()[:6]
    stem, dot, suffix = _AWKWARD.sub("_", name).partition(".")
    return f"{stem}~{mark}{dot}{suffix}"


def relocated(record: Record, places: Mapping[str, str]) -> Record:
    """The record with its files at other places in the bag. Its digest stays the same."""

    def moved(entries: dict[str, Entry]) -> dict[str, Entry]:
        return {name: replace(e, file=places.get(e.file, e.file)) for name, e in entries.items()}

    return replace(record, inputs=moved(record.inputs), results=moved(record.results))


def place_in_bag(name: str, sha256: str) -> str:
    """Where a file goes, given its name relative to the lab folder."""
    if stays_inside(name):
        return "/".join(["data", "lab", *map(plain, name.split("/"))])
    return f"data/outside/{sha256[:12]}/{plain(PurePosixPath(name).name)}"
