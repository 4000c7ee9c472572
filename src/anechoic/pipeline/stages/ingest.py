"""Read one campaign's description, traces and calibrations.

Bad input does not fail the job. Its problems go to ``plan_jobs``, which leaves the campaign out.
"""

from __future__ import annotations

import glob
import re
import sys
from contextlib import suppress
from pathlib import Path

from anechoic.errors import InputError, Problem
from anechoic.files import sha256
from anechoic.lab.folder import Lab
from anechoic.methods import load_method
from anechoic.methods.running import read_one
from anechoic.outputs.archive.labs import RecordingLab
from anechoic.pipeline import layout, store
from anechoic.pipeline.job import Job


def run(job: Job) -> None:
    folder = job.path("folder")
    # The files are found and their checksums taken first, and everything is then read afresh.
    # So a file that changes in between cannot be recorded with content that was not read.
    files = _files_of(folder)
    job.record.add_listings(["data/[Ll][Aa][Bb].*", *_folders_with_patterns(files)])
    before = {str(path): sha256(path) for path in files}
    lab = RecordingLab(layout.DATA)
    description, measured = read_one(lab, folder)
    read = (
        description.campaign.files if description.campaign and not description.problems else files
    )
    job.record.sources = {str(path): sha256(path) for path in read}
    for name, _ in sorted(before.items() ^ job.record.sources.items())[:1]:
        what = "The file changed while the run was going"
        description.problems.append(Problem(name, "", what, "Run again"))
    description.paths = lab.paths
    if (campaign := description.campaign) and measured and not description.problems:
        method = load_method(campaign.spec.method)
        description.wants_diagnosis = method.wants_diagnosis(campaign, measured)
    # With a problem, such as a missing file, it is not known which files would mend it.
    job.record.inconclusive = bool(description.problems)
    for problem in description.problems:
        print(f"error: {problem}", file=sys.stderr)
    store.save(job.path("measured"), measured)
    store.save(job.path("description"), description)


def _files_of(folder: Path) -> tuple[Path, ...]:
    with suppress(InputError):
        campaign, problems = Lab(layout.DATA).campaign_and_problems(folder)
        return () if problems else campaign.files
    return ()


def _folders_with_patterns(files: tuple[Path, ...]) -> list[str]:
    """A new file matters wherever a YAML file may name its traces by a pattern."""
    yaml_files = (path for path in files if path.suffix.lower() in (".yaml", ".yml"))
    return [
        f"{glob.escape(path.parent.as_posix())}/**"
        for path in yaml_files
        if re.search(rb"[*?]", path.read_bytes())
    ]
