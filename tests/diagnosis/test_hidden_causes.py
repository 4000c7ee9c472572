"""The nine simulated campaigns of tests/data/causes. The door is from an independent solver."""

import csv

import numpy as np
import pytest
from diagnosis.simulation import diagnosed
from labs import ROOT

import anechoic

CAUSES = ROOT / "tests" / "data" / "causes"
with (CAUSES / "answers.csv").open(encoding="utf-8", newline="") as file:
    ANSWERS = list(csv.DictReader(file))

# What was simulated, by the name of a size.
SIZES = {
    "case-e": {"offset of front-v-100": 3, "offset of left-h-200": 3},
    "case-f": {"change of the distance": 0.4},
    "case-h": {"x from": -1.6, "x to": 0.2, "z from": 0, "z to": 2.4, "area": 1.8 * 2.4},
}


@pytest.mark.parametrize("answer", ANSWERS, ids=lambda row: f"{row['campaign']}-{row['kind']}")
def test_each_cause_is_named_alone_and_with_its_size(answer):
    diagnosis = diagnosed(CAUSES / "data" / "campaigns" / answer["campaign"])
    (cause,) = diagnosis.causes
    assert cause.kind == answer["kind"]
    assert (cause.surface or " ".join(cause.setups)) == answer["detail"]
    assert not cause.cannot_tell_from
    assert diagnosis.room_is_fitted == (cause.kind in ("lining", "surface"))
    assert all(sentence.endswith(".") for sentence in (*diagnosis.answer, cause.confirm))

    sizes = {size.name: size for size in cause.sizes}
    for name, true in SIZES.get(answer["campaign"], {}).items():
        assert abs(sizes[name].value - true) < sizes[name].uncertainty < 0.6
    if cause.kind not in ("none", "unknown"):
        assert diagnosis.after_db < 0.6
        assert cause.residual_removed == pytest.approx(
            1 - (diagnosis.after_db / diagnosis.before_db) ** 2, abs=0.02
        )
    if diagnosis.held_out:
        assert diagnosis.held_out.by_position_db < 0.3
    strongest = max(diagnosis.evidence, key=lambda each: each.removed.max())
    if answer["campaign"] == "case-h":
        row, _ = np.unravel_index(strongest.removed.argmax(), strongest.removed.shape)
        assert strongest.surface == "left"
        assert -1.6 <= strongest.edges_m[0][row] <= 0.2
    elif cause.kind == "none":
        assert strongest.removed.max() < 0.1


@pytest.mark.slow
def test_the_readme_shows_what_the_example_gives():
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    campaign = ROOT / "data" / "campaigns" / "hidden-door-2026"
    found = anechoic.diagnose(campaign)
    assert found.answer.replace("−", "-") in readme
    fix = anechoic.improve(campaign, campaign / "options.yaml", diagnosis=found)
    for choice in fix.choices:
        assert f"{choice.name},{choice.cost:.0f},{choice.worst_deviation_db:.2f}" in readme
    assert fix.placement.passes
