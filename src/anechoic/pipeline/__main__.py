"""Run one job: ``python -m anechoic.pipeline STAGE THREADS OUTPUT INPUT...``."""

from __future__ import annotations

import os
import sys
from importlib import import_module
from pathlib import Path

from anechoic.errors import exit_with_message


def main(stage: str, threads: str, *paths: str) -> None:
    os.environ["ANECHOIC_THREADS"] = threads
    with exit_with_message():
        import_module(f"anechoic.pipeline.stages.{stage}").run(*map(Path, paths))


if __name__ == "__main__":
    main(*sys.argv[1:])
