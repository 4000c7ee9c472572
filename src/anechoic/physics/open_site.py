"""The ideal site of eq. (8): the direct ray and, over a ground plane, its image."""

from __future__ import annotations

from collections.abc import Sequence

from anechoic.physics import far_field
from anechoic.physics.scene import Link, Prediction, Room
from anechoic.physics.units import Floats


def predict(
    room: Room, links: Sequence[Link], frequency_mhz: Floats, height_m: Floats | None = None
) -> Prediction:
    """The walls enter the error only. This is the theory that the verdict rests on."""
    return far_field.predict(room, links, frequency_mhz, height_m, bounces=0)
