"""Stop a run and its jobs when it is told to, or when whoever launched it is gone.

Left to itself, Snakemake waits for running jobs unless the whole process group gets the signal.
"""

from __future__ import annotations

import os
import signal
import subprocess
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from anechoic.files import PERMIT_VARIABLE

PIPE_VARIABLE = "ANECHOIC_LAUNCHER_PIPE"  # it closes when the launcher ends

asked = threading.Event()


def run_stoppable(command: Sequence[str], folder: Path, environment: dict[str, str]) -> int:
    """Run Snakemake so that it stops when this process is interrupted, terminated or killed."""
    if os.name != "posix":
        return subprocess.run(command, cwd=folder, env=environment, check=False).returncode
    theirs, ours = os.pipe()
    with os.fdopen(theirs, "rb"), os.fdopen(ours, "wb") as pipe:
        environment = environment | {PIPE_VARIABLE: str(theirs)}
        child = subprocess.Popen(command, cwd=folder, env=environment, pass_fds=[theirs])
        catch = _in_main_thread() and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
        try:
            if catch:
                signal.signal(signal.SIGTERM, _exit)
            child.wait()
        finally:
            if catch:
                signal.signal(signal.SIGTERM, signal.SIG_DFL)
            pipe.close()
            code = child.wait()
    return code if code >= 0 else 128 - code


def _exit(number: int, _frame: object) -> None:
    raise SystemExit(128 + number)


def watch() -> None:
    """In Snakemake's own process: end the jobs on an interrupt, or when the launcher is gone."""
    if os.name != "posix" or not _in_main_thread():
        return
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupt)
    if pipe := os.environ.pop(PIPE_VARIABLE, None):
        signal.signal(signal.SIGUSR1, _interrupt)  # SIGINT is ignored in a script's background
        threading.Thread(target=_await_closing, args=[int(pipe)], daemon=True).start()


def _await_closing(pipe: int) -> None:
    os.read(pipe, 1)
    signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGUSR1)


def _interrupt(number: int, _frame: object) -> None:
    if not asked.is_set():
        asked.set()
        _end_jobs()
    elif number != signal.SIGINT:  # Ctrl-C reached the launcher too
        return
    raise KeyboardInterrupt


def _end_jobs() -> None:
    """Kill this process's children. A job that is just starting loses its permit to write."""
    import psutil  # type: ignore[import-untyped]

    if permit := os.environ.get(PERMIT_VARIABLE):
        Path(permit).unlink(missing_ok=True)
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            process.kill()


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
