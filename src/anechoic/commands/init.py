"""``anechoic init``."""

from __future__ import annotations

import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from anechoic import launch


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to make.")],
) -> None:
    """Write a lab folder that holds the simulated example."""
    launch.init(folder)
    # cmd.exe knows only double quotes, and no path on Windows holds one.
    quoted = f'"{folder}"' if sys.platform == "win32" else shlex.quote(str(folder))
    print(f"Wrote {folder}, with a simulated example. Next: anechoic run {quoted}")
