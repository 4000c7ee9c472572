"""Tell the user when a run has changed a campaign's verdict, and which inputs changed with it.

``verdict.json`` depends on the inputs alone, so it cannot say what it replaced. The job that
replaces it first calls ``keep_earlier_verdict``. At its end the run prints ``describe_changes``
and calls ``forget_changes``. A run that is killed in between leaves the kept verdicts on disk, and
so the next run reports them.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from itertools import pairwise
from pathlib import Path

from anechoic.files import write_text
from anechoic.text import plural
from anechoic.version import __version__

KEPT_FOLDER = Path(".work", "earlier-verdicts")  # under results, with one file for each campaign
CALIBRATIONS_ADVICE = (
    "If an antenna was calibrated again, keep its earlier certificate and list both by date under",
    "'calibrations' in its file. Each campaign then uses the one that held when it was measured.",
)

_UNREADABLE = (OSError, ValueError, KeyError, TypeError)  # a missing or damaged JSON file


@dataclass(frozen=True)
class Outcome:
    """What is compared of two ``verdict.json`` files. ``verdict`` may be 'qualified pass'."""

    verdict: str
    simulated: bool
    input_sha256: dict[str, str]


@dataclass(frozen=True)
class KeptVerdicts:
    """A campaign's verdicts that were replaced since the last summary, the oldest first."""

    chamber: str
    campaign: str
    antenna_files: list[str]
    earlier: list[Outcome]


def keep_earlier_verdict(folder: Path, antenna_files: Iterable[str]) -> None:
    """Call this before writing ``verdict.json`` into ``folder``, which is results/CHAMBER/CAMPAIGN.

    ``antenna_files`` names the files of the antennas that do not yet list their calibrations by
    date, as ``input_sha256`` does.
    """
    results, chamber, campaign = folder.parent.parent, folder.parent.name, folder.name
    if (replaced := _latest_outcome(results, campaign)) is None:
        return
    file = results / KEPT_FOLDER / f"{hashlib.sha256(campaign.encode()).hexdigest()[:16]}.json"
    unreported = kept.earlier if (kept := _read_kept(file)) else []
    kept = KeptVerdicts(chamber, campaign, list(antenna_files), [*unreported, replaced])
    write_text(file, json.dumps(asdict(kept)))


def describe_changes(results: Path) -> list[str]:
    """Lines for every change of verdict since ``forget_changes`` was last called."""
    found = filter(None, map(_read_kept, (results / KEPT_FOLDER).glob("*.json")))
    lines: list[str] = []
    for kept in sorted(found, key=lambda each: (each.chamber, each.campaign)):
        present = _read_outcome(results / kept.chamber / kept.campaign / "verdict.json")
        for old, new in pairwise(filter(None, [*kept.earlier, present])):
            if old.verdict != new.verdict:
                lines += _describe(kept, old, new)
    return lines


def forget_changes(results: Path) -> None:
    """Mark the changes as reported. One that cannot be marked is reported again."""
    for file in list((results / KEPT_FOLDER).glob("*.json")):
        with suppress(OSError):
            file.unlink()


def _describe(kept: KeptVerdicts, old: Outcome, new: Outcome) -> Iterator[str]:
    headline = f"{kept.chamber} ({kept.campaign}): the verdict changed"
    yield f"{headline} from {old.verdict} to {new.verdict}" + " (simulated)" * new.simulated
    before, after = old.input_sha256, new.input_sha256
    changed = {name for name in before.keys() & after.keys() if before[name] != after[name]}
    added, removed = after.keys() - before.keys(), before.keys() - after.keys()
    for how, names in (("changed", changed), ("added", added), ("removed", removed)):
        if names:
            yield f"  {plural(len(names), 'Input')} {how}: {', '.join(sorted(names))}"
    if before == after:
        yield f"  No input changed: this release, anechoic {__version__}, judges them differently."
    if changed.intersection(kept.antenna_files):
        yield from (f"  {line}" for line in CALIBRATIONS_ADVICE)


def _latest_outcome(results: Path, campaign: str) -> Outcome | None:
    """Looks under every chamber, because the changed input may be the campaign's ``chamber``."""
    files = filter(Path.is_file, (each / campaign / "verdict.json" for each in results.glob("*")))
    latest = max(files, key=lambda file: file.stat().st_mtime_ns, default=None)
    return _read_outcome(latest) if latest else None


def _read_outcome(file: Path) -> Outcome | None:
    try:
        content = json.loads(file.read_bytes())
        verdict = "qualified pass" if content["qualified"] else content["verdict"]
        return Outcome(verdict, bool(content["simulated"]), dict(content["input_sha256"]))
    except _UNREADABLE:
        return None


def _read_kept(file: Path) -> KeptVerdicts | None:
    try:
        content = json.loads(file.read_bytes())
        earlier = [Outcome(**each) for each in content["earlier"]]
        return KeptVerdicts(**content | {"earlier": earlier})
    except _UNREADABLE:
        return None
