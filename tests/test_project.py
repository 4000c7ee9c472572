"""The promises that the project makes about itself."""

import re
import runpy
import subprocess
import sys

import pytest
from labs import ROOT

import anechoic

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("name", ["write_key_reference.py", "write_notice_reference.py"])
def test_the_generated_pages_are_current(name):
    script = runpy.run_path(ROOT / "scripts" / name)
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"]()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_every_public_name_is_there_and_documented():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in anechoic.__all__:
        assert getattr(anechoic, name)
        assert name in manual


def test_the_physics_stands_alone():
    code = (
        "import importlib, pkgutil, sys, anechoic.physics as p\n"
        "for m in pkgutil.walk_packages(p.__path__, 'anechoic.physics.'):\n"
        "    importlib.import_module(m.name)\n"
        "print(*sys.modules)"
    )
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "anechoic.physics.one_bounce" in loaded
    assert not loaded & {
        "pandas",
        "xarray",
        "snakemake",
        "pydantic",
        "anechoic.lab",
        "anechoic.readers",
    }
