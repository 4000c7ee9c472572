"""Each setup's site VSWR against frequency, with its bands joined."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from anechoic.analysis.answer import JudgedSetup
from anechoic.methods.coverage import in_range
from anechoic.methods.site_vswr.campaign import VswrCampaign
from anechoic.methods.site_vswr.measured import VswrMeasured
from anechoic.physics.units import Flags, Floats

DECIMALS = 2  # a value is judged as it is printed


@dataclass(frozen=True, eq=False)
class Curve:
    """One setup, in order of frequency. Where two bands overlap it has the values of both."""

    setup: str
    position: str
    polarization: str
    height_m: float
    distance_m: float
    frequency_mhz: Floats
    svswr_db: Floats
    judged: Flags
    limit_db: float

    @property
    def margin_db(self) -> Floats:
        return (self.limit_db - self.svswr_db).round(6) + 0.0

    @property
    def failing(self) -> Flags:
        return self.judged & (self.margin_db < 0)


def curves_of(campaign: VswrCampaign, measured: VswrMeasured) -> Iterator[Curve]:
    """A curve for each setup that has data."""
    validation = campaign.spec.validation
    for setup in campaign.setups:
        if lines := measured.lines_of(setup.name):
            frequency_mhz = np.concatenate([line.frequency_mhz for line in lines])
            svswr_db = np.concatenate([line.svswr_db for line in lines]).round(DECIMALS)
            order = np.argsort(frequency_mhz, kind="stable")
            yield Curve(
                setup=setup.name,
                position=setup.position,
                polarization=setup.polarization,
                height_m=setup.height_m,
                distance_m=lines[0].distance_m,
                frequency_mhz=frequency_mhz[order],
                svswr_db=svswr_db[order],
                judged=in_range(frequency_mhz[order], validation.rules.range_mhz),
                limit_db=validation.limit_db,
            )


def judged_setups(curves: Sequence[Curve]) -> list[JudgedSetup]:
    """The setups that have judged points, for the answer and the change since the last time."""
    return [
        JudgedSetup(
            name=curve.setup,
            position=curve.position,
            polarization=curve.polarization,
            height_m=curve.height_m,
            distance_m=curve.distance_m,
            frequency_mhz=curve.frequency_mhz[curve.judged],
            value_db=curve.svswr_db[curve.judged],
            failing=curve.failing[curve.judged],
        )
        for curve in curves
        if curve.judged.any()
    ]


def point_columns(curves: Sequence[Curve]) -> dict[str, Any]:
    """The columns of ``verdict.csv``."""

    def joined(name: str) -> np.ndarray:
        parts = (np.broadcast_to(getattr(curve, name), curve.judged.shape) for curve in curves)
        return np.concatenate(list(parts))

    result = np.where(joined("judged"), np.where(joined("failing"), "fail", "pass"), "information")
    numbers = ("frequency_mhz", "svswr_db", "limit_db", "margin_db")
    return (
        {"setup": joined("setup").tolist()}
        | {name: joined(name) for name in numbers}
        | {"result": result.tolist()}
    )
