"""Publish one of the figures that ``draw_figures`` has drawn."""

from __future__ import annotations

from anechoic.errors import refuse
from anechoic.files import write_bytes
from anechoic.pipeline.job import Job


def run(job: Job) -> None:
    figure = job.path("figure")
    if not (drawn := job.path("drawn") / figure.name).is_file():
        raise refuse(figure, "", "This campaign has no such figure", "Ask for 'figures' instead")
    write_bytes(figure, drawn.read_bytes())
