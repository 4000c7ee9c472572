"""Freeze a tiny simulated lab with its results, as samples that every later release must open.

    python scripts/freeze_samples.py tests/data/format-2

Samples of a released format are never written again: a new format gets a new folder.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import anechoic

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from archive.support import CAMPAIGN, tiny_vswr_lab

KEPT = ("history*.nc", f"{CAMPAIGN}/*.nc", f"{CAMPAIGN}/verdict.json", f"{CAMPAIGN}-*.zip")


def freeze(target: Path) -> None:
    if target.exists():
        sys.exit(f"{target} exists. If its format has not been released yet, delete it first.")
    with tempfile.TemporaryDirectory() as scratch:
        lab = tiny_vswr_lab(Path(scratch))
        if anechoic.run(lab):
            sys.exit("The run failed, and nothing was frozen.")
        shutil.copytree(lab / "data", target / "data")
        for path in (path for pattern in KEPT for path in (lab / "results").rglob(pattern)):
            copy = target / path.relative_to(lab)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
    (target / ".gitattributes").write_text("* -text\n")  # checksums cover the line ends


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    freeze(Path(sys.argv[1]))
