"""Diagnose a campaign, or write down why that could not be done.

The report and the archive wait for this job, so it must succeed whatever becomes of the diagnosis.
A child process therefore does all that can go wrong: the fit, its figure and its words.
"""

from __future__ import annotations

import io
import json
import sys
import traceback
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from anechoic.errors import InputError
from anechoic.files import write_bytes, write_text
from anechoic.methods import load_method
from anechoic.outputs.diagnosis import as_json, failed_as_json
from anechoic.outputs.report import diagnosis as annex
from anechoic.outputs.report.content import Block
from anechoic.physics.models import MODELS
from anechoic.pipeline import layout, store
from anechoic.pipeline.child_process import ChildError, call_in_child
from anechoic.pipeline.job import Job
from anechoic.pipeline.planned import load_measured
from anechoic.progress import progress_lines
from anechoic.resources import code_digest

if TYPE_CHECKING:
    from anechoic.analysis.requests import Requests
    from anechoic.diagnosis.search import Request

SHARE_OF_RUNTIME = 0.9  # the rest is for writing the results before a cluster ends the job


@dataclass(frozen=True)
class Diagnosed:
    """The content of the job's outputs.

    ``section`` is for the report's annex. ``answer`` is the first sentence, for the terminal and
    the index, and ``key`` a digest of the request and the code. Both are empty after a failure.
    """

    json: bytes
    figure: bytes
    section: tuple[Block, ...]
    answer: str = ""
    key: str = ""


def run(job: Job) -> None:
    assert job.runtime_min, "the rule gives it"
    try:
        diagnosed = call_in_child(diagnose, job, SHARE_OF_RUNTIME * 60 * job.runtime_min)
    except ChildError as error:
        traceback.print_exc()
        diagnosed = _failed(job, str(error))
    else:
        store.save(_last_diagnosis(job), diagnosed)
    write_bytes(job.path("figure"), diagnosed.figure)
    write_bytes(job.path("json"), diagnosed.json)
    store.save(job.path("section"), diagnosed.section)
    write_text(job.path("answer"), diagnosed.answer)


def diagnose(job: Job) -> Diagnosed:
    """In the child process. The last diagnosis serves again if it was of the same request."""
    from anechoic.diagnosis import search

    campaign, (measured, planned) = store.load(job.path("description")).campaign, load_measured(job)
    verdict, curves, _ = store.load(job.path("assessment"))
    method = load_method(campaign.spec.method)
    request = method.diagnosis_request(campaign, measured, verdict, curves)
    key = store.digest((request, code_digest()))
    with suppress(OSError, InputError, AttributeError):
        if (last := store.load(_last_diagnosis(job))).key == key:
            print("Nothing that the last diagnosis rests on has changed.", file=sys.stderr)
            return last

    from anechoic.outputs.figures import style
    from anechoic.outputs.figures.diagnosis import draw

    assert planned.requests, "a campaign that is diagnosed has sweeps"
    request = _with_solved_room(request, job, planned.requests)
    found = search.diagnose(request, progress_lines("Diagnosis"))
    figure, section = style.png(draw(found)), tuple(annex.section(found))
    return Diagnosed(_encoded(as_json(found)), figure, section, found.answer[0], key)


def _with_solved_room(request: Request, job: Job, requests: Requests) -> Request:
    ensemble, solution = store.load(job.path("room")), None
    if requests.solve:
        arrays = store.load(job.path("solution"))
        solution = MODELS[requests.solve.model].load().Solution.from_arrays(ensemble.room, arrays)
    return replace(request, ensemble=ensemble, solution=solution)


def _last_diagnosis(job: Job) -> Path:
    return Path(layout.LAST_DIAGNOSIS.format(**job.wildcards))


def _failed(job: Job, reason: str) -> Diagnosed:
    measured = store.load(job.path("measured"))
    content = failed_as_json(measured.campaign, measured.chamber, measured.simulated, reason)
    return Diagnosed(_encoded(content), _figure_of_failure(), tuple(annex.failure(reason)))


def _figure_of_failure() -> bytes:
    """One line of text. It needs no matplotlib, which may be what has failed."""
    from PIL import Image, ImageDraw

    image, text = Image.new("L", (900, 120), "white"), "The diagnosis could not be made."
    ImageDraw.Draw(image).text((30, 45), f"{text} See diagnosis.json.", "black", font_size=28)
    image.save(content := io.BytesIO(), "PNG")
    return content.getvalue()


def _encoded(content: dict[str, Any]) -> bytes:
    text = json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n"
    return text.encode(errors="backslashreplace")
