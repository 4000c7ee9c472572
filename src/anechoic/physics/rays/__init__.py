"""Image rays to any order, with vector polarization and the near field."""

from anechoic.physics.rays.model import predict, surface_contribution
from anechoic.physics.rays.sensitivities import perturbed
from anechoic.physics.scene import Move, Perturbed

__all__ = ["Move", "Perturbed", "perturbed", "predict", "surface_contribution"]
