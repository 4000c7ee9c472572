"""The pieces of YAML that drafts are written from. A file's name stays text in each."""

from __future__ import annotations

import json
import re

from anechoic.ingest.inventory import FolderTrace


def file_entry(trace: FolderTrace | None) -> str:
    if not trace:
        return "TODO  # the run with the cables joined"
    if trace.column is None and trace.sheet is None:
        return quoted(trace.file)
    keys = [f"file: {quoted(trace.file)}"]
    keys += [f"sheet: {quoted(trace.sheet)}"] if trace.sheet else []
    keys += [f"column: {trace.column}"] if trace.column else []
    return f"{{{', '.join(keys)}}}  {comment(trace.name)}"


def quoted(text: str) -> str:
    plain = re.fullmatch(r"[A-Za-z][\w./-]*", text) and text.lower() != "null"
    return text if plain else json.dumps(_printable(text), ensure_ascii=False)


def comment(text: str) -> str:
    return f"# {_printable(text)}"


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def indented(lines: list[str]) -> list[str]:
    return [f"  {line}" for line in lines]
