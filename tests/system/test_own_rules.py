"""A user's own rules, built on the workflow by ``include:`` or by ``module``."""

import json
import os
import shutil

import pytest
from archive.support import archives, tiny_lab
from labs import campaign_file, command, edit, replace_text

import anechoic

VERDICT = "results/room/visit/verdict.json"
OWN_RULE = f"""
rule mine:
    input: "{VERDICT}"
    output: "mine.json"
    shell: "cp {{input}} {{output}}"
"""
SNAKEFILES = {
    "include": "import anechoic\ninclude: anechoic.snakefile()\n",
    "module": "import anechoic\nmodule chambers:\n    snakefile: anechoic.snakefile()\n"
    "use rule * from chambers as chambers_*\n",
}


def new_lab(folder, how="include"):
    lab = tiny_lab(folder)
    edit(lab / "data/chambers/room.yaml", absorber=None)
    (lab / "Snakefile").write_text(SNAKEFILES[how] + OWN_RULE)
    return lab


def snakemake(lab, *arguments):
    """With no profile."""
    done = command("--cores", "2", *arguments, cwd=lab, module="snakemake")
    assert done.returncode == 0, done.stderr
    return done.stderr


def worst_db(path):
    return json.loads(path.read_bytes())["worst_deviation_db"]


def change(path, old, new):
    replace_text(path, old, new)
    os.utime(path, (1e9, 1e9))


@pytest.mark.parametrize("how", SNAKEFILES)
def test_an_own_rule_reruns_when_a_trace_changes_and_only_then(tmp_path, how):
    lab = new_lab(tmp_path, how)
    snakemake(lab, "--dry-run", "mine")
    assert not (lab / "results").exists()
    snakemake(lab, "mine")
    assert abs(worst_db(lab / "mine.json")) < 4
    assert not (lab / "results/room/visit/horizontal.nc").exists()

    change(campaign_file(lab, "visit").with_name("h.csv"), "36.3", "46.3")
    snakemake(lab, "mine")
    assert worst_db(lab / "mine.json") > 9

    written_ns = (lab / "mine.json").stat().st_mtime_ns
    shutil.copytree(campaign_file(lab, "visit").parent, campaign_file(lab, "other").parent)
    snakemake(lab, "mine")
    assert (lab / "mine.json").stat().st_mtime_ns == written_ns


def test_touch_leaves_no_result_that_claims_the_new_inputs(tmp_path):
    lab = new_lab(tmp_path)
    snakemake(lab, "results/room/visit/report.pdf")
    before_db = worst_db(lab / VERDICT)
    change(lab / "data/antennas/dipole.csv", "10.0", "5.0")
    snakemake(lab, "--touch", "all", "mine")
    assert worst_db(lab / VERDICT) == before_db
    snakemake(lab, "all")
    assert worst_db(lab / VERDICT) > 9
    (archive,) = archives(lab)
    assert anechoic.verify(archive).ok
    assert "Nothing to be done" in snakemake(lab, "all")


@pytest.mark.slow
def test_a_trace_that_an_earlier_campaign_turns_out_to_hold_renews_the_verdict(tmp_path):
    lab = new_lab(tmp_path)
    trace = campaign_file(lab, "visit").with_name("h.csv")
    trace.write_text(
        "MHz,SA (dB)\n" + "".join(f"{f},{46.123 - f / 3:.4f}\n" for f in range(30, 41))
    )
    edit(campaign_file(lab, "visit"), allow="same-trace")
    snakemake(lab, "verdicts")
    assert json.loads((lab / VERDICT).read_bytes())["doubts"] == []
    shutil.copytree(trace.parent, campaign_file(lab, "earlier").parent)
    edit(campaign_file(lab, "earlier"), date="2020-01-01")
    snakemake(lab, "archives", "--omit-from", "history")
    assert [each["kind"] for each in json.loads((lab / VERDICT).read_bytes())["doubts"]] == [
        "copy-allowed"
    ]
    assert anechoic.verify(archives(lab)[-1]).ok


@pytest.mark.parametrize(
    ("options", "limited"),
    [((), False), pytest.param(("--max-jobs-per-timespan", "50/1s"), True, marks=pytest.mark.slow)],
)
def test_only_a_rate_limit_of_the_users_own_is_kept(tmp_path, options, limited):
    lab = new_lab(tmp_path)
    with (lab / "Snakefile").open("a") as file:
        file.write(
            "onsuccess:\n    logger.info(f'limited: {bool(workflow.scheduler.job_rate_limiter)}')\n"
        )
    assert f"limited: {limited}" in snakemake(lab, "verdicts", *options)
