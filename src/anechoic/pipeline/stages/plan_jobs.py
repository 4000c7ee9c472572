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
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from anechoic.analysis.requests import Requests, requests_for
from anechoic.errors import InputError, Problem
from anechoic.files import sha256, write_text
from anechoic.ingest.measured import Measured
from anechoic.lab.campaign import BaseCampaign
from anechoic.lab.folder import Lab
from anechoic.methods import DEFAULT_METHOD, METHODS, load_method
from anechoic.methods.running import Description
from anechoic.outputs.archive.record import Earlier
from anechoic.outputs.archive.writing import identity_of, new_record
from anechoic.physics.absorbers import METAL
from anechoic.physics.scene import POLARIZATIONS
from anechoic.pipeline import layout, store
from anechoic.pipeline.job import Job
from anechoic.pipeline.last_validation import Validation, last_before, of_ready, of_skipped
from anechoic.pipeline.plan import CampaignPlan, Plan
from anechoic.pipeline.planned import Planned
from anechoic.pipeline.status import read_verdict
from anechoic.pipeline.survey import Survey, combine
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
    diagnosed = {description.name for description, _ in campaigns if description.wants_diagnosis}
    identities = {}
    for campaign, measured in found.ready:
        own_paths = {name: paths[name] for name in measured.inputs if name in paths}
        file = campaign.document.path.as_posix()
        identities[campaign.name] = identity_of(measured, file, own_paths)
        planned = _plan_campaign(job, plan, campaign, measured)
        plan.campaigns[campaign.name] = replace(planned, diagnosed=campaign.name in diagnosed)
    skipped = [description for description, _ in campaigns if description.name in found.skipped]
    _plan_reports(job, plan, identities, _last_validations(plan, found, skipped))
    _plan_histories(job, plan)
    print(*(f"note: {notice}" for notice in plan.notices), sep="\n", file=sys.stderr)
    plan.write()


def _last_validations(
    plan: Plan, found: Survey, skipped: Sequence[Description]
) -> dict[str, Validation]:
    """The last validation before each campaign that has one. It may be a skipped campaign."""
    ready = list(filter(None, (of_ready(*each) for each in found.ready)))
    candidates = list(ready)
    for description in skipped:
        folder = layout.DATA / "campaigns" / description.name
        if placed := of_skipped(description, folder):
            candidates.append(placed)
        elif ready and not description.campaign:
            what = (
                "Its chamber or date cannot be read, so no report takes it as the last validation"
            )
            plan.notices.insert(0, str(Problem(str(folder), "", what, "Mend its problems")))
    return {own.name: last for own in ready if (last := last_before(own, candidates))}


def _plan_reports(
    job: Job, plan: Plan, identities: dict[str, dict[str, Any]], last: dict[str, Validation]
) -> None:
    """Give each report the earlier campaign that it compares with, and name its archive."""
    for name, identity in identities.items():
        earlier, compared = None, None
        if before := last.get(name):
            compared = before.name if before.name in identities else None
            digest = new_record(identities[compared]).input_digest if compared else None
            earlier = asdict(Earlier(before.name, before.date, digest))
        whole = identity | {"earlier": earlier}
        _write_if_changed(job, Path(layout.EARLIER.format(campaign=name)), earlier)
        _write_if_changed(job, Path(layout.ARCHIVE_IDENTITY.format(campaign=name)), whole)
        archive = new_record(whole).name
        plan.campaigns[name] = replace(plan.campaigns[name], archive=archive, earlier=compared)


def _plan_campaign(
    job: Job, plan: Plan, campaign: BaseCampaign, measured: Measured
) -> CampaignPlan:
    """The campaign's datasets, figures and requests to the physics."""
    lab, method = campaign.lab, campaign.spec.method
    requests = None
    if measured.sweeps:
        requests = requests_for(measured, lab.models, lab.wave.crossover_mhz, lab.wave.memory_gb)
    planned = Planned(requests, measured.data_notices, measured.copied, measured.inputs)
    _save_if_changed(job, Path(layout.PLANNED.format(campaign=campaign.name)), planned)
    if not requests:  # its validation method has no chamber models
        own = list(load_method(method).datasets(campaign, measured))
        return CampaignPlan(measured.chamber, polarizations=own, figures=own, method=method)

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
        method=method,
        lined=bool(measured.room.linings)
        and any(each.lining != METAL for each in measured.room.all_linings),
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
    listed: dict[tuple[str, str], dict[str, Sequence[str] | None]] = {}
    for name, campaign in plan.campaigns.items():
        listed.setdefault((campaign.chamber, campaign.method), {})[name] = campaign.polarizations
    for name in plan.skipped:
        for folder in layout.RESULTS.glob(f"[!.]*/{glob.escape(name)}/"):
            has_datasets, verdict = any(folder.glob("*.nc")), read_verdict(folder)
            if has_datasets or (folder / "verdict.json").exists():
                key = folder.parent.name, verdict.get("validation_method", DEFAULT_METHOD)
                listed.setdefault(key, {})[name] = None if has_datasets else ()
    for (chamber, method), campaigns in sorted(listed.items()):
        plan.chambers[chamber] = sorted([*plan.chambers.get(chamber, ()), *campaigns])
        with_datasets = {name: x for name, x in sorted(campaigns.items()) if x is None or len(x)}
        if with_datasets and method in METHODS and load_method(method).has_history:
            plan.histories.setdefault(chamber, []).append(method)
            path = Path(plan.history_files(layout.HISTORY_LIST, chamber)[method])
            _write_if_changed(job, path, {"method": method, "campaigns": with_datasets})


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
