"""Render the report and the index as HTML files that need no other file."""

from __future__ import annotations

import base64
from pathlib import Path
from typing import Any

import jinja2

from anechoic.outputs.report.content import Report

TEMPLATES = Path(__file__).with_name("templates")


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
    images = {name: base64.b64encode(image).decode() for name, image in report.images.items()}
    return render("report.html", report=report, images=images)
