"""Where each campaign stands: its verdict, and whether that stems from today's inputs."""

from __future__ import annotations

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from anechoic.errors import InputError
from anechoic.outputs.report.index import Entry, index_html
from anechoic.pipeline import store
from anechoic.pipeline.plan import identifier
from anechoic.pipeline.tickets import RESULTS, WORK, ChamberTicket, LabTicket, receipt_files

INDEX = RESULTS / "index.html"
DRIFTS = "drifts.npz"  # beside a history's receipt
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
    """The campaigns that speak for a chamber: at each distance the latest, and any undated.

    Simulated ones speak only if there is no measured one.
    """
    least = min((_unreality(entry) for entry in found if entry.verdict), default=0)
    heard = [entry for entry in found if not entry.judged or _unreality(entry) == least]
    validations = [e for e in heard if not e.judged or e.verdict["verdict"] != "not-applicable"]
    return [entry for entry in validations if not _replaced(entry, validations)] or heard[:1]


def _unreality(entry: Entry) -> int:
    """0 if all is measured, 1 if the reference is simulated, and 2 if the campaign is."""
    verdict = entry.verdict
    return 2 * bool(verdict.get("simulated")) - bool(verdict.get("only_reference_simulated"))


def _replaced(entry: Entry, others: Sequence[Entry]) -> bool:
    """Whether there is a later validation at its distance, and at any other at which it fails."""
    from anechoic.analysis.verdict.layout import same_distance  # too heavy for the index's job

    if not (date := entry.verdict.get("date")):
        return False
    later_m = [
        other.verdict.get("distance_m") or 0.0
        for other in others
        if (other.verdict.get("date") or "") > date and _unreality(other) <= _unreality(entry)
    ]
    own_m = [s["distance_m"] for s in entry.verdict.get("setups", ()) if s["result"] == "fail"]
    own_m += filter(None, [entry.verdict.get("distance_m")])
    return bool(later_m) and all(any(same_distance(a, b) for b in later_m) for a in own_m)


def _history_receipt(chamber: ChamberTicket) -> Path:
    return WORK / "chambers" / identifier(chamber.name) / "history.receipt"


def _has_current_history(chamber: ChamberTicket) -> bool:
    return is_current(_history_receipt(chamber), *map(_work, chamber.campaigns))


def drifts(chamber: ChamberTicket) -> dict[str, str]:
    """In words, for each campaign that has drifted. Empty if the history is not current."""
    with suppress(OSError, InputError):
        if _has_current_history(chamber):
            return dict(store.load(_history_receipt(chamber).with_name(DRIFTS)))
    return {}


def index_page(lab: LabTicket) -> str:
    chambers = {chamber.name: entries(lab, chamber) for chamber in lab.chambers}
    histories = {
        chamber.name: _has_current_history(chamber)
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
