"""Draw all figures of one campaign into a working folder.

One job draws them all, because loading matplotlib costs as much as a figure does. The rules
``plot``, ``plot_room`` and ``report`` take them from there.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from matplotlib.figure import Figure

from anechoic.ingest.measured import Measured
from anechoic.methods import load_method
from anechoic.outputs.figures import comparison, field, room, style
from anechoic.outputs.figures.results import Results
from anechoic.physics.models import MODELS
from anechoic.physics.scene import Room
from anechoic.pipeline import store
from anechoic.pipeline.job import Job


def run(job: Job) -> None:
    verdict, curves, _ = store.load(job.path("assessment"))
    of_method = load_method(verdict["validation_method"]).figures(verdict, curves)
    job.path("drawn").mkdir(parents=True, exist_ok=True)
    for name, figure in chain(of_method, _model_figures(job) if "room" in job.files else ()):
        style.save(figure, job.path("drawn") / f"{name}.png")


def _model_figures(job: Job) -> Iterator[tuple[str, Figure]]:
    """The figures of the room and of the chamber models, by file name."""
    measured, lined_room = store.load(job.path("measured")), store.load(job.path("room")).room
    links = {sweep.setup: sweep.link for sweep in measured.sweeps}
    subtitle = style.campaign_line(measured.campaign, measured.chamber, measured.date)
    yield "room", room.draw(lined_room, links, subtitle, measured.simulated, measured.test_volume)
    datasets = {path.stem: Results.read(path) for path in job.paths("datasets")}
    for polarization, results in datasets.items():
        yield polarization, comparison.draw(results)
    if "solution" in job.files:
        yield from _field_maps(job.path("solution"), measured, lined_room, datasets)


def _field_maps(
    solution_file: Path, measured: Measured, lined_room: Room, datasets: dict[str, Results]
) -> Iterator[tuple[str, Figure]]:
    """A map of the field for each polarization, from the full-wave model's solution of the room."""
    model = next(iter(datasets.values())).full_wave_model
    assert model
    solution = MODELS[model].load().Solution.from_arrays(lined_room, store.load(solution_file))
    for polarization, results in datasets.items():
        if not (worst := field.worst_point(results)):
            yield f"field-{polarization}", field.draw_absent(results)
            continue
        link = next(
            sweep.link
            for sweep in measured.sweeps
            if sweep.setup == worst.setup and worst.frequency_mhz in sweep.frequency_mhz
        )
        found = solution.field_map(link, worst.frequency_mhz)
        yield f"field-{polarization}", field.draw(results, worst, lined_room, link, found)
