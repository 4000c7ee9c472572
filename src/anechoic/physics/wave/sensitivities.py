"""A prediction, and what small moves of the antennas and other materials do to it, in one pass."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from anechoic.physics.rays import Move, Perturbed
from anechoic.physics.scene import Link, Room
from anechoic.physics.units import Complexes, Floats, wavenumber
from anechoic.physics.wave import antennas, dipoles
from anechoic.physics.wave.antennas import Dipoles
from anechoic.physics.wave.frequency_range import CoarseBatch, reflected_on
from anechoic.physics.wave.model import Model
from anechoic.physics.wave.variants import Variants

SHORTEST_STEP_M = 0.005


def perturbed(
    variants: Variants,
    links: Sequence[Link],
    frequency_mhz: Floats,
    moves: Sequence[Move],
    rooms: Sequence[Room],
) -> Perturbed:
    """Within one band. The changes come from the coarse mesh, and are good to about a tenth.

    A moved receiver samples the transmitter's field and, by reciprocity, a moved transmitter
    samples the receiver's. So all moves together cost one more source for each link.
    """
    solved, box = variants.solved, variants.solved.coarse.box
    ends = antennas.ends(box, links, frequency_mhz)
    shifted = [antennas.ends(box, move.links, frequency_mhz) for move in moves]
    offsets_m = np.zeros((2, len(moves), *ends[0].at_m.shape))
    turns = np.zeros((len(moves), len(links), 3))
    for n, (move, (tx, rx)) in enumerate(zip(moves, shifted, strict=True)):
        offsets_m[:, n] = tx.at_m - ends[0].at_m, rx.at_m - ends[1].at_m
        offsets_m[1, n, ..., 2], turns[n] = move.rise_m, tx.direction - ends[0].direction
    step_m = np.abs(offsets_m).max(initial=SHORTEST_STEP_M)
    kept = [variants.kept(room) for room in rooms]
    shape = (len(frequency_mhz), len(links))
    moved, varied = (np.zeros((len(each), *shape), complex) for each in (moves, rooms))
    coarse = np.zeros(shape, complex)

    def visit(part: slice, found: CoarseBatch) -> None:
        mhz = frequency_mhz[part]
        k, coarse[part] = wavenumber(mhz), found.reflected
        for end, at, scattered in zip((1, 0), (found.rx, found.tx), found.scattered, strict=True):
            field, slopes = _nearby(solved.coarse, k, scattered, at, step_m)
            moved[:, part] += np.einsum("mfln,nfl->mfl", offsets_m[end, :, part], slopes)
            moved[:, part] += np.einsum("mlc,cfl->mfl", turns, field)
        tx, rx = found.surface_fields
        for n, model in enumerate(kept):
            if model:
                varied[n, part] = model.reaction(k, tx, model.scattered(mhz, tx), rx).sum(axis=0)

    nominal = solved.predict(links, frequency_mhz, None, visit)
    tx, rx = antennas.ends(box, links, frequency_mhz, nominal.height_m)
    for n in (n for n, model in enumerate(kept) if not model):
        varied[n] = reflected_on(variants.model(rooms[n]), frequency_mhz, tx, rx)
    k = wavenumber(frequency_mhz)[:, None]
    moved -= dipoles.direct(box, k, tx.at_m, rx.at_m, tx.direction)
    for change, tx_m, rx_m, turn in zip(moved, *offsets_m, turns, strict=True):
        change += dipoles.direct(box, k, tx.at_m + tx_m, rx.at_m + rx_m, tx.direction + turn)
    return Perturbed(nominal, nominal.field + moved.mT, nominal.field + (varied - coarse).mT)


def _nearby(
    model: Model, k: Floats, scattered: Complexes, at: Dipoles, step_m: float
) -> tuple[Complexes, Complexes]:
    """The reflected field's vector at the dipoles, and the gradient of its part along them.

    Both are (3, frequency, antenna). The gradient is taken over ``step_m``.
    """
    volume = model.air.volume(k, scattered)
    volume = volume.reshape(*volume.shape[:4], -1).view(np.float32)
    at_m = at.at_m.reshape(-1, 3)
    points_m = np.clip([at_m, at_m + step_m], -model.box.half_m, model.box.half_m)
    tables = [
        [
            np.repeat(functions(points_m[..., n]).mT.astype(np.float32), 2, axis=2)
            for functions in (basis.nodal, basis.slope)
        ]
        for n, basis in enumerate(model.box.bases)
    ]
    corners = np.empty((3, 2, 2, 2, volume.shape[-1]), dtype=np.float32)
    for c in range(3):
        x, y, z = (tables[n][n == c] for n in range(3))
        field = np.einsum("ijkr,air->ajkr", volume[c, : x.shape[1], : y.shape[1], : z.shape[1]], x)
        corners[c] = np.einsum("abkr,ckr->abcr", np.einsum("ajkr,bjr->abkr", field, y), z)
    vectors = corners.view(np.complex64).reshape(3, 8, *at.at_m.shape[:2])
    along = np.einsum("cpfl,lc->pfl", vectors, at.direction)
    return vectors[:, 0], (along[[4, 2, 1]] - along[0]) / step_m
