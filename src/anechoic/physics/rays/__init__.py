"""Image rays to any order, with vector polarization and the near field."""

from anechoic.physics.rays.model import blame, predict

__all__ = ["blame", "predict"]
