"""The fields of some paths by way of patches, at some heights of one receiver: eq. (R14)."""

from __future__ import annotations

from functools import partial
from itertools import product

import numpy as np

from anechoic.physics import reflection_series
from anechoic.physics.rays.amplitudes import contract
from anechoic.physics.rays.direct import setback_m
from anechoic.physics.rays.images import mirrored, positions
from anechoic.physics.rays.mast import phase_centres
from anechoic.physics.rays.patches.fresnel import Antenna, Aperture
from anechoic.physics.rays.patches.group import PatchGroup
from anechoic.physics.rays.polarization import OFF_AXIS_M, Coupling, across_ray
from anechoic.physics.rays.stencils import FACTORS, STENCILS
from anechoic.physics.sampled_reflection import AZIMUTHS
from anechoic.physics.scene import SURFACE_FRAMES, Link
from anechoic.physics.units import Complexes, Flags, Floats, Indices, phase_delay

# The relative error of one patch's share, eq. (R18).
LEAST_ERROR = 0.07
SIZE_ERROR = 0.4
NEAR_ERROR = 0.4
REACTIVE_ERROR = 0.6
STEP_ERROR = 0.35


class PathBundle:
    """Some ``paths`` of a group for one link, with their copies ``chosen`` (place, path).

    Fields are (path, height, k), in single precision, and advanced by ``delay_m``. If ``curved``,
    the first term of eq. (R9) comes from a stencil. If not, it is that of a bounce off metal.
    """

    def __init__(
        self,
        group: PatchGroup,
        paths: Indices,
        chosen: Indices,
        link: Link,
        height_m: Floats,
        delay_m: float,
        curved: bool,
    ) -> None:
        self._group, self._paths, self._link = group, paths, link
        self._stencil = STENCILS[curved]
        self._patterns = (link.tx_pattern, link.rx_pattern)
        self._frame = np.array([link.bearing, link.axis], dtype=np.float32)
        setbacks_m = np.array([setback_m(pattern, group.sampled_mhz) for pattern in self._patterns])
        mean_m = setbacks_m.mean(axis=1, keepdims=True)
        tx_m, foot_m = phase_centres(link, *mean_m)
        rx_m = foot_m + np.outer([0, 0, 1], height_m)

        images, self._chosen = group.images[paths], chosen
        self._axes, self._rows = group.copies.axes[:, chosen], np.arange(len(paths))
        self._onward = -np.sign(images[self._rows, self._axes[2]])[..., None]
        self._signs = mirrored(images).astype(np.float32)[:, :, None]
        image_m = positions(images, group.planes_m, tx_m)
        aperture, before = self._apertures(image_m, rx_m[:, None])

        # Each copy lengthens the straight ray by its recess.
        path_m = rx_m[:, None] - image_m + OFF_AXIS_M
        recess_m = self._onward * group.recess_m(chosen)[..., None]
        np.add.at(path_m, (self._axes[2], self._rows), 2 * recess_m)
        length_m = np.sqrt(np.sum(path_m**2, axis=0)).astype(np.float32)
        direction = path_m.astype(np.float32) / length_m
        ends = [self._end(aperture.incoming, before), self._end(aperture.outgoing, ~before)]
        self._leaving, self._arriving = ends[0] * self._signs, ends[1]
        self._couple(direction, ends)

        self._inverse_kr = 1 / (length_m[..., None] * group.k)
        self._wave = self._without_reflection(aperture, length_m, delay_m, setbacks_m - mean_m)
        self._nearer_m = self._by_place(aperture.nearer_m)

    def _by_place(self, values: Complexes) -> Complexes:
        """From (copy, ...) to (place, path, ...)."""
        return values.reshape(*self._chosen.shape, *values.shape[1:])

    def _apertures(self, image_m: Floats, rx_m: Floats) -> tuple[Aperture, Flags]:
        """The first copy on the straight ray, and each other one on a leg to or from the first.

        The flags (other copy, path, height) mark those on the transmitter's leg.
        """
        group, (first, *others) = self._group, self._chosen
        aperture = group.aperture(first, image_m, rx_m)
        if not others:
            return aperture, np.zeros((0, 1, 1), dtype=bool)
        image_m, rx_m = np.broadcast_arrays(image_m, rx_m)
        centre_m, planes_m = np.empty(rx_m.shape), group.copies.plane_m[self._chosen, None]
        centre_m[self._axes[:2, 0], self._rows] = aperture.centre_m()
        centre_m[self._axes[2, 0], self._rows] = planes_m[0]
        before = (self._onward * (centre_m[self._axes[2], self._rows] - planes_m) > 0)[1:]
        sources_m = np.hstack([image_m, *(np.where(x, image_m, centre_m) for x in before)])
        receivers_m = np.hstack([rx_m, *(np.where(x, centre_m, rx_m) for x in before)])
        return group.aperture(self._chosen.ravel(), sources_m, receivers_m), before

    def _end(self, local: Floats, on_leg: Flags) -> Floats:
        """The direction (3, path, height) at one antenna, from each copy's in its own frame."""
        local = local.reshape(3, *self._chosen.shape, -1).copy()
        local[2] *= self._onward
        each = np.take_along_axis(local, np.argsort(self._axes, axis=0)[..., None], axis=0)
        return _unit(each[:, 0] + np.sum((each[:, 1:] - each[:, :1]) * on_leg, axis=1))

    def _couple(self, direction: Floats, ends: list[Floats]) -> None:
        """Turn both dipoles' fields onto the straight ray, and onto the stencil's other directions.

        They are turned by way of a patch's normal, since a patch couples tangential fields. The
        stencil's directions follow each other along the axis of the heights.
        """
        x, bearing = self._stencil.x[:, None], self._stencil.bearing[:, None]
        centre = direction[:, :, None]
        aside = (across_ray(centre) * bearing).real * (2 * np.sqrt(x * (1 - x))) - centre * (2 * x)
        direction, *ends = (
            _unit(each[:, :, None] + aside).reshape(*direction.shape[:2], -1)
            for each in (direction, *ends)
        )
        axis = self._frame[1, :, None, None]
        dipoles = (axis * self._signs * self._signs.prod(axis=0), axis)
        normal = (
            np.float32(self._onward[0]) * (np.arange(3)[:, None] == self._axes[2, 0])[..., None]
        )
        across, along, transverse = across_ray(direction), [], []
        for dipole, end in zip(dipoles, ends, strict=True):
            along.append(np.sum(dipole * end, axis=0))
            field = _turned(_turned(dipole - along[-1] * end, end, normal), normal, direction)
            transverse.append(np.sum(across * field, axis=0))
        coupling = Coupling(across, direction, [0, 1, 2], *transverse)
        choices = product(range(self._group.parts), repeat=3)
        self._weights = np.array([coupling.weight(x) for x in choices], dtype=np.float32)[..., None]
        self._direction = direction
        self._radial = (2 * along[0] * along[1])[:, : centre.shape[-1], None]

    def _without_reflection(
        self, aperture: Aperture, length_m: Floats, delay_m: float, beyond_m: Floats
    ) -> Complexes:
        """Each path's spreading, delay, shares and patterns.

        ``beyond_m`` (2, k) is how far the phase centres lie behind those of the geometry.
        """
        mhz, k = self._group.sampled_mhz, self._group.k
        late_m = (length_m + self._by_place(aperture.excess_m).sum(axis=0) - delay_m)[..., None]
        size = (self._by_place(aperture.gain).prod(axis=0) / length_m)[..., None]
        ends = (self._leaving, self._signs), (self._arriving, np.ones_like(self._signs))
        antennas = []
        for pattern, (end, signs), back_m in zip(self._patterns, ends, beyond_m, strict=True):
            gain = None
            if pattern:
                forward, along = np.tensordot(self._frame, end, 1)[..., None]
                late_m = late_m + forward * back_m.astype(np.float32)
                if pattern.directive:
                    size = size * pattern.over_dipole(mhz, forward, along)
                    gain = partial(pattern.over_dipole, self._group.typical_mhz)
            local = (self._frame[:, :, None, None] * signs)[:, self._axes, self._rows]
            local[:, 2] *= self._onward
            bearing, axis = local.reshape(2, 3, -1, 1)
            antennas.append(Antenna(bearing, axis, gain))
        wave = phase_delay(late_m * k)
        wave *= size
        contrasts = self._group.contrasts(self._chosen.ravel())
        for share in self._by_place(aperture.share(k, antennas, contrasts)):
            wave *= share
        return wave

    def field(self, variant: int = 0) -> Complexes:
        """Each path's field in 1/m. Variant 0 is the room itself."""
        values = []
        for axis, (u, v) in enumerate(SURFACE_FRAMES):
            series = self._group.coefficients(variant, axis, self._paths)
            azimuths = 1 if len(series) == 2 else AZIMUTHS
            basis = reflection_series.basis(
                series.shape[2], azimuths, *self._direction[[u, v, axis]]
            )
            values.append((basis.transpose(1, 2, 0) @ series).view(np.complex64))
        heights = slice(self._wave.shape[1])
        every = contract(values, self._weights)
        far = every[:, heights]
        means = values[0][0, :, heights] * values[1][0, :, heights] * values[2][0, :, heights]
        near = means * self._radial - far  # of eq. (R10), in both j/kr and 1/(kr)^2
        if len(self._stencil.x) > 1:
            flat = self._stencil.weights @ every.reshape(len(far), len(self._stencil.x), -1)
            first = FACTORS[0] * flat.reshape(far.shape)
        else:
            first = 1j * near
        return (far + (first + near * self._inverse_kr) * self._inverse_kr) * self._wave

    def variance(self, field: Complexes) -> Floats:
        """The squared error (2, height, k): the steady and the falling part of eq. (R18)."""
        group, chosen = self._group, self._chosen
        width_m = np.ptp(group.copies.edges_m[:, :, chosen], axis=0).min(axis=0)[..., None]
        patch = group.copies.patch[chosen]
        step = np.minimum(group.step_m[patch, None] / width_m, 1)
        steady = np.sum(LEAST_ERROR**2 + STEP_ERROR**2 * step, axis=0)[..., None]
        near = (NEAR_ERROR + REACTIVE_ERROR * group.reactive[patch]).astype(np.float32)
        falling = np.einsum("cph,cpk->phk", self._nearer_m**-2, near**2)
        falling += np.sum((SIZE_ERROR / width_m) ** 2, axis=0)[..., None]
        falling = np.minimum(falling / group.k**2, 1)
        power = field.real**2 + field.imag**2
        return np.array([np.sum(power * x, axis=0) for x in (steady.astype(np.float32), falling)])

    def after_move(self, tx_m: Floats, rx_m: Floats) -> Complexes:
        """The factor on each path's field when the antennas are displaced by (3, k) metres."""
        longer_m = np.tensordot(self._arriving, rx_m, (0, 0))
        longer_m -= np.tensordot(self._leaving, tx_m, (0, 0))
        return phase_delay(longer_m * self._group.k)


def _unit(vector: Floats) -> Floats:
    return vector / np.sqrt(np.sum(vector**2, axis=0))


def _turned(vector: Floats, start: Floats, end: Floats) -> Floats:
    """A vector across the direction ``start``, after the least rotation from there to ``end``."""
    cosine = np.maximum(np.sum(start * end, axis=0), -0.99)
    return vector - np.sum(vector * end, axis=0) / (1 + cosine) * (start + end)
