"""Render the report and the index as HTML files that need no other file."""

from __future__ import annotations

import base64
import re
from pathlib import Path
from typing import Any

import jinja2

from anechoic.outputs.report.content import Report

TEMPLATES = Path(__file__).with_name("templates")
CROWDED_CHARACTERS = 2400  # with more, a printed first page needs smaller type to stay one page


def render(template: str, **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    return environment.get_template(template).render(values)


def report_html(report: Report) -> str:
    images = {name: _data_url(image) for name, image in report.images.items()}
    return render(
        "report.html",
        report=report,
        images=images,
        css_number=_for_css(report.number),
        crowded=_characters_on_first_page(report) > CROWDED_CHARACTERS,
    )


def _characters_on_first_page(report: Report) -> int:
    texts = [report.lab, report.address, report.answer, report.grounds]
    for block in report.front:
        texts += [block.text, *(cell.text for row in block.rows for cell in row)]
    return sum(map(len, texts))


def _data_url(image: bytes) -> str:
    kind = "png" if image.startswith(b"\x89PNG") else "jpeg"
    return f"data:image/{kind};base64,{base64.b64encode(image).decode()}"


def _for_css(text: str) -> str:
    """The text for a quoted string in a style sheet, where HTML's escapes mean nothing."""
    return re.sub(r"[^A-Za-z0-9,.-]", lambda found: f"\\{ord(found[0]):06x}", text)
