"""Each setup's deviation, its uncertainty and its limit, point by point."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from anechoic.analysis import bands
from anechoic.analysis.modelling import run_model
from anechoic.analysis.requests import ModelRequest, batches
from anechoic.analysis.verdict.basis import Basis
from anechoic.analysis.verdict.coverage import in_range
from anechoic.ingest.measured import Measured
from anechoic.lab.validation import Validation
from anechoic.physics.lining_description import Ensemble, RoomDescription
from anechoic.physics.units import Flags, Floats

DECIMALS = 2  # a point is judged as it is printed, so that 4.00 dB passes
TERMS = ("antenna_factors", "instrument", "position", "reference")


@dataclass(frozen=True, eq=False)
class Curve:
    """One setup over all its bands. ``terms_db`` is (term, frequency), at 95 %.

    A frequency that was measured more than once has a point for each value.
    """

    setup: str
    frequency_mhz: Floats
    measured_db: Floats
    expected_db: Floats
    correction_db: Floats
    terms_db: Floats
    limit_db: Floats
    judged: Flags
    by_reference: Flags

    @property
    def deviation_db(self) -> Floats:
        return self.measured_db - self.correction_db - self.expected_db

    @property
    def uncertainty_db(self) -> Floats:
        return np.linalg.norm(self.terms_db, axis=0)

    @property
    def margin_db(self) -> Floats:
        """Negative where the point is out."""
        size = np.abs(self.deviation_db).round(DECIMALS)
        return (self.limit_db - size).round(DECIMALS) + 0.0


def curves_of(measured: Measured, basis: Basis, how: Validation) -> list[Curve]:
    site = RoomDescription(ground_plane=measured.room.ground_plane)
    request = ModelRequest("open-site", site, batches(measured.all_sweeps), measured.position_m)
    ideal = run_model(request, Ensemble(site.outline()))
    parts: dict[str, list[tuple[np.ndarray, ...]]] = {}
    for sweep, correction, reference in zip(
        measured.all_sweeps, basis.correction_db, basis.reference_db, strict=True
    ):
        theory, known = ideal.at(sweep.link, sweep.frequency_mhz), np.isfinite(reference)
        terms = np.array(
            [
                np.where(known, 0, sweep.factor_uncertainty_db),  # the same antennas: they cancel
                np.full(len(known), measured.instrument_db),
                np.mean(bands.as_db(theory["position"]), axis=0),
                known * (how.reference.uncertainty_db if how.reference else 0.0),
            ]
        )
        given = how.guard_band_db
        guard = np.linalg.norm(terms, axis=0) if given == "uncertainty" else given
        counted = basis.places[sweep.setup].counted and not basis.same_chamber
        parts.setdefault(sweep.setup, []).append(
            (
                sweep.frequency_mhz,
                np.where(known, sweep.sa_db, sweep.nsa_db),
                np.where(known, reference, theory["nsa_db"]),
                correction,
                terms,
                np.broadcast_to(how.tolerance_db - guard, known.shape).round(DECIMALS),
                in_range(sweep.frequency_mhz, how.rules.range_mhz) & counted,
                known,
            )
        )
    curves = []
    for name, sweeps in parts.items():
        arrays = [np.concatenate(each, axis=-1) for each in zip(*sweeps, strict=True)]
        order = np.argsort(arrays[0], kind="stable")
        curves.append(Curve(name, *(array[..., order] for array in arrays)))
    return curves
