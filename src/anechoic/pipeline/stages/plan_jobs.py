"""Check the campaigns against each other, and plan the jobs of those that have no problem.

Beside the plan this writes each request to the physics, and a small file for each campaign and
chamber. A file whose content stays the same is left alone, so that no other job runs again.
"""

from __future__ import annotations

import glob
import json
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from anechoic.analysis.requests import Requests, requests_for
from anechoic.errors import InputError
from anechoic.files import sha256, write_text
from anechoic.ingest.measured import Measured
from anechoic.lab.campaign import BaseCampaign
from anechoic.lab.folder import Lab
from anechoic.methods import load_method
from anechoic.outputs.archive.writing import identity_of, new_record
from anechoic.physics.absorbers import METAL
from anechoic.physics.scene import POLARIZATIONS
from anechoic.pipeline import layout, store
from anechoic.pipeline.job import Job
from anechoic.pipeline.plan import CampaignPlan, Plan
from anechoic.pipeline.planned import Planned
from anechoic.pipeline.survey import combine
from anechoic.resources import code_digest

SHARED_FILES = ("data/*.*", "data/chambers/**", "data/antennas/**")


def run(job: Job) -> None:
    lab = Lab.at(layout.DATA)
    job.record.add_listings([*SHARED_FILES, "data/campaigns/*", "data/campaigns/*/*"])
    shared = (Path(name) for each in SHARED_FILES for name in glob.glob(each, recursive=True))  # noqa: PTH207
    job.record.sources = {str(path): sha256(path) for path in shared if path.is_file()}
    campaigns = []
    for name in lab.campaign_folders():
        files = [Path(each.format(campaign=name)) for each in (layout.DESCRIPTION, layout.MEASURED)]
        job.record.add_inputs(files)
        campaigns.append((store.load(files[0]), store.load(files[1])))
    found = combine(lab, campaigns)
    job.record.inconclusive = bool(found.problems)
    plan = Plan(
        skipped={name: list(map(str, problems)) for name, problems in found.skipped.items()},
        unmeasured=found.plans,
        problems=list(map(str, found.problems)),
        notices=list(map(str, found.notices)),
    )
    with suppress(InputError):
        plan = replace(plan, lab_name=lab.settings.name)
    paths = {name: to for description, _ in campaigns for name, to in description.paths.items()}
    for campaign, measured in found.ready:
        own_paths = {name: paths[name] for name in measured.inputs if name in paths}
        plan.campaigns[campaign.name] = _plan_campaign(job, plan, campaign, measured, own_paths)
    _plan_histories(job, plan)
    print(*(f"note: {notice}" for notice in plan.notices), sep="\n", file=sys.stderr)
    plan.write()


def _plan_campaign(
    job: Job,
    plan: Plan,
    campaign: BaseCampaign,
    measured: Measured,
    paths: dict[str, dict[str, str]],
) -> CampaignPlan:
    lab = campaign.lab
    requests = None
    if measured.sweeps:
        requests = requests_for(measured, lab.models, lab.wave.crossover_mhz, lab.wave.memory_gb)
    planned = Planned(requests, measured.data_notices, measured.copied, measured.inputs)
    _save_if_changed(job, Path(layout.PLANNED.format(campaign=campaign.name)), planned)
    identity = identity_of(measured, campaign.document.path.as_posix(), paths)
    _write_if_changed(job, Path(layout.ARCHIVE_IDENTITY.format(campaign=campaign.name)), identity)
    archive = new_record(identity).name
    if not requests:  # its validation method has no chamber models
        own = list(load_method(campaign.spec.method).datasets(campaign, measured))
        return CampaignPlan(measured.chamber, polarizations=own, figures=own, archive=archive)

    def key_of(kind: str, request: object, prefix: str = "") -> str:
        """Equal requests share one key, and so one job. The key covers the code that answers."""
        key = prefix + store.digest(
            (request, code_digest("physics", "analysis", "pipeline/store.py"))
        )
        if not (path := Path(layout.REQUEST.format(kind=kind, key=key))).exists():
            store.save(path, request)
        job.record.add_outputs([path])
        return key

    needs = {"room": key_of("rooms", measured.room)}
    models, solution = [], None
    for request in requests.models:
        models.append(key := key_of("models", request, f"{request.model}-"))
        plan.needs[key] = needs
        if request.solve:
            solution = key_of("solutions", request.solve)
            plan.needs[solution] = needs
            plan.needs[key] = needs | {"solution": solution}
    polarizations = [
        p for p in POLARIZATIONS if any(s.link.polarization == p for s in measured.sweeps)
    ]
    return CampaignPlan(
        chamber=measured.chamber,
        polarizations=polarizations,
        figures=[*polarizations, *_field_maps(measured, requests), "room"],
        archive=archive,
        lined=any(each.lining != METAL for each in measured.room.linings),
        room=needs["room"],
        solution=solution,
        coupling=key_of("couplings", requests.coupling) if requests.coupling else None,
        models=models,
    )


def _field_maps(measured: Measured, requests: Requests) -> list[str]:
    """The field maps to draw: one for each polarization that has a point below the crossover."""
    highest_mhz = requests.solve.crossover_mhz if requests.solve else 0
    solved = {s.link.polarization for s in measured.sweeps if s.frequency_mhz[0] <= highest_mhz}
    return [f"field-{polarization}" for polarization in POLARIZATIONS if polarization in solved]


def _plan_histories(job: Job, plan: Plan) -> None:
    """A chamber's history keeps the earlier results of a campaign that is skipped now."""
    listed: dict[str, dict[str, Sequence[str] | None]] = {}
    for name, campaign in plan.campaigns.items():
        listed.setdefault(campaign.chamber, {})[name] = (
            campaign.polarizations if campaign.room else ()
        )
    for name in plan.skipped:
        for dataset in layout.RESULTS.glob(f"[!.]*/{glob.escape(name)}/*.nc"):
            listed.setdefault(dataset.parent.parent.name, {})[name] = None
        for verdict in layout.RESULTS.glob(f"[!.]*/{glob.escape(name)}/verdict.json"):
            listed.setdefault(verdict.parent.parent.name, {}).setdefault(name, ())
    for chamber in sorted(listed):
        plan.chambers[chamber] = sorted(listed[chamber])
        with_datasets = {name: x for name, x in listed[chamber].items() if x is None or len(x)}
        if not with_datasets:
            continue
        plan.histories.append(chamber)
        path = Path(layout.HISTORY_LIST.format(chamber=chamber))
        _write_if_changed(job, path, dict(sorted(with_datasets.items())))


def _write_if_changed(job: Job, path: Path, value: object) -> None:
    text = json.dumps(value)
    if not path.is_file() or path.read_bytes() != text.encode():
        write_text(path, text)
    job.record.add_outputs([path])


def _save_if_changed(job: Job, path: Path, value: object) -> None:
    earlier = None
    with suppress(OSError, InputError, AttributeError):  # another release's file may lack a field
        earlier = store.digest(store.load(path))
    if earlier != store.digest(value):
        store.save(path, value)
    job.record.add_outputs([path])
