"""Run one job: ``python -m anechoic.pipeline STAGE THREADS OUTPUT INPUT...``."""

from __future__ import annotations

import gc
import os
import sys
from importlib import import_module
from pathlib import Path

from anechoic.errors import exit_with_message


def main(stage: str, threads: str, *paths: str) -> None:
    os.environ["ANECHOIC_THREADS"] = threads
    with exit_with_message():
        gc.disable()  # imports are half of most jobs, and make no garbage worth a search
        module = import_module(f"anechoic.pipeline.stages.{stage}")
        gc.freeze()
        gc.enable()
        module.run(*map(Path, paths))


if __name__ == "__main__":
    main(*sys.argv[1:])
    sys.stdout.flush()
    os._exit(0)  # every file is closed, and tearing the libraries down takes up to 0.3 s
