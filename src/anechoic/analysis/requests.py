"""What a campaign asks of the physics.

A request holds the room, the geometry and the frequencies, and no name, date or measured value.
So its digest names its result, and a repeat campaign finds that result ready.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from anechoic.ingest.measured import Measured, Sweep
from anechoic.physics.absorbers import ReflectionTable
from anechoic.physics.lining_description import RoomDescription
from anechoic.physics.models import MODELS
from anechoic.physics.scene import Link
from anechoic.physics.units import Floats
from anechoic.physics.wires import Wires

STANDARD_LOW_MHZ = 30.0


@dataclass(frozen=True, eq=False)
class Batch:
    """Links that share their frequencies."""

    links: tuple[Link, ...]
    frequency_mhz: Floats


@dataclass(frozen=True)
class SolveRequest:
    """A full-wave solution, which serves every geometry and frequency grid in its range."""

    room: RoomDescription
    low_mhz: float
    crossover_mhz: float
    memory_gb: float


@dataclass(frozen=True)
class ModelRequest:
    model: str
    room: RoomDescription
    batches: tuple[Batch, ...]
    position_m: float
    solve: SolveRequest | None = None


@dataclass(frozen=True)
class CouplingRequest:
    pairs: tuple[tuple[Wires, Wires, Batch], ...]
    ground_plane: bool


@dataclass(frozen=True)
class Requests:
    """``shown`` are the dataset's models. ``wave`` is asked only for its own frequencies."""

    shown: tuple[str, ...]
    models: tuple[ModelRequest, ...]
    solve: SolveRequest | None
    coupling: CouplingRequest | None


def possible_models(room: RoomDescription) -> list[str]:
    """The models that this much knowledge of the lining allows."""
    if not room.linings:
        return ["open-site"]
    tabulated = any(isinstance(each.lining, ReflectionTable) for each in room.linings)
    return [name for name in MODELS if name != "wave" or not tabulated]


def requests_for(
    measured: Measured, wanted: Sequence[str], crossover_mhz: float, memory_gb: float
) -> Requests:
    room, sweeps = measured.room, measured.sweeps
    lowest = min(float(sweep.frequency_mhz[0]) for sweep in sweeps)
    shown = [name for name in possible_models(room) if name in ("open-site", *wanted)]
    # ``wave`` goes on as ``rays`` above the crossover, and is nothing else in a sweep up there.
    computed = list(dict.fromkeys("rays" if name == "wave" else name for name in shown))
    if lowest > crossover_mhz:
        shown = computed
    models = [ModelRequest(name, room, batches(sweeps), measured.position_m) for name in computed]
    solve = None
    if "wave" in shown:
        # Always from the same frequency, so that all campaigns in a chamber share one solution.
        # It extends itself to any lower ones.
        solve = SolveRequest(room, STANDARD_LOW_MHZ, crossover_mhz, memory_gb)
        below = batches(sweeps, up_to_mhz=crossover_mhz)
        models.append(ModelRequest("wave", room, below, measured.position_m, solve))
    pairs = tuple(
        (tx, rx, batch)
        for tx, rx in sorted({sweep.wires for sweep in sweeps}, key=repr)
        if tx and rx
        for batch in batches(sweep for sweep in sweeps if sweep.wires == (tx, rx))
    )
    coupling = CouplingRequest(pairs, room.ground_plane) if pairs else None
    return Requests(tuple(shown), tuple(models), solve, coupling)


def batches(sweeps: Iterable[Sweep], up_to_mhz: float = np.inf) -> tuple[Batch, ...]:
    """Group the sweeps' links by their frequencies, in an order that the YAML does not affect."""
    groups: dict[bytes, set[Link]] = {}
    for sweep in sweeps:
        if len(frequency_mhz := sweep.frequency_mhz[sweep.frequency_mhz <= up_to_mhz]):
            groups.setdefault(frequency_mhz.tobytes(), set()).add(sweep.link)
    return tuple(
        Batch(tuple(sorted(groups[key], key=repr)), np.frombuffer(key)) for key in sorted(groups)
    )
