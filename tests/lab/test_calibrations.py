"""A campaign uses the calibration that held on its date."""

import datetime as dt
from itertools import permutations

import numpy as np
import pytest
from labs import edit, write_yaml
from sites import FACTOR_DB, cross, setup, verdict_of, write_campaign, write_table

import anechoic
from anechoic.errors import InputError
from anechoic.lab.folder import Lab
from anechoic.methods.running import measure
from anechoic.pipeline.survey import survey

OLD = {"date": "2024-06-03", "factors": FACTOR_DB, "certificate": "24-1"}
NEW = {"date": "2026-01-12", "factors": FACTOR_DB + 3, "certificate": "26-1"}
NEWEST = {"date": "2028-01-10", "factors": FACTOR_DB + 1, "certificate": "28-1"}
ONE_SETUP = [setup("center", "horizontal", 1.0)]


def campaign_with(lab, antenna, setups=ONE_SETUP, **keys):
    folder = write_campaign(lab, setups, **keys)
    write_yaml(lab / "data/antennas/probe.yaml", antenna)
    return folder


def measured(folder):
    lab = Lab.around(folder)
    return measure(lab, folder)[1]


def only_problem(lab):
    (problem,) = survey(Lab.at(lab)).problems
    return problem


@pytest.mark.parametrize(
    ("date", "used"),
    [("2024-06-03", OLD), ("2026-01-11", OLD), ("2026-01-12", NEW), ("2031-01-01", NEWEST)],
)
def test_the_latest_entry_on_or_before_the_date_is_used_in_any_order(tmp_path, date, used):
    for entries in permutations([OLD, NEW, NEWEST]):
        folder = campaign_with(tmp_path, {"calibrations": list(entries)}, date=date)
        (antenna,) = Lab.at(tmp_path).campaign(folder).antennas
        assert antenna.spec.calibration.certificate == used["certificate"]
        assert antenna.spec.calibration.date == dt.date.fromisoformat(used["date"])
        assert np.all(measured(folder).sweeps[0].factor_tx_db == used["factors"])


def test_a_new_certificate_changes_only_later_verdicts(tmp_path):
    earlier = write_campaign(tmp_path, cross(), name="earlier", date="2025-03-01")
    later = write_campaign(tmp_path, cross(off_db=0.2), name="later", date="2026-03-01")
    before = verdict_of(earlier)
    entries = [{"date": "2024-06-03", "factors": "af.csv"}, NEW]
    write_yaml(tmp_path / "data/antennas/probe.yaml", {"calibrations": entries})
    assert before["verdict"] == "pass"
    assert verdict_of(earlier) | {"input_sha256": None} == before | {"input_sha256": None}
    assert verdict_of(later)["worst_deviation_db"] == pytest.approx(
        -5.85, abs=0.002
    )  # with the noise
    outcomes = {c.name: m.sweeps[0].factor_rx_db[0] for c, m in survey(Lab.at(tmp_path)).ready}
    assert outcomes == {"earlier": FACTOR_DB, "later": FACTOR_DB + 3}


@pytest.mark.parametrize(
    ("date", "factor_db", "uncertainty_db"), [("2025-01-01", 12, 0.8), ("2026-02-01", 13, 1.4)]
)
def test_the_antennas_keys_are_defaults_for_its_entries(tmp_path, date, factor_db, uncertainty_db):
    first = {"date": "2024-06-03", "factors": "both.csv"}
    second = first | {"date": "2026-01-12", "column": "AF B", "pair": False, "uncertainty_db": 0.7}
    antenna = {"column": "AF A", "pair": True, "uncertainty_db": 0.8}
    folder = campaign_with(tmp_path, antenna | {"calibrations": [first, second]}, date=date)
    table = "Frequency (MHz),AF A (dB/m),AF B (dB/m)\n10,24,13\n2000,24,13\n"
    (tmp_path / "data/antennas/both.csv").write_text(table, encoding="utf-8")
    (sweep,) = measured(folder).sweeps
    assert sweep.factor_tx_db == pytest.approx(factor_db)
    assert sweep.factor_uncertainty_db == pytest.approx(uncertainty_db)


def test_an_entry_may_have_factors_for_each_geometry(tmp_path):
    tables = [{"value": 11, "polarization": "h"}, {"file": "v.csv", "polarization": "v"}]
    setups = [*ONE_SETUP, setup("center", "vertical", 1.0)]
    antenna = {"calibrations": [OLD, NEW | {"factors": tables}]}
    folder = campaign_with(tmp_path, antenna, setups, date="2026-03-01")
    write_table(tmp_path / "data/antennas/v.csv", [10, 2000], [13, 13], "Antenna factor (dB/m)")
    assert [sweep.factor_tx_db[0] for sweep in measured(folder).sweeps] == [11, 13]


def test_a_reference_campaign_uses_its_own_date(tmp_path):
    write_campaign(tmp_path, ONE_SETUP, name="field", chamber="open-site", date="2025-01-01")
    keys = {"date": "2026-03-01", "validation": {"reference": {"campaign": "field"}}}
    folder = campaign_with(tmp_path, {"calibrations": [OLD, NEW]}, **keys)
    lab = Lab.at(tmp_path)
    campaign = lab.campaign(folder)
    used = [c.antennas[0].spec.calibration for c in (campaign, lab.reference_of(campaign))]
    assert [calibration.certificate for calibration in used] == ["26-1", "24-1"]


@pytest.mark.parametrize(("end_date", "count"), [("2026-01-11", 0), ("2026-01-12", 1)])
def test_a_recalibration_during_the_campaign_gets_a_notice(tmp_path, end_date, count):
    dates = {"date": "2026-01-05", "end_date": end_date}
    found = measured(campaign_with(tmp_path, {"calibrations": [OLD, NEW]}, **dates))
    assert found.sweeps[0].factor_tx_db[0] == OLD["factors"]
    assert sum("calibrated again on 2026-01-12" in n.what for n in found.notices) == count


def test_messages_about_an_entry_give_its_line(tmp_path):
    folder = write_campaign(tmp_path, ONE_SETUP, date="2026-03-01")
    text = "calibrations:\n- {date: 2024-06-03, factors: 12}\n- {date: 2025-01-12, %s}\n"
    file = tmp_path / "data/antennas/probe.yaml"
    file.write_text(text % "due: 2026-01-12, factors: 12", encoding="utf-8")
    (expired,) = (notice for notice in measured(folder).notices if "expired" in notice.what)
    assert expired.place.startswith("line 3")
    file.write_text(text % "factors: {value: 12, polarization: v}", encoding="utf-8")
    assert only_problem(tmp_path).place.startswith("line 3")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "has no 'date', which is needed to choose among the calibrations of 'probe'"),
        ({"date": "2024-06-02"}, "before the first calibration of 'probe' on 2024-06-03"),
    ],
)
def test_only_a_measurement_needs_a_date_with_a_calibration(tmp_path, keys, words):
    folder = campaign_with(tmp_path, {"calibrations": [NEW, OLD]}, **keys)
    problem = only_problem(tmp_path)
    assert problem.file.endswith("campaign.yaml")
    assert words in problem.what
    with pytest.raises(InputError, match=words):
        Lab.at(tmp_path).campaign(folder)
    assert len(Lab.at(tmp_path).campaign(folder, needs_factors=False).setups) == 1

    edit(folder / "campaign.yaml", setups=ONE_SETUP)
    found = survey(Lab.at(tmp_path))
    assert (found.plans, found.problems) == (["visit"], [])
    predicted = anechoic.predict(folder / "campaign.yaml", model="open-site", mhz=[30])
    assert predicted["nsa_db"].item() == pytest.approx(15.8, abs=0.1)


def test_an_antenna_that_is_still_to_be_used_has_its_calibration_for_the_report(tmp_path):
    folder = write_campaign(tmp_path, ONE_SETUP, date="2026-03-01")
    write_yaml(tmp_path / "data/antennas/spare.yaml", {"calibrations": [OLD, NEW]})
    planned = setup("left", "vertical", 1.0, tx_antenna="spare")
    edit(folder / "campaign.yaml", setups=[ONE_SETUP[0] | {"file": "0.csv"}, planned])
    antennas = {antenna.name: antenna for antenna in Lab.at(tmp_path).campaign(folder).antennas}
    assert antennas["spare"].spec.calibration.certificate == "26-1"


def test_a_single_entry_needs_no_date_in_the_campaign(tmp_path):
    found = measured(campaign_with(tmp_path, {"calibrations": [NEW]}))
    assert found.sweeps[0].factor_tx_db[0] == NEW["factors"]


@pytest.mark.parametrize(
    ("antenna", "words"),
    [
        ({"calibrations": [OLD, NEW, dict(OLD)]}, "Entries 1 and 3 are both dated 2024-06-03"),
        ({"calibrations": [OLD, {"factors": 12}]}, "calibrations[2]: The key 'date' is missing"),
        ({"calibrations": [{"date": "2024-06-03"}]}, "The key 'factors' is missing"),
        ({"calibrations": [OLD | {"factors": []}]}, "factors: The list is empty"),
        ({"calibrations": [OLD | {"due": "2023-01-01"}]}, "'due' is 2023-01-01, before"),
        ({"calibrations": []}, "calibrations: The list is empty"),
        ({"calibrations": ["af.csv"]}, "should be a set of keys"),
        ({"calibrations": [OLD], "factors": 12}, "has 'factors' outside 'calibrations'"),
        ({"calibrations": [OLD], "calibration": {"laboratory": "A"}}, "has 'calibration' outside"),
    ],
)
def test_a_faulty_list_gets_one_message(tmp_path, antenna, words):
    campaign_with(tmp_path, antenna, date="2026-03-01")
    problem = only_problem(tmp_path)
    assert problem.file.endswith("probe.yaml")
    assert problem.place.startswith("line ")
    assert words in str(problem)
