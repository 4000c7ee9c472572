"""Make a lab folder, and run the workflow on one."""

from __future__ import annotations

import os
import re
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from anechoic import resources
from anechoic.errors import Problem, refuse
from anechoic.pipeline.session import PROGRESS_VARIABLE
from anechoic.pipeline.stopping import run_stoppable

NEARLY_FULL_BYTES = 10**7

# Snakemake's options whose point is what it prints.
_ASKS_FOR_OUTPUT = re.compile(
    r"-[a-zA-Z]*[nplSD][a-zA-Z]*|--(dry-?run|printshellcmds|verbose|debug|lint|list|(detailed-)?summary"
    r"|(file|rule)graph|(d3)?dag|delete-|cleanup-|unlock|report|logger|show-failed-logs).*"
)

SNAKEFILE = """\
import anechoic


include: anechoic.snakefile()


workflow.default_target = "all"
"""


def init(folder: str | os.PathLike[str]) -> Path:
    """Write a lab folder that holds the simulated example. Nothing is overwritten."""
    root = Path(folder)
    if root.exists() and not root.is_dir():
        raise refuse(root, "", "This is a file", "Name a new folder")
    for name in ("data", "Snakefile", "profiles"):
        if (root / name).exists():
            raise refuse(root / name, "", "This exists already", "Name a new or an empty folder")
    copies = {resources.example_data() / p: root / "data" / p for p in resources.EXAMPLE_PARTS}
    copies |= {resources.profile(name): root / "profiles" / name for name in ("default", "slurm")}
    for source, target in copies.items():
        # Content only, so that a read-only installation gives a folder that can be edited.
        for file in filter(Path.is_file, [source, *sorted(source.rglob("*"))]):
            copy = target / file.relative_to(source)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
    (root / "Snakefile").write_text(SNAKEFILE, encoding="utf-8")
    return root


def run(
    folder: str | os.PathLike[str] = ".",
    snakemake_options: Sequence[str] = (),
    *,
    verbose: bool = False,
) -> int:
    """Run the workflow on a lab folder.

    Parameters
    ----------
    folder
        The lab folder, or its ``data`` folder.
    snakemake_options
        Options and targets, as on Snakemake's command line.
    verbose
        Show Snakemake's lines about each job in place of the progress bar.

    Returns
    -------
    int
        Snakemake's exit code: 0 also if a chamber fails, and 1 if an input has a problem.
    """
    root = lab_root(folder)
    snakemake = [sys.executable, "-P", "-m", "snakemake", "--snakefile", str(resources.snakefile())]
    environment = dict(os.environ)
    if not verbose and not any(map(_ASKS_FOR_OUTPUT.fullmatch, snakemake_options)):
        environment[PROGRESS_VARIABLE] = "1"
    code = run_stoppable([*snakemake, *snakemake_options], root, environment)
    for place in filter(Path.is_dir, (root / "results", root) if code else ()):
        if shutil.disk_usage(place).free < NEARLY_FULL_BYTES:
            remedy = "Earlier results are kept. Free some space, then run again"
            print(f"error: {Problem(str(place), '', 'The disk is full', remedy)}", file=sys.stderr)
            break
    return code


def lab_root(folder: str | os.PathLike[str]) -> Path:
    """The folder that holds ``data``, given that folder or ``data`` itself."""
    given = Path(os.path.abspath(folder))  # noqa: PTH100 - a linked data folder keeps its name
    for root in (given, given.parent if given.name == "data" else given):
        if (root / "data").is_dir():
            return root
    what = "This is not a lab folder: it has no data folder"
    raise refuse(given, "", what, "Make one with 'anechoic init DIR'")
