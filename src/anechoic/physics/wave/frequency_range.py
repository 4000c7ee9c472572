"""The field between antennas, within one band."""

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
from anechoic.physics.wave.model import Model

BATCH = 1_000_000  # unknowns times frequencies times links, which bounds the memory
DOUBTFUL = 0.06  # of the direct field, half a decibel: more near field than this is unresolved


class Radiated(NamedTuple):
    """Dipoles on one mesh: their own fields on the surface, and what the lining adds."""

    own: SurfaceFields
    scattered: Complexes


class CoarseBatch(NamedTuple):
    """One batch on the coarse mesh. Pairs are the transmitters' and the receivers'."""

    tx: Dipoles
    rx: Dipoles
    surface_fields: tuple[SurfaceFields, SurfaceFields]
    scattered: Sequence[Complexes]
    reflected: Complexes


def surface_fields(
    models: Sequence[Model], frequency_mhz: Floats, source: Dipoles
) -> list[SurfaceFields]:
    """On meshes of one room, the finest first."""
    source, which = source.distinct()
    reach_m = models[0].box.half_m - NEAREST_M / 2
    at_m = np.clip(source.at_m, -reach_m, reach_m)
    faces = [model.faces for model in models]
    return dipoles.surface_fields(faces, wavenumber(frequency_mhz), at_m, source.direction, which)


def radiate(model: Model, frequency_mhz: Floats, source: Dipoles) -> Radiated:
    (own,) = surface_fields([model], frequency_mhz, source)
    return Radiated(own, model.scattered(frequency_mhz, own))


def received(model: Model, frequency_mhz: Floats, sent: Radiated, rx: Dipoles) -> Complexes:
    """What each sector adds to ``g`` (sector, frequency, link)."""
    return model.reaction(
        wavenumber(frequency_mhz), *sent, *surface_fields([model], frequency_mhz, rx)
    )


def reflected_on(model: Model, frequency_mhz: Floats, tx: Dipoles, rx: Dipoles) -> Complexes:
    """What the lining adds to ``g`` between fixed antennas, (frequency, link)."""
    reflected = np.zeros(tx.at_m.shape[:2], complex)
    for part in batches(model, len(tx.direction), len(frequency_mhz)):
        mhz = frequency_mhz[part]
        sending, receiving = (Dipoles(x.at_m[part], x.direction) for x in (tx, rx))
        reflected[part] = received(model, mhz, radiate(model, mhz, sending), receiving).sum(axis=0)
    return reflected


def batches(model: Model, links: int, frequencies: int) -> Iterator[slice]:
    most = max(1, BATCH // (model.box.size * links))
    step = -(-frequencies // -(-frequencies // most))  # of equal size
    return (slice(start, start + step) for start in range(0, frequencies, step))


class SolvedRange(NamedTuple):
    """A fine and a coarse model of the same frequencies."""

    low_mhz: float
    high_mhz: float
    fine: Model
    coarse: Model
    coarse_mesh: Mesh

    def predict(
        self,
        links: Sequence[Link],
        frequency_mhz: Floats,
        height_m: Floats | None,
        visit: Callable[[slice, CoarseBatch], None] | None = None,
    ) -> Prediction:
        """``visit`` is shown each batch of a scan, with the receivers solved as sources too."""
        box = self.fine.box
        tx, rx = antennas.ends(box, links, frequency_mhz, height_m)
        reflected, error = np.zeros(tx.at_m.shape[:2], complex), np.zeros(tx.at_m.shape[:2])
        if height_m is not None:
            reflected = reflected_on(self.fine, frequency_mhz, tx, rx)
        for part in batches(self.fine, len(links), len(frequency_mhz)) if height_m is None else ():
            sending, receiving = (Dipoles(x.at_m[part], x.direction) for x in (tx, rx))
            mhz, shown = frequency_mhz[part], partial(visit, part) if visit else None
            reflected[part], error[part] = self._scanned(links, mhz, sending, receiving, shown)
        k = wavenumber(frequency_mhz)[:, None]
        field = reflected + dipoles.direct(box, k, tx.at_m, rx.at_m, tx.direction)
        valid = antennas.clear(box, tx.at_m, NEAREST_M) & antennas.clear(box, rx.at_m, NEAREST_M)
        missed = error_estimate.unresolved(box, k, tx.at_m, rx.at_m)
        valid &= missed * np.linalg.norm(tx.at_m - rx.at_m, axis=-1) < DOUBTFUL
        error = np.hypot(error, missed)
        return Prediction(field.T, rx.at_m[..., 2].T + box.centre_m[2], error.T, valid.T)

    def _scanned(
        self,
        links: Sequence[Link],
        frequency_mhz: Floats,
        tx: Dipoles,
        rx: Dipoles,
        visit: Callable[[CoarseBatch], None] | None,
    ) -> tuple[Complexes, Floats]:
        """Moves the receivers to their peaks, and gives the reflected field and its error."""
        fine, coarse, k = self.fine, self.coarse, wavenumber(frequency_mhz)
        fine_tx, coarse_tx = surface_fields([fine, coarse], frequency_mhz, tx)
        scattered = fine.scattered(frequency_mhz, fine_tx)
        scan(fine, links, frequency_mhz, tx, rx, scattered)
        fine_rx, coarse_rx = surface_fields([fine, coarse], frequency_mhz, rx)
        shares = fine.reaction(k, fine_tx, scattered, fine_rx)
        sources = coarse_tx
        if visit:
            sources = SurfaceFields(*map(np.dstack, zip(coarse_tx, coarse_rx, strict=True)))
        both = np.split(coarse.scattered(frequency_mhz, sources), 2 if visit else 1, axis=2)
        coarsely = coarse.reaction(k, coarse_tx, both[0], coarse_rx)
        if visit:
            visit(CoarseBatch(tx, rx, (coarse_tx, coarse_rx), both, coarsely.sum(axis=0)))
        return shares.sum(axis=0), error_estimate.between_meshes(shares, coarsely)


def scan(
    model: Model,
    links: Sequence[Link],
    frequency_mhz: Floats,
    tx: Dipoles,
    rx: Dipoles,
    scattered: Complexes,
) -> None:
    """Move each receiver to the strongest signal of its scan."""
    box, k = model.box, wavenumber(frequency_mhz)
    scans = [n for n, link in enumerate(links) if min(link.heights_m) != max(link.heights_m)]
    if not scans:
        return
    foot_m = np.clip(rx.at_m[:, scans], -box.half_m, box.half_m)
    masts = model.air.masts(k, scattered.take(scans, axis=2), tx.direction[scans], foot_m)
    tables: dict[tuple[bool, bytes], Floats] = {}
    for n, upright in zip(scans, masts, strict=True):

        def field(
            index: np.ndarray, heights_m: Floats, n: int = n, on: Complexes = upright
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
            return own + on[index, : values.shape[1]] @ values.T

        rx.at_m[:, n, 2] = strongest_height(field, links[n], frequency_mhz) - box.centre_m[2]
