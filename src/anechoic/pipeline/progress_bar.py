"""One progress bar in place of Snakemake's lines about each job, which stay in its log file."""

from __future__ import annotations

import logging
import sys
import time
from typing import TYPE_CHECKING

from snakemake_interface_logger_plugins.common import LogEvent

from anechoic.pipeline import layout, stopping

if TYPE_CHECKING:
    from rich.progress import Progress

LINE_INTERVAL_S = 10  # in a file or a pipe there is a plain line instead, at doubling intervals


class ProgressFilter(logging.Filter):
    """Moves the bar on, and lets through only the errors that no job has put in its own words."""

    def __init__(self) -> None:
        super().__init__()
        self.running: dict[int, str] = {}
        self.done, self.total = 0, 0
        self.bar: Progress | None = None
        self.started, self.next_line_s = time.monotonic(), LINE_INTERVAL_S
        self.job_failed = False

    def filter(self, record: logging.LogRecord) -> bool:
        details = vars(record)
        match details.get("event"):
            case LogEvent.JOB_INFO:
                self.running[details["jobid"]] = details["rule_msg"] or details["rule_name"]
            case LogEvent.JOB_FINISHED:
                self.running.pop(details["job_id"], None)
            case LogEvent.PROGRESS:
                self.done, self.total = details["done"], details["total"]
            case LogEvent.JOB_ERROR:
                return self._report_failure(details)
            case _:
                return record.levelno >= logging.ERROR and not self._repeats_a_failure(record)
        self._show()
        return False

    def _report_failure(self, details: dict) -> bool:
        """Our jobs say themselves what went wrong. For a user's own rule, Snakemake does."""
        self.job_failed, title = True, self.running.pop(details["jobid"], None)
        logs = [log for log in details.get("log") or () if log.startswith(layout.LOGS)]
        if (
            logs
            and title
            and not stopping.asked.is_set()
            and "problems" not in details["rule_name"]
        ):
            print(f"Failed: {title}. Its log is {logs[0]}", file=sys.stderr)
        return not logs

    def _repeats_a_failure(self, record: logging.LogRecord) -> bool:
        text = record.getMessage()
        of_our_job = "CalledProcessError" in text and "anechoic.pipeline" in text
        closing = "job did not complete" in text or "job execution failed" in text
        return of_our_job or (closing and (self.job_failed or stopping.asked.is_set()))

    def _show(self) -> None:
        if not self.running:
            return
        title = "".join(c if c.isprintable() else " " for c in next(iter(self.running.values())))
        if sys.stderr.isatty() or self.bar:
            bar = self.bar = self.bar or _new_bar()
            bar.update(bar.task_ids[0], completed=self.done, total=self.total or None, title=title)
        elif time.monotonic() - self.started >= self.next_line_s:
            self.next_line_s *= 2
            print(f"{self.done} of {self.total or '?'} steps: {title}", file=sys.stderr, flush=True)


def _new_bar() -> Progress:
    from rich import progress
    from rich.console import Console
    from rich.table import Column

    title = progress.TextColumn(
        "{task.fields[title]}", markup=False, table_column=Column(no_wrap=True, ratio=1)
    )
    columns = progress.BarColumn(24), progress.MofNCompleteColumn(), progress.TimeElapsedColumn()
    bar = progress.Progress(
        *columns,
        title,
        console=Console(stderr=True),
        transient=True,
        expand=True,
        refresh_per_second=2,
    )
    bar.add_task("", title="")
    bar.start()
    return bar


_filter = ProgressFilter()


def replace_snakemake_output() -> None:
    """Filter what Snakemake prints to the terminal from here on."""
    for handler in logging.getLogger("snakemake.logging").handlers:
        if handler.name == "DefaultStreamHandler":
            handler.filters.insert(0, _filter)


def close() -> None:
    if _filter.bar:
        _filter.bar.stop()
