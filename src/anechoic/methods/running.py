"""Take a campaign of any method from its folder to its verdict."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from anechoic.analysis.verdict import Judgement, verdict_of
from anechoic.errors import InputError, Problem
from anechoic.methods import load_method

if TYPE_CHECKING:
    from anechoic.ingest.measured import Measured
    from anechoic.lab.campaign import BaseCampaign
    from anechoic.lab.folder import Lab
    from anechoic.outputs.netcdf import PlainDataset


@dataclass
class Description:
    """All that was read for a campaign, apart from its measured data.

    ``campaign`` is None if its YAML file cannot be loaded. ``problems`` stop the campaign, and
    ``notices`` are for the terminal. ``paths`` says, for each YAML file, which input each path
    written in it stands for; only a campaign that is to be archived needs that. If the problems
    leave no measured data, ``loose_traces`` holds what its folder has, for the search for copies.
    ``wants_diagnosis`` is the method's answer of that name, which only a run asks for.
    """

    name: str
    campaign: BaseCampaign | None = None
    problems: list[Problem] = field(default_factory=list)
    notices: list[Problem] = field(default_factory=list)
    paths: dict[str, dict[str, str]] = field(default_factory=dict)
    loose_traces: Measured | None = None
    wants_diagnosis: bool = False


def read_one(lab: Lab, path: Path) -> tuple[Description, Measured | None]:
    """Read one campaign as far as possible, and collect its problems instead of raising them.

    There is no measured data if the campaign is only planned, or cannot be read.
    """
    from anechoic.ingest.campaign import checked
    from anechoic.ingest.findings import Findings

    findings, campaign, measured = Findings(), None, None
    with findings.collecting():
        campaign, loading_problems = lab.campaign_and_problems(path)
        findings.problems += loading_problems
        if read := load_method(campaign.spec.method).read(lab, campaign, findings):
            measured = None if loading_problems else read
            checked(read, others=())
    problems = list(dict.fromkeys(findings.problems))
    description = Description(path.name, campaign, problems, [*findings.notices])
    if problems and not measured:
        from anechoic.ingest.unreadable import traces_in_folder

        description.loose_traces = traces_in_folder(lab, path if path.is_dir() else path.parent)
    return description, measured


def measure(lab: Lab, path: Path) -> tuple[BaseCampaign, Measured]:
    """Read a campaign, and look for traces that it has copied from the lab's other campaigns.

    Raises ``InputError`` with all that stands in the way of a verdict.
    """
    from anechoic.ingest.campaign import checked

    description, measured = read_one(lab, path)
    if description.problems or not (campaign := description.campaign):
        raise InputError(*description.problems)
    if not measured:
        raise InputError(campaign.problem(("setups",), "No setup has data", "Name its traces"))
    return campaign, checked(measured, _others(lab, campaign.name))


def _others(lab: Lab, name: str) -> Iterator[Measured]:
    for other, folder in lab.campaign_folders().items():
        if other != name:
            description, measured = read_one(lab, folder)
            if traces := measured or description.loose_traces:
                yield traces


def assess(campaign: BaseCampaign, measured: Measured) -> tuple[dict[str, Any], Judgement]:
    """The content of ``verdict.json``, and the method's judgement that it follows from."""
    judgement = load_method(campaign.spec.method).judge(campaign, measured)
    return verdict_of(campaign, measured, judgement), judgement


def own_datasets(campaign: BaseCampaign, measured: Measured) -> dict[str, PlainDataset]:
    """The datasets by polarization, for a campaign whose method has no chamber models."""
    from anechoic.outputs.method_dataset import with_provenance

    method = campaign.spec.method
    return {
        polarization: with_provenance(dataset, measured, method, polarization)
        for polarization, dataset in load_method(method).datasets(campaign, measured).items()
    }
