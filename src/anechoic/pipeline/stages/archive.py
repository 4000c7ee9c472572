"""Archive a campaign, unless an archive of these inputs is there already."""

from __future__ import annotations

import json
import os
import shutil
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from anechoic.errors import InputError, Problem, refuse
from anechoic.files import partial_in
from anechoic.outputs.archive.names import place_in_bag
from anechoic.outputs.archive.packing import pack, versions
from anechoic.outputs.archive.record import Entry, Record, Sources
from anechoic.pipeline import store
from anechoic.pipeline.tickets import (
    RESULTS,
    WORK,
    CampaignTicket,
    receipt_checksums,
    write_receipt,
)
from anechoic.version import __version__

ARCHIVES = RESULTS / "archive"


def run(receipt: Path, ticket_file: Path, sources: Path, *receipts: Path) -> None:
    ticket: CampaignTicket = store.load(ticket_file)
    results = {path: sha for each in receipts for path, sha in receipt_checksums(each).items()}
    record = _record(ticket, store.load(sources), results)
    while os.path.lexists(path := ARCHIVES / f"{record.name}.zip"):
        if _serves(path, record, ticket.folder):
            break
        record = replace(record, revision=record.revision + 1)
    else:
        files = {entry.file: Path(name) for name, entry in record.inputs.items()}
        files |= {place_in_bag(result.as_posix(), sha): result for result, sha in results.items()}
        pack(record, files, path)
    write_receipt(receipt, [path])


def _record(ticket: CampaignTicket, sources: Sources, results: dict[Path, str]) -> Record:
    def entry(name: str, sha256: str) -> Entry:
        return Entry(place_in_bag(name, sha256), sha256)

    return Record(
        campaign=ticket.name,
        chamber=ticket.chamber,
        campaign_file=ticket.file,
        simulated=sources.simulated,
        release=__version__,
        code=ticket.code,
        revision=1,
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        inputs={name: entry(name, sha256) for name, sha256 in ticket.inputs.items()},
        paths=sources.paths,
        results={
            Path(os.path.relpath(path, ticket.folder)).as_posix(): entry(path.as_posix(), sha256)
            for path, sha256 in sorted(results.items())
        },
        versions=versions(),
    )


def _serves(path: Path, record: Record, results: Path) -> bool:
    """Whether the archive of this name holds these results. A damaged one is an error."""
    from anechoic.outputs.archive.integrity import open_bag

    bag = partial_in(WORK)
    try:
        try:
            earlier, _, problems = open_bag(path, bag)
        except InputError as error:
            earlier, problems = None, [Problem("", p.place, p.what) for p in error.problems]
        if problems or not earlier:
            what = f"This archive is damaged, and was left as it is. {problems[0]}"
            remedy = "Restore it from a backup, or move it away and run again for a new one"
            raise refuse(path, "", what, remedy)
        return earlier.code == record.code or _same_numbers(earlier, bag, results)
    finally:
        shutil.rmtree(bag, ignore_errors=True)


def _same_numbers(earlier: Record, bag: Path, results: Path) -> bool:
    """Between releases the code changes and the release number does not, so the numbers decide."""
    from anechoic.outputs.archive import agreement
    from anechoic.outputs.dataset import open_dataset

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
            if any(agreement.measurement(archived, fresh)) or any(
                agreement.models(archived, fresh)
            ):
                return False
    return True
