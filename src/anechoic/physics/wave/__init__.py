"""Maxwell's equations in the lined room, up to a crossover frequency, and rays above it."""

from anechoic.physics.wave.maps import FieldMap
from anechoic.physics.wave.planning import Plan, plan, solvable
from anechoic.physics.wave.solution import Solution, predict, solve

__all__ = ["FieldMap", "Plan", "Solution", "plan", "predict", "solvable", "solve"]
