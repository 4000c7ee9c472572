import pytest
from archive.support import archives, extract, tiny_lab, write_table
from labs import campaign_file, command, edit, replace_text


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """A lab that has been run. Its inputs lie in it, beside it, and at an absolute path."""
    top = tmp_path_factory.mktemp("site")
    lab = tiny_lab(top / "lab")
    factors = tmp_path_factory.mktemp("calibrations") / "dipôle 100%.csv"
    (lab / "data/antennas/dipole.csv").rename(factors)
    edit(lab / "data/antennas/dipole.yaml", factors=str(factors))
    file = campaign_file(lab, "visit")
    (file.parent / "h.csv").rename(top / "h.csv")
    replace_text(file, "h.csv", "../../../../h.csv")
    write_table(lab / "notes" / "mutual.csv", "Correction (dB)", [0.3, 0.2, 0.1])
    edit(file, validation={"corrections": [{"file": "../../../notes/mutual.csv"}]})
    (file.parent / "unused.txt").write_text("No YAML file names this.")
    done = command("run", lab)
    assert done.returncode == 0, done.stderr
    return lab


@pytest.fixture
def archive(finished):
    (only,) = archives(finished)
    return only


@pytest.fixture
def bag(archive, tmp_path):
    return extract(archive, tmp_path / "unpacked")
