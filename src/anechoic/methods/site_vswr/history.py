"""A chamber's site VSWR across its campaigns. See docs/history.md."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from anechoic.analysis.history import CampaignResults, History, Series, history
from anechoic.methods.interface import ChamberHistory, StoredResults
from anechoic.methods.site_vswr.history_figure import draw
from anechoic.outputs.history import POINT, dataset_of, labels, numbers
from anechoic.outputs.netcdf import PlainDataset, read_dataset


@dataclass(frozen=True, eq=False)
class VswrSeries(Series):
    """``deviation_db`` is the site VSWR. Its uncertainty is not known, so no change is flagged."""

    position: str
    height_m: float
    distance_m: float


def chamber_history(chamber: str, campaigns: Sequence[StoredResults]) -> ChamberHistory:
    """See ``Method.history``."""
    positions: list[str] = []
    found = history([_read_campaign(each, positions) for each in campaigns])
    return ChamberHistory(_dataset(chamber, found), draw(chamber, found), drifts={})


def _read_campaign(stored: StoredResults, positions: list[str]) -> CampaignResults:
    datasets = [read_dataset(path, ("svswr", "distance")) for path in stored.datasets]
    verdict = stored.verdict
    about, worst = datasets[0].attrs if datasets else verdict, verdict.get("worst") or {}
    return CampaignResults(
        name=stored.name,
        date=about["date"] or "",
        simulated=bool(about["simulated"]),
        current=stored.current,
        verdict=verdict.get("verdict", ""),
        worst_deviation_db=worst.get("svswr_db", np.nan),
        tolerance_db=verdict.get("tolerance_db", np.nan),
        limit_db=worst.get("limit_db", np.nan),
        qualified=verdict.get("qualified", False),
        series=tuple(series for each in datasets for series in _series(each, positions)),
    )


def _series(dataset: PlainDataset, positions: list[str]) -> Iterator[VswrSeries]:
    """Setups are matched by numbers, so each position gets its index in ``positions``."""
    if "svswr" not in dataset:
        return
    for row, name in enumerate(dataset["setup"].values.tolist()):
        position, height_m = str(dataset["position"].values[row]), dataset["height"].values[row]
        if position not in positions:
            positions.append(position)
        known = np.isfinite(svswr_db := dataset["svswr"].values[row])
        distance_m = float(np.nanmin(dataset["distance"].values[row]))
        yield VswrSeries(
            setup=name,
            polarization=dataset.attrs["polarization"],
            place_m=(positions.index(position), height_m, distance_m),
            frequency_mhz=dataset["frequency"].values[known],
            deviation_db=svswr_db[known],
            factors_db=np.zeros(known.sum()),
            factor_uncertainty_db=np.zeros(known.sum()),
            other_uncertainty_db=np.full(known.sum(), np.nan),
            position=position,
            height_m=float(height_m),
            distance_m=distance_m,
        )


def _dataset(chamber: str, found: History) -> PlainDataset:
    """The contents of ``history-site-vswr.nc``."""
    worst_db = [each.worst_deviation_db for each in found.campaigns]
    setups = [each for each in found.setups.values() if isinstance(each, VswrSeries)]
    return dataset_of(
        chamber,
        found,
        variables={
            "svswr": numbers(POINT, found.deviation_db, "dB", "site VSWR"),
            "change": numbers(POINT, found.drift_db, "dB", "change since the baseline campaign"),
            "worst_svswr": numbers("campaign", worst_db, "dB", "the verdict's worst site VSWR"),
        },
        coordinates={
            "position": labels("setup", [s.position for s in setups], "source position"),
            "height": numbers("setup", [s.height_m for s in setups], "m", "source height"),
            "distance": numbers(
                "setup", [s.distance_m for s in setups], "m", "first point's distance"
            ),
        },
        attributes={"title": f"History of site VSWR: {chamber}", "validation_method": "site-vswr"},
    )
