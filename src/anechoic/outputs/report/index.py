"""``results/index.html``: every chamber and campaign of a lab."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

from anechoic.outputs.report.content import verdict_label
from anechoic.text import signed, span
from anechoic.version import __version__


@dataclass(frozen=True)
class CampaignStatus:
    """The state of one campaign's results.

    ``judged`` and ``reported`` say whether its verdict and its report stem from today's inputs.
    It is ``skipped`` if those inputs have problems. ``files`` are relative to the index page.
    ``change`` is the report's sentence on the change since the last validation. ``diagnosis`` is
    the first sentence of a current diagnosis, unless ``diagnosis_failed``.
    """

    name: str
    method: str
    verdict: Mapping[str, Any]
    judged: bool
    reported: bool
    skipped: bool
    files: tuple[Path, ...]
    change: str = ""
    diagnosis: str = ""
    diagnosis_failed: bool = False

    @property
    def further_summary(self) -> str:
        """What a current verdict's summary says after the answer."""
        return self.verdict["summary"].removeprefix(self.verdict["answer"]).strip()

    @property
    def distance(self) -> str:
        """The test distance or else the setups' distances, as '3 m' or '3 to 3.2 m'; or nothing."""
        stated = [self.verdict] if "distance_m" in self.verdict else self.verdict.get("setups", ())
        found = sorted(round(each["distance_m"], 2) for each in stated if each.get("distance_m"))
        return span(dict.fromkeys([found[0], found[-1]]), "m") if found else ""

    @property
    def worst(self) -> str:
        """The worst value in dB. Only a deviation gets a plus sign."""
        if (worst_db := self.verdict.get("worst_db")) is None:
            return "–"
        return signed(worst_db).removeprefix("" if "worst_deviation_db" in self.verdict else "+")


@dataclass(frozen=True)
class HistoryLink:
    """A method's history figure, relative to the index page, and whether it is up to date."""

    method: str
    figure: Path
    current: bool


@dataclass(frozen=True)
class ChamberStatus:
    """A chamber's campaigns, the latest first, and those of them that decide whether it passes."""

    campaigns: Sequence[CampaignStatus]
    deciding: Sequence[CampaignStatus]
    histories: Sequence[HistoryLink]

    def has_later(self, campaign: CampaignStatus) -> bool:
        """Whether there is a later campaign of the same method."""
        date = campaign.verdict.get("date") or ""
        alike = (each for each in self.campaigns if each.method == campaign.method)
        return bool(date) and any((each.verdict.get("date") or "") > date for each in alike)


def index_html(
    lab: str | None,
    chambers: Mapping[str, ChamberStatus],
    methods: Mapping[str, str],
    plans: Sequence[str],
    skipped: Mapping[str, Sequence[str]],
) -> str:
    """The page. ``methods`` has the title of each validation method, by its name."""
    from anechoic.outputs.report.html import render  # an idle run needs no templates

    return render(
        "index.html",
        lab=lab,
        chambers=chambers,
        methods=methods,
        plans=plans,
        skipped=skipped,
        simulated=any(
            e.verdict.get("simulated") for each in chambers.values() for e in each.campaigns
        ),
        version=__version__,
        label=verdict_label,
        link=lambda *parts: "./" + quote(Path(*parts).as_posix(), errors="surrogateescape"),
    )
