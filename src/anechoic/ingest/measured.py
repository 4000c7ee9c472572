"""What ingest hands on. Later stages need nothing else from the lab folder."""

from __future__ import annotations

from dataclasses import dataclass

from anechoic.errors import Problem
from anechoic.physics.lining_description import RoomDescription
from anechoic.physics.scene import Link
from anechoic.physics.units import Floats
from anechoic.physics.wires import Wires


@dataclass(frozen=True, eq=False)
class Sweep:
    """One antenna pair's part of one setup. A setup's sweeps share no frequency.

    Frequencies ascend and every value is finite. ``factor_uncertainty_db`` is that of the two
    factors' sum, at 95 %.
    """

    setup: str
    position: str | None
    band: str
    link: Link
    frequency_mhz: Floats
    sa_db: Floats
    factor_tx_db: Floats
    factor_rx_db: Floats
    factor_uncertainty_db: Floats
    antennas: tuple[str, str]
    wires: tuple[Wires | None, Wires | None]

    @property
    def nsa_db(self) -> Floats:
        return self.sa_db - self.factor_tx_db - self.factor_rx_db


@dataclass(frozen=True, eq=False)
class Measured:
    """A campaign's sweeps. ``inputs`` maps each file's name in the lab folder to its SHA-256."""

    campaign: str
    chamber: str
    date: str | None
    simulated: bool
    room: RoomDescription
    sweeps: tuple[Sweep, ...]
    instrument_db: float
    position_m: float
    inputs: dict[str, str]
    notices: tuple[Problem, ...]
