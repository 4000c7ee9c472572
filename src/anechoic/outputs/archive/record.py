"""``archive.json``: what an archive holds, and the digest that names it."""

from __future__ import annotations

import hashlib
import json
from dataclasses import asdict, astuple, dataclass
from pathlib import Path
from typing import Any

from anechoic.errors import refuse

FORMAT_VERSION = 2  # format 1 has no key `earlier`

RECORD = "data/archive.json"
DIAGNOSIS = "diagnosis.json"  # among the results, if the campaign was diagnosed
DIGEST_LENGTH = 16


@dataclass(frozen=True)
class Entry:
    """A file's place in the bag, and its checksum."""

    file: str
    sha256: str


@dataclass(frozen=True)
class Earlier:
    """The last validation before a campaign, which its report compares with.

    ``digest`` covers its name, its chamber's and its inputs. It is None if these have problems, in
    which case the report says that it makes no comparison.
    """

    campaign: str
    date: str
    digest: str | None


@dataclass(frozen=True)
class Record:
    """The content of ``archive.json``.

    The keys of ``inputs`` and ``paths`` are relative to the lab folder, and those of ``results``
    to the campaign's results folder. ``code`` is a digest of the package's source.
    ``paths`` says, for each YAML file, which input each path written in it stood for.
    ``revision`` is above 1 only where changed code of the same release gave other numbers, or where
    a diagnosis was made that had failed before.
    """

    campaign: str
    chamber: str
    campaign_file: str
    simulated: bool
    release: str
    code: str
    revision: int
    created: str
    inputs: dict[str, Entry]
    paths: dict[str, dict[str, str]]
    results: dict[str, Entry]
    versions: dict[str, str]
    earlier: Earlier | None = None

    @property
    def digest(self) -> str:
        """A digest of the inputs, the release and any earlier campaign that the report names.

        The results' bytes vary, and are left out. This formula is part of the format.
        """
        covered = [self.campaign, self.chamber, self.release, self.revision, self._input_files()]
        return _digest([*covered, astuple(self.earlier)] if self.earlier else covered)

    @property
    def input_digest(self) -> str:
        """A digest of the campaign's own inputs, by which a later campaign's record names it."""
        return _digest([self.campaign, self.chamber, self._input_files()])

    def _input_files(self) -> list[tuple]:
        """A file that a YAML file names counts under that written path, so that moving the lab
        folder changes nothing.
        """
        named = {name for paths in self.paths.values() for name in paths.values()}
        return sorted(
            (
                "" if name in named else name,
                entry.sha256,
                sorted((w, self.inputs[to].sha256) for w, to in self.paths.get(name, {}).items()),
            )
            for name, entry in self.inputs.items()
            if name not in named or self.paths.get(name)
        )

    @property
    def name(self) -> str:
        """The archive's name, without ``.zip``."""
        return f"{self.campaign}-{self.digest}"

    def to_json(self) -> bytes:
        digests = {"digest": self.digest, "input_digest": self.input_digest}
        content = {"format_version": FORMAT_VERSION, **digests, **asdict(self)}
        text = json.dumps(content, ensure_ascii=False, indent=1) + "\n"
        return text.encode(errors="backslashreplace")  # for a name that is not valid UTF-8


def _digest(covered: list[Any]) -> str:
    return hashlib.sha256(json.dumps(covered).encode()).hexdigest()[:DIGEST_LENGTH]


def read_record(bag: Path, archive: Path) -> tuple[Record, str] | None:
    """An unpacked bag's record and the digest that it states, or None if it cannot be read."""
    try:
        content = json.loads((bag / RECORD).read_bytes())
        version = _typed(content["format_version"], int)
        if version <= FORMAT_VERSION:
            return _record(content), _typed(content["digest"], str)
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return None
    what = f"This release reads archives of format versions up to {FORMAT_VERSION}, not {version}"
    raise refuse(archive, "", what, "Upgrade anechoic")


def _record(content: dict[str, Any]) -> Record:
    def entries(key: str) -> dict[str, Entry]:
        return {
            name: Entry(_typed(entry["file"], str), _typed(entry["sha256"], str))
            for name, entry in _typed(content[key], dict).items()
        }

    words = ("campaign", "chamber", "campaign_file", "release", "code", "created")
    record = Record(
        **{key: _typed(content[key], str) for key in words},
        simulated=_typed(content["simulated"], bool),
        revision=_typed(content["revision"], int),
        inputs=entries("inputs"),
        paths={name: _typed(to, dict) for name, to in _typed(content["paths"], dict).items()},
        results=entries("results"),
        versions=_typed(content["versions"], dict),
        earlier=Earlier(**content["earlier"]) if content.get("earlier") else None,
    )
    named = {name for paths in record.paths.values() for name in paths.values()}
    if not {record.campaign_file, *record.paths, *named} <= record.inputs.keys():
        raise ValueError("a path leads to no input")
    return record


def _typed(value: Any, kind: type) -> Any:
    if not isinstance(value, kind):
        raise TypeError(f"{value!r} is no {kind.__name__}")
    return value
