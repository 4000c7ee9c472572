"""The public functions that work on a lab folder, for notebooks and scripts."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from anechoic import prediction
from anechoic.errors import InputError, Problem
from anechoic.lab.folder import Lab
from anechoic.methods import DEFAULT_METHOD

if TYPE_CHECKING:
    import xarray as xr

    from anechoic.diagnosing import DiagnosisResult
    from anechoic.improvement.results import Improvement


def check(folder: str | os.PathLike[str] = ".") -> list[Problem]:
    """Check the inputs of a lab, without computing anything.

    Parameters
    ----------
    folder
        The lab folder, which holds ``data``.

    Returns
    -------
    list of Problem
        Every problem that would stop a campaign. It is empty if all is well.
    """
    from anechoic.pipeline.survey import survey

    return survey(Lab.at(folder)).problems


def predict(
    campaign: str | os.PathLike[str],
    model: str,
    mhz: str | float | Sequence[float],
    *,
    deviation: bool = False,
) -> xr.Dataset:
    """Predict the normalized site attenuation (NSA) of a campaign's setups.

    Parameters
    ----------
    campaign
        Its ``campaign.yaml`` or its folder. It need not have data.
    model
        A model's name, such as ``"wave"``. ``"open-site"`` gives the ideal site.
    mhz
        The frequencies in MHz: numbers, or text such as ``"30,35,40"`` or ``"30:100:5"``.
    deviation
        Whether to add ``deviation_db``, which is ``nsa_db`` less that of the ideal site.

    Returns
    -------
    xarray.Dataset
        By setup and frequency, in dB: ``nsa_db`` between point antennas, and ``coupling_db``,
        the mutual impedance to add to it. That is NaN unless both antennas have ``wires``.

    Raises
    ------
    InputError
        If the campaign has a problem, or the model cannot run on its chamber's lining.

    Warns
    -----
    UserWarning
        For each notice, such as where the model does not hold.

    See Also
    --------
    Chamber.predict : The same for a chamber and setups that are built in Python.
    """
    frequency_mhz = prediction.parse_frequencies(mhz)
    return as_dataset(prediction.predict(Path(campaign), model, frequency_mhz, deviation), model)


def as_dataset(result: prediction.Predicted, model: str) -> xr.Dataset:
    """What a public ``predict`` returns. The notices become warnings at that function's caller."""
    import xarray as xr

    for notice in result.notices:
        warnings.warn(str(notice), stacklevel=3)
    grid = ("setup", "frequency")
    dataset = xr.Dataset(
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
    if result.deviation_db is not None:
        about = {"units": "dB", "long_name": "deviation from the ideal site"}
        dataset["deviation_db"] = grid, result.deviation_db, about
    return dataset


def diagnose(campaign: str | os.PathLike[str]) -> DiagnosisResult:
    """Fit competing causes to a campaign's deviation, and name those that the data support.

    This can take a minute, and shows its progress on standard error.

    Parameters
    ----------
    campaign
        The ``campaign.yaml`` or the folder of an NSA campaign with data.

    Returns
    -------
    DiagnosisResult
        ``answer`` is two sentences, ``causes`` the details, and ``chamber`` the fitted room.
        Printing it gives all that was found.

    Raises
    ------
    InputError
        If the campaign cannot be read, has no data, or is not one of NSA.

    Warns
    -----
    UserWarning
        For each doubt about the data, even one that would stop the verdict.

    See Also
    --------
    improve : Takes the result, and finds the cheapest fix.
    """
    from anechoic import diagnosing

    # Absolute, because the result reads the chamber's tables later, perhaps from another folder.
    reading = diagnosing.read_despite_doubts(Path(campaign).absolute())
    for notice in (*reading.doubts, *reading.notices):
        warnings.warn(str(notice), stacklevel=2)
    return diagnosing.fit(reading)


def improve(
    campaign: str | os.PathLike[str],
    options: str | os.PathLike[str],
    mhz: str | float | Sequence[float] | None = None,
    *,
    diagnosis: DiagnosisResult | None = None,
    budget: float | None = None,
    move_volume: bool = True,
) -> Improvement:
    """Find the cheapest combination of a lab's options that makes its chamber pass.

    Parameters
    ----------
    campaign
        Its ``campaign.yaml`` or its folder. It need not have data.
    options
        The YAML file of the options, with their prices.
    mhz
        A plan's frequencies, as for `predict`. Of measured points, those between the lowest and
        the highest count. By default, all that the rules judge.
    diagnosis
        What `diagnose` gave for this campaign. Without it, a measured one is diagnosed first.
    budget
        The search stops after about this many sweeps of the model. By default there is no limit
        up to 8 options, and beyond that it is 40 and one for each option.
    move_volume
        Whether to search a better place for the test volume too.

    Returns
    -------
    Improvement
        ``best`` is the answer, ``choices`` the table, and ``figure()`` draws it. Printing it
        gives the answer in words, with all cautions and notes.

    Raises
    ------
    InputError
        If the campaign or the options have a problem, or the absorber is not known.

    Warns
    -----
    UserWarning
        If the diagnosis found something that should be settled before anything is bought.
    """
    from anechoic.diagnosing import DiagnosisResult
    from anechoic.improvement import running

    found = running.improve(
        Path(campaign),
        Path(options),
        None if mhz is None else prediction.parse_frequencies(mhz),
        diagnosis=diagnosis._found if isinstance(diagnosis, DiagnosisResult) else diagnosis,
        budget=budget,
        move_volume=move_volume,
    )
    for caution in found.cautions:
        warnings.warn(caution, stacklevel=2)
    return found


def compare(
    campaign: str | os.PathLike[str], models: Sequence[str] | None = None
) -> dict[str, xr.Dataset]:
    """Compare a campaign's data with the models, and write no file.

    Parameters
    ----------
    campaign
        Its ``campaign.yaml`` or its folder.
    models
        The models' names; by default those in ``lab.yaml``. The ideal site is always included,
        and a model that cannot run on the chamber's lining is left out. Site VSWR has no models.

    Returns
    -------
    dict of xarray.Dataset
        The datasets that the workflow would write, by polarization.

    Raises
    ------
    InputError
        If the campaign has a problem, or no data.

    Warns
    -----
    UserWarning
        For each doubt about the data that would make the workflow stop before its verdict.
        For site VSWR such a doubt is raised as an ``InputError``.
    """
    from anechoic.ingest.campaign import read_campaign
    from anechoic.methods.running import measure, own_datasets
    from anechoic.outputs.in_memory import compute

    models = [models] if isinstance(models, str) else models
    for model in models or ():
        prediction.check_model_name(model)
    lab = Lab.around(Path(campaign))
    if lab.campaign_and_problems(Path(campaign))[0].spec.method != DEFAULT_METHOD:
        own = own_datasets(*measure(lab, Path(campaign)))
        return {polarization: dataset.to_xarray() for polarization, dataset in own.items()}
    loaded = lab.campaign(Path(campaign))
    if loaded.is_plan:
        raise InputError(loaded.problem(("setups",), "No setup has data", "Use predict on a plan"))
    measured = read_campaign(lab, loaded)
    for notice in measured.notices:
        if notice.kind.effect == "error":
            warnings.warn(str(notice), stacklevel=2)
    return compute(measured, loaded.lab, models, os.cpu_count() or 1)
