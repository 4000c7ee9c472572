"""How moved antennas and other materials change a prediction: section 9 of docs/theory-wave.md."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from anechoic.physics.scene import Link, Move, Perturbed, Room
from anechoic.physics.units import Complexes, Floats, wavenumber
from anechoic.physics.wave import antennas, dipoles
from anechoic.physics.wave.antennas import Dipoles
from anechoic.physics.wave.frequency_range import CoarseBatch, reflected_on
from anechoic.physics.wave.patches.room import Patches
from anechoic.physics.wave.patches.sweep import PatchSweep
from anechoic.physics.wave.surface_system import SurfaceSystem
from anechoic.physics.wave.variants import Variants

SHORTEST_STEP_M = 0.005


def perturbed(
    variants: Variants,
    links: Sequence[Link],
    frequency_mhz: Floats,
    moves: Sequence[Move],
    rooms: Sequence[Room],
    patches: Patches | None = None,
) -> Perturbed:
    """Predict within one frequency range, and after each move (W28) and in each room (W29).

    ``rooms`` differ from the solved one in their materials alone. The fields returned have the
    shapes (move, link, frequency) and (room, link, frequency). Their changes come from the coarse
    mesh, and are good to about a tenth.
    """
    solved, box = variants.solved, variants.solved.coarse.box
    ends = antennas.link_dipoles(box, links, frequency_mhz)
    shifted = [antennas.link_dipoles(box, move.links, frequency_mhz) for move in moves]
    offsets_m = np.zeros((2, len(moves), *ends[0].at_m.shape))
    turns = np.zeros((len(moves), len(links), 3))
    for n, (move, (tx, rx)) in enumerate(zip(moves, shifted, strict=True)):
        offsets_m[:, n] = tx.at_m - ends[0].at_m, rx.at_m - ends[1].at_m
        offsets_m[1, n, ..., 2], turns[n] = move.rise_m, tx.direction - ends[0].direction
    # offsets_m is (transmitter or receiver, move, frequency, link, 3).
    step_m = np.abs(offsets_m).max(initial=SHORTEST_STEP_M)
    kept = [variants.kept(room) for room in rooms]
    shape = (len(frequency_mhz), len(links))
    moved, varied = (np.zeros((len(each), *shape), complex) for each in (moves, rooms))
    coarse = np.zeros(shape, complex)

    def on_batch(part: slice, found: CoarseBatch) -> None:
        mhz = frequency_mhz[part]
        k, coarse[part] = wavenumber(mhz), found.reflected
        # The transmitters' fields are sampled at the receivers, and the other way round.
        for end, at, scattered in zip((1, 0), (found.rx, found.tx), found.scattered, strict=True):
            field, gradient = _nearby(solved.coarse, k, scattered, at, step_m)
            moved[:, part] += np.einsum("mfln,nfl->mfl", offsets_m[end, :, part], gradient)
            moved[:, part] += np.einsum("mlc,cfl->mfl", turns, field)
        tx, rx = found.surface_fields
        for n, system in enumerate(kept):
            if system:
                varied[n, part] = system.reaction(k, tx, system.scattered(mhz, tx), rx).sum(axis=0)

    sweep = PatchSweep(patches, links, frequency_mhz, None) if patches else None
    on_mast = sweep.fine.on_mast if sweep else None
    nominal = solved.predict(links, frequency_mhz, None, on_batch, on_mast)
    tx, rx = antennas.link_dipoles(box, links, frequency_mhz, nominal.height_m)
    for n in (n for n, system in enumerate(kept) if not system):
        varied[n] = reflected_on(variants.system(rooms[n]), frequency_mhz, tx, rx)
    k = wavenumber(frequency_mhz)[:, None]
    # The incident part of each move is exact.
    moved -= dipoles.direct(box, k, tx.at_m, rx.at_m, tx.direction)
    for change, tx_m, rx_m, turn in zip(moved, *offsets_m, turns, strict=True):
        change += dipoles.direct(box, k, tx.at_m + tx_m, rx.at_m + rx_m, tx.direction + turn)
    moved, varied = moved.mT, (varied - coarse).mT
    if sweep:
        nominal, height_m = sweep.added_to(nominal, with_error=True), nominal.height_m
        moved += sweep.changes_by_moves(moves, height_m)
        varied += sweep.changes_by_materials(((x, variants.system(x)) for x in rooms), height_m)
    return Perturbed(nominal, nominal.field + moved, nominal.field + varied)


def _nearby(
    system: SurfaceSystem, k: Floats, scattered: Complexes, at: Dipoles, step_m: float
) -> tuple[Complexes, Complexes]:
    """The scattered field's vector at the dipoles ``at``, and the gradient of its part along them.

    Both are (3, frequency, antenna), in 1/m and 1/m^2. The field is (W15) of the surface vectors
    ``scattered``, and the gradient is a forward difference over ``step_m``.
    """
    volume = system.air.volume(k, scattered)
    volume = volume.reshape(*volume.shape[:4], -1).view(np.float32)
    at_m = at.at_m.reshape(-1, 3)
    points_m = np.clip([at_m, at_m + step_m], -system.box.half_m, system.box.half_m)
    tables = [
        [
            np.repeat(functions(points_m[..., n]).mT.astype(np.float32), 2, axis=2)
            for functions in (basis.nodal, basis.slope)
        ]
        for n, basis in enumerate(system.box.bases)
    ]
    corners = np.empty((3, 2, 2, 2, volume.shape[-1]), dtype=np.float32)
    for c in range(3):
        x, y, z = (tables[n][n == c] for n in range(3))
        field = np.einsum("ijkr,air->ajkr", volume[c, : x.shape[1], : y.shape[1], : z.shape[1]], x)
        corners[c] = np.einsum("abkr,ckr->abcr", np.einsum("ajkr,bjr->abkr", field, y), z)
    vectors = corners.view(np.complex64).reshape(3, 8, *at.at_m.shape[:2])
    along = np.einsum("cpfl,lc->pfl", vectors, at.direction)
    return vectors[:, 0], (along[[4, 2, 1]] - along[0]) / step_m
