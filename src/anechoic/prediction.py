"""Run one model on a campaign's geometry, with no measurement and no error bands."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from anechoic.analysis import validity
from anechoic.analysis.loading import loading
from anechoic.analysis.modelling import BLOCK, solve
from anechoic.analysis.requests import SolveRequest, model_that_runs, possible_models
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
USUAL_FACTOR_DB = 10.0  # of a broadband antenna at low frequencies

NO_COUPLING = (
    "the coupling is left empty: an antenna is over two wavelengths long, is too thick, or touches "
    "the floor or the other one"
)
LARGE_GAP = (
    f"the wave solution is over {LARGEST_GAP_DB:g} dB from the rays at the crossover. It takes "
    "directive antennas as dipoles: for them lower 'crossover_mhz', else raise it"
)

AntennaPair = tuple[wires.Wires | None, wires.Wires | None]


@dataclass(frozen=True, eq=False)
class Predicted:
    """The arrays in dB are (setup, frequency). The coupling is NaN without wires.

    ``deviation_db`` is ``nsa_db`` less the ideal site's, and None unless it was asked for.
    """

    setups: list[str]
    frequency_mhz: Floats
    nsa_db: Floats
    coupling_db: Floats
    notices: list[Problem]
    deviation_db: Floats | None = None


def parse_frequencies(mhz: str | float | Sequence[float] | Floats) -> Floats:
    """Read numbers, or text such as ``30,35,40`` or ``30:100:1``. A range includes its stop."""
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


def check_model_name(model: str) -> None:
    """Raise ``InputError`` unless a model of this name is registered."""
    if str(model) not in models.MODELS:
        remedy = suggestion(str(model), models.MODELS)
        raise refuse("", "--model", f"There is no model '{model}'", remedy)


def predict(path: Path, model: str, frequency_mhz: Floats, deviation: bool = False) -> Predicted:
    """``predict_campaign`` for a campaign's file or folder."""
    check_model_name(model)
    campaign = Lab.around(path).campaign(path, needs_factors=False)
    return predict_campaign(campaign, model, frequency_mhz, deviation)


def predict_campaign(
    campaign: Campaign, model: str, frequency_mhz: Floats, deviation: bool = False
) -> Predicted:
    """Each setup's NSA and coupling. The frequencies may come in any order, and may repeat."""
    unique_mhz, order = np.unique(frequency_mhz, return_inverse=True)
    notices: list[Problem] = [*campaign.notices]

    # One call of the model serves all setups with the same antennas and the same frequencies.
    calls: dict[tuple[AntennaPair, tuple[int, ...]], list[tuple[int, Link]]] = defaultdict(list)
    for row, setup in enumerate(campaign.setups):
        for segment, columns in columns_by_segment(setup, unique_mhz):
            notices += campaign.check_coverage(segment, unique_mhz[columns])
            tx, rx = (each.wires if each else None for each in (segment.tx, segment.rx))
            for start in range(0, len(columns), BLOCK):
                calls[(tx, rx), tuple(columns[start : start + BLOCK])].append((row, segment.link))

    room, run, notes = _prepare(campaign, model, unique_mhz[0], unique_mhz[-1])
    notices += notes
    best = models.best([model, *possible_models(campaign.chamber.description)])
    advice = "Do not rely on it there" if model == best else f"Try '{best}'"
    nsa, coupling, theory = np.full((3, len(campaign.setups), len(unique_mhz)), np.nan)
    doubts: dict[str, Flags] = defaultdict(lambda: np.zeros(nsa.shape, dtype=bool))
    for ((tx, rx), block), members in with_progress([*calls.items()], f"Model '{model}'"):
        rows, links = zip(*members, strict=True)
        cells, mhz = np.ix_(rows, block), unique_mhz[list(block)]
        prediction = run(room, links, mhz)
        nsa[cells] = nsa_db(prediction.field, mhz)
        if deviation:
            theory[cells] = nsa_db(models.model(models.THEORY)(room.ideal(), links, mhz).field, mhz)
        for doubt, where in doubts_about(room, links, (tx, rx), mhz, prediction):
            doubts[doubt.format(model=model, advice=advice)][cells] = where
        if tx and rx:
            pair_db = wires.pair_nsa_db(tx, rx, links, mhz, ground_plane=room.ground_plane)
            ideal = models.model(model)(room.ideal(), links, mhz)
            coupling[cells] = pair_db - nsa_db(ideal.field, mhz)
            doubts[NO_COUPLING][cells] = np.isnan(pair_db)
    names = [setup.name for setup in campaign.setups]
    for doubt, where in doubts.items():
        if where.any():
            notices.append(campaign.problem((), f"{_extent(where, names, unique_mhz)}, {doubt}"))
    if models.MODELS[model].needs_lining:
        if note := campaign.chamber.fitted_note:
            notices.append(Problem(str(campaign.chamber.files[0]), "fitted_to", note))
        notices += campaign.chamber.coarse_lining(unique_mhz[-1])
    return Predicted(
        names,
        frequency_mhz,
        nsa[:, order],
        coupling[:, order],
        [*dict.fromkeys(notices)],
        (nsa - theory)[:, order] if deviation else None,
    )


def columns_by_segment(setup: Setup, frequency_mhz: Floats) -> list[tuple[Segment, np.ndarray]]:
    """Give each frequency to the first antenna pair whose range holds it, else to the nearest."""
    ranges = np.array([segment.keys.range_mhz or (0, np.inf) for segment in setup.segments])
    outside = np.maximum(ranges[:, :1] - frequency_mhz, frequency_mhz - ranges[:, 1:]).clip(0)
    owner = outside.argmin(axis=0)
    return [(setup.segments[k], np.flatnonzero(owner == k)) for k in np.unique(owner)]


def _prepare(
    campaign: Campaign, model: str, lowest_mhz: float, highest_mhz: float
) -> tuple[Room, Model, list[Problem]]:
    """Fit the linings and run any solve step. Returns the room, what to call, and any notices."""
    chamber, limits = campaign.chamber, campaign.lab.wave
    description = chamber.description
    if chamber.spec and model not in possible_models(description):
        need = "its layers, not a reflection table" if description.linings else "the 'absorber'"
        remedy = f"Describe it, or choose from: {', '.join(possible_models(description))}"
        raise refuse(chamber.files[0], "absorber", f"The model '{model}' needs {need}", remedy)
    has_walls = models.MODELS[model].needs_lining
    ideal = Ensemble(description.outline().ideal())
    ensemble = resolve(description, highest_mhz) if has_walls else ideal
    notices = [Problem(str(chamber.files[0]), "absorber", note) for note in ensemble.notes]
    running = model_that_runs(model, description, lowest_mhz, limits.crossover_mhz)
    if not models.MODELS[running].solves_room:
        return ensemble.room, models.model(running), notices
    request = SolveRequest(model, description, lowest_mhz, limits.crossover_mhz, limits.memory_gb)
    solution = solve(request, ensemble, os.cpu_count() or 1, progress_lines("Full-wave solution"))
    if solution.note:
        notices.append(Problem(str(chamber.files[0]), "", solution.note))
    return ensemble.room, solution.predict, notices


def doubts_about(
    room: Room,
    links: Sequence[Link],
    antennas: AntennaPair,
    frequency_mhz: Floats,
    prediction: Prediction,
) -> Iterator[tuple[str, Flags]]:
    """The wording of each reason to doubt a prediction, and where it applies (link, frequency)."""
    details, shape = prediction.details, prediction.field.shape
    full_wave = details.get("full_wave", np.zeros(shape)) > 0
    # No certificate is read here, and the usual factors hold only at low frequencies.
    factors_db = [_factor_db(each, frequency_mhz, full_wave[0]) for each in antennas]
    sa_db = np.where(full_wave, nsa_db(prediction.field, frequency_mhz) + sum(factors_db), np.nan)
    returned = details.get("returned_field", np.zeros((len(links), 2, len(frequency_mhz))))
    field_error = prediction.error / np.maximum(np.abs(prediction.field), 1e-30)
    by_link = [
        validity.invalid_points(
            room,
            link,
            antennas,
            frequency_mhz,
            model_holds=prediction.valid[row],
            field_error=field_error[row],
            height_m=prediction.height_m[row],
            sa_db=sa_db[row],
            loading=loading(antennas, factors_db, frequency_mhz, returned[row]),
        )
        for row, link in enumerate(links)
    ]
    for reason in by_link[0]:
        yield reason.value, np.array([each[reason] for each in by_link])
    yield LARGE_GAP, full_wave & (np.abs(details.get("crossover_gap_db", 0)) > LARGEST_GAP_DB)


def _factor_db(antenna: wires.Wires | None, frequency_mhz: Floats, needed: Flags) -> Floats:
    """The antenna factor that follows from the wires where it is ``needed``, else a usual one."""
    factor_db = np.full(len(frequency_mhz), np.nan)
    if antenna and needed.any():
        factor_db[needed] = wires.antenna_factor_db(antenna, frequency_mhz[needed])
    return np.nan_to_num(factor_db, nan=USUAL_FACTOR_DB)


def _extent(where: Flags, names: list[str], frequency_mhz: Floats) -> str:
    """The flagged frequencies and setups in words, such as 'At 30 MHz in a, b, c and 4 more'."""
    low, high = frequency_mhz[where.any(axis=0)][[0, -1]]
    span = f"At {low:g} MHz" if low == high else f"At points from {low:g} to {high:g} MHz"
    setups = [name for name, row in zip(names, where, strict=True) if row.any()]
    return f"{span} in {listed(setups, 3)}"
