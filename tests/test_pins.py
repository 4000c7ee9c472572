"""constraints.txt pins everything that the project installs, and agrees with pyproject.toml."""

import os
import re
import shutil
import subprocess
from importlib import metadata

import pytest
from labs import ROOT
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version
from requirements import PINS_FILE, direct_requirements, lower_bounds, read_pins

# The pins are resolved on Linux. What only another system needs, pip chooses freely there.
LINUX = {"os_name": "posix", "sys_platform": "linux", "platform_system": "Linux"}


def applies(requirement, extras=()):
    marker = requirement.marker
    return not marker or any(marker.evaluate(LINUX | {"extra": e}) for e in ("", *extras))


def dependencies_of(requirement, pin):
    """What the pinned version requires, which is known only if that version is installed."""
    try:
        installed = metadata.distribution(requirement.name)
    except metadata.PackageNotFoundError:
        return []
    if Version(installed.version) != pin:
        return []
    declared = map(Requirement, installed.requires or [])
    return [dependency for dependency in declared if applies(dependency, requirement.extras)]


def pin_problems(pins):
    """Each requirement, direct or transitive, that has no pin or that its pin does not satisfy."""
    problems, seen = set(), set()
    pending = list(filter(applies, direct_requirements()))
    while pending:
        requirement = pending.pop()
        if requirement in seen:
            continue
        seen.add(requirement)
        name = canonicalize_name(requirement.name)
        if name not in pins:
            problems.add(f"{name} has no pin")
        elif not requirement.specifier.contains(pins[name], prereleases=True):
            problems.add(f"{name}=={pins[name]} is not {requirement.specifier}")
        else:
            pending += dependencies_of(requirement, pins[name])
    return sorted(problems)


def test_every_dependency_has_a_pin_that_satisfies_it():
    assert pin_problems(read_pins()) == []


def test_lost_and_outdated_pins_are_found():
    pins = read_pins() | {"jinja2": Version(metadata.version("jinja2")), "numpy": Version("1.0")}
    for name in ("bagit", "xlwt", "snakemake-executor-plugin-slurm", "markupsafe"):
        del pins[name]  # a dependency, one of each extra, and one that only jinja2 brings in
        assert f"{name} has no pin" in pin_problems(pins)
    assert any(problem.startswith("numpy==1.0 is not") for problem in pin_problems(pins))


def test_the_pins_name_no_address():
    lines = PINS_FILE.read_text(encoding="utf-8").splitlines()
    assert [line for line in lines if not re.fullmatch(r"[\w.-]+==[\w.!]+", line)] == []
    assert len(lines) == len(read_pins())


def test_every_dependency_has_a_lower_bound():
    assert [name for name, bound in lower_bounds().items() if bound is None] == []


@pytest.mark.skipif(os.name != "posix" or not shutil.which("make"), reason="needs make and sh")
def test_a_failed_make_pin_keeps_the_pins(tmp_path):
    for name in ("Makefile", PINS_FILE.name):
        shutil.copy(ROOT / name, tmp_path)
    python = tmp_path / "build/pin/bin/python"
    python.parent.mkdir(parents=True)
    python.write_text(
        '#!/bin/sh\nif [ "$3" = list ]; then echo attrs==1; echo "cut short" >&2; exit 1; fi\n'
    )
    python.chmod(0o755)
    done = subprocess.run(
        ["make", "pin", "PYTHON=true"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode != 0
    assert "cut short" in done.stderr
    assert (tmp_path / PINS_FILE.name).read_bytes() == PINS_FILE.read_bytes()
