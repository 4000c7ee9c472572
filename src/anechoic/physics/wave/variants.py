"""What other materials in the same linings would do: the difference, solved on the coarse mesh."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from anechoic.physics.scene import Link, Prediction, Room
from anechoic.physics.units import Complexes, Floats
from anechoic.physics.wave import depth
from anechoic.physics.wave.band import Band
from anechoic.physics.wave.box import axes, stacks
from anechoic.physics.wave.mesh import Mesh
from anechoic.physics.wave.model import Model
from anechoic.physics.wave.sampling import Sampler

MEMO_BYTES = 100e6  # of other rooms' responses kept from one call to the next
LOOSER = 5  # than the solution's own tolerance over frequency
REFLECTION_ERROR = 2e-2


def same_shape(room: Room, other: Room) -> bool:
    """Whether two rooms have the same shield and the same tips."""
    if other.size_m != room.size_m or len(stacks(other)) != len(room.linings):
        return False
    return bool(np.allclose(room.tips_m(), other.tips_m(), rtol=0, atol=1e-9))


class Variants:
    """Keeps what successive calls have in common."""

    def __init__(self) -> None:
        self._models: dict[tuple[Room, Mesh], Model] = {}
        self._last: dict[Mesh, tuple[object, Prediction, Complexes]] = {}

    def predict(
        self, band: Band, room: Room, links: Sequence[Link], frequency_mhz: Floats, height_m: Floats
    ) -> Prediction:
        def coarsely(model: Model) -> Complexes:
            return band._replace(fine=model).predict(links, frequency_mhz, height_m, False).field

        mesh, key = band.coarse_mesh, (tuple(links), frequency_mhz.tobytes(), height_m.tobytes())
        if mesh not in self._last or self._last[mesh][0] != key:
            nominal = band.predict(links, frequency_mhz, height_m)
            self._last[mesh] = key, nominal, nominal.field - coarsely(band.coarse)
        _, nominal, correction = self._last[mesh]
        return replace(nominal, field=coarsely(self._model(room, mesh)) + correction)

    def _model(self, room: Room, mesh: Mesh) -> Model:
        if (room, mesh) in self._models:
            return self._models[room, mesh]
        # As many functions as before if they will do, for then the two errors cancel.
        counts = tuple(
            tuple(
                max(count, depth.fit(stack, mesh.low_mhz, mesh.high_mhz).needed(REFLECTION_ERROR))
                for stack, count in zip(axis.linings, pair, strict=True)
            )
            for axis, pair in zip(axes(room), mesh.depth_counts, strict=True)
        )
        looser = replace(mesh, depth_counts=counts, tolerance=LOOSER * mesh.tolerance)
        sampler = Sampler(room, looser, map, lambda: None)
        sampler.adapt(mesh.candidates_mhz())
        model = sampler.model()
        held = sum(x.nbytes for each in (model, *self._models.values()) for x in each.responses)
        if held <= MEMO_BYTES:
            self._models[room, mesh] = model
        return model
