"""Each printed row of the point tables can be recomputed by hand, for every kind of input."""

import numpy as np
import pytest
from labs import edit
from sites import (
    FACTOR_DB,
    GRID_MHZ,
    at,
    fixed,
    setup,
    textbook_nsa_db,
    write_campaign,
    write_table,
)

from anechoic.lab.folder import Lab
from anechoic.methods.nsa.report_points import CUSTOMARY_MHZ, section
from anechoic.methods.running import assess, measure
from anechoic.outputs.report.sources import Sources

HEIGHTS_M = np.linspace(1, 4, 31)
GEOMETRY = setup("center", "horizontal", 1)
DIRECT_DBM = -10.123


def deviation_db(mhz):
    return 1.5 * np.sin(mhz / 17)


def attenuation_db(mhz):
    return textbook_nsa_db("horizontal", 1, HEIGHTS_M, 3, mhz) + 2 * FACTOR_DB + deviation_db(mhz)


def direct_dbm(mhz):
    return DIRECT_DBM - mhz / 700


def trace(folder, name, heading, values, mhz=GRID_MHZ):
    write_table(folder / name, mhz, values, heading)
    return name


def levels(folder, mhz=GRID_MHZ, gain_db=0.0):
    site_dbm = direct_dbm(mhz) - attenuation_db(mhz) + gain_db
    return {
        "direct": trace(folder, "direct.csv", "Level (dBm)", direct_dbm(mhz), mhz),
        "site": trace(folder, "site.csv", "Level (dBm)", site_dbm, mhz),
    }


def corrected_levels(folder):
    cable = trace(folder, "cable.csv", "Loss (dB)", [1, 3], [30, 1000])
    gain_db = 10 + 10 + 25 - np.interp(GRID_MHZ, [30, 1000], [1, 3])
    parts = {"direct_pad_db": [10, 10], "site_preamp_gain_db": 25, "site_cable_loss_db": cable}
    return levels(folder, gain_db=gain_db) | parts


def attenuation(folder):
    values = attenuation_db(GRID_MHZ) + 6
    return {"file": trace(folder, "sa.csv", "Site attenuation (dB)", values), "site_pad_db": 6}


def s21(folder):
    return {"file": trace(folder, "s21.csv", "S21 (dB)", -attenuation_db(GRID_MHZ))}


def nsa(folder):
    values = attenuation_db(GRID_MHZ) - 2 * FACTOR_DB
    return {"file": trace(folder, "nsa.csv", "NSA (dB)", values), "quantity": "nsa"}


def losses(folder):
    direct_db = -direct_dbm(GRID_MHZ)
    return {
        "direct": trace(folder, "direct.csv", "Loss (dB)", direct_db),
        "site": trace(folder, "site.csv", "Loss (dB)", direct_db + attenuation_db(GRID_MHZ)),
    }


def other_direct(folder):
    mhz = np.linspace(20, 1100, 50)
    direct = trace(folder, "uv.csv", "Level (dBuV)", direct_dbm(mhz) + 106.9897, mhz)
    return levels(folder) | {"direct": direct}


def mast_heights(folder):
    strongest = direct_dbm(GRID_MHZ) - attenuation_db(GRID_MHZ)
    weaker = [(np.arange(len(GRID_MHZ)) + n) % 31 * 0.3 for n in range(31)]
    names = [trace(folder, f"h{n}.csv", "Level (dBm)", strongest - w) for n, w in enumerate(weaker)]
    return levels(folder) | {"site": names}


def tones(folder):
    mhz = np.arange(30, 1000.1, 0.5)
    keys, noise = {"tones": 5}, np.random.default_rng(1).normal(-110, 1, len(mhz))
    for run, level in (
        ("direct", direct_dbm(mhz)),
        ("site", direct_dbm(mhz) - attenuation_db(mhz)),
    ):
        keys[run] = trace(folder, f"{run}.csv", "Level (dBm)", np.where(mhz % 5, noise, level), mhz)
    return keys


def overlapping_bands(folder):
    high = GRID_MHZ[GRID_MHZ >= 180]
    file = trace(folder, "high.csv", "S21 (dB)", -attenuation_db(high) - 0.004, high)
    return {"bands": {"low": levels(folder, GRID_MHZ[GRID_MHZ <= 200]), "high": {"file": file}}}


def repeated(folder):
    mhz = np.sort(np.r_[GRID_MHZ, 200])
    site_dbm = direct_dbm(mhz) - attenuation_db(mhz) - 0.02 * (np.diff(mhz, prepend=0) == 0)
    return levels(folder) | {"site": trace(folder, "twice.csv", "Level (dBm)", site_dbm, mhz)}


def campaign_with(tmp_path, keys_of, **keys):
    folder = write_campaign(tmp_path, [GEOMETRY])
    own = keys_of(folder)
    bands = {"bands": {name: {} for name in own["bands"]}} if "bands" in own else {}
    edit(folder / "campaign.yaml", setups=[GEOMETRY | own], **bands, **keys)
    return folder


def blocks_of(folder):
    campaign, measured = measure(Lab.around(folder), folder)
    verdict, judgement = assess(campaign, measured)
    sources = Sources(campaign, measured, verdict, judgement.curves, (30, 1000), {}, {}, None)
    return list(section(sources)), verdict


def rows_of(blocks):
    """The first setup's printed rows, by the columns' names. A dash is left out."""
    table = next(block for block in blocks if block.kind == "points")
    names = [heading.split(" (")[0] for heading in table.head]
    return [
        {
            name: cell.text if name == "Note" else float(cell.text.replace("−", "-"))
            for name, cell in zip(names, row, strict=True)
            if cell.text != "–"
        }
        for row in table.rows
    ]


def assert_sum(total, *terms):
    assert total == pytest.approx(sum(terms), abs=0.005 * (len(terms) + 1) + 1e-9)


def assert_adds_up(row):
    if "Site" in row:
        assert_sum(row["SA"], row["Direct"], -row["Site"], row["Corr."])
    elif "NSA read" in row:
        assert_sum(row["SA"], row["NSA read"], row["Corr."], row["AF Tx"], row["AF Rx"])
    else:
        assert_sum(row["SA"], -row["S21"] if "S21" in row else row["SA read"], row["Corr."])
    if "Ref. SA" in row:
        assert_sum(row["Deviation"], row["SA"], -row.get("C", 0), -row["Ref. SA"])
    else:
        assert_sum(row["NSA"], row["SA"], -row["AF Tx"], -row["AF Rx"])
        assert_sum(row["Deviation"], row["NSA"], -row.get("C", 0), -row["Theory"])


@pytest.mark.parametrize(
    ("keys_of", "words"),
    [
        (levels, "SA = Direct − Site + Corr., where"),
        (corrected_levels, "Each was in one run only"),
        (attenuation, "SA = SA read + Corr."),
        (s21, "SA = −S21 + Corr."),
        (nsa, "SA = NSA read + Corr. + AF Tx + AF Rx"),
        (losses, "The files hold losses"),
        (other_direct, "converted from dBuV, in 50 ohms. Direct was measured at other"),
        (mast_heights, "strongest signal of 31 traces"),
        (tones, "generator's tones"),
        (overlapping_bands, "Direct − Site + Corr., or −S21 + Corr."),
        (repeated, "SA = Direct"),
    ],
)
def test_every_row_adds_up_to_the_deviation_that_was_put_in(tmp_path, keys_of, words):
    blocks, verdict = blocks_of(campaign_with(tmp_path, keys_of))
    rows = rows_of(blocks)
    assert words in " ".join(block.text for block in blocks)
    frequencies = [row["Freq."] for row in rows]
    assert set(CUSTOMARY_MHZ) <= set(frequencies)
    assert frequencies.count(200) == (2 if keys_of in (overlapping_bands, repeated) else 1)
    for row in rows:
        assert_adds_up(row)
        assert row["Deviation"] == pytest.approx(deviation_db(row["Freq."]), abs=0.03)
        if "Direct" in row:
            assert row["Direct"] == pytest.approx(direct_dbm(row["Freq."]), abs=0.0051)
    (worst,) = [row for row in rows if "worst" in row["Note"]]
    assert worst["Freq."] == verdict["worst"]["frequency_mhz"]
    assert worst["Deviation"] == round(verdict["worst"]["deviation_db"], 2)


def test_rows_add_up_with_a_reference_site_and_the_labs_correction(tmp_path):
    validation = {"reference": {"files": ["reference.csv"]}, "corrections": [{"value": 0.7}]}
    folder = campaign_with(tmp_path, corrected_levels, validation=validation)
    reference_db = attenuation_db(GRID_MHZ) - 2 * deviation_db(GRID_MHZ)
    trace(folder, "reference.csv", "Site attenuation (dB)", reference_db)
    for row in rows_of(blocks_of(folder)[0]):
        assert_adds_up(row)
        assert not {"AF Tx", "NSA", "Theory"} & set(row)
        assert row["Deviation"] == pytest.approx(2 * deviation_db(row["Freq."]) - 0.7, abs=0.0051)


def test_rows_that_share_a_frequency_name_their_bands(tmp_path):
    rows = rows_of(blocks_of(campaign_with(tmp_path, overlapping_bands))[0])
    notes = [row["Note"].split(",")[0] for row in rows if row["Freq."] == 200]
    assert notes == ["low", "high"]


def test_the_pads_cables_and_preamplifiers_are_listed(tmp_path):
    blocks, _ = blocks_of(campaign_with(tmp_path, corrected_levels))
    listed = next(block for block in blocks if block.kind == "table")
    assert [[cell.text for cell in row[:5]] for row in listed.rows] == [
        ["Pad", "direct", "added", "10", "stated value"],
        ["Pad", "direct", "added", "10", "stated value"],
        ["Cable loss", "site", "subtracted", "1 to 3", "cable.csv"],
        ["Preamplifier gain", "site", "added", "25", "stated value"],
    ]
    assert [row["Corr."] for row in rows_of(blocks)][::23] == [44, pytest.approx(42, abs=0.3)]


def test_only_measured_frequencies_are_printed_and_the_worst_is_marked(tmp_path):
    mhz = np.array([30.2, 33, 34.6, 37.3, 41, 77])
    folder = write_campaign(tmp_path, [GEOMETRY | {"mhz": mhz, "off_db": at(37.3, -5)}])
    notes = {row["Freq."]: row["Note"] for row in rows_of(blocks_of(folder)[0])}
    assert notes == {30.2: "", 34.6: "", 37.3: "worst, fail", 41: "", 77: ""}


def test_a_point_that_is_not_judged_never_reads_as_a_failure(tmp_path):
    folder = write_campaign(tmp_path, [fixed(GEOMETRY) | {"off_db": at(50, 6)}])
    notes = {row["Note"] for row in rows_of(blocks_of(folder)[0])}
    assert notes == {"not judged", "worst, not judged"}


def test_a_limit_that_varies_is_printed_and_explains_each_failure(tmp_path):
    validation = {"guard_band_db": "uncertainty", "corrections": [{"value": -1}]}
    blocks, verdict = blocks_of(campaign_with(tmp_path, s21, validation=validation))
    rows = rows_of(blocks)
    assert verdict["tightest"]["frequency_mhz"] in [row["Freq."] for row in rows]
    assert {"fail" in row["Note"] for row in rows} == {True, False}
    for row in rows:
        assert ("fail" in row["Note"]) == (abs(row["Deviation"]) > row["Limit"])
