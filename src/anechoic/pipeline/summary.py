"""The last lines of a run."""

from __future__ import annotations

from anechoic.pipeline.tickets import LabTicket


def summary(lab: LabTicket) -> str:
    lines = [f"{c.name}: {c.folder / name}" for c in lab.chambers for name in c.campaigns]
    lines += [f"{name}: skipped" for name in lab.skipped]
    return "\n".join(lines)
