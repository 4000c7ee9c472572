"""A small tiled room, as a plan or with simulated data, and options for it."""

import copy
import warnings
from dataclasses import fields

import numpy as np
from labs import write_yaml
from sites import FACTOR_DB, write_table

import anechoic
from anechoic.diagnosis.results import Cause, Diagnosis, FittedRoom

TILE = {
    "type": "slab",
    "thickness_m": 0.0063,
    "permittivity": 12,
    "permeability": {"debye": {"infinity": 1, "delta": 1100, "relaxation_mhz": 7}},
}
ROOM = {
    "length_m": 8,
    "width_m": 4.2,
    "height_m": 5.2,
    "absorber": [TILE],
    "test_volume": {"center_m": [-1.5, 0], "diameter_m": 1.2},
}
SETUPS = [
    {"position": "center", "polarization": "h", "height_m": 1},
    {"position": "left", "polarization": "v", "height_m": 1},
]


def patch(surface, absorber, x_m=(-1, 1), z_m=(0, 2.4), **keys):
    return {"surface": surface, "x_m": list(x_m), "z_m": list(z_m), "absorber": absorber} | keys


def write_plan(lab, room=ROOM, setups=SETUPS, **keys):
    write_yaml(lab / "data/chambers/room.yaml", room)
    campaign = {"chamber": "room", "setups": setups} | keys
    return write_yaml(lab / "data/campaigns/visit/campaign.yaml", campaign)


def write_options(folder, margin_db=0.5, **options):
    """Each option is its cost and its change."""
    entries = [{"name": n, "cost": cost, "change": x} for n, (cost, x) in options.items()]
    return write_yaml(folder / "options.yaml", {"margin_db": margin_db, "options": entries})


def merged(room, *changes):
    """The documented merge, written out here so that it owes nothing to the package."""
    room = copy.deepcopy(room)
    for change in changes:
        for key, value in change.items():
            if key == "patches":
                room[key] = room.get(key, []) + value
            else:
                room[key] = merged(room.get(key, {}), value) if isinstance(value, dict) else value
    return room


def predicted(room, mhz, setups=SETUPS):
    setups = [anechoic.Setup(**setup) for setup in setups]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(from the rays at the crossover|covers all of it)")
        return anechoic.Chamber(**room).predict(setups, "wave", mhz, deviation=True)


def worst_db(room, mhz, setups=SETUPS):
    return float(abs(predicted(room, mhz, setups).deviation_db).max())


def write_simulated(lab, described, true_room, mhz, setups=SETUPS, noise_db=0.05, **keys):
    """A campaign in the ``described`` room, whose traces come from the ``true_room``."""
    found, random = predicted(true_room, mhz, setups), np.random.default_rng(1)
    write_table(lab / "data/antennas/af.csv", [10, 2000], [FACTOR_DB] * 2, "Antenna factor (dB/m)")
    write_yaml(lab / "data/antennas/probe.yaml", {"factors": "af.csv"})
    for number, nsa_db in enumerate(found.nsa_db.values):
        sa_db = nsa_db + 2 * FACTOR_DB + random.normal(0, noise_db, len(nsa_db))
        write_table(lab / f"data/campaigns/visit/{number}.csv", found.frequency.values, sa_db)
    setups = [setup | {"file": f"{number}.csv"} for number, setup in enumerate(setups)]
    antennas = {"tx_antenna": "probe", "rx_antenna": "probe"}
    return write_plan(lab, described, setups, simulated=True, scan_m=[1, 4], **antennas, **keys)


def diagnosis_of(room, kind="surface", others=(), **keys):
    """A diagnosis that ends in this fitted room."""
    given = {
        "campaign": "visit",
        "chamber": "room",
        "simulated": True,
        "causes": (Cause(kind, "a fault", "It was found.", "Measure again."),),
        "by_position_db": 0.05,
        "room": FittedRoom(room),
        "other_rooms": tuple(map(FittedRoom, others)),
        "room_is_fitted": True,
    }
    return Diagnosis(**dict.fromkeys(field.name for field in fields(Diagnosis)) | given | keys)
