"""Three changes to Snakemake's behaviour, for which it has no setting. Each has a test."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

import snakemake.io
from snakemake.pathvars import Pathvars
from snakemake.persistence import PersistenceBase

from anechoic.pipeline import layout


@cache
def skip_backups() -> None:
    """Have Snakemake leave a result alone when its job starts or fails.

    Results are marked ``update()``, so that Snakemake does not delete them. It would then copy each
    one aside, and copy it back after a failure. Our jobs replace a result whole or not at all, so
    the copies are needless, and they fail on a full disk or on a file that is open in a viewer.
    """
    backup, restore = PersistenceBase.backup_output, PersistenceBase.restore_output

    def backup_output(persistence: Any, path: Path) -> None:
        if not layout.is_result(path):
            backup(persistence, path)

    def restore_output(persistence: Any, path: Path) -> bool:
        return path.exists() if layout.is_result(path) else restore(persistence, path)

    PersistenceBase.backup_output, PersistenceBase.restore_output = backup_output, restore_output


def drop_default_rate_limit(workflow: Any) -> None:
    """Turn off the default limit of 100 jobs a second, which a local run never reaches.

    With any limit, each finished job leaves a timer that wakes the scheduler every second from then
    on. In a run of a thousand jobs, that keeps a core busy.
    """
    settings = workflow.scheduling_settings
    limit = settings.max_jobs_per_timespan
    if workflow.local_exec and limit and (limit.max_jobs, limit.timespan) == (100, 1):
        settings.max_jobs_per_timespan = None


def keep_literal(names: Iterable[str]) -> None:
    """Keep Snakemake from taking ``{a}`` for a wildcard, or ``<a>`` for a variable, in a name."""
    if not (awkward := sorted((n for n in names if re.search("[{<]", n)), key=len, reverse=True)):
        return
    any_name = re.compile(f"({'|'.join(map(re.escape, awkward))})")

    def around_names(expand: Callable[[str], str], path: str) -> str:
        parts = any_name.split(path)  # the names are at the odd places
        return "".join(part if place % 2 else expand(part) for place, part in enumerate(parts))

    wildcards, variables = snakemake.io.apply_wildcards, Pathvars.apply
    snakemake.io.apply_wildcards = lambda path, values: around_names(
        lambda part: wildcards(part, values), path
    )
    Pathvars.apply = lambda self, path: around_names(lambda part: variables(self, part), path)
