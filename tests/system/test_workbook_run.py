"""The workbook in a whole run."""

import openpyxl
import pytest
from labs import BOULDER, command, example_lab


@pytest.mark.slow
def test_a_workbook_that_cannot_be_written_does_not_cost_the_report(tmp_path):
    lab = example_lab(tmp_path / "lab")
    results = lab / "results" / "boulder-like" / BOULDER
    (in_the_way := results / "report.xlsx").mkdir(parents=True)
    failed = command("run", cwd=lab)
    assert failed.returncode
    assert "report.xlsx" in failed.stdout + failed.stderr
    assert (results / "report.pdf").is_file()

    in_the_way.rmdir()
    assert not command("run", cwd=lab).returncode
    assert len(openpyxl.load_workbook(results / "report.xlsx").sheetnames) == 1 + 6
