"""Data flows one way through the packages, and only two stages read the lab folder."""

import ast

from labs import ROOT

PACKAGE = ROOT / "src" / "anechoic"
ORDER = ["physics", "readers", "lab", "ingest", "analysis", "diagnosis", "outputs", "methods"]
ORDER += ["improvement", "verification", "pipeline", "commands"]
REGISTRY = {"METHODS", "DEFAULT_METHOD", "load_method"}  # imports a method only when it is called


def imports(path):
    """The full name of all that a module imports from the package, wherever it does so."""
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names = (start + alias.name for alias in node.names)
            yield from (n.removeprefix("anechoic.") for n in names if n.startswith("anechoic."))


def test_no_package_imports_a_later_one():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(ORDER)
    upward = [
        (path.name, name)
        for rank, package in enumerate(ORDER)
        for path in (PACKAGE / package).rglob("*.py")
        for name in imports(path)
        if name.split(".")[0] in ORDER[rank + 1 :] and name.removeprefix("methods.") not in REGISTRY
    ]
    assert upward == []


def test_shared_code_imports_no_particular_method():
    users = {
        path.relative_to(PACKAGE).as_posix()
        for path in PACKAGE.rglob("*.py")
        if path.parent.name != "nsa" and any(n.startswith("methods.nsa") for n in imports(path))
    }
    users = {user for user in users if not user.startswith("improvement/")}  # it serves NSA alone
    users -= {"diagnosing.py"}  # and so does this
    assert users == {"verification/earlier_release.py"}  # which knew only NSA


def test_only_the_first_two_stages_open_the_lab_folder():
    opening = ("lab.folder", "lab.yaml_file", "lab.names", "readers", "outputs.archive.labs")
    opening += ("methods.running.read_one", "methods.running.measure", "pipeline.survey")
    stages = (PACKAGE / "pipeline" / "stages").glob("*.py")
    found = {path.stem for path in stages if any(n.startswith(opening) for n in imports(path))}
    assert found == {"ingest", "plan_jobs"}
