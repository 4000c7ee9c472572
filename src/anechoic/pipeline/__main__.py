"""Run one job of the workflow. ``job.command`` writes the command line."""

from __future__ import annotations

import argparse
import gc
import sys
import traceback
from contextlib import redirect_stderr, suppress
from importlib import import_module
from pathlib import Path

from anechoic.errors import exit_with_message
from anechoic.pipeline import import_shortcuts
from anechoic.pipeline.job import Job


def parse(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m anechoic.pipeline")
    parser.add_argument("stage", help="a module in anechoic.pipeline.stages")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--runtime-min", type=float)
    parser.add_argument("--log", type=Path, required=True)
    for option in ("--wildcard", "--input", "--output"):
        parser.add_argument(
            option,
            metavar="NAME=VALUE",
            type=lambda x: x.split("=", 1),
            action="append",
            default=[],
        )
    return parser.parse_args(arguments)


def run(given: argparse.Namespace) -> None:
    """Run the stage, and record what its results were computed from."""
    job = Job({}, dict(given.wildcard), given.threads, given.runtime_min)
    for name, path in given.input + given.output:
        job.files.setdefault(name, []).append(Path(path))
    if "record" in job.files:
        job.record.add_inputs(path for _, path in given.input if Path(path).is_file())
    gc.disable()  # imports are half of most jobs, and make no garbage worth a search
    import_shortcuts.take_for(given.stage)
    stage = import_module(f"anechoic.pipeline.stages.{given.stage}")
    gc.freeze()
    gc.enable()
    stage.run(job)
    if "record" in job.files:
        job.record.add_outputs(path for name, path in given.output if name != "record")
        job.record.write(job.path("record"))
    gc.freeze()  # spares the search for garbage when the interpreter shuts down


def main(arguments: list[str]) -> None:
    """What the stage prints goes to its log. An error goes to the terminal as well."""
    given = parse(arguments)
    with exit_with_message():
        given.log.parent.mkdir(parents=True, exist_ok=True)
        with given.log.open("w", 1, "utf-8", "backslashreplace") as log, redirect_stderr(log):
            try:
                with exit_with_message():
                    run(given)
            except BaseException as stop:
                message = getattr(stop, "code", None) or traceback.format_exc()
                with suppress(OSError):
                    print(message, file=log)
                raise


if __name__ == "__main__":
    main(sys.argv[1:])
