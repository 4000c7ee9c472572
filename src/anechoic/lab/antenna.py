"""The schema of ``antennas/<name>.yaml``, and the antenna that is built from it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from anechoic.errors import refuse
from anechoic.lab.spec import FileSpec, Spec, files_in
from anechoic.lab.tables import TableRange, TableReader, as_tuples, by_angle, complete_values
from anechoic.lab.values import (
    Calibration,
    Curve,
    Date,
    Equipment,
    FileOptions,
    Height,
    Length,
    Polarization,
    Source,
    UncertaintyDb,
    metres,
    one_or_more,
    word,
)
from anechoic.lab.yaml_file import YamlDocument
from anechoic.notices import Notice
from anechoic.physics.patterns import Pattern
from anechoic.physics.wires import Biconical, Dipole, Wires
from anechoic.text import listed

WireLength = Annotated[float, Field(gt=0), metres(20)]


class FactorsSpec(Curve):
    """A table of antenna factors in dB/m, and the geometry that it is for, if not for all."""

    value: float | None = Field(
        None, ge=-150, le=150, description="One factor for all frequencies."
    )
    polarization: Polarization | None = Field(None, description="Only for this polarization.")
    height_m: Height | None = Field(None, description="Only with the transmitter at this height.")
    distance_m: Length | None = Field(None, description="Only at this distance.")
    uncertainty_db: UncertaintyDb | None = Field(
        None, description="Overrides the antenna's uncertainty."
    )
    uncertainty_column: str | None = Field(
        None,
        description="Instead of `uncertainty_db`: the file's column that holds it, in dB at 95 %.",
    )

    @model_validator(mode="after")
    def _one_uncertainty(self) -> Self:
        if self.uncertainty_column and (self.uncertainty_db is not None or not self.file):
            raise ValueError("'uncertainty_column' goes with 'file', and without 'uncertainty_db'")
        return self


FactorTables = Annotated[tuple[FactorsSpec, ...], BeforeValidator(one_or_more)]


class DatedCalibrationSpec(FileOptions, Calibration):
    """One of an antenna's calibrations. `pair`, `uncertainty_db` and the file options default to
    the antenna's."""

    date: Date = Field(description="When it was calibrated. It is used from this day on.")
    factors: FactorTables = Field(
        min_length=1, description="Its factors: one table, or a list for several geometries."
    )
    pair: bool | None = Field(None, description="The factors are the sum for two antennas.")
    uncertainty_db: UncertaintyDb | None = Field(
        None, description="The factors' uncertainty, at 95 %."
    )

    @model_validator(mode="after")
    def _due_after_date(self) -> Self:
        if self.due and self.due < self.date:
            raise ValueError(f"'due' is {self.due}, before its 'date' of {self.date}. Check both")
        return self


class WiresSpec(Spec):
    """The antenna's wires, from which mutual impedance is computed."""

    type: Annotated[Literal["biconical", "dipole"], word()] = Field(
        description="The kind of antenna."
    )
    wire_radius_m: Annotated[float, Field(gt=0), metres(0.1)] = Field(
        description="The radius of each wire."
    )
    length_m: WireLength | None = Field(
        None, description="Dipole: tip to tip. Leave it out if tuned at each frequency."
    )
    gap_m: Annotated[float, Field(gt=0), metres(1)] | None = Field(
        None, description="Biconical: the feed wire's length."
    )
    cone_m: WireLength | None = Field(None, description="Biconical: each centre rod's length.")
    waist_m: WireLength | None = Field(None, description="Biconical: from feed to widest point.")
    radius_m: WireLength | None = Field(None, description="Biconical: the cage's largest radius.")
    count: int | None = Field(None, ge=2, le=16, description="Biconical: wires in each cage.")

    @model_validator(mode="after")
    def _keys_fit_type(self) -> Self:
        cage = {"gap_m", "cone_m", "waist_m", "radius_m", "count"}
        if unexpected := self.model_fields_set & (cage if self.type == "dipole" else {"length_m"}):
            raise ValueError(f"A {self.type} has no '{min(unexpected)}'. Remove it")
        if self.type == "biconical" and (missing := sorted(cage - self.model_fields_set)):
            raise ValueError(f"A biconical also needs: {', '.join(missing)}")
        if self.waist_m and self.cone_m and self.waist_m > self.cone_m:
            raise ValueError("'waist_m' lies along the cone, so it cannot exceed 'cone_m'")
        if 4 * self.wire_radius_m > (self.gap_m or self.length_m or 1):
            raise ValueError("The wire is too thick for its length. Check 'wire_radius_m'")
        return self


class AntennaSpec(FileOptions, Equipment, FileSpec):
    """An antenna, or a pair that was calibrated together. File options apply to its factors."""

    description: str | None = Field(None, description="Shown in the report.")
    factors: FactorTables = Field(
        (), description="Its factors: one table, or a list for several geometries."
    )
    calibrations: Annotated[tuple[DatedCalibrationSpec, ...], BeforeValidator(one_or_more)] = Field(
        (),
        min_length=1,
        description="Instead of `factors` and `calibration`: one entry for each certificate. "
        "A campaign uses the latest on or before its `date`.",
    )
    pair: bool = Field(False, description="The factors are the sum for two antennas.")
    uncertainty_db: UncertaintyDb | None = Field(
        None, description="The factors' uncertainty, at 95 %. Default: 1 dB for each antenna."
    )
    wires: WiresSpec | None = Field(
        None, description="Its wire geometry, from which mutual impedance is computed."
    )
    balun_ohm: float = Field(
        50.0, ge=1, le=1e4, description="The balun's impedance, as the wires see it."
    )
    gain: Source | None = Field(None, description="Directive antenna: gain in dBi.")
    pattern: Source | None = Field(None, description="Instead of `gain`: E- and H-plane cuts.")
    phase_center_m: Curve | None = Field(
        None, description="How far its phase centre lies behind the point that a setup gives."
    )

    @field_validator("calibrations")
    @classmethod
    def _one_calibration_a_day(
        cls, entries: tuple[DatedCalibrationSpec, ...], info: ValidationInfo
    ) -> tuple[DatedCalibrationSpec, ...]:
        """Whatever a campaign's date, there must be no doubt about which factors it uses."""
        undated = {"factors": (), "calibration": Calibration()}
        if mixed := [key for key, empty in undated.items() if info.data.get(key, empty) != empty]:
            keys = listed(f"'{key}'" for key in mixed)
            raise ValueError(
                f"The file has {keys} outside 'calibrations' too. Keep 'calibrations' alone, with "
                "one entry for each certificate, such as {date: 2024-06-03, factors: FILE}"
            )
        dates = [entry.date for entry in entries]
        for number, date in enumerate(dates, 1):
            if (first := dates.index(date) + 1) != number:
                raise ValueError(
                    f"Entries {first} and {number} are both dated {date}. Correct a date, or "
                    "list one calibration's tables together under its 'factors'"
                )
        return entries

    @model_validator(mode="after")
    def _one_description(self) -> Self:
        if sum(map(bool, (self.wires, self.gain, self.pattern))) > 1:
            raise ValueError("Give only one of 'wires', 'gain' and 'pattern'")
        return self


@dataclass(frozen=True)
class Antenna:
    """An antenna with its pattern read. Its factors are read along with the traces.

    In a measured campaign, ``spec`` has the ``factors`` and ``calibration`` that held on its date.
    ``files`` has every certificate, used or not, since the YAML file does not load without them.
    """

    name: str
    spec: AntennaSpec
    document: YamlDocument
    wires: Wires | None
    pattern: Pattern | None
    coverage: tuple[TableRange, ...]
    notices: tuple[Notice, ...]

    @property
    def files(self) -> tuple[Path, ...]:
        return self.document.path, *files_in(self.spec)


def build_antenna(name: str, spec: AntennaSpec, document: YamlDocument) -> Antenna:
    """Build the antenna's wire model or read its pattern, if it has either."""
    wires: Wires | None = None
    if spec.wires:
        sizes = spec.wires.model_dump(exclude={"type"}, exclude_none=True)
        sizes["balun_ohm"] = spec.balun_ohm
        is_dipole = spec.wires.type == "dipole"
        wires = Dipole(sizes.pop("length_m", None), **sizes) if is_dipole else Biconical(**sizes)
    reader = TableReader()
    pattern = _pattern(spec, document, reader)
    return Antenna(name, spec, document, wires, pattern, (*reader.coverage,), (*reader.notices,))


def _pattern(spec: AntennaSpec, document: YamlDocument, reader: TableReader) -> Pattern | None:
    """Read the gain or the pattern cuts, and the phase centre, onto one list of frequencies."""
    curves: dict[str, tuple[np.ndarray, np.ndarray]] = {}
    angle_deg = np.array([])
    if spec.gain:
        curves["gain_dbi"] = reader.curve(spec.gain, "gain")
    if spec.pattern:
        table = reader.table(spec.pattern, repeats=True)
        frequency, angle_deg, cuts = by_angle(table, ("e_plane", "h_plane"))
        if angle_deg[0] != 0 or angle_deg[-1] != 180:
            what = "The angles do not run from 0 to 180 degrees"
            raise refuse(spec.pattern.file, "", what, "Give half a cut, with boresight at 0")
        for key, cut in zip(("e_plane_db", "h_plane_db"), cuts, strict=True):
            curves[key] = frequency, cut - cut[:, :1]
    if centre := spec.phase_center_m:
        frequency, offset = np.array([1.0]), np.array([centre.value])
        if centre.source:
            table = reader.table(centre.source)
            column = table.column(centre.column) if centre.column else table.columns[0]
            scale = {"mm": 1e-3, "cm": 1e-2}.get(column.unit or "", 1.0)
            frequency, offset = table.frequency_hz / 1e6, scale * complete_values(table, column)
        if np.abs(offset).max() > 2:
            place = document.place(("phase_center_m",))
            what = f"{np.abs(offset).max():g} looks like millimetres or centimetres"
            raise refuse(document.path, place, what, "Give the phase centre in metres")
        curves["phase_centre_m"] = frequency, offset
    if not curves:
        return None
    shared = np.unique(np.concatenate([frequency for frequency, _ in curves.values()]))

    def resampled(frequency: np.ndarray, values: np.ndarray) -> tuple:
        new = np.apply_along_axis(lambda y: np.interp(shared, frequency, y), 0, values)
        return as_tuples(new) if new.ndim > 1 else tuple(new.tolist())

    fields = {key: resampled(*curve) for key, curve in curves.items()}
    return Pattern(tuple(shared.tolist()), angle_deg=tuple(angle_deg.tolist()), **fields)
