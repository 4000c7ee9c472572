"""A model is one module and one entry in the registry, and nothing else knows its name."""

import ast
import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from labs import ROOT, campaign_file, example_lab

import anechoic
from anechoic.physics import models, open_site
from anechoic.physics.models import MODELS, ModelInfo

PACKAGE = ROOT / "src" / "anechoic"
# The built-in chamber with no walls is also called 'open-site'.
NAMING_THAT_CHAMBER = {"lab/chamber.py", "lab/folder.py", "ingest/draft.py"}


def weaker_by_a_tenth(room, links, frequency_mhz, height_m=None):
    ideal = open_site.predict(room.ideal(), links, frequency_mhz, height_m)
    field = ideal.field * (0.9 if room.linings else 1)
    return replace(ideal, field=field, error=0.05 * abs(field))


def test_a_new_model_appears_in_the_datasets_and_in_predict(tmp_path, monkeypatch):
    toy = SimpleNamespace(predict=weaker_by_a_tenth)
    monkeypatch.setitem(sys.modules, "anechoic.physics.toy", toy)
    monkeypatch.setitem(MODELS, "toy", ModelInfo("toy", "a weaker ideal site"))
    campaign, loss_db = campaign_file(example_lab(tmp_path)), -20 * np.log10(0.9)

    dataset = anechoic.compare(campaign, ["toy"])["vertical"]
    assert dataset.model.values.tolist() == ["open-site", "toy"]
    np.testing.assert_allclose(dataset.sa_model.diff("model"), loss_db)
    own_error_db = dataset.band_term.sel(model="toy", term="model")
    np.testing.assert_allclose(own_error_db, 10 * np.log10(1.05 / 0.95))

    ideal, found = (anechoic.predict(campaign, name, 100).nsa_db for name in ("open-site", "toy"))
    np.testing.assert_allclose(found - ideal, loss_db)


def names_in(path):
    """The models' names that stand as strings in a module, other than in its ``__all__``."""
    for statement in ast.parse(path.read_text(encoding="utf-8")).body:
        if "__all__" not in map(ast.unparse, getattr(statement, "targets", ())):
            constants = (x.value for x in ast.walk(statement) if isinstance(x, ast.Constant))
            yield from (value for value in constants if value in MODELS)


def test_no_code_outside_a_model_asks_for_it_by_name():
    found = []
    for path in PACKAGE.rglob("*.py"):
        file = path.relative_to(PACKAGE).as_posix()
        for name in names_in(path):
            own = file.startswith(("physics/models.py", f"physics/{MODELS[name].module}"))
            if not own and not (name == "open-site" and file in NAMING_THAT_CHAMBER):
                found.append((file, name))
    assert found == []


@pytest.mark.parametrize("name", MODELS)
def test_each_entry_has_what_its_traits_promise(name):
    traits = MODELS[name]
    needed = ["predict"]
    needed += ["perturbed"] if traits.surface_contributions else []
    needed += ["solve", "Solution"] if traits.solves_room else []
    assert all(callable(getattr(traits.load(), each)) for each in needed)
    if traits.solves_room:
        assert not MODELS[traits.above_crossover].solves_room
        assert models.best([name, traits.above_crossover]) == name
