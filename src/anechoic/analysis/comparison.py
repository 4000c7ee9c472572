"""Compare measured with modelled site attenuation, sweep by sweep."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from anechoic.analysis import bands, validity
from anechoic.analysis.loading import loading
from anechoic.analysis.modelling import Answer, Arrays, pair_key, whole_sweep
from anechoic.ingest.measured import Measured, Sweep
from anechoic.physics import models


def compare(
    measured: Measured,
    sweep: Sweep,
    shown: Sequence[str],
    answers: Mapping[str, Answer],
    couplings: Mapping[str, Answer],
) -> Arrays:
    """The dataset's variables for one sweep of a campaign.

    Parameters
    ----------
    shown
        The models to compare with, in the order of the dataset's ``model`` axis.
    answers
        The results of ``run_model``, by model.
    couplings
        The result of ``run_coupling``; empty if no antenna pair has wires.

    Returns
    -------
    dict
        Arrays with the dimensions that ``outputs.dataset.VARIABLES`` lists, less ``setup``.
    """
    link, mhz = sweep.link, sweep.frequency_mhz
    unknown = np.full(len(mhz), np.nan)
    pair = couplings.get(pair_key(*sweep.wires), Answer(())).at(link, mhz)
    modelled = {name: whole_sweep(name, answers, link, mhz) for name in answers}
    theory_db = modelled[models.THEORY]["nsa_db"]
    # Only a full-wave solution gives the loading, but every model leaves it out.
    solved = modelled.get(models.solving_room(answers) or "", {})
    returned = solved.get("returned_field", np.zeros((2, len(mhz))))
    load = loading(sweep.wires, (sweep.factor_tx_db, sweep.factor_rx_db), mhz, returned)
    by_model = [
        _against_model(name, modelled[name], measured, sweep, pair.get("nsa_db", unknown), load)
        for name in shown
    ]
    variables = {name: np.stack([m[name] for m in by_model], axis=-2) for name in by_model[0]} | {
        "sa_measured": sweep.sa_db,
        "antenna_factor_tx": sweep.factor_tx_db,
        "antenna_factor_rx": sweep.factor_rx_db,
        "antenna_factor_tx_calculated": pair.get("factor_tx_db", unknown),
        "antenna_factor_rx_calculated": pair.get("factor_rx_db", unknown),
        "nsa_measured": sweep.nsa_db,
        "nsa_theory": theory_db,
        "nsa_deviation": sweep.nsa_db - theory_db,
    }
    if name := models.giving_surface_contributions(answers):
        variables["surface_contribution"] = modelled[name]["surface_contribution_db"]
    if name := models.solving_room(answers):
        variables["full_wave"] = modelled[name].get("full_wave", np.zeros(len(mhz)))
        variables["crossover_gap"] = modelled[name].get("crossover_gap_db", unknown)
    return variables


def _against_model(
    model: str,
    modelled: Arrays,
    measured: Measured,
    sweep: Sweep,
    pair_nsa_db: np.ndarray,
    load: np.ndarray,
) -> Arrays:
    """The variables that have a ``model`` axis, for one model."""
    # Subtract the same model's open site, so that a near field it includes is not counted twice.
    coupling_db = pair_nsa_db - modelled["ideal_nsa_db"]
    band = bands.combine(
        sweep.factor_uncertainty_db,
        measured.instrument_db,
        [modelled[term] for term in bands.FIELD_TERMS],
        coupling_db,
        bands.allowance_db(sweep.link, sweep.frequency_mhz, models.MODELS[model].near_field),
    )
    residual = sweep.nsa_db - modelled["nsa_db"]
    sa_db = modelled["nsa_db"] + sweep.factor_tx_db + sweep.factor_rx_db
    invalid = validity.invalid_points(
        measured.room.outline(),
        sweep.link,
        sweep.wires,
        sweep.frequency_mhz,
        model_holds=modelled["valid"],
        field_error=band.field_error,
        height_m=modelled["height_m"],
        sa_db=sa_db,
        loading=load,
        outside_db=band.outside_db(residual),
    )
    return {
        "sa_model": sa_db,
        "residual": residual,
        "band_lower": band.lower,
        "band_upper": band.upper,
        "coupled_band_lower": band.coupled_lower,
        "coupled_band_upper": band.coupled_upper,
        "band_term": band.terms,
        "coupling": coupling_db,
        "status": band.status(residual, ~np.any(list(invalid.values()), axis=0)),
        "rx_height_model": modelled["height_m"],
    }
