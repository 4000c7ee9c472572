"""The start and the end of a run, as the Snakefile calls them."""

from __future__ import annotations

import atexit
import logging
import os
import sys
from pathlib import Path
from typing import Any

from anechoic.errors import InputError, exit_with_message
from anechoic.files import PERMIT_VARIABLE, remove
from anechoic.pipeline import stopping, store
from anechoic.pipeline.plan import Plan, identifier, make_plan
from anechoic.pipeline.tickets import DATA, WORK, tidy, void_outdated

NOTICES_SHOWN = 10

_held: list[object] = []  # the lock lives as long as the process


def begin(workflow: Any) -> Plan:
    """Check all inputs, say what is wrong, and plan the campaigns that are sound."""
    if not workflow.is_main_process:  # a cluster job reads the Snakefile again
        return store.load(WORK / "plan.npz")
    logging.raiseExceptions = False  # on a full disk each line of the log would bring a traceback
    try:
        with exit_with_message():
            stopping.watch()
            from anechoic.outputs.archive.labs import RecordingLab
            from anechoic.pipeline.survey import survey

            RecordingLab.at(DATA)
            _lock()
            _issue_permit()
            lab = RecordingLab(DATA)
            found = survey(lab)
            for notice in found.notices[:NOTICES_SHOWN]:
                _say(f"note: {notice}")
            if (more := len(found.notices) - NOTICES_SHOWN) > 0:
                _say(f"note: {more} more; 'anechoic check' lists them all.")
            for problem in found.problems:
                _say(f"error: {problem}")
            plan = make_plan(found, _lab_name(lab))
            for campaign, measured in found.ready:
                file = WORK / "campaigns" / identifier(campaign.name) / "sources.npz"
                store.save_if_changed(file, lab.sources(measured))
            store.save_if_changed(WORK / "plan.npz", plan)
            _void_receipts(plan)
    except SystemExit as stop:  # Snakemake would print it as a traceback
        if isinstance(stop.code, str):
            _say(stop.code)
        _leave(1)
    atexit.register(_end, workflow, len(found.problems))
    return plan


def _void_receipts(plan: Plan) -> None:
    tidy(WORK.rglob("*.receipt"))
    for chamber, campaigns in plan.chambers.items():
        home, folders = WORK / "chambers" / chamber, [WORK / "campaigns" / c for c in campaigns]
        void_outdated([home / "history.receipt"], [home, *folders])
        for folder in folders:
            void_outdated(list(folder.glob("*.receipt")), [folder])


def _lab_name(lab: Any) -> str | None:
    try:
        return lab.settings.name
    except InputError:
        return None


def _lock() -> None:
    """Let one run work at a time. Unlike Snakemake's own lock, this one dies with its process."""
    from filelock import FileLock, Timeout

    WORK.mkdir(parents=True, exist_ok=True)
    lock = FileLock(Path(WORK / "lock").absolute(), thread_local=False)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        _say("Another run is working in this lab folder. Waiting for it to end.")
        lock.acquire()
    _held.append(lock)


def _issue_permit() -> None:
    """Let this run's jobs write results, and no longer those that an earlier run left behind."""
    for earlier in WORK.glob("permit-*"):
        remove(earlier)
    permit = WORK / f"permit-{os.urandom(6).hex()}"
    permit.touch()
    os.environ[PERMIT_VARIABLE] = str(permit.absolute())


def _end(workflow: Any, problems: int) -> None:
    """Runs at exit, for Snakemake calls no handler when there was nothing to do."""
    if workflow.execution_settings is None:  # only asked for a graph, a list or the like
        return
    if stopping.asked.is_set():
        _say("Stopped. The next run goes on from here.")
        _leave(130)
    if not workflow.dryrun:
        from anechoic.pipeline.summary import summary

        _say(summary(store.load(WORK / "ticket.npz")))
    if problems:
        count = "1 problem" if problems == 1 else f"{problems} problems"
        _say(f"{count} in the inputs: see the top of this output, or run 'anechoic check'.")
        _leave(1)


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def _leave(code: int) -> None:
    logging.shutdown()
    sys.stdout.flush()
    os._exit(code)
