"""From a lining's YAML and its tables to the description that the physics takes."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from anechoic.errors import Problem, refuse
from anechoic.lab import notice_kinds as kinds
from anechoic.lab.absorber_spec import DatasheetSpec, LiningSpec, MaterialSpec, ReflectionSpec
from anechoic.lab.tables import TableReader, as_tuples, by_angle, complete_values, on_grid
from anechoic.lab.yaml_file import Location, YamlDocument
from anechoic.physics.absorbers import Layer, ReflectionTable, Shape, Stack
from anechoic.physics.adjustment import adjustable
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
from anechoic.physics.tile_gaps import TileGaps, with_gaps
from anechoic.readers.raw_table import Column

PERIODS_PER_DEPTH = 3  # the usual proportion of foam pyramids


@dataclass(frozen=True)
class Origin:
    """Where a part of a lining is written, for messages."""

    document: YamlDocument
    location: Location = ()

    def at(self, *keys: str | int) -> Origin:
        return Origin(self.document, (*self.location, *keys))

    @property
    def place(self) -> str:
        return self.document.place(self.location)

    def __str__(self) -> str:
        return ", ".join(filter(None, (str(self.document.path), self.place)))


NO_FILE = Origin(YamlDocument(Path("lining"), None, {}))


def describe_lining(
    spec: LiningSpec, reader: TableReader, origin: Origin = NO_FILE
) -> LiningDescription:
    """Read the lining's tables, lay out its layers, and check that its adjustment suits them."""
    if spec.reflection:
        at = origin.at("reflection")
        table = read_reflection(spec.reflection, spec.depth_m or 0.0, reader, at)
        description = LiningDescription(table)
    else:
        description = _layered(spec, reader, origin)
    description = replace(description, adjustment=spec.adjust.adjustment)
    _check_adjustment(description, origin.at("adjust"))
    return description


def _check_adjustment(description: LiningDescription, origin: Origin) -> None:
    """Refuse a factor that would change nothing, since the user means it to."""
    if not description.adjustment.changes:
        return
    lining = description.lining
    if isinstance(lining, Stack):
        if description.unknown:  # any material that the fit may choose is of the same kind
            from anechoic.physics.datasheet.family import Family

            lining = Family(lining, description.unknown).typical(0.0)
        lining = with_gaps(lining, description.gaps)
    acting = adjustable(lining)
    for key in description.adjustment.changes:
        if key not in acting:
            remedy = f"Remove it, or use: {', '.join(acting)}"
            if not acting:
                remedy = "Remove 'adjust': the lining has no material"
            what = f"'{key}' does not act on this lining"
            raise refuse(origin.document.path, origin.at(key).place, what, remedy)


def _layered(spec: LiningSpec, reader: TableReader, origin: Origin) -> LiningDescription:
    layers: list[Layer] = []
    gaps: list[TileGaps] = []
    sampled, unknown = [], []
    for number, entry in enumerate(spec.layers):
        shapes: list[tuple[Shape, float]] = [("slab", entry.thickness_m or entry.base_m)]
        if entry.taper_m:
            wedge: Shape = "wedge-v" if entry.ridges == "vertical" else "wedge-u"
            shapes.insert(0, (wedge if entry.type == "wedge" else "pyramid", entry.taper_m))
        shapes = [(shape, thickness) for shape, thickness in shapes if thickness]
        indices = tuple(range(len(layers), len(layers) + len(shapes)))
        materials = []
        for quantity in ("permittivity", "permeability"):
            given = getattr(entry, quantity)
            forms = (given.samples or (given,)) if given else ()
            at = origin.at("layers", number, quantity)
            samples = tuple(read_material(form, quantity, reader, at) for form in forms)
            materials.append(mean(samples) if samples else VACUUM)
            if len(samples) > 1:
                sampled.append(Samples(indices, quantity, samples))
        layers += [Layer(shape, thickness, *materials) for shape, thickness in shapes]
        if entry.unknown:
            unknown.append(indices)
        if entry.gap_m:
            gaps.append(TileGaps(indices[0], entry.gap_m, entry.tile_m))
    stack = Stack(tuple(layers), *_period(spec))
    datasheet = (
        read_datasheet(spec.datasheet, reader, origin.at("datasheet")) if spec.datasheet else None
    )
    return LiningDescription(stack, tuple(sampled), datasheet, tuple(unknown), tuple(gaps))


def _period(spec: LiningSpec) -> tuple[float | None, Literal["given", "usual"] | None]:
    """The largest period of the tapers, and where it comes from. A period of 0 is none."""
    periods: list[tuple[float, Literal["given", "usual"]]] = [
        (x.period_m, "given")
        if x.period_m
        else ((x.taper_m + x.base_m) / PERIODS_PER_DEPTH, "usual")
        for x in spec.layers
        if x.taper_m and x.period_m != 0
    ]
    return max(periods, default=(None, None))


def read_material(
    spec: MaterialSpec, quantity: str, reader: TableReader, origin: Origin = NO_FILE
) -> Material:
    """The ``quantity``, "permittivity" or "permeability", from a constant, a law or a table."""
    if spec.debye:
        return Debye(**dict(spec.debye))
    if spec.real is not None:
        return Constant(spec.real, spec.loss)
    if spec.rows:
        reader.note_rows(str(origin), np.array(spec.rows)[:, 0])
        return Tabulated(*zip(*spec.rows, strict=True))
    table = reader.table(spec.source)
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
    real = complete_values(table, kinds.pop("real"))
    ((kind, column),) = kinds.items()
    loss = complete_values(table, column)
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
    """Which part of a complex material constant a column holds, by its heading."""
    patterns = {
        "conductivity": r"conduct|sigma|σ|s\s*/\s*c?m",
        "tangent": r"tan(?![a-z])|tangent|tand|dissipation",
        "imaginary": r"imag|\bim\b|_im\b",
        "loss": r"loss|''|\"|″|’’|′′",
        "real": r"real|\bre\b|'|′|’|perm|eps|ε|\be_?r\b|\bmu|[µμ]|dielectric",
    }
    heading = f"{column.name} {column.unit or ''}".lower()
    return next((kind for kind, text in patterns.items() if re.search(text, heading)), None)


def read_reflection(
    spec: ReflectionSpec, depth_m: float, reader: TableReader, origin: Origin = NO_FILE
) -> ReflectionTable:
    """A table of reflection from its file or its rows."""
    file = str(spec.file or origin)
    if spec.rows:
        frequency, angle, parts = on_grid(file, np.transpose(spec.rows))
        reader.note_rows(file, frequency)
    else:
        table = reader.table(spec.source, repeats=True)
        frequency, angle, parts = by_angle(table, ("te_real", "te_imag", "tm_real", "tm_imag"))
    te, tm = parts[0] + 1j * parts[1], parts[2] + 1j * parts[3]
    if angle.min() < 0 or angle.max() >= 90:
        what = "An angle is not between 0 and 90 degrees"
        raise refuse(file, "", what, "Measure it from the normal, and leave out 90")
    if (gain := np.maximum(abs(te), abs(tm)) > 1.001).any():
        place = f"{frequency[gain.any(axis=1)][0]:g} MHz"
        what = "A reflection above 1 describes a lining with gain"
        raise refuse(file, place, what, "Give linear real and imaginary parts, not dB")
    if angle[0] == 0 and np.abs(te - tm)[:, 0].sum() > 3 * np.abs(te + tm)[:, 0].sum():
        # Wedges reflect the two differently, but not as each other's negative.
        what = "TE and TM have opposite signs at normal incidence"
        remedy = "Define both on the tangential electric field, so that both are -1 on metal"
        raise refuse(file, "angle 0", what, remedy)
    return ReflectionTable(
        depth_m, tuple(frequency.tolist()), tuple(angle.tolist()), as_tuples(te), as_tuples(tm)
    )


def read_datasheet(spec: DatasheetSpec, reader: TableReader, origin: Origin = NO_FILE) -> Datasheet:
    """A maker's curve from its file or its rows."""
    file = str(spec.file or origin)
    if spec.rows:
        frequency_mhz, value_db = np.transpose(spec.rows)
        reader.note_rows(file, frequency_mhz, strict=False)
    else:
        frequency_mhz, value_db = reader.curve(spec.source, "reflectivity", strict=False)
    if len(value_db) < 3:
        raise refuse(file, "", "The curve has under 3 points", "Read more off the datasheet")
    if (value_db >= 0).all() and value_db.max() > 1:
        what = "The values are positive, and are taken as return loss in dB"
        reader.notices.append(
            kinds.MODEL_ONLY.of(Problem(file, "", what, "Reflectivity is negative"))
        )
        value_db = -value_db
    if (value_db > 0).any():
        place = f"{frequency_mhz[value_db > 0][0]:g} MHz"
        what = "A reflectivity above 0 dB describes a lining with gain"
        raise refuse(file, place, what, "Give the reflectivity in dB, as negative numbers")
    return Datasheet(tuple(frequency_mhz.tolist()), tuple(value_db.tolist()))
