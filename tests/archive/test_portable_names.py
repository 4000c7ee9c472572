"""Archives of files whose names Windows cannot hold."""

import re
import shutil
import zipfile
from pathlib import Path

import bagit
import pytest
from archive.support import extract, repack, tiny_lab, write_table
from archive.test_writing import archive_here
from labs import edit, replace_text

import anechoic
from anechoic.outputs.archive import labs, packing
from anechoic.outputs.archive.integrity import open_bag
from anechoic.outputs.archive.names import portable_paths, stays_inside
from anechoic.outputs.archive.record import read_record
from anechoic.verification.recompute import Recomputation

CAMPAIGN = 'A: <"new">?.'


def assert_windows_holds(paths):
    folders = {"/".join(p.split("/")[:n]) for p in paths for n in range(1, p.count("/") + 2)}
    assert folders
    assert len({path.lower() for path in folders}) == len(folders)
    for name in (path.rpartition("/")[2] for path in folders):
        assert not re.search(r'[<>:"\\|?*\x00-\x1f]|[. ]$', name)
        assert name.split(".")[0].strip().lower() not in ("con", "nul", "aux", "com1", "lpt9")


def files_below(folder):
    return [path.relative_to(folder).as_posix() for path in folder.rglob("*")]


@pytest.fixture
def awkward_lab(tmp_path, monkeypatch):
    """Names matter here: they name the chamber, match a pattern, and give the mast heights."""
    monkeypatch.chdir(tiny_lab(tmp_path / "lab"))
    Path("data/chambers/room.yaml").rename("data/chambers/room|1.yaml")
    for name, table in (("nul", "Dipole.csv"), ("NUL", "dipole.csv")):
        write_table(Path("data/antennas", table), "Antenna factor (dB/m)", [ord(table[0]) / 10] * 3)
        shutil.copy("data/antennas/dipole.yaml", file := Path(f"data/antennas/{name}.yaml"))
        edit(file, factors=table)
    for name in (CAMPAIGN, "reference*"):
        folder = shutil.copytree("data/campaigns/visit", Path("data/campaigns", name))
        edit(folder / "campaign.yaml", chamber="room|1", tx_antenna="nul", rx_antenna="NUL")
    folder = Path("data/campaigns", CAMPAIGN)
    for cm in (100, 250, 400):
        values = [36 + cm / 90, 35 - cm / 70, 34 + cm / 50]
        write_table(folder / f"scan/at <{cm}>.csv", "Site attenuation (dB)", values)
    replace_text(folder / "campaign.yaml", "file: h.csv", "file: 'scan/at *.csv'")
    edit(folder / "campaign.yaml", validation={"reference": "reference*"})


@pytest.fixture(params=["this release", "0.1.0"])
def awkward_archive(request, awkward_lab, monkeypatch):
    if request.param == "0.1.0":  # which packed such names as they were
        monkeypatch.setattr(packing, "portable_paths", lambda paths: {p: p for p in paths})
        monkeypatch.setattr(packing, "portable_name", str)
    return archive_here(CAMPAIGN).absolute()


def test_only_what_windows_cannot_hold_is_renamed():
    kept = ["a/b.csv", "a/a~b", "a/console.csv", "été/測定 1.5.csv", "a/.hidden", "a/b~.csv"]
    renamed = ["a/B.csv", "A/c", "a/a:b", "a/a?b", "a/CON.tar.gz", "com1 .x/y", "dot./space "]
    places = portable_paths(kept + renamed)
    assert_windows_holds(places.values())
    assert len({*places.values()}) == len(places)
    assert [path for path in kept + renamed if places[path] == path] == kept
    assert all(path == place for path, place in portable_paths(places.values()).items())
    assert not stays_inside("D:/certificates/a.csv")


def test_a_new_archive_unpacks_with_any_tool(awkward_lab, tmp_path):
    with zipfile.ZipFile(archive := archive_here(CAMPAIGN)) as opened:
        assert_windows_holds(opened.namelist())
    bagit.Bag(str(extract(archive, tmp_path / "unpacked"))).validate()


def test_it_verifies_here(awkward_archive):
    found = anechoic.verify(awkward_archive)
    assert (found.problems, found.ok, found.campaign) == ((), True, CAMPAIGN)


def verify_as_on_windows(archive, tmp_path, monkeypatch):
    monkeypatch.setattr(labs, "ON_WINDOWS", True)
    (scratch := tmp_path / "scratch" / "lab").mkdir(parents=True)
    monkeypatch.chdir(scratch)
    bag = scratch.parent / "bag"
    assert open_bag(archive, bag)[2] == []
    again = Recomputation(read_record(bag, bag)[0], bag)
    assert [*again.measurement(), *again.models()] == []
    assert again.measured.sweeps[0].link.heights_m == (1, 2.5, 4)
    assert_windows_holds(files_below(scratch.parent))


def test_it_verifies_with_names_that_windows_holds(awkward_archive, tmp_path, monkeypatch):
    verify_as_on_windows(awkward_archive, tmp_path, monkeypatch)


def test_a_pattern_may_itself_hold_such_a_name(awkward_lab, tmp_path, monkeypatch):
    folder = Path("data/campaigns", CAMPAIGN)
    (folder / "scan").rename(folder / "aux")
    replace_text(folder / "campaign.yaml", "scan/at *.csv", "aux/at <*>.csv")
    verify_as_on_windows(archive_here(CAMPAIGN).absolute(), tmp_path, monkeypatch)


def test_a_change_to_a_renamed_file_is_found(awkward_archive, tmp_path):
    bag = extract(awkward_archive, tmp_path / "unpacked")
    (trace,) = bag.rglob("*250*.csv")
    replace_text(trace, "30,", "31,")
    (problem,) = open_bag(repack(bag, tmp_path / "altered.zip"), tmp_path / "opened")[2]
    assert (problem.file, problem.what[:7]) == (trace.relative_to(bag).as_posix(), "Changed")


def test_a_pattern_matches_with_either_slash(archive, bag, tmp_path, monkeypatch):
    (tmp_path / "lab").mkdir()
    monkeypatch.chdir(tmp_path / "lab")
    lab = labs.ArchivedLab(read_record(bag, archive)[0], bag)
    found = lab.locate(Path("data/campaigns/visit"), r"..\..\..\notes\mutual.csv")
    assert found == Path("notes/mutual.csv")
