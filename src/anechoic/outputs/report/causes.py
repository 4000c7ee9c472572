"""Where to look for the cause of a deviation: surfaces, linings and antenna factors."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from anechoic.analysis.bands import Status
from anechoic.analysis.explanation import AGREEING
from anechoic.outputs.figures.results import Results
from anechoic.outputs.report import content as c
from anechoic.outputs.report.model_points import model_points
from anechoic.outputs.report.sources import Sources
from anechoic.physics.models import MODELS, giving_surface_contributions
from anechoic.physics.scene import SURFACES
from anechoic.physics.units import Floats
from anechoic.text import number, signed, span

WORST_SHOWN = 6
AGREES = "agrees"
LEAST_SHARE = 0.5  # of the deviation, that the model must give before a surface is marked
LEAST_DEVIATION_DB = 1.0  # a smaller one is within any measurement's uncertainty
POOR_FIT_DB = 1.0
FIT_FLOOR_DB = -25.0  # below it a lining's reflection hardly matters, and curves are noisy


def surfaces(s: Sources) -> Iterator[c.Block]:
    """Each surface's contribution at the worst point of the setups that deviate most."""
    if not all("surface_contribution" in dataset.arrays for dataset in s.datasets.values()):
        return
    model = giving_surface_contributions(MODELS) or ""
    names = [n for n in SURFACES if n != "floor" or not s.measured.room.ground_plane]
    # Patches on a ground plane have no column, and may add more than any surface that has one.
    unlisted = any(SURFACES[patch.surface] not in names for patch in s.measured.room.patches)
    curves = {curve.setup: curve for curve in s.curves}

    def rank(setup: dict) -> tuple[bool, float]:
        return setup["result"] == "information", -abs(setup["worst"]["deviation_db"])

    # A surface marked in a setup that passes would be taken for the cause of the failure.
    failed = [setup for setup in s.verdict["setups"] if setup["result"] == "fail"]
    rows, states = [], set()
    for setup in sorted(failed or s.verdict["setups"], key=rank)[:WORST_SHOWN]:
        worst, dataset = setup["worst"], s.datasets[setup["polarization"]]
        row = dataset.index("setup", setup["name"])
        at = np.argmin(np.abs(dataset["frequency"] - worst["frequency_mhz"]))
        chosen = [dataset.index("surface", name) for name in names]
        contributions = dataset["surface_contribution"][chosen, row, at]
        state = _state(dataset, model, curves[setup["name"]], worst)
        trusted = state == AGREES and not unlisted
        cells = _contribution_cells(contributions, worst["deviation_db"], trusted)
        where = setup["name"], f"{worst['frequency_mhz']:g}", signed(worst["deviation_db"])
        rows.append([*where, *cells, c.Cell(state, "good" if state == AGREES else "muted")])
        states.add(state)
    if unlisted:
        marking = "No surface is marked, since the patches on the floor may add more than any."
    elif AGREES in states:
        marking = (
            "Where the model agrees with the data, the surface that adds most to the deviation is "
            "marked."
        )
    else:
        marking = "No surface is marked, since the model accounts for none of these points."
    yield c.heading("What each surface of the room as described contributes")
    yield c.paragraph(
        f"At the worst point of the {'failing ' * bool(failed)}setups that deviate most: the "
        f"attenuation in dB that “{model}” gives,",
        "less what it would give if that surface absorbed everything.",
        "A surface includes its patches." * bool(s.measured.room.patches),
        marking,
        "The front wall is at +x and the left at +y. A ray that meets two surfaces counts for "
        "both, so the contributions need not add up.",
    )
    head = ["Setup", "MHz", "Deviation", *(name.capitalize() for name in names), f"“{model}” there"]
    yield c.table(head, f"tnn{'n' * len(names)}s", rows)
    if doubts := [text.format(model) for state, text in _DOUBTS.items() if state in states]:
        yield c.paragraph(
            "Contributions in grey are no basis for choosing a wall to repair.", *doubts
        )


def _state(dataset: Results, model: str, curve: Any, worst: dict) -> str:
    """Whether the contributions at a setup's worst point can be trusted, or why not."""
    if model not in dataset.models:
        return "not checked"
    there = np.abs(curve.frequency_mhz - worst["frequency_mhz"]) < 1e-6
    at = np.argmin(np.where(there, np.abs(curve.deviation_db - worst["deviation_db"]), np.inf))
    own, best = (
        model_points(dataset, name, curve.setup, curve.frequency_mhz)
        for name in (model, dataset.models[-1])
    )
    if np.isnan(own.status[at]):
        return "not compared"
    if own.status[at] == Status.MODEL_NOT_VALID:
        return "not valid"
    if own.status[at] == Status.UNEXPLAINED:
        return "disagrees"
    if best.status[at] not in AGREEING:
        return "not confirmed"
    deviation_db = worst["deviation_db"]
    enough = own.modelled_db[at] * np.sign(deviation_db) > LEAST_SHARE * abs(deviation_db)
    return AGREES if enough and abs(deviation_db) >= LEAST_DEVIATION_DB else "too small"


def _contribution_cells(contributions: Floats, deviation_db: float, trusted: bool) -> list[c.Cell]:
    """If they are ``trusted``, the one that adds most to the deviation is marked."""
    texts = [signed(x, 1) if np.isfinite(x) else "–" for x in contributions.tolist()]
    if not trusted:
        return [c.Cell(text, "muted") for text in texts]
    adding = (contributions * np.sign(deviation_db)).round(1)
    marked = (adding == adding.max()) & (adding > 0)  # none, if any is NaN
    return [c.Cell(text, "doubt" if most else "") for text, most in zip(texts, marked, strict=True)]


_DOUBTS = {
    "not valid": "“Not valid”: “{}” does not hold at that point.",
    "disagrees": "“Disagrees”: look for something that the description of the room leaves out.",
    "not confirmed": "“Not confirmed”: a better model disagrees with the data, or is not valid.",
    "too small": f"“Too small”: the deviation is under {LEAST_DEVIATION_DB:g} dB, or the model "
    "gives at most half of it.",
    "not compared": "“Not compared”: the models were compared with another value of that "
    "frequency, or none.",
    "not checked": "Add “{}” to the lab's models to learn whether it is valid at these points.",
}


def linings(s: Sources) -> Iterator[c.Block]:
    """How closely each lining, as the models use it, follows its datasheet."""
    room, rows, worst_db = s.measured.room, [], 0.0
    described = room.all_linings if room.linings else ()
    places = [*SURFACES, *(f"“{patch.name}”" for patch in room.patches)]
    for lining in dict.fromkeys(described):
        if not lining.datasheet or not s.room:
            continue
        frequency_mhz = np.array(lining.datasheet.frequency_mhz)
        given_db = np.array(lining.datasheet.reflectivity_db)
        reflection = s.room.all_linings[described.index(lining)].reflection(
            frequency_mhz, np.array(1.0)
        )
        used_db = 20 * np.log10(np.maximum(np.abs(reflection.te), 1e-9))
        error = np.abs(used_db - given_db)
        matters = error[np.maximum(used_db, given_db) > FIT_FLOOR_DB]
        is_adjusted = bool(lining.adjustment.changes)
        if not lining.gaps and not is_adjusted:  # the curve is that of the lining without either
            worst_db = matters.max(initial=worst_db)
        rows.append(
            [
                ", ".join(n for n, each in zip(places, described, strict=True) if each == lining),
                ("fitted" if lining.unknown else "as given")
                + ", then gaps added" * bool(lining.gaps)
                + ", then adjusted" * is_adjusted,
                span(frequency_mhz[[0, -1]].tolist()),
                f"{matters.max():.2f}" if matters.size else "–",
                f"{error.max():.2f}",
            ]
        )
    drawing = s.figure("lining", "The lining's reflectivity, as the models use it.")
    if rows or drawing:
        yield c.heading("The lining")
    if rows:
        yield c.paragraph(
            "The maker's curve gives the reflectivity at normal incidence. Where no material is "
            "given, a passive, causal one is fitted to it in the absorber's shape, and what the "
            "curve leaves open widens the bands. The largest differences from the curve are:"
        )
        floor = f"Either curve above {number(FIT_FLOOR_DB)} dB"
        where = "Surfaces and patches" if room.patches else "Surfaces"
        head = [where, "Material", "Range (MHz)", f"{floor} (dB)", "Whole curve (dB)"]
        yield c.table(head, "tsnnn", rows)
    if worst_db > POOR_FIT_DB:
        yield c.paragraph(
            f"A difference above {POOR_FIT_DB:g} dB means that the lining as described does not "
            "give the maker's curve. Check its sizes and the curve before trusting the models."
        )
    yield from drawing


def antenna_factors(s: Sources) -> Iterator[c.Block]:
    """Each antenna's certified factor, less the factor that is calculated from its wires."""
    found: dict[str, list[np.ndarray]] = {}
    for sweep in s.measured.sweeps:
        dataset = s.datasets[sweep.link.polarization]
        row = dataset.index("setup", sweep.setup)
        at = np.searchsorted(dataset.arrays["frequency"], sweep.frequency_mhz)
        ends = zip(
            ("tx", "rx"), sweep.antennas, (sweep.factor_tx_db, sweep.factor_rx_db), strict=True
        )
        for end, name, given in ends:
            difference = given - dataset.arrays[f"antenna_factor_{end}_calculated"][row, at]
            if (known := np.isfinite(difference)).any():
                found.setdefault(name, []).append(
                    np.array([sweep.frequency_mhz, difference])[:, known]
                )
    if not found:
        return
    rows = []
    for name, parts in found.items():
        frequency_mhz, difference = np.hstack(parts)
        most = np.argmax(np.abs(difference))
        ends_mhz = span([frequency_mhz.min(), frequency_mhz.max()])
        sizes = signed(difference.mean()), signed(difference[most])
        rows.append([name, ends_mhz, *sizes, f"{frequency_mhz[most]:g}"])
    yield c.heading("Certified against calculated antenna factors")
    yield c.paragraph(
        "The factors that the lab gave, less the free-space factors calculated from each "
        "antenna's wires. The calculation takes the balun as lossless, so a real antenna tends "
        "to lie a little above it. A large or uneven difference calls for a look at the "
        "certificate and at the antenna's description. The verdict uses the lab's factors."
    )
    yield c.table(
        ["Antenna", "Range (MHz)", "Mean (dB)", "Largest (dB)", "at (MHz)"], "tnnnn", rows
    )
