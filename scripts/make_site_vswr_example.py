"""Write the simulated campaign ``ferrite-like-vswr-2026`` under data/.

    python scripts/make_site_vswr_example.py [--data DIR]

Each level is the sum of the direct wave and one image of the source in each of five surfaces, plus
seeded noise. The surfaces' reflection is made up, as if the room's ferrite had foam pyramids on it.
So the campaign shows the outputs, and says nothing about any real room or absorber.
"""

import argparse
from pathlib import Path

import numpy as np

from anechoic.lab.folder import Lab
from anechoic.lab.geometry import in_volume
from anechoic.methods.site_vswr.spec import OFFSETS_M

CAMPAIGN, CHAMBER = "ferrite-like-vswr-2026", "ferrite-like"
MARK = "# Simulated by anechoic, not measured."
SEED = 2026
MHZ = np.arange(1000, 18001, 50)
WAVENUMBER = 2 * np.pi * MHZ / 299.792458
DISTANCE_M, HEIGHT_M = 3.0, 1.0
NOISE_DB = 0.03
FLOOR_REFLECTION = {"horizontal": -0.17, "vertical": 0.11}  # at 1 GHz, with absorbers laid out
WALL_REFLECTION = -0.2

HEAD = f"""\
{MARK}
# Made by scripts/make_site_vswr_example.py.
method: site-vswr
chamber: {CHAMBER}
date: 2026-05-13
simulated: true
notes: >-
  Simulated as a direct wave and five echoes of made-up strength, with seeded noise. It shows the
  outputs, and says nothing about any real room or absorber.
equipment:
  - name: Network analyser (simulated)
    serial: SIMULATED
    calibration: {{date: 2026-01-19, due: 2027-01-19, certificate: SIMULATED-5}}
distance_m: {DISTANCE_M:g}
offsets_m: {list(OFFSETS_M)}
setups:
"""


def s21_db(room, source_m, receiver_m, polarization):
    """The transmission between two points, with an echo from each surface that the horn sees."""
    surfaces = [  # the axis that is normal to it, its place on that axis, and its reflection
        (2, 0.0, FLOOR_REFLECTION[polarization]),
        (2, room.height_m, WALL_REFLECTION),
        (1, room.width_m / 2, WALL_REFLECTION),
        (1, -room.width_m / 2, WALL_REFLECTION),
        (0, -room.length_m / 2, WALL_REFLECTION),
    ]

    def wave(start_m):
        length_m = np.linalg.norm(receiver_m - start_m)
        return np.exp(-1j * WAVENUMBER * length_m) / length_m

    field = wave(source_m)
    for axis, place_m, reflection in surfaces:
        image_m = source_m.copy()
        image_m[axis] = 2 * place_m - source_m[axis]
        field = field + reflection * (MHZ / 1000) ** -0.5 * wave(image_m)
    horn_less_cables_db = 6 + 5 * np.log10(MHZ / 1000) - 0.05 * np.sqrt(MHZ)
    return 20 * np.log10(np.abs(field) / (2 * WAVENUMBER)) + horn_less_cables_db


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, default=Path(__file__).parents[1] / "data")
    data, random = parser.parse_args().data, np.random.default_rng(SEED)
    room = Lab(data).chamber(data / "chambers" / f"{CHAMBER}.yaml").spec
    folder, text = data / "campaigns" / CAMPAIGN, HEAD
    folder.mkdir(parents=True, exist_ok=True)
    labels = [f"{100 * offset:g} cm" for offset in OFFSETS_M]
    for position in ("front", "left", "right"):
        ends = in_volume(room.test_volume, position, DISTANCE_M)
        first_m, receiver_m = (np.array([*end, HEIGHT_M]) for end in ends)
        away = (first_m - receiver_m) / DISTANCE_M
        for polarization in FLOOR_REFLECTION:
            levels = [s21_db(room, first_m + x * away, receiver_m, polarization) for x in OFFSETS_M]
            levels += random.normal(0, NOISE_DB, np.shape(levels))
            name = f"{position}-{polarization[0]}-{100 * HEIGHT_M:.0f}.csv"
            heading = ",".join(["Frequency (MHz)", *(f"S21 at {label} (dB)" for label in labels)])
            np.savetxt(
                folder / name,
                np.column_stack([MHZ, *levels]),
                fmt=["%d"] + ["%.2f"] * len(labels),
                delimiter=",",
                header=f"{MARK}\n{heading}",
                comments="",
            )
            text += (
                f"  - position: {position}\n    height_m: {HEIGHT_M}\n"
                f"    polarization: {polarization}\n"
                f"    points: {{file: {name}, columns: [2, 3, 4, 5, 6, 7]}}\n"
            )
    (folder / "campaign.yaml").write_text(text, encoding="utf-8")
    print(f"Wrote {folder}")


if __name__ == "__main__":
    main()
