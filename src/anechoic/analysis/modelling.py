"""Answer requests: run a model, and carry the tolerances of position and material through it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from anechoic.analysis.requests import Batch, CouplingRequest, ModelRequest, SolveRequest
from anechoic.physics import models, rays, wires
from anechoic.physics.lining_description import Ensemble
from anechoic.physics.patterns import Pattern
from anechoic.physics.scene import Link, Model, Room
from anechoic.physics.units import Floats, nsa_db
from anechoic.progress import with_progress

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

    solution = wave.solve(
        ensemble.room,
        low_mhz=request.low_mhz,
        crossover_mhz=request.crossover_mhz,
        memory_gb=request.memory_gb,
        threads=threads,
        progress=progress,
    )
    solution.expect(ensemble.variants)
    return solution


def run_model(
    request: ModelRequest, ensemble: Ensemble, solution: Solution | None = None
) -> Answer:
    """Give ``nsa_db``, the same model's ``ideal_nsa_db`` with no walls, and the error terms.

    ``position``, ``material`` and ``model`` are 95 % bounds as fractions of the field.
    """
    plain = models.model(request.model)
    variants = ensemble.variants if request.model != "open-site" else ()
    if solution:
        perturbed = solution.perturbed
    else:
        perturbed = rays.perturbed if request.model == "rays" else partial(_one_by_one, plain)

    def answer(batch: Batch) -> Arrays:
        links, mhz = batch.links, batch.frequency_mhz
        # At the scan's maximum the field is stationary in height, so no new scan is needed.
        moves = list(_moves(links, request.position_m))
        nominal, *fields = perturbed(ensemble.room, links, mhz, moves, variants)
        strength = np.maximum(np.abs(nominal.field), 1e-30)
        position, material = (np.abs(np.abs(field) / strength - 1) for field in fields)
        return {
            "nsa_db": nsa_db(nominal.field, mhz),
            "ideal_nsa_db": nsa_db(plain(ensemble.room.ideal(), links, mhz).field, mhz),
            "height_m": nominal.height_m,
            "position": np.linalg.norm(position, axis=0),
            "material": material.max(axis=0, initial=0),
            "model": np.hypot(nominal.error / strength, _unseen_pattern(request, ensemble, batch)),
            "valid": nominal.valid & (mhz <= _limit_mhz(request.model, ensemble.room)),
            **nominal.details,
        }

    title = f"Model '{request.model}'"
    answers = tuple((batch, _in_blocks(answer, batch, title)) for batch in request.batches)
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


def _in_blocks(answer: Callable[[Batch], Arrays], batch: Batch, title: str) -> Arrays:
    parts = np.array_split(batch.frequency_mhz, -(-len(batch.frequency_mhz) // BLOCK))
    blocks = [answer(replace(batch, frequency_mhz=part)) for part in with_progress(parts, title)]
    return {name: np.concatenate([block[name] for block in blocks], axis=-1) for name in blocks[0]}


def _unseen_pattern(request: ModelRequest, ensemble: Ensemble, batch: Batch) -> Floats | float:
    """What directive antennas change on the ideal site, for a model that takes them as dipoles."""
    if models.MODELS[request.model].patterns:
        return 0.0

    def as_taken(pattern: Pattern | None) -> Pattern | None:
        if pattern and request.solve:  # the wave solution does follow a phase centre
            return Pattern(pattern.frequency_mhz, phase_centre_m=pattern.phase_centre_m)
        return None

    dipoles = tuple(
        replace(k, tx_pattern=as_taken(k.tx_pattern), rx_pattern=as_taken(k.rx_pattern))
        for k in batch.links
    )
    if dipoles == batch.links:
        return 0.0
    site, mhz = ensemble.room.ideal(), batch.frequency_mhz
    real, taken = (rays.predict(site, links, mhz).field for links in (batch.links, dipoles))
    return np.abs(np.abs(real / taken) - 1)


def _limit_mhz(model: str, room: Room) -> float:
    """Above it a lining's tapers are too coarse to act as a graded layer."""
    linings = () if model == "open-site" else room.linings
    return min((lining.limit_mhz for lining in linings), default=np.inf)


def _moves(links: tuple[Link, ...], step_m: float) -> Iterator[rays.Move]:
    """The links with each of the six coordinates moved in turn."""
    for dx, dy, dz in (np.eye(3) * step_m).tolist():
        sent = [replace(k, tx_m=(k.tx_m[0] + dx, k.tx_m[1] + dy, k.tx_m[2] + dz)) for k in links]
        yield rays.Move(sent, 0.0)
        yield rays.Move([replace(k, rx_m=(k.rx_m[0] + dx, k.rx_m[1] + dy)) for k in links], dz)


def _one_by_one(
    predict: Model,
    room: Room,
    links: Sequence[Link],
    frequency_mhz: Floats,
    moves: Sequence[rays.Move],
    variants: Sequence[Room],
) -> rays.Perturbed:
    """Run a model anew for each move and each variant."""
    nominal = predict(room, links, frequency_mhz)
    height_m = nominal.height_m
    moved = [predict(room, x.links, frequency_mhz, height_m + x.rise_m).field for x in moves]
    varied = [predict(other, links, frequency_mhz, height_m).field for other in variants]
    return rays.Perturbed(nominal, *(np.reshape(x, (-1, *height_m.shape)) for x in (moved, varied)))
