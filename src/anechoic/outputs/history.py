"""A chamber's history: read from its campaigns' results, and given as a dataset and in words."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from anechoic.analysis.history import CampaignResults, History, Series
from anechoic.outputs.netcdf import FORMAT_VERSION, PlainDataset, read_dataset
from anechoic.physics.models import THEORY
from anechoic.version import __version__

POINT = ("campaign", "setup", "frequency")
NSA_VARIABLES = ("nsa_deviation", "antenna_factor_tx", "antenna_factor_rx", "band_term")


def read_campaign(
    name: str, files: Sequence[Path], verdict: Mapping[str, Any], current: bool
) -> CampaignResults:
    """Collect what the history needs of one campaign.

    Parameters
    ----------
    files
        Its datasets. A campaign with none has a verdict in the history, but no curves or drift.
    verdict
        Its ``verdict.json``, or empty if that cannot be read.
    current
        Whether these results stem from the present inputs.
    """
    datasets = [read_dataset(path, NSA_VARIABLES) for path in files]
    about, worst = datasets[0].attrs if datasets else verdict, verdict.get("worst_deviation_db")
    deciding = verdict.get("tightest" if verdict.get("verdict") == "fail" else "worst") or {}
    adjustments = {
        "corrected": verdict.get("corrected"),
        "reference site": verdict.get("method") == "reference-site",
    }
    return CampaignResults(
        name=name,
        date=about["date"] or "",
        simulated=bool(about["simulated"]),
        current=current,
        verdict=verdict.get("verdict", ""),
        worst_deviation_db=np.nan if worst is None else worst,
        tolerance_db=verdict.get("tolerance_db", np.nan),
        series=tuple(series for dataset in datasets for series in _nsa_series(dataset)),
        qualified=verdict.get("qualified", False),
        limit_db=deciding.get("limit_db", np.nan),
        adjustment=", ".join(word for word, applies in adjustments.items() if applies),
    )


def _nsa_series(dataset: PlainDataset) -> Iterator[Series]:
    """Each setup's NSA deviation, with the uncertainty terms of the ideal site's error band."""
    if "nsa_deviation" not in dataset:
        return
    geometry = json.loads(dataset.attrs["geometry"])["setups"]
    factors, instrument, position = (
        dataset["band_term"].values[dataset.index("term", term), dataset.index("model", THEORY)]
        for term in ("antenna_factors", "instrument", "position")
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


def drifts_in_words(history: History) -> dict[str, str]:
    """A sentence for each campaign that has drifted, by the campaign's name."""
    sentences, drifted, compared = {}, history.points_drifted, history.points_compared
    for number in np.flatnonzero(drifted):
        drift_db = history.drift_db[number]
        size_db = np.where(history.flagged[number] == 1, abs(drift_db), 0)
        row, column = np.unravel_index(size_db.argmax(), size_db.shape)
        since = history.campaigns[int(history.baseline[number, row, column])].name
        sentences[history.campaigns[number].name] = (
            f"Drift, uncorrected, is beyond the uncertainty at {drifted[number]} of "
            f"{compared[number]} points; the most is {drift_db[row, column]:+.2f} dB at "
            f"{history.frequency_mhz[column]:g} MHz, since {since}."
        )
    return sentences


def labels(dimension: str, values: Sequence[str], long_name: str) -> tuple:
    return dimension, np.array(values, dtype=object), {"long_name": long_name}


def numbers(dimensions: Any, values: Any, units: str, long_name: str, **more: Any) -> tuple:
    return dimensions, np.asarray(values), {"units": units, "long_name": long_name, **more}


def _flags(dimensions: Any, values: Any, long_name: str, meanings: str) -> tuple:
    about = {"flag_values": np.array([0, 1], dtype="i1"), "flag_meanings": meanings}
    return numbers(dimensions, np.asarray(values, dtype="f4"), "1", long_name, **about)


def history_dataset(chamber: str, history: History) -> PlainDataset:
    """The contents of ``history.nc``, which is NSA's."""
    campaigns = history.campaigns
    variables = {
        "nsa_deviation": numbers(
            POINT, history.deviation_db, "dB", "measured minus theoretical NSA, with no correction"
        ),
        "drift": numbers(POINT, history.drift_db, "dB", "change since the baseline campaign"),
        "drift_uncertainty": numbers(
            POINT, history.uncertainty_db, "dB", "uncertainty of the drift at 95 % coverage"
        ),
        "drift_flag": _flags(
            POINT,
            history.flagged,
            "drift against its uncertainty",
            "within_uncertainty beyond_uncertainty",
        ),
        "points_drifted": numbers(
            "campaign",
            history.points_drifted,
            "1",
            "points whose drift is beyond its uncertainty",
        ),
        "worst_deviation": numbers(
            "campaign",
            [each.worst_deviation_db for each in campaigns],
            "dB",
            "the verdict's worst deviation",
        ),
        "adjustment": labels(
            "campaign",
            [each.adjustment for each in campaigns],
            "what the verdict's deviation allows for",
        ),
    }
    geometry = {
        name: {"tx_m": s.place_m[:3], "rx_m": s.place_m[3:5], "rx_heights_m": s.place_m[5:]}
        for name, s in history.setups.items()
    }
    attributes = {
        "title": f"History of site attenuation: {chamber}",
        "geometry": json.dumps(geometry, ensure_ascii=False),
    }
    return dataset_of(chamber, history, variables, {}, attributes)


def dataset_of(
    chamber: str,
    history: History,
    variables: dict[str, tuple],
    coordinates: dict[str, tuple],
    attributes: dict[str, Any],
) -> PlainDataset:
    """A method's own entries, together with those that every history has."""
    campaigns, setups = history.campaigns, history.setups.values()
    shared_coordinates = {
        "campaign": labels("campaign", [each.name for each in campaigns], "campaign, by date"),
        "date": labels(
            "campaign", [each.date for each in campaigns], "date, or empty if not given"
        ),
        "setup": labels("setup", list(history.setups), "geometry, by the name it first had"),
        "polarization": labels("setup", [s.polarization for s in setups], "polarization"),
        "frequency": numbers(
            "frequency",
            history.frequency_mhz,
            "MHz",
            "frequency",
            standard_name="radiation_frequency",
        ),
    }
    baseline = numbers(
        POINT, history.baseline, "1", "index of the first campaign that measured this point"
    )
    simulated = [each.simulated for each in campaigns]
    source = "partly simulated" if any(simulated) else "measurement"
    shared_attributes = {
        "Conventions": "CF-1.11",
        "source": "simulated, not measured" if all(simulated) else source,
        "history": f"written by anechoic {__version__}",
        "format_version": FORMAT_VERSION,
        "anechoic_version": __version__,
        "chamber": chamber,
        "simulated": int(any(simulated)),
        "interpolated": int(history.thinned),
    }
    return PlainDataset(
        variables | {"baseline": baseline} | _campaign_variables(campaigns),
        shared_coordinates | coordinates,
        shared_attributes | attributes,
    )


def _campaign_variables(campaigns: Sequence[CampaignResults]) -> dict[str, tuple]:
    dates = np.array([each.date or "NaT" for each in campaigns], dtype="datetime64[D]")
    return {
        "time": numbers(
            "campaign",
            (dates - np.datetime64("1970-01-01")) / np.timedelta64(1, "D"),
            "days since 1970-01-01",
            "first day of the campaign",
            standard_name="time",
            calendar="proleptic_gregorian",
        ),
        "verdict": labels("campaign", [each.verdict for each in campaigns], "the verdict"),
        "tolerance": numbers(
            "campaign", [each.tolerance_db for each in campaigns], "dB", "the verdict's tolerance"
        ),
        "limit": numbers(
            "campaign",
            [each.limit_db for each in campaigns],
            "dB",
            "the tolerance less any guard band, at the point that decides",
        ),
        "qualified": _flags(
            "campaign",
            [each.qualified for each in campaigns],
            "kind of pass",
            "not_qualified qualified",
        ),
        "simulated": _flags(
            "campaign", [each.simulated for each in campaigns], "kind of data", "measured simulated"
        ),
        "current": _flags(
            "campaign",
            [each.current for each in campaigns],
            "which inputs the results stem from",
            "earlier_inputs current_inputs",
        ),
    }
