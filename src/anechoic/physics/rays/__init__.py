"""Image rays to any order, with vector polarization and the near field."""

from anechoic.physics.rays.model import blame, predict
from anechoic.physics.rays.tolerances import Move, Perturbed, perturbed

__all__ = ["Move", "Perturbed", "blame", "perturbed", "predict"]
