"""The computations that a campaign needs from the physics, described as plain data.

A request holds the room, the geometry and the frequencies, but no name, date or measured value.
The workflow names each result after a digest of its request, so a repeat campaign with the same
geometry reuses the result.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from anechoic.physics.absorbers import ReflectionTable
from anechoic.physics.models import MODELS, THEORY

if TYPE_CHECKING:
    from anechoic.ingest.measured import Measured, Sweep
    from anechoic.physics.lining_description import RoomDescription
    from anechoic.physics.scene import Link
    from anechoic.physics.units import Floats
    from anechoic.physics.wires import Wires

# The workflow solves every room from here, so that all campaigns in a chamber share one solution.
# A solution extends itself if it is asked for lower frequencies.
STANDARD_LOW_MHZ = 30.0


@dataclass(frozen=True, eq=False)
class Batch:
    """Links that share their frequencies."""

    links: tuple[Link, ...]
    frequency_mhz: Floats


@dataclass(frozen=True)
class SolveRequest:
    """A model's solve step. Its solution serves every geometry and frequency in its range."""

    model: str
    room: RoomDescription
    low_mhz: float
    crossover_mhz: float
    memory_gb: float


@dataclass(frozen=True)
class ModelRequest:
    """One model on a campaign's links. ``position_m`` is the uncertainty of each coordinate."""

    model: str
    room: RoomDescription
    batches: tuple[Batch, ...]
    position_m: float
    solve: SolveRequest | None = None


@dataclass(frozen=True)
class CouplingRequest:
    """The mutual impedance of each transmitter and receiver pair, on the ideal site."""

    pairs: tuple[tuple[Wires, Wires, Batch], ...]
    ground_plane: bool


@dataclass(frozen=True)
class Requests:
    """All that one campaign needs.

    ``shown`` names the models in its datasets. ``models`` may hold one more: a model with a solve
    step is asked only up to its crossover, and the model that takes over supplies the rest.
    """

    shown: tuple[str, ...]
    models: tuple[ModelRequest, ...]
    coupling: CouplingRequest | None

    @property
    def solve(self) -> SolveRequest | None:
        """The solve step of the best model that has one."""
        return next((each.solve for each in reversed(self.models) if each.solve), None)


def possible_models(room: RoomDescription) -> list[str]:
    """The models that can run on what is known of this room's linings."""
    if not room.linings:
        return [name for name, model in MODELS.items() if not model.needs_lining]
    tabulated = any(isinstance(each.lining, ReflectionTable) for each in room.all_linings)
    return [name for name, model in MODELS.items() if not (model.needs_layers and tabulated)]


def model_that_runs(
    model: str, room: RoomDescription, lowest_mhz: float, crossover_mhz: float
) -> str:
    """The model itself, or the one that takes over from it if there is nothing to solve.

    That is so if the room has no walls, or if the sweep starts above the crossover.
    """
    successor = MODELS[model].above_crossover
    return successor if successor and (lowest_mhz > crossover_mhz or not room.linings) else model


def requests_for(
    measured: Measured, wanted: Sequence[str], crossover_mhz: float, memory_gb: float
) -> Requests:
    """What to compute for a campaign, with those of the ``wanted`` models that its room allows."""
    room, sweeps, position_m = measured.room, measured.sweeps, measured.position_m
    lowest_mhz = min(float(sweep.frequency_mhz[0]) for sweep in sweeps)
    running = {
        model_that_runs(name, room, lowest_mhz, crossover_mhz)
        for name in possible_models(room)
        if name in (THEORY, *wanted)
    }
    shown = tuple(name for name in MODELS if name in running)
    whole_sweep = dict.fromkeys(MODELS[name].above_crossover or name for name in shown)
    everything = batches(sweeps)
    models = [ModelRequest(name, room, everything, position_m) for name in whole_sweep]
    for name in shown:
        if MODELS[name].solves_room:
            solve = SolveRequest(name, room, STANDARD_LOW_MHZ, crossover_mhz, memory_gb)
            below = batches(sweeps, up_to_mhz=crossover_mhz)
            models.append(ModelRequest(name, room, below, position_m, solve))
    pairs = tuple(
        (tx, rx, batch)
        for tx, rx in sorted({sweep.wires for sweep in sweeps}, key=repr)
        if tx and rx
        for batch in batches(sweep for sweep in sweeps if sweep.wires == (tx, rx))
    )
    coupling = CouplingRequest(pairs, room.ground_plane) if pairs else None
    return Requests(shown, tuple(models), coupling)


def batches(sweeps: Iterable[Sweep], up_to_mhz: float = np.inf) -> tuple[Batch, ...]:
    """Group the sweeps' links by their frequencies, in an order that the YAML does not affect."""
    groups: dict[bytes, set[Link]] = {}
    for sweep in sweeps:
        if len(frequency_mhz := sweep.frequency_mhz[sweep.frequency_mhz <= up_to_mhz]):
            groups.setdefault(frequency_mhz.tobytes(), set()).add(sweep.link)
    return tuple(
        Batch(tuple(sorted(groups[key], key=repr)), np.frombuffer(key)) for key in sorted(groups)
    )
