"""The dataset of one campaign and polarization, and its NetCDF file."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import xarray as xr
from xarray.backends import NetCDF4DataStore

from anechoic.analysis.bands import TERMS, Status
from anechoic.analysis.comparison import compare
from anechoic.analysis.modelling import Answer
from anechoic.errors import refuse
from anechoic.files import replacing
from anechoic.ingest.measured import Measured, Sweep
from anechoic.outputs import netcdf
from anechoic.physics.scene import POLARIZATIONS, SURFACES
from anechoic.version import __version__

FORMAT_VERSION = 1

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
) -> dict[str, xr.Dataset]:
    """A dataset for each polarization that was measured."""
    datasets: dict[str, xr.Dataset] = {}
    for polarization in POLARIZATIONS:
        if sweeps := [s for s in measured.sweeps if s.link.polarization == polarization]:
            values = [compare(measured, sweep, shown, answers, couplings) for sweep in sweeps]
            dataset = _assemble(sweeps, values, shown)
            dataset.attrs = _attributes(measured, sweeps, answers["open-site"].facts["notes"])
            if "wave" in answers:
                _add_wave_facts(dataset, answers["wave"].facts)
            datasets[polarization] = dataset
    return datasets


def _assemble(
    sweeps: list[Sweep], values: list[dict[str, np.ndarray]], shown: Sequence[str]
) -> xr.Dataset:
    links = {sweep.setup: sweep.link for sweep in sweeps}
    setups = list(links)
    frequency_mhz = np.unique(np.concatenate([sweep.frequency_mhz for sweep in sweeps]))
    variables = {}
    for name, (dimensions, units, long_name) in VARIABLES.items():
        if name in values[0]:
            grid = np.full((*values[0][name].shape[:-1], len(setups), len(frequency_mhz)), np.nan)
            for sweep, arrays in zip(sweeps, values, strict=True):
                columns = np.searchsorted(frequency_mhz, sweep.frequency_mhz)
                grid[..., setups.index(sweep.setup), columns] = arrays[name]
            variables[name] = dimensions, grid, {"units": units, "long_name": long_name}
    variables["status"][2].update(
        flag_values=np.array(list(Status), dtype="i1"),  # type: ignore[call-overload]
        flag_meanings=" ".join(status.name.lower() for status in Status),
    )
    labels = {
        "setup": (setups, "measurement setup"),
        "model": (shown, "site model"),
        "term": (TERMS, "term of the error bands"),
        "surface": (SURFACES, "surface of the room"),
    }
    used = {dimension for dimensions, *_ in variables.values() for dimension in dimensions}
    coordinates = {
        name: (name, np.array(labels[name][0], dtype=object), {"long_name": labels[name][1]})
        for name in labels
        if name in used
    }
    about = {"units": "MHz", "long_name": "frequency", "standard_name": "radiation_frequency"}
    return xr.Dataset(variables, coordinates | {"frequency": ("frequency", frequency_mhz, about)})


def _attributes(measured: Measured, sweeps: list[Sweep], notes: Sequence[str]) -> dict[str, object]:
    outline, polarization = measured.room.outline(), sweeps[0].link.polarization
    geometry = {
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


def _add_wave_facts(dataset: xr.Dataset, facts: Mapping[str, object]) -> None:
    dataset.attrs.update(wave_crossover_mhz=facts["crossover_mhz"], wave_note=facts["note"] or "")
    for name, key, units, long_name in (
        ("resonance_frequency", "resonance_mhz", "MHz", "frequency of a resonance of the room"),
        ("resonance_q", "resonance_q", "1", "quality factor of a resonance of the room"),
    ):
        dataset[name] = "resonance", facts[key], {"units": units, "long_name": long_name}


def write_netcdf(dataset: xr.Dataset, path: Path) -> None:
    """Write any of our datasets, whole or not at all."""
    dataset = dataset.drop_encoding()  # encodings kept from a load would cut labels short
    encoding: dict[str, dict[str, object]] = {
        str(name): {"_FillValue": None} for name, c in dataset.coords.items() if c.dtype.kind == "f"
    }
    for name, variable in dataset.data_vars.items():
        if variable.dtype.kind == "f":
            flags = {"dtype": "i1", "_FillValue": -1} if "flag_values" in variable.attrs else {}
            encoding[str(name)] = {"zlib": variable.size > 1000, "complevel": 1, **flags}
    with replacing(path) as partial:
        try:
            with netcdf.writing(partial) as file:
                dataset.dump_to_store(NetCDF4DataStore(file), encoding=encoding)
        except RuntimeError as error:  # how the NetCDF library reports a full disk
            raise OSError(None, str(error), str(path)) from error


def open_dataset(path: str | os.PathLike[str]) -> xr.Dataset:
    """Load a dataset of this or an earlier release into memory, and close its file."""
    try:
        with netcdf.reading(Path(path).expanduser()) as file:
            dataset = xr.open_dataset(NetCDF4DataStore(file)).load().drop_encoding()
        dataset.set_close(None)
    except (OSError, ValueError) as error:
        what = f"The dataset cannot be opened: {getattr(error, 'strerror', None) or error}"
        raise refuse(path, "", what, "Check the path, or run the workflow again") from None
    version = dataset.attrs.get("format_version")
    if version is None:
        raise refuse(path, "", "This is not a dataset of anechoic", "Open it with xarray")
    if version > FORMAT_VERSION:
        what = f"This release reads format versions up to {FORMAT_VERSION}, not {version}"
        raise refuse(path, "", what, "Upgrade anechoic")
    return dataset
