"""Measured against modelled site attenuation, sweep by sweep."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from anechoic.analysis import bands, validity
from anechoic.analysis.modelling import Answer, Arrays, pair_key
from anechoic.ingest.measured import Measured, Sweep
from anechoic.physics.models import MODELS


def compare(
    measured: Measured,
    sweep: Sweep,
    shown: Sequence[str],
    answers: Mapping[str, Answer],
    couplings: Mapping[str, Answer],
) -> Arrays:
    """The dataset's variables for one sweep. Frequency is the last axis of each."""
    unknown = np.full(len(sweep.frequency_mhz), np.nan)
    pair = couplings.get(pair_key(*sweep.wires), Answer(())).at(sweep.link, sweep.frequency_mhz)
    estimates = {
        name: _estimate(name, sweep, answers) for name in dict.fromkeys([*shown, *answers])
    }
    theory = estimates["open-site"]
    by_model = [
        _against(name, estimates[name], measured, sweep, pair.get("nsa_db", unknown))
        for name in shown
    ]
    variables = {name: np.stack([m[name] for m in by_model], axis=-2) for name in by_model[0]} | {
        "sa_measured": sweep.sa_db,
        "antenna_factor_tx": sweep.factor_tx_db,
        "antenna_factor_rx": sweep.factor_rx_db,
        "antenna_factor_tx_calculated": pair.get("factor_tx_db", unknown),
        "antenna_factor_rx_calculated": pair.get("factor_rx_db", unknown),
        "nsa_measured": sweep.nsa_db,
        "nsa_theory": theory["nsa_db"],
        "nsa_deviation": sweep.nsa_db - theory["nsa_db"],
    }
    if "rays" in estimates:
        variables["surface_contribution"] = estimates["rays"]["surface_contribution_db"]
    if "wave" in estimates:
        variables["full_wave"] = estimates["wave"].get("full_wave", np.zeros(unknown.shape))
        variables["crossover_gap"] = estimates["wave"].get("crossover_gap_db", unknown)
    return variables


def _estimate(model: str, sweep: Sweep, answers: Mapping[str, Answer]) -> Arrays:
    """A model's arrays. Those of ``wave`` go on as those of ``rays`` above its own frequencies."""
    if model != "wave":
        return answers[model].at(sweep.link, sweep.frequency_mhz)
    arrays = _estimate("rays", sweep, answers)
    for count in {len(batch.frequency_mhz) for batch, _ in answers[model].batches}:
        if below := answers[model].at(sweep.link, sweep.frequency_mhz[:count]):
            for name, values in below.items():
                rest = np.full(len(sweep.frequency_mhz), 0.0 if name == "full_wave" else values[-1])
                arrays[name] = np.concatenate([values, arrays.get(name, rest)[len(values) :]])
    return arrays


def _against(
    model: str, estimate: Arrays, measured: Measured, sweep: Sweep, pair_nsa_db: np.ndarray
) -> Arrays:
    # Less the same model's own open site, so that a near field it holds is not counted twice.
    coupling_db = pair_nsa_db - estimate["ideal_nsa_db"]
    band = bands.combine(
        sweep.factor_uncertainty_db,
        measured.instrument_db,
        [estimate[term] for term in bands.FIELD_TERMS],
        coupling_db,
        bands.allowance_db(sweep.link, sweep.frequency_mhz, MODELS[model].near_field),
    )
    residual = sweep.nsa_db - estimate["nsa_db"]
    sa_db = estimate["nsa_db"] + sweep.factor_tx_db + sweep.factor_rx_db
    room, mhz = measured.room.outline(), sweep.frequency_mhz
    doubtful = validity.touching(room, sweep.link, sweep.wires, mhz, estimate["height_m"])
    if room.linings:
        doubtful |= validity.overloaded(sa_db)
    return {
        "sa_model": sa_db,
        "residual": residual,
        "band_lower": band.lower,
        "band_upper": band.upper,
        "coupled_band_lower": band.coupled_lower,
        "coupled_band_upper": band.coupled_upper,
        "band_term": band.terms,
        "coupling": coupling_db,
        "status": band.status(residual, estimate["valid"] & ~doubtful),
        "rx_height_model": estimate["height_m"],
    }
