"""What goes into an archive, and when a new one is made."""

import json
import os
import shutil
from dataclasses import replace
from pathlib import Path

import bagit
import pytest
from archive.support import archives, extract, tiny_lab, write_table
from labs import campaign_file, command, edit, replace_text, write_yaml

import anechoic
from anechoic import files
from anechoic.methods.running import assess, measure
from anechoic.outputs.archive import unpacking, writing
from anechoic.outputs.archive.labs import RecordingLab
from anechoic.outputs.in_memory import compute
from anechoic.outputs.netcdf import write_netcdf
from anechoic.outputs.table import dataset_csv
from anechoic.pipeline.layout import DATA

ARCHIVES = Path("results", "archive")


def results_here(name="visit", code="a", noise_db=0.0):
    """A record, and the checksums of datasets and a verdict that are made in this process."""
    lab = RecordingLab(DATA)
    (campaign, measured), paths = measure(lab, DATA / "campaigns" / name), lab.paths
    folder = Path("results", measured.chamber, name)
    files.write_text(folder / "verdict.json", json.dumps(assess(campaign, measured)[0]))
    dataset = compute(measured, campaign.lab, ())["horizontal"]
    dataset["sa_model"] += noise_db
    write_netcdf(dataset, folder / "horizontal.nc")
    files.write_text(folder / "horizontal.csv", dataset_csv(dataset))
    paths = {name: paths[name] for name in measured.inputs if name in paths}
    record = writing.new_record(
        writing.identity_of(measured, campaign.document.path.as_posix(), paths)
    )
    return replace(record, code=code), {path: files.sha256(path) for path in folder.iterdir()}


def archive_here(*arguments, **options):
    return writing.archive_once(*results_here(*arguments, **options), ARCHIVES, scratch=Path())


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tiny_lab(tmp_path / "lab"))
    return Path()


def state(path):
    return path.read_bytes(), path.stat().st_mtime_ns, path.stat().st_ino


def test_it_is_a_valid_bag_of_what_applies(finished, archive, bag):
    opened = bagit.Bag(str(bag))
    opened.validate()
    assert bag.name == archive.stem
    assert "SIMULATED" in opened.info["External-Description"]
    record = json.loads((bag / "data/archive.json").read_bytes())
    assert archive.name == f"visit-{record['digest']}.zip"
    assert (record["format_version"], record["release"]) == (2, anechoic.__version__)
    assert {"python", "numpy", "xarray", "snakemake"} <= record["versions"].keys()
    assert sorted(Path(name).name for name in record["inputs"]) == [
        *("campaign.yaml", "dipole.yaml", "dipôle 100%.csv", "h.csv"),
        *("lab.yaml", "mutual.csv", "room.yaml"),
    ]
    for name, entry in record["inputs"].items():
        assert (bag / entry["file"]).read_bytes() == (finished / name).read_bytes()
    results = {path.name: path for path in (finished / "results/room/visit").iterdir()}
    assert {"report.html", "report.pdf", "verdict.json", "horizontal.png"} <= results.keys()
    for name, path in results.items():
        assert (bag / record["results"][name]["file"]).read_bytes() == path.read_bytes()


@pytest.mark.slow
def test_a_moved_lab_with_nothing_but_its_archive_makes_no_second(finished, archive, tmp_path):
    top = shutil.copytree(finished.parent, tmp_path / "deeper" / "site")
    lab = (top / "lab").rename(top / "renamed")
    for folder in (".snakemake", "results/.work", "results/room"):
        shutil.rmtree(lab / folder)
    before = state(lab / "results/archive" / archive.name)
    done = command("run", lab)
    assert done.returncode == 0, done.stderr
    assert (lab / "results/room/visit/report.pdf").is_file()
    assert list(map(state, archives(lab))) == [before]


def test_changed_inputs_get_their_own_and_the_first_serves_again(here):
    trace = campaign_file(here, "visit").parent / "h.csv"
    first = archive_here()
    before = state(first)
    replace_text(trace, "36.3", "36.4")
    second = archive_here()
    replace_text(trace, "36.4", "36.3")
    assert archive_here() == first
    assert archives(here) == sorted([first, second])
    assert state(first) == before


def test_what_does_not_apply_does_not_count(here):
    first = archive_here()
    write_yaml(DATA / "antennas/other.yaml", {"factors": "./dipole.csv"})
    (DATA / "campaigns/visit/photo.jpg").write_bytes(b"x")
    os.utime(DATA / "campaigns/visit/h.csv", (0, 0))
    assert archive_here() == first


def test_two_files_that_swap_their_content_are_other_inputs(here):
    paths = [Path("..", name, "dipole.csv") for name in "ab"]
    edit(DATA / "antennas/dipole.yaml", factors=f"../../{paths[0]}")
    write_yaml(DATA / "antennas/other.yaml", {"factors": f"../../{paths[1]}"})
    edit(campaign_file(here, "visit"), rx_antenna="other")
    made = set()
    for order in (paths, paths[::-1]):
        for path, value in zip(order, (10, 11), strict=True):
            write_table(path, "Antenna factor (dB/m)", [value] * 3)
        made.add(archive_here())
    assert len(made) == 2


def test_only_other_numbers_or_another_release_make_another(here, monkeypatch):
    first = archive_here()
    assert archive_here(noise_db=1e-9) == first
    assert archive_here(code="b", noise_db=1e-9) == first
    second = archive_here(code="c", noise_db=0.5)
    assert archive_here(code="c", noise_db=0.5) == second
    monkeypatch.setattr(writing, "__version__", "99.0")
    assert len({first, second, archive_here()}) == 3
    assert len(archives(here)) == 3


@pytest.mark.parametrize("damage", ["a flipped bit", "cut short", "empty"])
def test_a_damaged_archive_is_reported_and_left(here, damage):
    path = archive_here()
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes({"a flipped bit": content, "cut short": content[:900], "empty": b""}[damage])
    before = state(path)
    with pytest.raises(anechoic.InputError, match=f"{path.name}: This archive is damaged"):
        archive_here()
    assert list(map(state, archives(here))) == [before]


@pytest.mark.parametrize("name", ["data/campaigns/visit/h.csv", "results/room/visit/verdict.json"])
def test_a_file_that_changes_during_the_run_is_not_archived(here, name):
    made = results_here()
    Path(name).write_bytes(Path(name).read_bytes() + b"\n")
    with pytest.raises(anechoic.InputError, match=f"{name}: The file changed"):
        writing.archive_once(*made, ARCHIVES, scratch=Path())
    assert list(ARCHIVES.iterdir()) == []


def test_awkward_names_a_pattern_and_a_reference_campaign(here, tmp_path):
    name = "A: été {1} 'a' \"b\" %0A\n測定 "
    folder = shutil.copytree(DATA / "campaigns/visit", DATA / "campaigns" / name)
    replace_text(folder / "campaign.yaml", "file: h.csv", "file: h*.csv")
    edit(folder / "campaign.yaml", validation={"reference": "visit"})
    path = archive_here(name).rename(tmp_path / "kept.zip")
    shutil.rmtree(DATA)
    bagit.Bag(str(extract(path, tmp_path / "unpacked"))).validate()
    found = anechoic.verify(path)
    assert (found.problems, found.ok, found.campaign) == ((), True, name)


def test_an_archive_never_passes_for_a_zip_bomb(here, tmp_path, monkeypatch):
    monkeypatch.setattr(unpacking, "SMALL_BYTES", 0)
    monkeypatch.setattr(unpacking, "MAX_RATIO", 1)
    assert unpacking.unpack(archive_here(), tmp_path / "bag") == []


@pytest.mark.parametrize("hard_links", [True, False])
def test_creating_never_overwrites(tmp_path, monkeypatch, hard_links):
    def refuse(*_):
        raise PermissionError

    if not hard_links:
        monkeypatch.setattr(os, "link", refuse)
    with files.creating(tmp_path / "a") as partial:
        partial.write_text("first")
    with pytest.raises(FileExistsError), files.creating(tmp_path / "a") as partial:
        partial.write_text("second")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["first"]
