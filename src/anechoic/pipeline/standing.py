"""Where each campaign stands: its verdict, and whether that stems from today's inputs."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from anechoic.errors import InputError
from anechoic.outputs.report.index import Entry, index_html
from anechoic.pipeline import store
from anechoic.pipeline.plan import identifier
from anechoic.pipeline.tickets import RESULTS, WORK, ChamberTicket, LabTicket, receipt_files

INDEX = RESULTS / "index.html"
FILES = (
    *("report.html", "report.pdf", "verdict.json", "verdict.csv"),
    *(f"{p}.{kind}" for p in ("horizontal", "vertical") for kind in ("nc", "csv", "png")),
)


def read_verdict(folder: Path) -> dict[str, Any]:
    """Empty if there is none that can be read."""
    try:
        verdict = json.loads((folder / "verdict.json").read_bytes())
    except (OSError, ValueError):
        return {}
    keys = {"verdict", "worst_deviation_db", "date", "simulated", "summary", "input_sha256"}
    return verdict if isinstance(verdict, dict) and keys <= verdict.keys() else {}


def is_current(receipt: Path, *folders: Path) -> bool:
    """A ticket is rewritten when an input or the code changes, and so outdates its receipts.

    ``folders`` hold further tickets that the receipt depends on.
    """
    tickets = [folder / "ticket.npz" for folder in (receipt.parent, *folders)]
    try:
        return receipt.stat().st_mtime_ns >= max(each.stat().st_mtime_ns for each in tickets)
    except OSError:
        return False


def _work(campaign: str) -> Path:
    return WORK / "campaigns" / identifier(campaign)


def entries(lab: LabTicket, chamber: ChamberTicket) -> list[Entry]:
    """The latest first. Those with no date may be the latest, and so lead."""
    found = [_entry(chamber, name, name in lab.skipped) for name in chamber.campaigns]
    return sorted(found, key=lambda e: (e.verdict.get("date") or "~", e.name), reverse=True)


def _entry(chamber: ChamberTicket, name: str, skipped: bool) -> Entry:
    folder, work = chamber.folder / name, _work(name)
    verdict, judged = read_verdict(folder), False
    if verdict and not skipped and is_current(work / "verdict.receipt"):
        judged = verdict["input_sha256"] == store.load(work / "ticket.npz").inputs
    files = [folder / file for file in FILES if (folder / file).is_file()]
    if judged and is_current(work / "archive.receipt"):
        files += receipt_files(work / "archive.receipt")
    reported = judged and is_current(work / "report.receipt") and folder / "report.html" in files
    return Entry(
        name, verdict, judged, reported, skipped, tuple(f.relative_to(RESULTS) for f in files)
    )


def deciding(found: Sequence[Entry]) -> list[Entry]:
    """The campaigns that speak for a chamber: those of its last validation, and any undated."""
    validations = [e for e in found if not e.judged or e.verdict["verdict"] != "not-applicable"]
    dates = [entry.verdict.get("date") for entry in validations]
    last = max(filter(None, dates), default=None)
    latest = [e for e, date in zip(validations, dates, strict=True) if date in (None, last)]
    return latest or list(found[:1])


def index_page(lab: LabTicket) -> str:
    chambers = {chamber.name: entries(lab, chamber) for chamber in lab.chambers}
    histories = {
        chamber.name: is_current(
            WORK / "chambers" / identifier(chamber.name) / "history.receipt",
            *map(_work, chamber.campaigns),
        )
        for chamber in lab.chambers
        if (chamber.folder / "history.png").is_file()
    }
    return index_html(lab.name, chambers, histories, lab.plans, lab.skipped)


def verdicts() -> list[str | None]:
    """Those that speak for the chambers of this lab folder. ``None`` is one that is not current."""
    try:
        lab: LabTicket = store.load(WORK / "ticket.npz")
    except (OSError, InputError):
        return [None]
    found = [entry for chamber in lab.chambers for entry in deciding(entries(lab, chamber))]
    # A reference site is measured in only the geometries that are needed, and is not on trial.
    references = {entry.verdict.get("reference_campaign") for entry in found}
    found = [entry for entry in found if entry.name not in references]
    return [entry.verdict["verdict"] if entry.judged else None for entry in found] or [None]
