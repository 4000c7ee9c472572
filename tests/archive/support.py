"""A tiny lab folder, and ways to alter an archive."""

import hashlib
import json
import zipfile

import bagit
import numpy as np
from labs import write_yaml
from vswr_sites import PLACES, levels_db, write_points, write_vswr

CAMPAIGN = "visit"


def tiny_lab(folder):
    """One small room, one made-up trace of three points, and the two quick models."""
    data = folder / "data"
    lab = {"name": "Sample lab (simulated)", "models": ["one-bounce"]}
    write_yaml(data / "lab.yaml", lab | {"defaults": {"diagnose": "never"}})
    absorber = [
        {"type": "pyramid", "taper_m": 0.6, "base_m": 0.1, "period_m": 0, "permittivity": [8, 12]}
    ]
    room = {"length_m": 9.0, "width_m": 6.0, "height_m": 5.5, "absorber": absorber}
    write_yaml(data / "chambers/room.yaml", room)
    write_yaml(data / "antennas/dipole.yaml", {"factors": "dipole.csv", "uncertainty_db": 1.0})
    write_table(data / "antennas/dipole.csv", "Antenna factor (dB/m)", [10.0, 11.0, 12.0])
    setup = {"name": "h", "polarization": "horizontal", "tx_m": [-1.5, 0.0, 1.0]}
    setup |= {"rx_m": [1.5, 0.0], "scan_m": [1.0, 4.0], "file": "h.csv"}
    keys = {"chamber": "room", "date": "2026-03-02", "simulated": True}
    keys |= {"tx_antenna": "dipole", "rx_antenna": "dipole", "setups": [setup]}
    file = write_yaml(data / "campaigns" / CAMPAIGN / "campaign.yaml", keys)
    write_table(file.parent / "h.csv", "Site attenuation (dB)", [36.3, 35.1, 34.0])
    return folder


def tiny_vswr_lab(folder):
    """Two simulated campaigns of site VSWR, each with one setup and 21 frequencies."""
    mhz = np.arange(1000.0, 2001, 50)
    keys = {"simulated": True, "validation": {"rules": {"range_mhz": [1000, 2000]}}}
    for name, date, echo in (("earlier", "2025-03-02", 0.2), (CAMPAIGN, "2026-03-02", 0.4)):
        campaign, _ = write_vswr(folder, name, PLACES[:1], date=date, **keys)
        write_points(campaign, "s0", levels_db(echo, mhz=mhz, noise_db=0), mhz)
    return folder


def write_table(path, heading, values):
    rows = [f"{mhz},{value}\n" for mhz, value in zip((30, 35, 40), values, strict=True)]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"Frequency (MHz),{heading}\n" + "".join(rows), encoding="utf-8")


def archives(lab):
    return sorted((lab / "results" / "archive").glob("*.zip"))


def extract(archive, folder):
    """Unpack with the standard library, and give the bag's folder."""
    with zipfile.ZipFile(archive) as opened:
        opened.extractall(folder)
    (bag,) = folder.iterdir()
    return bag


def repack(bag, archive):
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as opened:
        for path in sorted(bag.rglob("*")):
            opened.write(path, path.relative_to(bag.parent))
    return archive


def edit_record(bag, change):
    path = bag / "data" / "archive.json"
    record = json.loads(path.read_bytes())
    change(record)
    path.write_text(json.dumps(record), encoding="utf-8")


def mend(bag, record=True):
    """Make the checksums fit again: the bag's own, and with ``record`` those of archive.json."""

    def rehash(content):
        for entry in (*content["inputs"].values(), *content["results"].values()):
            entry["sha256"] = hashlib.sha256((bag / entry["file"]).read_bytes()).hexdigest()

    if record:
        edit_record(bag, rehash)
    bagit.Bag(str(bag)).save(manifests=True)
