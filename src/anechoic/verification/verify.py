"""Verify an archive, in a temporary folder and with no lab folder at hand."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from anechoic.errors import Problem
from anechoic.files import PERMIT_VARIABLE
from anechoic.outputs.archive.integrity import open_bag
from anechoic.outputs.archive.outcome import Check, Verification
from anechoic.outputs.archive.record import DIAGNOSIS, Record
from anechoic.resources import code_digest
from anechoic.version import __version__

# Where libraries put their scratch files and caches.
_SCRATCH_VARIABLES = ("TMPDIR", "TEMP", "TMP", "XDG_CACHE_HOME", "MPLCONFIGDIR")


def verify(archive: str | os.PathLike[str]) -> Verification:
    """Check an archive's checksums, recompute its results and compare them.

    Raises ``InputError`` if the file is no archive, or is not safe to unpack.
    """
    with tempfile.TemporaryDirectory(prefix="anechoic-verify-") as scratch:
        folder = Path(scratch).absolute()
        record, found, problems = open_bag(Path(archive), folder / "bag")
        result = Verification(Check(True, tuple(problems)))
        if record is None:
            return result
        result = replace(
            result,
            campaign=record.campaign,
            simulated=record.simulated,
            release=record.release,
            notes=(*_notes(record), *_note_on_earlier(record), *_note_on_diagnosis(record)),
        )
        # From here on the record's places are followed, so each must be a file of the bag.
        if any(e.file not in found for e in (*record.inputs.values(), *record.results.values())):
            return result
        return _recompute(result, folder, ["measurement"] + ["models"] * result.files.ok)


def _notes(record: Record) -> tuple[str, ...]:
    if record.release != __version__:
        return (
            f"The archive was written by anechoic {record.release}, and this is {__version__}. "
            "The files, the measurement and the verdict must agree. A model that has been "
            "corrected since is reported, and is no fault.",
        )
    if record.code != code_digest():
        return (f"The archive was written by another build of anechoic {record.release}.",)
    return ()


def _note_on_earlier(record: Record) -> tuple[str, ...]:
    if not record.earlier or not record.earlier.digest:
        return ()
    return (
        f"The report gives the change since {record.earlier.campaign}, whose inputs are in an "
        f"archive of their own (input digest {record.earlier.digest}). That change is not "
        "recomputed.",
    )


def _note_on_diagnosis(record: Record) -> tuple[str, ...]:
    if DIAGNOSIS not in record.results:
        return ()
    return ("The diagnosis is checked by its checksums alone. Its fit is not repeated.",)


def _recompute(result: Verification, folder: Path, checks: list[str]) -> Verification:
    for name in ("lab", "scratch"):
        (folder / name).mkdir()
    environment = os.environ | dict.fromkeys(_SCRATCH_VARIABLES, str(folder / "scratch"))
    environment.pop(PERMIT_VARIABLE, None)
    environment["PYTHONDONTWRITEBYTECODE"] = "1"
    if paths := environment.get("PYTHONPATH"):  # they may be relative to this folder
        environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, paths.split(os.pathsep)))
    module = "anechoic.verification.recompute"
    done = subprocess.run(
        [sys.executable, "-P", "-m", module, str(folder / "bag"), *checks],
        cwd=folder / "lab",
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        check=False,
    )
    answers = [json.loads(line) for line in done.stdout.splitlines() if line.startswith(b"{")]
    outcomes = [Check(True, tuple(Problem(*p) for p in a["problems"])) for a in answers]
    if done.returncode:
        last = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        what = f"The recomputation stopped: {last or f'exit code {done.returncode}'}"
        outcomes.append(Check(True, (Problem("", "", what),)))
    measurement, models, *_ = *outcomes, Check(), Check()
    result = replace(result, measurement=measurement, models=models)
    if not answers:
        return result
    verdict, has_models, notes = (answers[0][key] for key in ("verdict", "has_models", "notes"))
    return replace(result, verdict=verdict, has_models=has_models, notes=(*result.notes, *notes))
