"""Lab folders whose traces lie a chosen number of decibels off the textbook site."""

import zlib

import numpy as np
from labs import write_yaml

from anechoic.lab.folder import Lab
from anechoic.methods.running import assess, measure

GRID_MHZ = np.r_[30:100:1, 100:500:5, 500:1001:10].astype(float)
CROSS = {"center": 0j, "front": 0.6, "rear": -0.6, "left": 0.6j, "right": -0.6j}
HEIGHTS = (("horizontal", 1.0), ("horizontal", 2.0), ("vertical", 1.0), ("vertical", 1.5))
FACTOR_DB = 12.0


def textbook_nsa_db(polarization, tx_m, rx_m, distance_m, frequency_mhz, ground_plane=True):
    """The two-ray formula, written out here so that it owes nothing to the package."""
    k = 2 * np.pi * np.asarray(frequency_mhz)[:, None] / 299.792458
    field = 0
    for image in (1, -1)[: 1 + ground_plane]:
        r = np.hypot(distance_m, np.asarray(rx_m) - image * tx_m)
        weight = image if polarization == "horizontal" else (distance_m / r) ** 2
        field = field + weight * np.exp(-1j * k * r) / r
    return 20 * np.log10(39.79 / (frequency_mhz * np.abs(field).max(axis=1)))


def setup(position, polarization, height_m, distance_m=3.0, bearing=1, **keys):
    """Keys that are not the product's: ``mhz``, ``noisy``, and ``off_db``, which is a number or a
    function of MHz.
    """
    tx = complex(-1 + CROSS[position] * bearing)
    rx = tx + distance_m * bearing
    return {
        "name": f"{position}-{polarization[0]}-{height_m * 100:.0f}",
        "polarization": polarization,
        "tx_m": [tx.real, tx.imag, height_m],
        "rx_m": [rx.real, rx.imag],
        "scan_m": [1, 4],
        "scan_step_m": 0.1,
    } | keys


def fixed(entry, height_m=1.5):
    rest = {key: value for key, value in entry.items() if not key.startswith("scan")}
    return rest | {"rx_m": [*entry["rx_m"], height_m]}


def cross(**keys):
    return [setup(position, *height, **keys) for position in CROSS for height in HEIGHTS]


def at(frequency_mhz, off_db):
    return lambda mhz: np.where(mhz == frequency_mhz, off_db, 0.0)


def write_table(path, frequency_mhz, values, heading="Site attenuation (dB)"):
    rows = (f"{f:.10g},{v:.6f}" for f, v in zip(frequency_mhz, values, strict=True))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join([f"Frequency (MHz),{heading}", *rows, ""]), encoding="utf-8")


def noise_db(off_db, seed):
    """Keeps traces from being copies of each other, and leaves the extremes of ``off_db`` alone."""
    noise = np.random.default_rng(zlib.crc32(seed.encode())).uniform(0, 0.05, len(off_db))
    noise[[off_db.argmin(), off_db.argmax()]] = 0
    return noise * np.where(off_db > 0, -1, 1)


def write_campaign(lab, setups, name="visit", chamber="room", room=None, **keys):
    data, room = lab / "data", room or {}
    folder = data / "campaigns" / name
    write_table(data / "antennas/af.csv", [10, 2000], [FACTOR_DB] * 2, "Antenna factor (dB/m)")
    write_yaml(data / "antennas/probe.yaml", {"factors": "af.csv"})
    if chamber != "open-site":
        size = {"length_m": 24, "width_m": 14, "height_m": 9}
        write_yaml(data / "chambers" / f"{chamber}.yaml", size | room)
    written = []
    for number, entry in enumerate(map(dict, setups)):
        mhz, off = np.asarray(entry.pop("mhz", GRID_MHZ), dtype=float), entry.pop("off_db", 0.0)
        tx, rx = entry["tx_m"], entry["rx_m"]
        heights = rx[2:]
        if scan := entry.get("scan_m"):
            heights = np.arange(scan[0], scan[1] + 1e-9, entry.get("scan_step_m") or 0.001)
        distance_m = np.hypot(rx[0] - tx[0], rx[1] - tx[1])
        ground_plane = room.get("type") != "fully-anechoic"
        nsa = textbook_nsa_db(entry["polarization"], tx[2], heights, distance_m, mhz, ground_plane)
        off_db = np.broadcast_to(off(mhz) if callable(off) else off, mhz.shape)
        sa = nsa + 2 * FACTOR_DB + off_db
        if entry.pop("noisy", True):
            sa += noise_db(off_db, f"{name}/{number}")
        write_table(folder / f"{number}.csv", mhz, sa)
        written.append(entry | {"file": f"{number}.csv"})
    content = {"chamber": chamber, "tx_antenna": "probe", "rx_antenna": "probe", "setups": written}
    write_yaml(folder / "campaign.yaml", content | {"diagnose": "never"} | keys)
    return folder


def verdict_of(folder):
    return assess(*measure(Lab.around(folder), folder))[0]
