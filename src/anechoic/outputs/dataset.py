"""The dataset of one campaign and polarization. docs/dataset.md describes it."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from anechoic.analysis.bands import TERMS, Status
from anechoic.analysis.comparison import compare
from anechoic.analysis.modelling import Answer
from anechoic.ingest.measured import Measured, Sweep
from anechoic.outputs.netcdf import FORMAT_VERSION, PlainDataset, Variable
from anechoic.physics import models
from anechoic.physics.scene import POLARIZATIONS, SURFACE_FRAMES, SURFACES, Patch
from anechoic.version import __version__

POINT = ("setup", "frequency")
MODELLED = ("model", *POINT)

# name: (dimensions, units, long name)
VARIABLES: dict[str, tuple[tuple[str, ...], str, str]] = {
    "sa_measured": (POINT, "dB", "measured site attenuation"),
    "antenna_factor_tx": (POINT, "dB", "transmitting antenna factor, re 1/m"),
    "antenna_factor_rx": (POINT, "dB", "receiving antenna factor, re 1/m"),
    "antenna_factor_tx_calculated": (
        POINT,
        "dB",
        "the transmitter's free-space factor from its wires",
    ),
    "antenna_factor_rx_calculated": (
        POINT,
        "dB",
        "the receiver's free-space factor from its wires",
    ),
    "nsa_measured": (POINT, "dB", "measured normalized site attenuation"),
    "nsa_theory": (POINT, "dB", "normalized site attenuation of the ideal site"),
    "nsa_deviation": (POINT, "dB", "measured minus theoretical normalized site attenuation"),
    "sa_model": (MODELLED, "dB", "modelled site attenuation, without mutual impedance"),
    "residual": (MODELLED, "dB", "measured minus modelled site attenuation"),
    "band_lower": (MODELLED, "dB", "lower edge of the residual's band, mutual impedance left out"),
    "band_upper": (MODELLED, "dB", "upper edge of the residual's band, mutual impedance left out"),
    "coupled_band_lower": (MODELLED, "dB", "lower edge of the band with mutual impedance"),
    "coupled_band_upper": (MODELLED, "dB", "upper edge of the band with mutual impedance"),
    "band_term": (("term", *MODELLED), "dB", "contribution to the bands at 95 % coverage"),
    "coupling": (MODELLED, "dB", "computed mutual impedance that the model leaves out"),
    "status": (MODELLED, "1", "what accounts for the residual"),
    "rx_height_model": (MODELLED, "m", "receiver height of the model's strongest signal"),
    "surface_contribution": (("surface", *POINT), "dB", "what each surface adds to the rays model"),
    "full_wave": (POINT, "1", "1 where the wave model is a full-wave solution, 0 where it is rays"),
    "crossover_gap": (POINT, "dB", "full-wave minus ray attenuation at the crossover frequency"),
}


def build_datasets(
    measured: Measured,
    shown: Sequence[str],
    answers: Mapping[str, Answer],
    couplings: Mapping[str, Answer],
) -> dict[str, PlainDataset]:
    """A dataset for each polarization that was measured. See ``compare`` for the parameters."""
    datasets: dict[str, PlainDataset] = {}
    for polarization in POLARIZATIONS:
        if sweeps := [s for s in measured.sweeps if s.link.polarization == polarization]:
            values = [compare(measured, sweep, shown, answers, couplings) for sweep in sweeps]
            dataset = _assemble(sweeps, values, shown)
            dataset.attrs = _attributes(measured, sweeps, answers[models.THEORY].facts["notes"])
            if solved := models.solving_room(answers):
                _add_wave_facts(dataset, answers[solved].facts)
            datasets[polarization] = dataset
    return datasets


def _assemble(
    sweeps: list[Sweep], values: list[dict[str, np.ndarray]], shown: Sequence[str]
) -> PlainDataset:
    """Put each sweep's arrays on one grid of setups and frequencies, with NaN in the gaps."""
    setups = list(dict.fromkeys(sweep.setup for sweep in sweeps))
    frequency_mhz = np.unique(np.concatenate([sweep.frequency_mhz for sweep in sweeps]))
    places = [
        (setups.index(sweep.setup), np.searchsorted(frequency_mhz, sweep.frequency_mhz))
        for sweep in sweeps
    ]
    variables = {}
    for name, (dimensions, units, long_name) in VARIABLES.items():
        if name in values[0]:
            grid = np.full((*values[0][name].shape[:-1], len(setups), len(frequency_mhz)), np.nan)
            for (row, columns), arrays in zip(places, values, strict=True):
                grid[..., row, columns] = arrays[name]
            variables[name] = Variable(dimensions, grid, {"units": units, "long_name": long_name})
    variables["status"].attrs.update(
        flag_values=np.array(list(Status), dtype="i1"),
        flag_meanings=" ".join(status.name.lower() for status in Status),
    )
    labels = {
        "setup": (setups, "measurement setup"),
        "model": (shown, "site model"),
        "term": (TERMS, "term of the error bands"),
        "surface": (SURFACES, "surface of the room"),
    }
    used = {dimension for variable in variables.values() for dimension in variable.dims}
    coordinates = {
        name: (name, np.array(labels[name][0], dtype=object), {"long_name": labels[name][1]})
        for name in labels
        if name in used
    }
    about = {"units": "MHz", "long_name": "frequency", "standard_name": "radiation_frequency"}
    coordinates["frequency"] = "frequency", frequency_mhz, about
    return PlainDataset(variables, coordinates, {})


def _patch_attributes(patch: Patch) -> dict[str, object]:
    keys = ("xyz"[axis] + "_m" for axis in SURFACE_FRAMES[patch.surface // 2])
    return {
        "name": patch.name,
        "surface": SURFACES[patch.surface],
        **dict(zip(keys, patch.ranges_m, strict=True)),
        "depth_m": patch.lining.depth_m,
    }


def _attributes(measured: Measured, sweeps: list[Sweep], notes: Sequence[str]) -> dict[str, object]:
    outline, polarization = measured.room.outline(), sweeps[0].link.polarization
    geometry: dict[str, object] = {
        "size_m": outline.size_m,
        "ground_plane": outline.ground_plane,
        "lining_depth_m": {s: x.depth_m for s, x in zip(SURFACES, outline.linings, strict=False)},
        "setups": {
            sweep.setup: {
                "position": sweep.position,
                "tx_m": sweep.link.tx_m,
                "rx_m": sweep.link.rx_m,
                "rx_heights_m": sweep.link.heights_m,
                "continuous": sweep.link.continuous,
            }
            for sweep in sweeps
        },
    }
    if outline.patches:
        geometry["patches"] = [_patch_attributes(patch) for patch in outline.patches]
    kind = "Simulated" if measured.simulated else "Measured"
    return {
        "Conventions": "CF-1.11",
        "title": f"{kind} site attenuation: {measured.campaign}, {polarization}",
        "source": "simulated, not measured" if measured.simulated else "measurement",
        "history": f"written by anechoic {__version__}",
        "references": "Holloway and Kuester (1990), https://scholar.colorado.edu/elmimi/119",
        "format_version": FORMAT_VERSION,
        "anechoic_version": __version__,
        "chamber": measured.chamber,
        "campaign": measured.campaign,
        "polarization": polarization,
        "date": measured.date or "",
        "simulated": int(measured.simulated),
        "geometry": json.dumps(geometry, ensure_ascii=False),
        "input_sha256": json.dumps(measured.inputs, ensure_ascii=False),
        "notices": "\n".join(map(str, (*measured.notices, *notes))),
    }


def _add_wave_facts(dataset: PlainDataset, facts: Mapping[str, Any]) -> None:
    dataset.attrs.update(wave_crossover_mhz=facts["crossover_mhz"], wave_note=facts["note"] or "")
    for name, key, units, long_name in (
        ("resonance_frequency", "resonance_mhz", "MHz", "frequency of a resonance of the room"),
        ("resonance_q", "resonance_q", "1", "quality factor of a resonance of the room"),
    ):
        about = {"units": units, "long_name": long_name}
        dataset.data_vars[name] = Variable(("resonance",), facts[key], about)
