"""Settle a chamber's linings: fit those known from a datasheet, and vary the materials."""

from __future__ import annotations

from pathlib import Path

from anechoic.physics.lining_description import resolve
from anechoic.pipeline import store


def run(output: Path, request: Path) -> None:
    store.save(output, resolve(store.load(request)))
