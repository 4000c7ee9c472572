"""A record holds for as long as nothing that it describes has changed."""

import os
import time
from pathlib import Path

import pytest

from anechoic.pipeline.records import Record, checksum, current_record


@pytest.fixture(autouse=True)
def recorded(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("scan").mkdir()
    for name in ("source", "input", "output"):
        Path(name).write_text("one")
    record = Record(sources={"source": checksum("source")})
    record.add_inputs(["input"])
    record.add_outputs(["output"])
    record.add_listings(["scan/*"])
    record.write("record")
    time.sleep(0.02)  # past the file system's clock tick


@pytest.mark.parametrize("name", ["source", "input", "output"])
def test_other_content_is_found_and_another_time_stamp_is_not(name):
    os.utime(name)
    assert current_record("record")
    Path(name).write_text("two")
    os.utime(name, (1e9, 1e9))
    assert not current_record("record")


@pytest.mark.parametrize(
    "change",
    [
        lambda: Path("scan/new.csv").touch(),
        lambda: Path("output").unlink(),
        lambda: Path("record").write_text('{"code": "'),
        lambda: Record(code="earlier").write("record"),
    ],
)
def test_what_else_voids_it(change):
    change()
    assert not current_record("record")
