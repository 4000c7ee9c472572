"""Compute the mutual impedance of a campaign's wire antennas."""

from __future__ import annotations

from pathlib import Path

from anechoic.analysis.modelling import run_coupling
from anechoic.pipeline import store


def run(output: Path, request: Path) -> None:
    store.save(output, run_coupling(store.load(request)))
