"""Simulated campaigns in rooms that differ from their description. The benchmark uses them too."""

from __future__ import annotations

import shutil
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

import numpy as np
import yaml

from anechoic.lab.chamber_file import chamber_from_keys
from anechoic.lab.folder import Lab
from anechoic.lab.geometry import in_volume
from anechoic.methods.nsa.diagnosing import diagnose_campaign
from anechoic.methods.running import read_one
from anechoic.physics import rays, wave, wires
from anechoic.physics.lining_description import resolve
from anechoic.physics.scene import Link
from anechoic.physics.units import nsa_db

ANTENNAS = Path(__file__).parents[2] / "data" / "antennas"
BICONICAL = wires.Biconical(0.087, 0.6, 0.45, 0.26, 6, 0.003, 50.0)
MHZ = (30, 35, 40, 45, 50, 55, 60, 65, 70, 80, 90, 100, 120, 140, 160, 180, 200)
POSITIONS = ("center", "front", "rear", "left", "right")
HEIGHTS = (("horizontal", 1.0), ("horizontal", 2.0), ("vertical", 1.0), ("vertical", 1.5))


def debye(infinity, delta, relaxation_mhz, conductivity=0.0):
    law = {"infinity": infinity, "delta": delta, "relaxation_mhz": relaxation_mhz}
    return {"debye": law | ({"conductivity_s_per_m": conductivity} if conductivity else {})}


def tile(delta=1100.0, relaxation_mhz=7.0, **more):
    layer = {"type": "slab", "thickness_m": 0.0063, "permittivity": 12}
    return layer | {"permeability": debye(1, delta, relaxation_mhz)} | more


def pyramids(taper_m, base_m, permittivity):
    shape = {"type": "pyramid", "taper_m": taper_m, "base_m": base_m, "period_m": 0}
    return shape | {"permittivity": permittivity}


def chamber(size_m, absorber, center_m, **more):
    sizes = dict(zip(("length_m", "width_m", "height_m"), size_m, strict=True))
    volume = {"center_m": list(center_m), "diameter_m": 1.2}
    return sizes | {"absorber": absorber, "test_volume": volume} | more


@dataclass(frozen=True)
class Campaign:
    """``described`` and ``true`` are chambers' keys. The rest is what else is wrong.

    ``moved_m`` is the further distance, the transmitter's further height, and a shift in x and y.
    ``added_db`` takes the setups' names and the frequencies, and gives (setup, frequency).
    ``noise`` multiplies the ordinary errors.
    """

    described: dict
    true: dict
    seed: int = 0
    moved_m: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 0.0)
    added_db: object = None
    mhz: tuple[float, ...] = MHZ
    positions: tuple[str, ...] = POSITIONS
    distance_m: float = 3.0
    noise: float = 1.0
    wires_known: bool = True
    more_keys: dict = field(default_factory=dict)

    @property
    def setups(self):
        return [
            {
                "name": f"{position}-{polarization[0]}-{100 * height_m:.0f}",
                "position": position,
                "polarization": polarization,
                "height_m": height_m,
            }
            for position in self.positions
            for polarization, height_m in HEIGHTS
        ]

    def links(self):
        """Where the antennas really stand, each a centimetre or so from its place."""
        built, rng = chamber_from_keys("true", self.true), np.random.default_rng([self.seed, 1])
        further_m, higher_m, *shift_m = self.moved_m
        links = []
        for setup in self.setups:
            places = in_volume(
                built.spec.test_volume, setup["position"], self.distance_m + further_m
            )
            ends = np.add(places, shift_m) + self.noise * rng.normal(0, 0.007, (2, 2))
            tx, rx = map(tuple, ends.tolist())
            scan_m = (1.0, 4.0) if built.description.ground_plane else (setup["height_m"],)
            tx_m = (*tx, setup["height_m"] + higher_m)
            links.append(Link(setup["polarization"], tx_m, rx, scan_m, len(scan_m) > 1))
        return links

    def true_nsa_db(self):
        """With the antennas' coupling."""
        room = resolve(chamber_from_keys("true", self.true).description).room
        links, mhz = self.links(), np.array(self.mhz, dtype=float)
        rx_m = (self.distance_m + self.moved_m[0], 0.0)
        at_origin = (replace(x, tx_m=(0.0, 0.0, x.tx_m[2]), rx_m=rx_m) for x in links)
        nsa = nsa_db(wave.predict(room, links, mhz).field, mhz)
        nsa += [_coupling_db(link, room.ideal(), self.mhz) for link in at_origin]
        return nsa + (self.added_db([x["name"] for x in self.setups], mhz) if self.added_db else 0)

    def write(self, lab):
        """Write a lab folder, and return the path of the campaign's file."""
        data, mhz = Path(lab) / "data", np.array(self.mhz, dtype=float)
        for folder in ("antennas", "chambers", "campaigns/simulated"):
            (data / folder).mkdir(parents=True, exist_ok=True)
        shutil.copy(ANTENNAS / "biconical-factors.csv", data / "antennas")
        antenna = yaml.safe_load((ANTENNAS / "biconical.yaml").read_text())
        if not self.wires_known:
            del antenna["wires"], antenna["balun_ohm"]
        (data / "antennas" / "biconical.yaml").write_text(yaml.safe_dump(antenna))
        (data / "chambers" / "room.yaml").write_text(yaml.safe_dump(self.described))

        factors = np.loadtxt(ANTENNAS / "biconical-factors.csv", delimiter=",", skiprows=1)
        attenuation = self.true_nsa_db() + 2 * np.interp(mhz, *factors.T) + self._errors_db(mhz)
        header = ",".join(["Frequency (MHz)", *(x["name"] for x in self.setups)])
        table, folder = np.column_stack([mhz, attenuation.T]), data / "campaigns" / "simulated"
        np.savetxt(folder / "attenuation.csv", table, "%.2f", ",", header=header, comments="")
        setups = [
            each | {"file": {"file": "attenuation.csv", "column": each["name"]}}
            for each in self.setups
        ]
        keys = {"chamber": "room", "simulated": True, "distance_m": self.distance_m}
        keys |= {"tx_antenna": "biconical", "rx_antenna": "biconical", "setups": setups}
        (folder / "campaign.yaml").write_text(yaml.safe_dump(keys | self.more_keys))
        return folder / "campaign.yaml"

    def _errors_db(self, mhz):
        """0.4 dB in the factors' sum, smooth in frequency; 0.1 dB a trace; and 0.1 dB a point."""
        rng, count = np.random.default_rng([self.seed, 2]), len(self.setups)
        waves = np.outer(rng.normal(0, 3, 8), np.log(mhz)) + rng.uniform(0, 2 * np.pi, (8, 1))
        factors_db = 0.2 * np.cos(waves).sum(axis=0)
        own_db = rng.normal(0, 0.1, (count, 1)) + rng.normal(0, 0.1, (count, len(mhz)))
        return factors_db + self.noise * own_db


def diagnosed(path):
    """The ``Diagnosis`` of the campaign in this file or folder."""
    description, measured = read_one(Lab.around(Path(path)), Path(path))
    assert measured, description.problems
    return diagnose_campaign(description.campaign, measured)


@cache
def _coupling_db(link, ideal, mhz):
    mhz = np.array(mhz, dtype=float)
    pair = wires.pair_nsa_db(BICONICAL, BICONICAL, [link], mhz, ground_plane=ideal.ground_plane)
    return (pair - nsa_db(rays.predict(ideal, [link], mhz).field, mhz))[0]


def bump(size_db, centre_mhz, width=0.2, setups=None):
    """An ``added_db`` that is a bell against log frequency, in these setups or else in all."""

    def added_db(names, mhz):
        bell = size_db * np.exp(-((np.log(mhz / centre_mhz) / width) ** 2) / 2)
        return np.outer([setups is None or name in setups for name in names], bell)

    return added_db


def offset(size_db, setups):
    """An ``added_db`` that is constant in these setups."""
    return bump(size_db, 100.0, np.inf, setups)
