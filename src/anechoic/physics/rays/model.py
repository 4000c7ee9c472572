"""The ``rays`` model: the field at the receiver, and each surface's contribution to it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from anechoic.physics.patches import distance_m
from anechoic.physics.rays.direct import direct_field, setback_m
from anechoic.physics.rays.images import bounces
from anechoic.physics.rays.link_rays import LinkRays, trace
from anechoic.physics.rays.mast import phase_centres
from anechoic.physics.rays.patches import with_prevailing_linings
from anechoic.physics.scan import FieldOnMast, strongest_height, strongest_heights_without_walls
from anechoic.physics.scene import SURFACES, Link, Prediction, Room
from anechoic.physics.units import Complexes, Flags, Floats, Indices, nsa_db

TOLERANCE = 2e-3
MAX_RAYS = 500  # every ray of up to five bounces off absorber, over a ground plane
SIGHT_POINTS = 12  # on the line between the antennas, at which a patch could block it


def predict(
    room: Room,
    links: Sequence[Link],
    frequency_mhz: Floats,
    height_m: Floats | None = None,
    *,
    tolerance: float = TOLERANCE,
    max_rays: int = MAX_RAYS,
) -> Prediction:
    """Sum the images of each link's transmitter. See ``scene.Model`` for the common arguments.

    Parameters
    ----------
    tolerance
        The rays left out add up, as powers, to about this fraction of the direct ray.
    max_rays
        The sum stops here even if it has not reached the tolerance. ``error`` then grows.

    Returns
    -------
    Prediction
        ``valid`` is false where the rays left out exceed a tenth of the direct ray, and where an
        antenna stands within a lining or behind a patch. ``details["rays"]`` counts the rays
        summed. If ``height_m`` is given, ``error`` is zero.
    """
    return sum_rays(
        with_prevailing_linings(room), links, frequency_mhz, height_m, tolerance, max_rays
    )


def sum_rays(
    room: Room,
    links: Sequence[Link],
    frequency_mhz: Floats,
    height_m: Floats | None,
    tolerance: float = TOLERANCE,
    max_rays: int = MAX_RAYS,
    variants: Sequence[Room] = (),
    on_rays: Callable[[LinkRays, Indices, Floats, Complexes], None] | None = None,
) -> Prediction:
    """``predict``, with a hook through which a caller can use the same rays for more.

    ``on_rays`` is called for each link and group of frequencies. It gets the ``LinkRays``, their
    indices in ``frequency_mhz``, the receiver's heights in metres, and each ray's field (frequency,
    ray) there. The ``LinkRays`` also hold what each of ``variants`` changes. Every room must
    have been through ``with_prevailing_linings``.
    """
    frequency_mhz = np.asarray(frequency_mhz, dtype=float)
    shape = (len(links), len(frequency_mhz))
    field, error, valid = np.zeros(shape, complex), np.zeros(shape), np.ones(shape, bool)
    rays = np.full(shape, 1.0 + room.ground_plane)
    heights_m = np.zeros(shape) if height_m is None else np.broadcast_to(height_m, shape) + 0.0

    traces = _traces(room, links, frequency_mhz, height_m, tolerance, max_rays, variants)
    for traced, entries in traces:
        at = traced.number, entries
        if height_m is None:
            on_mast = _field_on_mast(room, frequency_mhz[entries], traced, traced.link)
            heights_m[at] = strongest_height(on_mast, traced.link, frequency_mhz[entries])
        ray_fields = traced.mast.rays(heights_m[at])
        if height_m is None:
            error[at] = traced.error(heights_m[at], ray_fields)
        if on_rays:
            on_rays(traced, entries, heights_m[at], ray_fields)
        field[at] = traced.field(heights_m[at], ray_fields)
        valid[at] = traced.valid(heights_m[at])
        rays[at] += np.count_nonzero(traced.group.strength, axis=1)
        rays[at] += traced.patches.paths if traced.patches else 0

    if height_m is None and not room.linings:
        field_of = partial(_field_on_mast, room, frequency_mhz, None)
        heights_m = strongest_heights_without_walls(field_of, links, frequency_mhz)
    for number, link in enumerate(links):
        if room.linings:
            valid[number] &= _in_front_of_linings(room, link, frequency_mhz, heights_m[number])
        at_m = heights_m[number, :, None]
        field[number] += direct_field(link, room.ground_plane, frequency_mhz, at_m)[:, 0]
    return Prediction(field, heights_m, error, valid, {"rays": rays})


def surface_contribution(
    room: Room, links: Sequence[Link], frequency_mhz: Floats, height_m: Floats
) -> Floats:
    """How many dB each of ``SURFACES`` adds to the NSA: (surface, link, frequency).

    It is the NSA as it is, less the NSA if that surface absorbed everything, with the receiver at
    ``height_m`` both times. A ground plane belongs to the site, and gets only what its patches
    add. A ray that meets two surfaces counts for both, so the shares sum to the deviation only
    where bounces are weak.
    """
    room = with_prevailing_linings(room)
    frequency_mhz = np.asarray(frequency_mhz, dtype=float)
    heights_m = np.broadcast_to(height_m, (len(links), len(frequency_mhz))) + 0.0
    result = np.zeros((len(SURFACES), *heights_m.shape))
    for traced, entries in _traces(room, links, frequency_mhz, heights_m, TOLERANCE, MAX_RAYS):
        at_m = heights_m[traced.number, entries]
        result[:, traced.number, entries] = surface_contribution_of(
            room, traced, at_m, traced.mast.rays(at_m)
        )
    return result


def surface_contribution_of(
    room: Room, traced: LinkRays, height_m: Floats, ray_fields: Complexes
) -> Floats:
    """The contributions (surface, frequency) in dB, from ``ray_fields`` (frequency, ray) in 1/m."""
    mhz = traced.group.frequency_mhz
    field = direct_field(traced.link, room.ground_plane, mhz, height_m[:, None])[:, 0]
    field += traced.field(height_m, ray_fields)
    met = bounces(traced.group.images) > 0
    met[:, SURFACES.index("floor")] &= not room.ground_plane
    by_surface = (ray_fields @ met).T
    if traced.patches:
        by_surface = by_surface + traced.patches.by_surface(height_m)
    return nsa_db(field, mhz) - nsa_db(field - by_surface, mhz)


def _traces(
    room: Room,
    links: Sequence[Link],
    frequency_mhz: Floats,
    height_m: Floats | None,
    tolerance: float,
    max_rays: int,
    variants: Sequence[Room] = (),
) -> Iterator[tuple[LinkRays, Indices]]:
    """Each link's reflected rays by group of frequencies, with the group's indices in the sweep."""
    if not (room.linings and len(links) and len(frequency_mhz)):
        return
    spans_m = np.array([(min(link.heights_m), max(link.heights_m)) for link in links], dtype=float)
    if height_m is not None:
        every_m = np.hstack([spans_m, np.broadcast_to(height_m, (len(links), len(frequency_mhz)))])
        spans_m = np.stack([np.nanmin(every_m, axis=1), np.nanmax(every_m, axis=1)], axis=1)
    order = np.argsort(frequency_mhz)
    for traced in trace(room, links, frequency_mhz[order], spans_m, tolerance, max_rays, variants):
        yield traced, order[traced.group.entries]


def _field_on_mast(
    room: Room, frequency_mhz: Floats, traced: LinkRays | None, link: Link
) -> FieldOnMast:
    """The function that a height scan searches: the direct rays, plus those ``traced`` if any."""

    def field(index: Indices, grid_m: Floats) -> Complexes:
        grid_m = grid_m.astype(np.float32)  # ample for finding the peak
        direct = direct_field(link, room.ground_plane, frequency_mhz[index], grid_m)
        return direct + traced.scan(index, grid_m) if traced else direct

    return field


def _in_front_of_linings(room: Room, link: Link, frequency_mhz: Floats, height_m: Floats) -> Flags:
    """Whether both phase centres lie in front of the tips, with no patch in the line of sight."""
    setbacks_m = (
        setback_m(pattern, frequency_mhz) for pattern in (link.tx_pattern, link.rx_pattern)
    )
    centres_m = np.array(phase_centres(link, *setbacks_m))
    centres_m[1, 2] = height_m
    low_m, high_m = room.tips_m().T[:, :, None]
    in_front = np.all((low_m <= centres_m) & (centres_m <= high_m), axis=(0, 1))
    if room.patches:
        line_m = np.linspace(centres_m[0].T, centres_m[1].T, SIGHT_POINTS)
        for patch in room.patches:
            in_front &= np.all(distance_m(room, patch, line_m) > 0, axis=0)
    return in_front
