"""The far-field ray sum that ``open-site`` and ``one-bounce`` share.

It is eqs. (9) and (10) of Holloway and Kuester's report, and eqs. (R1) to (R4) of
docs/theory-rays-wires.md.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from anechoic.physics import reflection_series
from anechoic.physics.absorbers import METAL
from anechoic.physics.far_field_error import far_field_error
from anechoic.physics.patches import simplified
from anechoic.physics.sampled_reflection import SampledReflection, sample_reflection
from anechoic.physics.scan import strongest_height, strongest_heights_without_walls
from anechoic.physics.scene import SURFACE_FRAMES, Link, Patch, Prediction, Room
from anechoic.physics.specular_points import FLOOR, Face, SpecularPoints, faces, patch_faces
from anechoic.physics.units import Complexes, Flags, Floats, Indices, phase_delay, wavenumber

MIRRORED_IN_METAL = np.array([-1.0, -1.0, 1.0])  # a dipole's image in the ground plane
AZIMUTHS = 7  # at which a wedge is sampled; with so few rays, more than the default cost little
SCAN_STEP_M = 0.002  # for a continuous scan whose field jumps where a ray leaves a patch


def sources(room: Room, link: Link) -> Iterator[tuple[Floats, Floats]]:
    """Position and dipole axis of the transmitter and of its image in the ground plane."""
    yield np.array(link.tx_m), link.axis
    if room.ground_plane:
        yield np.multiply(link.tx_m, [1, 1, -1]), link.axis * MIRRORED_IN_METAL


def predict(
    room: Room,
    links: Sequence[Link],
    frequency_mhz: Floats,
    height_m: Floats | None,
    bounces: int,
) -> Prediction:
    """Sum the rays with at most ``bounces``, 0 or 1, off a lining. See ``scene.Model``."""
    if room.patches:
        room = _with_simple_patches(room, bounces)
    distinct_mhz, place = np.unique(np.asarray(frequency_mhz, dtype=float), return_inverse=True)
    k, scanned = wavenumber(distinct_mhz), height_m is None
    tables = []
    if bounces or scanned:
        tables = [sample_reflection(lining, distinct_mhz, AZIMUTHS) for lining in room.all_linings]
    faces_of: dict[SampledReflection, list[Face]] = {}
    for face in (*faces(room), *patch_faces(room)) if bounces else ():
        faces_of.setdefault(tables[face.lining], []).append(face)
    wall_rays = [[WallRays(room, link, *each) for each in faces_of.items()] for link in links]

    patched = bool(bounces and room.patches)

    def direct_field(link: Link, k: Floats, height_m: Floats) -> Complexes:
        bare = SpecularPoints(room, link, height_m).meets_ground_plane() if patched else None
        return _direct_field(link, room.ground_plane, k, height_m, bare)

    def on_mast(link: Link, walls: list[WallRays], index: Indices, grid_m: Floats) -> Complexes:
        grid_m = grid_m.astype(np.float32) if walls else grid_m  # as precise as the wall rays
        direct = direct_field(link, k[index, None], grid_m)
        return sum((rays.scan(index, k[index], grid_m) for rays in walls), direct)

    if height_m is None and faces_of:
        fields = [partial(on_mast, *each) for each in zip(links, wall_rays, strict=True)]
        scans = [_in_steps(link) for link in links] if patched else links
        peaks_m = [strongest_height(f, x, distinct_mhz) for f, x in zip(fields, scans, strict=True)]
        height_m = np.array(peaks_m)[:, place]
    elif height_m is None:
        height_m = strongest_heights_without_walls(
            lambda link: partial(on_mast, link, []), links, distinct_mhz
        )[:, place]

    field = np.empty((len(links), len(place)), dtype=complex)
    for row, link, walls, at_m in zip(field, links, wall_rays, height_m, strict=True):
        row[:] = direct_field(link, k[place], at_m)
        for rays in walls:
            row += rays.at_heights(place, k[place], at_m)
    error: Floats = np.zeros(field.shape)
    if scanned and tables:
        error = far_field_error(room, tables, links, k, bounces)[:, place]
    return Prediction(field, height_m, error, np.ones(field.shape, dtype=bool))


def _with_simple_patches(room: Room, bounces: int) -> Room:
    """``simplified``, for a ground plane that may be wholly covered.

    With bounces it becomes a lined floor. The ideal site keeps it, and the cover stays a patch.
    """
    if not room.linings:  # there are no walls to model
        return replace(room, patches=())
    room = simplified(room)
    if not room.ground_plane or room.linings[FLOOR] == METAL:
        return room
    if bounces:
        return replace(room, ground_plane=False)
    x_m, y_m, _ = map(tuple, room.shield_m().tolist())
    cover = Patch(FLOOR, (x_m, y_m), room.linings[FLOOR])
    linings = (*room.linings[:FLOOR], METAL, *room.linings[FLOOR + 1 :])
    return replace(room, linings=linings, patches=(*room.patches, cover))


def _in_steps(link: Link) -> Link:
    """A continuous scan as a finely stepped one, whose peak is never interpolated across a jump."""
    if not link.continuous:
        return link
    low_m, high_m = link.heights_m[0], link.heights_m[-1]
    heights_m = np.linspace(low_m, high_m, 2 + int(abs(high_m - low_m) / SCAN_STEP_M))
    return replace(link, heights_m=tuple(heights_m), continuous=False)


def _direct_field(
    link: Link, ground_plane: bool, k: Floats, height_m: Floats, bare: Flags | None
) -> Complexes:
    """The direct and ground-plane rays in 1/m, eq. (R1), in the precision of ``height_m``.

    The wavenumbers ``k`` in rad/m and the receiver's heights broadcast. ``bare`` says at which
    heights the ground plane's ray meets metal, if it does not at all of them.
    """
    distance_m, rays = link.distance_m, []
    k = k.astype(np.result_type(height_m, np.float32))
    for side in (1, -1) if ground_plane else (1,):
        length_m = np.sqrt(distance_m**2 + (height_m - side * float(link.tx_m[2])) ** 2)
        pattern = (distance_m / length_m) ** 2 if link.polarization == "vertical" else side
        rays.append(phase_delay(k * length_m) * (pattern / length_m))
    if ground_plane and bare is not None:
        rays[1] *= bare
    return sum(rays[1:], rays[0])


class WallRays:
    """One link's rays that bounce once off the faces that have one lining, in single precision.

    Vectors are held as (3, ray, 1), each in the frame (u, v, normal) of its ray's face.
    """

    def __init__(
        self, room: Room, link: Link, table: SampledReflection, planes: list[Face]
    ) -> None:
        self._room, self._link = room, link
        vectors, frames, self._rays = [], [], []
        for from_image, (position_m, dipole) in enumerate(sources(room, link)):
            for face in planes:
                self._rays.append((face, bool(from_image)))
                axis, plane_m = face.axis, face.plane_m
                image_m = position_m.copy()
                image_m[axis] = 2 * plane_m - position_m[axis]
                vectors.append([image_m, dipole])
                frames.append([*SURFACE_FRAMES[axis], axis])
        images_m, dipoles = np.swapaxes(vectors, 0, 1)
        to_foot_m = (*link.rx_m, 0.0) - images_m
        in_room = np.array(np.broadcast_arrays(to_foot_m, (0, 0, 1), dipoles, link.axis))
        in_frame = np.take_along_axis(in_room, np.array([frames]), axis=2).swapaxes(1, 2)
        self._to_foot_m, self._up, self._tx, self._rx = in_frame[..., None].astype(np.float32)
        self._series, self._azimuths = table.series, table.azimuths

    def scan(self, index: Indices, k: Floats, height_m: Floats) -> Complexes:
        """The sum (frequency, height) in 1/m, at the sweep's entries ``index``."""
        length_m, weights, basis = self._geometry(height_m)
        terms = (weights[:, None] * basis).reshape(-1, length_m.size)
        series = np.moveaxis(self._series.take(index, axis=-1), 0, -1).reshape(len(terms), -1)
        amplitude = (terms.T @ series).view(np.complex64)
        amplitude *= phase_delay(length_m.reshape(-1, 1) * k.astype(np.float32))
        return amplitude.reshape(*length_m.shape, -1).sum(axis=0).T

    def at_heights(self, index: Indices, k: Floats, height_m: Floats) -> Complexes:
        """The sum (frequency,) in 1/m, with one height for each of the entries ``index``."""
        length_m, weights, basis = self._geometry(height_m)
        wave = phase_delay(k.astype(np.float32) * length_m)
        series = self._series.take(index, axis=-1)
        real, imag = np.einsum("cprf,prf->crf", np.einsum("trf,cptf->cprf", basis, series), weights)
        return np.sum((real + 1j * imag) * wave, axis=0)

    def _geometry(self, height_m: Floats) -> tuple[Floats, Floats, Floats]:
        """All that does not depend on the frequency, for receivers at these heights.

        Returns the length (ray, height); the weight (part, ray, height) of each part of the
        reflection, which is eq. (R4) over the length; and the series' basis (term, ray, height).
        """
        path_m = self._to_foot_m + self._up * height_m.astype(np.float32)
        path_m[0] += 1e-7  # TE and TM are undefined at exactly normal incidence
        length_m = np.sqrt(np.sum(path_m**2, axis=0))
        u, v, normal = path_m / length_m
        sine, cosine = np.sqrt(u * u + v * v), np.abs(normal)
        along_u, along_v, tilt = u / sine, v / sine, np.copysign(sine, normal)
        tx, rx = self._tx, self._rx
        tx_te, rx_te = (x[1] * along_u - x[0] * along_v for x in (tx, rx))
        tx_tm = (tx[0] * along_u + tx[1] * along_v) * cosine + tx[2] * tilt
        rx_tm = (rx[0] * along_u + rx[1] * along_v) * cosine - rx[2] * tilt
        te, tm = tx_te * rx_te, tx_tm * rx_tm
        weights = [tm + te, tm - te]
        if self._azimuths > 1:
            weights.append(tx_tm * rx_te + tx_te * rx_tm)
        basis = reflection_series.basis(self._series.shape[2], self._azimuths, u, v, normal)
        over_length = np.array(weights) / -length_m
        if self._room.patches:
            points = SpecularPoints(self._room, self._link, height_m)
            over_length *= [points.meets(*ray) for ray in self._rays]
        return length_m, over_length, basis
