"""Matplotlib's Agg renderer, with a shortcut for Latin text.

Matplotlib shapes each string twice and rasterizes every letter anew, which is half the time of
drawing our figures. Latin text needs no shaping beyond kerning, so here each letter's outline is
loaded once and a string is filled as one path. All other text takes matplotlib's own way.
"""

from __future__ import annotations

import re
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font, Kerning, LoadFlags
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

# Printable ASCII, Latin-1 but for the soft hyphen, the en dash, the ellipsis and the minus sign.
LATIN = re.compile("[ -~\xa0-\xac\xae-\xff\u2013\u2026\u2212]+")
EM = 1000  # outlines are kept at this font size


class Renderer(RendererAgg):
    """Takes the shortcut for fonts that name their file, as ``fonts.choose_font`` sets them."""

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: Any
    ) -> tuple[float, float, float]:
        if (outline := _outline(s, prop.get_file())) is None:
            return super().get_text_width_height_descent(s, prop, ismath)
        (_, bottom), (right, top) = np.min(outline.vertices, 0), np.max(outline.vertices, 0)
        scale = self._pixels_per_unit(prop)
        return scale * right, scale * (top - bottom), -scale * bottom

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        *args: Any,
        **kwargs: Any,
    ) -> None:
        if (outline := _outline(s, prop.get_file())) is None:
            return super().draw_text(gc, x, y, s, prop, angle, *args, **kwargs)
        placed = Affine2D().scale(self._pixels_per_unit(prop)).rotate_deg(angle)
        gc.set_linewidth(0)
        gc.set_snap(False)
        return self.draw_path(gc, outline, placed.translate(x, self.height - y), gc.get_rgb())

    def _pixels_per_unit(self, prop: FontProperties) -> float:
        return prop.get_size_in_points() * self.dpi / 72 / EM


@lru_cache(maxsize=4096)
def _outline(text: str, file: str | None) -> Path | None:
    """The letters as one path that starts at the origin, or None if the shortcut does not apply."""
    if not (file and LATIN.fullmatch(text) and text.strip()):
        return None
    indices, vertices, codes, advances = zip(*(_letter(c, file) for c in text), strict=True)
    kerning = [_font(file).get_kerning(a, b, Kerning.UNFITTED) / 64 for a, b in pairwise(indices)]
    starts = np.append(0, np.cumsum(np.add(advances[:-1], kerning)))
    points = np.concatenate(vertices)
    points[:, 0] += starts.repeat([len(each) for each in codes])
    return Path(points, np.concatenate(codes))


@cache
def _letter(character: str, file: str) -> tuple[Any, np.ndarray, np.ndarray, float]:
    """The glyph's index in the font, the vertices and codes of its path, and its advance."""
    font = _font(file)
    advance = font.load_char(ord(character), LoadFlags.NO_HINTING).linearHoriAdvance / 65536
    return font.get_char_index(ord(character)), *font.get_path(), advance


@cache
def _font(file: str) -> FT2Font:
    font = FT2Font(file)
    font.set_size(EM, 72)
    return font
