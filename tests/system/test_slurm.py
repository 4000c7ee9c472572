"""The Slurm profile. docs/architecture.md says what the run on a cluster needs."""

import importlib.util
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from labs import ROOT, example_lab
from system.runs import assert_complete

from anechoic import resources


def profile(name):
    return yaml.safe_load((resources.profile(name) / "config.yaml").read_text(encoding="utf-8"))


def test_the_profile_keeps_the_default_settings():
    default, slurm = profile("default"), profile("slurm")
    del default["cores"]
    assert default.items() <= slurm.items()


def test_every_rule_asks_for_memory_and_time():
    files = (ROOT / "workflow" / "rules").glob("*.smk")
    rules = [
        rule
        for f in files
        for rule in re.split("^(?:rule|checkpoint) ", f.read_text(), flags=re.M)[1:]
    ]
    rules = [rule for rule in rules if "shell:" in rule]
    assert len(rules) > 10
    assert [r.split(":")[0] for r in rules if not ("mem_mb=" in r and "runtime=" in r)] == []


@pytest.mark.slow
def test_a_run_on_a_cluster(tmp_path):
    if not importlib.util.find_spec("snakemake_executor_plugin_slurm"):
        pytest.skip("needs the slurm extra")
    if os.geteuid() or not all(map(shutil.which, ("slurmctld", "slurmd", "munged", "ip"))):
        pytest.skip("needs root, and Slurm, MUNGE and iproute2")
    lab = example_lab(tmp_path / "my lab é", models=("one-bounce", "rays", "wave"))
    options = ["--workflow-profile", "slurm"]
    # This cluster has no accounting database, and answers at once.
    options += [
        "--slurm-status-command",
        "squeue",
        "--slurm-init-seconds-before-status-checks",
        "2",
    ]
    cluster = Path(__file__).with_name("slurm_cluster.sh")
    done = subprocess.run(
        ["bash", cluster, sys.executable, "-m", "anechoic", "run", lab, "--", *options],
        env=os.environ | {"JOB_LOG": str(tmp_path / "jobs.log")},
        capture_output=True,
        text=True,
        timeout=3000,
    )
    assert done.returncode == 0, done.stderr
    jobs = (tmp_path / "jobs.log").read_text().splitlines()
    assert len(jobs) == done.stderr.count("has been submitted with SLURM jobid") > 10
    assert all("JobState=COMPLETED" in job for job in jobs)
    assert any("ProcCnt=4" in job and "TimeLimit=120" in job for job in jobs)  # the wave solution
    assert_complete(lab)
