"""The chamber of the report's eq. (9): far-field rays with at most one bounce off a lining."""

from __future__ import annotations

from collections.abc import Sequence

from anechoic.physics import far_field
from anechoic.physics.scene import Link, Prediction, Room
from anechoic.physics.units import Floats


def predict(
    room: Room, links: Sequence[Link], frequency_mhz: Floats, height_m: Floats | None = None
) -> Prediction:
    """Sum 14 rays, or 7 with no ground plane.

    They are built from images, since eqs. (12) to (18) list only 13 and eq. (15) drops a pattern
    factor. Each is split into TE and TM at the plane of the absorber's tips. With patches, the
    absorber is the one at the ray's specular point: see ``specular_points``.
    """
    return far_field.predict(room, links, frequency_mhz, height_m, bounces=1)
