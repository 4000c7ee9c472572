"""YAML to plain lists, mappings and strings, with the line of each value.

Scalars stay text and the schema converts them. So ``010`` is ten, ``no`` can be a name, and no
tag can build an object.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from anechoic.errors import InputError, refuse
from anechoic.notices import Notice
from anechoic.readers.yaml_text import read_yaml_text

MAX_BYTES = 2_000_000
MAX_DEPTH = 32
MAX_VALUES = 200_000  # with every alias expanded

Location = tuple[str | int, ...]

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = {"", "~", "null", "Null", "NULL"}


@dataclass(frozen=True)
class YamlDocument:
    """A YAML file's ``data``, and the line of each value by its path of keys and indices."""

    path: Path
    data: Any
    lines: dict[Location, int]
    notices: tuple[Notice, ...] = ()

    def place(self, location: Location) -> str:
        """Describe a location for a message, such as ``line 9, setups[2].tx_m``.

        Parts of the location that a short form leaves out of the file are skipped.
        """
        found: Location = ()
        for part in location:
            if (*found, part) in self.lines:
                found = (*found, part)
        if not found:
            return ""
        keys = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in found)
        return f"line {self.lines[found]}, {keys.removeprefix('.')}"


def read_yaml(path: Path) -> YamlDocument:
    """Read one YAML document, within the limits above."""
    if path.is_file() and path.stat().st_size > MAX_BYTES:
        what = f"The file is larger than {MAX_BYTES // 10**6} MB, the limit for YAML"
        raise refuse(path, "", what, "Keep tables in files of their own")
    text, notices = read_yaml_text(path) if not path.is_file() or path.stat().st_size else ("", ())
    builder = _Builder(path, yaml.parse(text.replace("\xa0", " "), Loader=_LOADER))
    try:
        return YamlDocument(path, builder.document(), builder.lines, notices)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        lines = text.splitlines()[mark.line : mark.line + 1] if mark else []
        remedy = "Check the indentation, and put quotes round text that holds ':', '#' or brackets"
        if lines and "\t" in lines[0]:
            remedy = "Indent with spaces, not tabs"
        elif lines and "\\" in lines[0]:
            remedy = "Write paths with '/', or in single quotes"
        problem = getattr(error, "problem", None) or getattr(error, "reason", "")
        place = f"line {mark.line + 1}" if mark else ""
        raise refuse(path, place, f"This is not valid YAML: {problem}", remedy) from None


class _Builder:
    """Builds plain values from the parser's events, noting lines and enforcing the limits."""

    def __init__(self, path: Path, events: Iterator[Any]) -> None:
        self.path, self.events = path, events
        self.lines: dict[Location, int] = {}
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.count = 0

    def document(self) -> Any:
        data = None
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                value = self.value(event, ())
                if data is not None and value is not None:
                    raise self.error(event, "A second document starts here", "Remove the '---'")
                data = data if value is None else value
        return {} if data is None else data

    def error(self, event: Any, what: str, remedy: str) -> InputError:
        return refuse(self.path, f"line {event.start_mark.line + 1}", what, remedy)

    def value(self, event: Any, location: Location) -> Any:
        if len(location) > MAX_DEPTH:
            raise self.error(event, f"Values nest more than {MAX_DEPTH} deep", "Flatten them")
        if getattr(event, "tag", None) not in (None, "!", "tag:yaml.org,2002:str"):
            raise self.error(event, f"The tag {event.tag} is not allowed", "Remove it")
        before, value = self.count, None
        self.count += 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                what = f"The alias *{event.anchor} has no anchor that ends before it"
                raise self.error(event, what, "Define the anchor first, or quote the text")
            value, size = self.anchors[event.anchor]
            self.count += size
        elif isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULLS else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self.sequence(location)
        else:
            value = self.mapping(location)
        if self.count > MAX_VALUES:
            what = f"With its aliases expanded the file holds more than {MAX_VALUES:,} values"
            raise self.error(event, what, "Use fewer aliases")
        if event.anchor and not isinstance(event, yaml.AliasEvent):
            self.anchors[event.anchor] = value, self.count - before
        return value

    def sequence(self, location: Location) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            self.lines[(*location, len(items))] = event.start_mark.line + 1
            items.append(self.value(event, (*location, len(items))))
        return items

    def mapping(self, location: Location) -> dict[str, Any]:
        own: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            key = getattr(event, "value", None)
            if key is None:
                raise self.error(event, "A key must be a plain word", "Write it as 'key: value'")
            if key in own:
                what = (
                    f"The key '{key}' is given twice, first on line {self.lines[(*location, key)]}"
                )
                raise self.error(event, what, "Keep one; a new list item starts with '- '")
            self.lines[(*location, key)] = event.start_mark.line + 1
            value = self.value(next(self.events), (*location, key))
            if key != "<<":
                own[key] = value
                continue
            for part in value if isinstance(value, list) else [value]:
                if not isinstance(part, dict):
                    raise self.error(event, "'<<' merges mappings only", "Point it at a mapping")
                inherited = part | inherited
        return inherited | own
