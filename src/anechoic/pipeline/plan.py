"""From the lab folder to the jobs of one run.

Wildcards are plain identifiers, never users' names. Requests to the physics are named by their
digest, which covers the code, so equal requests share one job and one result.
"""

from __future__ import annotations

import hashlib
import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from anechoic.pipeline import store
from anechoic.pipeline.tickets import RESULTS, WORK, CampaignTicket, ChamberTicket, LabTicket
from anechoic.resources import PACKAGE

if TYPE_CHECKING:
    from anechoic.ingest.measured import Measured
    from anechoic.lab.campaign import Campaign
    from anechoic.pipeline.survey import Survey

PHYSICS_CODE = ("physics", "analysis/modelling.py", "analysis/requests.py", "pipeline/store.py")


@dataclass(frozen=True)
class CampaignJobs:
    """The keys of what a campaign needs, and the digest of its ticket."""

    digest: str
    room: str
    models: tuple[str, ...]
    couplings: tuple[str, ...]
    solutions: tuple[str, ...]


@dataclass(frozen=True)
class Plan:
    """Jobs by identifier. ``needs`` gives the room, and any solution, that a request rests on."""

    campaigns: dict[str, CampaignJobs] = field(default_factory=dict)
    chambers: dict[str, tuple[str, ...]] = field(default_factory=dict)
    needs: dict[str, tuple[str, ...]] = field(default_factory=dict)


def identifier(name: str) -> str:
    """A name that is safe in a wildcard, also on a file system that ignores letter case."""
    if re.fullmatch("[a-z0-9][a-z0-9-]{0,60}", name):
        return name
    digest = hashlib.sha256(name.encode(errors="surrogateescape")).hexdigest()[:8]
    return f"{re.sub('[^a-z0-9]+', '-', name.lower())[:40].strip('-')}_{digest}"


@cache
def code_digest(*parts: str) -> str:
    """Snakemake does not see a change in an imported package, so tickets carry this."""
    hashed = hashlib.sha256()
    for part in (PACKAGE / part for part in parts):
        for path in sorted(part.rglob("*")) if part.is_dir() else [part]:
            if path.is_file() and not {"__pycache__", "bundled"} & {
                *path.relative_to(PACKAGE).parts
            }:
                hashed.update(path.read_bytes())
    return hashed.hexdigest()[:16]


def make_plan(found: Survey, lab_name: str | None) -> Plan:
    """Write the tickets and requests that have changed, and list the jobs."""
    plan, code = Plan(), code_digest(".")
    visits: dict[str, list[str]] = defaultdict(list)
    for campaign, measured in found.ready:
        plan.campaigns[identifier(campaign.name)] = _campaign_jobs(plan, campaign, measured, code)
        visits[measured.chamber].append(campaign.name)
    for name in found.skipped:
        for folder in sorted(RESULTS.glob("*")):
            if any((folder / name).glob("*.nc")):
                visits[folder.name].append(name)
    chambers = tuple(ChamberTicket(name, (*sorted(visits[name]),), code) for name in sorted(visits))
    for chamber in chambers:
        key = identifier(chamber.name)
        plan.chambers[key] = tuple(
            identifier(n) for n in chamber.campaigns if n not in found.skipped
        )
        store.save_if_changed(WORK / "chambers" / key / "ticket.npz", chamber)
    skipped = {name: tuple(map(str, problems)) for name, problems in found.skipped.items()}
    lab = LabTicket(lab_name, chambers, skipped, tuple(found.plans), code)
    store.save_if_changed(WORK / "ticket.npz", lab)
    return plan


def _campaign_jobs(plan: Plan, campaign: Campaign, measured: Measured, code: str) -> CampaignJobs:
    from anechoic.analysis.requests import requests_for

    lab = campaign.lab
    requests = requests_for(measured, lab.models, lab.wave.crossover_mhz, lab.wave.memory_gb)
    room = _request("rooms", "", measured.room)
    solutions = (_request("solutions", "", requests.solve),) if requests.solve else ()
    plan.needs.update(dict.fromkeys(solutions, (room,)))
    models = tuple(_request("models", f"{each.model}-", each) for each in requests.models)
    for key, request in zip(models, requests.models, strict=True):
        plan.needs[key] = (room, *solutions) if request.solve else (room,)
    couplings = (_request("couplings", "", requests.coupling),) if requests.coupling else ()
    file = campaign.document.path.as_posix()
    ticket = CampaignTicket(
        campaign.name, measured.chamber, file, measured.inputs, requests.shown, code
    )
    store.save_if_changed(WORK / "campaigns" / identifier(campaign.name) / "ticket.npz", ticket)
    return CampaignJobs(store.digest(ticket), room, models, couplings, solutions)


def _request(kind: str, prefix: str, request: object) -> str:
    key = prefix + store.digest((request, code_digest(*PHYSICS_CODE)))
    path: Path = WORK / kind / f"{key}.request.npz"
    store.save_if_changed(path, request)
    return key
