"""Call a function in a child process, so that no failure of it can end the job.

The call and its result travel through the child's standard input and output, as ``store`` writes
them. The child writes no file, and ends when its parent does.
"""

from __future__ import annotations

import faulthandler
import os
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

from anechoic.pipeline import store

PARENT_CHECK_INTERVAL_S = 0.5
MOST_CHARACTERS = 200  # of an exception's text, in a reason


class ChildError(Exception):
    """The call gave no result. The text is the reason, as a clause such as "it was killed"."""


def call_in_child(function: Callable[[Any], Any], argument: Any, limit_s: float) -> Any:
    """``function(argument)``, for a function at the top of its module. Raises ``ChildError``.

    What the child prints, and its traceback, go to ``sys.stderr``, which must be a real file.
    """
    call = function.__module__, function.__name__, argument, limit_s, os.getpid()
    sys.stderr.flush()
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-m", __name__],
            input=store.to_bytes(call),
            stdout=subprocess.PIPE,
            stderr=sys.stderr,
            timeout=limit_s,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise ChildError(f"it reached the time limit of {limit_s / 60:.3g} minutes") from None
    except OSError as error:
        raise ChildError(f"its process could not be started ({error.strerror})") from error
    if child.returncode:
        raise ChildError(_how_it_ended(child.returncode))
    try:
        result, reason = store.from_bytes(child.stdout)
    except Exception as error:
        raise ChildError("its result could not be read") from error
    if reason:
        raise ChildError(reason)
    return result


def _how_it_ended(code: int) -> str:
    if code > 0:
        return f"its process ended with the exit code {code}"
    if -code == signal.SIGKILL:
        return "its process was killed, perhaps for lack of memory"
    return f"its process ended with the signal {-code} ({signal.strsignal(-code)})"


def _serve() -> None:
    """The child's side: read the call, and write its result or the reason why there is none."""
    results = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # so that no print can damage the result
    module, name, argument, limit_s, parent_id = store.from_bytes(sys.stdin.buffer.read())
    faulthandler.enable()  # a traceback after a crash, and below one shortly before the time limit
    faulthandler.dump_traceback_later(0.9 * limit_s)
    threading.Thread(target=_exit_with_parent, args=[parent_id], daemon=True).start()
    try:
        content = store.to_bytes((getattr(import_module(module), name)(argument), ""))
    except Exception as error:
        traceback.print_exc()
        content = store.to_bytes((None, _reason(error)))
    with results:
        results.write(content)


def _reason(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "the memory ran out"
    text = " ".join(f"{type(error).__name__}: {error}".split()).rstrip(".:")
    printable = "".join(c if c.isprintable() else "?" for c in text[:MOST_CHARACTERS])
    return f"it stopped with an error ({printable})"


def _exit_with_parent(parent_id: int) -> None:
    """A parent that is killed cannot stop its child, so the child looks for it."""
    import psutil  # type: ignore[import-untyped]

    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(parent_id)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(PARENT_CHECK_INTERVAL_S)
    os._exit(1)


if __name__ == "__main__":
    _serve()
