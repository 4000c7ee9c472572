"""The reference antennas and scans, and the same antennas as decks for ``nec2c``."""

import csv
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from anechoic.physics.scene import Link
from anechoic.physics.units import nsa_db
from anechoic.physics.wires import Biconical, Dipole

REFERENCE = Path(__file__).parents[1] / "data" / "reference"
STEPS_M = tuple(np.linspace(1, 4, 31))

# With one segment on the feed, NEC-2 has this biconical radiate 1.61 times the power that it is
# fed, and every impedance comes out that much too low. A test measures the figure again.
NEC_GAIN = 1.614


def biconical(balun_ohm):
    return Biconical(0.087, 0.6, 0.45, 0.26, 6, 0.003, balun_ohm)


def table(name):
    with (REFERENCE / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def link(polarization, distance_m, tx_height_m, heights_m=(1.0, 4.0), continuous=False):
    return Link(polarization, (0, 0, tx_height_m), (distance_m, 0), tuple(heights_m), continuous)


def reference_scans(balun_ohm):
    """The links, frequencies and NSA (link, frequency) of coupling.csv."""
    rows = [row for row in table("coupling.csv") if row["campaign"] == f"biconical-{balun_ohm}"]
    links = []
    for name in dict.fromkeys(row["setup"] for row in rows):
        distance, letter, height_cm = name.split("-")
        polarization = "horizontal" if letter == "h" else "vertical"
        links.append(link(polarization, float(distance[:-1]), float(height_cm) / 100, STEPS_M))
    values = np.array([[row["frequency_mhz"], row["nsa_with_coupling_db"]] for row in rows], float)
    frequency_mhz, scans_db = values.T.reshape(2, len(links), -1)
    return links, frequency_mhz[0], scans_db


class Nec:
    """One antenna for ``nec2c``. A biconical's segments are as long as those of its feed wire."""

    def __init__(self, antenna, feed_segments=1):
        self.antenna = antenna
        if isinstance(antenna, Dipole):
            tip = np.array([0, 0, antenna.length_m / 2])
            self.wires = [(-tip, tip, 31)]
        else:
            root = np.array([0, 0, antenna.gap_m / 2])
            tip = np.array([0, 0, antenna.gap_m / 2 + antenna.cone_m])
            cage = [(root, tip)]
            for angle in 2 * np.pi * np.arange(antenna.count) / antenna.count:
                x, y = antenna.radius_m * np.cos(angle), antenna.radius_m * np.sin(angle)
                corner = np.array([x, y, root[2] + antenna.waist_m])
                cage += [(root, corner), (corner, tip)]
            cage += [(a * [1, 1, -1], b * [1, 1, -1]) for a, b in cage]
            step_m = antenna.gap_m / feed_segments
            self.wires = [
                (a, b, max(1, round(np.linalg.norm(b - a) / step_m)))
                for a, b in [(-root, root), *cage]
            ]
        self.feed = self.wires[0][2] // 2 + 1
        self.segments = sum(count for _, _, count in self.wires)

    def cards(self, tag, polarization="vertical", at_m=(0, 0, 0), facing=1):
        order = [0, 2, 1] if polarization == "horizontal" else [0, 1, 2]
        cards = []
        for a, b, count in self.wires:
            ends = np.ravel([end[order] * [facing, 1, 1] + at_m for end in (a, b)])
            numbers = " ".join(f"{value:.6f}" for value in ends)
            cards.append(f"GW {tag} {count} {numbers} {self.antenna.wire_radius_m}")
        return cards

    def load(self, tag):
        return f"LD 4 {tag} {self.feed} {self.feed} {self.antenna.balun_ohm} 0"

    def fed(self, frequency_mhz):
        """The input impedance, and the radiated power over the input power, which should be 1."""
        drive = [f"EX 0 1 {self.feed} 0 1 0", f"FR 0 1 0 0 {frequency_mhz} 0"]
        text = run([*self.cards(1), "GE 0", *drive, "RP 0 37 13 1002 0 0 5 5"])
        gain = float(re.search(r"AVERAGE POWER GAIN:\s*(\S+)", text)[1])
        return 1 / current(text, self.feed), gain

    def factor_db(self, frequency_mhz):
        """The factor from two such antennas far apart in free space, as a lab would find it."""
        far = link("vertical", 300, 0, [0])
        ideal_db = nsa_db(1 / far.distance_m, frequency_mhz)
        return (nec_sa_db(self, self, far, frequency_mhz, ground_plane=False) - ideal_db) / 2


def nec_sa_db(tx, rx, fixed, frequency_mhz, ground_plane=True):
    """Site attenuation of two ``Nec`` antennas, at the link's first height."""
    cards = tx.cards(1, fixed.polarization, (0, 0, fixed.tx_m[2]))
    cards += rx.cards(2, fixed.polarization, (fixed.distance_m, 0, fixed.heights_m[0]), -1)
    cards += ["GE 1", "GN 1"] if ground_plane else ["GE 0"]
    cards += [tx.load(1), rx.load(2), f"EX 0 1 {tx.feed} 0 1 0", f"FR 0 1 0 0 {frequency_mhz} 0"]
    received = abs(current(run([*cards, "XQ"]), tx.segments + rx.feed))
    return -20 * np.log10(2 * received * np.sqrt(tx.antenna.balun_ohm * rx.antenna.balun_ohm))


def nec_nsa_db(tx, rx, fixed, frequency_mhz, ground_plane=True):
    factors_db = tx.factor_db(frequency_mhz) + rx.factor_db(frequency_mhz)
    return nec_sa_db(tx, rx, fixed, frequency_mhz, ground_plane) - factors_db


def run(cards):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_text("\n".join(["CE", *cards, "EN", ""]), encoding="ascii")
        subprocess.run(["nec2c", "-i", "in", "-o", "out"], cwd=folder, check=True)
        return Path(folder, "out").read_text(encoding="ascii")


def current(text, segment):
    rows = (line.split() for line in text.split("CURRENTS AND LOCATION")[1].splitlines())
    row = next(row for row in rows if row[:1] == [str(segment)])
    return complex(float(row[-4]), float(row[-3]))
