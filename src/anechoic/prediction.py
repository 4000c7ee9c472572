"""One model on one campaign's geometry, with no measurement."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from anechoic.analysis import validity
from anechoic.analysis.bands import MEANINGLESS
from anechoic.analysis.modelling import BLOCK, solve
from anechoic.analysis.requests import SolveRequest, possible_models
from anechoic.errors import InputError, Problem, refuse
from anechoic.lab.campaign import Campaign, Segment, Setup
from anechoic.lab.folder import Lab
from anechoic.lab.spec import suggestion
from anechoic.physics import models, wires
from anechoic.physics.lining_description import Ensemble, resolve
from anechoic.physics.scene import Link, Model, Prediction, Room
from anechoic.physics.units import Flags, Floats, nsa_db
from anechoic.progress import progress_lines, with_progress
from anechoic.text import listed

MAX_POINTS = 100_001
LOWEST_MHZ, HIGHEST_MHZ = 1.0, 18_000.0
LARGEST_GAP_DB = 0.5

NO_COUPLING = (
    "the coupling is left empty: an antenna is over two wavelengths long, is too thick, or touches "
    "the floor or the other one"
)


@dataclass(frozen=True, eq=False)
class Predicted:
    """``nsa_db`` and ``coupling_db`` are (setup, frequency)."""

    setups: list[str]
    frequency_mhz: Floats
    nsa_db: Floats
    coupling_db: Floats
    notices: list[Problem]


def parse_frequencies(mhz: str | float | Sequence[float] | Floats) -> Floats:
    """Numbers, or text like ``30,35,40`` or ``30:100:1,110:200:10``. A range has its stop."""
    form = "Give megahertz as 30,35,40 or as start:stop:step"
    too_many = refuse(
        "", "--mhz", f"The sweep has more than {MAX_POINTS:,} points", "Widen the step"
    )
    try:
        if isinstance(mhz, str):
            parts: list[Floats] = []
            for text in mhz.split(","):
                numbers = [float(number) for number in text.split(":")]
                start, stop, step = numbers if len(numbers) > 1 else (*numbers * 2, 1.0)
                if not (np.isfinite(numbers).all() and step > 0 and stop >= start):
                    raise ValueError(text)
                if (stop - start) / step + sum(map(len, parts)) >= MAX_POINTS:
                    raise too_many
                parts.append((start + step * np.arange((stop - start) / step + 1e-9)).round(9))
            values = np.concatenate(parts)
        else:
            values = np.array(mhz, dtype=float).ravel()
    except InputError:
        raise
    except (ValueError, TypeError):
        raise refuse("", "--mhz", f"{str(mhz)[:60]!r} is not a list of frequencies", form) from None
    if len(values) > MAX_POINTS:
        raise too_many
    if not len(values) or not ((values >= LOWEST_MHZ) & (values <= HIGHEST_MHZ)).all():
        what = f"Frequencies must lie between {LOWEST_MHZ:g} and {HIGHEST_MHZ:g} MHz"
        raise refuse("", "--mhz", what, form)
    return values


def predict(path: Path, model: str, frequency_mhz: Floats) -> Predicted:
    check_model_name(model)
    campaign = Lab.around(path).campaign(path, needs_factors=False)
    unique_mhz, order = np.unique(frequency_mhz, return_inverse=True)
    notices: list[Problem] = [*campaign.notices]

    groups: dict[tuple, list[tuple[int, Segment]]] = {}
    for row, setup in enumerate(campaign.setups):
        for segment, columns in _share_out(setup, unique_mhz):
            notices += campaign.check_coverage(segment, unique_mhz[columns])
            pair = tuple(antenna and antenna.wires for antenna in (segment.tx, segment.rx))
            for start in range(0, len(columns), BLOCK):
                key = (*pair, tuple(columns[start : start + BLOCK]))
                groups.setdefault(key, []).append((row, segment))

    ensemble, solver = _solver(campaign, model, unique_mhz, notices)
    room, plain = ensemble.room, models.model(model)
    nsa, coupling = np.full((2, len(campaign.setups), len(unique_mhz)), np.nan)
    doubts: dict[str, Flags] = defaultdict(lambda: np.zeros(nsa.shape, dtype=bool))
    for (tx, rx, columns), members in with_progress([*groups.items()], f"Model '{model}'"):
        cells, mhz = np.ix_([row for row, _ in members], columns), unique_mhz[list(columns)]
        links = [segment.link for _, segment in members]
        prediction = solver(room, links, mhz)
        nsa[cells] = nsa_db(prediction.field, mhz)
        for doubt, where in _doubts(model, room, links, (tx, rx), mhz, prediction):
            doubts[doubt][cells] = where
        if tx and rx:
            pair_db = wires.pair_nsa_db(tx, rx, links, mhz, ground_plane=room.ground_plane)
            coupling[cells] = pair_db - nsa_db(plain(room.ideal(), links, mhz).field, mhz)
            doubts[NO_COUPLING][cells] = np.isnan(pair_db)
    names = [setup.name for setup in campaign.setups]
    for doubt, where in doubts.items():
        if where.any():
            notices.append(campaign.problem((), f"{_extent(where, names, unique_mhz)}, {doubt}"))
    if model != "open-site":
        notices += campaign.chamber.coarse_lining(unique_mhz[-1])
    return Predicted(
        names, frequency_mhz, nsa[:, order], coupling[:, order], [*dict.fromkeys(notices)]
    )


def _doubts(
    model: str,
    room: Room,
    links: list[Link],
    pair: tuple[wires.Wires | None, wires.Wires | None],
    frequency_mhz: Floats,
    prediction: Prediction,
) -> Iterator[tuple[str, Flags]]:
    """Each reason for which a dataset would flag a point, and where it applies."""
    if not room.linings:
        return
    better = "Do not rely on it there" if model == "wave" else "Try 'wave'"
    unsure = ~prediction.valid | (prediction.error >= MEANINGLESS * np.abs(prediction.field))
    yield f"'{model}' does not hold, or may be off by half the field or more. {better}", unsure
    places = zip(links, prediction.height_m, strict=True)
    touching = [validity.touching(room, link, pair, frequency_mhz, z) for link, z in places]
    yield "an antenna is right by the lining or reaches into it. Move it", np.array(touching)
    sa_db = nsa_db(prediction.field, frequency_mhz) + validity.USUAL_FACTORS_DB
    ringing = validity.overloaded(sa_db) & (prediction.details.get("full_wave", 0) > 0)
    yield "the room rings so sharply that real antennas would damp it", ringing
    if "full_wave" in prediction.details:
        apart = np.abs(prediction.details["crossover_gap_db"]) > LARGEST_GAP_DB
        what = (
            f"the wave solution is over {LARGEST_GAP_DB:g} dB from the rays at the crossover. It "
            "takes directive antennas as dipoles: for them lower 'crossover_mhz', else raise it"
        )
        yield what, apart & (prediction.details["full_wave"] > 0)


def _extent(where: Flags, names: list[str], frequency_mhz: Floats) -> str:
    """Such as 'At 30 MHz in a, b, c and 4 more'."""
    low, high = frequency_mhz[where.any(axis=0)][[0, -1]]
    span = f"At {low:g} MHz" if low == high else f"At points from {low:g} to {high:g} MHz"
    setups = [name for name, row in zip(names, where, strict=True) if row.any()]
    return f"{span} in {listed(setups, 3)}"


def check_model_name(model: str) -> None:
    if model not in models.MODELS:
        raise refuse(
            "", "--model", f"There is no model '{model}'", suggestion(model, models.MODELS)
        )


def _share_out(setup: Setup, frequency_mhz: Floats) -> list[tuple[Segment, np.ndarray]]:
    """Each frequency goes to the first band that holds it, or else to the nearest."""
    ranges = np.array([segment.keys.range_mhz or (0, np.inf) for segment in setup.segments])
    outside = np.maximum(ranges[:, :1] - frequency_mhz, frequency_mhz - ranges[:, 1:]).clip(0)
    owner = outside.argmin(axis=0)
    return [(setup.segments[k], np.flatnonzero(owner == k)) for k in np.unique(owner)]


def _solver(
    campaign: Campaign, model: str, frequency_mhz: Floats, notices: list[Problem]
) -> tuple[Ensemble, Model]:
    chamber, limits = campaign.chamber, campaign.lab.wave
    description = chamber.description
    if chamber.spec and model not in possible_models(description):
        need = "its layers, not a reflection table" if description.linings else "the 'absorber'"
        remedy = f"Describe it, or choose from: {', '.join(possible_models(description))}"
        raise refuse(chamber.files[0], "absorber", f"The model '{model}' needs {need}", remedy)
    ensemble = (
        Ensemble(description.outline().ideal()) if model == "open-site" else resolve(description)
    )
    notices += [Problem(str(chamber.files[0]), "absorber", note) for note in ensemble.notes]
    if model != "wave" or not description.linings or frequency_mhz[0] > limits.crossover_mhz:
        return ensemble, models.model("rays" if model == "wave" else model)
    request = SolveRequest(description, frequency_mhz[0], limits.crossover_mhz, limits.memory_gb)
    solution = solve(request, ensemble, os.cpu_count() or 1, progress_lines("Full-wave solution"))
    if solution.note:
        notices.append(Problem(str(chamber.files[0]), "", solution.note))
    return ensemble, solution.predict
