"""Write a campaign's report, as HTML and as PDF."""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import Any

from anechoic.errors import Problem
from anechoic.files import remove, write_bytes, write_text
from anechoic.methods import load_method
from anechoic.outputs.archive.record import Earlier
from anechoic.outputs.figures.results import Results
from anechoic.outputs.report.build import build_report
from anechoic.outputs.report.html import report_html
from anechoic.outputs.report.pdf import report_pdf
from anechoic.outputs.report.sources import NEEDED, Sources
from anechoic.pipeline import layout, store
from anechoic.pipeline.job import Job
from anechoic.pipeline.planned import load_measured


def run(job: Job) -> None:
    verdict, curves, judged_range_mhz = store.load(job.path("assessment"))
    # By length first, so that the page "setups-10" follows "setups-9".
    drawn = sorted(job.path("drawn").glob("*.png"), key=lambda path: (len(path.name), path.name))
    modelled = job.paths("datasets") if "room" in job.files else []
    named = json.loads(job.path("earlier").read_bytes())
    earlier = Earlier(**named) if named else None
    diagnosis_figure = [path for path in job.paths("diagnosis") if path.suffix == ".png"]
    figures = [*drawn, *job.paths("lining"), *diagnosis_figure]
    sources = Sources(
        campaign=store.load(job.path("description")).campaign,
        measured=load_measured(job)[0],
        verdict=verdict,
        curves=curves,
        judged_range_mhz=judged_range_mhz,
        images={path.stem: path.read_bytes() for path in figures},
        datasets={path.stem: Results.read(path, NEEDED) for path in modelled},
        room=store.load(job.path("room")).room if "room" in job.files else None,
        change=_change(job, earlier, verdict, curves) if earlier else "",
        earlier=earlier,
        diagnosis=store.load(job.path("diagnosis_section")) if diagnosis_figure else (),
    )
    report = build_report(sources)
    content, lacking = report_pdf(report)
    write_text(job.path("html"), report_html(report))
    write_bytes(job.path("pdf"), content)
    write_text(job.path("change"), sources.change)
    if lacking:
        _note_missing_font(job.path("pdf"), lacking)
    _remove_leftovers(job)


def _change(job: Job, earlier: Earlier, verdict: dict[str, Any], curves: Any) -> str:
    """The change since the last validation in words, or why it cannot be given."""
    if not earlier.digest:
        return (
            "The change since the last validation is not given, because the earlier campaign "
            f"{earlier.campaign}, of {earlier.date}, has problems in its inputs."
        )
    earlier_verdict, earlier_curves, _ = store.load(job.path("earlier_assessment"))
    method = load_method(verdict["validation_method"])
    return method.change(verdict, curves, earlier_verdict, earlier_curves)


def _note_missing_font(pdf: Path, lacking: list[str]) -> None:
    codes = ", ".join(f"U+{ord(c):04X}" for c in lacking[:8]) + " and more" * (len(lacking) > 8)
    what = f"No installed font has {codes}, so the PDF gives these numbers in their place"
    remedy = "Install a font for that script, such as Noto, delete the PDF and run again"
    for stream in (sys.stderr, sys.stdout):  # the log, and the terminal
        print(f"note: {Problem(str(pdf), '', what, remedy)}", file=stream)


def _remove_leftovers(job: Job) -> None:
    """Delete results that today's inputs do not give, such as those of a removed polarization."""
    current = {path.stem for path in job.paths("figures", "lining", "diagnosis")}
    current |= {"verdict", "report"}
    folder = job.path("html").parent
    # Only a campaign with chamber models knows whether its chamber still has a lining to draw.
    lining = [folder.parent / "lining.png"] if "room" in job.files else []
    for path in [*folder.iterdir(), *lining]:
        if layout.is_result(path) and path.stem not in current:
            remove(path)
