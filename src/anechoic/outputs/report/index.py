"""``results/index.html``: every chamber and campaign of a lab."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

from anechoic.outputs.report.content import verdict_label
from anechoic.text import signed
from anechoic.version import __version__


@dataclass(frozen=True)
class CampaignStatus:
    """A campaign. Its verdict and its report are current if it is ``judged`` and ``reported``.

    ``files`` are relative to the page.
    """

    name: str
    verdict: Mapping[str, Any]
    judged: bool
    reported: bool
    skipped: bool
    files: tuple[Path, ...]


def index_html(
    lab: str | None,
    chambers: Mapping[str, Sequence[CampaignStatus]],
    histories: Mapping[str, bool],
    plans: Sequence[str],
    skipped: Mapping[str, Sequence[str]],
) -> str:
    """``histories`` says of each chamber that has a history whether that is current."""
    from anechoic.outputs.report.html import render  # an idle run needs no templates

    return render(
        "index.html",
        lab=lab,
        chambers=chambers,
        histories=histories,
        plans=plans,
        skipped=skipped,
        simulated=any(e.verdict.get("simulated") for each in chambers.values() for e in each),
        version=__version__,
        label=verdict_label,
        signed=signed,
        link=lambda *parts: "./" + quote(Path(*parts).as_posix(), errors="surrogateescape"),
    )
