"""Installed fonts for the characters that matplotlib's own font lacks."""

from __future__ import annotations

from functools import cache
from pathlib import Path

from matplotlib import get_data_path
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.ft2font import FT2Font

FAMILY = "DejaVu Sans"  # comes with matplotlib, so it is the same everywhere
OWN_FILES: dict[str | int, str] = {
    weight: str(Path(get_data_path(), "fonts", "ttf", name))
    for weight, name in (("normal", "DejaVuSans.ttf"), ("bold", "DejaVuSans-Bold.ttf"))
}

# Tried first, as they are designed for running text and cover many scripts.
PREFERRED = ("Noto Sans CJK", "Noto Sans", "Microsoft YaHei", "PingFang", "Arial Unicode", "Segoe")


def choose_font(font: FontProperties, text: str) -> None:
    """Set the font to DejaVu Sans, with fallback families for any characters that it lacks."""
    needed = [] if text.isascii() else [_family_with(c) for c in text if not c.isspace()]
    families = list(dict.fromkeys([FAMILY, *needed]))
    if len(families) > 1:
        font.set_family(families)
        font.set_file(None)
    elif font.get_family() == families and font.get_style() == "normal":
        # Naming the file saves a search of all installed fonts for each size.
        font.set_file(OWN_FILES.get(font.get_weight()))


@cache
def _family_with(character: str) -> str:
    found = (name for name in _installed() if ord(character) in _characters(name))
    return next(found, FAMILY)


@cache
def _installed() -> list[str]:
    """The usable font families, in order of preference."""

    def rank(name: str) -> tuple[int, str]:
        places = (i for i, start in enumerate(PREFERRED) if name.startswith(start))
        return next(places, len(PREFERRED)), name

    upright = {f.name for f in fontManager.ttflist if f.style == "normal" and f.weight == 400}
    # TeX's and the last-resort fonts hold other shapes than their code points say.
    usable = (name for name in upright if not name.startswith(("cm", "STIX", "Last", ".")))
    return [FAMILY, *sorted(usable, key=rank)]


@cache
def _characters(family: str) -> frozenset[int]:
    own = OWN_FILES["normal"] if family == FAMILY else None
    try:
        font = FT2Font(fontManager.findfont(FontProperties(family=[family], fname=own)))
        return frozenset(font.get_charmap() if font.scalable else ())
    except (OSError, RuntimeError):  # removed or damaged since matplotlib listed it
        return frozenset()
