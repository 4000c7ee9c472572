"""Files between jobs hold data, and never code."""

import os
import pickle
from pathlib import Path

import numpy as np
import pytest
from archive.support import tiny_lab

import anechoic
from anechoic.files import write_text
from anechoic.lab.folder import Lab
from anechoic.methods.running import read_one
from anechoic.pipeline import store


def test_a_campaign_comes_back_as_it_was(tmp_path):
    lab = Lab.at(tiny_lab(tmp_path))
    description, measured = read_one(lab, lab.campaign_folders()["visit"])
    store.save(tmp_path / "file", (description, measured, np.float32(1.5), np.ones((2, 3), "c8").T))
    again, measured_again, scalar, array = store.load(tmp_path / "file")
    assert again.campaign.spec == description.campaign.spec
    assert store.digest(measured_again) == store.digest(measured)
    assert (scalar, array.shape, array.dtype, array.flags.writeable) == (1.5, (3, 2), "c8", True)


@pytest.mark.parametrize("function", [os.mkdir, write_text, Lab, Path])
def test_only_data_classes_are_loaded(tmp_path, function):
    class Call:
        def __reduce__(self):
            return function, (str(tmp_path / "made"),)

    (tmp_path / "file").write_bytes(pickle.dumps(Call()))
    with pytest.raises(anechoic.InputError, match="damaged"):
        store.load(tmp_path / "file")
    assert not (tmp_path / "made").exists()


def test_a_digest_tells_nesting_and_types_apart():
    values = [
        ((1,), 2),
        (1, (2,)),
        (1, 2),
        (1.0, 2),
        ("1", 2),
        np.array([1, 2]),
        np.array([[1, 2]]),
    ]
    assert len(set(map(store.digest, values))) == len(values)
