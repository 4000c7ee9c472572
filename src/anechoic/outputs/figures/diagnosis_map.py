"""The lower part of a diagnosis's figure: where on the surfaces the evidence points.

The walls stand in one row, as someone in the room sees them who turns to the right. The ceiling and
the floor are plans, seen from above. Only a surface that the diagnosis names is in colour.
"""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.collections import QuadMesh
from matplotlib.colors import Colormap, LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure

from anechoic.diagnosis.results import Cause, Diagnosis, SurfaceEvidence
from anechoic.lab.patches import surface_title
from anechoic.outputs.figures import style
from anechoic.outputs.figures.panel import Panel, round_ticks
from anechoic.physics.scene import SURFACE_FRAMES, SURFACES

ROWS = (("left", "front", "right", "rear"), ("ceiling", "floor"))
MIRRORED = ("front", "right")  # seen from inside, their first axis runs to the left

LEFT_IN, GAP_IN, HEADING_IN, TITLE_IN, AXIS_IN = 0.55, 0.14, 0.2, 0.2, 0.34
TALLEST_IN, PLANS_WIDTH_IN = 1.15, 3.5
KEY_LEFT_IN, KEY_HEIGHT_IN, KEY_LETTERS = 4.25, 1.5, 56

NAMED = LinearSegmentedColormap.from_list("named", ["white", "#fbd9a0", style.ORANGE, style.RED])
NOT_NAMED = LinearSegmentedColormap.from_list("not named", ["white", "#a8acb0"])


def height_in(diagnosis: Diagnosis) -> float:
    """The height that ``draw`` takes up, which is 0 if there is no evidence."""
    if not diagnosis.evidence:
        return 0.0
    walls, plans = rows = _rows(diagnosis)
    scale = _inches_per_m(rows)
    return HEADING_IN + _row_in(walls, scale) + max(_row_in(plans, scale), KEY_HEIGHT_IN)


def draw(figure: Figure, diagnosis: Diagnosis, top_in: float) -> None:
    """Draw each lined surface, all to one scale, and the key beside the ceiling."""
    heading = "Where a stronger reflection would account for the residual"
    style.write(figure, style.MARGIN_IN, top_in + 0.13, heading, weight="bold")
    rows = _rows(diagnosis)
    scale = _inches_per_m(rows)
    tops_in = top_in + HEADING_IN, top_in + HEADING_IN + _row_in(rows[0], scale)
    for row, row_top_in in zip(rows, tops_in, strict=True):
        left_in = LEFT_IN
        for evidence in row:
            across_in, up_in = (scale * float(np.ptp(edges)) for edges in evidence.edges_m)
            box_in = left_in, row_top_in + TITLE_IN, across_in, up_in
            causes = [cause for cause in diagnosis.causes if cause.surface == evidence.surface]
            _surface(figure, evidence, causes, box_in, is_first=evidence is row[0])
            left_in += across_in + GAP_IN
    _key(figure, diagnosis, tops_in[1] + TITLE_IN)


def _rows(diagnosis: Diagnosis) -> list[list[SurfaceEvidence]]:
    by_name = {each.surface: each for each in diagnosis.evidence}
    return [[by_name[name] for name in row if name in by_name] for row in ROWS]


def _inches_per_m(rows: Sequence[Sequence[SurfaceEvidence]]) -> float:
    scales = [TALLEST_IN / float(np.ptp(each.edges_m[1])) for row in rows for each in row]
    widths_in = style.WIDTH_IN - LEFT_IN - 1.5 * style.MARGIN_IN, PLANS_WIDTH_IN
    for row, width_in in zip(rows, widths_in, strict=True):
        if row:
            length_m = sum(float(np.ptp(each.edges_m[0])) for each in row)
            scales.append((width_in - GAP_IN * (len(row) - 1)) / length_m)
    return min(scales)


def _row_in(row: Sequence[SurfaceEvidence], scale: float) -> float:
    return TITLE_IN + scale * float(np.ptp(row[0].edges_m[1])) + AXIS_IN if row else 0.0


def _surface(
    figure: Figure,
    evidence: SurfaceEvidence,
    causes: Sequence[Cause],
    box_in: tuple[float, float, float, float],
    is_first: bool,
) -> None:
    """One surface's map, with the outline of each of the ``causes`` that lie in it."""
    name, index = evidence.surface, SURFACES.index(evidence.surface)
    u_m, v_m = ((float(edges[0]), float(edges[-1])) for edges in evidence.edges_m)
    panel = Panel(figure, name, box_in, u_m[::-1] if name in MIRRORED else u_m, v_m)
    _cells(panel, *evidence.edges_m, evidence.removed, NAMED if causes else NOT_NAMED)
    inset_m = 0.02 * (u_m[1] - u_m[0])  # a number at the very edge would touch the next wall's
    u_ticks = round_ticks(u_m[0] + inset_m, u_m[1] - inset_m, max(2, int(panel.width_in / 0.25)))
    panel.frame(u_ticks, y_numbers=is_first)
    panel.title(surface_title(index).capitalize(), weight="bold" if causes else "normal")
    u_name, v_name = (f"{'xyz'[axis]} (m)" for axis in SURFACE_FRAMES[index // 2])
    panel.label_x(u_name)
    if is_first:
        panel.label_y(v_name)
    for cause in causes:
        dashes = (0, (3, 1.5)) if cause.cannot_tell_from else "solid"
        outline = cause.rectangle_m or (u_m, v_m)
        panel.rectangle("fitted", *outline, fill=False, ec=style.INK, lw=1.3, ls=dashes, zorder=5)


def _cells(
    panel: Panel, u_m: np.ndarray, v_m: np.ndarray, removed: np.ndarray, colours: Colormap
) -> None:
    corners = np.stack(np.meshgrid(u_m, v_m), axis=-1)
    mesh = QuadMesh(corners, antialiased=False, cmap=colours, norm=Normalize(0, 1), zorder=0.5)
    mesh.set_array(np.nan_to_num(removed).T)
    panel.add("evidence", mesh)


def _key(figure: Figure, diagnosis: Diagnosis, top_in: float) -> None:
    named = [cause for cause in diagnosis.causes if cause.surface]
    bars = {"named": NAMED, "not named": NOT_NAMED} if named else {"": NOT_NAMED}
    steps = np.linspace(0, 1, 51)
    for index, (label, colours) in enumerate(bars.items()):
        box_in = KEY_LEFT_IN, top_in + 0.12 * index, 2.2, 0.09
        bar = Panel(figure, "key", box_in, (0, 100), (0, 1))
        _cells(bar, 100 * steps, np.array([0, 1]), steps[1:, None] - 0.01, colours)
        bar.frame([0, 25, 50, 75, 100], [], x_numbers=index == len(bars) - 1)
        bar.text(100, 0, label, 0.06, 0.01)
    title = "Residual that a bare patch there would remove (%)"
    style.write(figure, KEY_LEFT_IN, top_in - 0.05, title)
    if not named:
        meaning = "The diagnosis names no single surface."
    elif any(cause.cannot_tell_from for cause in named):
        meaning = "A dashed outline is a fitted fault that another cause could replace."
    else:
        meaning = "The outline is the fitted fault."
    caption = (
        f"{meaning} Grey does not blame a surface, since a patch can imitate part of another "
        "cause. Walls are seen from inside, and the ceiling and floor from above. The front is "
        "at +x, and the left at +y."
    )
    for line, text in enumerate(textwrap.wrap(caption, KEY_LETTERS)):
        line_in = top_in + 0.12 * (len(bars) + line) + 0.28
        style.write(figure, KEY_LEFT_IN, line_in, text, color=style.MUTED)
