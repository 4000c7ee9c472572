"""Simulated rooms with patches, for comparing the ray model with the wave model."""

from physics.patch_support import CONES_ON_TILES, FERRITE, patch, patched
from physics.wave_support import HYBRID, LIGHT, MEDIUM, TILE, TILES, WEDGES, foam, lined

from anechoic.physics.absorbers import METAL, Stack

CONES = foam("pyramid", 0.8, 0.1, MEDIUM)
LIGHT_HYBRID = Stack((*foam("pyramid", 0.5, 0.1, LIGHT).layers, TILE))

# With the rooms of patches.csv, these are the ones that the model's constants were set on.
SETTING_ROOMS = {
    "door-in-cones": patched(lined((10, 7, 6), CONES), patch("left", (-1.2, 0.4), (0, 2.3), METAL)),
    "doors-aside": patched(
        FERRITE,
        patch("right", (1.6, 3.2), (0, 2.2), METAL),
        patch("rear", (0.5, 2), (0, 2.2), METAL),
    ),
    "floor-cones": patched(FERRITE, patch("floor", (-1.2, 0.4), (-1, 1), HYBRID)),
    "floor-foam": patched(
        lined((9.2, 6.4, 5.6), CONES_ON_TILES),
        patch("floor", (-1.3, 0.5), (-0.9, 0.9), foam("pyramid", 0.25, 0.05, MEDIUM)),
        patch("front", (-1, 1), (0, 2.2), METAL),
    ),
}
CHECKING_ROOMS = {
    "door-and-hybrids": patched(
        lined((8.4, 5.6, 5.4), TILES),
        patch("front", (-1.5, -0.3), (0, 2.1), METAL),
        patch("left", (-2, 1.6), (0.6, 3), LIGHT_HYBRID),
        patch("right", (-2, 1.6), (0.6, 3), LIGHT_HYBRID),
        patch("ceiling", (-1.6, 1.4), (-1.2, 1.2), LIGHT_HYBRID),
    ),
    "vents-and-floor": patched(
        lined((8, 6.4, 5.2), TILES),
        patch("ceiling", (-1, 0.2), (-0.3, 0.9), METAL),
        patch("right", (-0.8, 0), (1.4, 2.2), METAL),
        patch("floor", (-2.5, 1.5), (-0.5, 2), TILES),
    ),
    "door-in-hybrids": patched(
        lined((9.4, 6.6, 5.8), CONES_ON_TILES),
        patch("right", (-0.5, 1.5), (0, 2.5), METAL),
        patch("rear", (-1, 1), (0.5, 2.5), TILES),
    ),
    "facing-doors": patched(
        lined((8.6, 6.2, 5.5), TILES),
        patch("left", (-1, 0.2), (0, 2.1), METAL),
        patch("right", (-1.5, 0.5), (0, 2.4), METAL),
        patch("front", (-1.5, 1.5), (0, 3), WEDGES),
    ),
    "long-room": patched(
        lined((10.5, 6.2, 5.6), TILES),
        patch("left", (0.4, 1.5), (0, 2.1), METAL),
        patch("left", (-2.4, 0.4), (0, 3), CONES_ON_TILES),
        patch("rear", (-1.8, 1.8), (0, 3.6), CONES_ON_TILES),
        patch("ceiling", (-1, -0.4), (-0.3, 0.3), METAL),
    ),
    "floor-hybrids": patched(
        lined((8.8, 6.6, 5.4), TILES),
        patch("floor", (-1.0, 0.2), (-1.2, 1.2), LIGHT_HYBRID),
        patch("right", (-2.6, -1.4), (0, 2.2), METAL),
    ),
}
