"""Write the simulated campaign ``hidden-door-2026`` under data/.

    python scripts/make_hidden_door_example.py [--data DIR]

The attenuation is this product's own model of chambers/hidden-door.yaml with a bare door that the
file leaves out, plus the computed coupling of the biconicals, plus seeded errors. So the campaign
shows a diagnosis, and is no evidence that the models are right.
"""

import argparse
from pathlib import Path

import numpy as np
from make_ferrite_example import MARK, setups, slow_error_db, write_table

import anechoic
from anechoic.lab.folder import Lab
from anechoic.physics import wires

CAMPAIGN, SEED = "hidden-door-2026", 13
DOOR = {"surface": "right", "x_m": [-1.2, 0.4], "z_m": [0, 2.2], "absorber": "metal"}
SWEEP_MHZ = np.append(np.arange(30.0, 100), np.arange(100, 201, 5))
HEAD = f"""\
{MARK}
# Made by scripts/make_hidden_door_example.py.
chamber: hidden-door
date: 2026-09-21
simulated: true
notes: >-
  Simulated by anechoic with its own model 'wave' and seeded errors, in a room with a bare door that
  its description leaves out. It shows a diagnosis, and is no evidence that the models are right.
tx_antenna: simulated-biconical
rx_antenna: simulated-biconical
distance_m: 3
validation:
  rules: {{range_mhz: [30, 200]}}
setups:
"""


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, default=Path(__file__).parents[1] / "data")
    data, random = parser.parse_args().data, np.random.default_rng(SEED)

    antenna = data / "antennas" / "simulated-biconical.yaml"
    pair = {"tx_antenna": "biconical", "rx_antenna": "biconical"}
    placed = [
        anechoic.Setup(position=position, polarization=polarization, height_m=height_m, **pair)
        for _, position, polarization, height_m in setups()
    ]
    room = anechoic.Chamber.read(data / "chambers" / "hidden-door.yaml").replace(patches=[DOOR])
    modelled = room.predict(placed, "wave", SWEEP_MHZ, antennas={"biconical": antenna})
    factor_db = wires.antenna_factor_db(Lab(data).antenna(antenna).wires, SWEEP_MHZ)
    attenuation_db = (modelled.nsa_db + modelled.coupling_db).values + 2 * factor_db

    text, columns = HEAD, {}
    for (name, position, polarization, height_m), row in zip(setups(), attenuation_db, strict=True):
        errors_db = slow_error_db(random, SWEEP_MHZ, 0.12) + random.normal(0, 0.05, len(row))
        columns[name] = (row + errors_db, 2)
        text += f"  - position: {position}\n    polarization: {polarization}\n"
        text += f"    height_m: {height_m}\n    file: {{file: attenuation.csv, column: {name}}}\n"
    folder = data / "campaigns" / CAMPAIGN
    write_table(folder / "attenuation.csv", SWEEP_MHZ, columns)
    (folder / "campaign.yaml").write_text(text, encoding="utf-8")
    print(f"Wrote {folder}")


if __name__ == "__main__":
    main()
