"""The models by name. A new one is a module with a ``predict`` and a line here."""

from __future__ import annotations

from dataclasses import dataclass
from importlib import import_module

from anechoic.physics.scene import Model


@dataclass(frozen=True)
class ModelInfo:
    module: str
    summary: str
    near_field: bool = False
    patterns: bool = False  # whether its own solution follows an antenna's pattern


# From the simplest to the best.
MODELS = {
    "open-site": ModelInfo("open_site", "the ideal site, with no walls"),
    "one-bounce": ModelInfo("one_bounce", "far-field rays with one bounce off absorber"),
    "rays": ModelInfo(
        "rays", "near-field rays with any number of bounces", near_field=True, patterns=True
    ),
    "wave": ModelInfo(
        "wave", "a full-wave solution at low frequencies, rays above", near_field=True
    ),
}


def model(name: str) -> Model:
    """The named model's ``predict``."""
    return import_module(f"anechoic.physics.{MODELS[name].module}").predict
