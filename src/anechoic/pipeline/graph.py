"""The input functions of the rules in ``workflow/``.

Which jobs a campaign needs is known only once its traces are read. So while the plan is out of
date, every job waits for the checkpoint ``plan_jobs``. A dry run cannot wait, and takes the latest
plan instead, with a guess for each new campaign.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property
from typing import Any

from anechoic.errors import InputError
from anechoic.lab.names import campaign_folders, yaml_named
from anechoic.methods import DEFAULT_METHOD, load_method
from anechoic.pipeline import layout, session, snakemake_patches
from anechoic.pipeline.job import with_stored_signature
from anechoic.pipeline.plan import CampaignPlan, Plan, read_plan
from anechoic.pipeline.records import current_record

Wildcards = Any
Inputs = dict[str, str | list[str]]


class Graph:
    """``workflow`` and ``checkpoints`` are the objects of these names in a Snakefile."""

    def __init__(self, workflow: Any, checkpoints: Any) -> None:
        self._workflow, self._checkpoints = workflow, checkpoints
        self._plan: Plan | None = None
        self._until: set[str] = set()
        self._files = cache(self._files_of)
        snakemake_patches.skip_backups()
        session.prepare(workflow)

    # Whether a job is up to date

    def rerun_unless_current(self, record: str) -> Callable[[Wildcards], list[str]]:
        """An input function that gives no file, but forces its job if its record does not hold."""

        def check(wildcards: Wildcards) -> list[str]:
            path = record.format(**dict(wildcards.items()))
            self._begin()
            if not (found := current_record(path)) or found.inconclusive:
                self._force(path)
            return []

        return with_stored_signature(check)

    def rerun_if_left_over(self, output: str) -> Callable[[Wildcards], list[str]]:
        """As above, for a temporary output: one that exists is from a run that was cut short."""

        def check(wildcards: Wildcards) -> list[str]:
            if os.path.exists(path := output.format(**dict(wildcards.items()))):
                self._force(path)
            return []

        return with_stored_signature(check)

    def _force(self, output: str) -> None:
        """As ``--forcerun`` does, but without making the file a target."""
        self._workflow.dag.forcefiles.add(output)

    @cached_property
    def _names(self) -> list[str]:
        return list(campaign_folders(layout.DATA))

    def _begin(self) -> None:
        if self._executes:
            session.begin()
            snakemake_patches.drop_default_rate_limit(self._workflow)

    @property
    def _executes(self) -> bool:
        """False for a dry run, ``--touch``, ``--summary`` and the like, and in a cluster job."""
        workflow = self._workflow
        is_run = workflow.execution_settings and not (workflow.dryrun or workflow.touch)
        return bool(is_run and workflow.is_main_process)

    # The plan

    @property
    def plan(self) -> Plan:
        """Raises Snakemake's exception for an incomplete checkpoint until the plan is current."""
        if self._plan is None:
            if not self._was_current:
                self._force(layout.PLAN_RECORD)
                if self._executes:
                    self._await_checkpoint()
            self._plan = read_plan() or Plan()
            if not self._was_current and not self._executes:
                self._plan = self._with_guesses(self._plan)
        return self._plan

    @cached_property
    def _was_current(self) -> bool:
        """Whether the plan was up to date when the run began."""
        self._begin()
        snakemake_patches.keep_literal([*self._names, *_stems(layout.DATA / "chambers")])
        if not self._workflow.is_main_process:
            return True
        paths = [
            layout.PLAN_RECORD,
            *(layout.INGEST_RECORD.format(campaign=n) for n in self._names),
        ]
        return all(found and not found.inconclusive for found in map(current_record, paths))

    def _await_checkpoint(self) -> None:
        """``--until`` is held back meanwhile, because the jobs that it names do not exist yet."""
        until, checkpoint = self._workflow.dag.untilrules, self._checkpoints.plan_jobs
        reading = {checkpoint.rule.name, checkpoint.rule.name.replace("plan_jobs", "ingest")}
        if until - reading:
            self._until |= until
            until.clear()
        checkpoint.get()
        until |= self._until
        # Snakemake had marked every job after the checkpoint as due, a user's own too. It now
        # decides again, and must not keep that reason.
        for job in self._workflow.dag.needrun_jobs():
            self._workflow.dag.reason(job).updated_input_run.clear()

    def _with_guesses(self, plan: Plan) -> Plan:
        campaigns = {n: each for n, each in plan.campaigns.items() if n in self._names}
        for name in self._names:
            if not current_record(layout.INGEST_RECORD.format(campaign=name)):
                guess, known = _guess(name), campaigns.pop(name, None)
                if guess:
                    campaigns[name] = known if known and known.chamber == guess.chamber else guess
        chambers: dict[str, list[str]] = {}
        histories: dict[str, list[str]] = {}
        for name, campaign in campaigns.items():
            chambers.setdefault(campaign.chamber, []).append(name)
            if campaign.polarizations:
                methods = {*histories.get(campaign.chamber, ()), campaign.method}
                histories[campaign.chamber] = sorted(methods)
        plan = replace(plan, campaigns=campaigns, chambers=chambers, histories=histories)
        return replace(plan, skipped={}, problems=[])

    def _from_plan(self, path: str) -> str:
        """A file that ``plan_jobs`` writes. In a dry run the plan stands in for a missing one."""
        return path if self._executes or os.path.exists(path) else layout.PLAN

    # The inputs of each rule

    def ingested(self, _: Wildcards) -> list[str]:
        self._begin()
        patterns = layout.MEASURED, layout.DESCRIPTION
        return [pattern.format(campaign=name) for name in self._names for pattern in patterns]

    def request(self, kind: str) -> Callable[[Wildcards], Inputs]:
        """The request of this kind, and the room and the solution that it rests on."""

        def inputs(wildcards: Wildcards) -> Inputs:
            needs = self.plan.needs.get(wildcards.key, {})
            if not os.path.exists(answer := _answer(kind, wildcards.key)):
                self._force(answer)  # or else `--until` would find nothing that asks for it
            answers = {need: _answer(f"{need}s", key) for need, key in needs.items()}
            return {"request": layout.REQUEST.format(kind=kind, key=wildcards.key), **answers}

        return with_stored_signature(inputs)

    def subject(self, wildcards: Wildcards, output: Any) -> str:
        """What a request is for, in the user's names.

        Snakemake does not track a parameter that takes ``output``, so a new name reruns nothing.
        """
        for name, campaign in self.plan.campaigns.items():
            if wildcards.key in (campaign.room, campaign.solution):
                return campaign.chamber
            if wildcards.key == campaign.coupling:
                return name
            if wildcards.key in campaign.models:
                return f"{name} with {wildcards.key.rpartition('-')[0]}"
        return wildcards.key

    def of_campaign(self, *names: str) -> Callable[[Wildcards], Inputs]:
        """Those of a campaign's files, as ``_files_of`` names them, that it has."""

        def inputs(wildcards: Wildcards) -> Inputs:
            plan, name = self.plan, wildcards.get("campaign") or self._archived(wildcards.archive)
            if name in plan.skipped:
                self._force(problems := layout.PROBLEMS.format(target="ingest"))
                return {"problems": problems}
            campaign = plan.campaigns.get(name)
            if not campaign or wildcards.get("chamber", campaign.chamber) != campaign.chamber:
                return {"missing": f"(there is no campaign '{name}' with data in this chamber)"}
            files = self._files(name)
            return {key: files[key] for key in names if files[key]}

        return with_stored_signature(inputs)

    def _archived(self, archive: str) -> str:
        return next((n for n, c in self.plan.campaigns.items() if c.archive == archive), archive)

    def _files_of(self, name: str) -> Inputs:
        """Every file of one campaign that a rule may take."""
        campaign = self.plan.campaigns[name]

        def path(pattern: str, **wildcards: str) -> str:
            return pattern.format(campaign=name, chamber=campaign.chamber, **wildcards)

        polarizations, earlier = campaign.polarizations, campaign.earlier
        return {
            "measured": path(layout.MEASURED),
            "description": path(layout.DESCRIPTION),
            "planned": self._from_plan(path(layout.PLANNED)),
            "identity": self._from_plan(path(layout.ARCHIVE_IDENTITY)),
            "earlier": self._from_plan(path(layout.EARLIER)),
            "earlier_assessment": layout.ASSESSMENT.format(
                campaign=earlier, chamber=campaign.chamber
            )
            if earlier in self.plan.chambers[campaign.chamber]
            else "",
            "room": _answer("rooms", campaign.room),
            "solution": _answer("solutions", campaign.solution),
            "coupling": _answer("couplings", campaign.coupling),
            "models": [_answer("models", key) for key in campaign.models],
            "verdict": [path(layout.VERDICT), path(layout.VERDICT_TABLE)],
            "assessment": path(layout.ASSESSMENT),
            "particulars": path(layout.PARTICULARS),
            "datasets": [path(layout.DATASET, polarization=p) for p in polarizations],
            "tables": [path(layout.DATASET_TABLE, polarization=p) for p in polarizations],
            "drawn": path(layout.DRAWN),
            "figures": [path(layout.FIGURE, figure=figure) for figure in campaign.figures],
            "lining": path(layout.LINING) if campaign.lined else "",
            "diagnosis": [path(layout.DIAGNOSIS), path(layout.DIAGNOSIS_FIGURE)]
            if campaign.diagnosed
            else [],
            "diagnosis_section": path(layout.DIAGNOSIS_SECTION) if campaign.diagnosed else "",
            "report": [path(layout.REPORT_HTML), path(layout.REPORT_PDF)],
            "workbook": path(layout.WORKBOOK),
            "archive": path(layout.ARCHIVE_RECORD, archive=campaign.archive)
            if campaign.archive
            else "",
        }

    def if_diagnosed(self, wildcards: Wildcards) -> list[str]:
        """Rules out ``diagnose``, by a missing input, for a campaign that does not ask for it."""
        campaign = self.plan.campaigns.get(wildcards.campaign)
        if campaign and not campaign.diagnosed:
            return ["(this campaign is not diagnosed: an NSA campaign takes 'diagnose: always')"]
        return []

    def if_archived(self, wildcards: Wildcards) -> list[str]:
        """Rules out ``check_archive``, by a missing input, where the rule ``archive`` is needed."""
        # `--summary` and the like should list every archive, but nothing may delete one.
        only_lists = not self._workflow.execution_settings and "--delete-all-output" not in sys.argv
        is_there = os.path.lexists(layout.ARCHIVE.format(archive=wildcards.archive))
        return [] if is_there and not only_lists else ["an archive that is there already"]

    def lining(self, wildcards: Wildcards) -> Inputs:
        rooms = (c.room for c in self.plan.campaigns.values() if c.chamber == wildcards.chamber)
        key = next(filter(None, rooms), "unknown")
        return {
            "request": layout.REQUEST.format(kind="rooms", key=key),
            "room": _answer("rooms", key),
        }

    def history(self, wildcards: Wildcards) -> Inputs:
        chamber, history = wildcards.chamber, wildcards.history
        with_data = [
            name
            for name, campaign in self.plan.campaigns.items()
            if (campaign.chamber, layout.history_name(campaign.method)) == (chamber, history)
            and campaign.polarizations
        ]
        listing = layout.HISTORY_LIST.format(chamber=chamber, history=history)
        return {
            "campaigns": self._from_plan(listing),
            "results": list(self._each(["verdict", "datasets"], with_data)),
        }

    def _each(self, kinds: list[str], names: list[str] | None = None) -> Iterator[str]:
        for name in self.plan.campaigns if names is None else names:
            files = self._files(name)
            for found in filter(None, (files[kind] for kind in kinds)):
                yield from [found] if isinstance(found, str) else found

    # Targets

    def results(self, target: str) -> list[str]:
        """The files that one of the target rules stands for."""
        if target == "index":
            by_chamber = (self.plan.history_files(layout.HISTORY, c) for c in self.plan.histories)
            histories = [path for each in by_chamber for path in each.values()]
            return [*self._each(["report", "workbook", "archive"]), *histories]
        if target == "all":
            return [layout.INDEX, *self.results("index")]
        kinds = {
            "verdicts": ["verdict"],
            "reports": ["report", "workbook"],
            "archives": ["archive"],
            "diagnoses": ["diagnosis"],
        }
        kinds |= {"datasets": ["datasets"], "figures": ["figures", "lining"], "ingest": []}
        return list(self._each(kinds[target]))

    def target(self, name: str) -> Callable[[Wildcards], list[str]]:
        """The target's files and, if any input has a problem, the job that fails after them."""
        problems = layout.PROBLEMS.format(target=name)
        return lambda _: self.results(name) + ([problems] if self.plan.problems else [])


def _answer(kind: str, key: str | None) -> str:
    return layout.ANSWER.format(kind=kind, key=key) if key else ""


def _stems(folder: os.PathLike[str]) -> list[str]:
    return (
        [os.path.splitext(name)[0] for name in os.listdir(folder)] if os.path.isdir(folder) else []
    )


def _guess(name: str) -> CampaignPlan | None:
    """What a campaign that has not been read will probably have, from its YAML file alone."""
    from anechoic.lab.yaml_file import read_yaml

    with suppress(InputError, LookupError, TypeError, AttributeError):
        if file := yaml_named("campaign", layout.DATA / "campaigns" / name):
            document = read_yaml(file)
            chamber = document.data["chamber"].strip()
            method = (document.data.get("method") or DEFAULT_METHOD).strip().lower()
            if method != DEFAULT_METHOD and not load_method(method).has_history:
                return CampaignPlan(chamber, [], [], method)
            if any({"file", "site", "points"} & {*location[-1:]} for location in document.lines):
                initials = {setup["polarization"][0].lower() for setup in document.data["setups"]}
                both = [each for each in ("horizontal", "vertical") if each[0] in initials]
                return CampaignPlan(
                    chamber, both, both + ["room"] * (method == DEFAULT_METHOD), method
                )
    return None
