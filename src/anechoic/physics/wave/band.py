"""The field between antennas, within one band."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from anechoic.physics.scan import strongest_height
from anechoic.physics.scene import Link, Prediction
from anechoic.physics.units import Complexes, Floats, wavenumber
from anechoic.physics.wave import antennas, dipoles, uncertainty
from anechoic.physics.wave.antennas import Dipoles
from anechoic.physics.wave.dipoles import NEAREST_M, Traces
from anechoic.physics.wave.mesh import Mesh
from anechoic.physics.wave.model import Model

BATCH = 1_000_000  # unknowns times frequencies times links, which bounds the memory
DOUBTFUL = 0.06  # of the direct field, half a decibel: more near field than this is unresolved


class Radiated(NamedTuple):
    """Dipoles on one mesh: their own fields on the surface, and what the lining adds."""

    own: Traces
    scattered: Complexes


def traces(model: Model, frequency_mhz: Floats, source: Dipoles) -> Traces:
    reach_m = model.box.half_m - NEAREST_M / 2
    at_m = np.clip(source.at_m, -reach_m, reach_m)
    return model.faces.traces(wavenumber(frequency_mhz), at_m, source.direction)


def radiate(model: Model, frequency_mhz: Floats, source: Dipoles, memo: bool = True) -> Radiated:
    source, which = source.distinct()
    own = traces(model, frequency_mhz, source)
    scattered = model.scattered(frequency_mhz, own, memo)
    return Radiated(Traces(*(x.take(which, 2) for x in own)), scattered.take(which, 2))


def received(model: Model, frequency_mhz: Floats, sent: Radiated, rx: Dipoles) -> Complexes:
    """What each sector adds to ``g`` (sector, frequency, link)."""
    rx, which = rx.distinct()
    own = Traces(*(x.take(which, 2) for x in traces(model, frequency_mhz, rx)))
    return model.reaction(wavenumber(frequency_mhz), *sent, own)


def batches(model: Model, links: int, frequencies: int) -> Iterator[slice]:
    step = max(1, BATCH // (model.box.size * links))
    return (slice(start, start + step) for start in range(0, frequencies, step))


class Band(NamedTuple):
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
        memo: bool = True,
    ) -> Prediction:
        fine, box = self.fine, self.fine.box
        tx, rx = antennas.ends(box, links, frequency_mhz)
        if height_m is not None:
            rx.at_m[..., 2] = height_m.T - box.centre_m[2]
        reflected, error = np.zeros(tx.at_m.shape[:2], complex), np.zeros(tx.at_m.shape[:2])
        for part in batches(fine, len(links), len(frequency_mhz)):
            mhz = frequency_mhz[part]
            sending, receiving = (Dipoles(x.at_m[part], x.direction) for x in (tx, rx))
            sent = radiate(fine, mhz, sending, memo)
            if height_m is None:
                scan(fine, links, mhz, sending, receiving, sent.scattered)
            shares = received(fine, mhz, sent, receiving)
            reflected[part] = shares.sum(axis=0)
            if height_m is None:
                sent = radiate(self.coarse, mhz, sending, memo=False)
                coarsely = received(self.coarse, mhz, sent, receiving)
                error[part] = uncertainty.between_meshes(shares, coarsely)
        k = wavenumber(frequency_mhz)[:, None]
        field = reflected + dipoles.direct(box, k, tx.at_m, rx.at_m, tx.direction)
        valid = antennas.clear(box, tx.at_m, NEAREST_M) & antennas.clear(box, rx.at_m, NEAREST_M)
        missed = uncertainty.unresolved(box, k, tx.at_m, rx.at_m)
        valid &= missed * np.linalg.norm(tx.at_m - rx.at_m, axis=-1) < DOUBTFUL
        error = np.hypot(error, missed)
        return Prediction(field.T, rx.at_m[..., 2].T + box.centre_m[2], error.T, valid.T)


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
    for n, link in enumerate(links):
        if min(link.heights_m) == max(link.heights_m):
            continue
        foot_m = np.clip(rx.at_m[:, n], -box.half_m, box.half_m)
        upright = model.air.mast(k, scattered[..., n], tx.direction[n], foot_m)

        def field(
            index: np.ndarray, heights_m: Floats, n: int = n, on: Complexes = upright
        ) -> Complexes:
            z = heights_m - box.centre_m[2]
            at_m = np.repeat(rx.at_m[index, n, None], len(z), axis=1)
            at_m[..., 2] = z
            own = dipoles.direct(
                box, k[index, None], tx.at_m[index, n, None], at_m, tx.direction[n]
            )
            span, z = box.spans[2], np.clip(z, -box.half_m[2], box.half_m[2])
            values = span.slope(z) if tx.direction[n, 2] else span.nodal(z)
            return own + on[index, : values.shape[1]] @ values.T

        rx.at_m[:, n, 2] = strongest_height(field, link, frequency_mhz) - box.centre_m[2]
