"""Maxwell's equations on one cell of a tiled wall, by finite differences on a graded Yee grid.

A plane wave arrives along the normal with E along y. By symmetry a quarter of the cell will do,
with magnetic walls across x and electric walls across y. Nothing here comes from the package.
"""

from functools import reduce

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

AIR_M = 0.06  # in front of the tiles, in which the gaps' near field dies away
LARGEST_PHASE = 0.1  # in radians, across one cell of that air


def graded(length_m, first_m, growth):
    """Cell sizes that grow from about ``first_m`` and fill the length."""
    count = int(np.ceil(np.log1p(length_m / first_m * (growth - 1)) / np.log(growth)))
    sizes = growth ** np.arange(count)
    return sizes * length_m / sizes.sum()


def reflection(mhz, eps, mu, thickness_m, gap_m, tile_m=0.1, behind_m=0.0, growth=2.2):
    """The coefficient at the tiles' face, for tiles that stand ``behind_m`` off the metal."""
    k, first_m = 2 * np.pi * mhz / 299.792458, gap_m / 2
    across = np.append(first_m, graded(tile_m / 2, first_m, growth))
    half = graded(thickness_m / 2, first_m, min(growth, 1.6))
    behind = graded(behind_m, first_m, growth)[::-1] if behind_m else []
    air = graded(AIR_M, first_m, growth)
    pieces = np.ceil(air * k / LARGEST_PHASE).astype(int)
    depth = np.concatenate([behind, half, half[::-1], np.repeat(air / pieces, pieces)])
    steps = across, across, depth
    tile = np.zeros([len(h) for h in steps], dtype=bool)
    tile[1:, 1:, len(behind) : len(behind) + 2 * len(half)] = True
    volume = np.einsum("i,j,k->ijk", *steps).ravel()

    def on_axes(matrices):
        return reduce(sparse.kron, matrices).tocsr()

    def pairs(h, first, second):  # from the nodes of an axis to its cells
        return sparse.diags([first, second], [0, 1], shape=(len(h), len(h) + 1))

    def lumped(per_cell, on_nodes):
        """Share a value in each cell among its edges or faces, which lie on these axes' nodes."""
        share = [
            pairs(h, 0.5, 0.5).T if n in on_nodes else sparse.eye(len(h))
            for n, h in enumerate(steps)
        ]
        return on_axes(share) @ per_cell

    def slope(component, axis):
        same = [sparse.eye(len(h) + (n != component)) for n, h in enumerate(steps)]
        same[axis] = pairs(steps[axis], -1 / steps[axis], 1 / steps[axis])
        return on_axes(same)

    curl = sparse.bmat(
        [
            [None, -slope(1, 2), slope(2, 1)],
            [slope(0, 2), None, -slope(2, 0)],
            [-slope(0, 1), slope(1, 0), None],
        ]
    )
    edges = [{0, 1, 2} - {c} for c in range(3)]
    reluctance = np.concatenate(
        [lumped(volume / np.where(tile, mu, 1).ravel(), {c}) for c in range(3)]
    )
    mass = np.concatenate([lumped(volume * np.where(tile, eps, 1).ravel(), e) for e in edges])
    component, _, j, level = np.hstack(
        [
            np.insert(
                np.indices([len(h) + (n != c) for n, h in enumerate(steps)]).reshape(3, -1),
                0,
                c,
                axis=0,
            )
            for c in range(3)
        ]
    )
    # The top face lets a plane wave in and out.
    area = (
        np.concatenate([lumped(volume, e) for e in edges]) * 2 / depth[-1] * (level == len(depth))
    )
    port = area * (component == 1)
    free = ~((component != 2) & (level == 0) | (component != 1) & np.isin(j, [0, len(across)]))
    matrix = curl.T @ sparse.diags(reluctance) @ curl + sparse.diags(1j * k * area - k**2 * mass)
    factors = splu(
        matrix.tocsr()[free][:, free].tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True}
    )
    field = factors.solve(2j * k * port[free])
    return (port[free] @ field / port.sum() - 1) * np.exp(2j * k * AIR_M)
