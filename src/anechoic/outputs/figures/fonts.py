"""Installed fonts for the characters that matplotlib's own font lacks."""

from __future__ import annotations

from functools import cache

from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.ft2font import FT2Font

FAMILY = "DejaVu Sans"  # comes with matplotlib, so it is the same everywhere

# Tried first, as they are drawn for running text and cover much.
PREFERRED = ("Noto Sans CJK", "Noto Sans", "Microsoft YaHei", "PingFang", "Arial Unicode", "Segoe")


def families_for(text: str) -> list[str]:
    """The font families that between them hold this text, ours first."""
    needed = [] if text.isascii() else [_family_with(c) for c in text if not c.isspace()]
    return list(dict.fromkeys([FAMILY, *needed]))


@cache
def _family_with(character: str) -> str:
    found = (name for name in _installed() if ord(character) in _characters(name))
    return next(found, FAMILY)


@cache
def _installed() -> list[str]:
    def rank(name: str) -> tuple[int, str]:
        places = (i for i, start in enumerate(PREFERRED) if name.startswith(start))
        return next(places, len(PREFERRED)), name

    upright = {f.name for f in fontManager.ttflist if f.style == "normal" and f.weight == 400}
    # TeX's and the last-resort fonts hold other shapes than their code points say.
    usable = (name for name in upright if not name.startswith(("cm", "STIX", "Last", ".")))
    return [FAMILY, *sorted(usable, key=rank)]


@cache
def _characters(family: str) -> frozenset[int]:
    try:
        font = FT2Font(fontManager.findfont(FontProperties(family=[family])))
        return frozenset(font.get_charmap() if font.scalable else ())
    except (OSError, RuntimeError):  # removed or damaged since matplotlib listed it
        return frozenset()
