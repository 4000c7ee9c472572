"""The keys that say how traces were measured.

They may be given in the lab's defaults, the campaign, a band, a setup, or a setup's band. Each of
these overrides the one before.
"""

from __future__ import annotations

import glob
import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from anechoic.lab.spec import Spec
from anechoic.lab.values import (
    Curve,
    FileOptions,
    Height,
    Megahertz,
    Source,
    is_number,
    one_or_more,
    word,
)

MAX_SCAN_TRACES = 1000

_LEVEL_UNITS = {"dbm": "dBm", "dbuv": "dBuV", "dbµv": "dBuV", "dbμv": "dBuV"}

LevelUnit = Annotated[Literal["dBm", "dBuV"], word(**_LEVEL_UNITS)]
Check = Annotated[Literal["same-trace", "level", "frequency-range"], word()]


class TraceSpec(Source):
    """A file with one trace, or with one for each mast height. May be just the file's name."""

    columns: Annotated[tuple[str, ...], BeforeValidator(one_or_more)] = Field(
        (), max_length=MAX_SCAN_TRACES, description="One column for each mast height, or `all`."
    )
    unit: LevelUnit | None = Field(None, description="Overrides the unit of the file's levels.")

    @model_validator(mode="after")
    def _one_choice(self) -> Self:
        if self.column and self.columns:
            raise ValueError("Give either 'column' or 'columns'")
        return self


class CorrectionSpec(Curve):
    """A loss or a gain in dB, with either sign. May be just a number or a file's name."""

    value: float | None = Field(None, ge=-150, le=150, description="One value for all frequencies.")


class NoiseFloorSpec(Curve):
    """A level, such as ``-100 dBm``, or a trace taken with the generator off."""

    unit: LevelUnit | None = Field(None, description="Default: the file's, or the site trace's.")

    @classmethod
    def expand(cls, value: Any) -> Any:
        if match := re.fullmatch(r"(?i)\s*([-+]?[\d.,]+)\s*(?:(dbm|db.v)|db)\s*", str(value)):
            return {"value": match[1], "unit": match[2]}
        return super().expand(value)


class TonesSpec(Spec):
    """A generator's tones. May be just a step, a list of frequencies, ``auto`` or ``none``."""

    step_mhz: float | None = Field(None, ge=0.001, description="The spacing of the tones.")
    start_mhz: Megahertz | None = Field(
        None, description="The first tone. Default: the tones are multiples of the step."
    )
    at_mhz: tuple[Megahertz, ...] = Field((), description="Instead of a step: every tone.")
    detect: bool = Field(True, description="If no tones are given, look for them in the traces.")

    @classmethod
    def expand(cls, value: Any) -> Any:
        if isinstance(value, list):
            return {"at_mhz": value}
        if is_number(value):
            return {"step_mhz": value}
        if (said := str(value).strip().lower()) not in ("auto", "none"):
            raise ValueError("Give the step in MHz, a list of frequencies, 'auto' or 'none'")
        return {"detect": said == "auto"}

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.at_mhz and self.step_mhz) or (self.start_mhz and not self.step_mhz):
            raise ValueError("Give 'step_mhz', with or without 'start_mhz', or else 'at_mhz'")
        return self


def _with_patterns_expanded(value: Any, info: ValidationInfo) -> Any:
    """One entry for each file that a pattern such as ``scan/*.csv`` matches, in numerical order."""
    folder = info.context["folder"] if info.context else Path()
    entries = []
    for entry in one_or_more(value):
        keys = entry if isinstance(entry, dict) else {"file": entry}
        name = keys.get("file")
        if not isinstance(name, str) or not re.search(r"[*?]", name):
            entries.append(entry)
            continue
        pattern = name.strip().replace("\\", "/")
        if Path(pattern).anchor or ".." in Path(pattern).parts:  # an archive could not repeat it
            raise ValueError("A pattern must stay inside this YAML file's folder. List the files")
        pattern = re.sub(r"[^\W\d_]|\[", _in_either_case, pattern)
        found = glob.glob(pattern, root_dir=folder)  # noqa: PTH207 - Path.glob takes hidden files
        found = [
            f for f in found if (folder / f).is_file() and not f.lower().endswith((".yaml", ".yml"))
        ]
        if not found:
            raise ValueError(f"No file matches '{name}'. Paths are relative to this YAML file")
        found.sort(key=lambda f: re.sub(r"\d+", lambda digits: digits[0].zfill(12), f.lower()))
        entries += [keys | {"file": f} for f in found]
    return entries


def _in_either_case(letter: re.Match[str]) -> str:
    """A glob for this letter in either case, so that ``*.csv`` finds an instrument's ``.CSV``."""
    other = letter[0].swapcase()
    return f"[{letter[0]}{other if len(other) == 1 and other != letter[0] else ''}]"


def _without_db(value: Any) -> Any:
    """Let ``10 dB`` be a number rather than a file's name."""
    return [
        re.sub(r"(?i)^([-+]?[\d.,]+) ?db$", r"\1", item) if isinstance(item, str) else item
        for item in one_or_more(value)
    ]


def refuse_draft(draft: bool) -> bool:
    """The validator of the key ``draft``."""
    if draft:
        raise ValueError(
            "This is an unfinished draft. Complete it, check what was guessed, and then delete "
            "the line 'draft: true'"
        )
    return draft


Traces = Annotated[
    tuple[TraceSpec, ...],
    Field(min_length=1, max_length=MAX_SCAN_TRACES),
    BeforeValidator(_with_patterns_expanded),
]
Curves = Annotated[tuple[CorrectionSpec, ...], BeforeValidator(_without_db)]


class TraceOptions(FileOptions):
    """The keys on reading and checking traces that every validation method has."""

    tones: TonesSpec = Field(
        default_factory=TonesSpec, description="For a stepped or comb generator. Default: `auto`."
    )
    noise_floor: NoiseFloorSpec | None = Field(
        None, description="The noise through the antennas, as the instrument shows it."
    )
    noise_margin_db: float = Field(
        10.0, ge=0, le=100, description="A trace nearer than this to the noise gets a notice."
    )
    allow: Annotated[tuple[Check, ...], BeforeValidator(one_or_more)] = Field(
        (),
        description="Checks to overrule. Each qualifies a pass; a copy does not count as measured.",
    )


class Measurement(TraceOptions):
    """A setup's traces, and how to turn them into site attenuation."""

    file: Traces | None = Field(
        None, description="Site attenuation, or S21. A list or a pattern is a height scan."
    )
    site: Traces | None = Field(
        None, description="Instead of `file`: the level received through the antennas."
    )
    direct: TraceSpec | None = Field(
        None, description="With `site`: the level received with the cables joined."
    )
    quantity: Annotated[Literal["attenuation", "s21", "nsa"], word(sa="attenuation")] | None = (
        Field(None, description="What the traces hold. Default: what their headings say.")
    )
    mast_heights_m: Annotated[tuple[Height, ...], BeforeValidator(one_or_more)] = Field(
        (), description="The receiver's heights in a scan with one trace for each."
    )
    direct_pad_db: Curves = Field((), description="Pads that were in the direct run only.")
    site_pad_db: Curves = Field((), description="Pads that were in the site run only.")
    direct_cable_loss_db: Curves = Field((), description="Cables in the direct run only.")
    site_cable_loss_db: Curves = Field((), description="Cables in the site run only.")
    direct_preamp_gain_db: Curves = Field((), description="Amplifiers in the direct run only.")
    site_preamp_gain_db: Curves = Field((), description="Amplifiers in the site run only.")
    draft: bool = Field(False, description="Set by `anechoic draft`; stops the campaign.")

    _finished = field_validator("draft")(refuse_draft)

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.file and (self.site or self.direct):
            raise ValueError("Give either 'file', or 'direct' and 'site'")
        if self.direct and self.direct.columns:
            raise ValueError("'direct' is one trace. Choose it with 'column', not 'columns'")
        return self

    def overridden_by(self, *others: Spec | None) -> Self:
        """As in ``Spec``, with two more rules.

        ``file`` and ``site`` replace each other. File options such as ``column`` apply to the
        inherited ``file`` or ``site``, but to ``direct`` only if they are given at its level or
        above. So a setup's column does not apply to a direct trace that all setups share.
        """
        merged = self
        for other in others:
            merged = super(Measurement, merged).overridden_by(other)
            if not isinstance(other, Measurement):
                continue
            changes: dict[str, Any] = {}
            if other.file or other.site:
                changes["site" if other.file else "file"] = None
            else:
                for key in ("file", "site"):
                    if traces := getattr(merged, key):
                        changes[key] = tuple(
                            trace.overridden_by(other.file_options) for trace in traces
                        )
            if other.direct:
                changes["direct"] = other.direct.overridden_by(merged.file_options, other.direct)
            merged = merged.model_copy(update=changes)
        return merged

    @property
    def has_data(self) -> bool:
        return bool(self.file or self.site)

    @property
    def traces(self) -> tuple[TraceSpec, ...]:
        """The entries of ``file`` or ``site``, with the shared file options filled in."""
        return tuple(
            trace.overridden_by(self.file_options, trace) for trace in self.file or self.site or ()
        )
