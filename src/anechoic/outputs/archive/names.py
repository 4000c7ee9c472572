"""Which names may stand in a bag, and where each file goes in it."""

from __future__ import annotations

import hashlib
import os
import re
from pathlib import PurePosixPath

# What a zip or a manifest would not give back as it was written.
_AWKWARD = re.compile(r"[\x00-\x1f\x7f\x85\u2028\u2029\ud800-\udfff\\]|%(?=0[AD])|\s\Z")


def stays_inside(name: str) -> bool:
    """Whether this name, joined to a folder on this system, is a place below that folder."""
    parts = name.split("/")
    if os.name == "nt" and re.search(r"[\\:]", name):
        return False
    return "\0" not in name and not {"", ".", ".."} & {*parts}


def plain(name: str) -> str:
    """The name itself, or a stand-in that is still unique if it has awkward characters."""
    if not _AWKWARD.search(name):
        return name
    mark = hashlib.sha256(ascii(name).encode()).hexdigest()[:6]
    stem, dot, suffix = _AWKWARD.sub("_", name).partition(".")
    return f"{stem}~{mark}{dot}{suffix}"


def place_in_bag(name: str, sha256: str) -> str:
    """Where a file goes, given its name relative to the lab folder."""
    if stays_inside(name):
        return "/".join(["data", "lab", *map(plain, name.split("/"))])
    return f"data/outside/{sha256[:12]}/{plain(PurePosixPath(name).name)}"
