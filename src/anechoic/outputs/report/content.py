"""What a report is made of. All text is plain: neither template reads it as markup."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

Tone = Literal["", "good", "bad", "doubt", "muted"]

VERDICT_TONES: dict[str, Tone] = {
    "pass": "good",
    "fail": "bad",
    "incomplete": "doubt",
    "not-applicable": "muted",
    "information": "muted",
}


@dataclass(frozen=True)
class Cell:
    text: str
    tone: Tone = ""


@dataclass(frozen=True)
class Block:
    """``kind`` says which of the other fields are used. Make one with the functions below."""

    kind: str
    text: str = ""
    head: tuple[str, ...] = ()
    rows: tuple[tuple[Cell, ...], ...] = ()
    columns: str = ""
    image: str = ""


@dataclass(frozen=True)
class Section:
    title: str
    blocks: tuple[Block, ...]


@dataclass(frozen=True)
class MethodReport:
    """A validation method's part of a report.

    ``method`` describes it in one line. ``front`` stands on the first page, under the verdict, and
    ``rests_on`` is a sentence at its foot. ``sections`` has the blocks under each title.

    ``annex`` has the sections on the chamber models. They follow the signatures, and the lab may
    leave them out, so nothing else may refer to them or to the models.

    ``assumed`` names what the software took for granted because the lab did not state it, each in
    a few words, such as "distance of 3 m". The first page lists them.
    """

    method: str
    front: Iterable[Block]
    sections: Mapping[str, Iterable[Block]]
    rests_on: str = ""
    annex: Mapping[str, Iterable[Block]] = field(default_factory=dict)
    assumed: Iterable[str] = ()


@dataclass(frozen=True)
class Report:
    """A whole report, for either template.

    Attributes
    ----------
    identifier, number
        The software's digest of the inputs, and the lab's own number with its revision, if any.
    logo
        The name of one of the ``images``; empty if there is none.
    mark
        Says on every page what is simulated, and is empty if nothing is.
    answer, grounds
        The sentence that stands beside the verdict, and the rest of the summary.
    front
        Fills the first page, under the verdict.
    sections, annex
        The validation, which ends with the signatures, and what follows them.
    images
        PNG or JPEG files by name.
    """

    identifier: str
    number: str
    title: str
    subject: str
    lab: str
    address: str
    logo: str
    date: str | None
    mark: str
    verdict: Cell
    answer: str
    grounds: str
    front: tuple[Block, ...]
    sections: tuple[Section, ...]
    annex: tuple[Section, ...]
    images: dict[str, bytes] = field(default_factory=dict)


def _cells(rows: Iterable[Sequence[str | Cell]]) -> tuple[tuple[Cell, ...], ...]:
    return tuple(tuple(c if isinstance(c, Cell) else Cell(c) for c in row) for row in rows)


def heading(text: str) -> Block:
    return Block("heading", text)


def paragraph(*sentences: str) -> Block:
    return Block("paragraph", " ".join(filter(None, sentences)))


def bullets(items: Iterable[str]) -> Block:
    return Block("bullets", rows=_cells([item] for item in items))


def facts(*pairs: tuple[str, str | Cell | None]) -> Block:
    """Labels and values. A value of ``None`` leaves its row out."""
    return Block("facts", rows=_cells((key, value) for key, value in pairs if value is not None))


def table(head: Sequence[str], columns: str, rows: Iterable[Sequence[str | Cell]]) -> Block:
    """``columns`` has a letter for each: ``t`` text, ``s`` short text, ``n`` number, ``c`` code."""
    return Block("table", head=tuple(head), columns=columns, rows=_cells(rows))


def points(title: str, head: Sequence[str], rows: Iterable[Sequence[str | Cell]]) -> Block:
    """A closely set table of numbers under its title. The last column has a short note."""
    columns = "n" * (len(head) - 1) + "s"
    return Block("points", title, head=tuple(head), columns=columns, rows=_cells(rows))


def figure(image: str, caption: str) -> Block:
    return Block("figure", caption, image=image)


def photographs(captioned: Iterable[tuple[str, str]]) -> Block:
    """Each row is an image's name and its caption."""
    return Block("photographs", rows=_cells(captioned))


def formula(text: str) -> Block:
    """A formula in which ``_{...}`` is a subscript. Its cells alternate: plain, subscript."""
    return Block("formula", rows=_cells([re.split(r"_\{(.*?)\}", text)]))


def signatures(signatories: Iterable[tuple[str, str, str]]) -> Block:
    """A row to date and sign for each role, name and function. What is empty is left to the pen."""
    head = ("Role", "Name", "Function", "Date", "Signature")
    return Block("signatures", head=head, rows=_cells((*each, "", "") for each in signatories))


def verdict_label(verdict: Mapping[str, Any]) -> Cell:
    """The verdict and its colour. A qualified pass must not look like a plain one."""
    if verdict.get("qualified"):
        return Cell("qualified pass", "doubt")
    return Cell(verdict["verdict"], VERDICT_TONES[verdict["verdict"]])
