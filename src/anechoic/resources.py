"""The package's own files. The workflow and the example are in it once it is installed."""

from __future__ import annotations

import hashlib
import os
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent

# Named one by one, so that a user's own campaigns in a checkout's data/ are not handed on.
EXAMPLE_PARTS = (
    "lab.yaml",
    "antennas/biconical.yaml",
    "antennas/biconical-factors.csv",
    "antennas/simulated-biconical.yaml",
    "antennas/simulated-biconical-factors.csv",
    "antennas/simulated-log-periodic.yaml",
    "antennas/simulated-log-periodic.csv",
    "chambers/boulder-like.yaml",
    "chambers/ferrite-like.yaml",
    "chambers/hidden-door.yaml",
    "chambers/lexington-like.yaml",
    "campaigns/boulder-like-2026",
    "campaigns/ferrite-like-2026",
    "campaigns/ferrite-like-vswr-2026",
    "campaigns/hidden-door-2026",
    "campaigns/lexington-like-2026",
)


@cache
def code_digest(*parts: str) -> str:
    """A digest of these files and folders of the package; by default, of all its code."""
    hashed = hashlib.sha256()
    for part in parts or ["."]:
        if (PACKAGE / part).is_file():
            hashed.update((PACKAGE / part).read_bytes())
        for folder, folders, names in os.walk(PACKAGE / part):
            folders[:] = sorted(set(folders) - {"__pycache__", "bundled"})
            for name in sorted(names):
                hashed.update(Path(folder, name).read_bytes())
    return hashed.hexdigest()[:16]


def _folder(name: str) -> Path:
    packaged = PACKAGE / "bundled" / name
    return packaged if packaged.is_dir() else PACKAGE.parents[1] / name


def snakefile() -> Path:
    """The packaged workflow, for a Snakefile to ``include:``."""
    return _folder("workflow") / "Snakefile"


def profile(name: str) -> Path:
    return _folder("workflow") / "profiles" / name


def example_data() -> Path:
    return _folder("data")
