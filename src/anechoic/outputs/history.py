"""A chamber's history as a dataset, made from its campaigns' datasets."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from anechoic.analysis.history import CampaignResults, Series, history
from anechoic.outputs.netcdf import open_dataset
from anechoic.version import __version__

FORMAT_VERSION = 1

POINT = ("campaign", "setup", "frequency")


def read_campaign(
    name: str, files: Sequence[Path], verdict: Mapping[str, Any], current: bool
) -> CampaignResults:
    datasets = [open_dataset(path) for path in files]
    attributes, worst = datasets[0].attrs, verdict.get("worst_deviation_db")
    deciding = verdict.get("tightest" if verdict.get("verdict") == "fail" else "worst") or {}
    adjustments = {
        "corrected": verdict.get("corrected"),
        "reference site": verdict.get("method") == "reference-site",
    }
    return CampaignResults(
        name=name,
        date=attributes["date"],
        simulated=bool(attributes["simulated"]),
        current=current,
        verdict=verdict.get("verdict", ""),
        worst_deviation_db=np.nan if worst is None else worst,
        tolerance_db=verdict.get("tolerance_db", np.nan),
        series=tuple(series for dataset in datasets for series in _series(dataset)),
        qualified=verdict.get("qualified", False),
        limit_db=deciding.get("limit_db", np.nan),
        adjustment=", ".join(word for word, applies in adjustments.items() if applies),
    )


def _series(dataset: xr.Dataset) -> Iterator[Series]:
    geometry = json.loads(dataset.attrs["geometry"])["setups"]
    terms = dataset["band_term"].sel(model="open-site")
    factors, instrument, position = (
        terms.sel(term=term).values for term in ("antenna_factors", "instrument", "position")
    )
    both = dataset["antenna_factor_tx"].values + dataset["antenna_factor_rx"].values
    arrays = np.array(
        [dataset["nsa_deviation"].values, both, factors, np.hypot(instrument, position)]
    )
    for row, name in enumerate(dataset["setup"].values.tolist()):
        place, known = geometry[name], np.isfinite(arrays[0, row])
        heights = place["rx_heights_m"]
        yield Series(
            name,
            dataset.attrs["polarization"],
            (*place["tx_m"], *place["rx_m"], heights[0], heights[-1]),
            dataset["frequency"].values[known],
            *arrays[:, row, known],
        )


def drifts_in_words(dataset: xr.Dataset) -> Iterator[tuple[str, str]]:
    """Each campaign that has drifted, and by how much."""
    for number in np.flatnonzero(dataset["points_drifted"].values):
        drift_db, flagged = (dataset[name].values[number] for name in ("drift", "drift_flag"))
        row, at = np.unravel_index(np.where(flagged == 1, abs(drift_db), 0).argmax(), flagged.shape)
        names = dataset["campaign"].values
        since = names[int(dataset["baseline"].values[number, row, at])]
        text = (
            f"Drift, uncorrected, is beyond the uncertainty at {(flagged == 1).sum()} of "
            f"{np.isfinite(drift_db).sum()} points; the most is {drift_db[row, at]:+.2f} dB at "
            f"{dataset['frequency'].values[at]:g} MHz, since {since}."
        )
        yield str(names[number]), text


def history_dataset(chamber: str, visits: Sequence[CampaignResults]) -> xr.Dataset:
    found = history(visits)
    visits, setups, flagged = found.visits, found.setups.values(), found.flagged

    def labels(dimension: str, values: Sequence[str], long_name: str) -> tuple:
        return dimension, np.array(values, dtype=object), {"long_name": long_name}

    def numbers(dimensions: Any, values: Any, units: str, long_name: str, **more: Any) -> tuple:
        return dimensions, np.asarray(values), {"units": units, "long_name": long_name, **more}

    def flags(dimensions: Any, values: Any, long_name: str, meanings: str) -> tuple:
        about = {"flag_values": np.array([0, 1], dtype="i1"), "flag_meanings": meanings}
        return numbers(dimensions, np.asarray(values, dtype="f4"), "1", long_name, **about)

    dates = np.array([visit.date or "NaT" for visit in visits], dtype="datetime64[D]")
    variables = {
        "nsa_deviation": numbers(
            POINT, found.deviation_db, "dB", "measured minus theoretical NSA, with no correction"
        ),
        "drift": numbers(POINT, found.drift_db, "dB", "change since the baseline campaign"),
        "drift_uncertainty": numbers(
            POINT, found.uncertainty_db, "dB", "uncertainty of the drift at 95 % coverage"
        ),
        "drift_flag": flags(
            POINT, flagged, "drift against its uncertainty", "within_uncertainty beyond_uncertainty"
        ),
        "baseline": numbers(
            POINT, found.baseline, "1", "index of the first campaign that measured this point"
        ),
        "points_drifted": numbers(
            "campaign",
            (flagged == 1).sum(axis=(1, 2), dtype="i4"),
            "1",
            "points whose drift is beyond its uncertainty",
        ),
        "time": numbers(
            "campaign",
            (dates - np.datetime64("1970-01-01")) / np.timedelta64(1, "D"),
            "days since 1970-01-01",
            "first day of the campaign",
            standard_name="time",
            calendar="proleptic_gregorian",
        ),
        "verdict": labels("campaign", [visit.verdict for visit in visits], "the verdict"),
        "worst_deviation": numbers(
            "campaign",
            [v.worst_deviation_db for v in visits],
            "dB",
            "the verdict's worst deviation",
        ),
        "tolerance": numbers(
            "campaign", [v.tolerance_db for v in visits], "dB", "the verdict's tolerance"
        ),
        "limit": numbers(
            "campaign",
            [v.limit_db for v in visits],
            "dB",
            "the tolerance less any guard band, at the point that decides",
        ),
        "adjustment": labels(
            "campaign", [v.adjustment for v in visits], "what the verdict's deviation allows for"
        ),
        "qualified": flags(
            "campaign", [v.qualified for v in visits], "kind of pass", "not_qualified qualified"
        ),
        "simulated": flags(
            "campaign", [v.simulated for v in visits], "kind of data", "measured simulated"
        ),
        "current": flags(
            "campaign",
            [visit.current for visit in visits],
            "which inputs the results stem from",
            "earlier_inputs current_inputs",
        ),
    }
    coordinates = {
        "campaign": labels("campaign", [visit.name for visit in visits], "campaign, by date"),
        "date": labels("campaign", [visit.date for visit in visits], "date, or empty if not given"),
        "setup": labels("setup", list(found.setups), "geometry, by the name it first had"),
        "polarization": labels("setup", [s.polarization for s in setups], "polarization"),
        "frequency": numbers(
            "frequency",
            found.frequency_mhz,
            "MHz",
            "frequency",
            standard_name="radiation_frequency",
        ),
    }
    simulated = [visit.simulated for visit in visits]
    source = "partly simulated" if any(simulated) else "measurement"
    geometry = {
        name: {"tx_m": s.place_m[:3], "rx_m": s.place_m[3:5], "rx_heights_m": s.place_m[5:]}
        for name, s in found.setups.items()
    }
    attributes = {
        "Conventions": "CF-1.11",
        "title": f"History of site attenuation: {chamber}",
        "source": "simulated, not measured" if all(simulated) else source,
        "history": f"written by anechoic {__version__}",
        "format_version": FORMAT_VERSION,
        "anechoic_version": __version__,
        "chamber": chamber,
        "simulated": int(any(simulated)),
        "interpolated": int(found.thinned),
        "geometry": json.dumps(geometry, ensure_ascii=False),
    }
    return xr.Dataset(variables, coordinates, attributes)
