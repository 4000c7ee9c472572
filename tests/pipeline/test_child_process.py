"""Whatever becomes of the child, its parent gets a result or a reason."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
from labs import ROOT

from anechoic.pipeline.child_process import ChildError, call_in_child


def act(how):
    print("Noise on the standard output")
    actions = {
        "succeed": lambda: {"answer": (1.5, b"\n\0")},
        "raise": lambda: 1 / 0,
        "exhaust": lambda: bytearray(2**60),
        "crash": lambda: os.kill(os.getpid(), signal.SIGSEGV),
        "exit": lambda: os._exit(3),
        "vanish": lambda: os._exit(0),
        "hang": lambda: time.sleep(600),
        "smuggle": lambda: os.getpid,
    }
    return actions[how]()


def announce_and_hang(_):
    print(os.getpid(), file=sys.stderr, flush=True)
    time.sleep(600)


@pytest.fixture(autouse=True)
def importable(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)  # for any core file
    for folder in (ROOT / "tests", ROOT / "tests" / "pipeline"):
        monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    for function in (act, announce_and_hang):
        monkeypatch.setattr(function, "__module__", "test_child_process")


def test_the_result_comes_back_whatever_the_child_prints(capfd):
    assert call_in_child(act, "succeed", 300) == {"answer": (1.5, b"\n\0")}
    assert "Noise" in capfd.readouterr().err


@pytest.mark.parametrize(
    ("how", "reason", "has_traceback"),
    [
        ("raise", r"an error \(ZeroDivisionError: division by zero\)", True),
        ("exhaust", "the memory ran out", True),
        ("crash", "ended with the signal 11", True),
        ("exit", "ended with the exit code 3", False),
        ("vanish", "could not be read", False),
        ("smuggle", "could not be read", False),
    ],
)
def test_a_failure_gives_its_reason(capfd, how, reason, has_traceback):
    with pytest.raises(ChildError, match=reason):
        call_in_child(act, how, 300)
    assert (" in act" in capfd.readouterr().err) == has_traceback


def test_a_child_that_runs_away_is_stopped():
    before = psutil.Process().children()
    with pytest.raises(ChildError, match=r"time limit of 0\.01 minutes"):
        call_in_child(act, "hang", 0.6)
    assert psutil.Process().children() == before


def test_the_child_ends_when_its_parent_is_killed():
    code = "import test_child_process as t; t.call_in_child(t.announce_and_hang, None, 300)"
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE) as parent:
        assert psutil.Process(int(parent.stderr.readline())).ppid() == parent.pid
        parent.kill()
        parent.communicate(timeout=100)  # the pipe stays open for as long as the child lives
