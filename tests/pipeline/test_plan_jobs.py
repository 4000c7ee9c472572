"""The planner's working files."""

from dataclasses import replace

from anechoic.analysis.requests import SolveRequest
from anechoic.physics.lining_description import RoomDescription
from anechoic.pipeline import store
from anechoic.pipeline.job import Job
from anechoic.pipeline.stages.plan_jobs import _save_if_changed


def test_a_working_file_that_lacks_a_field_is_written_again(tmp_path):
    request = SolveRequest("wave", RoomDescription(), 30.0, 100.0, 4.0)
    of_another_release = replace(request)
    del vars(of_another_release)["model"]
    store.save(path := tmp_path / "planned.pickle", of_another_release)
    _save_if_changed(Job({}), path, request)
    assert store.load(path) == request
