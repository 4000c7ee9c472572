"""Write a campaign's archive, unless one of the same inputs and results is there already."""

from __future__ import annotations

import json
import os
import shutil
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from anechoic.errors import InputError, Problem, refuse
from anechoic.files import partial_in
from anechoic.outputs.archive.names import place_in_bag
from anechoic.outputs.archive.packing import pack, versions
from anechoic.outputs.archive.record import DIAGNOSIS, Earlier, Entry, Record
from anechoic.resources import code_digest
from anechoic.version import __version__

if TYPE_CHECKING:
    from anechoic.ingest.measured import Measured


def identity_of(
    measured: Measured, campaign_file: str, paths: dict[str, dict[str, str]]
) -> dict[str, Any]:
    """What identifies a campaign's archive, in plain values. See ``Record`` for ``paths``."""
    return {
        "campaign": measured.campaign,
        "chamber": measured.chamber,
        "campaign_file": campaign_file,
        "simulated": measured.simulated,
        "inputs": measured.inputs,
        "paths": paths,
    }


def new_record(identity: dict[str, Any]) -> Record:
    """A record with no results yet. Its name does not depend on them.

    ``identity`` is from ``identity_of``, and may have the fields of an ``Earlier`` as "earlier".
    """
    earlier = Earlier(**identity["earlier"]) if identity.get("earlier") else None
    inputs = {name: Entry(place_in_bag(name, sha), sha) for name, sha in identity["inputs"].items()}
    given: dict[str, Any] = identity | {"inputs": inputs, "earlier": earlier}
    return Record(
        **given,
        release=__version__,
        code=code_digest(),
        revision=1,
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        results={},
        versions={},
    )


def archive_once(record: Record, results: dict[Path, str], folder: Path, scratch: Path) -> Path:
    """The archive in ``folder`` that holds these results, which are given with their checksums.

    Paths are relative to the lab folder, which is the current one. No archive is ever replaced.
    """
    home = Path("results", record.chamber, record.campaign)
    entries = {
        Path(os.path.relpath(path, home)).as_posix(): Entry(place_in_bag(path.as_posix(), sha), sha)
        for path, sha in sorted(results.items())
    }
    record = replace(record, results=entries, versions=versions())
    while os.path.lexists(path := folder / f"{record.name}.zip"):
        if _holds_the_same(path, record, home, scratch):
            return path
        record = replace(record, revision=record.revision + 1)
    files = {entry.file: Path(name) for name, entry in record.inputs.items()}
    files |= {place_in_bag(result.as_posix(), sha): result for result, sha in results.items()}
    pack(record, files, path)
    return path


def _holds_the_same(path: Path, record: Record, results: Path, scratch: Path) -> bool:
    """Whether the archive of this name holds these results. A damaged one is an error."""
    from anechoic.outputs.archive.integrity import open_bag

    bag = partial_in(scratch)
    try:
        try:
            earlier, _, problems = open_bag(path, bag)
        except InputError as error:
            earlier, problems = None, [Problem("", p.place, p.what) for p in error.problems]
        if problems or not earlier:
            what = f"This archive is damaged, and was left as it is. {problems[0]}"
            remedy = "Restore it from a backup, or move it away and run again for a new one"
            raise refuse(path, "", what, remedy)
        if _lacks_the_diagnosis(earlier, bag, record, results):
            return False
        return earlier.code == record.code or _same_numbers(earlier, bag, results)
    finally:
        shutil.rmtree(bag, ignore_errors=True)


def _lacks_the_diagnosis(earlier: Record, bag: Path, record: Record, results: Path) -> bool:
    """Whether a diagnosis has been made that could not be when the archive was written."""
    if DIAGNOSIS not in record.results or not _was_made(results / DIAGNOSIS):
        return False
    archived = earlier.results.get(DIAGNOSIS)
    return not (archived and _was_made(bag / archived.file))


def _was_made(diagnosis: Path) -> bool:
    return "error" not in json.loads(diagnosis.read_bytes())


def _same_numbers(earlier: Record, bag: Path, results: Path) -> bool:
    """Whether the numbers agree, in an archive that other code of the same release has written."""
    from anechoic.outputs.archive import agreement
    from anechoic.outputs.netcdf import open_dataset

    for name, entry in earlier.results.items():
        old, new = bag / entry.file, results / name
        if name == "verdict.json":
            verdicts = [json.loads(path.read_bytes()) for path in (old, new)]
            verdicts[0].pop("input_sha256", None)  # its names change when the lab folder moves
            if any(agreement.verdict(verdicts[0], verdicts[1], same_code=False)):
                return False
        elif name.endswith(".nc"):
            if not new.is_file():
                return False
            archived, fresh = open_dataset(old), open_dataset(new)
            archived.attrs["input_sha256"] = fresh.attrs["input_sha256"]
            if any(agreement.measurement(archived, fresh)):
                return False
            if agreement.has_models(fresh) and any(agreement.models(archived, fresh)):
                return False
    return True
