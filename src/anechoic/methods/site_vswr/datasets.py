"""The datasets of a site VSWR campaign, one for each polarization. See docs/site-vswr.md."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from anechoic.methods.site_vswr.campaign import Setup, VswrCampaign
from anechoic.methods.site_vswr.measured import VswrMeasured
from anechoic.outputs.netcdf import PlainDataset
from anechoic.physics.scene import POLARIZATIONS


def datasets(campaign: VswrCampaign, measured: VswrMeasured) -> dict[str, PlainDataset]:
    """See ``Method.datasets``."""
    with_data = [setup for setup in campaign.setups if measured.lines_of(setup.name)]
    return {
        polarization: _dataset(setups, measured)
        for polarization in POLARIZATIONS
        if (setups := [setup for setup in with_data if setup.polarization == polarization])
    }


def _dataset(setups: Sequence[Setup], measured: VswrMeasured) -> PlainDataset:
    """Where two bands share a frequency, the one with the larger site VSWR is kept."""
    lines = [(row, line) for row, s in enumerate(setups) for line in measured.lines_of(s.name)]
    frequency_mhz = np.unique(np.concatenate([line.frequency_mhz for _, line in lines]))
    points = max(len(line.offsets_m) for _, line in lines)
    svswr_db = np.full((len(setups), len(frequency_mhz)), np.nan)
    level_db, distance_m = np.full((2, *svswr_db.shape, points), np.nan)
    for row, line in lines:
        columns = np.searchsorted(frequency_mhz, line.frequency_mhz)
        kept = ~(svswr_db[row, columns] >= line.svswr_db)
        columns, count = columns[kept], len(line.offsets_m)
        svswr_db[row, columns] = line.svswr_db[kept]
        level_db[row, columns] = distance_m[row, columns] = np.nan
        level_db[row, columns, :count] = (line.corrected_db - line.level_db[0]).T[kept]
        distance_m[row, columns, :count] = line.distance_m + np.array(line.offsets_m)

    def described(long_name: str, units: str = "") -> dict[str, str]:
        return {"long_name": long_name} | ({"units": units} if units else {})

    each_point = ("setup", "frequency", "point")
    relative = "level, corrected for distance, less that of the first point"
    return PlainDataset(
        {
            "svswr": (("setup", "frequency"), svswr_db, described("site VSWR", "dB")),
            "relative_level": (each_point, level_db, described(relative, "dB")),
            "distance": (each_point, distance_m, described("distance from the receiver", "m")),
        },
        {
            "setup": ("setup", [s.name for s in setups], described("setup")),
            "frequency": ("frequency", frequency_mhz, described("frequency", "MHz")),
            "point": (
                "point",
                np.arange(1, points + 1, dtype="i4"),
                described("point, nearest first"),
            ),
            "position": ("setup", [s.position for s in setups], described("source position")),
            "height": ("setup", [s.height_m for s in setups], described("source height", "m")),
        },
        {},
    )
