"""The last lines of a run: each chamber's verdict and report, and the verdicts that changed."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from enum import IntEnum, auto
from pathlib import Path

from anechoic.errors import InputError
from anechoic.files import write_text
from anechoic.outputs.report.index import CampaignStatus
from anechoic.pipeline import layout, verdict_changes
from anechoic.pipeline.plan import Plan
from anechoic.pipeline.records import current_record
from anechoic.pipeline.status import current_plan, deciding, drifts, index_page, statuses
from anechoic.text import counted, listed

NOTICES_SHOWN = 10
PROBLEMS_SHOWN = 20
CAMPAIGNS_SHOWN = 4  # of each chamber, the latest
FEWER_NOTICES_SHOWN = 3
WIDTH = 100
MOST_LINES = 36  # so that a run's whole output stays within 40


class Detail(IntEnum):
    """How much is said. The first of these that fits in ``MOST_LINES`` is used."""

    FULL = auto()
    BRIEF_ON_EARLIER = auto()  # campaigns that a later one has replaced get their answer alone
    FEWER_NOTICES = auto()
    WITHOUT_EARLIER = auto()
    BRIEF = auto()  # the answer, the diagnosis, the change and the report
    ANSWERS_ONLY = auto()


def summary() -> str:
    """The text to print; empty if the run did not get as far as a plan.

    Also brings the index up to date, because its own job does not run if another has failed.
    """
    if not (plan := current_plan()):
        return ""
    chambers = statuses(plan)
    closing = [*_failed_diagnoses(chambers), *verdict_changes.describe_changes(layout.RESULTS)]
    with suppress(OSError, InputError):
        finished = all(each.reported for found in chambers.values() for each in found)
        if not (finished and current_record(layout.INDEX_RECORD)):
            _write_index(index_page(plan, chambers))
        closing.append(f"All results: {Path(layout.INDEX).absolute()}")
    if count := len(plan.problems):
        closing.append(f"{counted(count, 'problem')} in the inputs: see above.")
    errors = _first_lines("error", plan.problems, PROBLEMS_SHOWN)
    drifted = {name: text for each in chambers for name, text in drifts(plan, each).items()}
    for detail in Detail:
        notices_shown = NOTICES_SHOWN if detail <= Detail.BRIEF_ON_EARLIER else FEWER_NOTICES_SHOWN
        notes = _first_lines("note", plan.notices, notices_shown)
        campaigns = list(_campaigns(plan, chambers, drifted, detail))
        campaigns = campaigns or ["There is no campaign in data/campaigns."]
        if len(lines := [*notes, *errors, "", *campaigns, *closing]) <= MOST_LINES:
            break
    return "\n".join(lines)


def _failed_diagnoses(chambers: dict[str, list[CampaignStatus]]) -> Iterator[str]:
    """One line for all of them, which names the first."""
    failed = [(c, each.name) for c in chambers for each in chambers[c] if each.diagnosis_failed]
    for chamber, name in failed[:1]:
        log = Path(layout.DIAGNOSIS_LOG.format(chamber=chamber, campaign=name))
        yield (
            f"The diagnosis of {listed((name for _, name in failed), 1)} could not be made: see "
            f"{log}. To try again, delete its diagnosis.json."
        )


def _first_lines(kind: str, texts: Sequence[str], shown: int) -> list[str]:
    lines = [f"{kind}: {text}" for text in texts[:shown]]
    if (more := len(texts) - shown) > 0:
        lines.append(f"{kind}: {more} more; 'anechoic check' lists them all.")
    return lines


def _write_index(page: str) -> None:
    if not (path := Path(layout.INDEX)).is_file() or path.read_bytes() != page.encode():
        write_text(path, page)


def _campaigns(
    plan: Plan,
    chambers: dict[str, list[CampaignStatus]],
    drifted: Mapping[str, str],
    detail: Detail,
) -> Iterator[str]:
    latest_shown = CAMPAIGNS_SHOWN if detail < Detail.WITHOUT_EARLIER else 0
    for chamber, found in chambers.items():
        counting = {each.name for each in deciding(found)}
        shown = [
            each
            for place, each in enumerate(found)
            if place < latest_shown or each.name in counting or not each.reported
        ]
        for each in shown:
            in_full = detail == Detail.FULL or each.name in counting
            own_detail = detail if in_full else Detail.ANSWERS_ONLY
            yield from _lines(chamber, each, drifted.get(each.name, ""), own_detail)
        if more := len(found) - len(shown):
            yield f"{chamber}: {more} more in the index"
    in_chambers = {name for names in plan.chambers.values() for name in names}
    for name in (name for name in plan.skipped if name not in in_chambers):
        yield f"{name}: skipped, for problems in its inputs"
    yield from (f"{name}: a plan, with no data yet" for name in plan.unmeasured)


def _lines(chamber: str, status: CampaignStatus, drift: str, detail: Detail) -> Iterator[str]:
    folder = layout.RESULTS / chamber / status.name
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
    yield f"  {_plain(verdict['answer'])}"  # on one line, so that a search finds it
    if status.diagnosis and detail < Detail.ANSWERS_ONLY:
        yield f"  Diagnosis (fitted): {_plain(status.diagnosis)}"
    if status.change and detail < Detail.ANSWERS_ONLY:
        yield f"  {_plain(status.change)}"
    for text in (status.further_summary, drift) if detail < Detail.BRIEF else ():
        yield from textwrap.wrap(_plain(text), WIDTH, initial_indent="  ", subsequent_indent="  ")
    if status.reported and detail < Detail.ANSWERS_ONLY:
        yield f"  {folder / 'report.html'}"
    elif not status.reported:
        yield f"  No report from this run; the verdict is in {folder / 'verdict.json'}"
        if any(file.stem == "report" for file in status.files):
            yield "  The report beside it may stem from earlier inputs."


def _plain(text: str) -> str:
    """The text on one line, with signs that every terminal can show."""
    return " ".join(text.replace("±", "+/-").replace("\N{MINUS SIGN}", "-").split())
