"""``anechoic init``."""

from __future__ import annotations

import shlex
from pathlib import Path
from typing import Annotated

import typer

from anechoic import launch


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to make.")],
) -> None:
    """Write a lab folder that holds the simulated example."""
    launch.init(folder)
    print(
        f"Wrote {folder}, with a simulated example. Next: anechoic run {shlex.quote(str(folder))}"
    )
