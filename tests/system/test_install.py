"""The package as users get it: built, installed elsewhere, and run outside the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import venv
import zipfile

import pytest
from labs import BOULDER, ROOT, campaign_file, edit
from requirements import PINS_FILE, lower_bounds, oldest_python, parse_versions, read_pins
from system.runs import assert_complete, results

from anechoic.resources import EXAMPLE_PARTS

AWKWARD = "é {x} 'a' \"b\" $c"
SOURCES = ("src", "workflow", "data", "scripts", "pyproject.toml", "README.md", ".gitignore")


def call(*arguments, cwd=None):
    """With none of this environment's settings for Python, and none of its programs."""
    environment = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "VIRTUAL_ENV")}
    folders = environment["PATH"].split(os.pathsep)
    environment["PATH"] = os.pathsep.join(f for f in folders if f != sysconfig.get_path("scripts"))
    done = subprocess.run(
        [*map(str, arguments)], cwd=cwd, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def build(kind, source, into):
    code = f"import sys, hatchling.build as b; print(b.build_{kind}(sys.argv[1]))"
    return into / call(sys.executable, "-c", code, into, cwd=source).split()[-1]


def members(wheel):
    with zipfile.ZipFile(wheel) as opened:
        return set(opened.namelist())


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A copy of the source in which a user has put a campaign and a chamber of their own."""
    copy = tmp_path_factory.mktemp("checkout")
    for name in SOURCES:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, copy)
    shutil.copytree(campaign_file(copy).parent, campaign_file(copy, "private").parent)
    shutil.copy(copy / "data/chambers/boulder-like.yaml", copy / "data/chambers/private.yaml")
    return copy


@pytest.fixture(scope="module")
def wheel(checkout, tmp_path_factory):
    return build("wheel", checkout, tmp_path_factory.mktemp("dist"))


def test_the_wheel_holds_the_example_and_nothing_private(wheel):
    names = members(wheel)
    assert not [name for name in names if "private" in name or "__pycache__" in name]
    for part in (*(f"data/{part}" for part in EXAMPLE_PARTS), "workflow/profiles/slurm"):
        assert any(name.startswith(f"anechoic/bundled/{part}") for name in names)


def test_the_sdist_gives_the_same_wheel(checkout, wheel, tmp_path):
    sdist = build("sdist", checkout, tmp_path)
    with tarfile.open(sdist) as opened:
        assert not [name for name in opened.getnames() if "private" in name]
        opened.extractall(tmp_path, filter="data")
    again = build("wheel", tmp_path / sdist.name.removesuffix(".tar.gz"), tmp_path)
    assert members(again) == members(wheel)


def test_an_installed_wheel_in_awkward_paths(wheel, tmp_path):
    """The dependencies are borrowed and the example is cut down; the slow tests do neither."""
    home = tmp_path / f"env {AWKWARD}"
    venv.create(home)
    python = home / "bin" / "python"
    (packages,) = home.glob("lib/*/site-packages")
    with zipfile.ZipFile(wheel) as opened:
        opened.extractall(packages)
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    where = call(python, "-c", "import anechoic; print(anechoic.snakefile())", cwd=tmp_path)
    assert where.startswith(str(packages))

    lab = tmp_path / f"lab {AWKWARD}"
    call(python, "-m", "anechoic", "init", lab.name, cwd=tmp_path)
    assert all((lab / "data" / part).exists() for part in EXAMPLE_PARTS)
    for folder in (lab / "data/campaigns").iterdir():
        if folder.name != BOULDER:
            shutil.rmtree(folder)
    campaign_file(lab).parent.rename(campaign_file(lab, f"visit {AWKWARD}").parent)
    edit(lab / "data/lab.yaml", models=["one-bounce"], defaults={"diagnose": "never"})
    edit(lab / "data/antennas/biconical.yaml", wires=None, balun_ohm=None)

    options = ("--", "--until", "verdict")
    call(python, "-m", "anechoic", "run", lab.name, *options, cwd=tmp_path)
    assert {name.stem for name in results(lab)} == {"verdict", "index"}
    call(python, "-m", "snakemake", cwd=lab)
    assert_complete(lab)


@pytest.mark.slow
@pytest.mark.parametrize("way", ["wheel", "git"])
def test_a_clean_install_runs_the_whole_example(checkout, wheel, tmp_path, way):
    """Fetches the newest dependencies, as a user's pip would."""
    source = wheel
    if way == "git":
        repository = shutil.copytree(checkout, tmp_path / "dépôt 1")
        who = ("-c", "user.name=test", "-c", "user.email=test@example.org")
        for step in (("init",), ("add", "."), (*who, "commit", "-m", "All")):
            call("git", *step, cwd=repository)
        source = f"git+{repository.as_uri()}"
    home = tmp_path / "mon environnement é"
    venv.create(home, with_pip=True)
    call(home / "bin/python", "-m", "pip", "install", source)
    program, lab = home / "bin/anechoic", tmp_path / f"lab {AWKWARD}"
    call(program, "init", lab.name, cwd=tmp_path)
    call(program, "run", lab.name, cwd=tmp_path)
    assert_complete(lab)
    assert "Nothing to be done" in call(home / "bin/snakemake", cwd=lab)
    assert "verified" in call(program, "verify", next(lab.glob("results/archive/*.zip")))


@pytest.mark.slow
def test_an_editable_install_uses_the_checkout(checkout, tmp_path):
    venv.create(tmp_path, with_pip=True)
    python = tmp_path / "bin/python"
    call(python, "-m", "pip", "install", "--no-deps", "--editable", checkout)
    where = call(python, "-c", "import anechoic; print(anechoic.snakefile())", cwd=tmp_path)
    assert where.strip() == str(checkout / "workflow" / "Snakefile")
    assert not list(tmp_path.rglob("bundled"))


def find_python(version):
    """An interpreter of this version, such as "3.13". The test is skipped if there is none."""
    code = "import sys; print('%d.%d' % sys.version_info[:2], sys.executable)"
    environment = os.environ | {"PYENV_VERSION": version}  # a pyenv shim runs only if selected
    on_path = (shutil.which(f"python{version}", path=folder) for folder in os.get_exec_path())
    for candidate in filter(None, (sys.executable, *on_path)):
        done = subprocess.run(
            [candidate, "-c", code], env=environment, capture_output=True, text=True
        )
        found, _, executable = done.stdout.strip().partition(" ")
        if found == version:
            return executable
    pytest.skip(f"needs Python {version}: put a working python{version} on PATH")


def install_and_run_the_example(interpreter, wheel, constraints, folder):
    """Take the example to verified archives in a new environment, and return its Python.

    The test tools are installed last, so that they cannot stand in for a missing dependency.
    """
    call(interpreter, "-m", "venv", folder / "env")
    python, lab = folder / "env/bin/python", folder / "lab"
    call(python, "-m", "pip", "install", "--constraint", constraints, wheel)
    call(python, "-m", "anechoic", "init", lab)
    call(python, "-m", "anechoic", "run", lab)
    assert_complete(lab)
    for archive in lab.glob("results/archive/*.zip"):
        assert "verified" in call(python, "-m", "anechoic", "verify", archive)
    call(python, "-m", "pip", "install", "--constraint", constraints, f"{wheel}[dev,slurm]")
    return python


def installed_versions(python):
    return parse_versions(
        call(python, "-m", "pip", "list", "--format=freeze", "--disable-pip-version-check")
    )


def run_tests(python, *arguments):
    call(python, "-m", "pytest", "-q", "-p", "no:cacheprovider", *arguments, cwd=ROOT)


@pytest.mark.slow
def test_the_lower_bounds_work_on_the_oldest_python(wheel, tmp_path):
    bounds, constraints = lower_bounds(), tmp_path / "lower-bounds.txt"
    constraints.write_text("".join(f"{name}=={bound}\n" for name, bound in bounds.items()))
    python = install_and_run_the_example(find_python(oldest_python()), wheel, constraints, tmp_path)
    installed = installed_versions(python)
    assert {name: installed[name] for name in bounds} == bounds
    run_tests(
        python,
        "tests/readers",
        "tests/system/test_install.py::test_the_sdist_gives_the_same_wheel",
        # Old libraries use what their own, newest, dependencies have since deprecated.
        "-Wignore::DeprecationWarning",
    )


@pytest.mark.slow
def test_the_pins_work_on_python_3_13(wheel, tmp_path):
    python = install_and_run_the_example(find_python("3.13"), wheel, PINS_FILE, tmp_path)
    installed = installed_versions(python)
    unpinned = {name for name, _ in installed.items() - read_pins().items()}
    assert unpinned == {"anechoic", "pip"}
    run_tests(python, "tests/readers", "tests/test_pins.py")
