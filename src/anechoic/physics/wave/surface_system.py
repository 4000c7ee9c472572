"""A room solved on one mesh over one frequency range: sections 7 and 8 of docs/theory-wave.md."""

from __future__ import annotations

from functools import cached_property, lru_cache

import numpy as np
from scipy.linalg import lapack

from anechoic.physics.units import Complexes, Floats, wavenumber
from anechoic.physics.wave.air import Air
from anechoic.physics.wave.box import Box, Indices
from anechoic.physics.wave.dipoles import FaceProjection, SurfaceFields
from anechoic.physics.wave.rational import Rational

LINING_BATCH = 500_000  # entries of the response that are interpolated in one product


@lru_cache(maxsize=16)
def _whole(size: int) -> Indices:
    """Where each entry of a symmetric matrix lies in its lower triangle."""
    place = np.zeros((size, size), dtype=np.int64)
    place[np.tri(size, dtype=bool)] = np.arange(size * (size + 1) // 2)
    return np.maximum(place, place.T)


class SurfaceSystem:
    """The interpolated lining (W20) and the air (W14), coupled on the surface of ``box``.

    ``responses`` holds R (W19) of each symmetry class at the nodes of ``rational``, in the shape
    (node, entry). R is symmetric, and the entries are its lower triangle, row by row.
    """

    def __init__(self, box: Box, rational: Rational, responses: list[Complexes]) -> None:
        self.box, self.rational, self.responses = box, rational, responses

    def relined(self, rational: Rational, responses: list[Complexes]) -> SurfaceSystem:
        """The system of another lining, which shares this one's air and quadrature rules."""
        other = SurfaceSystem(self.box, rational, responses)
        other.air, other.faces = self.air, self.faces
        return other

    @cached_property
    def air(self) -> Air:
        return Air(self.box)

    @cached_property
    def faces(self) -> FaceProjection:
        return FaceProjection(self.box)

    @property
    def gain(self) -> float:
        """The factor 2^m / (4 pi) of (W26), for m mirrors."""
        return float(2 ** len(self.box.mirrors) / (4 * np.pi))

    def scattered(self, frequency_mhz: Floats, source: SurfaceFields) -> Complexes:
        """Solve (W25) for the scattered field s, of shape (unknown, frequency, antenna)."""
        k = wavenumber(frequency_mhz)
        weights = self.rational.cardinal(frequency_mhz).astype(np.complex64)
        fed = source.electric + source.magnetic * (-1j / k[:, None]).astype(np.complex64)
        found = np.empty_like(fed)
        for number, (part, known) in enumerate(zip(self.box.classes, self.responses, strict=True)):
            size = part.stop - part.start
            # As (frequency, antenna, unknown), which is the order that LAPACK works in.
            right, own = (x[part].transpose(1, 2, 0).copy() for x in (fed, source.electric))
            step = max(2, LINING_BATCH // size**2)
            for start in range(0, len(k), step):
                some = slice(start, start + step)
                responses = (half.take(_whole(size)) for half in weights[some] @ known)
                airs = self.air.matrices(number, k[some])
                for i, (response, air) in enumerate(zip(responses, airs, strict=True), start):
                    factors = self._factor(number, response, air, float(k[i]))
                    drive = right[i] @ response - own[i]
                    right[i] = lapack.cgetrs(*factors, drive.T, overwrite_b=True)[0].T
            found[part] = right.transpose(2, 0, 1)
        return found

    def _factor(
        self, number: int, response: Complexes, air: Floats, k: float
    ) -> tuple[Complexes, Floats]:
        """The LU factors of I + R (A / jk - I) in (W25), where R is ``response`` and A is ``air``.

        The transpose is formed, for LAPACK reads arrays column by column.
        """
        matrix = np.empty_like(response)
        for part in self.box.octants[number]:
            rows = matrix[part].view(np.float32)
            np.matmul(air[part, part], response[part].view(np.float32), out=rows)
        matrix *= -1j / k
        matrix -= response
        matrix.ravel()[:: len(matrix) + 1] += 1
        lu, pivots, _ = lapack.cgetrf(matrix.T, overwrite_a=True)
        return lu, pivots

    def response(self, frequency_mhz: float) -> list[Complexes]:
        """R (W19) of each symmetry class at one frequency."""
        weights = self.rational.cardinal(np.array([frequency_mhz]))[0].astype(np.complex64)
        pairs = zip(self.box.classes, self.responses, strict=True)
        return [(weights @ known).take(_whole(part.stop - part.start)) for part, known in pairs]

    def reaction(
        self, k: Floats, tx: SurfaceFields, scattered: Complexes, rx: SurfaceFields
    ) -> Complexes:
        """The terms of (W26) in 1/m, of shape (symmetry class, frequency, antenna).

        ``scattered`` is the transmitters' s, and ``k`` (frequency,) is in rad/m. The form is
        stationary (W27), so the basis's error is the product of its errors for the two antennas.
        """
        terms = rx.magnetic * (scattered + tx.electric / 2)
        terms += rx.electric * (self.air.apply(k, scattered) - tx.magnetic / 2)
        return self.gain * np.array([terms[part].sum(axis=0) for part in self.box.classes], complex)

    def reaction_between_all(
        self, k: Floats, own: SurfaceFields, scattered: Complexes
    ) -> list[Complexes]:
        """``reaction`` between every two dipoles: (frequency, receiver, sender) by class."""
        left = np.stack([own.magnetic, own.electric]).transpose(0, 2, 3, 1)
        curl = self.air.apply(k, scattered)
        right = np.stack([scattered + own.electric / 2, curl - own.magnetic / 2]).swapaxes(1, 2)
        return [
            self.gain * np.sum(left[..., part] @ right[:, :, part], axis=0, dtype=complex)
            for part in self.box.classes
        ]
