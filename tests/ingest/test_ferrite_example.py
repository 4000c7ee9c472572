"""The example with all twenty setups, and the script that makes it."""

import runpy
import shutil
import sys

import numpy as np
from labs import ROOT

from anechoic.lab.folder import Lab
from anechoic.methods.running import measure
from anechoic.resources import EXAMPLE_PARTS

NAME = "ferrite-like-2026"


def measured_in(data):
    lab = Lab(data)
    return measure(lab, data / "campaigns" / NAME)[1]


def test_it_is_complete_marked_and_handed_on():
    measured = measured_in(ROOT / "data")
    assert measured.simulated
    assert not measured.notices
    setups = {sweep.setup for sweep in measured.sweeps}
    assert len(setups) == 20
    for setup in setups:
        mhz = np.concatenate([s.frequency_mhz for s in measured.sweeps if s.setup == setup])
        assert mhz.tolist() == [*range(30, 100), *range(100, 500, 5), *range(500, 1001, 10)]
    for name in measured.inputs:
        assert name.removeprefix("data/").startswith(EXAMPLE_PARTS)
        if not name.endswith(("lab.yaml", "ferrite-like.yaml")):
            assert (ROOT / name).read_text().startswith("# Simulated by anechoic")


def test_the_script_makes_it_from_the_chamber_alone(tmp_path, monkeypatch):
    data = tmp_path / "data"
    shutil.copytree(ROOT / "data" / "chambers", data / "chambers")
    monkeypatch.setattr(sys, "argv", ["make", "--model", "rays", "--data", str(data)])
    runpy.run_path(str(ROOT / "scripts" / "make_ferrite_example.py"), run_name="__main__")
    for new, old in zip(measured_in(data).sweeps, measured_in(ROOT / "data").sweeps, strict=True):
        assert new.link == old.link
        if new.band == "log-periodic":  # above the crossover, where `wave` is `rays`
            np.testing.assert_allclose(new.nsa_db, old.nsa_db, atol=0.3)
