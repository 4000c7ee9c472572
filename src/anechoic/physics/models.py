"""The registry of site models.

To add a model, write a module in this package with a function ``predict`` (see ``scene.Model``),
and give it an entry in ``MODELS``. Other code asks for a model's traits, and never for its name.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from anechoic.physics.scene import Model


@dataclass(frozen=True)
class ModelInfo:
    """What the rest of the package needs to know about a model, without importing it.

    Attributes
    ----------
    module
        Its module in ``anechoic.physics``. Beside ``predict``, the module may have a function
        ``perturbed`` (see ``scene.Perturbed``) that is faster than one ``predict`` per tolerance.
    summary
        What it computes, as a phrase for the report.
    needs_lining
        Whether it models the walls, and so runs only in a chamber whose lining is described.
    needs_layers
        Whether the lining must be given as layers or a datasheet, and not as a reflection table.
    near_field
        Whether it includes the antennas' near field. If not, the error band allows for it.
    patterns
        Whether it follows an antenna's pattern. If not, the error band allows for that.
    phase_centres
        Whether it at least puts a directive antenna at its phase centre.
    surface_contributions
        Whether its ``perturbed`` gives ``details["surface_contribution_db"]``.
    above_crossover
        For a model that first solves the room, in a job of its own, up to a crossover frequency:
        the model that takes over above it. Its module also has ``solve`` and ``Solution``.
    """

    module: str
    summary: str
    needs_lining: bool = True
    needs_layers: bool = False
    near_field: bool = False
    patterns: bool = False
    phase_centres: bool = False
    surface_contributions: bool = False
    above_crossover: str | None = None

    @property
    def solves_room(self) -> bool:
        """Whether the model has a separate solve step, with resonances and field maps."""
        return self.above_crossover is not None

    def load(self) -> ModuleType:
        """Import the model's module."""
        return import_module(f"anechoic.physics.{self.module}")


# In order of preference, from the simplest to the best. Datasets keep this order.
MODELS = {
    "open-site": ModelInfo("open_site", "the ideal site, with no walls", needs_lining=False),
    "one-bounce": ModelInfo("one_bounce", "far-field rays with one bounce off absorber"),
    "rays": ModelInfo(
        "rays",
        "near-field rays with any number of bounces",
        near_field=True,
        patterns=True,
        phase_centres=True,
        surface_contributions=True,
    ),
    "wave": ModelInfo(
        "wave",
        "a full-wave solution at low frequencies, rays above",
        needs_layers=True,
        near_field=True,
        phase_centres=True,
        above_crossover="rays",
    ),
}

THEORY = "open-site"  # gives the theoretical NSA that the verdict rests on, and always runs


def model(name: str) -> Model:
    """The named model's ``predict``."""
    return MODELS[name].load().predict


def best(names: Iterable[str]) -> str:
    """The most preferred of these models."""
    return max(names, key=list(MODELS).index)


def best_with_walls(solved: bool) -> str:
    """The best model of a lined room, with its solve step or else among those that have none."""
    return best(name for name, each in MODELS.items() if solved or not each.solves_room)


def solving_room(names: Iterable[str]) -> str | None:
    """The best of these models that has a solve step, if any has."""
    return _best_or_none([name for name in names if MODELS[name].solves_room])


def giving_surface_contributions(names: Iterable[str]) -> str | None:
    """The best of these models that gives surface contributions, if any does."""
    return _best_or_none([name for name in names if MODELS[name].surface_contributions])


def _best_or_none(names: list[str]) -> str | None:
    return best(names) if names else None
