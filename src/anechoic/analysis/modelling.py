"""Answer requests: run a model, and carry the tolerances of position and material through it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from anechoic.analysis.requests import Batch, CouplingRequest, ModelRequest, SolveRequest
from anechoic.physics import models, wires
from anechoic.physics.lining_description import Ensemble
from anechoic.physics.scene import Link, Model, Room
from anechoic.physics.units import Floats, nsa_db

if TYPE_CHECKING:
    from anechoic.physics.wave import Solution

Arrays = dict[str, np.ndarray]  # each is (link, ..., frequency)

BLOCK = 1024  # frequencies in one call of a model, which bounds the memory of a long sweep


@dataclass(frozen=True, eq=False)
class Answer:
    """Arrays for each batch of a request, and facts about the room as a whole."""

    batches: tuple[tuple[Batch, Arrays], ...]
    facts: dict[str, Any] = field(default_factory=dict)

    def at(self, link: Link, frequency_mhz: Floats) -> Arrays:
        """The arrays of one link on these frequencies; empty if that was not asked for."""
        for batch, arrays in self.batches:
            if np.array_equal(batch.frequency_mhz, frequency_mhz) and link in batch.links:
                row = batch.links.index(link)
                return {name: values[row] for name, values in arrays.items()}
        return {}


def solve(
    request: SolveRequest,
    ensemble: Ensemble,
    threads: int = 1,
    progress: Callable[[int, int], None] | None = None,
) -> Solution:
    from anechoic.physics import wave

    return wave.solve(
        ensemble.room,
        low_mhz=request.low_mhz,
        crossover_mhz=request.crossover_mhz,
        memory_gb=request.memory_gb,
        threads=threads,
        progress=progress,
    )


def run_model(
    request: ModelRequest, ensemble: Ensemble, solution: Solution | None = None
) -> Answer:
    """Give ``nsa_db``, the same model's ``ideal_nsa_db`` with no walls, and the error terms.

    ``position``, ``material`` and ``model`` are 95 % bounds as fractions of the field.
    """
    plain = models.model(request.model)
    predict: Model = solution.predict if solution else plain

    def answer(batch: Batch) -> Arrays:
        links, mhz = batch.links, batch.frequency_mhz
        nominal = predict(ensemble.room, links, mhz)
        strength = np.maximum(np.abs(nominal.field), 1e-30)

        def change(room: Room, moved: list[Link], height_m: Floats) -> Floats:
            # At the scan's maximum the field is stationary in height, so no new scan is needed.
            other = np.abs(predict(room, moved, mhz, height_m).field)
            return np.abs(other.reshape(-1, *strength.shape) / strength - 1)

        shifts = list(_shifts(links, nominal.height_m, request.position_m))
        position = change(
            ensemble.room,
            [link for moved, _ in shifts for link in moved],
            np.concatenate([height_m for _, height_m in shifts]),
        )
        variants = ensemble.variants if request.model != "open-site" else ()
        material = [change(room, list(links), nominal.height_m)[0] for room in variants]
        arrays = {
            "nsa_db": nsa_db(nominal.field, mhz),
            "ideal_nsa_db": nsa_db(plain(ensemble.room.ideal(), links, mhz).field, mhz),
            "height_m": nominal.height_m,
            "position": np.linalg.norm(position, axis=0),
            "material": np.max([np.zeros(strength.shape), *material], axis=0),
            "model": np.hypot(nominal.error / strength, _unseen_pattern(request, ensemble, batch)),
            "valid": nominal.valid & (mhz <= _limit_mhz(request.model, ensemble.room)),
            **nominal.details,
        }
        if request.model == "rays":
            from anechoic.physics.rays import blame

            arrays["blame_db"] = blame(ensemble.room, links, mhz, nominal.height_m).swapaxes(0, 1)
        return arrays

    answers = tuple((batch, _in_blocks(answer, batch)) for batch in request.batches)
    return Answer(answers, {"notes": ensemble.notes, **(_facts(solution) if solution else {})})


def run_coupling(request: CouplingRequest) -> dict[str, Answer]:
    """The NSA of each wire pair on the ideal site, and their factors, by ``pair_key``."""
    found: dict[str, list[tuple[Batch, Arrays]]] = {}
    for tx, rx, batch in request.pairs:
        mhz = batch.frequency_mhz
        nsa = wires.pair_nsa_db(tx, rx, batch.links, mhz, ground_plane=request.ground_plane)
        factors = {each: wires.antenna_factor_db(each, mhz) for each in {tx, rx}}
        arrays = {
            "nsa_db": nsa,
            "factor_tx_db": np.broadcast_to(factors[tx], nsa.shape),
            "factor_rx_db": np.broadcast_to(factors[rx], nsa.shape),
        }
        found.setdefault(pair_key(tx, rx), []).append((batch, arrays))
    return {key: Answer(tuple(answers)) for key, answers in found.items()}


def pair_key(tx: wires.Wires | None, rx: wires.Wires | None) -> str:
    return repr((tx, rx))


def _facts(solution: Solution) -> dict[str, object]:
    frequency_mhz, q = solution.resonances()
    return {
        "resonance_mhz": frequency_mhz,
        "resonance_q": q,
        "crossover_mhz": solution.crossover_mhz,
        "note": solution.note,
    }


def _in_blocks(answer: Callable[[Batch], Arrays], batch: Batch) -> Arrays:
    parts = np.array_split(batch.frequency_mhz, -(-len(batch.frequency_mhz) // BLOCK))
    blocks = [answer(replace(batch, frequency_mhz=part)) for part in parts]
    return {name: np.concatenate([block[name] for block in blocks], axis=-1) for name in blocks[0]}


def _unseen_pattern(request: ModelRequest, ensemble: Ensemble, batch: Batch) -> Floats | float:
    """What directive antennas change on the ideal site, for a model that takes them as dipoles."""
    dipoles = tuple(replace(link, tx_pattern=None, rx_pattern=None) for link in batch.links)
    if models.MODELS[request.model].patterns or dipoles == batch.links:
        return 0.0
    rays, site = models.model("rays"), ensemble.room.ideal()
    real, taken = (rays(site, links, batch.frequency_mhz).field for links in (batch.links, dipoles))
    return np.abs(np.abs(real / taken) - 1)


def _limit_mhz(model: str, room: Room) -> float:
    """Above it a lining's tapers are too coarse to act as a graded layer."""
    linings = () if model == "open-site" else room.linings
    return min((lining.limit_mhz for lining in linings), default=np.inf)


def _shifts(
    links: tuple[Link, ...], height_m: Floats, step_m: float
) -> Iterator[tuple[list[Link], Floats]]:
    """The links with each of the six coordinates moved in turn."""
    for dx, dy, dz in (np.eye(3) * step_m).tolist():
        yield (
            [replace(k, tx_m=(k.tx_m[0] + dx, k.tx_m[1] + dy, k.tx_m[2] + dz)) for k in links],
            height_m,
        )
        yield [replace(k, rx_m=(k.rx_m[0] + dx, k.rx_m[1] + dy)) for k in links], height_m + dz
