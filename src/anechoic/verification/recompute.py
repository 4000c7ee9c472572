"""Recompute an unpacked archive, as ``python -m ... BAG CHECK...`` in an empty folder.

It prints a line of JSON for each check that it finishes. It runs as a process of its own, so that
relative paths are those of the lab folder, and a damaged NetCDF file cannot crash the caller.
"""

from __future__ import annotations

import csv
import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import xarray as xr

from anechoic.analysis.verdict import Judgement
from anechoic.errors import InputError, Problem
from anechoic.ingest.campaign import read_campaign
from anechoic.lab.campaign import Campaign
from anechoic.methods.running import assess, measure, own_datasets
from anechoic.outputs.archive import agreement
from anechoic.outputs.archive.agreement import Difference
from anechoic.outputs.archive.labs import ArchivedLab
from anechoic.outputs.archive.record import Record, read_record
from anechoic.outputs.in_memory import compute
from anechoic.outputs.method_dataset import method_dataset_csv
from anechoic.outputs.netcdf import open_dataset
from anechoic.outputs.report.points import points_csv
from anechoic.outputs.table import dataset_csv
from anechoic.physics.scene import POLARIZATIONS
from anechoic.resources import code_digest
from anechoic.verification import earlier_release

AsCsv = Callable[[xr.Dataset], str]

# How an altered file may fail to parse.
_UNREADABLE = (OSError, csv.Error, ValueError, LookupError, TypeError, AttributeError, RuntimeError)


class Recomputation:
    """``verdict``, ``has_models`` and ``notes`` are set by ``measurement``."""

    def __init__(self, record: Record, bag: Path) -> None:
        self.record, self.bag = record, bag
        self.verdict: str | None = None
        self.has_models = True
        self.notes: list[str] = []

    def measurement(self) -> Iterator[Problem]:
        """Read the raw files again, and compare the verdict and the measured variables."""
        lab = ArchivedLab(self.record, self.bag)
        campaign_file = Path(self.record.campaign_file)
        if earlier_release.is_first_release(self.record.release):
            first = lab.campaign(campaign_file)
            self.measured = read_campaign(lab, first)
            yield from self._earlier_verdict(first)
            own = {}
        else:
            campaign, self.measured = measure(lab, campaign_file)
            yield from self._verdict(*assess(campaign, self.measured))
            own = own_datasets(campaign, self.measured)
        self.settings, self.has_models = lab.settings, bool(self.measured.sweeps)
        if self.has_models:
            yield from self._datasets(self._against_ideal_site(), dataset_csv)
        else:
            datasets = {polarization: each.to_xarray() for polarization, each in own.items()}
            yield from self._datasets(datasets, method_dataset_csv)

    def _against_ideal_site(self) -> dict[str, xr.Dataset]:
        """With no wires and no chamber model, nothing but the ideal site is computed."""
        sweeps = tuple(replace(sweep, wires=(None, None)) for sweep in self.measured.sweeps)
        return compute(replace(self.measured, sweeps=sweeps), self.settings, models=())

    def _datasets(self, datasets: dict[str, xr.Dataset], as_csv: AsCsv) -> Iterator[Problem]:
        for polarization in POLARIZATIONS:
            name = f"{polarization}.nc"
            if polarization in datasets:
                check = partial(_dataset, agreement.measurement, datasets[polarization])
                yield from self._compare(name, check)
                yield from self._compare(f"{polarization}.csv", partial(self._table, name, as_csv))
            elif name in self.record.results:
                what = "The inputs hold no setup of this polarization"
                yield Problem(self.record.results[name].file, "", what)

    def _verdict(self, verdict: dict[str, Any], judgement: Judgement) -> Iterator[Problem]:
        self.verdict = verdict["verdict"]
        if verdict["qualified"]:
            self.notes.append(f"The pass is a qualified one. {verdict['summary']}")
        same_code = self.record.code == code_digest()
        yield from self._compare(
            "verdict.json",
            lambda path: agreement.verdict(json.loads(path.read_bytes()), verdict, same_code),
        )
        if "verdict.csv" in self.record.results:
            points = points_csv(judgement.points, verdict["simulated"])
            yield from self._compare("verdict.csv", lambda p: agreement.table(_text(p), points))

    def _earlier_verdict(self, campaign: Campaign) -> Iterator[Problem]:
        then, judgement = earlier_release.judge_as_then(campaign, self.measured)
        differences = list(self._verdict(then, judgement))
        faults = [d for d in differences if not earlier_release.follows_uncertainty(d.place, then)]
        yield from faults
        if len(faults) < len(differences):
            first = next(each for each in differences if each not in faults)
            self.notes.append(f"This release states another uncertainty, as in {first}")
        self.verdict, contradictions, notes = earlier_release.judge_today(
            campaign, self.measured, then["verdict"]
        )
        self.notes += notes
        yield from (Problem("verdict.json", "", what) for what in contradictions)

    def models(self) -> Iterator[Problem]:
        """Run the archived models again, and compare. ``measurement`` must have run first."""
        if not self.has_models:
            return
        first = self.record.results[f"{self.measured.sweeps[0].link.polarization}.nc"]
        names = open_dataset(self.bag / first.file)["model"].values.tolist()
        datasets = compute(self.measured, self.settings, names, os.cpu_count() or 1)
        for polarization, fresh in datasets.items():
            yield from self._compare(
                f"{polarization}.nc", partial(_dataset, agreement.models, fresh)
            )

    def _table(self, dataset: str, as_csv: AsCsv, path: Path) -> Iterable[Difference]:
        """Compare a CSV table with the archived dataset, which is checked separately."""
        archived = open_dataset(self.bag / self.record.results[dataset].file)
        return agreement.table(_text(path), as_csv(archived))

    def _compare(self, name: str, check: Callable[[Path], Iterable[Difference]]) -> list[Problem]:
        if (entry := self.record.results.get(name)) is None:
            return [Problem(name, "", "The archive lacks this result")]
        try:
            return [Problem(entry.file, *found) for found in check(self.bag / entry.file)]
        except _UNREADABLE:
            return [Problem(entry.file, "", "It cannot be read and compared")]


def _text(path: Path) -> str:
    return path.read_bytes().decode()


def _dataset(
    check: Callable[[xr.Dataset, xr.Dataset], Iterable[Difference]], fresh: xr.Dataset, path: Path
) -> Iterable[Difference]:
    return check(open_dataset(path), fresh)


def main(bag: str, *checks: str) -> None:
    """Stops after the first check that finds a problem."""
    read = read_record(Path(bag), Path(bag))
    assert read, "the record was read before"
    recomputation = Recomputation(read[0], Path(bag))
    for check in checks:
        try:
            problems = list(getattr(recomputation, check)())
        except InputError as error:
            problems = list(error.problems)
        found = {
            "verdict": recomputation.verdict,
            "has_models": recomputation.has_models,
            "notes": recomputation.notes,
            "problems": [(p.file, p.place, p.what, p.remedy) for p in problems],
        }
        print(json.dumps(found), flush=True)
        if problems:
            break


if __name__ == "__main__":
    main(*sys.argv[1:])
