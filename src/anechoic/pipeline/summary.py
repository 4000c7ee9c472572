"""The last lines of a run: each chamber's verdict and report, and the verdicts that changed."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from anechoic.errors import InputError
from anechoic.files import write_text
from anechoic.outputs.report.content import signed
from anechoic.outputs.report.index import Entry
from anechoic.pipeline import verdict_changes
from anechoic.pipeline.standing import INDEX, deciding, drifts, entries, index_page
from anechoic.pipeline.tickets import RESULTS, LabTicket

CAMPAIGNS_SHOWN = 4  # of each chamber, the latest
WIDTH = 100


def summary(lab: LabTicket) -> str:
    """The text to print. A changed verdict is in it only once, so the caller must print it.

    Also brings the index up to date, for its own job does not run after another has failed.
    """
    lines = [""]
    for chamber in lab.chambers:
        found, drifted = entries(lab, chamber), drifts(chamber)
        speaking = {entry.name for entry in deciding(found)}
        shown = [
            entry
            for place, entry in enumerate(found)
            if place < CAMPAIGNS_SHOWN or entry.name in speaking or not entry.reported
        ]
        for entry in shown:
            lines += _lines(
                chamber.name, chamber.folder / entry.name, entry, drifted.get(entry.name)
            )
        if more := len(found) - len(shown):
            lines.append(f"{chamber.name}: {more} more in the index")
    listed = {name for chamber in lab.chambers for name in chamber.campaigns}
    lines += [
        f"{name}: skipped, for problems in its inputs" for name in lab.skipped if name not in listed
    ]
    lines += [f"{name}: a plan, with no data yet" for name in lab.plans]
    if len(lines) == 1:
        lines.append("There is no campaign in data/campaigns.")
    lines += verdict_changes.describe_changes(RESULTS)
    with suppress(OSError, InputError):
        page = index_page(lab)
        if not INDEX.is_file() or INDEX.read_bytes() != page.encode():
            write_text(INDEX, page)
        lines.append(f"All results: {INDEX.absolute()}")
    verdict_changes.forget_changes(RESULTS)
    return "\n".join(lines)


def _point(point: dict) -> str:
    return f"{signed(point['deviation_db']).replace('−', '-')} dB at {point['frequency_mhz']:g} MHz"


def _lines(chamber: str, folder: Path, entry: Entry, drift: str | None) -> Iterator[str]:
    start, verdict = f"{chamber} ({entry.name}):", entry.verdict
    if not entry.judged:
        why = "skipped, for problems in its inputs" if entry.skipped else "no verdict from this run"
        yield f"{start} {why}" + f". What is in {folder} may stem from earlier inputs" * bool(
            entry.files
        )
        return
    line = f"{start} {verdict['verdict']}" + " (qualified)" * verdict["qualified"]
    if worst := verdict["worst"]:
        line += f", worst {_point(worst)}"
        if verdict["guard_band_db"]:
            tightest = verdict["tightest"]
            line += f", least margin at {_point(tightest)}" * (tightest != worst)
            line += f" against a limit of {tightest['limit_db']:g} dB"
    kind = "reference" if verdict["only_reference_simulated"] else "data"
    yield line + f" (simulated {kind})" * verdict["simulated"]
    for text in filter(None, (verdict["summary"], drift)):
        plain = text.replace("±", "+/-")
        yield from textwrap.wrap(plain, WIDTH, initial_indent="  ", subsequent_indent="  ")
    if entry.reported:
        yield f"  {folder / 'report.html'}"
    else:
        yield f"  No report from this run; the verdict is in {folder / 'verdict.json'}"
