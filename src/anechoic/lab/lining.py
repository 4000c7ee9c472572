"""From a lining's YAML and its tables to the description that the physics takes."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from anechoic.errors import Problem, refuse
from anechoic.lab import notice_kinds as kinds
from anechoic.lab.absorber_spec import LiningSpec, MaterialSpec
from anechoic.lab.values import Source
from anechoic.notices import Notice
from anechoic.physics.absorbers import Layer, ReflectionTable, Shape, Stack
from anechoic.physics.lining_description import Datasheet, LiningDescription, Samples
from anechoic.physics.materials import (
    VACUUM,
    Constant,
    Debye,
    Material,
    Tabulated,
    conduction_loss,
    mean,
)
from anechoic.readers import Column, FrequencyTable, Wanted

PERIODS_PER_DEPTH = 3  # the usual proportion of foam pyramids


@dataclass(frozen=True)
class TableRange:
    """The frequencies that a table covers. Outside a ``strict`` one nothing is computed."""

    file: str
    low_mhz: float
    high_mhz: float
    strict: bool = True


@dataclass
class TableReader:
    """Reads tables, and keeps what they cover and what was assumed about them."""

    coverage: list[TableRange] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    def table(self, source: Source, repeats: bool = False) -> FrequencyTable:
        table = source.table(repeats)
        self._note(source, table.frequency_hz, table.notices, strict=True)
        return table

    def curve(
        self, source: Source, wanted: Wanted, strict: bool = True
    ) -> tuple[np.ndarray, np.ndarray]:
        trace = source.trace(wanted)
        self._note(source, trace.frequency_hz, trace.notices, strict)
        return trace.frequency_hz / 1e6, trace.value_db

    def _note(
        self, source: Source, hz: np.ndarray, notices: tuple[Notice, ...], strict: bool
    ) -> None:
        if hz.min() <= 0:
            raise refuse(source.file, "", "The table has a row at 0 Hz", "Remove that row")
        self.coverage.append(TableRange(str(source.file), hz.min() / 1e6, hz.max() / 1e6, strict))
        self.notices += notices


def describe_lining(spec: LiningSpec, reader: TableReader) -> LiningDescription:
    """Read the lining's tables and lay out its layers."""
    if spec.reflection:
        return LiningDescription(_reflection_table(spec.reflection, spec.depth_m or 0.0, reader))
    layers: list[Layer] = []
    sampled, unknown, periods = [], [], []
    for entry in spec.layers:
        shapes: list[tuple[Shape, float]] = [("slab", entry.thickness_m or entry.base_m)]
        if entry.taper_m:
            wedge: Shape = "wedge-v" if entry.ridges == "vertical" else "wedge-u"
            shapes.insert(0, (wedge if entry.type == "wedge" else "pyramid", entry.taper_m))
            periods.append(entry.period_m or (entry.taper_m + entry.base_m) / PERIODS_PER_DEPTH)
        shapes = [(shape, thickness) for shape, thickness in shapes if thickness]
        indices = tuple(range(len(layers), len(layers) + len(shapes)))
        materials = []
        for quantity in ("permittivity", "permeability"):
            given = getattr(entry, quantity)
            forms = (given.samples or (given,)) if given else ()
            samples = tuple(_material(form, quantity, reader) for form in forms)
            materials.append(mean(samples) if samples else VACUUM)
            if len(samples) > 1:
                sampled.append(Samples(indices, quantity, samples))
        layers += [Layer(shape, thickness, *materials) for shape, thickness in shapes]
        if entry.unknown:
            unknown.append(indices)
    stack = Stack(tuple(layers), max(periods, default=None))
    datasheet = _datasheet(spec.datasheet, reader) if spec.datasheet else None
    return LiningDescription(stack, tuple(sampled), datasheet, tuple(unknown))


def _material(spec: MaterialSpec, quantity: str, reader: TableReader) -> Material:
    if spec.debye:
        return Debye(**dict(spec.debye))
    if spec.real is not None:
        return Constant(spec.real, spec.loss)
    assert spec.file
    table = reader.table(Source.model_construct(file=spec.file).overridden_by(spec))
    frequency_mhz = table.frequency_hz / 1e6
    other = r"permeab|\bmu|[µμ]" if quantity == "permittivity" else r"permitt|eps|ε|conduct|sigma|σ"
    columns = [c for c in table.columns if not re.search(other, c.name, re.IGNORECASE)]
    kinds = {_kind(column): column for column in columns}
    if len(kinds) != len(columns) or len(kinds) != 2 or "real" not in kinds or None in kinds:
        found = ", ".join(repr(column.name) for column in table.columns)
        remedy = (
            f"Head one column '{quantity}' and one 'conductivity (S/m)', 'loss' or 'loss tangent'"
        )
        raise refuse(spec.file, "the heading", f"The columns {found} are not clear", remedy)
    real = filled(table, kinds.pop("real"))
    ((kind, column),) = kinds.items()
    loss = filled(table, column)
    if kind == "conductivity":
        unit = re.search(r"([mµμu]?)S\s*/\s*(c?)m", f"{column.name} {column.unit}")
        scale = {"": 1, "m": 1e-3}.get(unit[1], 1e-6) * (100 if unit[2] else 1) if unit else 1
        loss = conduction_loss(scale * loss, frequency_mhz)
    elif kind == "tangent":
        loss = loss * real
    elif kind == "imaginary" and (loss <= 0).all():
        loss = -loss
    if (loss < 0).any():
        place = f"'{column.name}' at {frequency_mhz[loss < 0][0]:g} MHz"
        what = "A negative loss describes a material with gain"
        raise refuse(spec.file, place, what, "Write the loss as a positive number")
    return Tabulated(*(tuple(values.tolist()) for values in (frequency_mhz, real, loss)))


def _kind(column: Column) -> str | None:
    patterns = {
        "conductivity": r"conduct|sigma|σ|s\s*/\s*c?m",
        "tangent": r"tan(?![a-z])|tangent|tand|dissipation",
        "imaginary": r"imag|\bim\b|_im\b",
        "loss": r"loss|''|\"|″|’’|′′",
        "real": r"real|\bre\b|'|′|’|perm|eps|ε|\be_?r\b|\bmu|[µμ]|dielectric",
    }
    heading = f"{column.name} {column.unit or ''}".lower()
    return next((kind for kind, text in patterns.items() if re.search(text, heading)), None)


def filled(table: FrequencyTable, column: Column) -> np.ndarray:
    """A column that must have a value in every row."""
    if (blank := ~np.isfinite(column.values)).any():
        place = f"'{column.name}' at {table.frequency_hz[blank][0] / 1e6:g} MHz"
        raise refuse(table.file, place, "The cell is empty", "Fill it in, or remove the row")
    return column.values


def by_angle(
    table: FrequencyTable, names: tuple[str, ...]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A table with a row for each frequency and angle, as (name, frequency, angle) values."""
    columns = {re.sub(r"\W+", "_", c.name.lower()).strip("_"): c for c in table.columns}
    chosen = []
    for name in ("angle", *names):
        matches = [column for key, column in columns.items() if key.startswith(name)]
        if len(matches) != 1:
            remedy = f"Head the columns: frequency_mhz, angle_deg, {', '.join(names)}"
            raise refuse(table.file, "the heading", f"There must be one column '{name}'", remedy)
        chosen.append(filled(table, matches[0]))
    frequency_mhz, row = np.unique(table.frequency_hz / 1e6, return_inverse=True)
    angle_deg, column = np.unique(chosen[0], return_inverse=True)
    distinct = len({*zip(row, column, strict=True)})
    if not len(frequency_mhz) * len(angle_deg) == len(row) == distinct:
        what = "The rows do not make a full grid of frequencies and angles"
        raise refuse(table.file, "", what, "Give each angle once at each frequency")
    values = np.empty((len(names), len(frequency_mhz), len(angle_deg)))
    values[:, row, column] = chosen[1:]
    return frequency_mhz, angle_deg, values


def rows(values: np.ndarray) -> tuple[tuple, ...]:
    """A matrix in a form that can be hashed."""
    return tuple(map(tuple, values.tolist()))


def _reflection_table(source: Source, depth_m: float, reader: TableReader) -> ReflectionTable:
    table = reader.table(source, repeats=True)
    frequency, angle, parts = by_angle(table, ("te_real", "te_imag", "tm_real", "tm_imag"))
    te, tm = parts[0] + 1j * parts[1], parts[2] + 1j * parts[3]
    if angle.min() < 0 or angle.max() >= 90:
        what = "An angle is not between 0 and 90 degrees"
        raise refuse(source.file, "", what, "Measure it from the normal, and leave out 90")
    if (gain := np.maximum(abs(te), abs(tm)) > 1.001).any():
        place = f"{frequency[gain.any(axis=1)][0]:g} MHz"
        what = "A reflection above 1 describes a lining with gain"
        raise refuse(source.file, place, what, "Give linear real and imaginary parts, not dB")
    if angle[0] == 0 and np.abs(te - tm)[:, 0].sum() > np.abs(te + tm)[:, 0].sum():
        what = "TE and TM have opposite signs at normal incidence"
        remedy = "Define both on the tangential electric field, so that both are -1 on metal"
        raise refuse(source.file, "angle 0", what, remedy)
    return ReflectionTable(
        depth_m, tuple(frequency.tolist()), tuple(angle.tolist()), rows(te), rows(tm)
    )


def _datasheet(source: Source, reader: TableReader) -> Datasheet:
    frequency_mhz, value_db = reader.curve(source, "reflectivity", strict=False)
    if len(value_db) < 3:
        raise refuse(source.file, "", "The curve has under 3 points", "Read more off the datasheet")
    if (value_db >= 0).all() and value_db.max() > 1:
        what = "The values are positive, and are taken as return loss in dB"
        reader.notices.append(
            kinds.MODEL_ONLY.of(Problem(str(source.file), "", what, "Reflectivity is negative"))
        )
        value_db = -value_db
    if (value_db > 0).any():
        place = f"{frequency_mhz[value_db > 0][0]:g} MHz"
        what = "A reflectivity above 0 dB describes a lining with gain"
        raise refuse(source.file, place, what, "Give the reflectivity in dB, as negative numbers")
    return Datasheet(tuple(frequency_mhz.tolist()), tuple(value_db.tolist()))
