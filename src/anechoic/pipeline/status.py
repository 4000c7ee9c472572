"""Each campaign's status: its verdict, and whether that stems from today's inputs."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from anechoic.analysis.distances import same_distance
from anechoic.analysis.standing_failures import covered, failure_stands
from anechoic.methods import DEFAULT_METHOD, METHODS, load_method
from anechoic.outputs.report.index import CampaignStatus, ChamberStatus, HistoryLink, index_html
from anechoic.pipeline import layout
from anechoic.pipeline.plan import Plan, read_plan
from anechoic.pipeline.records import current_record

Json = Mapping[str, Any]

FILES = (
    *("report.html", "report.pdf", "report.xlsx", "verdict.json", "verdict.csv"),
    *("diagnosis.json", "diagnosis.png"),
    *(f"{p}.{kind}" for p in ("horizontal", "vertical") for kind in ("nc", "csv", "png")),
)


def read_verdict(folder: Path) -> dict[str, Any]:
    """The content of the folder's ``verdict.json``; empty if it is missing or damaged."""
    try:
        verdict = json.loads((folder / "verdict.json").read_bytes())
    except (OSError, ValueError):
        return {}
    keys = {"verdict", "date", "simulated", "summary", "input_sha256"}
    if not isinstance(verdict, dict) or not keys <= verdict.keys():
        return {}
    # Earlier releases wrote neither of these.
    earlier = {"validation_method": DEFAULT_METHOD, "worst_db": verdict.get("worst_deviation_db")}
    return earlier | verdict


def current_plan() -> Plan | None:
    """The plan, unless a file has changed since it was made. ``statuses`` checks each campaign."""
    return read_plan() if current_record(layout.PLAN_RECORD) else None


def statuses(plan: Plan) -> dict[str, list[CampaignStatus]]:
    """Each chamber's campaigns, the latest first. Those with no date come before all."""
    return {
        chamber: sorted(
            (_status(plan, chamber, name) for name in names),
            key=lambda each: (each.verdict.get("date") or "~", each.name),
            reverse=True,
        )
        for chamber, names in plan.chambers.items()
    }


def _status(plan: Plan, chamber: str, name: str) -> CampaignStatus:
    def is_current(record: str) -> bool:
        return bool(current_record(record.format(chamber=chamber, campaign=name)))

    folder, campaign = layout.RESULTS / chamber / name, plan.campaigns.get(name)
    judged = (
        bool(campaign) and is_current(layout.INGEST_RECORD) and is_current(layout.VERDICT_RECORD)
    )
    present = os.listdir(folder) if folder.is_dir() else []
    if judged and not is_current(layout.WORKBOOK_RECORD):
        present = [file for file in present if file != "report.xlsx"]
    diagnosed = judged and plan.campaigns[name].diagnosed and is_current(layout.DIAGNOSIS_RECORD)
    if judged and not diagnosed:
        present = [file for file in present if not file.startswith("diagnosis.")]
    answer = Path(layout.DIAGNOSIS_ANSWER.format(chamber=chamber, campaign=name))
    diagnosis = answer.read_text(encoding="utf-8") if diagnosed else ""
    files = [Path(chamber, name, file) for file in FILES if file in present]
    if judged and campaign:
        record = current_record(layout.ARCHIVE_RECORD.format(archive=campaign.archive))
        # The planned name may be taken by an archive of other numbers, so the record is asked.
        files += [Path(next(iter(record.outputs))).relative_to(layout.RESULTS)] if record else []
    reported = judged and is_current(layout.REPORT_RECORD)
    verdict, change = (
        read_verdict(folder),
        Path(layout.CHANGE.format(chamber=chamber, campaign=name)),
    )
    return CampaignStatus(
        name=name,
        method=campaign.method if campaign else verdict.get("validation_method", DEFAULT_METHOD),
        verdict=verdict,
        judged=judged,
        reported=reported,
        skipped=not campaign,
        files=tuple(files),
        change=change.read_text(encoding="utf-8") if reported else "",
        diagnosis=diagnosis,
        diagnosis_failed=diagnosed and not diagnosis,
    )


def deciding(found: Sequence[CampaignStatus]) -> list[CampaignStatus]:
    """The campaigns that decide whether a chamber passes.

    For each validation method and antenna distance that is the latest campaign, and any with no
    date. Simulated campaigns count only if the method has no measured one.
    """
    by_method: dict[str, list[CampaignStatus]] = {}
    for status in found:
        by_method.setdefault(status.method, []).append(status)
    return [status for group in by_method.values() for status in _deciding_for_one_method(group)]


def _deciding_for_one_method(found: Sequence[CampaignStatus]) -> list[CampaignStatus]:
    least = min((_simulation_rank(status) for status in found if status.verdict), default=0)
    eligible = [
        status for status in found if not status.judged or _simulation_rank(status) == least
    ]
    validations = [e for e in eligible if not e.judged or e.verdict["verdict"] != "not-applicable"]
    return [status for status in validations if not _replaced(status, validations)] or eligible[:1]


def _simulation_rank(status: CampaignStatus) -> int:
    """0 if all is measured, 1 if the reference is simulated, and 2 if the campaign is."""
    verdict = status.verdict
    return 2 * bool(verdict.get("simulated")) - bool(verdict.get("only_reference_simulated"))


def _replaced(status: CampaignStatus, others: Sequence[CampaignStatus]) -> bool:
    """Whether later validations take this one's place.

    They must have measured again where it failed. There must be one at its distance, and at any
    other at which it fails. If its method has no single test distance, the later ones must also
    cover its frequency range between them.
    """
    if not (date := (own := status.verdict).get("date")):
        return False
    later = [
        other.verdict
        for other in others
        if (other.verdict.get("date") or "") > date
        and _simulation_rank(other) <= _simulation_rank(status)
    ]
    if failure_stands(own, later):
        return False
    failing = [setup for setup in own.get("setups", ()) if setup.get("result") == "fail"]
    if "distance_m" in own:
        return bool(later) and _at_every_distance([*failing, own], later)
    alike = [each for each in later if _at_every_distance(failing, each.get("setups", ()))]
    return bool(alike) and covered(_range_mhz(own), map(_range_mhz, alike))


def _at_every_distance(own: Sequence[Json], later: Sequence[Json]) -> bool:
    """Whether each ``distance_m`` in the first entries occurs in the later ones too."""
    own_m, later_m = (
        [e["distance_m"] for e in each if e.get("distance_m")] for each in (own, later)
    )
    return all(any(same_distance(a, b) for b in later_m) for a in own_m)


def _range_mhz(verdict: Json) -> Sequence[float]:
    """The range that the campaign set out to validate. With none stated, all frequencies."""
    return verdict.get("rules", {}).get("range_mhz") or (0, math.inf)


def _current_histories(plan: Plan, chamber: str) -> list[str]:
    """The methods for which the chamber's history is up to date."""
    records = plan.history_files(layout.HISTORY_RECORD, chamber)
    return [method for method, record in records.items() if current_record(record)]


def drifts(plan: Plan, chamber: str) -> dict[str, str]:
    """A sentence for each campaign that has drifted, from the histories that are up to date."""
    files = plan.history_files(layout.DRIFTS, chamber)
    found: dict[str, str] = {}
    for method in _current_histories(plan, chamber):
        found |= json.loads(Path(files[method]).read_bytes())
    return found


def index_page(plan: Plan, chambers: dict[str, list[CampaignStatus]]) -> str:
    shown = {}
    for chamber, found in chambers.items():
        current = _current_histories(plan, chamber)
        histories = [
            HistoryLink(method, Path(file).relative_to(layout.RESULTS), method in current)
            for method, file in plan.history_files(layout.HISTORY_FIGURE, chamber).items()
            if Path(file).is_file()
        ]
        shown[chamber] = ChamberStatus(found, deciding(found), histories)
    titles = {name: load_method(name).title or name for name in METHODS}
    return index_html(plan.lab_name, shown, titles, plan.unmeasured, plan.skipped)


def obstacles_to_pass() -> list[tuple[str, str]]:
    """What keeps ``--require-pass`` from passing: each a subject, and its verdict or its state."""
    if not (plan := current_plan()):
        return [("the lab", "no current results")]
    found = [
        (chamber, each)
        for chamber, campaigns in statuses(plan).items()
        for each in deciding(campaigns)
    ]
    # A campaign that another uses as its reference site is ignored: it is not being validated.
    references = {each.verdict.get("reference_campaign") for _, each in found}
    verdicts = [
        (f"{chamber} ({e.name})", e.verdict["verdict"] if e.judged else "no current verdict")
        for chamber, e in found
        if e.name not in references
    ]
    if plan.problems or not verdicts:
        verdicts.append(("the lab", "problems in its inputs" if plan.problems else "no verdict"))
    return [(subject, verdict) for subject, verdict in verdicts if verdict != "pass"]
