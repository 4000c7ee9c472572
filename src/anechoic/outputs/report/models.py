"""The report's section on the chamber models. Nothing in it bears on the verdict."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from anechoic.analysis.bands import Status
from anechoic.outputs.figures.results import Results
from anechoic.outputs.report import causes
from anechoic.outputs.report import content as c
from anechoic.outputs.report.sources import Sources
from anechoic.physics.models import MODELS, solving_room

MEANINGS = {
    Status.INSIDE_BAND: (
        "Inside the band",
        "The model and the data agree within the uncertainties of both.",
    ),
    Status.EXPLAINED_BY_MUTUAL_IMPEDANCE: (
        "Mutual impedance",
        "They agree once the antennas' coupling to each other and to the floor is allowed for. "
        "That part of the residual is no fault of the chamber.",
    ),
    Status.MODEL_NOT_VALID: (
        "Model not valid",
        "The model does not hold here, as near a resonance, with strong reflections, or where "
        "the antenna factors are so low that more power would arrive than was sent. The point "
        "says nothing for or against the chamber's description.",
    ),
    Status.UNEXPLAINED: (
        "Unexplained",
        "The residual is outside both bands. About one point in twenty may be so by chance. For "
        "more, or a run of neighbours, check the antenna factors, the cables, the geometry, the "
        "lining's description and any object left in the room.",
    ),
}
RESONANCES_SHOWN = 12


def comparison(s: Sources) -> Iterator[c.Block]:
    """How well each model agrees with the data, the best model first."""
    first = next(iter(s.datasets.values()))
    names = [str(name) for name in first.arrays["model"][::-1]]
    best = names[0]
    yield c.paragraph(
        f"The best model that ran is “{best}”: {MODELS[best].summary}.",
        "The models have no bearing on the verdict. They have not been compared with a "
        "measurement of a lined chamber, only with other computations.",
    )
    counts = {name: _counts(s, name) for name in names}
    yield c.heading("Agreement over all points")
    yield c.paragraph(
        "This table counts every point, whether it passes, fails or is not judged. A model can "
        "agree at nearly all of them and still miss a failure."
    )
    yield c.table(
        ["Model", "What it is", *(label for label, _ in MEANINGS.values()), "RMS residual (dB)"],
        "stnnnnn",
        ([name, MODELS[name].summary, *map(str, counts[name]), _rms(s, name)] for name in names),
    )
    yield c.paragraph(
        "The residual is measured minus modelled site attenuation. Its band is where it should "
        "lie, at about 95 % coverage. The RMS is over all points, valid or not."
    )
    yield c.facts(*MEANINGS.values())
    for polarization in s.datasets:
        caption = (
            f"The data against the models, {polarization}. The bands show agreement with “{best}”, "
            "not the limit: a point inside them may fail, and one outside may pass."
        )
        yield from s.figure(polarization, caption)
    if solver := solving_room(names):
        yield from _full_wave(s, first, solver)
    yield from causes.linings(s)
    yield from causes.antenna_factors(s)


def _values(s: Sources, variable: str, model: str) -> np.ndarray:
    parts = [d.arrays[variable][d.index("model", model)].ravel() for d in s.datasets.values()]
    values = np.concatenate(parts)
    return values[np.isfinite(values)]


def _counts(s: Sources, model: str) -> list[int]:
    """The number of points with each status, in the order of ``MEANINGS``."""
    status = _values(s, "status", model=model)
    return [int((status == code).sum()) for code in MEANINGS]


def _rms(s: Sources, model: str) -> str:
    return f"{np.sqrt(np.mean(_values(s, 'residual', model=model) ** 2)):.2f}"


def _full_wave(s: Sources, dataset: Results, model: str) -> Iterator[c.Block]:
    crossover_mhz = float(dataset.attrs["wave_crossover_mhz"])
    gaps = np.concatenate(
        [np.fmax.reduce(np.abs(d.arrays["crossover_gap"]), axis=-1) for d in s.datasets.values()]
    )
    meeting = ""
    if (gaps := gaps[np.isfinite(gaps)]).size:
        meeting = (
            f"At the crossover the two differ by at most {gaps.max():.2f} dB, and by "
            f"{np.median(gaps):.2f} dB in the median setup."
        )
    note = str(dataset.attrs.get("wave_note", "")).strip()
    yield c.heading("The full-wave solution and its resonances")
    yield c.paragraph(
        f"“{model}” solves Maxwell's equations in the lined room up to {crossover_mhz:.4g} MHz, "
        f"and goes on with “{MODELS[model].above_crossover}” above that.",
        meeting,
        note and note.rstrip(".") + ".",
    )
    frequency_mhz, q = dataset.arrays["resonance_frequency"], dataset.arrays["resonance_q"]
    if not len(q):
        yield c.paragraph("It finds no distinct resonance below the crossover.")
    else:
        shown = sorted(
            np.argsort(-q, kind="stable")[:RESONANCES_SHOWN], key=lambda k: frequency_mhz[k]
        )
        which = f"The {len(shown)} sharpest of {len(q)}" if len(shown) < len(q) else "Resonances"
        sizes = {k: f"{q[k]:.1f}" if q[k] < 1000 else "over 1000" for k in shown}
        yield c.paragraph(
            "These resonances are computed for the room as described, and were not measured. The "
            "higher a resonance's Q, the less the lining damps it."
        )
        yield c.facts(
            (which, ", ".join(f"{frequency_mhz[k]:.1f} MHz (Q {sizes[k]})" for k in shown))
        )
    for polarization in s.datasets:
        caption = (
            f"The computed field in the room as described, {polarization}, at the largest "
            "deviation below the crossover. It cannot show a fault that the description leaves out."
        )
        yield from s.figure(f"field-{polarization}", caption)
