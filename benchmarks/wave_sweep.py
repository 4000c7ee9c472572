"""A whole sweep, against single frequencies solved directly on the same mesh. CPU time, one core.

    python benchmarks/wave_sweep.py [ROOM ...]

The sweep is 20 setups from 30 to 100 MHz in steps of 1 MHz, from nothing, with its error estimate.
There are two direct solves, each for the same 20 setups: the assembled matrix given to SuperLU,
and this package's own elimination, which makes use of the mesh's structure.
Each time is the shortest of three rounds.
"""

import sys
from dataclasses import replace
from time import process_time

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from threadpoolctl import threadpool_limits
from wave_rooms import REFERENCE, ROOMS, campaign

from anechoic.physics import sampled_reflection, wave
from anechoic.physics.absorbers import Stack
from anechoic.physics.materials import scaled
from anechoic.physics.rays import Move
from anechoic.physics.units import wavenumber
from anechoic.physics.wave import antennas, frequency_range, lining_basis
from anechoic.physics.wave.condensation import to_tips
from anechoic.physics.wave.sampling import Sampler
from anechoic.physics.wave.subdomains import AirSegment, Subdomain

ROUNDS = 3
LINKS, SWEEP_MHZ, ONE_MHZ = campaign(), np.arange(30.0, 101), np.array([65.0])


def timed(work):
    start = process_time()
    return work(), process_time() - start


def structured(room):
    """One frequency from nothing, with the time that the elimination took."""
    sampler = Sampler(room, wave.plan(room).meshes[0][0], map, lambda: None)
    _, eliminating = timed(lambda: sampler.add(ONE_MHZ))
    model = sampler.system()
    tx, rx = antennas.link_dipoles(model.box, LINKS, ONE_MHZ)
    sent = frequency_range.radiate(model, ONE_MHZ, tx)
    frequency_range.scan(model, LINKS, ONE_MHZ, tx, rx, sent.scattered)
    frequency_range.received(model, ONE_MHZ, sent, rx)
    return sampler.condensation, model, sent, eliminating


def general(condensation, model, sent):
    """The total field on the box's surface, and the number of unknowns."""
    box, (mhz,) = model.box, ONE_MHZ
    drive = (sent.own.magnetic + model.air.apply(wavenumber(ONE_MHZ), sent.own.electric))[:, 0]
    found, unknowns = [], 0
    for family, members, subdomains in zip(
        box.class_parities, box.classes, condensation.subdomains, strict=True
    ):
        subdomains = [*subdomains, Subdomain(tuple(map(AirSegment, box.bases, family)))]
        keys = np.setdiff1d(np.concatenate([b.local_keys.ravel() for b in subdomains]), -1)
        entries = []
        for subdomain in subdomains:
            values = subdomain.elements(
                mhz, [segment.matrices(mhz) for segment in subdomain.segments]
            )
            real, at = subdomain.local_keys >= 0, np.searchsorted(keys, subdomain.local_keys)
            e, i, j = np.nonzero((values != 0) & real[:, :, None] & real[:, None])
            entries.append((values[e, i, j], at[e, i], at[e, j]))
        values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        matrix = sparse.csc_array((values, (rows, columns)))
        factors = splu(matrix, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        tips = to_tips(box, members, keys)
        back = splu((tips.T @ tips).astype(complex).tocsc())
        found.append(back.solve(tips.T @ factors.solve(tips @ back.solve(drive[members]))))
        unknowns += len(keys)
    return np.concatenate(found), unknowns


def with_sensitivities(solution, room):
    """The sweep with what the error bands ask for: six moves, and two other materials."""
    steps = 0.02 * np.eye(3)
    moves = [Move([replace(k, tx_m=tuple(k.tx_m + x)) for k in LINKS], 0.0) for x in steps]
    moves += [Move([replace(k, rx_m=tuple(k.rx_m + x[:2])) for k in LINKS], x[2]) for x in steps]
    variants = []
    for factor in (0.9, 1.1):

        def varied(layer, factor=factor):
            eps, mu = (scaled(x, factor) for x in (layer.permittivity, layer.permeability))
            return replace(layer, permittivity=eps, permeability=mu)

        linings = tuple(Stack(tuple(map(varied, stack.layers))) for stack in room.linings)
        variants.append(replace(room, linings=linings))
    solution.expect(variants)
    arrays, storing = timed(solution.to_arrays)
    _, predicting = timed(lambda: solution.perturbed(room, LINKS, SWEEP_MHZ, moves, variants))
    return sum(x.nbytes for x in arrays.values()), storing, predicting


def once(room):
    """The times of one round, the unknowns, the bytes stored, and how the direct solves agree."""
    lining_basis.fit.cache_clear()
    sampled_reflection._sample_reflection.cache_clear()
    solution, solving = timed(lambda: wave.solve(room))
    _, predicting = timed(lambda: solution.predict(room, LINKS, SWEEP_MHZ))
    stored, storing, perturbing = with_sensitivities(solution, room)
    lining_basis.fit.cache_clear()
    (condensation, model, sent, eliminating), own = timed(lambda: structured(room))
    (field, unknowns), superlu = timed(lambda: general(condensation, model, sent))
    superlu += own - eliminating  # the mesh, the sources and the scans are needed either way
    ours = (sent.own.electric + sent.scattered)[:, 0]
    apart = np.linalg.norm(field - ours) / np.linalg.norm(ours)
    return solving, predicting, storing, perturbing, own, superlu, unknowns, stored, apart


def main(name):
    best = np.min([once(ROOMS[name]) for _ in range(ROUNDS)], axis=0)
    solving, predicting, storing, perturbing, own, superlu, unknowns, stored, apart = best
    sweep = solving + predicting
    print(
        f"{name}: {unknowns:.0f} unknowns; solve {solving:.2f} s, predict {predicting:.2f} s,"
        f" or {perturbing:.1f} s with the sensitivities;"
        f" {storing:.1f} s for resonances and variants,"
        f" {stored / 1e6:.0f} MB stored\n"
        f"  the sweep costs {sweep / superlu:.1f} solves by SuperLU ({superlu:.2f} s each)"
        f" or {sweep / own:.1f} of our own ({own:.2f} s each);"
        f" the two agree to {apart:.0e}"
    )


if __name__ == "__main__":
    with threadpool_limits(1):
        wave.predict(REFERENCE["ferrite"], LINKS[:1], np.array([100.0, 101]))  # imports, untimed
        for each in sys.argv[1:] or REFERENCE:
            main(each)
