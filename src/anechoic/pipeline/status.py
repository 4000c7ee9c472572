"""Each campaign's status: its verdict, and whether that stems from today's inputs."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from anechoic.analysis.distances import same_distance
from anechoic.methods import DEFAULT_METHOD
from anechoic.outputs.report.index import CampaignStatus, index_html
from anechoic.pipeline import layout
from anechoic.pipeline.plan import Plan, read_plan
from anechoic.pipeline.records import current_record

FILES = (
    *("report.html", "report.pdf", "verdict.json", "verdict.csv"),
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
    files = [Path(chamber, name, file) for file in FILES if file in present]
    if judged and campaign:
        record = current_record(layout.ARCHIVE_RECORD.format(archive=campaign.archive))
        # The planned name may be taken by an archive of other numbers, so the record is asked.
        files += [Path(next(iter(record.outputs))).relative_to(layout.RESULTS)] if record else []
    reported = judged and is_current(layout.REPORT_RECORD)
    return CampaignStatus(name, read_verdict(folder), judged, reported, not campaign, tuple(files))


def deciding(found: Sequence[CampaignStatus]) -> list[CampaignStatus]:
    """The campaigns that decide whether a chamber passes.

    For each validation method and antenna distance that is the latest campaign, and any with no
    date. Simulated campaigns count only if the method has no measured one.
    """
    by_method: dict[str, list[CampaignStatus]] = {}
    for status in found:
        method = status.verdict.get("validation_method", DEFAULT_METHOD)
        by_method.setdefault(method, []).append(status)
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
    """Whether there is a later validation at its distance, and at any other at which it fails."""
    if not (date := status.verdict.get("date")):
        return False
    later_m = [
        other.verdict.get("distance_m") or 0.0
        for other in others
        if (other.verdict.get("date") or "") > date
        and _simulation_rank(other) <= _simulation_rank(status)
    ]
    # A method need not give distances. Its latest campaign then replaces all earlier ones.
    failing = [s for s in status.verdict.get("setups", ()) if s.get("result") == "fail"]
    own_m = [each["distance_m"] for each in [*failing, status.verdict] if each.get("distance_m")]
    return bool(later_m) and all(any(same_distance(a, b) for b in later_m) for a in own_m)


def _has_current_history(chamber: str) -> bool:
    return bool(current_record(layout.HISTORY_RECORD.format(chamber=chamber)))


def drifts(chamber: str) -> dict[str, str]:
    """A sentence for each campaign that has drifted. Empty if the history is out of date."""
    if not _has_current_history(chamber):
        return {}
    return json.loads(Path(layout.DRIFTS.format(chamber=chamber)).read_bytes())


def index_page(plan: Plan, chambers: dict[str, list[CampaignStatus]]) -> str:
    histories = {
        chamber: _has_current_history(chamber)
        for chamber in chambers
        if Path(layout.HISTORY_FIGURE.format(chamber=chamber)).is_file()
    }
    return index_html(plan.lab_name, chambers, histories, plan.unmeasured, plan.skipped)


def deciding_verdicts() -> list[str | None]:
    """The verdicts that ``--require-pass`` looks at. ``None`` is one that is not current."""
    if not (plan := current_plan()):
        return [None]
    found = [each for campaigns in statuses(plan).values() for each in deciding(campaigns)]
    # A campaign that another uses as its reference site is ignored: it is not being validated.
    references = {each.verdict.get("reference_campaign") for each in found}
    found = [each for each in found if each.name not in references]
    verdicts = [each.verdict["verdict"] if each.judged else None for each in found]
    return verdicts + [None] * (not verdicts or bool(plan.problems))
