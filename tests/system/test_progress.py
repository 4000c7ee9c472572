"""A long sweep says how far it has come."""

import numpy as np
from labs import BOULDER, ROOT

from anechoic import progress
from anechoic.analysis.modelling import BLOCK, run_model
from anechoic.analysis.requests import Batch, ModelRequest
from anechoic.lab.folder import Lab
from anechoic.physics.lining_description import Ensemble
from anechoic.physics.scene import Link, Room


def test_a_long_sweep_reports_its_progress_and_a_short_one_does_not(monkeypatch, capsys):
    monkeypatch.setattr(progress, "INTERVAL_S", 0)
    room = Lab.at(ROOT).campaign(ROOT / "data" / "campaigns" / BOULDER).chamber.description
    link = Link("vertical", (0, 0, 1), (3, 0), tuple(np.linspace(1, 4, 3001)))
    for points, is_long in ((BLOCK, False), (6 * BLOCK, True)):
        batch = Batch((link,), np.linspace(30, 200, points))
        run_model(ModelRequest("open-site", room, (batch,), 0.02), Ensemble(Room()))
        assert ("Model 'open-site': 5 of 6 steps" in capsys.readouterr().err) == is_long
