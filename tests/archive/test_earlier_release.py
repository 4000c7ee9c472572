"""Archives that release 0.1.0 wrote from simulated data, less their reports and figures."""

import json

import pytest
from archive.support import extract, mend, repack
from labs import ROOT

import anechoic


def archive(name):
    (path,) = (ROOT / "tests" / "data" / "release-0.1").glob(f"{name}-*.zip")
    return path


@pytest.mark.parametrize(
    ("name", "ok", "verdict", "words"),
    [
        ("sound-overlap", True, "pass", "another uncertainty"),
        ("hidden-failure", False, "fail", "Archived as pass, but this release finds fail"),
        ("two-columns-fail", True, "fail", "no verdict until this is settled"),
        ("two-columns-pass", False, None, "no verdict until this is settled"),
    ],
)
def test_it_verifies_if_its_verdict_still_holds(name, ok, verdict, words):
    found = anechoic.verify(archive(name))
    assert (found.files.ok, found.ok, found.verdict) == (True, ok, verdict)
    assert words in " ".join(found.notes if ok else map(str, found.problems))


def test_an_altered_figure_is_still_found(tmp_path):
    bag = extract(archive("sound-overlap"), tmp_path / "unpacked")
    (path,) = bag.rglob("verdict.json")
    path.write_text(json.dumps(json.loads(path.read_bytes()) | {"worst_deviation_db": 0.1}))
    mend(bag)
    found = anechoic.verify(repack(bag, tmp_path / "altered.zip"))
    assert [problem.place for problem in found.problems] == ["worst_deviation_db"]
