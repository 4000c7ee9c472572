"""From a chamber's keys to the chamber, and to a YAML file that needs no other file.

The keys are those of ``ChamberSpec.model_dump(exclude_unset=True)``, or any shorter form.
"""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from typing import Any

import yaml

from anechoic.errors import refuse
from anechoic.lab.absorber_spec import (
    DatasheetSpec,
    LayerSpec,
    LiningSpec,
    MaterialSpec,
    ReflectionSpec,
)
from anechoic.lab.arguments import as_document, validated
from anechoic.lab.chamber import Chamber, ChamberSpec, build_chamber
from anechoic.lab.lining import read_datasheet, read_material, read_reflection
from anechoic.lab.spec import Spec
from anechoic.lab.tables import TableReader
from anechoic.lab.yaml_file import MAX_BYTES, MAX_VALUES
from anechoic.physics.materials import Tabulated

LINE_WIDTH = 100

Rows = tuple[tuple[float, ...], ...]


def chamber_from_keys(name: str, keys: Mapping[str, Any]) -> Chamber:
    """The chamber that a file with these keys describes. Raises ``InputError`` if there is none."""
    document = as_document(name, keys)
    return build_chamber(name, validated(ChamberSpec, document), document)


def standalone_yaml(keys: Mapping[str, Any], heading: str) -> str:
    """The text of a chamber's file, with every table written out in it as ``rows``.

    Raises ``InputError`` if the keys are not valid, or the tables are too long for a YAML file.
    """
    spec = chamber_from_keys("chamber", keys).spec
    data = _ShortForms().of(spec)
    body = yaml.dump(data, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=LINE_WIDTH)
    text = _comment(heading) + body
    if _count_values(data) > MAX_VALUES or len(text.encode()) > MAX_BYTES:
        what = (
            "The chamber's tables are too long to write into one YAML file, which holds up to "
            f"{MAX_VALUES:,} values and {MAX_BYTES // 10**6} MB"
        )
        raise refuse("", "", what, "Keep fewer frequencies or angles in the longest table")
    return text


def _comment(heading: str) -> str:
    """Comment lines that no character in ``heading`` can end early or make unreadable."""
    lines = ("".join(c if c.isprintable() else " " for c in line) for line in heading.splitlines())
    wrapped = (part for line in lines for part in textwrap.wrap(line, LINE_WIDTH - 2) or [""])
    return "".join(f"# {part}".rstrip() + "\n" for part in wrapped)


def _count_values(data: Any) -> int:
    """As ``read_yaml`` counts them."""
    if isinstance(data, dict):
        return _count_values(list(data.values()))
    return 1 + sum(map(_count_values, data)) if isinstance(data, list | tuple) else 1


class _ShortForms:
    """Turns a schema's objects into plain values. A tuple is written on one line, a list is not.

    Equal tables become one object, which YAML writes once and then refers to.
    """

    def __init__(self) -> None:
        self._tables: dict[Rows, list[tuple[float, ...]]] = {}

    def of(self, value: Any, key: str = "") -> Any:
        """The short form of ``value``, which stands under ``key``."""
        if isinstance(value, MaterialSpec):
            return self._material(value, key)
        if isinstance(value, DatasheetSpec):
            curve = read_datasheet(value, TableReader())
            return self._table(tuple(zip(curve.frequency_mhz, curve.reflectivity_db, strict=True)))
        if isinstance(value, ReflectionSpec):
            return self._table(_reflection_rows(value))
        if isinstance(value, LiningSpec):
            keys = self._given(value)
            return keys if keys.keys() - {"layers"} else keys.get("layers", "metal")
        if isinstance(value, LayerSpec):
            keys = self._given(value)
            is_long = any(isinstance(item, dict) for item in keys.values())
            return keys if is_long else _OneLine(keys)
        if isinstance(value, Spec):
            return self._given(value)
        if isinstance(value, tuple) and any(isinstance(item, Spec) for item in value):
            return [self.of(item, key) for item in value]
        return value

    def _given(self, spec: Spec) -> dict[str, Any]:
        """The keys that were given, in the schema's order, without those that are empty."""
        given = {key: self.of(value, key) for key, value in spec if key in spec.model_fields_set}
        return {key: value for key, value in given.items() if value not in ({}, ())}

    def _material(self, spec: MaterialSpec, quantity: str) -> Any:
        if spec.real is not None:
            return (spec.real, spec.loss) if spec.loss else spec.real
        if spec.debye:
            return {"debye": _OneLine(self._given(spec.debye))}
        if spec.samples:
            return {"samples": self.of(spec.samples, quantity)}
        table = read_material(spec, quantity, TableReader())
        assert isinstance(table, Tabulated)
        return self._table(tuple(zip(table.frequency_mhz, table.real, table.loss, strict=True)))

    def _table(self, rows: Rows) -> dict[str, Any]:
        return {"rows": self._tables.setdefault(rows, list(rows))}


def _reflection_rows(spec: ReflectionSpec) -> Rows:
    table = read_reflection(spec, 0.0, TableReader())
    return tuple(
        (mhz, degrees, te.real, te.imag, tm.real, tm.imag)
        for mhz, te_row, tm_row in zip(table.frequency_mhz, table.te, table.tm, strict=True)
        for degrees, te, tm in zip(table.angle_deg, te_row, tm_row, strict=True)
    )


class _OneLine(dict[str, Any]):
    """A mapping that is written in braces."""


class _Dumper(yaml.SafeDumper):
    """Writes YAML as a person would: indented lists, and whole numbers with no decimal point."""

    ANCHOR_TEMPLATE = "table-%d"

    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, indentless=False)

    def ignore_aliases(self, data: Any) -> bool:
        return not isinstance(data, list)

    def represent_data(self, data: Any) -> yaml.Node:
        if isinstance(data, float) and data.is_integer():
            data = int(data)
        if isinstance(data, tuple):
            self.alias_key = None
            return self.represent_sequence("tag:yaml.org,2002:seq", data, flow_style=True)
        if isinstance(data, _OneLine):
            self.alias_key = None
            return self.represent_mapping("tag:yaml.org,2002:map", data, flow_style=True)
        return super().represent_data(data)
