"""The schema of materials, layers and linings."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from anechoic.lab.spec import Spec
from anechoic.lab.values import (
    FileOptions,
    InputFile,
    Megahertz,
    Source,
    Thickness,
    is_number,
    numbers,
    word,
)
from anechoic.physics.adjustment import Adjustment
from anechoic.physics.tile_gaps import USUAL_TILE_M, WIDEST_GAP

GAIN = "A negative value here describes a material with gain"


def _passive(value: float) -> float:
    if value < 0:
        raise ValueError(f"{GAIN}. Write the loss as a positive number")
    return value


Passive = Annotated[float, Field(le=1e9), AfterValidator(_passive)]
Factor = Annotated[float, Field(gt=0, le=1000)]


def _by_frequency(rows: tuple[tuple[float, ...], ...]) -> tuple[tuple[float, ...], ...]:
    """The rows in order of their frequencies, none of which may repeat."""
    ordered = sorted(rows)
    for row, following in pairwise(ordered):
        if row[0] == following[0]:
            raise ValueError(f"There are two rows at {row[0]:g} MHz. Keep one")
    return tuple(ordered)


MaterialRow = Annotated[tuple[Megahertz, float, Passive], numbers("[MHz, real, loss]", 3)]
DatasheetRow = Annotated[tuple[Megahertz, float], numbers("[MHz, dB]", 2)]
ReflectionRow = Annotated[
    tuple[Megahertz, float, float, float, float, float],
    numbers("[MHz, degrees, te_real, te_imag, tm_real, tm_imag]", 6),
]


class TableSpec(FileOptions):
    """A table that is either in a file, or written out in the YAML file as ``rows``."""

    file: InputFile | None = Field(None, description="The file, relative to this YAML file.")
    rows: tuple[tuple[float, ...], ...] = ()

    @property
    def source(self) -> Source:
        """The file and the options to read it with, if the table has no ``rows``."""
        assert self.file
        return Source.model_construct(file=self.file).overridden_by(self)

    @classmethod
    def expand(cls, value: Any) -> Any:
        return {"rows" if isinstance(value, list) else "file": value}

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if bool(self.file) == bool(self.rows):
            raise ValueError("Give either 'file' or 'rows'")
        return self

    @model_validator(mode="after")
    def _rows_have_no_options(self) -> Self:
        if self.rows and (options := sorted(self.file_options.model_fields_set)):
            raise ValueError(f"'{options[0]}' belongs to a 'file'. Remove it: 'rows' are in MHz")
        return self


class DatasheetSpec(TableSpec):
    """A maker's curve of reflectivity. May be just the file's name, or just the rows."""

    rows: Annotated[tuple[DatasheetRow, ...], AfterValidator(_by_frequency)] = Field(
        (), description="Instead of a file: a list of [MHz, dB]."
    )


class ReflectionSpec(TableSpec):
    """A table of complex reflection. May be just the file's name, or just the rows."""

    rows: tuple[ReflectionRow, ...] = Field(
        (),
        description="Instead of a file: a list of [MHz, degrees, te_real, te_imag, tm_real, "
        "tm_imag].",
    )


class DebyeSpec(Spec):
    """``infinity + delta / (1 + j f / relaxation) - j conductivity / (2 pi f eps0)``."""

    infinity: float = Field(gt=0, le=1e9, description="The value far above the relaxation.")
    delta: Passive = Field(description="The low-frequency value minus `infinity`.")
    relaxation_mhz: float = Field(gt=0, description="The relaxation frequency.")
    conductivity_s_per_m: Passive = Field(0.0, description="The conductivity.")


class MaterialSpec(TableSpec):
    """A number, ``[real, loss]``, a table, a ``debye`` law, or several ``samples``."""

    real: float | None = Field(None, ge=-1e9, le=1e9, description="The real part.")
    loss: Passive = Field(0.0, description="The loss: the value is `real` - j `loss`.")
    file: InputFile | None = Field(None, description="A table against frequency.")
    rows: Annotated[tuple[MaterialRow, ...], AfterValidator(_by_frequency)] = Field(
        (), description="Instead of a file: a list of [MHz, real, loss]."
    )
    debye: DebyeSpec | None = Field(None, description="A Debye relaxation with one pole.")
    samples: tuple[MaterialSpec, ...] = Field(
        (),
        max_length=32,
        description="Measured samples: the models use their mean, and the error band their spread.",
    )

    @classmethod
    def expand(cls, value: Any) -> Any:
        if re.fullmatch(r"[\d.]+ *[-+] *([ij] *[\d.]+|[\d.]+ *[ij])", str(value)):
            raise ValueError("Write a complex constant as [real, loss], such as [3, 2] for 3 - 2j")
        if not isinstance(value, list):
            return {"real" if is_number(value) else "file": value}
        if not all(map(is_number, value)):
            if all(isinstance(item, list) and len(item) == 3 for item in value):
                raise ValueError("Write a table as 'rows: [[MHz, real, loss], ...]'")
            return {"samples": value}
        if len(value) != 2:
            raise ValueError("Write a constant as [real, loss], or list materials under 'samples'")
        return {"real": value[0], "loss": value[1]}

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        forms = [self.real is not None, self.file, self.rows, self.debye, self.samples]
        if sum(map(bool, forms)) != 1 or (self.loss and self.real is None):
            raise ValueError(
                "Give one of: 'real' (with 'loss'), 'file', 'rows', 'debye', 'samples'"
            )
        if self.real == 0 and self.loss == 0:
            raise ValueError("A material cannot be 0. Air is 1")
        if any(sample.samples for sample in self.samples):
            raise ValueError("A sample cannot have samples. List them all in one place")
        return self


class LayerSpec(Spec):
    """One layer of a lining."""

    type: Annotated[Literal["pyramid", "wedge", "slab", "air"], word()] = Field(
        description="The layer's shape."
    )
    taper_m: Thickness | None = Field(None, description="Pyramid, wedge: the tapered length.")
    base_m: Thickness = Field(0.0, description="Pyramid, wedge: the solid base behind it.")
    period_m: Thickness | None = Field(
        None,
        description="Pyramid, wedge: from tip to tip. With it the real array is solved. "
        "With 0 or without it, the taper is a graded layer.",
    )
    ridges: Annotated[Literal["vertical", "horizontal"], word()] = Field(
        "vertical",
        description="Wedge: the ridges' direction. On the ceiling, `horizontal` is along x.",
    )
    thickness_m: Thickness | None = Field(None, description="Slab, air: the thickness.")
    gap_m: Thickness = Field(
        0.0,
        description="Slab of tiles: the mean air gap between them. A `datasheet` is without it.",
    )
    tile_m: Thickness = Field(USUAL_TILE_M, description="With `gap_m`: the side of a square tile.")
    permittivity: MaterialSpec | None = Field(None, description="Relative permittivity.")
    permeability: MaterialSpec | None = Field(None, description="Relative permeability.")

    @model_validator(mode="after")
    def _keys_fit_type(self) -> Self:
        materials = {"permittivity", "permeability"}
        size = "thickness_m" if self.type in ("slab", "air") else "taper_m"
        allowed = {"type", size} | {
            "air": set(),
            "slab": materials | {"gap_m", "tile_m"},
            "pyramid": materials | {"base_m", "period_m"},
            "wedge": materials | {"base_m", "period_m", "ridges"},
        }[self.type]
        if unexpected := sorted(self.model_fields_set - allowed):
            keys = ", ".join(sorted(allowed - {"type"}))
            raise ValueError(
                f"A layer of type {self.type} has no '{unexpected[0]}'. Its keys: {keys}"
            )
        if not getattr(self, size):
            raise ValueError(f"A layer of type {self.type} needs a '{size}' above 0")
        if self.gap_m > WIDEST_GAP * self.tile_m:
            raise ValueError(
                f"A 'gap_m' of {self.gap_m:g} is over {100 * WIDEST_GAP:g} % of the 'tile_m' of "
                f"{self.tile_m:g}. Give both in metres: a gap of 0.2 mm is 0.0002"
            )
        if self.permeability and any(
            each.debye and each.debye.conductivity_s_per_m
            for each in (self.permeability, *self.permeability.samples)
        ):
            raise ValueError("A permeability has no conductivity. Move it to the permittivity")
        return self

    @property
    def unknown(self) -> bool:
        return self.type != "air" and not self.permittivity and not self.permeability


class AdjustSpec(Spec):
    """Factors by which a lining differs from its description, as a diagnosis fits them."""

    ferrite_factor: Factor = Field(1.0, description="Multiplies a ferrite's permeability less 1.")
    ferrite_shift: Factor = Field(
        1.0, description="Multiplies the frequencies of a ferrite's permeability."
    )
    foam_factor: Factor = Field(
        1.0, description="Multiplies the other layers' permittivity less 1."
    )
    foam_shift: Factor = Field(
        1.0, description="Multiplies the frequencies of their permittivity, or a constant's loss."
    )
    reflection_factor: Factor = Field(
        1.0, description="Multiplies a `reflection` table, up to a magnitude of 1."
    )
    reflection_phase_deg: float = Field(0.0, description="Is added to that table's phase.")

    @property
    def adjustment(self) -> Adjustment:
        return Adjustment(**dict(self))


class LiningSpec(Spec):
    """A list of layers, the word ``metal``, or these keys."""

    layers: tuple[LayerSpec, ...] = Field(
        (), max_length=20, description="The layers, from the room to the metal."
    )
    datasheet: DatasheetSpec | None = Field(
        None, description="Reflectivity in dB; layers with no material are fitted to it."
    )
    reflection: ReflectionSpec | None = Field(
        None, description="Instead of layers: complex reflection by frequency and angle."
    )
    depth_m: Thickness | None = Field(
        None, description="With `reflection`: how far its reference plane is from the metal."
    )
    adjust: AdjustSpec = Field(
        default_factory=AdjustSpec, description="Factors that are applied to the lining last."
    )

    @classmethod
    def expand(cls, value: Any) -> Any:
        if isinstance(value, str) and value.strip().lower() == "metal":
            return {}
        if not isinstance(value, list) or not value:
            raise ValueError("List the layers, write 'metal', or leave the key out if not known")
        return {"layers": value}

    @model_validator(mode="before")
    @classmethod
    def _single_layer(cls, value: Any) -> Any:
        return {"layers": [value]} if isinstance(value, dict) and "type" in value else value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.reflection and (self.layers or self.datasheet or self.depth_m is None):
            raise ValueError(
                "'reflection' goes with 'depth_m', and without 'layers' or 'datasheet'"
            )
        if self.depth_m is not None and not self.reflection:
            raise ValueError("'depth_m' belongs to 'reflection'. Layers have their own sizes")
        if self.datasheet and not self.layers:
            raise ValueError("A datasheet needs the absorber's size. Add 'layers'")
        for number, layer in enumerate(self.layers, 1):
            if layer.unknown and not self.datasheet:
                raise ValueError(
                    f"Layer {number} has no material. Give its 'permittivity', or the lining's "
                    "'datasheet'; an air gap is 'type: air'"
                )
        return self
