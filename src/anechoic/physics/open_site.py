"""The ideal site of the report's eq. (8): the direct ray and the one off the ground plane."""

from __future__ import annotations

from collections.abc import Sequence

from anechoic.physics import far_field
from anechoic.physics.scene import Link, Prediction, Room
from anechoic.physics.units import Floats


def predict(
    room: Room, links: Sequence[Link], frequency_mhz: Floats, height_m: Floats | None = None
) -> Prediction:
    """The field with no walls, which the verdict rests on.

    Linings and patches enter only the error.
    """
    return far_field.predict(room, links, frequency_mhz, height_m, bounces=0)
