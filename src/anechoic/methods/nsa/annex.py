"""The annex of NSA's report, on the chamber models. Nothing in it bears on the verdict."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from anechoic.analysis import explanation
from anechoic.analysis.explanation import Finding, ModelledSetup
from anechoic.methods.nsa.answer import judged_setups
from anechoic.methods.nsa.report_method import NsaSources
from anechoic.outputs.report import content as c
from anechoic.outputs.report import diagnosis, models, site
from anechoic.outputs.report.model_points import model_points
from anechoic.physics.models import MODELS
from anechoic.text import signed


def annex(s: NsaSources) -> dict[str, Iterable[c.Block]]:
    """The sections of ``MethodReport.annex``."""
    blocks = [*site.fitted_mark(s), *conclusion(s), *models.comparison(s), *_formulas()]
    return {diagnosis.TITLE: s.diagnosis, "Comparison with the chamber models": blocks}


def conclusion(s: NsaSources) -> Iterator[c.Block]:
    """Whether the room as described produces the result, going by the best model that ran."""
    model = next(iter(s.datasets.values())).models[-1]
    if s.campaign.chamber.spec and not MODELS[model].needs_lining:
        failed = s.verdict["verdict"] == "fail"
        question = "produces this failure" if failed else "agrees with the data"
        why = "No model of the walls ran" if s.measured.room.linings else "No absorber is described"
        yield c.paragraph(
            f"We cannot tell whether the room as described {question}.",
            f"{why}, so the data are compared only with the ideal site.",
        )
        return
    if not (setups := _modelled_setups(s, model)):
        yield c.paragraph("No point is judged, so there is no pass or failure to explain.")
        return
    unmeasured = explanation.on_unmeasured_failure(setups)
    if not (found := explanation.failing_points(setups)):
        yield c.paragraph(*explanation.on_agreement(setups), unmeasured)
        return
    advice = (
        "Where model and data disagree, look for a fault in the measurement, or for something "
        "that the description leaves out."
    )
    disagrees = Finding.NOT_PRODUCED in found or Finding.OTHER_SIZE in found
    yield c.paragraph(explanation.on_failure(found), _at_worst(setups, model), advice * disagrees)
    yield c.table(
        [f"At the failing points, “{model}”", "Points", "Setups", "Frequencies"],
        "tntt",
        ([finding.value, str(p.count), p.setups, p.frequencies] for finding, p in found.items()),
    )
    if unmeasured:
        yield c.paragraph(unmeasured)


def _modelled_setups(s: NsaSources, model: str) -> list[ModelledSetup]:
    """The judged points of each setup, with the model's values there."""
    curves, found = {curve.setup: curve for curve in s.curves}, []
    for setup in judged_setups(s.verdict, s.curves):
        curve = curves[setup.name]
        values = model_points(
            s.datasets[setup.polarization], model, setup.name, curve.frequency_mhz
        )
        found.append(ModelledSetup(setup, *(x[curve.judged] for x in (curve.limit_db, *values))))
    return found


def _at_worst(setups: list[ModelledSetup], model: str) -> str:
    """The measured and the modelled deviation at the worst failing point, if the model is valid."""
    sizes = [np.abs(each.measured.value_db) * each.measured.failing for each in setups]
    worst, size = max(zip(setups, sizes, strict=True), key=lambda each: each[1].max())
    setup, at = worst.measured, size.argmax()
    if not worst.valid[at]:
        return ""
    return (
        f"At the worst failing point, {setup.frequency_mhz[at]:g} MHz in {setup.name}, the "
        f"deviation is {signed(setup.value_db[at])} dB and “{model}” gives "
        f"{signed(worst.modelled_db[at])} dB."
    )


def _formulas() -> Iterator[c.Block]:
    yield c.heading("The models' formulas")
    yield c.paragraph(
        "A chamber model puts its own field in the place of g in the formula for the theoretical "
        "NSA. The lab's corrections and any reference site enter neither of these:"
    )
    yield c.formula("Modelled deviation = NSA_{model} − NSA_{theory}")
    yield c.formula("Residual = SA − (NSA_{model} + AF_{T} + AF_{R})")
