"""Each lining's reflection against frequency and against angle."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from anechoic.outputs import lining_words
from anechoic.outputs.figures import room_outline, style
from anechoic.outputs.figures.panel import Panel
from anechoic.physics.absorbers import METAL, Crossover, Lining, ReflectionTable
from anechoic.physics.lining_description import (
    Datasheet,
    Ensemble,
    LiningDescription,
    RoomDescription,
)
from anechoic.physics.materials import Blend, Material, Rescaled, Series, Tabulated
from anechoic.physics.units import Floats
from anechoic.text import number, plural

USUAL_MHZ = (30.0, 1000.0)
ANGLES_DEG = {0: style.INK, 45: style.BLUE, 70: style.ORANGE}
FREQUENCY_COLOURS = (style.RED, style.GREEN, style.PURPLE)
WAVES: dict[str, style.Look] = {"TE": {"ls": "-"}, "TM": {"ls": (0, (3.5, 1.5))}}
DEEPEST_DB = -60.0
DATASHEET_POINTS: style.Look = {
    "ls": "",
    "marker": "o",
    "mfc": "white",
    "mec": style.RED,
    "mew": 0.8,
    "zorder": 5,
}
LIMIT: style.Look = {"color": style.MUTED, "lw": 0.7, "ls": (0, (6, 2, 1, 2))}
TOP_IN, HEADING_IN, FOOT_IN = 0.8, 0.52, 0.4
MOST_ROWS = 8


@style.styled
def draw(description: RoomDescription, ensemble: Ensemble, chamber: str) -> Figure:
    """A row for each distinct lining that is not bare metal: the surfaces' first."""
    linings = description.all_linings
    distinct = [each for each in dict.fromkeys(linings) if each.lining != METAL]
    left_out = f"  ·  the first {MOST_ROWS} of {len(distinct)}" * (len(distinct) > MOST_ROWS)
    distinct = distinct[:MOST_ROWS]
    row_in = max(1.9, min(3.4, 8.8 / len(distinct)))
    figure = style.new_figure(
        TOP_IN + row_in * len(distinct),
        f"Reflection of the {plural(len(distinct), 'lining')}",
        f"Chamber {chamber}  ·  a plane wave on an infinite wall{left_out}",
        mark=style.COMPUTED,
    )
    entries: dict[str, Artist] = {
        "TE (E along the wall)": Line2D([], [], color=style.MUTED, **WAVES["TE"]),
        "TM (H along the wall)": Line2D([], [], color=style.MUTED, **WAVES["TM"]),
    }
    if ensemble.variants:
        unknown = any(room_outline.as_stack(x.lining).period_source == "usual" for x in distinct)
        entries[f"spread of the material{' and period' * unknown}, 95 %"] = Patch(
            fc=style.MUTED, alpha=0.2, lw=0
        )
    if any(each.datasheet for each in distinct):
        entries["maker's datasheet"] = Line2D([], [], **DATASHEET_POINTS)
    style.legend(figure, entries, room_outline.LEFT_IN, style.HEADER_IN + 0.02)
    for row, given in enumerate(distinct):
        places = [index for index, each in enumerate(linings) if each == given]
        family = [room.all_linings[places[0]] for room in (ensemble.room, *ensemble.variants)]
        name, top_in = room_outline.places_in_words(ensemble.room, places), TOP_IN + row * row_in
        heading = style.shorten(f"{name}: {lining_words.in_brief(given)}", 6.7, 7.5, "bold")
        style.write(figure, room_outline.LEFT_IN, top_in + 0.14, heading, weight="bold", size=7.5)
        remark = style.shorten("  ".join(_remarks(family[0], given)), 6.8, 6.5)
        style.write(
            figure, room_outline.LEFT_IN, top_in + 0.28, remark, size=6.5, color=style.MUTED
        )
        place = top_in + HEADING_IN, row_in - HEADING_IN - FOOT_IN
        _draw_row(figure, name, place, list(dict.fromkeys(family)), given.datasheet)
    return figure


def _draw_row(
    figure: Figure,
    name: str,
    place_in: tuple[float, float],
    family: Sequence[Lining],
    sheet: Datasheet | None,
) -> None:
    """Draw one lining's two panels. ``place_in`` is their top and height.

    ``family`` is the best estimate of the lining, followed by its variants within the tolerances.
    """
    low, high = _range_mhz(family[0], sheet)
    mhz, degrees = np.geomspace(low, high, 400), np.linspace(0, 89.5, 90)
    spots_mhz = _spot_frequencies(low, min(high, max(family[0].limit_mhz, low)))
    by_frequency = _reflection_db(family, mhz, np.array([*ANGLES_DEG])[:, None])
    by_angle = _reflection_db(family, np.array(spots_mhz)[:, None], degrees)
    deepest = float(np.percentile(by_frequency[0, :, 0], 2))
    if sheet:
        deepest = min(deepest, np.interp(mhz, sheet.frequency_mhz, sheet.reflectivity_db).min())
    limits_db = max(DEEPEST_DB, 5 * np.floor(deepest / 5) - 5), 0.0
    top_in, height_in = place_in

    box = room_outline.LEFT_IN, top_in, 3.75, height_in
    limits_mhz = style.frequency_limits(low, high)
    left = Panel(figure, f"{name}/frequency", box, limits_mhz, limits_db, log_x=True)
    colours = {f"{a}°" if a else "0° (normal)": colour for a, colour in ANGLES_DEG.items()}
    _draw_curves(left, mhz, by_frequency, colours)
    left.label_x("Frequency (MHz)")
    left.label_y("Reflection (dB)")
    _draw_limit(left, family[0], high)
    if sheet:
        size_pt = 3 if len(sheet.frequency_mhz) < 60 else 1.2
        left.line(
            "datasheet", sheet.frequency_mhz, sheet.reflectivity_db, ms=size_pt, **DATASHEET_POINTS
        )

    box = left.right_in + 0.42, top_in, style.WIDTH_IN - left.right_in - 0.56, height_in
    right = Panel(figure, f"{name}/angle", box, (0, 90), limits_db)
    colours = {f"{f:.4g} MHz": c for f, c in zip(spots_mhz, FREQUENCY_COLOURS, strict=False)}
    _draw_curves(right, degrees, by_angle, colours, x_ticks=range(0, 91, 15))
    right.label_x("Angle from the normal (degrees)")


def _draw_curves(
    panel: Panel, x: Floats, values_db: Floats, colours: dict[str, str], **frame: Any
) -> None:
    """Draw a curve for each label in ``colours``, with the spread of its variants shaded.

    ``values_db`` is (variant, TE or TM, curve, x), with the best estimate first. TM is left out
    where it equals TE.
    """
    panel.frame(**frame)
    for index, (label, colour) in enumerate(colours.items()):
        for wave, (kind, look) in enumerate(WAVES.items()):
            curves = values_db[:, wave, index]
            if wave and np.allclose(curves, values_db[:, 0, index], atol=0.01):
                continue
            if len(curves) > 1:
                edges = curves.min(axis=0), curves.max(axis=0)
                panel.fill(f"{label} {kind} spread", x, *edges, fc=colour, alpha=0.16)
            panel.line(f"{label} {kind}", x, curves[0], color=colour, zorder=3 - index / 10, **look)
    entries = {label: Line2D([], [], color=colour, lw=2) for label, colour in colours.items()}
    options = {"fontsize": 6.5, "handlelength": 1, "columnspacing": 1}
    style.legend(panel.figure, entries, panel.left_in, panel.top_in - 0.14, **options)


def _reflection_db(family: Sequence[Lining], frequency_mhz: Floats, degrees: Floats) -> Floats:
    mhz, cosine = np.broadcast_arrays(frequency_mhz, np.cos(np.radians(degrees)))
    found = [lining.reflection(mhz, cosine)[:2] for lining in family]
    return 20 * np.log10(np.maximum(np.abs(np.array(found)), 1e-6))


def _limit_mhz(lining: Lining) -> float:
    return lining.crossover_mhz if isinstance(lining, Crossover) else lining.limit_mhz


def _draw_limit(panel: Panel, lining: Lining, drawn_to_mhz: float) -> None:
    """Mark where the tapers' model ends, and shade beyond if no datasheet takes over."""
    joined = isinstance(lining, Crossover)
    limit_mhz, (low, high) = _limit_mhz(lining), panel.x_limits
    if limit_mhz < drawn_to_mhz:
        panel.vertical_lines("limit", [limit_mhz], **LIMIT)
        if not joined:
            ends = max(low, limit_mhz), high
            panel.fill("not valid", ends, *panel.y_limits, fc="#ececec", alpha=0.65, zorder=3.1)


def _remarks(lining: Lining, given: LiningDescription) -> Iterator[str]:
    """The sentences under a lining's heading."""
    sheet = given.datasheet
    limit_mhz, stack = _limit_mhz(lining), room_outline.as_stack(lining)
    method = f"Array of period {stack.period_m:g} m" if stack.is_array else "Graded layer"
    if changes := given.adjustment.in_words:
        yield f"Adjusted by {changes}{', which the datasheet is not' * bool(sheet)}."
    elif sheet and given.gaps:
        yield "The curves include the gaps between tiles, which the datasheet does not."
    elif sheet:
        from anechoic.physics.datasheet.curve import SIGNIFICANT_DB, misfit_db

        mhz, level_db = np.array(sheet.frequency_mhz), np.array(sheet.reflectivity_db)
        where = (
            f" where it is above {number(SIGNIFICANT_DB)} dB"
            if level_db.max() > SIGNIFICANT_DB
            else ""
        )
        yield f"Within {misfit_db(lining, mhz, level_db):.1f} dB of the datasheet{where}."
    if isinstance(lining, Crossover):
        yield f"{method} to {limit_mhz:.0f} MHz, the datasheet above."
    elif limit_mhz < _range_mhz(lining, sheet)[1]:
        ending = (
            "the array is not solved" if stack.is_array else "the graded-layer method does not hold"
        )
        yield f"Grey: above {limit_mhz:.0f} MHz {ending}."
    elif stack.is_array:
        yield f"{method}: the specular part."
    if isinstance(lining, ReflectionTable):
        yield f"Beyond the table's {lining.angle_deg[-1]:g}° the surface impedance is held."
    if not lining.isotropic:
        along = any(x.shape == "wedge-v" for x in room_outline.as_stack(lining).layers[:1])
        yield f"TE has E {'along' if along else 'across'} the outer ridges."


def _range_mhz(lining: Lining, sheet: Datasheet | None) -> tuple[float, float]:
    """The usual range, or the datasheet's, and cut to the tables that describe the lining."""
    if isinstance(lining, ReflectionTable):
        tables = [lining.frequency_mhz]
    else:
        layers = room_outline.as_stack(lining).layers
        tables = [
            t
            for x in layers
            for m in (x.permittivity, x.permeability)
            for t in _table_frequencies(m)
        ]
    low, high = USUAL_MHZ
    if sheet:
        points = sheet.frequency_mhz
        low, high = min(low, points[0]), min(points[-1], max(high, points[:4][-1]))
    if tables and not isinstance(lining, Crossover):
        first, last = max(t[0] for t in tables), min(t[-1] for t in tables)
        overlap = max(low, first) < min(high, last)
        low, high = (max(low, first), min(high, last)) if overlap else (first, last)
    return low, max(low, high)


def _table_frequencies(material: Material) -> Iterator[tuple[float, ...]]:
    """The frequencies in MHz of each table that this material is made from."""
    if isinstance(material, Tabulated):
        yield material.frequency_mhz
    elif isinstance(material, Blend | Series):
        for part in material.parts:
            yield from _table_frequencies(part)
    elif isinstance(material, Rescaled):
        yield from _table_frequencies(material.bulk)


def _spot_frequencies(low_mhz: float, high_mhz: float) -> list[float]:
    """Up to three round frequencies, the lowest first."""
    spots = [f for f in (30.0, 100.0, 300.0) if low_mhz <= f <= high_mhz]
    return spots if len(spots) > 1 else sorted({low_mhz, high_mhz})
