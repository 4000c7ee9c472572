"""Judging what a run has left in a lab folder."""

import json
import zipfile

import pypdf
import xarray as xr

import anechoic


def results(lab):
    """Every file that a user would take for a result, by its name."""
    files = (path.relative_to(lab) for path in (lab / "results").rglob("*") if path.is_file())
    return {name for name in files if not any(part.startswith(".") for part in name.parts)}


def fingerprint(path):
    """What must be the same in every run on the same inputs. A partial file raises or differs."""
    if path.suffix == ".nc":
        return json.dumps(xr.load_dataset(path).to_dict(), default=str)
    if path.suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            assert archive.testzip() is None
            return sorted(archive.namelist())
    if path.suffix == ".pdf":
        return len(pypdf.PdfReader(path, strict=True).pages), path.read_bytes().split()[-1]
    return path.read_bytes()


def fingerprints(lab):
    return {name: fingerprint(lab / name) for name in results(lab)}


def assert_complete(lab):
    """Every campaign has all its results, and an archive that verifies."""
    names = {name.as_posix().removeprefix("results/") for name in results(lab)}
    campaigns = [path.name for path in (lab / "data/campaigns").iterdir()]
    assert campaigns
    assert "index.html" in names
    for campaign in campaigns:
        (chamber,) = {name.split("/")[0] for name in names if f"/{campaign}/" in name}
        files = [f"{p}.{kind}" for p in ("horizontal", "vertical") for kind in ("nc", "csv", "png")]
        files += ["report.html", "report.pdf", "report.xlsx", "verdict.json"]
        assert {f"{chamber}/{campaign}/{file}" for file in files} <= names
        assert {f"{chamber}/history.nc", f"{chamber}/history.png"} <= names
        (archive,) = (name for name in names if name.startswith(f"archive/{campaign}-"))
        found = anechoic.verify(lab / "results" / archive)
        assert (found.problems, found.ok) == ((), True)
