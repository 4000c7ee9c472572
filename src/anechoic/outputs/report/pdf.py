"""Typeset a report as PDF/A with typst. Text reaches the template as JSON, never as markup."""

from __future__ import annotations

import json
import shutil
import string
import tempfile
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import typst

from anechoic.outputs.report.content import Report
from anechoic.outputs.report.html import TEMPLATES

OWN_FONTS = ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf", "DejaVuSansMono.ttf")  # matplotlib's

# These fonts are known to have all that a report prints by itself. Asking the fonts means importing
# matplotlib, which is a fifth of the job's time.
USUAL_CHARACTERS = set(string.ascii_letters + string.digits + string.punctuation + " ±·×²π–“”₁₂−…")

PROBE = """#set document(date: datetime(year: 1970, month: 1, day: 1))
#set text(font: "DejaVu Sans")
#for each in json(bytes(sys.inputs.characters)) [x#each#parbreak()]"""


def report_pdf(report: Report) -> tuple[bytes, list[str]]:
    """The PDF, and the characters that no installed font has, which it shows as code points."""
    content = json.loads(
        json.dumps(replace(report, images={}), default=vars)
    )  # quicker than asdict
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder, own = Path(name), font_folder()
        for font in OWN_FONTS:  # not their whole folder, whose last-resort font draws boxes
            shutil.copyfile(own / font, folder / font)
        for stem, image in report.images.items():
            (folder / f"{stem}.image").write_bytes(image)  # typst tells PNG from JPEG by content
        shutil.copyfile(TEMPLATES / "report.typ", folder / "report.typ")
        foreign = _foreign(content)
        # The machine's fonts are left out unless needed, so that the file is the same everywhere.
        fonts = typst.Fonts(bool(foreign), False, [folder])

        def compile_pdf(source: Any, **inputs: str) -> bytes:
            return typst.compile(
                source, root=folder, font_paths=fonts, sys_inputs=inputs, pdf_standards=["a-2b"]
            )

        def set_without(lacking: list[str]) -> tuple[bytes, list[str]]:
            codes = {ord(c): f"[U+{ord(c):04X}]" for c in lacking}
            shown = (_translated(content, codes) if codes else content) | {"lacking": len(lacking)}
            return compile_pdf(folder / "report.typ", report=json.dumps(shown)), lacking

        def probe(characters: list[str]) -> bytes:
            return compile_pdf(PROBE.encode(), characters=json.dumps(characters))

        try:
            return set_without(_lacking(foreign, probe))
        except typst.TypstError:  # each character has a font, but a cluster of them has none
            return set_without(foreign)


def _foreign(content: dict) -> list[str]:
    """The characters that our own fonts lack, or that PDF/A may refuse."""
    unusual = set("".join(_texts(content))) - set("\n\r\t") - USUAL_CHARACTERS
    known = own_code_points() if unusual else set()
    return sorted(c for c in unusual if ord(c) not in known or unicodedata.category(c)[0] == "C")


def font_folder() -> Path:
    """Where matplotlib keeps its fonts, found without importing it."""
    spec = find_spec("matplotlib")
    folder = Path((spec and spec.origin) or "").parent / "mpl-data" / "fonts" / "ttf"
    if (folder / OWN_FONTS[0]).is_file():
        return folder
    import matplotlib  # some Linux distributions move its data

    return Path(matplotlib.get_data_path(), "fonts", "ttf")


def own_code_points() -> set[int]:
    """The characters that both the regular and the bold font have."""
    from matplotlib.ft2font import FT2Font

    return set.intersection(*(set(FT2Font(font_folder() / f).get_charmap()) for f in OWN_FONTS[:2]))


def _lacking(characters: list[str], attempt: Callable[[list[str]], object]) -> list[str]:
    """The characters that no font has, found by bisection. For PDF/A, typst refuses to set them."""
    try:
        if characters:
            attempt(characters)
    except (typst.TypstError, ValueError):
        if (half := len(characters) // 2) == 0:
            return characters
        return _lacking(characters[:half], attempt) + _lacking(characters[half:], attempt)
    return []


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


def _translated(value: Any, codes: dict[int, str]) -> Any:
    if isinstance(value, dict):
        return {key: _translated(item, codes) for key, item in value.items()}
    if isinstance(value, list):
        return [_translated(item, codes) for item in value]
    return value.translate(codes) if isinstance(value, str) else value
