"""A map of the field in the room, at the worst deviation within the full-wave solution."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.image import BboxImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import Bbox

from anechoic.analysis.bands import Status
from anechoic.outputs.figures import room_outline, room_patches, style
from anechoic.outputs.figures.panel import Limits, Panel
from anechoic.outputs.figures.results import Results
from anechoic.outputs.figures.room_outline import PLAN, RECEIVER, TRANSMITTER
from anechoic.physics.scene import Link, Room
from anechoic.physics.units import Floats
from anechoic.text import number, signed

if TYPE_CHECKING:
    from anechoic.physics.wave import FieldMap

SIDE: room_outline.View = (0, 2)
TOP_IN, FOOT_IN = 1.41, 1.0
RANGE_DB = 40.0
ANTENNA: style.Look = {"ms": 6, "mew": 0.9, "zorder": 6}
SCAN: style.Look = {"color": "white", "lw": 1.3, "marker": "_", "ms": 5, "zorder": 5}
OFF_SECTION = style.SKY  # the outline of a patch; it shows on all colours of the map
WARNINGS = {
    Status.UNEXPLAINED: "The model disagrees with the data here, so this is no explanation.",
    Status.MODEL_NOT_VALID: "The model is not valid here, so this is no explanation of the data.",
}


class WorstPoint(NamedTuple):
    """The point that is mapped, with its measured and its modelled deviation from the ideal site.

    ``height_m`` is the receiver's height at the model's strongest signal, and ``status`` is
    the model's at this point.
    """

    setup: str
    frequency_mhz: float
    deviation_db: float
    modelled_db: float
    height_m: float
    status: Status


def worst_point(results: Results) -> WorstPoint | None:
    """The largest deviation from the ideal site among the points with a full-wave solution."""
    model = results.full_wave_model
    if not model or not (solved := results["full_wave"] == 1).any():
        return None
    deviation = results["nsa_deviation"]
    row, column = np.unravel_index(np.where(solved, np.abs(deviation), -1).argmax(), solved.shape)
    point = results.models.index(model), row, column
    return WorstPoint(
        results.setups[row],
        float(results["frequency"][column]),
        float(deviation[row, column]),
        float(deviation[row, column] - results["residual"][point]),
        float(results["rx_height_model"][point]),
        Status(int(results["status"][point])),
    )


@style.styled
def draw(results: Results, worst: WorstPoint, room: Room, link: Link, field: FieldMap) -> Figure:
    """Two cuts through the field along the dipoles, in dB above free space at the receiver."""
    assert room.size_m
    extent_m = room.shield_m() + 0.015 * max(room.size_m) * np.array([-1, 1])
    scale = room_outline.scale_in_per_m(extent_m, SIDE)
    bottom_in = TOP_IN + scale * np.ptp(extent_m[1:], axis=1).max()
    figure = _new_page(results, worst, room, link, bottom_in + FOOT_IN)
    plan_db, side_db = (
        20 * np.log10(np.maximum(np.abs(g) * link.distance_m, 1e-6))
        for g in (field.plan, field.side)
    )
    # The field at the transmitter itself has no bound, so the scale stops short of it.
    top_db = max(10.0, 5 * np.ceil(np.median(np.append(plan_db, side_db)) / 5) + 5)
    limits_db = top_db - RANGE_DB, top_db
    maps = {
        PLAN: (f"Plan at z = {number(round(field.plan_z_m, 2))} m", plan_db, field.y_m),
        SIDE: (f"Side view at y = {number(round(field.side_y_m, 2))} m", side_db, field.z_m),
    }
    cut_m = np.array([link.tx_m[0], field.side_y_m, field.plan_z_m])
    receiver = (*link.rx_m, worst.height_m)
    for view, panel in room_outline.views(figure, room, extent_m, SIDE, scale, TOP_IN).items():
        title, level_db, up_m = maps[view]
        panel.title(title)
        _draw_image(panel, level_db, (field.x_m[0], field.x_m[-1]), (up_m[0], up_m[-1]), limits_db)
        room_outline.draw(panel, room, view, cut_m, mask=True)
        room_patches.mark(panel, room, view, cut_m, np.array([link.tx_m, receiver]), OFF_SECTION)
        across, up = view
        if view == SIDE and link.heights_m[1:]:
            ends_m = link.heights_m[0], link.heights_m[-1]
            panel.line("scan", [receiver[0]] * 2, ends_m, **SCAN)
        panel.line("transmitter", [link.tx_m[across]], [link.tx_m[up]], **TRANSMITTER | ANTENNA)
        panel.line("receiver", [receiver[across]], [receiver[up]], **RECEIVER | ANTENNA)

    bar = Panel(figure, "scale", (1.7, bottom_in + 0.5, 4.0, 0.12), limits_db, (0, 1))
    _draw_image(bar, np.linspace(*limits_db, 256)[None], limits_db, (0, 1), limits_db)
    bar.frame(np.arange(limits_db[0], top_db + 1, 5).tolist(), [])
    bar.label_x(f"Field along the dipoles (dB); 0 dB is free space at {link.distance_m:.3g} m")
    return figure


def _new_page(
    results: Results, worst: WorstPoint, room: Room, link: Link, height_in: float
) -> Figure:
    title = f"Field of the room as described at {worst.frequency_mhz:.5g} MHz, {link.polarization}"
    figure = style.campaign_figure(height_in, title, results.attrs, mark=style.COMPUTED)
    measured, modelled = signed(worst.deviation_db, 1), signed(worst.modelled_db, 1)
    about = (
        f"The worst NSA deviation within the full-wave solution: {measured} dB in setup "
        f"{style.shorten(worst.setup, 1.7)}. The {results.full_wave_model} model gives "
        f"{modelled} dB."
    )
    style.write(figure, style.MARGIN_IN, style.HEADER_IN + 0.1, about)
    warning = WARNINGS.get(worst.status)
    standing = warning or "The model agrees with the data here, within the uncertainties of both."
    colour = style.RED if warning else style.INK
    style.write(figure, style.MARGIN_IN, style.HEADER_IN + 0.26, standing, color=colour)
    where = "where the modelled scan peaks: " if link.heights_m[1:] else "at "
    entries: dict[str, Artist] = {
        "transmitter": Line2D([], [], **TRANSMITTER | ANTENNA),
        f"receiver, {where}{worst.height_m:.2f} m": Line2D([], [], **RECEIVER | ANTENNA),
        "lining": Patch(**room_outline.LINING),
    }
    if room.patches:
        entries["patch outside this section"] = Patch(ec=OFF_SECTION, **room_patches.OUTLINE)
    style.legend(figure, entries, room_outline.LEFT_IN, style.HEADER_IN + 0.4)
    return figure


def _draw_image(panel: Panel, level_db: Floats, x: Limits, y: Limits, limits_db: Limits) -> None:
    box = Bbox(np.transpose([x, y])).transformed(panel.transform)
    image = BboxImage(
        box, cmap="magma", norm=Normalize(*limits_db), origin="lower", interpolation="bilinear"
    )
    image.set(data=level_db, gid=f"{panel.name}/field", zorder=0.5)
    panel.figure.add_artist(image)


@style.styled
def draw_absent(results: Results) -> Figure:
    """A note in place of the map, for when the full-wave solution ends below all frequencies."""
    figure = style.campaign_figure(1.1, "No field map", results.attrs)
    about = "No frequency of this polarization lies within the full-wave solution."
    style.write(figure, style.MARGIN_IN, style.HEADER_IN + 0.1, about)
    return figure
