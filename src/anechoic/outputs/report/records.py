"""The report's closing sections: notices, checksums and the place to sign."""

from __future__ import annotations

from collections.abc import Iterator
from importlib.metadata import version

from anechoic.analysis.doubts import doubts_among
from anechoic.notices import Notice, merged
from anechoic.outputs.report import content as c
from anechoic.outputs.report import first_page
from anechoic.outputs.report.sources import Sources
from anechoic.text import listed
from anechoic.version import __version__

NOTICES_SHOWN = 60


def notices(s: Sources) -> Iterator[c.Block]:
    """The doubts that qualify a pass, and then the notices that have no effect."""
    if doubts := [doubt["text"] for doubt in s.verdict["doubts"]]:
        yield c.paragraph("These doubts about the data qualify any pass:")
        yield c.bullets(doubts[:NOTICES_SHOWN])
        if (more := len(doubts) - NOTICES_SHOWN) > 0:
            yield c.paragraph(f"There are {more} more. The file verdict.json has them all.")
    shown = set(map(str, doubts_among(merged(s.measured.data_notices), s.judged_range_mhz)))
    noted = map(str, _validation_notices(s))
    found = list(dict.fromkeys([*s.verdict["notices"], *noted]))
    found = [line for line in found if line not in shown]
    if not found:
        yield c.paragraph(f"Reading the inputs gave rise to no {'other ' * bool(doubts)}notice.")
        return
    yield from _without_effect(found)


def model_notices(s: Sources) -> Iterator[c.Block]:
    """The notices on linings, patterns and solutions, which only the chamber models use."""
    noted = [line for each in s.datasets.values() for line in each.attrs["notices"].splitlines()]
    told = {*map(str, _validation_notices(s)), *s.verdict["notices"]}
    found = dict.fromkeys(noted or map(str, merged(s.measured.model_notices)))
    if others := [line for line in found if line not in told]:
        yield from _without_effect(others)


def _validation_notices(s: Sources) -> tuple[Notice, ...]:
    return merged(s.campaign.yaml_notices) + merged(s.measured.data_notices)


def _without_effect(found: list[str]) -> Iterator[c.Block]:
    yield c.paragraph("These notices have no effect on the verdict:")
    yield c.bullets(found[:NOTICES_SHOWN])
    if (more := len(found) - NOTICES_SHOWN) > 0:
        yield c.paragraph(f"There are {more} more. “anechoic check” lists them all.")


def inputs(s: Sources) -> Iterator[c.Block]:
    libraries = listed(f"{name} {version(name)}" for name in ("numpy", "scipy"))
    yield c.paragraph(
        f"Computed by anechoic {__version__}, with {libraries}, from the files below. The "
        "report's identifier is a digest of their names, their checksums and that release, so "
        "any change to them gives a report with another identifier."
    )
    yield c.table(["File", "SHA-256"], "tc", s.measured.inputs.items())
    if s.earlier and s.earlier.digest:
        yield c.paragraph(
            f"The change since the last validation also rests on the campaign {s.earlier.campaign}"
            f" of {s.earlier.date}, whose inputs are in its own archive. Their digest is "
            f"{s.earlier.digest}, and this report's identifier covers it."
        )


def authorisation(s: Sources) -> Iterator[c.Block]:
    yield c.paragraph(
        "The results relate only to the site, the setups and the dates named in this report. It "
        "is issued on the date on which it is authorised below, and may be reproduced only in "
        "full.",
        first_page.no_accreditation_claimed(s),
        "The data are simulated: this is not a record of a measurement." * s.measured.simulated,
        "The reference site's data are simulated." * s.verdict["only_reference_simulated"],
    )
    # On whichever page the signatures fall, they stand under what they are for.
    label = c.verdict_label(s.verdict)
    yield c.facts(
        ("Site and campaign", f"{s.measured.chamber} · {s.measured.campaign}"),
        ("Verdict", c.Cell(label.text.replace("-", " "), label.tone)),
        ("Grounds", s.verdict["summary"]),
    )
    spec = s.campaign.spec
    named = [(x.role or "Signed by", x.name or "", x.function or "") for x in spec.signatories]
    operator = first_page.shortened(spec.operator or "")
    yield c.signatures(named or [("Prepared by", operator, ""), ("Authorised by", "", "")])
