"""Run the models for a campaign's requests, with the uncertainty of position and material."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from anechoic.analysis import validity
from anechoic.analysis.requests import Batch, CouplingRequest, ModelRequest, SolveRequest
from anechoic.physics import models
from anechoic.physics.patterns import Pattern
from anechoic.physics.periodic.omitted_field import omitted_field
from anechoic.physics.scene import Link, Model, Move, Perturbed, Room
from anechoic.physics.splice import splice
from anechoic.physics.units import Floats, nsa_db
from anechoic.progress import with_progress

if TYPE_CHECKING:
    from anechoic.physics.lining_description import Ensemble
    from anechoic.physics.wave import Solution
    from anechoic.physics.wires import Wires

Arrays = dict[str, np.ndarray]  # frequency is the last axis of each

BLOCK = 1024  # frequencies in one call of a model, which bounds the memory of a long sweep


@dataclass(frozen=True, eq=False)
class Answer:
    """The result of a request: arrays (link, ..., frequency) by batch, and facts about the room."""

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
    """Run a model's solve step. ``progress(done, total)`` is called as it goes."""
    module = models.MODELS[request.model].load()
    solution = module.solve(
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
    """Run one model, and find how far the tolerances of position and material move its field.

    Parameters
    ----------
    ensemble
        The room, and its variants with other materials.
    solution
        The result of ``solve``, if the request has a solve step.

    Returns
    -------
    Answer
        Its arrays are ``nsa_db``; ``ideal_nsa_db``, from the same model with no walls; the
        receiver's ``height_m``; ``valid``; the model's own ``Prediction.details``; and the error
        terms ``position``, ``material`` and ``model``, as 95 % bounds in fractions of the field.
    """
    traits, room = models.MODELS[request.model], ensemble.room
    module = traits.load()
    perturbed = getattr(solution or module, "perturbed", partial(_one_by_one, module.predict))
    variants = ensemble.variants if traits.needs_lining else ()
    limit_mhz = validity.lining_limit_mhz(room) if traits.needs_lining else np.inf

    def answer(batch: Batch) -> Arrays:
        links, mhz = batch.links, batch.frequency_mhz
        # At the scan's maximum the field is stationary in height, so no new scan is needed.
        moves = list(_moves(links, request.position_m))
        nominal, *fields = perturbed(room, links, mhz, moves, variants)
        strength = np.maximum(np.abs(nominal.field), 1e-30)
        position, material = (np.abs(np.abs(field) / strength - 1) for field in fields)
        error = np.hypot(nominal.error, omitted_field(room, links, mhz) * traits.needs_lining)
        return {
            "nsa_db": nsa_db(nominal.field, mhz),
            "ideal_nsa_db": nsa_db(module.predict(room.ideal(), links, mhz).field, mhz),
            "height_m": nominal.height_m,
            "position": np.linalg.norm(position, axis=0),
            "material": material.max(axis=0, initial=0),
            "model": np.hypot(error / strength, _pattern_error(traits, room, batch)),
            "valid": nominal.valid & (mhz <= limit_mhz),
            **nominal.details,
        }

    title = f"Model '{request.model}'"
    answers = tuple((batch, _in_blocks(answer, batch, title)) for batch in request.batches)
    facts = _solution_facts(solution) if solution else {}
    return Answer(answers, {"notes": ensemble.notes, **facts})


def whole_sweep(
    model: str, answers: Mapping[str, Answer], link: Link, frequency_mhz: Floats
) -> Arrays:
    """A model's arrays for one link, on all frequencies of its sweep.

    A model with a solve step was run only up to the crossover. Above it, its arrays go on with
    those of the model that takes over, which the campaign needs anyway.
    """
    successor = models.MODELS[model].above_crossover
    if successor is None:
        return answers[model].at(link, frequency_mhz)
    index = np.arange(len(frequency_mhz))
    parts = [(index >= 0, answers[successor].at(link, frequency_mhz))]
    for count in {len(batch.frequency_mhz) for batch, _ in answers[model].batches}:
        parts.append((index < count, answers[model].at(link, frequency_mhz[:count])))
    arrays = splice(parts)
    if (gap_db := arrays.get("crossover_gap_db")) is not None:
        gap_db[:] = gap_db[0]  # one figure for the whole sweep
    return arrays


def run_coupling(request: CouplingRequest) -> dict[str, Answer]:
    """The NSA of each wire pair on the ideal site, and their antenna factors, by ``pair_key``."""
    from anechoic.physics import wires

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


def pair_key(tx: Wires | None, rx: Wires | None) -> str:
    """The key of an antenna pair in the result of ``run_coupling``."""
    return repr((tx, rx))


def _solution_facts(solution: Solution) -> dict[str, object]:
    frequency_mhz, q = solution.resonances()
    return {
        "resonance_mhz": frequency_mhz,
        "resonance_q": q,
        "crossover_mhz": solution.crossover_mhz,
        "note": solution.note,
    }


def _in_blocks(answer: Callable[[Batch], Arrays], batch: Batch, title: str) -> Arrays:
    """Call ``answer`` on at most ``BLOCK`` frequencies at a time, and join the results."""
    parts = np.array_split(batch.frequency_mhz, -(-len(batch.frequency_mhz) // BLOCK))
    blocks = [answer(replace(batch, frequency_mhz=part)) for part in with_progress(parts, title)]
    return {name: np.concatenate([block[name] for block in blocks], axis=-1) for name in blocks[0]}


def _pattern_error(traits: models.ModelInfo, room: Room, batch: Batch) -> Floats | float:
    """The error of a model that takes directive antennas as dipoles, as a fraction of the field.

    It is what their patterns change on the ideal site, according to a model that follows them.
    """
    if traits.patterns:
        return 0.0

    def as_modelled(pattern: Pattern | None) -> Pattern | None:
        if pattern and traits.phase_centres:
            return Pattern(pattern.frequency_mhz, phase_centre_m=pattern.phase_centre_m)
        return None

    dipoles = tuple(
        replace(k, tx_pattern=as_modelled(k.tx_pattern), rx_pattern=as_modelled(k.rx_pattern))
        for k in batch.links
    )
    if dipoles == batch.links:
        return 0.0
    predict = models.model(next(name for name, each in models.MODELS.items() if each.patterns))
    real, modelled = (
        predict(room.ideal(), links, batch.frequency_mhz).field for links in (batch.links, dipoles)
    )
    return np.abs(np.abs(real / modelled) - 1)


def _moves(links: tuple[Link, ...], step_m: float) -> Iterator[Move]:
    """The links with each of the two antennas' six coordinates moved in turn."""
    for dx, dy, dz in (np.eye(3) * step_m).tolist():
        sent = [replace(k, tx_m=(k.tx_m[0] + dx, k.tx_m[1] + dy, k.tx_m[2] + dz)) for k in links]
        yield Move(sent, 0.0)
        yield Move([replace(k, rx_m=(k.rx_m[0] + dx, k.rx_m[1] + dy)) for k in links], dz)


def _one_by_one(
    predict: Model,
    room: Room,
    links: Sequence[Link],
    frequency_mhz: Floats,
    moves: Sequence[Move],
    variants: Sequence[Room],
) -> Perturbed:
    """For a model with no ``perturbed`` of its own: run it again for each move and variant."""
    nominal = predict(room, links, frequency_mhz)
    height_m = nominal.height_m
    moved = [predict(room, x.links, frequency_mhz, height_m + x.rise_m).field for x in moves]
    varied = [predict(other, links, frequency_mhz, height_m).field for other in variants]
    return Perturbed(nominal, *(np.reshape(x, (-1, *height_m.shape)) for x in (moved, varied)))
