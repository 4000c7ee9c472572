"""Stop a run and its jobs when it is told to, or when whoever launched it is gone.

Left to itself, Snakemake waits for running jobs unless the whole process group gets the signal.
"""

from __future__ import annotations

import os
import signal
import subprocess
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

LIFELINE_VARIABLE = "ANECHOIC_LIFELINE"  # a pipe, whose other end the launcher holds
GRACE_S = 60  # for Snakemake to cancel jobs on a cluster

asked = threading.Event()


def run_tethered(command: Sequence[str], folder: Path) -> int:
    """Run Snakemake so that it stops when this process is interrupted, terminated or killed."""
    if os.name != "posix":
        return subprocess.run(command, cwd=folder, check=False).returncode
    theirs, ours = os.pipe()
    with os.fdopen(theirs, "rb"), os.fdopen(ours, "wb") as lifeline:
        environment = os.environ | {LIFELINE_VARIABLE: str(theirs)}
        child = subprocess.Popen(command, cwd=folder, env=environment, pass_fds=[theirs])
        catch = _in_main_thread() and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
        try:
            if catch:
                signal.signal(signal.SIGTERM, _exit)
            child.wait()
        finally:
            if catch:
                signal.signal(signal.SIGTERM, signal.SIG_DFL)
            lifeline.close()
            code = child.wait()
    return code if code >= 0 else 128 - code


def _exit(number: int, _frame: object) -> None:
    raise SystemExit(128 + number)


def watch() -> None:
    """In Snakemake's own process: on an interrupt, or a cut lifeline, end the jobs too."""
    if os.name != "posix" or not _in_main_thread():
        return
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupt)
    if lifeline := os.environ.pop(LIFELINE_VARIABLE, None):
        signal.signal(signal.SIGUSR1, _interrupt)  # SIGINT is ignored in a script's background
        threading.Thread(target=_await_cut, args=[int(lifeline)], daemon=True).start()


def _await_cut(lifeline: int) -> None:
    os.read(lifeline, 1)
    signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGUSR1)


def _interrupt(number: int, _frame: object) -> None:
    if not asked.is_set():
        asked.set()
        threading.Thread(target=_end_jobs, daemon=True).start()
    elif number != signal.SIGINT:  # Ctrl-C reached the launcher too
        return
    raise KeyboardInterrupt


def _end_jobs() -> None:
    """Again and again, since a job may be just starting."""
    import psutil  # type: ignore[import-untyped]

    deadline = time.monotonic() + GRACE_S
    while time.monotonic() < deadline:
        for child in psutil.Process().children():
            with suppress(psutil.Error):
                if " -P -m anechoic.pipeline " in " ".join(child.cmdline()):
                    for process in [child, *child.children(recursive=True)]:
                        process.kill()
        time.sleep(0.1)
    os._exit(1)


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
