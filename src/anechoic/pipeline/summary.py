"""The last lines of a run: each chamber's verdict and report, and the verdicts that changed."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from anechoic.errors import InputError
from anechoic.files import write_text
from anechoic.outputs.report.index import CampaignStatus
from anechoic.pipeline import layout, verdict_changes
from anechoic.pipeline.plan import Plan
from anechoic.pipeline.records import current_record
from anechoic.pipeline.status import current_plan, deciding, drifts, index_page, statuses
from anechoic.text import counted

NOTICES_SHOWN = 10
PROBLEMS_SHOWN = 20
CAMPAIGNS_SHOWN = 4  # of each chamber, the latest
WIDTH = 100


def summary() -> str:
    """The text to print; empty if the run did not get as far as a plan.

    Also brings the index up to date, because its own job does not run if another has failed.
    """
    if not (plan := current_plan()):
        return ""
    chambers = statuses(plan)
    lines = [f"note: {notice}" for notice in plan.notices[:NOTICES_SHOWN]]
    if (more := len(plan.notices) - NOTICES_SHOWN) > 0:
        lines.append(f"note: {more} more; 'anechoic check' lists them all.")
    lines += [f"error: {problem}" for problem in plan.problems[:PROBLEMS_SHOWN]]
    if (more := len(plan.problems) - PROBLEMS_SHOWN) > 0:
        lines.append(f"error: {more} more; 'anechoic check' lists them all.")
    lines.append("")
    lines += list(_campaigns(plan, chambers)) or ["There is no campaign in data/campaigns."]
    lines += verdict_changes.describe_changes(layout.RESULTS)
    with suppress(OSError, InputError):
        finished = all(each.reported for found in chambers.values() for each in found)
        if not (finished and current_record(layout.INDEX_RECORD)):
            _write_index(index_page(plan, chambers))
        lines.append(f"All results: {Path(layout.INDEX).absolute()}")
    if count := len(plan.problems):
        lines.append(f"{counted(count, 'problem')} in the inputs: see above.")
    return "\n".join(lines)


def _write_index(page: str) -> None:
    if not (path := Path(layout.INDEX)).is_file() or path.read_bytes() != page.encode():
        write_text(path, page)


def _campaigns(plan: Plan, chambers: dict[str, list[CampaignStatus]]) -> Iterator[str]:
    for chamber, found in chambers.items():
        drifted, counting = drifts(chamber), {each.name for each in deciding(found)}
        shown = [
            each
            for place, each in enumerate(found)
            if place < CAMPAIGNS_SHOWN or each.name in counting or not each.reported
        ]
        for each in shown:
            yield from _lines(
                chamber, layout.RESULTS / chamber / each.name, each, drifted.get(each.name)
            )
        if more := len(found) - len(shown):
            yield f"{chamber}: {more} more in the index"
    listed = {name for names in plan.chambers.values() for name in names}
    for name in (name for name in plan.skipped if name not in listed):
        yield f"{name}: skipped, for problems in its inputs"
    yield from (f"{name}: a plan, with no data yet" for name in plan.unmeasured)


def _lines(chamber: str, folder: Path, status: CampaignStatus, drift: str | None) -> Iterator[str]:
    start, verdict = f"{chamber} ({status.name}):", status.verdict
    if not status.judged:
        why = (
            "skipped, for problems in its inputs" if status.skipped else "no verdict from this run"
        )
        yield f"{start} {why}" + f". What is in {folder} may stem from earlier inputs" * bool(
            status.files
        )
        return
    line = f"{start} {verdict['verdict']}" + " (qualified)" * verdict["qualified"]
    if verdict["headline"]:
        line += f", {verdict['headline']}"
    kind = "reference" if verdict["only_reference_simulated"] else "data"
    yield line + f" (simulated {kind})" * verdict["simulated"]
    for text in filter(None, (verdict["summary"], drift)):
        plain = text.replace("±", "+/-")
        yield from textwrap.wrap(plain, WIDTH, initial_indent="  ", subsequent_indent="  ")
    if status.reported:
        yield f"  {folder / 'report.html'}"
    else:
        yield f"  No report from this run; the verdict is in {folder / 'verdict.json'}"
        if any(file.stem == "report" for file in status.files):
            yield "  The report beside it may stem from earlier inputs."
