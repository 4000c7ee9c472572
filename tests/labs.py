"""Lab folders for tests."""

import shutil
import subprocess
import sys
from pathlib import Path

import yaml

import anechoic

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "tests" / "data" / "reference"
BOULDER, LEXINGTON = "boulder-like-2026", "lexington-like-2026"


def example_lab(folder, campaigns=(BOULDER,), models=("one-bounce",)):
    """The example, cut down to these campaigns and models and with no diagnosis, to be quick."""
    anechoic.init(folder)
    for campaign in (folder / "data" / "campaigns").iterdir():
        if campaign.name not in campaigns:
            shutil.rmtree(campaign)
    edit(folder / "data" / "lab.yaml", models=list(models), defaults={"diagnose": "never"})
    return folder


def campaign_file(lab, name=BOULDER):
    return lab / "data" / "campaigns" / name / "campaign.yaml"


def write_yaml(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(yaml.safe_dump(content, allow_unicode=True, sort_keys=False), encoding="utf-8")
    return path


def edit(path, **keys):
    """Set top-level keys of a YAML file; None removes one."""
    content = (yaml.safe_load(path.read_text(encoding="utf-8")) or {}) | keys
    return write_yaml(path, {key: value for key, value in content.items() if value is not None})


def replace_text(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def command(*arguments, cwd=None, module="anechoic"):
    """Run the command line in a new process. No run may end in a traceback."""
    done = subprocess.run(
        [sys.executable, "-m", module, *map(str, arguments)],
        cwd=cwd,
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done
