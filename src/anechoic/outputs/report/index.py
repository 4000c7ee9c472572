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
    """The state of one campaign's results.

    ``judged`` and ``reported`` say whether its verdict and its report stem from today's inputs.
    It is ``skipped`` if those inputs have problems. ``files`` are relative to the index page.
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
    """The page. ``histories`` says, for each chamber with a history, whether that is up to date."""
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
