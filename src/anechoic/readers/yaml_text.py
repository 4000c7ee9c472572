"""Decode a YAML file. Its names appear in reports, so a guessed encoding gets a notice."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import yaml

from anechoic.errors import InputError, refuse
from anechoic.notices import Notice
from anechoic.readers import notice_kinds as kinds
from anechoic.readers.raw_table import quoted
from anechoic.readers.text import decode, read_bytes
from anechoic.readers.western_text import is_western

_STRAY = re.compile("[\udc80-\udcff]")  # A byte that is not UTF-8, as a surrogate escape.
_LATIN_WORD = re.compile("[A-Za-z][À-ț]|[À-ț][a-z]")
_ENOUGH_TO_GUESS = 24  # bytes that are not UTF-8; with fewer, a guess is more often wrong
_CERTAINLY_UTF8 = 4  # So many characters in another code page are hardly ever valid UTF-8 too.


def read_yaml_text(path: Path) -> tuple[str, tuple[Notice, ...]]:
    """The text, and a notice if its code page was guessed.

    Raises ``InputError`` if it is not UTF-8 and has too little text for a guess.
    """
    data = read_bytes(path)
    text, _ = decode(data, str(path), guess=False)
    try:
        return _without_guessing(text, path), ()
    except InputError as doubt:
        strays = len(_STRAY.findall(text))
        if strays < _ENOUGH_TO_GUESS or strays < len(re.findall(r"[^\x00-\x7f]", text)) / 2:
            raise
        (problem,) = doubt.problems
    text, encoding = decode(data, str(path))
    example = next(iter(_values(text)), (0, ""))[1]
    what = f"The file is not in UTF-8, and {encoding} was guessed, which gives {quoted(example)}"
    return text, (kinds.ENCODING_GUESSED.of(replace(problem, what=what)),)


def _without_guessing(text: str, path: Path) -> str:
    """Read the text as UTF-8 if only comments hold other bytes, or as Western cp1252 text.

    Raises ``InputError`` if neither is safe.
    """
    if not _STRAY.search(text):
        return text
    values = _values(text)
    comments = [(k, line.partition("#")[2]) for k, line in enumerate(text.split("\n"), 1)]
    foreign = [
        k for k, note in comments if _STRAY.search(note) and not is_western(_as_cp1252(note))
    ]
    if any(_STRAY.search(value) for _, value in values):
        doubtful = foreign  # Other scripts in the comments show that the file is not in cp1252.
        if not is_western(_as_cp1252("\n".join(value for _, value in values))):
            strays = [k for k, value in values if _STRAY.search(value)]
            doubtful = [k for k, value in values if not is_western(_as_cp1252(value))] or strays
        if not doubtful:
            return _as_cp1252(text)
    else:
        # Beside comments in another script, a short name may be valid UTF-8 only by chance.
        unusual = [k for k, value in values if not (is_western(value) or _LATIN_WORD.search(value))]
        doubtful = unusual if foreign else []
        beyond_ascii = "".join(re.findall(r"[^\x00-\x7f]", "".join(v for _, v in values)))
        if not doubtful or len(beyond_ascii) >= _CERTAINLY_UTF8 or max(beyond_ascii) > "\u07ff":
            return _STRAY.sub("?", text)
    what = "The line is not in UTF-8, and its encoding cannot be told for certain"
    remedy = "Save the file as UTF-8 (in Notepad: File, Save as, Encoding), and check this line"
    raise refuse(path, f"line {doubtful[0]}", what, remedy)


def _as_cp1252(text: str) -> str:
    return text.encode(errors="surrogateescape").decode("cp1252", errors="replace")


def _values(text: str) -> list[tuple[int, str]]:
    """The keys and values that are not plain ASCII, as written, each with its line."""
    masked = re.sub(r"[^\x00-\x7f]", "x", text.replace("\xa0", " ").replace("\udca0", " "))
    try:
        spans = [
            (token.start_mark.index, token.end_mark.index)
            for token in yaml.scan(masked, Loader=getattr(yaml, "CBaseLoader", yaml.BaseLoader))
        ]
    except yaml.YAMLError:  # Perhaps from a two-byte character that ends in a backslash.
        spans = [line.span() for line in re.finditer(r"(?m)^[^#\n]+", text)]
    spans += [space.span(1) for space in re.finditer("(?m)^[^#\n]*?(\udca0)", text)]
    return sorted(
        (text.count("\n", 0, start + found.start()) + 1, text[start:end])
        for start, end in spans
        if (found := re.search(r"[^\x00-\x7f]", text[start:end]))
    )
