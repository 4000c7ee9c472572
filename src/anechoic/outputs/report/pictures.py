"""The lab's logo and photographs, scaled down for the report."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from anechoic.errors import refuse
from anechoic.files import sha256
from anechoic.outputs.report import content as c
from anechoic.outputs.report.sources import Sources

LOGO = "lab-logo"
LOGO_PX, PHOTOGRAPH_PX = 800, 1600  # on the longer side: at least 300 dpi as they are printed


def images(s: Sources) -> dict[str, bytes]:
    """The logo as a PNG and the photographs as JPEGs, by their names in the report."""
    spec = s.campaign.spec
    found = {LOGO: _scaled(s, spec.logo, LOGO_PX, lossless=True)} if spec.logo else {}
    for index, photograph in enumerate(spec.photographs):
        found[_name(index)] = _scaled(s, photograph.file, PHOTOGRAPH_PX, lossless=False)
    return found


def photographs(s: Sources) -> Iterator[c.Block]:
    if given := s.campaign.spec.photographs:
        if s.measured.simulated:
            yield c.paragraph("The data are simulated: they were not measured in what is shown.")
        yield c.photographs((_name(n), x.caption or x.file.name) for n, x in enumerate(given))


def _name(index: int) -> str:
    return f"lab-photograph-{index + 1}"


def _scaled(s: Sources, path: Path, longest_px: int, lossless: bool) -> bytes:
    from anechoic.readers.images import scaled_image  # Pillow is imported only if there is an image

    image = scaled_image(path, longest_px, lossless)
    if sha256(path) != s.measured.inputs[s.campaign.name_of(path)]:
        raise refuse(path, "", "The file changed while the run was going", "Run again")
    return image
