"""Site VSWR campaigns whose traces follow from a direct wave and one echo."""

import numpy as np
from labs import write_yaml
from sites import write_table

from anechoic.lab.folder import Lab
from anechoic.methods.running import assess, measure

MHZ = np.arange(1000.0, 18001, 50)
OFFSETS_M = np.array([0, 0.02, 0.10, 0.18, 0.30, 0.40])
PLACES = [
    (position, 1.0, polarization)
    for position in ("front", "left", "right")
    for polarization in ("horizontal", "vertical")
]


def levels_db(echo=0.15, seed=0, mhz=MHZ, noise_db=0.02, distance_m=3.0, offsets_m=OFFSETS_M):
    """S21 (point, frequency) with an echo, of this relative size, from behind the source."""
    rng = np.random.default_rng(seed)
    offsets_m = np.array(offsets_m)[:, None]
    excess_m = 2 * (rng.uniform(1, 2.5) - offsets_m)
    field = (1 + echo * np.exp(-2j * np.pi * mhz / 299.792458 * excess_m)) / (
        distance_m + offsets_m
    )
    level_db = 20 * np.log10(np.abs(field) * 1000 / mhz) - 25 - 0.37 * (seed % 11)
    return level_db + rng.normal(0, noise_db, level_db.shape)


def write_points(folder, stem, level_db, mhz=MHZ, heading="S21 (dB)"):
    names = [f"{stem}-{number}.csv" for number in range(1, len(level_db) + 1)]
    for name, row in zip(names, level_db, strict=True):
        write_table(folder / name, mhz, row, heading)
    return names


def write_vswr(lab, name="vswr", places=PLACES, levels=levels_db, seed=0, volume=None, **keys):
    """Write a campaign. ``levels(seed=...)`` gives each setup's. Returns its folder and keys."""
    test_volume = {"center_m": [-1.5, 0], "diameter_m": 1.5} | (volume or {})
    room = {"length_m": 9, "width_m": 6, "height_m": 6, "test_volume": test_volume}
    write_yaml(lab / "data/chambers/room.yaml", room)
    folder, setups = lab / "data/campaigns" / name, []
    for index, (position, height_m, polarization) in enumerate(places):
        points = write_points(folder, f"s{index}", levels(seed=seed + index))
        place = {"position": position, "height_m": height_m, "polarization": polarization}
        setups.append(place | {"points": points})
    content = {"method": "site-vswr", "chamber": "room", "date": "2026-03-02", "setups": setups}
    write_yaml(folder / "campaign.yaml", content | keys)
    return folder, content | keys


def verdict_of(folder, content=None):
    """The content of verdict.json, after replacing campaign.yaml by any ``content``."""
    if content:
        write_yaml(folder / "campaign.yaml", content)
    return assess(*measure(Lab.around(folder), folder))[0]
