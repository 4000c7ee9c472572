"""Linings from what a maker prints: the absorber's size and its reflectivity head-on, in dB."""

from anechoic.physics.datasheet.above import fit_above
from anechoic.physics.datasheet.curve import reflectivity_db
from anechoic.physics.datasheet.fitting import Fit, fit

__all__ = ["Fit", "fit", "fit_above", "reflectivity_db"]
