"""Kills, signals, a full disk and two runs at once."""

import os
import random
import resource
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
from archive.support import archives, tiny_lab
from labs import campaign_file, command, replace_text
from system.runs import fingerprints

import anechoic
from anechoic import files
from anechoic.pipeline import layout, session
from anechoic.pipeline.layout import WORK

INDEX = Path(layout.INDEX)
PATIENCE_S = 300


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    lab = tiny_lab(tmp_path_factory.mktemp("undisturbed"))
    done = command("run", lab)
    assert done.returncode == 0, done.stderr
    return lab


@pytest.fixture(scope="module")
def expected(undisturbed):
    return fingerprints(undisturbed)


@contextmanager
def started(lab, *options, **settings):
    """A run in a process group of its own, of which nothing is left afterwards."""
    with subprocess.Popen(
        [sys.executable, "-m", "anechoic", "run", lab, "--verbose", "--", *options],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        **settings,
    ) as run:
        try:
            yield run
        finally:
            with suppress(ProcessLookupError):
                os.killpg(run.pid, signal.SIGKILL)


def wait_for(condition, run):
    """Until the condition gives something, which is returned, or until the run is over."""
    deadline = time.monotonic() + PATIENCE_S
    while not (found := condition()) and run.poll() is None:
        assert time.monotonic() < deadline
        time.sleep(0.001)
    return found


def family(run):
    with suppress(psutil.Error):
        return psutil.Process(run.pid).children(recursive=True)
    return []


def a_job(run):
    for line in run.stdout:
        if line.startswith("Job ") and not line.startswith("Job stats"):
            break

    def running():
        with suppress(psutil.Error):
            return next((p for p in family(run) if "anechoic.pipeline" in p.cmdline()), None)

    return wait_for(running, run)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def partials(lab):
    walk = os.walk(lab / "results")
    return {name for _, _, names in walk for name in names if name.endswith(".partial")}


def await_moment(run, lab, dice, jobs):
    """Let up to so many jobs end, then wait for a file that is being written, or for a while."""
    stale, left = partials(lab), dice.randint(0, jobs)
    for line in run.stdout:
        left -= line.startswith("Finished jobid")
        if left <= 0 and line.startswith("Execute"):
            break
    if dice.random() < 0.6:
        wait_for(lambda: partials(lab) - stale, run)
    else:
        time.sleep(dice.random())


def kill(run, dice):
    """The whole group, the command alone, or Snakemake alone, whose jobs then live on."""
    victim = dice.choice(["group", "group", "command", "snakemake"])
    with suppress(ProcessLookupError, psutil.Error, IndexError):
        if victim == "group":
            os.killpg(run.pid, signal.SIGKILL)
        elif victim == "command":
            run.kill()
        else:
            psutil.Process(run.pid).children()[0].kill()
    return run.wait(PATIENCE_S)


def settled(lab):
    """The results but the index, which rightly says that a run has not finished."""
    found = fingerprints(lab)
    assert found.pop(INDEX, b"</html>").strip().endswith(b"</html>")
    return found


def assert_sound(lab, earlier, expected):
    """Nothing is lost, and what is there is as an undisturbed run leaves it."""
    now = settled(lab)
    assert earlier.keys() <= now.keys()
    assert [name for name in now if now[name] != expected[name]] == []
    return now


def assert_finishes(lab, expected):
    done = command("run", lab)
    assert done.returncode == 0, done.stderr
    assert fingerprints(lab) == expected
    assert partials(lab) == set()


@pytest.mark.parametrize("kills", [6, pytest.param(20, marks=pytest.mark.slow)])
def test_kills_in_a_row(expected, tmp_path, kills):
    """Each run takes up what the last one left. When all is done, it is all to be done again."""
    lab, dice, earlier, mid_write = tiny_lab(tmp_path), random.Random(1990), {}, []
    while len(mid_write) < kills:
        with started(lab, "--cores", "2") as run:
            await_moment(run, lab, dice, jobs=2)
            code = kill(run, dice)
            run.stdout.read()  # until the jobs that live on have ended
        assert code in (0, -signal.SIGKILL, 128 + signal.SIGKILL)
        earlier = assert_sound(lab, earlier, expected)
        if code:
            mid_write.append(bool(partials(lab)))
        if any((lab / WORK).glob("archives/*.record")) and len(mid_write) < kills:
            for folder in ("campaigns", "archives"):
                shutil.rmtree(lab / WORK / folder)
            archives(lab)[0].unlink()
            earlier = settled(lab)
    assert any(mid_write) or kills < 20  # a few kills may all miss the moment of writing
    assert_finishes(lab, expected)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_a_kill_after_a_change_and_a_run_straight_after_it(undisturbed, expected, tmp_path, seed):
    """The inputs are changed back while the killed run's jobs may still be at work."""
    lab, dice = shutil.copytree(undisturbed, tmp_path / "lab"), random.Random(seed)
    trace = campaign_file(lab, "visit").parent / "h.csv"
    replace_text(trace, "36.3", "46.3")
    with started(lab, "--cores", "2") as run:
        await_moment(run, lab, dice, jobs=8)
        kill(run, dice)
        assert fingerprints(lab).keys() >= expected.keys()
        replace_text(trace, "46.3", "36.3")
        done = command("run", lab)
        run.stdout.read()
    assert done.returncode == 0, done.stderr
    now = fingerprints(lab)
    assert [name for name in expected if now[name] != expected[name]] == []
    assert {name.suffix for name in now.keys() - expected.keys()} <= {".zip"}
    assert all(anechoic.verify(archive).ok for archive in archives(lab))


@pytest.mark.parametrize(
    ("number", "code"), [(signal.SIGTERM, 143), (signal.SIGINT, 130), (signal.SIGKILL, -9)]
)
def test_a_signal_to_the_command_stops_its_jobs(tmp_path, number, code):
    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with started(tiny_lab(tmp_path), preexec_fn=as_in_a_terminal) as run:
        job = a_job(run)
        job.suspend()  # so it would never end by itself
        others = family(run)
        run.send_signal(number)
        output = run.stdout.read()
        assert run.wait(PATIENCE_S) == code
        psutil.wait_procs(others, timeout=1)
        assert all(map(is_gone, others))
    assert "Stopped. The next run goes on from here." in output
    assert "Traceback" not in output


def test_inputs_that_are_changed_back_still_get_their_verdict(undisturbed, tmp_path):
    lab = shutil.copytree(undisturbed, tmp_path / "lab")
    trace = campaign_file(lab, "visit").parent / "h.csv"
    replace_text(trace, "36.3", "46.3")
    assert "no verdict from this run" in command("run", lab, "--", "--until", "plan_jobs").stderr
    replace_text(trace, "46.3", "36.3")
    assert "room (visit): incomplete" in command("run", lab, "--", "--until", "verdict").stderr


def test_a_job_that_outlives_its_run_publishes_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(files.PERMIT_VARIABLE, "")
    session.STATE.mkdir(parents=True)
    session._issue_permit()
    earlier = os.environ[files.PERMIT_VARIABLE]
    session._issue_permit()
    files.write_text(WORK / "result", "new")
    monkeypatch.setenv(files.PERMIT_VARIABLE, earlier)
    with pytest.raises(anechoic.InputError, match="a later run has taken over"):
        files.write_text(WORK / "result", "old")
    assert (WORK / "result").read_text() == "new"


def test_what_a_kill_left_is_swept_up(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (files.partial_in(WORK) / "data").mkdir(parents=True)
    files.partial_in(WORK).touch()
    session._remove_partial_files()
    assert [*WORK.iterdir()] == []


def test_no_room_for_a_file_and_then_two_runs_at_once(undisturbed, expected, tmp_path):
    """A limit on a file's size stands in for the full disk, which the slow test below has."""
    lab = shutil.copytree(undisturbed, tmp_path / "lab")
    (lab / WORK / "chambers/room/visit/compare-horizontal.record").unlink()
    (archive,) = archives(lab)
    archive.unlink()
    kept = settled(lab)

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    with started(lab, preexec_fn=limit, env=environment) as run:
        output = run.stdout.read()
        assert run.wait() == 1
    assert "horizontal.nc: " in output
    assert "Check the free disk space" in output
    assert "Traceback" not in output
    assert settled(lab) == kept

    with started(lab) as first:
        job = a_job(first)
        job.suspend()
        with started(lab) as second:
            assert any("Another run is working" in line for line in second.stdout)
            job.resume()
            first.stdout.read()
            assert "Nothing to be done" in second.stdout.read()
            assert (first.wait(), second.wait()) == (0, 0)
    assert fingerprints(lab) == expected
    assert partials(lab) == set()


@pytest.fixture
def small_disk(tmp_path):
    mount = ["mount", "-t", "tmpfs", "-o", "size=16m", "tmpfs", tmp_path]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("needs the right to mount a tmpfs")
    yield tmp_path
    subprocess.run(["umount", "--lazy", tmp_path], check=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("share", "again"),
    [
        (0, False),
        (0.005, False),
        (0.03, False),
        (0.3, False),
        (0.85, False),
        (0, True),
        (0.2, True),
    ],
)
def test_a_full_disk(undisturbed, expected, small_disk, share, again):
    """With room for this share of the results, in a first run or over earlier results."""
    lab, filler = small_disk / "lab", small_disk / "filler"
    if again:
        shutil.copytree(undisturbed, lab, ignore=shutil.ignore_patterns("*.record", "*.zip"))
    else:
        tiny_lab(lab)
    earlier = settled(lab)
    room = int(share * sum((undisturbed / name).stat().st_size for name in expected))
    filler.write_bytes(bytes(shutil.disk_usage(small_disk).free - room))
    with started(lab) as run:
        output = run.stdout.read()
        assert run.wait() == 1
    assert "Traceback" not in output
    assert "The disk is full" in output
    assert_sound(lab, earlier, expected)
    filler.unlink()
    assert_finishes(lab, expected)
