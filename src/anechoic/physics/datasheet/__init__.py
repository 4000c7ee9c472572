"""Linings fitted to a datasheet: the absorber's size and its reflectivity at normal incidence."""

from anechoic.physics.datasheet.curve import reflectivity_db
from anechoic.physics.datasheet.fitting import Fit, fit, fitted_to_mhz, holds_to_mhz
from anechoic.physics.datasheet.high_frequency import fit_high_frequency

__all__ = ["Fit", "fit", "fit_high_frequency", "fitted_to_mhz", "holds_to_mhz", "reflectivity_db"]
