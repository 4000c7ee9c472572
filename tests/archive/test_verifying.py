"""What ``anechoic verify`` accepts, finds and refuses."""

import json
import os
import random
import shutil
import stat
import subprocess
import sys
import zipfile

import pytest
from archive.support import edit_record, mend, repack
from labs import ROOT, command, replace_text

import anechoic
from anechoic.outputs.archive.integrity import open_bag
from anechoic.outputs.archive.record import read_record
from anechoic.outputs.netcdf import write_netcdf
from anechoic.verification.recompute import Recomputation

RESULTS = "data/lab/results/room/visit"

# Makes every Python process log each file that it opens and each folder that it makes.
WATCHER = """
import os, sys

def note(event, arguments):
    if event in ("open", "os.mkdir") and isinstance(arguments[0], (str, os.PathLike)):
        writes = event != "open" or arguments[2] & (os.O_WRONLY | os.O_RDWR)
        os.write(log, os.fsencode(f"{'rw'[bool(writes)]} {os.path.abspath(arguments[0])}\\n"))

log = os.open(os.environ["WATCHED"], os.O_WRONLY | os.O_APPEND | os.O_CREAT)
sys.addaudithook(note)
"""


def faults(archive, tmp_path):
    problems = open_bag(archive, tmp_path / "opened")[2]
    return {problem.file: problem.what.split(":")[0] for problem in problems}


@pytest.fixture
def recomputed(bag, tmp_path, monkeypatch):
    """Recompute the bag as it then is, in this process. Gives the problems of both checks."""

    def recompute():
        (tmp_path / "lab").mkdir()
        monkeypatch.chdir(tmp_path / "lab")
        again = Recomputation(read_record(bag, bag)[0], bag)
        return [*map(str, again.measurement())], [*map(str, again.models())]

    return recompute


def alter(bag, change):
    path = bag / RESULTS / "horizontal.nc"
    dataset = anechoic.open_dataset(path)
    changed = change(dataset)
    write_netcdf(dataset if changed is None else changed, path)


def shift(name, by):
    def change(dataset):
        dataset[name].values[..., -1] += by

    return change


def test_it_verifies_within_its_own_temporary_folder(finished, archive, tmp_path):
    for name in ("hook", "home", "tmp"):
        (tmp_path / name).mkdir()
    (tmp_path / "hook/sitecustomize.py").write_text(WATCHER)
    copy = shutil.copy(archive, tmp_path / "home")
    environment = {
        "HOME": tmp_path / "home",
        "TMPDIR": tmp_path / "tmp",
        "PYTHONPATH": os.pathsep.join([str(tmp_path / "hook"), str(ROOT / "src")]),
        "PYTHONDONTWRITEBYTECODE": "1",
        "WATCHED": tmp_path / "log",
    }
    done = subprocess.run(
        [sys.executable, "-m", "anechoic", "verify", copy],
        cwd=tmp_path / "home",
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    for words in ("simulated data", "Files: intact", "the verdict is incomplete", "Models: agree"):
        assert words in done.stdout
    touched = [line.split(" ", 1) for line in (tmp_path / "log").read_text().splitlines()]
    inputs = [path for _, path in touched if path.endswith((".csv", ".yaml"))]
    written = [path for mode, path in touched if mode == "w" and path != os.devnull]
    assert any("/lab/data/lab.yaml" in path for path in inputs)  # the second process was watched
    assert [p for p in inputs + written if not p.startswith(str(tmp_path / "tmp"))] == []
    assert [*(tmp_path / "tmp").iterdir()] == []
    assert [path.name for path in (tmp_path / "home").iterdir()] == [archive.name]


def test_it_names_changed_missing_and_added_files(bag, tmp_path):
    replace_text(bag / "data/lab/notes/mutual.csv", "0.3", "0.4")
    replace_text(bag / "bag-info.txt", "SIMULATED", "measured")
    (bag / RESULTS / "report.pdf").unlink()
    (bag / "data/lab/extra\x1b.txt").write_text("new")
    (bag / "fetch.txt").write_text("new")
    done = command("verify", repack(bag, tmp_path / "altered.zip"))
    assert done.returncode == 1
    for line in (
        "data/lab/notes/mutual.csv: Changed",
        "bag-info.txt: Changed",
        f"{RESULTS}/report.pdf: Missing",
        "data/lab/extra\\x1b.txt: Added",
        "fetch.txt: Added",
        "Models: not checked",
        "altered.zip: NOT VERIFIED",
    ):
        assert line in done.stdout


def test_a_repacked_bag_is_intact(bag, tmp_path):
    shutil.make_archive(str(tmp_path / "flat"), "zip", bag)  # with no folder round it
    assert faults(tmp_path / "flat.zip", tmp_path) == {}


def test_mended_manifests_hide_no_altered_report(bag, tmp_path):
    replace_text(bag / RESULTS / "report.html", "<", " <")
    mend(bag, record=False)
    found = faults(repack(bag, tmp_path / "a.zip"), tmp_path)
    assert found == {f"{RESULTS}/report.html": "Changed"}


def test_mended_checksums_hide_no_altered_input(bag, tmp_path):
    replace_text(bag / "data/lab/data/lab.yaml", "Sample", "Another")
    mend(bag)
    assert faults(repack(bag, tmp_path / "a.zip"), tmp_path) == {"data/archive.json": "Changed"}


def test_an_archive_under_the_name_of_another(archive, tmp_path):
    other = shutil.copy(archive, tmp_path / "visit-0123456789abcdef.zip")
    assert [*faults(other, tmp_path)] == [other.name]


def test_mended_checksums_hide_no_altered_verdict(bag, tmp_path):
    replace_text(bag / RESULTS / "verdict.json", '"incomplete"', '"pass"')
    mend(bag)
    found = anechoic.verify(repack(bag, tmp_path / "a.zip"))
    assert (found.files.ok, found.measurement.ok, bool(found)) == (True, False, False)
    assert [*map(str, found.problems)] == [
        f"{RESULTS}/verdict.json, verdict: Archived as pass, recomputed as incomplete."
    ]


@pytest.mark.parametrize(
    ("change", "check", "words"),
    [
        (shift("nsa_deviation", 0.002), 0, "nsa_deviation: 1 of 3 values differ, most at setup h"),
        (shift("sa_measured", float("nan")), 0, "sa_measured"),
        (lambda d: d.assign_attrs(simulated=0), 0, "simulated: Archived as 0"),
        (lambda d: d.isel(frequency=[0, 1]), 0, "frequencies"),
        (lambda d: d.drop_vars("nsa_theory"), 0, "nsa_theory: Missing"),
        (shift("sa_model", 0.02), 1, "sa_model: 2 of 6 values differ"),
        (shift("band_upper", 1), 1, "40 MHz"),
        (shift("status", 1), 1, "status"),
        (lambda d: d.assign(extra=d.residual), 1, "extra"),
    ],
)
def test_altered_datasets(bag, recomputed, change, check, words):
    alter(bag, change)
    assert any("horizontal.nc" in line and words in line for line in recomputed()[check])


def test_altered_tables(bag, recomputed):
    replace_text(bag / RESULTS / "horizontal.csv", "36.300", "36.302")
    replace_text(bag / RESULTS / "verdict.csv", "simulated", "measured")
    measurement, models = recomputed()
    assert "verdict.csv, line 2, data" in measurement[0]
    assert "horizontal.csv, line 2, sa_measured_db" in measurement[1]
    assert models == []


def test_noise_and_what_a_later_release_adds_are_no_fault(bag, recomputed):
    alter(bag, shift("sa_model", 1e-9))
    alter(bag, lambda dataset: dataset.drop_vars("rx_height_model"))
    path = bag / RESULTS / "verdict.json"
    verdict = json.loads(path.read_bytes())
    del verdict["points"]
    path.write_text(json.dumps(verdict | {"summary": "In earlier words."}))
    edit_record(bag, lambda record: record.update(code="earlier"))
    assert recomputed() == ([], [])


def test_a_changed_model_of_another_release_is_told_apart(bag, tmp_path):
    def earlier(record):
        record["release"] = "0.0.1"

    alter(bag, shift("rx_height_model", 1))
    edit_record(bag, earlier)
    edit_record(bag, lambda record: record.update(digest=read_record(bag, bag)[0].digest))
    mend(bag)
    done = command("verify", repack(bag, tmp_path / "a.zip"))
    assert done.returncode == 0
    for words in (
        f"anechoic 0.0.1, and this is {anechoic.__version__}",
        "Files: intact",
        "Measurement and verdict: agree",
        "Models: changed since 0.0.1, which is no fault",
        "rx_height_model",
    ):
        assert words in done.stdout


def test_a_path_that_the_archive_does_not_hold_is_not_followed(bag, recomputed):
    edit_record(bag, lambda record: record["paths"].pop("data/antennas/dipole.yaml"))
    with pytest.raises(anechoic.InputError, match="The archive holds no file for"):
        recomputed()  # though the file is still at its absolute path


def test_a_record_that_points_outside_the_bag_is_not_followed(bag, tmp_path):
    (tmp_path / "outside.yaml").write_text("name: outside")
    place = {"file": str(tmp_path / "outside.yaml")}
    edit_record(bag, lambda record: record["inputs"]["data/lab.yaml"].update(place))
    mend(bag)
    found = anechoic.verify(repack(bag, tmp_path / "a.zip"))
    assert (found.files.ok, found.measurement.done) == (False, False)


def test_a_later_format_asks_for_an_upgrade(bag, tmp_path):
    edit_record(bag, lambda record: record.update(format_version=99))
    with pytest.raises(anechoic.InputError, match="Upgrade"):
        anechoic.verify(repack(bag, tmp_path / "a.zip"))


@pytest.mark.filterwarnings("ignore:Duplicate name")
@pytest.mark.parametrize(
    ("name", "mode", "size", "words"),
    [
        ("{top}/../../../escaped", 0, 1, "not a plain path"),
        ("{tmp}/escaped", 0, 1, "not a plain path"),
        ("{top}/..\\escaped", 0, 1, "not a plain path"),
        ("{top}/data/link", stat.S_IFLNK, 1, "a link"),
        ("{top}/bagit.txt", 0, 1, "Two files"),
        ("{top}/bagit.txt/below", 0, 1, "No file of this name"),
        ("{top}/" + "n" * 300, 0, 1, "No file of this name"),
        ("beside.txt", 0, 1, "outside the bag"),
        ("{top}/data/zeros", 0, 70 * 10**6, "would unpack to"),
    ],
)
def test_unsafe_members_are_refused(archive, tmp_path, monkeypatch, name, mode, size, words):
    (scratch := tmp_path / "a" / "b").mkdir(parents=True)
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    copy = tmp_path / "copy.zip"
    with zipfile.ZipFile(archive) as old, zipfile.ZipFile(copy, "w") as new:
        new.writestr(f"{archive.stem}/bagit.txt", old.read(f"{archive.stem}/bagit.txt"))
        member = zipfile.ZipInfo(name.format(top=archive.stem, tmp=tmp_path))
        member.external_attr = mode << 16
        new.writestr(member, bytes(size), zipfile.ZIP_DEFLATED, compresslevel=1)
    with pytest.raises(anechoic.InputError, match=words):
        anechoic.verify(copy)
    assert sorted(tmp_path.rglob("*")) == [scratch.parent, scratch, copy]


def test_what_is_no_archive_gets_one_message(archive, tmp_path):
    (tmp_path / "short.zip").write_bytes(archive.read_bytes()[:5000])
    with zipfile.ZipFile(tmp_path / "other.zip", "w") as other:
        other.writestr("a.txt", "a")
    for name, words in (("short", "cut short"), ("other", "no bagit.txt"), ("none", "no such")):
        done = command("verify", tmp_path / f"{name}.zip")
        assert (done.returncode, done.stderr.count("\n")) == (1, 1)
        assert words in done.stderr


def test_a_flipped_bit_is_found_or_harmless(archive, tmp_path):
    """Half of them hit the zip's directory, where some bytes, such as dates, carry no content."""
    original, dice = archive.read_bytes(), random.Random(1)
    expected = open_bag(archive, tmp_path / "whole")[1]
    caught = 0
    for attempt in range(40):
        content = bytearray(original)
        content[-dice.randrange(1, 2500 if attempt % 2 else len(content))] ^= 1 << dice.randrange(8)
        (tmp_path / "a.zip").write_bytes(content)
        try:
            _, found, problems = open_bag(tmp_path / "a.zip", tmp_path / "opened")
        except anechoic.InputError as error:
            problems = error.problems
        assert problems or found == expected
        caught += bool(problems)
        shutil.rmtree(tmp_path / "opened", ignore_errors=True)
    assert caught > 25


def test_what_macos_adds_to_a_zip_is_passed_over(archive, tmp_path):
    copy = tmp_path / archive.name
    copy.write_bytes(archive.read_bytes())
    with zipfile.ZipFile(copy, "a") as file:
        file.writestr("__MACOSX/._bagit.txt", "attributes")
    assert anechoic.verify(copy).ok
