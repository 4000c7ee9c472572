"""The start and the end of a run, in Snakemake's own process."""

from __future__ import annotations

import atexit
import gc
import logging
import os
import shutil
import sys
from functools import cache
from pathlib import Path
from typing import Any

from anechoic.files import PARTIAL_SUFFIX, PERMIT_VARIABLE
from anechoic.pipeline import layout, stopping, verdict_changes
from anechoic.streams import escape_unprintable

STATE = Path(".snakemake", "anechoic")
PROGRESS_VARIABLE = "ANECHOIC_PROGRESS"  # set by `anechoic run` for a progress bar


def prepare(workflow: Any) -> None:
    """Called while the Snakefile is parsed. No file is read or written."""
    if workflow.is_main_process:
        gc.freeze()  # Snakemake's modules are no garbage, and searching them is a fifth of its time
        gc.set_threshold(100_000)  # nor is the graph of a large lab, so search less often
        logging.raiseExceptions = False  # on a full disk each line of the log would be a traceback
        escape_unprintable()
        stopping.watch()
        if os.environ.pop(PROGRESS_VARIABLE, None):
            from anechoic.pipeline.progress_bar import replace_snakemake_output

            replace_snakemake_output()


@cache
def begin() -> None:
    """Called when a run that executes jobs first looks at the lab folder."""
    try:
        STATE.mkdir(parents=True, exist_ok=True)
        lock = _lock()
        _issue_permit()
        _remove_partial_files()
    except OSError as error:
        from snakemake.exceptions import WorkflowError

        raise WorkflowError(f"{error}. Check the free disk space and the permissions.") from None
    # At exit, because Snakemake calls no handler if there was nothing to do, and keeps only one
    # `onsuccess`, which is the user's to set.
    atexit.register(_end, lock)


def _lock() -> Any:
    """Let one run work at a time. Unlike Snakemake's own lock, this one dies with its process."""
    from filelock import FileLock, Timeout

    lock = FileLock((STATE / "lock").absolute(), thread_local=False)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        _say("Another run is working in this lab folder. Waiting for it to end.")
        lock.acquire()
    return lock


def _issue_permit() -> None:
    """Let this run's jobs write results, and no longer those that an earlier run left behind."""
    for earlier in STATE.glob("permit-*"):
        earlier.unlink()
    permit = STATE / f"permit-{os.urandom(6).hex()}"
    permit.touch()
    os.environ[PERMIT_VARIABLE] = str(permit.absolute())


def _remove_partial_files() -> None:
    """Those that a killed job was writing."""
    for folder, folders, files in os.walk(layout.RESULTS):
        for name in (name for name in folders + files if name.endswith(PARTIAL_SUFFIX)):
            if name in folders:
                shutil.rmtree(Path(folder, name), ignore_errors=True)
            elif name.startswith("."):
                Path(folder, name).unlink(missing_ok=True)


def _end(lock: Any) -> None:
    from anechoic.pipeline.summary import summary

    if progress_bar := sys.modules.get("anechoic.pipeline.progress_bar"):
        progress_bar.close()
    if stopping.asked.is_set():
        _say("Stopped. The next run goes on from here.")
    elif text := summary():
        _say(text)
        verdict_changes.forget_changes(layout.RESULTS)
    lock.release()


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
