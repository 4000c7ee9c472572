"""What the project declares that it needs: pyproject.toml and the pins."""

import tomllib

from labs import ROOT
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name
from packaging.version import Version

PINS_FILE = ROOT / "constraints.txt"
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
PROJECT = PYPROJECT["project"]


def parse_versions(text):
    """Lines of `name==version`, as versions by canonical name."""
    pairs = (line.split("==") for line in text.splitlines())
    return {canonicalize_name(name): Version(version) for name, version in pairs}


def read_pins():
    return parse_versions(PINS_FILE.read_text(encoding="utf-8"))


def direct_requirements():
    """The dependencies, with those of every extra."""
    groups = [PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()]
    return [Requirement(line) for group in groups for line in group]


def lower_bounds():
    """The oldest version allowed of each library that building or running needs."""
    lines = [*PYPROJECT["build-system"]["requires"], *PROJECT["dependencies"]]
    return {canonicalize_name(r.name): _lower_bound(r.specifier) for r in map(Requirement, lines)}


def oldest_python():
    return str(_lower_bound(SpecifierSet(PROJECT["requires-python"])))


def _lower_bound(specifier):
    bounds = [Version(part.version) for part in specifier if part.operator == ">="]
    return max(bounds, default=None)
