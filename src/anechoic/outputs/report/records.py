"""The report's closing sections: notices, formulas, checksums and the place to sign."""

from __future__ import annotations

from collections.abc import Iterator
from importlib.metadata import version

from anechoic.analysis.verdict.doubts import doubts_among
from anechoic.notices import merged
from anechoic.outputs.report import content as c
from anechoic.outputs.report.sources import Sources
from anechoic.physics.units import SITE_CONSTANT
from anechoic.text import listed
from anechoic.version import __version__

NOTICES_SHOWN = 60


def notices(s: Sources) -> Iterator[c.Block]:
    if doubts := [doubt["text"] for doubt in s.verdict["doubts"]]:
        yield c.paragraph("These doubts about the data qualify any pass:")
        yield c.bullets(doubts[:NOTICES_SHOWN])
        if (more := len(doubts) - NOTICES_SHOWN) > 0:
            yield c.paragraph(f"There are {more} more. The file verdict.json has them all.")
    range_mhz = s.campaign.spec.validation.rules.range_mhz
    shown = set(map(str, doubts_among(merged(s.measured.data_notices), range_mhz)))
    noted = [line for each in s.datasets.values() for line in each.attrs["notices"].splitlines()]
    found = list(dict.fromkeys([*s.verdict["notices"], *noted]))
    found = [line for line in found if line not in shown]
    if not found:
        yield c.paragraph(f"Reading the inputs gave rise to no {'other ' * bool(doubts)}notice.")
        return
    yield c.paragraph("These notices have no effect on the verdict:")
    yield c.bullets(found[:NOTICES_SHOWN])
    if (more := len(found) - NOTICES_SHOWN) > 0:
        yield c.paragraph(f"There are {more} more. The datasets' attribute “notices” has them all.")


def formulas(s: Sources) -> Iterator[c.Block]:
    ground_plane = s.measured.room.ground_plane
    yield c.paragraph(
        "Capitals are in decibels. The site attenuation SA is the level received with the cables "
        "joined, less that received through the antennas. AF are the antenna factors, and C is "
        "the lab's correction, if any."
    )
    yield c.formula("NSA_{measured} = SA − AF_{T} − AF_{R}")
    if s.verdict["method"] == "reference-site":
        yield c.formula("Deviation = SA − C − SA_{reference}")
    else:
        yield c.formula("Deviation = NSA_{measured} − C − NSA_{theory}")
    yield c.paragraph(
        "The theory is that of two point dipoles, each in the far field of the other, with "
        "k = 2πf/c. The direct path has the length r₁",
        "and the path by way of the ground plane r₂." if ground_plane else "and there is no other.",
        "The antennas are d apart along the floor, and the largest |g| of a scan is taken.",
    )
    yield c.formula(f"NSA_{{theory}} = 20 log_{{10}} [ {SITE_CONSTANT} / (f_{{MHz}} |g|) ]")
    for polarization, sign, pattern in (("horizontal", "−", ""), ("vertical", "+", "(d/r_{#})² ")):
        rays = [f"{pattern}exp(−jkr_{{#}}) / r_{{#}}".replace("#", n) for n in "12"]
        yield c.formula(f"g_{{{polarization}}} = " + f" {sign} ".join(rays[: 1 + ground_plane]))
    yield c.paragraph(
        "A chamber model puts its own field in the place of g. The method follows Holloway and "
        "Kuester (1990), with the constant derived from their equations (1) to (4)."
    )
    yield c.formula("Residual = SA − (NSA_{model} + AF_{T} + AF_{R})")


def inputs(s: Sources) -> Iterator[c.Block]:
    libraries = listed(f"{name} {version(name)}" for name in ("numpy", "scipy"))
    yield c.paragraph(
        f"Computed by anechoic {__version__}, with {libraries}, from the files below. The "
        "report's identifier is a digest of their names, their checksums and that release, so "
        "any change to them gives a report with another identifier."
    )
    yield c.table(["File", "SHA-256"], "tc", s.measured.inputs.items())


def authorisation(s: Sources) -> Iterator[c.Block]:
    yield c.paragraph(
        "The results relate only to the site, the setups and the dates named in this report. It "
        "is issued on the date on which it is authorised below, and may be reproduced only in "
        "full. Neither this report nor the software that wrote it claims any accreditation.",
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
    yield c.signatures(("Prepared by", s.campaign.spec.operator or ""), ("Authorised by", ""))
