"""The result of ingest: a campaign's measurements, in the form that the later stages use."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

from anechoic.notices import Notice, merged
from anechoic.physics.lining_description import RoomDescription
from anechoic.physics.scene import Link
from anechoic.physics.units import Flags, Floats
from anechoic.physics.wires import Wires


@dataclass(frozen=True)
class AppliedCorrection:
    """One pad, cable or amplifier, under its ``key`` in the campaign, such as "site_pad_db".

    ``range_db`` is its least and its greatest loss or gain over a sweep. ``table`` names the file
    that it was read from, and is empty for a constant.
    """

    key: str
    range_db: tuple[float, float]
    table: str


@dataclass(frozen=True, eq=False)
class Readings:
    """What a sweep's site attenuation was computed from, at each of its frequencies.

    Attributes
    ----------
    quantity
        What ``site_db`` is: a level that goes with ``direct_db``, or what the ``file`` holds.
    site_db, direct_db, unit
        With the sign that the files have, unless ``losses``. There is a direct level only for the
        quantity "level". It is in the site level's unit.
    corrections_db, applied
        What the pads, cables and amplifiers add to the site attenuation, and each of them.
    traces
        The number of traces whose strongest signal ``site_db`` is.
    losses
        Whether the two runs were given as losses, which were negated to make levels.
    at_tones
        Whether only a generator's tones were read.
    direct_interpolated, direct_converted_from
        Whether the direct trace has other frequencies, and its own unit if it has another.
    """

    quantity: Literal["level", "attenuation", "s21", "nsa"]
    site_db: Floats
    direct_db: Floats | None
    unit: str
    corrections_db: Floats
    applied: tuple[AppliedCorrection, ...]
    traces: int
    losses: bool
    at_tones: bool
    direct_interpolated: bool
    direct_converted_from: str | None

    def at(self, points: Flags) -> Readings:
        """Only these points."""
        return replace(
            self,
            site_db=self.site_db[points],
            direct_db=None if self.direct_db is None else self.direct_db[points],
            corrections_db=self.corrections_db[points],
        )


@dataclass(frozen=True, eq=False)
class Sweep:
    """The site attenuation of one setup, measured with one pair of antennas.

    The arrays have one finite value for each frequency, and the frequencies ascend. Two sweeps of
    one setup share no frequency.

    Attributes
    ----------
    band
        The name under ``bands`` in the campaign, or "" if it has none.
    sa_db
        Site attenuation in dB, after all corrections. A loss is positive.
    factor_tx_db, factor_rx_db
        The antenna factors in dB/m.
    factor_uncertainty_db
        The uncertainty of the two factors' sum, at 95 %.
    antennas, wires
        The transmitting and the receiving antenna's name, and wire model if it has one.
    readings
        The levels and corrections that ``sa_db`` follows from.
    default_uncertainty
        The antennas whose uncertainty is not stated, so that the default was used.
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
    readings: Readings
    default_uncertainty: tuple[str, ...] = ()

    @property
    def factors_db(self) -> Floats:
        return self.factor_tx_db + self.factor_rx_db

    @property
    def nsa_db(self) -> Floats:
        """Normalized site attenuation: the site attenuation minus both antenna factors."""
        return self.sa_db - self.factor_tx_db - self.factor_rx_db


@dataclass(frozen=True, eq=False)
class RecordedTrace:
    """A trace's numbers as its file holds them, kept in order to recognise copies.

    ``name`` is for messages, and ``origin`` is equal for two readings of the same column.
    ``step_db`` is the last digit that the values were rounded to. A ``scan_step`` is one of several
    heights of a scan. A ``derived`` trace is the attenuation that follows from the files. One that
    is ``distinct`` must differ even from the other traces of its own setup. ``copy_allowed`` is
    None if the campaign has no key with which to allow a copy.
    """

    setup: str
    band: str
    role: Literal["site", "direct"]
    file: str
    name: str
    origin: str
    frequency_mhz: Floats
    value_db: Floats
    step_db: float
    scan_step: bool = False
    copy_allowed: bool | None = False
    distinct: bool = False
    derived: bool = False


@dataclass(frozen=True, eq=False)
class Measured:
    """A campaign's sweeps, and what was noticed in reading them.

    The datasets and the models take ``sweeps``, with one value for each setup and frequency. The
    verdict judges ``further_sweeps`` too: the other values at repeated frequencies, and a band's
    points where an earlier band covers the same range.

    ``inputs`` maps each file's name in the lab folder to its SHA-256. ``data_notices`` concern the
    measurement, and can qualify or stop the verdict; ``model_notices`` concern only linings and
    patterns. ``copied`` holds the setup and band of each sweep that is a copy. ``reference`` is the
    campaign that serves as this one's reference site. ``test_volume`` holds the volume's x, y and
    diameter in metres.
    """

    campaign: str
    chamber: str
    date: str | None
    simulated: bool
    room: RoomDescription
    sweeps: tuple[Sweep, ...]
    instrument_db: float
    position_m: float
    inputs: dict[str, str]
    data_notices: tuple[Notice, ...] = ()
    model_notices: tuple[Notice, ...] = ()
    further_sweeps: tuple[Sweep, ...] = ()
    traces: tuple[RecordedTrace, ...] = ()
    copied: tuple[tuple[str, str], ...] = ()
    reference: Measured | None = None
    test_volume: tuple[float, float, float] | None = None

    @property
    def all_sweeps(self) -> tuple[Sweep, ...]:
        return self.sweeps + self.further_sweeps

    @property
    def notices(self) -> tuple[Notice, ...]:
        """All notices, with a message that recurs in many files merged into one."""
        return merged(self.model_notices) + merged(self.data_notices)
