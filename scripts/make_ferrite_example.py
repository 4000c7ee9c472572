"""Write the simulated campaign ``ferrite-like-2026`` and its antennas under data/.

    python scripts/make_ferrite_example.py [--model wave] [--data DIR]

The site levels are this product's own chamber model of chambers/ferrite-like.yaml, plus the
computed coupling of the biconicals, plus seeded errors. So the campaign shows the outputs, and
is no evidence that the models are right.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np

from anechoic.lab.folder import Lab
from anechoic.physics import wires
from anechoic.prediction import parse_frequencies, predict

CAMPAIGN = "ferrite-like-2026"
MARK = "# Simulated by anechoic, not measured."
SEED = 2026
SWEEP_MHZ = parse_frequencies("30:100:1,105:500:5,510:1000:10")
BANDS = {"biconical": (30, 200), "log-periodic": (200, 1000)}
POSITIONS = ("center", "front", "rear", "left", "right")
HEIGHTS_M = {"horizontal": (1.0, 2.0), "vertical": (1.0, 1.5)}
GENERATOR_DBUV = 107.0
DIRECT_PAD_DB = 10.0

CALIBRATION = "calibration: {date: 2025-11-10, due: 2027-11-10, certificate: SIMULATED-%d}"
ANTENNAS = {
    "biconical": f"""\
description: Two like biconicals with 4:1 baluns (simulated)
factors: simulated-biconical-factors.csv
uncertainty_db: 0.7
{CALIBRATION % 1}
wires: {{type: biconical, gap_m: 0.087, cone_m: 0.6, waist_m: 0.45, radius_m: 0.26, count: 6, \
wire_radius_m: 0.003}}
balun_ohm: 200
""",
    "log-periodic": f"""\
description: Two like log-periodic antennas (simulated)
factors: {{file: simulated-log-periodic.csv, column: Antenna factor}}
uncertainty_db: 0.7
{CALIBRATION % 2}
gain: {{file: simulated-log-periodic.csv, column: Gain}}
phase_center_m: {{file: simulated-log-periodic.csv, column: Phase centre}}
""",
}
HEAD = """\
# Made by scripts/make_ferrite_example.py.
chamber: ferrite-like
date: 2026-05-11
end_date: 2026-05-12
simulated: true
notes: >-
  Simulated by anechoic with its own model '{model}', the computed coupling of the biconicals and
  seeded errors. It shows the outputs, and is no evidence that the models are right.
equipment:
  - name: Receiver with tracking generator (simulated)
    calibration: {{date: 2026-01-19, due: 2027-01-19, certificate: SIMULATED-3}}
  - name: 10 dB pad (simulated)
    calibration: {{date: 2025-09-01, due: 2027-09-01, certificate: SIMULATED-4}}
distance_m: 3
direct_pad_db: {pad_db:g}
bands:
"""


def setups():
    for position in POSITIONS:
        for polarization, heights_m in HEIGHTS_M.items():
            for height_m in heights_m:
                name = f"{position}-{polarization[0]}-{100 * height_m:.0f}"
                yield name, position, polarization, height_m


def campaign_text(model, with_traces):
    text = f"{MARK}\n{HEAD.format(model=model, pad_db=DIRECT_PAD_DB)}"
    for band, (low, high) in BANDS.items():
        text += f"  {band}:\n    range_mhz: [{low}, {high}]\n"
        text += f"    tx_antenna: simulated-{band}\n    rx_antenna: simulated-{band}\n"
        text += f"    direct: {band}/direct.csv\n" * with_traces
    text += "setups:\n"
    for name, position, polarization, height_m in setups():
        text += f"  - position: {position}\n    polarization: {polarization}\n"
        text += f"    height_m: {height_m}\n"
        if with_traces:
            text += "    bands:\n"
            text += "".join(f"      {band}: {{site: {band}/{name}.csv}}\n" for band in BANDS)
    return text


def write_table(path, frequency_mhz, columns):
    """``columns`` maps each heading to its values and their number of decimals."""
    lines = [MARK, ",".join(["Frequency (MHz)", *columns])]
    for row, mhz in enumerate(frequency_mhz):
        cells = [f"{values[row]:.{decimals}f}" for values, decimals in columns.values()]
        lines.append(",".join([f"{mhz:g}", *cells]))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def slow_error_db(random, frequency_mhz, size_db):
    """An error that wanders over about an octave, with this standard deviation."""
    cycles, phase = random.uniform(0.2, 1.2, (4, 1)), random.uniform(0, 2 * np.pi, (4, 1))
    waves = np.sin(2 * np.pi * cycles * np.log2(frequency_mhz) + phase)
    return size_db * waves.sum(axis=0) / np.sqrt(2)


def write_antennas(data, grids, random):
    """Write the certificates, which are slightly wrong, and return the true factors."""
    folder = data / "antennas"
    folder.mkdir(exist_ok=True)
    for band, text in ANTENNAS.items():
        (folder / f"simulated-{band}.yaml").write_text(f"{MARK}\n{text}", encoding="utf-8")

    def gain_dbi(mhz):
        return 6.8 - 1.5 * (200 / mhz) ** 2 + 0.2 * np.sin(9 * np.log(mhz))

    def factor_db(mhz):
        return 20 * np.log10(mhz) - 29.77 - gain_dbi(mhz)

    mhz = np.arange(200.0, 1001, 20)
    columns = {
        "Antenna factor (dB/m)": (factor_db(mhz) + slow_error_db(random, mhz, 0.15), 2),
        "Gain (dBi)": (gain_dbi(mhz), 2),
        "Phase centre (m)": (0.6 * (200 / mhz - 0.5), 3),
    }
    write_table(folder / "simulated-log-periodic.csv", mhz, columns)

    table = folder / "simulated-biconical-factors.csv"
    table.touch()  # the antenna's file names it, and cannot be loaded without it
    cage, mhz = Lab(data).antenna(folder / "simulated-biconical.yaml").wires, grids["biconical"]
    true_db = wires.antenna_factor_db(cage, mhz)
    stated_db = true_db + slow_error_db(random, mhz, 0.15)
    rows = (mhz % 5 == 0) | ((mhz < 60) & (mhz % 2 == 0))
    write_table(table, mhz[rows], {"Antenna factor (dB/m)": (stated_db[rows], 2)})
    return {"biconical": true_db, "log-periodic": factor_db(grids["log-periodic"])}


def modelled_nsa_db(data, model):
    """By band, (setup, frequency). Both bands hold 200 MHz, each with its own antennas."""
    just_above = np.sort(np.append(SWEEP_MHZ, 200 + 1e-6))
    with tempfile.TemporaryDirectory(dir=data / "campaigns", prefix=".plan") as folder:
        plan = Path(folder) / "campaign.yaml"
        plan.write_text(campaign_text(model, with_traces=False), encoding="utf-8")
        result = predict(plan, model, just_above)
    for notice in result.notices:
        print(f"note: {notice.what}")
    total = result.nsa_db + np.nan_to_num(result.coupling_db)
    return {"biconical": total[:, just_above <= 200], "log-periodic": total[:, just_above > 200]}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--model", default="wave", choices=["wave", "rays", "one-bounce"])
    parser.add_argument("--data", type=Path, default=Path(__file__).parents[1] / "data")
    options = parser.parse_args()
    data, random = options.data, np.random.default_rng(SEED)

    grids = {
        b: SWEEP_MHZ[(low <= SWEEP_MHZ) & (high >= SWEEP_MHZ)] for b, (low, high) in BANDS.items()
    }
    folder = data / "campaigns" / CAMPAIGN
    folder.mkdir(parents=True, exist_ok=True)
    factors_db = write_antennas(data, grids, random)
    nsa_db = modelled_nsa_db(data, options.model)
    for band, mhz in grids.items():
        through_dbuv = GENERATOR_DBUV - 0.12 * np.sqrt(mhz) + 0.05 * np.sin(mhz / 7)  # the cables
        runs = {"direct": DIRECT_PAD_DB} | {
            name: row + 2 * factors_db[band] + slow_error_db(random, mhz, 0.12)
            for (name, *_), row in zip(setups(), nsa_db[band], strict=True)
        }
        for name, loss_db in runs.items():
            level = through_dbuv - loss_db + random.normal(0, 0.03, len(mhz))
            write_table(folder / band / f"{name}.csv", mhz, {"Level (dBuV)": (level, 2)})
    text = campaign_text(options.model, with_traces=True)
    (folder / "campaign.yaml").write_text(text, encoding="utf-8")
    print(f"Wrote {folder} with the model '{options.model}'")


if __name__ == "__main__":
    main()
