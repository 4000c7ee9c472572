"""What differs on Windows, simulated: code pages, the NetCDF library, cmd.exe and open files."""

import codecs
import gc
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import netCDF4
import pytest
import xarray as xr
from archive.support import archives, tiny_lab
from labs import ROOT, campaign_file, command, replace_text

import anechoic
from anechoic import files
from anechoic.errors import exit_with_message
from anechoic.outputs.figures.results import Results
from anechoic.outputs.netcdf import write_netcdf

NAME = "Prüfung Ω 測定"
RESULTS = Path("results", "room", NAME)

# Makes a Python process refuse to replace one file, as Windows does while that file is open.
VIEWER = """
import os

def replace(source, target, replace=os.replace):
    if os.path.basename(target) == os.environ["OPEN_IN_A_VIEWER"]:
        raise PermissionError(13, "Access is denied", str(source), None, str(target))
    replace(source, target)

os.replace = replace
"""


class AsciiOnly(netCDF4.Dataset):
    """The NetCDF library on Windows. It crashes if this class is freed before its instances."""

    def __init__(self, path, *arguments, **options):
        assert str(path).isascii()
        super().__init__(path, *arguments, **options)


def run(*arguments, encoding="cp1252", stdout=subprocess.PIPE, **variables):
    """A command with its output in a code page. Our code may not rely on the locale's encoding."""
    variables |= {"PYTHONIOENCODING": encoding, "PYTHONWARNDEFAULTENCODING": "1"}
    done = subprocess.run(
        [sys.executable, "-m", "anechoic", *arguments],
        env=os.environ | variables,
        stdout=stdout,
        stderr=subprocess.PIPE,
        check=False,
    )
    assert b"Traceback" not in done.stderr, done.stderr
    assert not re.search(rb"src.anechoic.\S+\.py:\d+: EncodingWarning", done.stderr), done.stderr
    return done


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    lab = tiny_lab(tmp_path_factory.mktemp("windows") / NAME)
    campaign_file(lab, "visit").parent.rename(campaign_file(lab, NAME).parent)
    replace_text(campaign_file(lab, NAME), "name: h", f"name: {NAME}")
    done = run("run", lab, encoding="cp437")
    assert done.returncode == 0, done.stderr
    assert NAME.encode("cp437", "backslashreplace") in done.stderr
    return lab


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_messages_survive_a_code_page(finished, tmp_path, encoding):
    for arguments in (("check", finished), ("init", tmp_path / NAME)):
        done = run(*arguments, encoding=encoding)
        assert done.returncode == 0
        assert NAME.encode(encoding, "backslashreplace") in done.stdout


def test_an_archive_verifies_with_a_temporary_folder_of_any_name(finished, tmp_path):
    (tmp_path / NAME).mkdir()
    done = run("verify", *archives(finished), encoding="ascii", TMPDIR=str(tmp_path / NAME))
    assert done.returncode == 0, done.stdout
    assert NAME.encode("ascii", "backslashreplace") in done.stdout


def test_printed_data_is_utf8_in_any_code_page(finished, tmp_path):
    predict = "predict", campaign_file(finished, NAME), "--model", "open-site", "--mhz", "30"
    piped = run(*predict).stdout
    assert piped.decode().startswith(f"setup,frequency_mhz,nsa_db,coupling_db\n{NAME},30,")
    with (tmp_path / "for-excel.csv").open("wb") as file:
        run(*predict, stdout=file)
    assert (tmp_path / "for-excel.csv").read_bytes() == codecs.BOM_UTF8 + piped

    (traces := tmp_path / "traces").mkdir()
    shutil.copy(campaign_file(finished, NAME).with_name("h.csv"), traces / f"{NAME}.csv")
    assert f"{NAME}.csv" in run("draft", traces, "--print").stdout.decode()
    assert run("read", traces / f"{NAME}.csv").stdout.startswith(
        b"frequency_hz,value_db\n30000000,"
    )


def test_the_netcdf_library_gets_only_ascii_paths(finished, tmp_path, monkeypatch):
    copy, here = tmp_path / NAME / f"{NAME}.nc", Path.cwd()
    with monkeypatch.context() as patch:
        patch.setattr(netCDF4, "Dataset", AsciiOnly)
        dataset = anechoic.open_dataset(finished / RESULTS / "horizontal.nc")
        write_netcdf(dataset, copy)
        assert Results.read(copy).setups == [NAME]
    gc.collect()  # frees the instances of AsciiOnly
    assert Path.cwd() == here
    dataset.close()
    xr.testing.assert_identical(xr.load_dataset(copy), dataset)
    with netCDF4.Dataset(copy, "a") as file:  # an ordinary file: in order, and open to additions
        assert (file.data_model, next(iter(file.variables))) == ("NETCDF4", "sa_measured")


@pytest.mark.parametrize("content", [None, b"", b"text", b"\x89HDF\r\n\x1a\n" + bytes(99)])
@pytest.mark.parametrize("name", ["a.nc", "ä.nc"])
def test_what_is_no_dataset_gets_one_message(tmp_path, content, name):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(anechoic.InputError, match=f"{name}: The dataset cannot be opened"):
        anechoic.open_dataset(tmp_path / name)


def test_command_lines_do_not_grow_with_the_lab(tmp_path):
    lab = tiny_lab(tmp_path)
    for number in range(60):
        folder = campaign_file(lab, f"yearly-site-validation-{number}").parent
        shutil.copytree(campaign_file(lab, "visit").parent, folder)
        replace_text(folder / "h.csv", "36.3", f"{30 + number / 7:.2f}")
    done = command("run", lab, "--", "--dry-run", "--printshellcmds")
    jobs = re.findall(r" -m anechoic\.pipeline (\w+)(.*)", done.stdout + done.stderr)
    assert {"index", "history", "report"} <= {rule for rule, _ in jobs}
    assert max(len(arguments) for _, arguments in jobs) < 3000  # cmd.exe takes 8,191 in all


def test_a_result_that_is_open_stays_whole_and_the_next_run_completes(finished, tmp_path):
    lab = shutil.copytree(finished, tmp_path / "lab")
    table = lab / RESULTS / "verdict.csv"
    before = table.read_bytes()
    replace_text(campaign_file(lab, NAME).with_name("h.csv"), "36.3", "37.3")
    (tmp_path / "sitecustomize.py").write_text(VIEWER, encoding="utf-8")
    path = os.pathsep.join([str(tmp_path), str(ROOT / "src")])
    only_verdicts = "run", lab, "--", "--until", "verdict"

    done = run(*only_verdicts, PYTHONPATH=path, OPEN_IN_A_VIEWER=table.name)
    assert done.returncode == 1
    assert len(re.findall(rb"error: .*verdict\.csv: .*close it and run again", done.stderr)) == 1
    assert b"no verdict from this run" in done.stderr
    assert table.read_bytes() == before
    assert list(lab.rglob("*.partial")) == []

    assert run(*only_verdicts).returncode == 0
    assert table.read_bytes() != before


@pytest.mark.parametrize("method", ["replace", "unlink"])
@pytest.mark.parametrize("refusals", [2, 99])
def test_a_file_is_tried_again_for_a_moment(tmp_path, monkeypatch, method, refusals):
    (path := tmp_path / "report.pdf").write_bytes(b"old")
    real, attempts = getattr(Path, method), []

    def refusing(*arguments, **options):
        attempts.append(arguments)
        if len(attempts) <= refusals:
            raise PermissionError(13, "Access is denied")
        return real(*arguments, **options)

    def change():
        return files.write_bytes(path, b"new") if method == "replace" else files.remove(path)

    monkeypatch.setattr(files, "RETRY_WAITS_S", (0, 0, 0))
    monkeypatch.setattr(Path, method, refusing)
    if refusals == 2:
        change()
        left = [b"new"] if method == "replace" else []
    else:
        with pytest.raises(anechoic.InputError, match=r"report\.pdf: .*close it and run again"):
            change()
        left = [b"old"]
    assert [file.read_bytes() for file in tmp_path.iterdir()] == left


def test_any_other_refusal_also_says_to_close_the_file():
    with pytest.raises(SystemExit, match=r"a\.png: Denied.*close it"), exit_with_message():
        raise PermissionError(13, "Denied", "a.png")
