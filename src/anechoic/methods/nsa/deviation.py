"""Compute each setup's deviation from the reference, with its uncertainty and its limit."""

from __future__ import annotations

import numpy as np

from anechoic.analysis import bands
from anechoic.analysis.modelling import Answer, run_model
from anechoic.analysis.requests import ModelRequest, batches
from anechoic.lab.validation import Validation
from anechoic.methods.coverage import in_range
from anechoic.methods.nsa.curves import DECIMALS, Curve
from anechoic.methods.nsa.measured import NsaMeasured
from anechoic.physics.lining_description import Ensemble, RoomDescription
from anechoic.physics.models import THEORY, model
from anechoic.physics.units import nsa_db


def curves_of(measured: NsaMeasured, validation: Validation) -> list[Curve]:
    """Each setup's points, against the reference site where there is one, and else theory."""
    site = RoomDescription(ground_plane=measured.room.ground_plane)
    request = ModelRequest(THEORY, site, batches(measured.all_sweeps), measured.position_m)
    return _curves(measured, validation, run_model(request, Ensemble(site.outline())))


def any_point_fails(measured: NsaMeasured, validation: Validation) -> bool:
    """Whether the verdict will be "fail". It skips the uncertainty, unless the limit needs that."""
    if validation.guard_band_db == "uncertainty":
        return any(curve.failing.any() for curve in curves_of(measured, validation))
    site, theory = RoomDescription(ground_plane=measured.room.ground_plane).outline(), []
    for batch in batches(measured.all_sweeps):
        field = model(THEORY)(site, batch.links, batch.frequency_mhz).field
        ideal_db = nsa_db(field, batch.frequency_mhz)
        theory.append((batch, {"nsa_db": ideal_db, "position": np.zeros_like(ideal_db)}))
    curves = _curves(measured, validation, Answer(tuple(theory)))
    return any(curve.failing.any() for curve in curves)


def _curves(measured: NsaMeasured, validation: Validation, ideal: Answer) -> list[Curve]:
    parts: dict[str, list[tuple[np.ndarray, ...]]] = {}
    for sweep, correction, reference in zip(
        measured.all_sweeps, measured.correction_db, measured.reference_site_db, strict=True
    ):
        theory, known = ideal.at(sweep.link, sweep.frequency_mhz), np.isfinite(reference)
        terms = np.array(
            [
                np.where(known, 0, sweep.factor_uncertainty_db),  # the same antennas: they cancel
                np.full(len(known), measured.instrument_db),
                np.mean(bands.as_db(theory["position"]), axis=0),
                known * (validation.reference.uncertainty_db if validation.reference else 0.0),
            ]
        )
        given = validation.guard_band_db
        guard = np.linalg.norm(terms, axis=0) if given == "uncertainty" else given
        counted = measured.places[sweep.setup].counted and not measured.reference_is_same_chamber
        parts.setdefault(sweep.setup, []).append(
            (
                sweep.frequency_mhz,
                np.where(known, sweep.sa_db, sweep.nsa_db),
                np.where(known, reference, theory["nsa_db"]),
                correction,
                terms,
                np.broadcast_to(validation.tolerance_db - guard, known.shape).round(DECIMALS),
                in_range(sweep.frequency_mhz, validation.rules.range_mhz) & counted,
                known,
            )
        )
    curves = []
    for name, sweeps in parts.items():
        arrays = [np.concatenate(each, axis=-1) for each in zip(*sweeps, strict=True)]
        order = np.argsort(arrays[0], kind="stable")
        curves.append(Curve(name, *(array[..., order] for array in arrays)))
    return curves
