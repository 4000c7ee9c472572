"""The functions for notebooks and scripts."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from anechoic import prediction
from anechoic.errors import InputError, Problem
from anechoic.ingest.campaign import read_campaign
from anechoic.lab.folder import Lab
from anechoic.pipeline.survey import survey

if TYPE_CHECKING:
    import xarray as xr


def check(folder: str | os.PathLike[str] = ".") -> list[Problem]:
    """Every problem that would stop a campaign in this lab folder. Nothing is computed."""
    return survey(Lab.at(folder)).problems


def predict(
    campaign: str | os.PathLike[str], model: str, mhz: str | float | Sequence[float]
) -> xr.Dataset:
    """A model's ``nsa_db`` and ``coupling_db`` by setup and frequency. Notices become warnings."""
    import xarray as xr

    result = prediction.predict(Path(campaign), model, prediction.parse_frequencies(mhz))
    for notice in result.notices:
        warnings.warn(str(notice), stacklevel=2)
    grid = ("setup", "frequency")
    return xr.Dataset(
        {
            "nsa_db": (grid, result.nsa_db, {"units": "dB", "long_name": "NSA of point dipoles"}),
            "coupling_db": (grid, result.coupling_db, {"units": "dB", "long_name": "coupling"}),
        },
        {
            "setup": result.setups,
            "frequency": ("frequency", result.frequency_mhz, {"units": "MHz"}),
        },
        {"model": model},
    )


def compare(
    campaign: str | os.PathLike[str], models: Sequence[str] | None = None
) -> dict[str, xr.Dataset]:
    """The datasets of one campaign by polarization, as the workflow gives them, in memory.

    There is no verdict here, so a doubt that would stop the workflow becomes a warning.
    """
    from anechoic.outputs.in_memory import compute

    models = [models] if isinstance(models, str) else models
    for model in models or ():
        prediction.check_model_name(model)
    lab = Lab.around(Path(campaign))
    loaded = lab.campaign(Path(campaign))
    if loaded.is_plan:
        raise InputError(loaded.problem(("setups",), "No setup has data", "Use predict on a plan"))
    measured = read_campaign(lab, loaded)
    for notice in measured.notices:
        if notice.kind.effect == "error":
            warnings.warn(str(notice), stacklevel=2)
    return compute(measured, loaded.lab, models, os.cpu_count() or 1)
