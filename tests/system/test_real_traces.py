"""A real direct and site pair through ``anechoic run``, with its tones found unaided.

The traces come from a CISPR 25 chamber and are no NSA measurement. The room, the geometry and the
antenna factors are invented, so the verdict says nothing about that chamber.
"""

import json
import shutil

import numpy as np
import pypdf
import pytest
import xarray as xr
from labs import ROOT, command, write_yaml
from system.runs import assert_complete

LAB_FILES = ROOT.parent / "shared" / "lab-files"
DIRECT = "alse_direct_30-199MHz_FSH8.csv"
SITE = {
    "horizontal": "alse_site_H_30-199MHz_FSH8.csv",
    "vertical": "alse_site_V_30-199MHz_FSH8_resaved.csv",
}
LOSS_AT_30_MHZ_DB = {"horizontal": 65.708, "vertical": 64.215}
INVENTED = "The traces are real. The room, the geometry and the antenna factors are invented."

pytestmark = pytest.mark.skipif(not LAB_FILES.is_dir(), reason="needs the real instrument files")


def write_lab(lab):
    data, campaign = lab / "data", lab / "data/campaigns/real-pair"
    write_yaml(data / "chambers/invented.yaml", {"length_m": 9, "width_m": 6, "height_m": 5.7})
    write_yaml(data / "antennas/invented.yaml", {"factors": "invented.csv"})
    factors = "Frequency (MHz),Antenna factor (dB/m)\n30,24\n60,23\n100,22\n150,23\n200,25\n"
    (data / "antennas/invented.csv").write_text(factors, encoding="utf-8")
    geometry = {"tx_m": [-1.5, 0, 1], "rx_m": [1.5, 0], "scan_m": [1, 4]}
    content = {
        "chamber": "invented",
        "date": "2025-05-14",
        "notes": INVENTED,
        "tx_antenna": "invented",
        "rx_antenna": "invented",
        "direct": DIRECT,
        "direct_pad_db": 10,
        "setups": [
            {"name": polarization, "polarization": polarization, "site": file} | geometry
            for polarization, file in SITE.items()
        ],
    }
    write_yaml(campaign / "campaign.yaml", content)
    for file in (DIRECT, *SITE.values()):
        shutil.copyfile(LAB_FILES / file, campaign / file)


def test_a_real_stepped_pair_runs_to_its_datasets_and_report(tmp_path):
    write_lab(tmp_path)
    done = command("run", tmp_path)
    assert done.returncode == 0, done.stderr
    assert_complete(tmp_path)

    results = tmp_path / "results/invented/real-pair"
    for polarization, loss_db in LOSS_AT_30_MHZ_DB.items():
        dataset = xr.load_dataset(results / f"{polarization}.nc")
        np.testing.assert_array_equal(dataset.frequency, np.arange(30, 200))
        sa_db = dataset.sa_measured.sel(setup=polarization)
        assert np.isfinite(sa_db).all()
        # The stated losses are differences of two levels, each rounded to 0.001 dB.
        assert sa_db[0] == pytest.approx(loss_db, abs=1e-3)

    assert json.loads((results / "verdict.json").read_text(encoding="utf-8"))["verdict"] == "fail"
    pages = pypdf.PdfReader(results / "report.pdf").pages
    report = " ".join(" ".join(page.extract_text() for page in pages).split())
    assert "only its 170 tones were read" in report
    assert INVENTED in report
