"""The field between antennas within one solved frequency range.

See sections 7 and 8 of docs/theory-wave.md. "Reflected" is the scattered part of ``g`` in (W26), in
1/m. Arrays here have frequency before link, except in the ``Prediction`` that is returned.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from anechoic.physics.scan import strongest_height
from anechoic.physics.scene import Link, Prediction
from anechoic.physics.units import Complexes, Floats, wavenumber
from anechoic.physics.wave import antennas, dipoles, error_estimate
from anechoic.physics.wave.antennas import Dipoles
from anechoic.physics.wave.dipoles import NEAREST_M, SurfaceFields
from anechoic.physics.wave.mesh import Mesh
from anechoic.physics.wave.surface_system import SurfaceSystem

BATCH = 1_000_000  # unknowns times frequencies times links, which bounds the memory
DOUBTFUL = 0.06  # a result is not valid if (W32) exceeds this fraction of the direct field

# From a link's number, indices of frequencies and heights, to a field (frequency, height).
Added = Callable[[int, np.ndarray, Floats], Complexes]


class Radiated(NamedTuple):
    """Dipoles solved on one mesh: their incident fields (W23) and the scattered field s (W25)."""

    own: SurfaceFields
    scattered: Complexes


class CoarseBatch(NamedTuple):
    """One batch of frequencies solved on the coarse mesh, from which the sensitivities follow.

    ``surface_fields`` and ``scattered`` hold the transmitters' and then the receivers' as sources.
    ``reflected`` is (frequency, link).
    """

    tx: Dipoles
    rx: Dipoles
    surface_fields: tuple[SurfaceFields, SurfaceFields]
    scattered: Sequence[Complexes]
    reflected: Complexes


def surface_fields(
    systems: Sequence[SurfaceSystem], frequency_mhz: Floats, source: Dipoles
) -> list[SurfaceFields]:
    """The dipoles' surface vectors (W23) on meshes of one room, the finest first.

    A dipole at or behind the tips is moved into the air. Its result is flagged as not valid.
    """
    source, which = source.distinct()
    reach_m = systems[0].box.half_m - NEAREST_M / 2
    at_m = np.clip(source.at_m, -reach_m, reach_m)
    faces = [system.faces for system in systems]
    return dipoles.surface_fields(faces, wavenumber(frequency_mhz), at_m, source.direction, which)


def radiate(system: SurfaceSystem, frequency_mhz: Floats, source: Dipoles) -> Radiated:
    """Solve (W25) with these dipoles as sources."""
    (own,) = surface_fields([system], frequency_mhz, source)
    return Radiated(own, system.scattered(frequency_mhz, own))


def received(
    system: SurfaceSystem, frequency_mhz: Floats, sent: Radiated, rx: Dipoles
) -> Complexes:
    """The terms of the reaction (W26, W27), of shape (symmetry class, frequency, link)."""
    return system.reaction(
        wavenumber(frequency_mhz), *sent, *surface_fields([system], frequency_mhz, rx)
    )


def reflected_on(
    system: SurfaceSystem, frequency_mhz: Floats, tx: Dipoles, rx: Dipoles
) -> Complexes:
    """The reflected part of ``g`` between fixed antennas on one mesh, (frequency, link)."""
    reflected = np.zeros(tx.at_m.shape[:2], complex)
    for part in batches(system, len(tx.direction), len(frequency_mhz)):
        mhz = frequency_mhz[part]
        sending, receiving = (Dipoles(x.at_m[part], x.direction) for x in (tx, rx))
        reflected[part] = received(system, mhz, radiate(system, mhz, sending), receiving).sum(
            axis=0
        )
    return reflected


def batches(system: SurfaceSystem, links: int, frequencies: int) -> Iterator[slice]:
    """Slices of the frequencies, each small enough to solve at once."""
    most = max(1, BATCH // (system.box.size * links))
    step = -(-frequencies // -(-frequencies // most))  # of equal size
    return (slice(start, start + step) for start in range(0, frequencies, step))


class SolvedRange(NamedTuple):
    """A room solved on a fine and a coarse mesh, from ``low_mhz`` to ``high_mhz``."""

    low_mhz: float
    high_mhz: float
    fine: SurfaceSystem
    coarse: SurfaceSystem
    coarse_mesh: Mesh

    def predict(
        self,
        links: Sequence[Link],
        frequency_mhz: Floats,
        height_m: Floats | None,
        on_batch: Callable[[slice, CoarseBatch], None] | None = None,
        on_mast: Added | None = None,
    ) -> Prediction:
        """``g`` by (W26), with its error estimate (W31, W32) and validity.

        Parameters
        ----------
        height_m : (link, frequency), optional
            Fixed heights for the receivers. The scan and the coarse mesh are then skipped, so the
            error lacks (W31).
        on_batch : optional
            Called during a scan with each slice of the frequencies and its coarse solution, for
            which the receivers are solved as sources too.
        on_mast : optional
            A further term of the field, which decides the scan's height and is not in the result.
        """
        box = self.fine.box
        tx, rx = antennas.link_dipoles(box, links, frequency_mhz, height_m)
        reflected, error = np.zeros(tx.at_m.shape[:2], complex), np.zeros(tx.at_m.shape[:2])
        returned = np.zeros((2, *reflected.shape))
        if height_m is not None:
            reflected = reflected_on(self.fine, frequency_mhz, tx, rx)
        else:
            for part in batches(self.fine, len(links), len(frequency_mhz)):
                # These are views, so the scan's heights reach ``rx``.
                ends = [Dipoles(x.at_m[part], x.direction) for x in (tx, rx)]
                callback = partial(on_batch, part) if on_batch else None
                added = on_mast and partial(_from, part.start, on_mast)
                found = self._scanned(links, frequency_mhz[part], ends[0], ends[1], callback, added)
                reflected[part], error[part], returned[:, part] = found
        k = wavenumber(frequency_mhz)[:, None]
        field = reflected + dipoles.direct(box, k, tx.at_m, rx.at_m, tx.direction)
        valid = antennas.in_air(box, tx.at_m, NEAREST_M) & antennas.in_air(box, rx.at_m, NEAREST_M)
        near_error = error_estimate.unresolved(box, k, tx.at_m, rx.at_m)
        valid &= near_error * np.linalg.norm(tx.at_m - rx.at_m, axis=-1) < DOUBTFUL
        error = np.hypot(error, near_error)
        details = {"returned_field": returned.transpose(2, 0, 1)}
        return Prediction(field.T, rx.at_m[..., 2].T + box.centre_m[2], error.T, valid.T, details)

    def _scanned(
        self,
        links: Sequence[Link],
        frequency_mhz: Floats,
        tx: Dipoles,
        rx: Dipoles,
        on_batch: Callable[[CoarseBatch], None] | None,
        added: Added | None,
    ) -> tuple[Complexes, Floats, Floats]:
        """Scan ``rx`` in place, and return the reflected field there and its error (W31).

        The third array (2, frequency, link) is the size of the field that the walls return to the
        transmitter and to the receiver from itself, on the coarse mesh.
        """
        fine, coarse, k = self.fine, self.coarse, wavenumber(frequency_mhz)
        fine_tx, coarse_tx = surface_fields([fine, coarse], frequency_mhz, tx)
        scattered = fine.scattered(frequency_mhz, fine_tx)
        scan(fine, links, frequency_mhz, tx, rx, scattered, added)
        fine_rx, coarse_rx = surface_fields([fine, coarse], frequency_mhz, rx)
        by_class = fine.reaction(k, fine_tx, scattered, fine_rx)
        sources = SurfaceFields(*map(np.dstack, zip(coarse_tx, coarse_rx, strict=True)))
        coarse_scattered = coarse.scattered(frequency_mhz, sources)
        both = np.split(coarse_scattered, 2, axis=2)
        coarse_by_class = coarse.reaction(k, coarse_tx, both[0], coarse_rx)
        if on_batch:
            on_batch(CoarseBatch(tx, rx, (coarse_tx, coarse_rx), both, coarse_by_class.sum(axis=0)))
        own = np.split(
            coarse.reaction(k, sources, coarse_scattered, sources).sum(axis=0), 2, axis=1
        )
        returned = [
            field + dipoles.from_bare_walls(coarse.box, k[:, None], *end)
            for field, end in zip(own, (tx, rx), strict=True)
        ]
        error = error_estimate.between_meshes(by_class, coarse_by_class)
        return by_class.sum(axis=0), error, np.abs(returned)


def _from(first: int, added: Added, link: int, index: np.ndarray, heights_m: Floats) -> Complexes:
    """``added`` for a batch that starts at the frequency ``first``."""
    return added(link, first + index, heights_m)


def scan(
    system: SurfaceSystem,
    links: Sequence[Link],
    frequency_mhz: Floats,
    tx: Dipoles,
    rx: Dipoles,
    scattered: Complexes,
    added: Added | None = None,
) -> None:
    """Move each receiver in ``rx``, in place, to the height of the strongest signal.

    The search uses the pointwise field, (W3) plus (W15), of the transmitters' ``scattered``.
    """
    box, k = system.box, wavenumber(frequency_mhz)
    scans = [n for n, link in enumerate(links) if min(link.heights_m) != max(link.heights_m)]
    if not scans:
        return
    foot_m = np.clip(rx.at_m[:, scans], -box.half_m, box.half_m)
    masts = system.air.on_masts(k, scattered.take(scans, axis=2), tx.direction[scans], foot_m)
    tables: dict[tuple[bool, bytes], Floats] = {}
    for n, on_mast in zip(scans, masts, strict=True):

        def field(
            index: np.ndarray, heights_m: Floats, n: int = n, on: Complexes = on_mast
        ) -> Complexes:
            z = heights_m - box.centre_m[2]
            at_m = np.repeat(rx.at_m[index, n, None], len(z), axis=1)
            at_m[..., 2] = z
            own = dipoles.direct(
                box, k[index, None], tx.at_m[index, n, None], at_m, tx.direction[n]
            )
            basis, z = box.bases[2], np.clip(z, -box.half_m[2], box.half_m[2])
            key = bool(tx.direction[n, 2]), z.tobytes()
            if key not in tables:
                tables[key] = basis.slope(z) if key[0] else basis.nodal(z)
            values = tables[key]
            if added:
                own = own + added(n, index, heights_m)
            return own + on[index, : values.shape[1]] @ values.T

        rx.at_m[:, n, 2] = strongest_height(field, links[n], frequency_mhz) - box.centre_m[2]
